"""A sparse A behind the operations of `ScaledMatrix`."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.floats.matrix import Block, ScaledMatrix
from simcone.core.floats.rounding import require_standard_arithmetic, up
from simcone.core.floats.scaling import shifted
from simcone.core.floats.sparse_factor import SparseFactor, sparse_gram, sparse_sigma
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.frozen import Array
from simcone.core.input.implicit import SparseNumbers
from simcone.core.limits import check_shape

_SMALL = 4_000_000  # entries, up to which dense QR can serve an ill-conditioned face


class ScaledSparse(ScaledMatrix):
    """An entry that underflows in scaling moves by less than the δ of `ScaledColumns`."""

    is_sparse = True

    def __init__(self, numbers: SparseNumbers) -> None:
        require_standard_arithmetic()
        self.shape, self.matrix = numbers.shape, numbers.matrix.copy()
        heights = np.diff(self.matrix.indptr)
        owners, data = np.repeat(np.arange(len(heights)), heights), self.matrix.data
        largest = np.zeros(len(heights))
        np.maximum.at(largest, owners, np.abs(data))
        exponents = np.frexp(largest)[1]
        norms = np.sqrt(np.bincount(owners, shifted(data, -exponents[owners]) ** 2, len(heights)))
        shifts = np.frexp(up(norms))[1] * (norms > 0)
        self.exponents, self.norms = exponents + shifts, shifted(norms, -shifts)
        self.matrix.data = shifted(data, -self.exponents[owners])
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
        return np.asfortranarray(np.triu(self.sparse_gram.toarray()))

    @cached_property
    def sparse_gram(self) -> Any:
        return sparse_gram(self.matrix)

    def inner_products(self, left: Array, right: Array) -> Array:
        result: Array = self.sparse_gram[:, right][left].toarray()
        return result

    def _new_block(self, face: Array) -> Block:
        return SparseBlock(self, face)


class SparseBlock(Block):
    def __init__(self, A: ScaledSparse, face: Array) -> None:
        self.face, self.columns = face.copy(), np.flatnonzero(face)
        self._A, self._split = A, None

    @cached_property
    def _high(self) -> Any:  # type: ignore[override]
        return self._A.matrix[:, self.columns]

    def _new_split(self, depth: int) -> SplitMatrix:
        return SparseSplit(self._high, depth)

    @cached_property
    def _gram(self) -> Any:
        return self._A.sparse_gram[:, self.columns][self.columns]

    @cached_property
    def factor(self) -> SparseFactor:  # type: ignore[override]
        return SparseFactor(self._gram)

    @cached_property
    def sigma(self) -> float:
        n, k = self._high.shape
        return 0.0 if k > n else sparse_sigma(self._high, self._gram, self.factor)


class SparseSplit(SplitMatrix):
    """The slices share the places of the nonzeros, and a sum has as many terms as those."""

    def __init__(self, matrix: Any, depth: int) -> None:
        self._row_terms = int(np.bincount(matrix.indices, minlength=1).max())
        self._column_terms = int(np.diff(matrix.indptr).max(initial=0))
        self.depth, self.bits = depth, self.bits_for(max(self._row_terms, self._column_terms))
        self._high, self._low = matrix.data, None
        places = matrix.indices, matrix.indptr
        self._whole = [
            type(matrix)((s, *places), shape=matrix.shape) for s in self._slices(slice(None))
        ]
        self._high = matrix

    def _lengths(self, transposed: bool) -> tuple[int, int]:
        terms = max(self._column_terms if transposed else self._row_terms, 1)
        return terms, terms
