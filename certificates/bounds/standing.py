"""Where proposed coefficients stand among their bounds, as the float judge needs to know it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.rounding import HUGE, Pair, up
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in


class Standing(NamedTuple):
    """Feasible coefficients, within `drift` of the scaled pairs x in the sum of all entries.

    A slack must not be negative where one `can_fall`, nor positive where it `can_rise`. Both hold
    on the `face`. `exact` has them in the caller's units, if they are not x itself.
    """

    x: Pair
    face: Array
    can_fall: Array
    can_rise: Any = np.True_
    drift: float = 0.0
    exact: RationalVector | None = None

    def given(self, problem: ScaledProblem) -> RationalVector:
        if self.exact is not None:
            return self.exact
        return problem.as_given(exact_sum(self.x), Unit.COEFFICIENT)

    def inside(self, problem: ScaledProblem, radius: float) -> Array:
        """A mask of the face's coefficients that are further than `radius` from their bounds."""
        if self.exact is None:
            mask: Array = self.x.high > up(radius)
            return mask
        radii = problem.as_given(RationalVector.of(self.face * radius), Unit.COEFFICIENT)
        return self.face & problem.region.stay_inside(self.exact, radii)


def standing_of(problem: ScaledProblem, pattern: Array, x: Pair) -> Standing | None:
    """None if x is too large to judge, or nothing feasible is found near it."""
    if not is_judgeable(x).all():
        return None
    if problem.region.is_cone:  # the signs of the high parts tell, with no exact arithmetic
        face = x.high > 0
        return None if (x.high < 0).any() else Standing(x, face, face)
    scaled, face = exact_sum(x), free_in(pattern)
    exact = feasible_near(problem, problem.as_given(scaled, Unit.COEFFICIENT), pattern)
    if exact is None:
        return None
    moved = problem.as_scaled(exact, Unit.COEFFICIENT) - scaled
    drift = round_up(
        RationalVector(np.abs(moved.numerators).sum(keepdims=True), moved.denominator)[0]
    )
    can_fall, can_rise = problem.region.freedom(exact)
    return Standing(x, face, can_fall | face, can_rise | face, drift, exact) if drift < 1 else None


def is_judgeable(x: Pair) -> Array:
    """A mask of the entries that are pairs, and small enough for the bounds on products."""
    size = np.abs(x.high)
    mask: Array = (size < HUGE) & (np.abs(x.low) <= size * 2.0**-53)
    return mask


def exact_sum(pair: Pair) -> RationalVector:
    return RationalVector.of(pair.high) + RationalVector.of(pair.low)
