"""What `load` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.frozen import Array, Frozen
from simcone.core.input.arrays import Labels, Numbers, exported_values
from simcone.core.input.implicit import SparseNumbers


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
    def values(self) -> Array:
        """float64 if the file holds binary floats, and `Fraction`s otherwise. Always dense."""
        return exported_values(self._numbers)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._numbers.shape

    @property
    def row_names(self) -> tuple[str, ...] | None:
        return self._numbers.labels.rows

    @property
    def column_names(self) -> tuple[str, ...] | None:
        return self._numbers.labels.columns

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def _as_columns(self, length: int, names: tuple[str, ...] | None) -> Numbers:
        numbers = self._numbers
        if len(self.shape) != 2:
            return numbers
        numbers = numbers.dense()
        flat = numbers.with_values(numbers.values.reshape(-1))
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
        if isinstance(self._numbers, SparseNumbers):
            size += f", sparse with {self._numbers.matrix.nnz:,} nonzeros"
        return "; ".join([f"{self.source}: read {size}", *self.notes])

    def _summary(self) -> Summary:
        if isinstance(self._numbers, SparseNumbers):
            return Summary(self._description())
        names = {"rows": self.row_names, "columns": self.column_names}
        return Summary(
            self._description(), {"values": self.values} | {k: v for k, v in names.items() if v}
        )
