"""What has been found for each point, held field by field."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

import numpy as np

from simcone.core.errors import InputError
from simcone.core.ndarray import read_only
from simcone.core.problem import Problem

Row = TypeVar("Row")


class Table(Generic[Row]):
    """`columns` is a row whose fields have the points along their last axis.

    A field is an array, a list, a named tuple of such, or a string or None that all points share.
    One point is a batch of one.
    """

    def __init__(self, problem: Problem, columns: Row) -> None:
        self.columns, self.is_batch = columns, problem.z.count is not None
        self.is_done = np.zeros(problem.count, dtype=bool)
        self._only: Row | None = None

    def undecided(self) -> list[int]:
        return (~self.is_done).nonzero()[0].tolist()

    def put(self, j: int, row: Row) -> None:
        """The row of a single point is kept as it is, with any exact numbers."""
        if self.is_batch:
            _write(self.columns, j, self.storable(row))
        else:
            self._only = row

    def storable(self, row: Row) -> Row:
        return row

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
    if hasattr(field, "_fields"):
        return field._make(map(_finished, field))
    return tuple(field) if isinstance(field, list) else field
