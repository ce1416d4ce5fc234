"""The facts about rounding on which every floating-point bound rests; see docs/proofs.md."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import SimconeError
from simcone.core.floats.blas import column_squares
from simcone.core.ndarray import Array

# One operation has a relative error below EPSILON in any rounding mode, and below EPSILON / 2
# when rounding to nearest. Underflow adds at most 2⁻¹⁰²².
EPSILON = 2.0**-52
# On data scaled to norm 1, FLOOR covers all underflows together, also under a square root.
FLOOR = 2.0**-400
# Bounds decline factors past HUGE, so nothing overflows and nothing lifts an underflow to FLOOR.
HUGE = 2.0**100


class Pair(NamedTuple):
    """The exact sum high + low, with |low| ≤ 2⁻⁵³·|high|."""

    high: Array
    low: Array


def require_standard_arithmetic() -> None:
    """Raise unless this thread rounds to nearest and underflows gradually."""
    one, smallest = sys.float_info.radix / 2, sys.float_info.min  # not constants: no folding
    nearest = one + 0.75 * EPSILON > one and one + 0.25 * EPSILON == one
    if not (nearest and smallest / 4 * 4 == smallest):
        raise SimconeError(
            "another library has changed the rounding mode or flushes subnormals to zero, "
            "so simcone can neither read doubles exactly nor bound their errors"
        )


def up(value: Any) -> Any:
    """An upper bound on the exact value of a computed nonnegative expression.

    The expression may hold sums, products and square roots of nonnegative numbers, and divisions
    by exact ones, nested at most 2²⁸ deep: then (1 − EPSILON)^(2²⁸) > 1 − 2⁻²³.
    """
    return value * (1 + 2.0**-20) + FLOOR


def gamma(length: int) -> float:
    """|fl(aᵀb) − aᵀb| ≤ gamma(n)·|a|ᵀ|b| for n ≤ 2³¹ terms in any order, but for underflow."""
    return length * EPSILON * (1 + 2.0**-20)  # ≥ (1 + EPSILON)ⁿ − 1


def norm_up(values: Array) -> Any:
    """An upper bound on the norm of a vector, or of each column."""
    return up(np.sqrt(column_squares(values)))


def frobenius_up(matrix: Array) -> float:
    return float(norm_up(matrix.ravel(order="K")))


def two_sum(a: Array, b: Array) -> Pair:
    """Knuth's error-free sum: high = fl(a + b), and high + low = a + b exactly."""
    high = a + b
    virtual = high - a
    return Pair(high, (a - (high - virtual)) + (b - virtual))


def two_product(a: Array, b: Array) -> Pair:
    """Dekker's product: high = fl(ab), and high + low = ab, barring underflow and overflow."""
    (a1, a2), (b1, b2), high = _halves(a), _halves(b), a * b
    return Pair(high, (((a1 * b1 - high) + a1 * b2) + a2 * b1) + a2 * b2)


def _halves(a: Array) -> tuple[Array, Array]:
    """Veltkamp's split into two parts of 26 bits each, whose sum is a."""
    spread = a * (2.0**27 + 1)
    first = spread - (spread - a)
    return first, a - first


def pair_product(a: Pair, b: Pair) -> Pair:
    """Within 8u² of the size of ab, for u = 2⁻⁵³, barring underflow and overflow.

    In units of u²|ab|, and up to factors of 1 + u: the product of the low parts is left out (1),
    the two mixed products round (1 + 1), so does their sum (2), and so does that plus the error of
    the high parts' product (3). The last sum is exact.
    """
    product, error = two_product(a.high, b.high)
    return two_sum(product, error + (a.high * b.low + a.low * b.high))


# For every public function that computes in floats. The bounds allow for underflow, so a caller's
# np.seterr(under="raise") must not turn it into an error.
allows_underflow = np.errstate(under="ignore")
