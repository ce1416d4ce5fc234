"""Isotonic regression by pooling adjacent violators, for increasing values."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import isotonic_regression

from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Sites
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import Pair
from simcone.core.ndarray import Array, object_array

_TIE = 2.0**-70  # of ‖z‖: a partial sum that pairs of doubles cannot tell from 0
_NOISE = 2.0**-48  # the relative error of a pairwise sum of equal terms is less


def pool_in_floats(sites: Sites, z: Array, length: Array) -> tuple[Array, Pair]:
    """The fit to z, which is in the order of its sites, and the partial sums of z less the fit.

    z is a vector, or has a point in each row. `length` is about the norm of each point. The sums
    are 0 at the end of each pool.
    """
    bounds = _pools(sites, z)
    means, (high, low) = _means_and_sums(z, length, bounds)
    fit = np.repeat(means, np.diff(bounds)).reshape(z.shape)
    if (fit[..., 1:] < fit[..., :-1]).any():
        np.maximum.accumulate(fit, axis=-1, out=fit)
    is_held = np.abs(high) < _TIE * length[..., None]
    is_held.put(bounds[1:] - 1, True)
    between = sites.starts[1:] - 1 if sites.has_ties else slice(None)
    is_held[..., between] |= high[..., between] < 0
    held = np.flatnonzero(is_held)
    high.put(held, 0)
    low.put(held, 0)
    return fit, Pair(high, low)


def _pools(sites: Sites, z: Array) -> Array:
    """The places in `z.ravel()` where a pool begins, and then its length."""
    if not sites.has_ties:
        blocks: Array = isotonic_regression(_chained(z)).blocks
        return blocks
    weights, offsets = sites.weights, np.arange(0, z.size, z.shape[-1])
    means = _chained(np.add.reduceat(z, sites.starts, axis=-1) / weights)
    blocks = isotonic_regression(means, weights=np.tile(weights, len(offsets))).blocks
    places: Array = np.append(offsets[:, None] + sites.starts, z.size)
    return places[blocks]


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


def _means_and_sums(z: Array, length: Array, bounds: Array) -> tuple[Array, Pair]:
    """The mean of each pool, and the partial sums of z less the unrounded means.

    Each number is split into a high part on a grid, where sums are exact, and the small rest.
    """
    starts, sizes = bounds[:-1], np.diff(bounds)
    # A sum of entries, or of entries less their means, is at most √n·‖z‖.
    pivot = np.ldexp(6.0, np.frexp(math.sqrt(z.shape[-1]) * length)[1])
    high = _on_grid(z, pivot[..., None])
    low = z - high
    totals = np.add.reduceat(high.ravel(), starts)
    mean_high = _on_grid(totals / sizes, pivot.take(starts // z.shape[-1]))
    mean_low = (totals - sizes * mean_high + np.add.reduceat(low.ravel(), starts)) / sizes
    for part, mean in ((high, mean_high), (low, mean_low)):
        part -= np.repeat(mean, sizes).reshape(z.shape)
        np.cumsum(part, axis=-1, out=part)
    # Equal entries keep their value, even if they lie below the grid and so their sum is rounded.
    means, firsts = mean_high + mean_low, z.take(starts)
    means = np.where(abs(means - firsts) < _NOISE * abs(mean_low), firsts, means)
    return means, _normalized(high, low)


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


def pool_exactly(sums: Array, weights: Array) -> RationalVector:
    """The fit at each distinct site, from the integer sum of its entries and their number."""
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
    common = lcm(counts, len(sums))
    means = object_array(total * (common // count) for total, count in zip(totals, counts))
    return RationalVector(np.repeat(means, np.array(sizes, dtype=int)), common)
