"""Isotonic regression by pooling adjacent violators, for increasing values."""

from __future__ import annotations

import numpy as np
from scipy.optimize import isotonic_regression

from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Sites, preceding
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import Pair, two_sum
from simcone.core.ndarray import Array, object_array

_TIE = 2.0**-70  # of ‖z‖: a partial sum that pairs of doubles cannot tell from 0


def pool_in_floats(sites: Sites, z: Array, length: Array) -> tuple[Array, Pair]:
    """The fit to z, which is in the order of its sites, and the partial sums of z less the fit.

    z is a vector, or has a point in each row. `length` is about the norm of each point. The sums
    are 0 at the end of each pool.
    """
    bounds = _pools(sites, z)
    sizes, ends = np.diff(bounds), bounds[1:] - 1
    fit = _means(z.ravel(), bounds[:-1], sizes).reshape(z.shape)
    if (fit[..., 1:] < fit[..., :-1]).any():
        np.maximum.accumulate(fit, axis=-1, out=fit)
    high, low = _partial_sums(*two_sum(z, -fit))
    # Each mean was rounded. What that leaves at the end of a pool is shared among its entries.
    first_pools = np.searchsorted(bounds, np.arange(0, z.size, z.shape[-1]))
    left = _increments(high.take(ends) + low.take(ends), first_pools)
    low -= np.cumsum(np.repeat(left / sizes, sizes).reshape(z.shape), axis=-1)
    high, low = two_sum(high, low)
    held = np.abs(high) < _TIE * length[..., None]
    held.put(ends, True)
    between = sites.starts[1:] - 1 if sites.has_ties else slice(None)
    held[..., between] |= high[..., between] < 0
    np.putmask(high, held, 0)
    np.putmask(low, held, 0)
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


def _means(values: Array, starts: Array, sizes: Array) -> Array:
    """For each entry, the mean of its pool, refined once."""
    means = np.add.reduceat(values, starts) / sizes
    means += np.add.reduceat(values - np.repeat(means, sizes), starts) / sizes
    return np.repeat(means, sizes)


def _increments(totals: Array, restarts: Array) -> Array:
    """The terms of running totals, which begin anew at the places `restarts`."""
    terms: Array = totals - preceding(totals)
    terms[restarts] = totals[restarts]
    return terms


def _partial_sums(values: Array, errors: Array) -> Pair:
    """Of values + errors. The error of each addition is found exactly, and summed in turn."""
    high = np.cumsum(values, axis=-1)
    errors += two_sum(preceding(high), values).low
    return Pair(high, np.cumsum(errors, axis=-1, out=errors))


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
