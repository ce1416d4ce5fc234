"""Matrices that are not stored entry by entry: sparse ones, and those of the shape cones."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array, State, packed, read_only, unpacked
from simcone.core.input.arrays import Labels, Numbers, as_numbers, narrowest, place
from simcone.core.limits import check_shape

if TYPE_CHECKING:
    from scipy.sparse import csc_array

# Up to this many entries, or from this share of nonzeros, a dense matrix is the quicker.
DENSE_ENTRIES, DENSE_SHARE = 40_000, 0.1


class Triplets(NamedTuple):
    """The nonzero entries, column by column."""

    rows: Array
    columns: Array
    entries: RationalVector


class Implicit(Numbers):
    """`values` are built on request, within the limit on a dense matrix."""

    _stored: tuple[str, ...]  # the attributes that a pickle holds

    def __init__(self, has_floats: bool, labels: Labels) -> None:
        vars(self).update(has_floats=has_floats, labels=labels)

    def triplets(self) -> Triplets:
        raise NotImplementedError

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        check_shape(self.shape, "this needs a dense matrix, which")
        return read_only(self._dense())

    def _dense(self) -> Array:
        rows, columns, entries = self.triplets()
        values = narrowest(entries.fractions())
        dense = (
            np.zeros(self.shape)
            if values.dtype == float
            else Numbers(np.zeros(self.shape)).fractions()
        )
        dense[rows, columns] = values
        return dense

    def rows_reached(self, columns: Array) -> Array:
        found, reached = self.triplets(), np.zeros(self.shape[0], dtype=bool)
        reached[found.rows[columns[found.columns]]] = True
        return reached

    def with_labels(self, labels: Labels) -> Numbers:
        result = copy(self)
        vars(result)["labels"] = labels
        return result

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.shape}"

    def __getstate__(self) -> State:
        return packed({name: vars(self)[name] for name in ("has_floats", "labels", *self._stored)})

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        vars(self).update(unpacked(state, type(self)))


class SparseNumbers(Implicit):
    """Doubles, in compressed columns, with no stored zeros."""

    _stored = ("_shape", "_parts")

    def __init__(self, matrix: Any, has_floats: bool, labels: Labels = Labels()) -> None:  # noqa: B008
        super().__init__(has_floats, labels)
        matrix = matrix.tocsc()
        self._shape: tuple[int, int] = matrix.shape
        self._parts = matrix.data, matrix.indices, matrix.indptr

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    @property
    def is_double(self) -> bool:
        return True

    @cached_property
    def matrix(self) -> csc_array:
        from scipy.sparse import csc_array

        return csc_array(self._parts, shape=self._shape)

    def triplets(self) -> Triplets:
        data, rows, starts = self._parts
        columns = np.repeat(np.arange(self.shape[1]), np.diff(starts))
        return Triplets(rows, columns, RationalVector.of(data))

    def _dense(self) -> Array:
        dense: Array = self.matrix.toarray()
        return dense

    def rows_reached(self, columns: Array) -> Array:
        return np.bincount(self.matrix[:, columns].indices, minlength=self.shape[0]) > 0

    def of_columns(self, columns: Array) -> Numbers:
        return SparseNumbers(self.matrix[:, columns], self.has_floats)

    def negated_transpose(self) -> Numbers:
        return SparseNumbers(-self.matrix.T, self.has_floats, Labels(*self.labels[::-1]))


def is_sparse(shape: tuple[int, ...], nonzeros: int) -> bool:
    """Whether the sparse form is the quicker."""
    size = float(np.prod(shape, dtype=float))
    return len(shape) == 2 and size > DENSE_ENTRIES and nonzeros <= DENSE_SHARE * size


def from_sparse(data: Any, name: str) -> Numbers:
    """A private copy of one of SciPy's sparse matrices; a dense one, where that is the quicker."""
    from scipy.sparse import csc_array

    if not is_sparse(data.shape, data.nnz):
        check_shape(data.shape, name)
        return as_numbers(data.toarray(), name)
    check_shape((max(data.shape),), f"a side of {name}")
    matrix = csc_array(data, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for k in np.flatnonzero(~np.isfinite(matrix.data) | (matrix.data.imag != 0))[:1]:
        where = matrix.indices[k], np.searchsorted(matrix.indptr, k, side="right") - 1
        raise InputError(f"{place(name, where)}: {matrix.data[k]} is not a finite real number")
    entries = as_numbers(matrix.data, name)
    if not entries.is_double:
        check_shape(data.shape, f"{name} has entries that are no doubles, and as a dense matrix it")
        return as_numbers(data.toarray(), name)
    matrix.data = entries.values.copy()
    return SparseNumbers(matrix, data.dtype.kind == "f")
