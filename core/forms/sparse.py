"""A sparse A behind the operations of `ScaledMatrix`."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import EPSILON, require_standard_arithmetic, up
from simcone.core.floats.sparse_factor import SparseFactor, sparse_gram
from simcone.core.floats.sparse_singular import sparse_sigma
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.forms.matrix import Block, ScaledMatrix
from simcone.core.forms.rooting import NO_EXPONENT, rooted, roots_of
from simcone.core.forms.scaling import shifted
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array

_LONG, _FEW = 1000, 32  # the nonzeros of a long row, and how many such rows are set apart
_SMALL = 4_000_000  # entries, up to which dense QR can serve an ill-conditioned face


class ScaledSparse(ScaledMatrix):
    """An entry that underflows in scaling moves by less than the δ of `ScaledColumns`."""

    is_sparse = True

    def __init__(self, numbers: SparseNumbers, metric: Metric = EUCLIDEAN) -> None:
        require_standard_arithmetic()
        self.shape, self.metric, self.matrix = numbers.shape, metric, numbers.matrix.copy()
        heights = np.diff(self.matrix.indptr)
        owners = np.repeat(np.arange(len(heights)), heights)
        high, low, powers = _entries(self.matrix, metric)
        tops = np.full(len(heights), NO_EXPONENT, dtype=powers.dtype)
        np.maximum.at(tops, owners, powers)
        tops[tops == NO_EXPONENT] = 0
        norms = np.sqrt(
            np.bincount(owners, shifted(high, powers - tops[owners]) ** 2, len(heights))
        )
        shifts = np.frexp(up(norms))[1] * (norms > 0)
        self.exponents, self.norms = tops + shifts, shifted(norms, -shifts)
        self.matrix.data = shifted(high, powers := powers - self.exponents[owners])
        self.lows = None if low is None else _with_entries(self.matrix.copy(), shifted(low, powers))
        self._latest, self.is_large_and_sparse = None, self.shape[0] * self.shape[1] > _SMALL

    def times(self, x: Array) -> Array:
        result: Array = self.matrix @ x
        return result

    def transposed_times(self, y: Array) -> Array:
        result: Array = self.matrix.T @ y
        return result

    def columns(self, indices: Array | None = None) -> Array:
        chosen = self.matrix if indices is None else self.matrix[:, indices]
        check_shape(chosen.shape, "this needs a dense matrix, which")
        dense: Array = chosen.toarray()
        return dense

    def last_rows(self, count: int) -> Array:
        rows: Array = self.matrix[self.shape[0] - count :].toarray()
        return rows

    @cached_property
    def gram(self) -> Array:
        check_shape((self.shape[1],) * 2, "this needs a dense Gram matrix, which")
        return np.asfortranarray(np.triu(sparse_gram(self.matrix).toarray()))

    @cached_property
    def _long_rows(self) -> Array:
        """A mask of the few rows that would fill in the Gram matrix."""
        is_long = np.bincount(self.matrix.indices, minlength=self.shape[0]) > _LONG
        mask: Array = is_long & (np.count_nonzero(is_long) <= _FEW)
        return mask

    @cached_property
    def short(self) -> Any:
        """The other rows. Leaving rows out can only lower a smallest singular value."""
        return self.matrix[~self._long_rows] if self._long_rows.any() else self.matrix

    @cached_property
    def _long(self) -> Array | None:
        return self.matrix[self._long_rows].toarray() if self._long_rows.any() else None

    @cached_property
    def sparse_gram(self) -> Any:
        """Of the short rows."""
        return sparse_gram(self.short)

    def factor(self, columns: Array, diagonal: Array | None = None) -> SparseFactor:
        """For the Gram matrix of these increasing columns, with `diagonal` added."""
        G = self.sparse_gram
        if len(columns) < self.shape[1]:
            G = G[:, columns][columns]
        if diagonal is not None:
            G = (G + sparse.diags_array(diagonal)).tocsc()
        return SparseFactor(G, None if self._long is None else self._long[:, columns])

    def locally_best(self, gains: Array) -> Array:
        """The columns with a gain, and none greater in a short row that they share."""
        columns = np.flatnonzero(gains)
        ranks = np.argsort(np.argsort(gains[columns]))
        entries, best = self.short[:, columns].tocoo(), np.zeros(self.shape[0], dtype=int)
        np.maximum.at(best, entries.row, ranks[entries.col])
        return np.delete(columns, entries.col[best[entries.row] > ranks[entries.col]])

    def compact(self, columns: Array) -> Array:
        """These columns, without the rows in which they have no entry."""
        chosen = self.matrix[:, columns]
        rows, places = np.unique(chosen.indices, return_inverse=True)
        check_shape(shape := (len(rows), len(columns)), "this needs a dense matrix, which")
        dense = np.zeros(shape)
        dense[places, np.repeat(np.arange(len(columns)), np.diff(chosen.indptr))] = chosen.data
        return dense

    def inner_products(self, left: Array, right: Array) -> Array:
        result: Array = (self.matrix[:, left].T @ self.matrix[:, right]).toarray()
        return result

    def _new_block(self, face: Array) -> Block:
        return SparseBlock(self, face)


def _entries(matrix: Any, metric: Metric) -> tuple[Array, Array | None, Array]:
    """The nonzeros of √W·matrix, as mantissas, any low parts of those, and exponents."""
    if metric.weights is None:
        mantissas, exponents = np.frexp(matrix.data)
        return mantissas, None, exponents
    roots = roots_of(metric.weights, matrix.shape[0])
    return rooted(Numbers(matrix.data), roots.of_rows(matrix.indices))


def _nonzeros_of(matrix: Any, columns: Array) -> Array:
    """In the order in which they are stored, for a mask of columns."""
    entries: Array = matrix.data[np.repeat(columns, np.diff(matrix.indptr))]
    return entries


def _with_entries(matrix: Any, entries: Array) -> Any:
    return type(matrix)((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


class SparseBlock(Block):
    def __init__(self, A: ScaledSparse, face: Array) -> None:
        self.face, self.columns = face.copy(), np.flatnonzero(face)
        self._A, self._split = A, None

    @cached_property
    def _high(self) -> Any:  # type: ignore[override]
        return self._A.matrix[:, self.columns]

    def _new_split(self, depth: int) -> SplitMatrix:
        lows = self._A.lows
        return SparseSplit(
            self._high, None if lows is None else _nonzeros_of(lows, self.face), depth
        )

    @cached_property
    def factor(self) -> SparseFactor:  # type: ignore[override]
        return self._A.factor(self.columns)

    @cached_property
    def sigma(self) -> float:
        n, k = (H := self._A.short[:, self.columns]).shape
        sigma = 0.0 if k > n else sparse_sigma(H, self.factor.G, self.factor)
        # Low parts and δ have a Frobenius norm below EPSILON·√k (Weyl's inequality).
        return sigma if self._A.lows is None else max(sigma - 2 * EPSILON * math.sqrt(k), 0.0)


class SparseSplit(SplitMatrix):
    """The slices share the places of the nonzeros, and a sum has as many terms as those."""

    def __init__(self, matrix: Any, lows: Array | None, depth: int) -> None:
        self._row_terms = int(np.bincount(matrix.indices, minlength=1).max())
        self._column_terms = int(np.diff(matrix.indptr).max(initial=0))
        self.depth, self.bits = depth, self.bits_for(max(self._row_terms, self._column_terms))
        self._high, self._low = matrix.data, lows
        self._whole = [_with_entries(matrix, part) for part in self._slices(slice(None))]
        self._high = matrix

    def _lengths(self, transposed: bool) -> tuple[int, int]:
        terms = max(self._column_terms if transposed else self._row_terms, 1)
        return terms, terms
