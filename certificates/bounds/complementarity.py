"""The judges for an LCP with a symmetric M; see docs/proofs.md."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.core.definite import Symmetric
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import Pair
from simcone.core.floats.splitting import SplitMatrix


class LCPEnclosure(NamedTuple):
    """The solution is within the radii of x and of w, entry by entry."""

    x: RationalVector
    x_radii: RationalVector
    w: RationalVector
    w_radii: RationalVector


def enclose_lcp(M: Symmetric, q: RationalVector, x: RationalVector) -> LCPEnclosure | None:
    """Judge the positive part of x. The radii are 0 if it meets the conditions exactly.

    Let F be w = Mx + q where x > 0, and its negative part elsewhere. Then x solves the problem
    with q − F, so that, in scaled units, it is within ‖F‖/λ_min of the solution.
    """
    x = x.positive_part()
    w = M.times(x) + q
    F = RationalVector(
        np.where(x.support(), w.numerators, np.minimum(w.numerators, 0)), w.denominator
    )
    defect = F.shifted(-M.exponents).norm_bounds()[1]
    if defect and not M.least:
        return None
    radius, everywhere = defect / M.least if defect else defect, np.ones(len(x), dtype=bool)
    x_radii = RationalVector.filled(radius, everywhere).shifted(-M.exponents)
    w_radii = RationalVector.filled(radius * len(x), everywhere).shifted(M.exponents)
    # Where one of the pair is proved positive, the other is zero.
    x_open, w_open = ~(w - w_radii).support(), ~(x - x_radii).support()
    return LCPEnclosure(
        x.masked(x_open), x_radii.masked(x_open), w.masked(w_open), w_radii.masked(w_open)
    )


def defect_of(
    M: Symmetric, q: RationalVector, x: RationalVector, exactly: bool = False
) -> tuple[RationalVector, RationalVector]:
    """About w, and a bound on each |Fᵢ|, whatever M is. x ≥ 0 holds doubles, unless `exactly`."""
    w, radii = slack_of(M, q, x, exactly)
    below, above = (radii - w).positive_part(), (w + radii).positive_part().masked(x.support())
    sizes = np.maximum(below.numerators, above.numerators)  # they have one denominator
    return w.positive_part().masked(~x.support()), RationalVector(sizes, below.denominator)


def slack_of(
    M: Symmetric, q: RationalVector, x: RationalVector, exactly: bool = False
) -> tuple[RationalVector, RationalVector]:
    """Mx + q, and a radius for each entry. x holds doubles, unless `exactly`."""
    if exactly or not M.numbers.is_double or len(x) < 32 or not x.numerators.any():
        return M.times(x) + q, RationalVector(0 * x.numerators)
    scaled = x.shifted(M.exponents)
    exponent = scaled.exponent()
    v = scaled.shifted(-exponent).floats()  # exact but for underflow, which the error allows for
    product, error = SplitMatrix(M.scaled, None, 2).times(Pair(v, 0 * v))
    total = RationalVector.of(product.high) + RationalVector.of(product.low)
    radii = RationalVector.filled(Fraction(error), np.ones(len(x), dtype=bool))
    return total.shifted(M.exponents + exponent) + q, radii.shifted(M.exponents + exponent)


def least_solution_size(M: Symmetric, q: RationalVector, y: RationalVector) -> Fraction | None:
    """A lower bound on Σx for every solution, from y ≥ 0; None if y proves that there is none.

    A solution has 0 ≤ yᵀw = xᵀMy + qᵀy.
    """
    if (y.numerators < 0).any() or (gain := -q.dot(y)) <= 0:
        return Fraction(0)
    product = M.times(y)
    largest = Fraction(max(product.numerators), product.denominator)
    return gain / largest if largest > 0 else None
