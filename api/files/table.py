"""What `load` returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Labels, Numbers, exported_values
from simcone.core.frozen import Frozen
from simcone.core.input.containers import place
from simcone.core.input.gaps import split
from simcone.core.ndarray import Array, read_only


@dataclass(frozen=True, eq=False, repr=False)
class Table(Frozen, Displayable):
    """The numbers of a file, for use as a matrix; a single row or column also serves as a vector.

    `notes` says how the file was understood, and what was skipped.
    """

    _main = "values"

    source: str
    notes: tuple[str, ...]
    _numbers: Numbers
    _doubt: str | None = None

    @property
    def _entries(self) -> Numbers:
        """The numbers, to look at and not to compute with."""
        return self._numbers

    @property
    def values(self) -> Array:
        """float64 if the file holds binary floats, and `Fraction`s otherwise. Always dense."""
        return exported_values(self._numbers)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._entries.shape

    @property
    def row_names(self) -> tuple[str, ...] | None:
        return self._entries.labels.rows

    @property
    def column_names(self) -> tuple[str, ...] | None:
        return self._entries.labels.columns

    def _with(self, entries: Numbers, *notes: str) -> Table:
        return replace(self, _numbers=entries, notes=(*self.notes, *notes))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def _as_columns(self, numbers: Numbers, length: int, names: tuple[str, ...] | None) -> Numbers:
        """The table's own `numbers`, as a vector if they are one row or column."""
        if len(self.shape) != 2:
            return numbers
        flat = numbers.reshaped(-1)
        if self.shape[1] == 1:
            return flat.with_labels(Labels(self.row_names))
        if self.shape[0] == 1 and length != 1:
            # The header of a single row names its entries, unless it has nothing to do with A's.
            related = set(self.column_names or ()) & set(names or ())
            return flat.with_labels(Labels(self.column_names if related else None))
        if self._doubt:
            raise InputError(f"{self.source}: {self._doubt}")
        return numbers

    def _description(self) -> str:
        size = " x ".join(map(str, self.shape))
        if isinstance(self._entries, SparseNumbers):
            size += f", sparse with {self._entries.matrix.nnz:,} nonzeros"
        return "; ".join([f"{self.source}: read {size}", *self.notes])

    def _summary(self) -> Summary:
        if isinstance(self._entries, SparseNumbers):
            return Summary(self._description())
        names = {"rows": self.row_names, "columns": self.column_names}
        return Summary(
            self._description(), {"values": self.values} | {k: v for k, v in names.items() if v}
        )


class TableWithInfinity(Table):
    """A file of bounds. Its values can be looked at, but no function computes with them."""

    _held: Numbers
    _error: str

    def __init__(self, source: str, notes: tuple[str, ...], held: Numbers, error: str) -> None:
        vars(self).update(source=source, notes=notes, _held=held, _error=error)

    def _with(self, entries: Numbers, *notes: str) -> Table:
        return TableWithInfinity(self.source, (*self.notes, *notes), entries, self._error)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.source, self.notes, self._held, self._error)

    @property
    def _numbers(self) -> Numbers:  # type: ignore[override]
        raise InputError(f"{self.source}: {self._error}")

    @property
    def _entries(self) -> Numbers:
        return self._held

    @property
    def values(self) -> Array:
        """As for any table, with the float `inf` where the file has it."""
        return read_only(self._held.values)


class TableWithGaps(Table):
    """A file with missing values. It serves as z where those are to be left out."""

    _with_gaps: Numbers
    _error: str

    def __init__(
        self, source: str, notes: tuple[str, ...], held: Numbers, error: str, doubt: str | None
    ) -> None:
        vars(self).update(source=source, notes=notes, _with_gaps=held, _error=error, _doubt=doubt)

    def _with(self, entries: Numbers, *notes: str) -> Table:
        """Some of the columns may have no gaps, or their first gap elsewhere."""
        (filled, missing), notes = split(entries), (*self.notes, *notes)
        if missing is None:
            return Table(self.source, notes, filled, self._doubt)
        error = self._error if entries.shape == self.shape else first_gap(entries)
        return TableWithGaps(self.source, notes, entries, error, self._doubt)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.source, self.notes, self._with_gaps, self._error, self._doubt)

    @property
    def _numbers(self) -> Numbers:  # type: ignore[override]
        raise InputError(f"{self.source}: {self._error}")

    @property
    def _entries(self) -> Numbers:
        return self._with_gaps

    @property
    def values(self) -> Array:
        """As for any table, with the float `nan` where a value is missing."""
        filled, missing = split(self._with_gaps)
        assert missing is not None
        return read_only(np.where(missing, np.nan, exported_values(filled)))

    def _description(self) -> str:
        missing = split(self._with_gaps)[1]
        assert missing is not None
        return f"{super()._description()}; {np.count_nonzero(missing):,} missing"


def first_gap(numbers: Numbers) -> str:
    """The error for computing with numbers that have gaps, where no line of a file is known."""
    missing, names = split(numbers)[1], numbers.labels.columns
    assert missing is not None
    index = np.unravel_index(missing.argmax(), missing.shape)
    if names:
        return f"the column {excerpt(names[index[1]])} has a missing value in row {index[0] + 1}"
    return f"{place('array', index)}: nan is not a finite number"
