"""Matrices that are not stored entry by entry: sparse ones, and those of the shape cones."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simcone.core.errors import unpacked
from simcone.core.exact.numbers import Labels, Numbers, narrowest
from simcone.core.exact.rational import RationalVector
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, read_only
from simcone.core.state import State, packed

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

    def without_rows(self, mask: Array) -> Numbers:
        matrix = self.matrix.copy()
        matrix.data[mask[matrix.indices]] = 0
        matrix.eliminate_zeros()
        return SparseNumbers(matrix, self.has_floats)

    def of_columns(self, columns: Array) -> Numbers:
        return SparseNumbers(self.matrix[:, columns], self.has_floats)

    def negated_transpose(self) -> Numbers:
        return SparseNumbers(-self.matrix.T, self.has_floats, Labels(*self.labels[::-1]))


def is_sparse(shape: tuple[int, ...], nonzeros: int) -> bool:
    """Whether the sparse form is the quicker."""
    size = float(np.prod(shape, dtype=float))
    return len(shape) == 2 and size > DENSE_ENTRIES and nonzeros <= DENSE_SHARE * size
