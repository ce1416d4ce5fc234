"""What has been found for each point, held field by field."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from simcone.core.errors import InputError
from simcone.core.ndarray import read_only
from simcone.core.problem import Problem
from simcone.engine.deferred import DeferredAnswer

Row = TypeVar("Row")


class Table(Generic[Row]):
    """One point is a batch of one. `by_kernels` masks the points that need no ladder."""

    def __init__(self, problem: Problem, blank: Callable[[], Row]) -> None:
        self._blank, self.is_batch = blank, problem.z.count is not None
        self.by_kernels = np.zeros(problem.count, dtype=bool)
        self._only: Row | None = None

    @cached_property
    def columns(self) -> Row:
        """A row whose fields have the points along their last axis.

        A field is an array, a list, a named tuple of such, or a string or None that all points
        share. For a point that the kernels decline, it holds rubbish until `put`.
        """
        return self._blank()

    def undecided(self) -> list[int]:
        return (~self.by_kernels).nonzero()[0].tolist()

    def put(self, j: int, row: Row, storable: Callable[[Row], Row]) -> None:
        """The row of a single point is kept as it is, with any exact numbers."""
        if self.is_batch:
            _write(self.columns, j, storable(row))
        else:
            self._only = row

    def placed(self, error: InputError, place: str) -> InputError:
        return type(error)(f"{place}: {error}") if self.is_batch else error

    def result(self) -> Row:
        """The row of a single point, or the columns with read-only arrays and tuples."""
        if self._only is not None:
            return self._only
        result: Row = _finished(self.columns) if self.is_batch else entry(self.columns, 0)
        return result


def entry(field: Any, j: int) -> Any:
    """What belongs to point j, of a table's result or of one of its fields."""
    if isinstance(field, np.ndarray):
        return field.item(j) if field.ndim == 1 else field[:, j]
    if hasattr(field, "_fields"):
        return field._make([entry(part, j) for part in field])
    return field[j] if isinstance(field, list | tuple) else field


def _write(field: Any, j: int, value: Any) -> None:
    if isinstance(field, np.ndarray):
        field[..., j] = value
    elif isinstance(field, list):
        field[j] = value
    elif isinstance(field, tuple):
        for part, own in zip(field, value, strict=True):
            _write(part, j, own)


def _finished(field: Any) -> Any:
    if isinstance(field, np.ndarray):
        return read_only(field)
    if isinstance(field, DeferredAnswer):
        return field.read_only()
    if hasattr(field, "_fields"):
        return field._make(map(_finished, field))
    return tuple(field) if isinstance(field, list) else field
