"""Rows times the roots of their weights, as pairs of doubles; see "Weights" in docs/proofs.md.

Mantissas and exponents are kept apart, so that weights and entries may be of any size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import Pair, allows_underflow, pair_product, two_product, two_sum
from simcone.core.forms.scaling import (
    ScaledColumns,
    column_norms,
    into_range,
    scale_columns,
    shifted,
    to_unit_norms,
)
from simcone.core.ndarray import Array

NO_EXPONENT = -(2**30)  # of a zero: below any other


class Floating(NamedTuple):
    """Each entry is about (high + low)·2**exponent, with |high| between 1/8 and 2, or 0."""

    high: Array
    low: Array
    exponents: Array

    def of_rows(self, rows: Array | tuple[slice, None]) -> Floating:
        return Floating(*(part[rows] for part in self))


def scale_weighted(numbers: Numbers, metric: Metric) -> ScaledColumns:
    """`scale_columns` for √W times these numbers."""
    if metric.weights is None:
        return scale_columns(numbers)
    assert not metric.is_by_point
    factors = roots_of(metric.weights, numbers.shape[0])
    if numbers.count is not None:
        factors = factors.of_rows(np.s_[:, None])
    high, low, exponents = rooted(numbers, factors)
    tops = exponents.max(axis=0, initial=NO_EXPONENT) + 1
    tops = np.where(high.any(axis=0), tops, 0)
    return to_unit_norms(shifted(high, exponents - tops), shifted(low, exponents - tops), tops)


@allows_underflow
def rooted(numbers: Numbers, roots: Floating) -> Floating:
    """The products, entry by entry, each within 37u² of its size."""
    entries = _floating(numbers)
    high, low = pair_product(Pair(entries.high, entries.low), Pair(roots.high, roots.low))
    return Floating(
        high, low, np.where(high == 0, NO_EXPONENT, entries.exponents + roots.exponents)
    )


@allows_underflow
def roots_of(weights: Numbers, length: int) -> Floating:
    """By one Newton step, each within 13u² of its size; and then ones, up to `length`."""
    high, low, exponents = _floating(weights)
    odd = exponents & 1
    high, low = np.ldexp(high, odd), np.ldexp(low, odd)
    root = np.sqrt(high)
    square = two_product(root, root)
    rest = ((high - square.high) - square.low) + low  # the two differences are exact
    step = np.divide(rest, 2 * root, out=np.zeros_like(root), where=root > 0)
    parts = zip((*two_sum(root, step), exponents >> 1), (1, 0, 0))
    return Floating(
        *(np.pad(part, (0, length - len(part)), constant_values=v) for part, v in parts)
    )


@allows_underflow
def weighted_norms(values: Array, metric: Metric) -> Array:
    """`column_norms` in the metric, as computed."""
    if metric.weights is None:
        return column_norms(values)
    high, _, exponents = _floating(metric.weights)
    roots = np.sqrt(np.ldexp(high, exponents & 1))
    counted = np.where(roots.T > 0, values.T, 0.0)
    with np.errstate(over="ignore"):
        return column_norms(np.ldexp(counted * roots.T, (exponents >> 1).T).T)


def _floating(numbers: Numbers) -> Floating:
    """Within 16u² of each entry's size. Irrational entries count as their first 20 digits."""
    if numbers.is_double:
        high, exponents = np.frexp(numbers.values)
        return Floating(high, np.zeros_like(high), exponents)
    if (pairs := numbers.as_pairs()) is not None:
        high, exponents = np.frexp(pairs.high)
        return Floating(high, shifted(pairs.low, -exponents), exponents)
    in_one_row = into_range(numbers.rationalized(20).reshaped(1, -1))
    return Floating(*(np.reshape(part, numbers.shape) for part in in_one_row))  # type: ignore[arg-type]
