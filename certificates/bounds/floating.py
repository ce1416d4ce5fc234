"""The first rung: an enclosure of the projection from floating-point bounds; see docs/proofs.md.

All is in the units of a `ScaledProblem`, where no generator and no z is longer than 1.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.bounds.chosen import Chosen, choose_columns
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.multipliers import leverage
from simcone.certificates.bounds.spans import in_span
from simcone.certificates.bounds.standing import Standing, exact_sum, is_judgeable, standing_of
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import HUGE, Pair, norm_up, up
from simcone.core.forms.residual import Residual, on_all_columns, on_columns
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.generators import Generators
from simcone.core.ndarray import Array

RUNG = "floating-point"


class FloatEnclosure(NamedTuple):
    """As `Enclosure`, around `residual.point`. `x_radii` is one number on a set, and 0 off it.

    No slack is further than `reach` from its value at a solution.
    """

    standing: Standing
    residual: Residual
    radius: float
    reach: float
    x_radii: Array | None = None
    unique: bool = False

    def exactly(self, problem: ScaledProblem) -> Enclosure:
        """The same in exact numbers, and in the units of the problem as given."""
        radii = None if self.x_radii is None else RationalVector.of(self.x_radii)
        point = exact_sum(self.residual.point).part(problem.own_rows)
        return Enclosure(
            RUNG,
            problem.region,
            problem.as_given(point, Unit.LENGTH),
            problem.as_given(Fraction(self.radius), Unit.LENGTH),
            self.standing.given(problem),
            _idle(self.standing, self.residual, self.reach),
            None if radii is None else problem.as_given(radii, Unit.COEFFICIENT),
            self.unique,
            self.multipliers(problem),
        )

    def multipliers(self, problem: ScaledProblem) -> RationalVector:
        last = slice(problem.own_rows.stop, None)
        return problem.as_given(exact_sum(Pair(*(r[last] for r in self.residual.r))), Unit.LENGTH)


def by_distance(residual: Residual) -> Any:
    """For feasible x, ‖Ax − P_K(z)‖ = ‖P_K(Ax) − P_K(z)‖ ≤ ‖Ax − z‖."""
    return up(norm_up(residual.r.high) + 2 * residual.error)


def by_residual(
    residual: Residual,
    can_fall: Array,
    sigma: float,
    chosen: Any = slice(None),
    can_rise: Any = np.True_,
) -> Any:
    """Ax is the projection, onto the chosen generators, of a point within ‖F‖/σ of Ax + r.

    F holds the slacks that point in a direction in which their coefficient can move.
    """
    slack = residual.slack
    F = np.where(np.where(slack < 0, can_fall, can_rise), np.abs(slack), 0) + residual.slack_error
    return up(norm_up(F[chosen]) / sigma + 2 * residual.error)


def enclose(
    A: Generators,
    problem: ScaledProblem,
    pattern: Array,
    x: Pair,
    depth: int,
    enough: float = 0.0,
    multipliers: Pair | None = None,
) -> FloatEnclosure | None:
    """Judge the scaled coefficients x. None if nothing feasible is found at or near them.

    Equalities need `multipliers`. A radius of `enough` ends the search for a better one.
    """
    standing, A = standing_of(problem, pattern, x), A.lifted
    if standing is None or (multipliers is not None and not is_judgeable(multipliers).all()):
        return None
    face, used = standing.face, (x.high != 0) | standing.face
    block = A.scaled.block(used, keep=problem.box is None)
    residual = on_columns(block.split(depth), problem, Pair(x.high[used], x.low[used]), multipliers)
    residual = on_all_columns(A.scaled, block, depth, residual)
    if standing.drift:
        residual = residual._replace(error=up(residual.error + standing.drift))
    distance = float(by_distance(residual))
    best = FloatEnclosure(
        standing, residual, distance, math.inf if problem.equalities else distance
    )
    if distance <= enough:
        return best

    def sigma_of(chosen: Array) -> float:
        return 0.0 if np.count_nonzero(chosen) > A.shape[0] else A.scaled.block(chosen).sigma

    def radius_of(chosen: Array, sigma: float) -> float:
        return float(by_residual(residual, standing.can_fall, sigma, chosen, standing.can_rise))

    first, idle = Chosen(face, np.zeros_like(face), 0.0, 0.0), partial(_idle, standing, residual)
    if not (found := choose_columns(first, idle, partial(in_span, A, face), sigma_of, radius_of)):
        return best
    chosen, spanned, sigma, radius = found
    x_radius = float(up(radius / sigma))
    best = best._replace(radius=min(radius, distance), reach=min(radius, best.reach))
    if spanned.any() or problem.equalities:
        inside = standing.inside(problem, min(x_radius, HUGE)) & (x_radius < HUGE)
    if problem.equalities:
        best = best._replace(reach=float(up(radius * leverage(problem, inside))))
        if not (chosen | spanned | idle(best.reach)).all():
            return best._replace(reach=math.inf)
    # A generator in the span of the face has no slack only if the whole face stays free.
    if spanned.any() and not inside[face].all():
        return best._replace(reach=math.inf) if problem.equalities else best
    return best._replace(x_radii=chosen * x_radius, unique=not spanned.any())


def _idle(standing: Standing, residual: Residual, reach: float) -> Array:
    """A mask of the slacks that hold their variable at its bound, even if they move by `reach`."""
    margin, slack = up(residual.slack_error + reach), residual.slack
    idle: Array = (~standing.can_rise | (-slack > margin)) & (~standing.can_fall | (slack > margin))
    return idle
