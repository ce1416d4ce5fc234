"""A as float solvers and judges see it, and the few operations through which they reach it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import require_standard_arithmetic
from simcone.core.floats.singular import Factor, factorize, smallest_singular_value
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.forms.rooting import scale_weighted
from simcone.core.ndarray import Array


class ScaledMatrix:
    """The generators, each scaled to a norm between 0.499 and 1; see `ScaledColumns`.

    Products are in plain floating point, and leave out the low parts of rational entries.
    With weights, each row is first multiplied by the root of its own, so all norms are the usual.
    Only a `ScaledProblem` converts results to the caller's units.
    """

    is_sparse = False
    is_large_and_sparse = False  # so large that its faces are never made dense

    def __init__(self, numbers: Numbers, metric: Metric = EUCLIDEAN) -> None:
        require_standard_arithmetic()
        self.shape, self.metric, scaled = numbers.shape, metric, scale_weighted(numbers, metric)
        self._values, self._low, self._factors, self.exponents, self.norms = scaled
        self._latest: Block | None = None

    @cached_property
    def is_zero(self) -> Array:
        """A mask of the generators that are zero."""
        mask: Array = self.norms == 0
        return mask

    def times(self, x: Array) -> Array:
        return product(self._values, x * self._factors)

    def transposed_times(self, y: Array) -> Array:
        result: Array = product(self._values.T, y)
        result *= self._factors
        return result

    def per_scaled_generator(self, x: RationalVector) -> RationalVector:
        """The coefficients with which the scaled generators give Ax itself."""
        return x.shifted(self.exponents)

    def columns(self, indices: Array | None = None) -> Array:
        """A copy of these columns, or of all."""
        return self._chosen(self._values, indices)

    def last_rows(self, count: int) -> Array:
        rows: Array = self._values[self.shape[0] - count :] * self._factors
        return rows

    def parts(self, indices: Array) -> tuple[Array, Array | None]:
        """These columns and their low parts, which are None for doubles."""
        low = None if self._low is None else self._chosen(self._low, indices)
        return self.columns(indices), low

    @cached_property
    def gram(self) -> Array:
        """The upper triangle of AᵀA."""
        result = gram(self._values)
        result *= self._factors
        result *= self._factors[:, None]
        return result

    @property
    def has_gram(self) -> bool:
        return "gram" in self.__dict__

    def gram_block(self, indices: Array) -> Array:
        """A copy of the part of `gram` for these increasing columns, in Fortran order."""
        if self.gram.size < 100_000:
            return self.gram.T.take(indices, axis=0).take(indices, axis=1).T
        rows, block = self.gram.T, np.empty((len(indices), len(indices)))
        for start in range(0, len(indices), 64):  # in strips that stay in the cache
            strip = rows.take(indices[start : start + 64], axis=0)
            strip.take(indices, axis=1, out=block[start : start + 64], mode="clip")
        return block.T

    def inner_products(self, left: Array, right: Array) -> Array:
        """A[:, left]ᵀ·A[:, right], for two sets of indices with none in common."""
        if not self.has_gram:
            return product(self.columns(left).T, self.columns(right))
        result: Array = self.gram[np.ix_(left, right)] + self.gram[np.ix_(right, left)].T
        return result

    def block(self, face: Array, *, keep: bool = True) -> Block:
        """The columns in a mask. The latest block is kept, for solver and proof to share."""
        latest = self._latest
        if latest is None or not np.array_equal(latest.face, face):
            latest = self._new_block(face)
        if keep:
            self._latest = latest
        return latest

    def _new_block(self, face: Array) -> Block:
        return Block(self, face)

    def _chosen(self, values: Array, indices: Array | None) -> Array:
        chosen: Array
        if indices is None:
            chosen = values * self._factors
            return chosen
        chosen = values[:, indices] if values.flags.f_contiguous else values.take(indices, axis=1)
        chosen *= self._factors[indices]
        return chosen


class Block:
    """Some columns of a `ScaledMatrix`, and what has been computed of them."""

    def __init__(self, A: ScaledMatrix, face: Array) -> None:
        self.face, self.columns = face.copy(), np.flatnonzero(face)
        self._high, self._low = A.parts(self.columns)
        self._split: SplitMatrix | None = None
        self._known_gram = A.gram_block(self.columns) if A.has_gram else None

    def split(self, depth: int) -> SplitMatrix:
        """The columns, ready for accurate products."""
        split = self._split
        if split is None or split.depth != depth:
            self._split = split = None  # free the old slices first
            self._split = split = self._new_split(depth)
        return split

    def _new_split(self, depth: int) -> SplitMatrix:
        return SplitMatrix(self._high, self._low, depth)

    @cached_property
    def _gram(self) -> Array:
        return gram(self._high) if self._known_gram is None else self._known_gram

    @cached_property
    def factor(self) -> Factor:
        return factorize(self._high, self._gram)

    @cached_property
    def sigma(self) -> float:
        """A proved lower bound on the smallest singular value; 0 if there is none."""
        n, k = self._high.shape
        return 0.0 if k > n else smallest_singular_value(self._high, self._gram, self.factor)
