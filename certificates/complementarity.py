"""The judge for an LCP with a positive definite M; see docs/proofs.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simcone.core.definite import PositiveDefinite
from simcone.core.exact.rational import RationalVector


class LCPEnclosure(NamedTuple):
    """The solution is within the radii of x and of w, entry by entry."""

    x: RationalVector
    x_radii: RationalVector
    w: RationalVector
    w_radii: RationalVector


def enclose_lcp(M: PositiveDefinite, q: RationalVector, x: RationalVector) -> LCPEnclosure | None:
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
