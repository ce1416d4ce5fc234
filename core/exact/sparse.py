"""Exact products with a matrix that is not stored entry by entry."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import LimitError
from simcone.core.exact.implicit import Implicit, SparseNumbers, Triplets
from simcone.core.exact.integer import IntegerMatrix, flint_matrix
from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.exact.shapes import Steps
from simcone.core.limits import MAX_EXACT_ENTRIES
from simcone.core.ndarray import Array


class SparseRows(NamedTuple):
    """Integers at their places, which multiply a FLINT column as a FLINT matrix would."""

    height: int
    width: int
    rows: Array
    columns: Array
    entries: Array

    def nrows(self) -> int:
        return self.height

    def transpose(self) -> SparseRows:
        return SparseRows(self.width, self.height, self.columns, self.rows, self.entries)

    def __mul__(self, column: Any) -> Any:
        values = to_integers(column)
        return flint_matrix(_product(self.rows, self.columns, self.entries, values, self.height))


def _product(to: Array, of: Array, entries: Array, values: Array, length: int) -> Array:
    sums, used = np.zeros(length, dtype=object), (values != 0)[of]
    np.add.at(sums, to[used], entries[used] * values[of[used]])
    return sums


class SparseIntegerMatrix(IntegerMatrix):
    """Products take time in proportion to the nonzeros. Elimination makes its columns dense."""

    def __init__(self, A: Implicit, metric: Metric = EUCLIDEAN) -> None:
        self.shape, self._numbers, self.metric = A.shape, A, metric
        self._latest = None, None
        self._factored: tuple[Array, Any] | None = None

    @cached_property
    def _triplets(self) -> Triplets:
        rows, columns, entries = self._numbers.triplets()
        if (left_out := self.metric.left_out) is not None and isinstance(self._numbers, Steps):
            entries = entries.masked(~left_out[rows])
        return Triplets(rows, columns, entries)

    def _by_column(self, operation: np.ufunc, values: Array, height: int) -> Array:
        """The operation over those of the values, one for each nonzero, in the first rows."""
        result, kept = np.zeros(self.shape[1], dtype=object), self._triplets.rows < height
        operation.at(result, self._triplets.columns[kept], values[kept])
        return result

    @cached_property
    def _twos(self) -> Array:
        """The power of two that the numerators of each column share."""
        merged = self._by_column(np.bitwise_or, self._triplets.entries.numerators, self.shape[0])
        return np.array([max((v & -v).bit_length() - 1, 0) for v in merged], dtype=np.int64)

    @cached_property
    def _entries(self) -> Array:
        """The nonzeros of the generators."""
        _, columns, entries = self._triplets
        integers: Array = entries.numerators >> self._twos.astype(object)[columns]
        return integers

    @cached_property
    def scales(self) -> RationalVector:  # type: ignore[override]
        ones = np.ones(self.shape[1], dtype=object)
        return RationalVector(ones, self._triplets.entries.denominator).shifted(self._twos)

    @cached_property
    def inverse_scales(self) -> RationalVector:  # type: ignore[override]
        common = np.full(self.shape[1], self._triplets.entries.denominator, dtype=object)
        return RationalVector(common).shifted(-self._twos).reduced()

    def largest(self, height: int) -> Array:
        return self._by_column(np.maximum, np.abs(self._entries), height)

    def squared_norms(self, height: int) -> Array:
        rows, _, entries = self._triplets
        squares = entries.times(entries)
        if self._weights is not None:
            squares = squares.times(self._weights.part(rows))
        sums = self._by_column(np.add, squares.numerators, height)
        return RationalVector(sums, squares.denominator).fractions()

    def _fits(self, count: int) -> bool:
        return self.shape[0] * count <= MAX_EXACT_ENTRIES

    def check_dense(self, count: int) -> None:
        if not self._fits(count):
            n = self.shape[0]
            raise LimitError(
                f"exact elimination needs {count:,} columns of length {n:,} dense, in about "
                f"{n * count * 16 / 2**30:,.1f} GiB, past the limit of {MAX_EXACT_ENTRIES:,} "
                'entries; arithmetic="stable" or "float" needs none on a well-conditioned face, '
                "but on another it can run for minutes or meet the same limit"
            )

    @cached_property
    def generators(self) -> Array:  # type: ignore[override]
        return self._chosen(np.arange(self.shape[1]))

    def _chosen(self, columns: Array) -> Array:
        self.check_dense(len(columns))
        distinct, places = np.unique(columns, return_inverse=True)
        part = self._part(np.bincount(distinct, minlength=self.shape[1]) > 0)
        dense = np.zeros((part.height, part.width), dtype=object)
        dense[part.rows, part.columns] = part.entries
        return dense[places]

    def _part(self, face: Array) -> SparseRows:
        rows, columns, _ = self._triplets
        kept, count = face[columns], int(np.count_nonzero(face))
        places = (np.cumsum(face) - 1)[columns[kept]]
        return SparseRows(count, self.shape[0], places, rows[kept], self._entries[kept])

    def operator(self, face: Array | None = None) -> Any:
        return self._part(np.ones(self.shape[1], dtype=bool) if face is None else face)

    def float_factor(self, face: Array) -> Any:
        """A shape's normal equations are too ill-conditioned for a sparse factor."""
        if not isinstance(self._numbers, SparseNumbers):
            return super().float_factor(face)
        from scipy.sparse import csc_array

        from simcone.core.floats.sparse_factor import SparseFactor, sparse_gram

        if self._factored is None or not np.array_equal(self._factored[0], face):
            count, n, columns, rows, entries = self._part(face)
            scaled = entries / (1 << self.bits[face].astype(object))[columns]
            H = csc_array(
                (scaled.astype(float) * self._float_roots()[rows], (rows, columns)),
                shape=(n, count),
            )
            self._factored = face.copy(), SparseFactor(sparse_gram(H))
        return self._factored[1]

    def independent(self, columns: Array) -> Array:
        """Floats decide where they are clear, or where elimination is past the limit."""
        face = (np.bincount(columns, minlength=self.shape[1]) > 0) & (self.bits > 0)
        if isinstance(self._numbers, SparseNumbers):
            if np.count_nonzero(face) <= self.shape[0] and self.float_factor(face).estimate:
                return face
            if not self._fits(len(columns)):
                face[np.flatnonzero(face)] = self.float_factor(face).independent()
                return face
        return super().independent(columns)

    def times(self, x: RationalVector) -> RationalVector:
        if isinstance(self._numbers, Steps):
            return RationalVector(self._numbers.times(x.numerators), x.denominator)
        return self._applied(self._triplets.rows, self._triplets.columns, x, self.shape[0])

    def transposed_times(self, y: RationalVector) -> RationalVector:
        y = self.metric.weighted(y)
        if isinstance(self._numbers, Steps):
            return RationalVector(self._numbers.transposed_times(y.numerators), y.denominator)
        return self._applied(self._triplets.columns, self._triplets.rows, y, self.shape[1])

    def _applied(self, to: Array, of: Array, vector: RationalVector, length: int) -> RationalVector:
        entries = self._triplets.entries
        sums = _product(to, of, entries.numerators, vector.numerators, length)
        return RationalVector(sums, entries.denominator * vector.denominator)
