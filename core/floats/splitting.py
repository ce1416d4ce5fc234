"""Matrix products to about twice the working precision, at BLAS speed.

Both factors are cut into slices of so few bits that BLAS multiplies two slices without error,
whatever its order of summation. Only the products of small remainders are rounded.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from simcone.core.floats.blas import product
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, gamma, two_sum, up
from simcone.core.frozen import Array

# A taller matrix is cut anew for each product, in strips that stay in the cache. That is quicker
# than reading stored slices from memory, and the short sums make the bound on Mᵀv tighter.
STRIP = 2048  # rows


def _cut(values: Array, bits: int) -> Array:
    """The nearest multiples of 2⁻ᵇⁱᵗˢ, for |values| ≤ 2⁵⁰⁻ᵇⁱᵗˢ. `values` minus them is a double."""
    pivot = 1.5 * 2.0 ** (52 - bits)  # the doubles around it are 2⁻ᵇⁱᵗˢ apart
    result = values + pivot
    result -= pivot
    return result


class SplitMatrix:
    """M = high + low + δ, with |high| ≤ 1, |low| ≤ 2⁻⁵² and |δ| ≤ 2⁻¹⁰⁴ in each entry.

    With β = `bits`, slice i (from 0) holds integers of size at most 2^β, times 2^(−β(i+1)). BLAS
    sums at most N products of two such integers, along a row or down a strip. Such a sum is at
    most N·2^(2β) ≤ 2⁵³, and so is exact. `high` and `low` are kept, and must not be changed.
    """

    def __init__(self, high: Array, low: Array | None, depth: int) -> None:
        self.depth = depth  # 1, 2 or 3
        longest = max(min(len(high), STRIP), high.shape[1], 2)
        self.bits = (53 - (longest - 1).bit_length()) // 2
        self._high, self._low = high, low
        self._whole = self._slices(slice(None)) if len(high) <= STRIP else None

    def times(self, v: Pair, transposed: bool = False) -> tuple[Pair, Any]:
        """Mv or Mᵀv for |v| ≤ 2¹²⁸, and a bound on the error of any one entry.

        v may have several columns; each then gets its own bound.
        """
        depth, length = self.depth, len(v.high)
        largest = np.abs(v.high).max(axis=0, initial=1 / HUGE)
        unit = np.ldexp(1.0, np.frexp(largest)[1])
        factors = self._factors(v.high / unit, v.low / unit)
        if transposed:
            by_strip = [
                [product(slices[i].T, piece[rows]) for i, piece in factors]
                for rows, slices in self._strips()
            ]
            total, errors = _sum_of_strips(*_sum(map(np.array, zip(*by_strip))))
            levels, longest = (len(by_strip) - 1).bit_length(), min(length, STRIP)
        else:
            sums = [
                _sum(product(slices[i], piece) for i, piece in factors)
                for _, slices in self._strips()
            ]
            total, errors = sums[0] if len(sums) == 1 else map(np.concatenate, zip(*sums))
            levels, longest = 0, length
        total, errors = two_sum(total, errors)

        # depth + 1 products are inexact. Each of their terms is at most `small`, and had at most
        # two roundings before BLAS. One more such share covers δ and underflow.
        small = 2.0 ** (-depth * self.bits) + 2 * EPSILON
        inexact = (depth + 2) * length * small * gamma(longest + 3)
        # There are at most 9 + levels rounds of error-free sums. The sums of a round are below
        # 2·length in total size, so their errors are below length·EPSILON. Each error then passes
        # through at most 9 + 2·levels rounded additions.
        summation = ((9 + levels) * (9 + 2 * levels) + 1) * length * EPSILON**2
        return Pair(total * unit, errors * unit), up((inexact + summation) * unit)

    def _strips(self) -> Iterator[tuple[slice, list[Array]]]:
        if self._whole is not None:
            yield slice(None), self._whole
            return
        for start in range(0, len(self._high), STRIP):
            rows = slice(start, start + STRIP)
            yield rows, self._slices(rows)

    def _slices(self, rows: slice) -> list[Array]:
        """`depth` slices of these rows, and then the rest."""
        high = self._high[rows]
        slices = [_cut(high, self.bits)]
        rest = high - slices[0]
        for i in range(2, self.depth + 1):
            slices.append(_cut(rest, i * self.bits))
            rest -= slices[-1]
        if self._low is not None:
            rest += self._low[rows]
        return [*slices, rest]

    def _factors(self, high: Array, low: Array) -> list[tuple[int, Array]]:
        """For each product, the index of a slice of M and the part of v that it multiplies."""
        depth = self.depth
        pieces, remainders, rest = [], [], high
        for j in range(1, depth + 1):
            pieces.append(_cut(rest, j * self.bits))
            rest = rest - pieces[-1]
            remainders.append(rest + low)
        factors = [(depth, high)]
        for i in range(depth):
            factors += [(i, piece) for piece in (remainders[depth - i - 1], *pieces[: depth - i])]
        return factors


def _sum(terms: Iterator[Array]) -> tuple[Array, Array]:
    """The rounded sum of two or more terms, and the rounded sum of the errors made on the way."""
    total, errors = two_sum(next(terms), next(terms))
    for term in terms:
        total, error = two_sum(total, term)
        errors += error
    return total, errors


def _sum_of_strips(totals: Array, errors: Array) -> tuple[Array, Array]:
    """Continue `_sum` along the first axis, in place. Each level halves its length."""
    count = len(totals)
    while count > 1:
        pairs = count // 2
        first, last = slice(pairs), slice(count - pairs, count)
        totals[first], error = two_sum(totals[first], totals[last])
        errors[first] += errors[last] + error
        count -= pairs
    return totals[0], errors[0]
