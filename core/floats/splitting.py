"""Matrix products to about twice the working precision, at BLAS speed.

Both factors are cut into slices of so few bits that BLAS multiplies two slices without error,
whatever its order of summation. Only the products of small remainders are rounded.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from simcone.core.floats.blas import product
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, gamma, two_sum, up
from simcone.core.ndarray import Array

# A taller matrix is cut anew for each product, in strips that stay in the cache. That is quicker
# than reading stored slices from memory, and the short sums make the bound on Mᵀv tighter.
STRIP = 2048  # rows


def _cut(values: Array, bits: int) -> Array:
    """The nearest multiples of 2⁻ᵇⁱᵗˢ, for |values| ≤ 2⁵⁰⁻ᵇⁱᵗˢ. `values` minus them is a double."""
    pivot = 1.5 * 2.0 ** (52 - bits)  # the doubles around it are 2⁻ᵇⁱᵗˢ apart
    result = values + pivot
    result -= pivot
    return result


class _Pieces(NamedTuple):
    """The slices of a vector; `rests[j]` is what the first j of them leave, rounded."""

    slices: list[Array]
    rests: list[Array]


class SplitMatrix:
    """M = high + low + δ, with |high| ≤ 1, |low| ≤ 2⁻⁵² and |δ| ≤ 9.5·2⁻¹⁰⁴ in each entry.

    With β = `bits`, slice i (from 0) holds integers of size at most 2^β, times 2^(−β(i+1)). BLAS
    sums at most N products of two such integers, along a row or down a strip. Such a sum is at
    most N·2^(2β) ≤ 2⁵³, and so is exact. `high` and `low` are kept, and must not be changed.
    """

    def __init__(self, high: Array, low: Array | None, depth: int) -> None:
        self.depth = depth  # 1, 2 or 3
        self.bits = self.bits_for(max(min(len(high), STRIP), high.shape[1]))
        self._high, self._low = high, low
        self._whole = self._slices(slice(None)) if len(high) <= STRIP else None

    @staticmethod
    def bits_for(longest: int) -> int:
        return (53 - (max(longest, 2) - 1).bit_length()) // 2

    def _lengths(self, transposed: bool) -> tuple[int, int]:
        """The number of terms in an entry of a product, and in one sum that BLAS forms."""
        n, k = self._high.shape
        return (n, min(n, STRIP)) if transposed else (k, k)

    def times(self, v: Pair, transposed: bool = False) -> tuple[Pair, Any]:
        """Mv or Mᵀv for |v| ≤ 2¹²⁸, and a bound on the error of any one entry.

        v may have several columns; each then gets its own bound.
        """
        depth, (length, longest) = self.depth, self._lengths(transposed)
        largest = np.abs(v.high).max(axis=0, initial=1 / HUGE)
        unit = np.ldexp(1.0, np.frexp(largest)[1])
        if transposed:
            terms = [
                self._terms([s.T for s in slices], self._pieces(v.high[rows], v.low[rows], unit))
                for rows, slices in self._strips()
            ]
            total, errors = _sum_of_strips(*_sum([np.array(term) for term in zip(*terms)]))
            levels = (len(terms) - 1).bit_length()
        else:
            pieces = self._pieces(v.high, v.low, unit)
            total, errors = np.empty((2, self._high.shape[0], *v.high.shape[1:]))
            for rows, slices in self._strips():
                total[rows], errors[rows] = _sum(self._terms(slices, pieces))
            levels = 0
        total *= unit
        errors *= unit

        # depth + 1 products are inexact. Each of their terms is at most `small`, and had at most
        # two roundings before BLAS and `depth` after it.
        # One more such share, which is at least 10·EPSILON² a term, covers δ and underflow.
        small = 2.0 ** (-depth * self.bits) + 2 * EPSILON
        inexact = (depth + 2) * length * small * gamma(longest + 3 + depth)
        # There are at most 9 + levels rounds of error-free sums. The sums of a round are below
        # 2·length in total size, so their errors are below length·EPSILON. Each error then passes
        # through at most 9 + 2·levels rounded additions.
        summation = ((9 + levels) * (9 + 2 * levels) + 1) * length * EPSILON**2
        return Pair(total, errors), up((inexact + summation) * unit)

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

    def _pieces(self, high: Array, low: Array, unit: Any) -> _Pieces:
        rest, low = high / unit, low / unit
        pieces = _Pieces([], [rest])
        for j in range(1, self.depth + 1):
            pieces.slices.append(_cut(rest, j * self.bits))
            rest = rest - pieces.slices[-1]
            pieces.rests.append(rest + low)
        return pieces

    def _terms(self, slices: list[Array], v: _Pieces) -> list[Array]:
        """The rounded sum of the small, inexact products, and then each exact product."""
        depth = self.depth
        inexact = product(slices[depth], v.rests[0])
        for i in range(depth):
            inexact += product(slices[i], v.rests[depth - i])
        exact = [product(slices[i], piece) for i in range(depth) for piece in v.slices[: depth - i]]
        return [inexact, *exact]


def _sum(terms: list[Array]) -> Pair:
    """The sum of two or more terms. Only the errors of error-free sums are added with rounding."""
    total, errors = two_sum(terms[0], terms[1])
    for term in terms[2:]:
        total, error = two_sum(total, term)
        errors += error
    return two_sum(total, errors) if terms[2:] else Pair(total, errors)


def _sum_of_strips(totals: Array, errors: Array) -> Pair:
    """Continue `_sum` along the first axis, in place. Each level halves its length."""
    count = len(totals)
    while count > 1:
        pairs = count // 2
        first, last = slice(pairs), slice(count - pairs, count)
        totals[first], error = two_sum(totals[first], totals[last])
        errors[first] += errors[last] + error
        count -= pairs
    return two_sum(totals[0], errors[0])
