"""Input with missing entries: NaN, None, the NA of a frame, or an entry under a mask."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.input.arrays import as_numbers
from simcone.core.input.containers import contents_of
from simcone.core.input.frames import Labelled
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, read_only


class NumbersWithGaps(Numbers):
    """`filled` holds 0 wherever the mask `missing` is set.

    It can be rearranged and looked at. Only `filled` is for computing with: see `split`.
    """

    filled: Numbers
    missing: Array

    def __init__(self, filled: Numbers, missing: Array) -> None:
        vars(self).update(filled=filled, missing=read_only(missing))
        vars(self).update(labels=filled.labels, has_floats=filled.has_floats)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.filled, self.missing)

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        return read_only(np.where(self.missing, math.nan, self.filled.values))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.filled.shape

    @property
    def is_double(self) -> bool:
        return self.filled.is_double

    def rearranged(self, move: Callable[[Array], Array]) -> Numbers:
        return NumbersWithGaps(self.filled.rearranged(move), move(self.missing))

    def dense(self) -> Numbers:
        return self

    def with_labels(self, labels: Labels) -> Numbers:
        return NumbersWithGaps(self.filled.with_labels(labels), self.missing)


def split(numbers: Numbers) -> tuple[Numbers, Array | None]:
    """The numbers with 0 in each gap, and a mask of the gaps if there are any."""
    if not isinstance(numbers, NumbersWithGaps):
        return numbers, None
    return numbers.filled, numbers.missing if numbers.missing.any() else None


def as_numbers_with_gaps(data: Any, name: str) -> Numbers:
    """As `as_numbers`, but entries may be missing. A gap never makes exact input count as float."""
    if isinstance(held := getattr(data, "__dict__", {}).get("_with_gaps"), Numbers):
        return held
    if (contents := _unchecked(data, name)) is None:
        return as_numbers(data, name)
    entries = contents.entries
    check_shape(entries.shape, name)
    missing = _gaps_in(entries)
    if isinstance(data, np.ma.MaskedArray):
        missing = missing | np.ma.getmaskarray(data)
    has_gaps = missing.any()
    numbers = as_numbers(_with_zeros(entries, missing) if has_gaps else entries, name)
    numbers = numbers.with_labels(Labels(contents.rows, contents.columns))
    return NumbersWithGaps(numbers, missing) if has_gaps else numbers


def _unchecked(data: Any, name: str) -> Labelled | None:
    """None for what is checked already, and for what holds no entries."""
    if isinstance(data, np.ndarray):
        return None if data.dtype.names or not data.ndim else Labelled(np.asarray(data))
    if isinstance(data, Numbers) or hasattr(type(data), "_as_columns"):
        return None
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        if not np.isnan(data.tocoo().data).any():
            return None
        check_shape(data.shape, name)
        return Labelled(data.toarray())
    return contents_of(data, name)


def _gaps_in(entries: Array) -> Array:
    if entries.dtype.kind in "fc":
        return np.asarray(np.isnan(entries))
    if entries.dtype.kind != "O":
        return np.zeros(entries.shape, dtype=bool)
    return np.fromiter(map(_is_gap, entries.flat), bool, entries.size).reshape(entries.shape)


def _is_gap(entry: Any) -> bool:
    if type(entry) is int:
        return False
    if isinstance(entry, float | np.floating):
        return math.isnan(entry)
    if isinstance(entry, Decimal):
        return entry.is_nan()
    if entry is None or entry is np.ma.masked:
        return True
    match type(entry).__module__.partition(".")[0]:
        case "pandas":
            return entry is sys.modules["pandas"].NA
        case "sympy":
            return entry is sys.modules["sympy"].nan
        case "mpmath":
            return bool(entry != entry)
    return False


def _with_zeros(entries: Array, missing: Array) -> Array:
    """The zero is of the type of the rest, so that a list of floats is converted in one step."""
    filled = entries.copy(order="K")
    are_floats = entries.dtype == object and set(map(type, entries[~missing])) == {float}
    np.copyto(filled, np.array(0.0 if are_floats else 0).astype(entries.dtype), where=missing)
    return filled
