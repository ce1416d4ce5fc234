"""Columns as doubles, each scaled by a power of two to a norm just below 1."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from simcone.core.errors import LimitError
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import allows_underflow, up
from simcone.core.ndarray import Array, read_only

# Columns with squared norms in this range need no copy: a product with them can be scaled
# afterwards, since it comes near neither overflow nor underflow.
_SAFE_SQUARES = (2.0**-120, 2.0**120)


class ScaledColumns(NamedTuple):
    """Column j of the input is exactly ((values + low) · factors + δ)[:, j] · 2**exponents[j].

    The factors are powers of two, and `norms` are those of values · factors, as computed. With or
    without low and δ, a scaled column has a norm between 0.499 and 1, unless it is zero. Each
    scaled entry has |low| ≤ 2⁻⁵² and |δ| ≤ 9.5·2⁻¹⁰⁴. `low` is None for doubles. A vector counts as
    one column. Irrational entries count as their first 20 digits.
    """

    values: Array
    low: Array | None
    factors: Any
    exponents: Any
    norms: Any


def scale_columns(numbers: Numbers) -> ScaledColumns:
    if numbers.is_double:
        values, squares = numbers.values, numbers.squares
        squares = column_squares(values) if squares is None else squares
        least = most = squares
        if values.ndim == 2:
            least, most = squares.min(initial=1), squares.max(initial=1)
        if least > _SAFE_SQUARES[0] and most < _SAFE_SQUARES[1]:
            if values.ndim == 1:  # the same as below, without numpy's cost for each call
                exponent = math.frexp(up(norm := math.sqrt(squares)))[1]
                factor = 2.0**-exponent
                return ScaledColumns(values, None, factor, exponent, norm * factor)
            norms = np.sqrt(squares)
            exponents = np.frexp(norms * up(1.0))[1]
            factors = np.ldexp(1.0, -exponents)
            return ScaledColumns(values, None, factors, exponents, norms * factors)
    return to_unit_norms(*into_range(numbers.rationalized(20)))


def to_unit_norms(high: Array, low: Array | None, exponents: Array) -> ScaledColumns:
    """For entries of at most 1, of which each nonzero column has one of at least 1/16."""
    norms = np.sqrt(column_squares(high))
    shifts = np.frexp(up(norms))[1] * (norms > 0)
    factors = np.ldexp(1.0, -shifts)
    return ScaledColumns(high, low, factors, exponents + shifts, norms * factors)


def into_range(numbers: Numbers) -> tuple[Array, Array | None, Array]:
    """(high, low, exponents), where column j is (high + low + δ)[:, j] · 2**exponents[j].

    Every entry has |high| ≤ 1, |low| ≤ 2⁻⁵³·|high| + 2⁻¹⁰⁷⁴ and |δ| ≤ 2⁻⁵³·|low| + 2⁻¹⁰⁷⁴, and a
    nonzero column has an entry with |high| ≥ 1/4.
    """
    numbers.require_rational()
    values = numbers.values
    if numbers.is_double:
        largest = np.maximum(values.max(axis=0, initial=0), -values.min(axis=0, initial=0))
        exponents = np.frexp(largest)[1]
        return shifted(values, -exponents), None, exponents
    columns = values if values.ndim == 2 else values[:, None]
    high, low = np.zeros(columns.shape), np.zeros(columns.shape)
    found = [_split(columns[:, j], high[:, j], low[:, j]) for j in range(columns.shape[1])]
    exponents = np.array(found, dtype=np.int32).reshape(values.shape[1:])
    return high.reshape(values.shape), low.reshape(values.shape), exponents


def _split(column: Array, high: Array, low: Array) -> int:
    entries: list[tuple[int, Fraction]] = [(i, v) for i, v in enumerate(column) if v]
    # 2**(e - 2) < |p/q| < 2**e, where e = len(p) - len(q) + 1 in bits.
    exponent = max(
        (v.numerator.bit_length() - v.denominator.bit_length() + 1 for _, v in entries), default=0
    )
    if abs(exponent) > 2**28:  # sums of a few exponents must fit in 32 bits
        raise LimitError("an entry is past the limit of 2**(2**28) in size, or of its inverse")
    for i, value in entries:
        p, q = value.as_integer_ratio()
        p, q = (p, q << exponent) if exponent >= 0 else (p << -exponent, q)
        high[i] = rounded = p / q
        a, b = rounded.as_integer_ratio()
        low[i] = (p * b - a * q) / (q * b)
    return exponent


@np.errstate(over="ignore", under="ignore")
def shifted(values: Array | float, exponents: Array | int) -> Array:
    """values · 2**exponents, rounded; past the range of doubles that is 0 or infinite."""
    result: Array = np.ldexp(values, exponents)
    return result


@allows_underflow
def column_norms(values: Array) -> Any:
    """The norm of a vector, or of each column, without overflow or underflow on the way."""
    if values.ndim == 1:
        return math.hypot(*values.tolist()) if len(values) < 1000 else float(dnrm2(values))
    scaled = scale_columns(Numbers(values))
    return read_only(shifted(scaled.norms, scaled.exponents))
