"""Matrix products to about twice the working precision, at BLAS speed.

Both factors are cut into slices of so few bits that BLAS multiplies two slices without error,
whatever its order of summation. Only the products of small remainders are rounded.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.floats.blas import product
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, gamma, two_sum, up
from simcone.core.frozen import Array


def _cut(values: Array, bits: int) -> Array:
    """The nearest multiples of 2⁻ᵇⁱᵗˢ, for |values| ≤ 2⁵⁰⁻ᵇⁱᵗˢ. `values` minus them is a double."""
    pivot = 1.5 * 2.0 ** (52 - bits)  # the doubles around it are 2⁻ᵇⁱᵗˢ apart
    result = values + pivot
    result -= pivot
    return result


class SplitMatrix:
    """M = high + low + δ, with |high| ≤ 1, |low| ≤ 2⁻⁵² and |δ| ≤ 2⁻¹⁰⁴ in each entry.

    With β = `bits`, slice i (from 0) holds integers of size at most 2^β, times 2^(−β(i+1)). A sum
    of N products of two such integers is at most N·2^(2β) ≤ 2⁵³, and so is exact.
    """

    def __init__(self, high: Array, low: Array | None, depth: int) -> None:
        self.depth = depth  # 1, 2 or 3
        self.bits = (53 - max(*high.shape, 2).bit_length()) // 2
        self.slices = [_cut(high, self.bits)]
        self.rest = high - self.slices[0]
        for i in range(2, depth + 1):
            self.slices.append(_cut(self.rest, i * self.bits))
            self.rest -= self.slices[-1]
        if low is not None:
            self.rest += low

    def times(self, v: Pair, transposed: bool = False) -> tuple[Pair, Any]:
        """Mv or Mᵀv for |v| ≤ 2¹²⁸, and a bound on the error of any one entry.

        v may have several columns; each then gets its own bound.
        """
        depth, length = self.depth, len(v.high)
        largest = np.abs(v.high).max(axis=0, initial=1 / HUGE)
        unit = np.ldexp(1.0, np.frexp(largest)[1])
        high, low = v.high / unit, v.low / unit
        pieces, remainders, rest = [], [], high
        for j in range(1, depth + 1):
            pieces.append(_cut(rest, j * self.bits))
            rest = rest - pieces[-1]
            remainders.append(rest + low)

        def multiply(matrix: Array, vector: Array) -> Array:
            return product(matrix.T if transposed else matrix, vector)

        total, errors = multiply(self.rest, high), np.zeros(())
        for i, matrix in enumerate(self.slices):
            for piece in (remainders[depth - i - 1], *pieces[: depth - i]):
                total, error = two_sum(total, multiply(matrix, piece))
                errors = errors + error
        total, errors = two_sum(total, errors)

        # depth + 1 products are inexact. Each of their terms is at most `small`, and had at most
        # two roundings before BLAS. One more such share covers δ and underflow.
        small = 2.0 ** (-depth * self.bits) + 2 * EPSILON
        inexact = (depth + 2) * length * small * gamma(length + 3)
        # At most 9 sums, each below 2·length, leave `errors` below 9·length·EPSILON in total size;
        # adding them up errs by at most gamma(9) times that.
        summation = 82 * length * EPSILON**2
        return Pair(total * unit, errors * unit), up((inexact + summation) * unit)
