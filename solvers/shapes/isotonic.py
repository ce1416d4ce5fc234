"""Isotonic regression by pooling adjacent violators, for increasing values."""

from __future__ import annotations

import numpy as np
from scipy.optimize import isotonic_regression

from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Sites
from simcone.core.floats.rounding import Pair, two_sum
from simcone.core.ndarray import Array, object_array

_TIE = 2.0**-70  # of ‖z‖: a partial sum that pairs of doubles cannot tell from 0


def pool_in_floats(sites: Sites, z: Array, length: float) -> tuple[Array, Pair]:
    """The fit to z, which is in the order of its sites, and the partial sums of z less the fit.

    The sums are 0 at the end of each pool. `length` is about ‖z‖.
    """
    if sites.has_ties:
        weights = sites.weights
        starts = isotonic_regression(np.add.reduceat(z, sites.starts) / weights, weights=weights)
        bounds = np.append(sites.starts, len(z))[starts.blocks]
    else:
        bounds = isotonic_regression(z).blocks
    sizes, ends = np.diff(bounds), bounds[1:] - 1
    means = np.add.reduceat(z, bounds[:-1]) / sizes
    means += np.add.reduceat(z - np.repeat(means, sizes), bounds[:-1]) / sizes
    fit = np.repeat(np.maximum.accumulate(means), sizes)
    high, low = _partial_sums(two_sum(z, -fit))
    # Each mean was rounded. What that leaves at the end of a pool is shared among its entries.
    low -= np.cumsum(np.repeat(np.diff(high[ends] + low[ends], prepend=0) / sizes, sizes))
    high, low = two_sum(high, low)
    held = np.abs(high) < _TIE * length
    held[ends] = True
    between = sites.starts[1:] - 1 if sites.has_ties else slice(None)
    held[between] |= high[between] < 0
    high[held] = low[held] = 0
    return fit, Pair(high, low)


def _partial_sums(values: Pair) -> Pair:
    """The error of each addition is found exactly, and summed in turn."""
    high, errors = np.cumsum(values.high), values.low
    errors[1:] += two_sum(high[:-1], values.high[1:]).low
    return Pair(high, np.cumsum(errors))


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
