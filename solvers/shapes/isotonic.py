"""Isotonic regression by pooling adjacent violators, for increasing values."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from simcone.core.exact.divided import is_short
from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Monotone, Sites, Steps
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import Pair
from simcone.core.ndarray import Array, object_array
from simcone.solvers.budget import Budget
from simcone.solvers.shapes.fit import Fit

POOLING = "pool-adjacent-violators"

_TIE = 2.0**-70  # of ‖z‖: a partial sum that pairs of doubles cannot tell from 0
_NOISE = 2.0**-48  # the relative error of a pairwise sum of equal terms is less


def pool_in_floats(
    sites: Sites, z: Array, length: Array, weights: Array | None = None
) -> tuple[Array, Pair]:
    """The fit to z, which is in the order of its sites, and the partial sums of W(z − fit).

    z is a vector, or has a point in each row, and any weights have its shape. `length` is about the
    norm of each point. The sums are 0 at the end of each pool.
    """
    bounds = _pools(sites, z, weights)
    if weights is None:
        means, (high, low) = _means_and_sums(z, length, bounds)
    else:
        length = length * np.sqrt(weights.max(axis=-1))  # at least ‖Wz‖
        means, (high, low) = _means_and_sums(z, length, bounds, weights)
    fit = np.repeat(means, np.diff(bounds)).reshape(z.shape)
    if (fit[..., 1:] < fit[..., :-1]).any():
        np.maximum.accumulate(fit, axis=-1, out=fit)
    is_held = np.abs(high) < _TIE * length[..., None]
    is_held.put(bounds[1:] - 1, True)
    between = sites.starts[1:] - 1 if sites.has_ties else slice(None)
    is_held[..., between] |= high[..., between] < 0
    if weights is not None and not weights.all():
        is_held = _across_gaps(is_held, weights > 0)
    held = np.flatnonzero(is_held)
    high.put(held, 0)
    low.put(held, 0)
    return fit, Pair(high, low)


def _across_gaps(is_held: Array, is_counted: Array) -> Array:
    """A partial sum must not change at an entry of weight 0, so a run of those is held as one."""
    runs = np.cumsum(is_counted).reshape(is_held.shape)
    is_run_held = np.zeros(runs.size + 1, dtype=bool)
    is_run_held[runs[is_held]] = True
    mask: Array = is_run_held[runs]
    return mask


def _pools(sites: Sites, z: Array, weights: Array | None) -> Array:
    """The places in `z.ravel()` where a pool begins, and then its length."""
    if not sites.has_ties:
        return _blocks(z, weights)
    if weights is None:
        sums, totals = np.add.reduceat(z, sites.starts, axis=-1), sites.sizes
    else:
        sums, totals = (np.add.reduceat(v, sites.starts, axis=-1) for v in (weights * z, weights))
    blocks = _blocks(sums / (totals + (totals == 0)), np.broadcast_to(totals, sums.shape))
    places: Array = np.append(np.arange(0, z.size, z.shape[-1])[:, None] + sites.starts, z.size)
    return places[blocks]


def _blocks(rows: Array, weights: Array | None) -> Array:
    """As `_pools`, without ties. A weight of 0 joins the pool before it, or its row's first."""
    chain = _chained(rows)
    if weights is None or weights.all():
        flat = None if weights is None else weights.ravel()
        blocks: Array = isotonic_regression(chain, weights=flat).blocks
        return blocks
    is_kept, width = (weights > 0).ravel(), rows.shape[-1]
    blocks = isotonic_regression(chain[is_kept], weights=weights.ravel()[is_kept]).blocks
    starts = np.flatnonzero(is_kept)[blocks[:-1]]
    firsts = np.searchsorted(starts, np.arange(0, rows.size, width))
    starts[firsts] -= starts[firsts] % width
    return np.append(starts, rows.size)


def _chained(rows: Array) -> Array:
    """One vector with the pools of all the rows: each is scaled, and moved above the one before.

    With k rows, that blurs differences below about k·2⁻⁵¹ of how far a row is from constant.
    """
    if rows.size == rows.shape[-1]:
        return rows.ravel()
    chain = rows - rows[:, :1]
    exponents = np.frexp(np.sqrt(column_squares(chain.T)))[1]
    chain *= np.ldexp(1.0, -exponents)[:, None]  # now between −1 and 1
    chain += 4.0 * np.arange(len(rows))[:, None]
    return chain.ravel()


def _means_and_sums(
    z: Array, length: Array, bounds: Array, weights: Array | None = None
) -> tuple[Array, Pair]:
    """The mean of each pool, and the partial sums of W times z less the unrounded means.

    Each number is split into a high part on a grid, where sums are exact, and the small rest.
    """
    starts, sizes = bounds[:-1], np.diff(bounds)

    def summed(values: Array) -> Array:
        return np.add.reduceat(values.ravel(), starts)

    def spread(values: Array) -> Array:
        return np.repeat(values, sizes).reshape(z.shape)

    # A sum of entries, or of entries less their means, is at most √n·`length`.
    pivot = np.ldexp(6.0, np.frexp(math.sqrt(z.shape[-1]) * length)[1])
    if weights is None:
        high = _on_grid(z, pivot[..., None])
        low, totals = z - high, summed(high)
        mean_high = _on_grid(totals / sizes, pivot.take(starts // z.shape[-1]))
        mean_low = (totals - sizes * mean_high + summed(low)) / sizes
        high -= spread(mean_high)
        low -= spread(mean_low)
    else:  # a product would leave the grid, so the means are taken off before the split
        totals = summed(weights)
        mean_high = _shortened(summed(weights * z) / totals)
        low = z - spread(mean_high)
        low *= weights
        high = _on_grid(low, pivot[..., None])
        low -= high
        mean_low = (summed(high) + summed(low)) / totals
        low -= weights * spread(mean_low)
    for part in (high, low):
        np.cumsum(part, axis=-1, out=part)
    # Equal entries keep their value, even if they lie below the grid and so their sum is rounded.
    means, firsts = mean_high + mean_low, z.take(starts)
    means = np.where(abs(means - firsts) < _NOISE * abs(mean_low), firsts, means)
    return means, _normalized(high, low)


def _shortened(values: Array) -> Array:
    """To 36 bits. Then counts times short data less these are exact, and so their ties are seen."""
    scaled = values * (2.0**17 + 1)
    short: Array = scaled - (scaled - values)
    return short


def _normalized(high: Array, low: Array) -> Pair:
    """Dekker's sum, which uses up its arguments. It is exact, as `high` is on the coarser grid."""
    total = high + low
    high -= total
    low += high
    return Pair(total, low)


def _on_grid(values: Array, pivot: Array) -> Array:
    """Rounded to multiples of the last place of `pivot`, which is 1.5 times a power of two."""
    rounded: Array = values + pivot
    rounded -= pivot
    return rounded


class IsotonicRegression:
    """For the integer sums of Wz and of the weights at each site. One of weight 0 joins a pool."""

    def __init__(self, shape: Monotone, sums: Array, weights: Array, budget: Budget) -> None:
        self._shape, self._sums, self._weights = shape, shape.sign * sums, weights
        self._budget = budget
        self._numerators, self._denominators, self._sizes = _pool_exactly(self._sums, weights)

    @cached_property
    def is_long(self) -> bool:
        """Whether the exact fit has much longer numbers than a rounded one."""
        return not is_short(self._denominators)

    def exact_bits(self) -> int:
        return sum(v.bit_length() for v in set(self._denominators))

    def fit(self, bits: int | None) -> Fit:
        """Exactly, or to `bits` bits. The nonnegative cone has no multipliers."""
        self._budget.method = POOLING
        self._budget.spend()
        means, sign = self._means(bits), self._shape.sign
        pooled, unit = np.repeat(means.numerators, self._sizes), means.denominator
        levels = RationalVector(sign * pooled, unit)
        if isinstance(self._shape, Steps):
            return Fit(levels.positive_part(), RationalVector(pooled[:0]))
        links = np.cumsum(self._sums * unit - self._weights * pooled)[:-1]
        if bits:  # what rounding leaves over falls on the last site that is seen
            links[np.flatnonzero(self._weights)[-1] :] = 0
        return Fit(levels, RationalVector(links, unit))

    def _means(self, bits: int | None) -> RationalVector:
        """Rounded so that no multiplier turns negative, and no slack of a step positive."""
        if bits is None:
            common = lcm(self._denominators, len(self._sums))
            return RationalVector(self._numerators * (common // self._denominators), common)
        # The pair then misses complementarity, which enters its bound under a root.
        bits = 2 * (bits + int(self._weights.sum()).bit_length())
        down = -self._shape.sign if isinstance(self._shape, Steps) else 1
        means = down * ((down * self._numerators << bits) // self._denominators)
        return RationalVector(means, 1 << bits)


def _pool_exactly(sums: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The numerator and denominator of each pool's mean, and the number of its sites."""
    totals: list[int] = []
    counts: list[int] = []
    sizes: list[int] = []
    for total, count in zip(sums.tolist(), weights.tolist()):
        size = 1
        while totals and totals[-1] * count >= total * counts[-1]:
            total, count, size = total + totals.pop(), count + counts.pop(), size + sizes.pop()
        totals.append(total)
        counts.append(count)
        sizes.append(size)
    above, below = object_array(totals), object_array(count or 1 for count in counts)
    shared = object_array(map(math.gcd, above, below))
    return above // shared, below // shared, np.array(sizes, dtype=int)
