"""The problem as the floating-point proofs see it: every column scaled to a norm just below 1."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import require_standard_arithmetic, up
from simcone.core.floats.scaled import Doubles
from simcone.core.floats.singular import Factor, factorize, smallest_singular_value
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.frozen import Array


class Unit:
    """Column j of the input is exactly (high + low + δ)[:, j] · 2**exponents[j].

    Both high and high + low + δ have a norm between 0.499 and 1, unless the column is zero. Each
    entry has |low| ≤ 2⁻⁵² and |δ| ≤ 2⁻¹⁰⁴. A vector counts as one column.
    """

    def __init__(self, doubles: Doubles) -> None:
        require_standard_arithmetic()
        self._doubles = doubles
        self.shape = doubles.values.shape
        self.is_zero: Array = doubles.norms == 0
        shifts = np.frexp(up(doubles.norms))[1] * ~self.is_zero
        self._factors = np.ldexp(1.0, -shifts)
        self.exponents: Array = doubles.shifts + shifts
        self._latest: Block | None = None

    def parts(self, columns: Array | None = None) -> tuple[Array, Array | None]:
        """(high, low) of the chosen columns, or of all. low is None for doubles."""

        def scaled(values: Array) -> Array:
            if columns is None:
                return values * self._factors
            chosen = (
                values[:, columns] if values.flags.f_contiguous else values.take(columns, axis=1)
            )
            chosen *= self._factors[columns]
            return chosen

        low = self._doubles.low
        return scaled(self._doubles.values), None if low is None else scaled(low)

    def transposed_times(self, vector: Array) -> Array:
        """highᵀ·vector in plain floating point."""
        result: Array = product(self._doubles.values.T, vector) * self._factors
        return result

    def known_gram(self, columns: Array) -> Array | None:
        """`gram` of these columns of high, if it can be read off one that was formed before."""
        if not self._doubles.has_gram:
            return None
        block = self._doubles.gram_block(columns)
        block *= self._factors[columns]
        block *= self._factors[columns, None]
        return block

    def block(self, face: Array) -> Block:
        """The columns in a mask. The latest block is kept, for solver and proof to share."""
        latest = self._latest
        if latest is None or not np.array_equal(latest.face, face):
            latest = self._latest = Block(self, face)
        return latest


class Block:
    """Some columns of a `Unit` matrix, and what has been computed of them."""

    def __init__(self, A: Unit, face: Array) -> None:
        self.face, self.columns = face.copy(), np.flatnonzero(face)
        self._high, self._low = A.parts(self.columns)
        self._split: SplitMatrix | None = None
        self._known_gram = A.known_gram(self.columns)

    def split(self, depth: int) -> SplitMatrix:
        split = self._split
        if split is None or split.depth != depth:
            self._split = split = None  # free the old slices first
            self._split = split = SplitMatrix(self._high, self._low, depth)
        return split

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
