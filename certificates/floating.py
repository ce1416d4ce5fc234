"""The first rung: an enclosure of the projection from floating-point bounds; see docs/proofs.md.

All is in the units of a `ScaledProblem`, where no generator and no z is longer than 1.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.enclosure import Enclosure
from simcone.certificates.spans import in_span
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.residual import Residual, on_all_columns, on_columns
from simcone.core.floats.rounding import HUGE, Pair, norm_up, up
from simcone.core.frozen import Array
from simcone.core.generators import Generators

RUNG = "floating-point"


class FloatEnclosure(NamedTuple):
    """As `Enclosure`, around `residual.point`. `x_radii` is one number on a set, and 0 off it."""

    face: Array
    x: Pair
    residual: Residual
    radius: float
    x_radii: Array | None = None
    unique: bool = False

    def exactly(self, problem: ScaledProblem) -> Enclosure:
        """The same in exact numbers, and in the units of the problem as given."""
        parts = np.zeros((2, len(self.face)))
        parts[:, self.face] = self.x
        radii = None if self.x_radii is None else RationalVector.of(self.x_radii)
        return Enclosure(
            RUNG,
            problem.as_given(exact_sum(self.residual.point), Unit.LENGTH),
            problem.as_given(Fraction(self.radius), Unit.LENGTH),
            problem.as_given(exact_sum(Pair(*parts)), Unit.COEFFICIENT),
            _idle(self.residual, self.radius),
            None if radii is None else problem.as_given(radii, Unit.COEFFICIENT),
            self.unique,
        )


def exact_sum(pair: Pair) -> RationalVector:
    return RationalVector.of(pair.high) + RationalVector.of(pair.low)


def by_distance(residual: Residual) -> Any:
    """For x ≥ 0, ‖Ax − P_K(z)‖ = ‖P_K(Ax) − P_K(z)‖ ≤ ‖Ax − z‖."""
    return up(norm_up(residual.r.high) + 2 * residual.error)


def by_residual(residual: Residual, face: Array, sigma: float, chosen: Any = slice(None)) -> Any:
    """Ax is the projection, onto the chosen generators, of a point within ‖F‖/σ of Ax + r.

    F holds the slacks on the face, and their positive parts on the other chosen generators.
    """
    slack = residual.slack
    F = np.where(face, np.abs(slack), np.maximum(slack, 0)) + residual.slack_error
    return up(norm_up(F[chosen]) / sigma + 2 * residual.error)


def enclose(
    A: Generators, problem: ScaledProblem, face: Array, x: Pair, depth: int, enough: float = 0.0
) -> FloatEnclosure | None:
    """Judge the coefficients x of the generators in `face`. None if they are not all positive.

    A radius of `enough` ends the search for a better one.
    """
    if not ((x.high > 0) & (x.high < HUGE) & (np.abs(x.low) <= x.high * 2.0**-53)).all():
        return None
    block = A.scaled.block(face)
    residual = on_all_columns(A.scaled, block, depth, on_columns(block.split(depth), problem, x))
    best = FloatEnclosure(face, x, residual, float(by_distance(residual)))
    chosen, spanned, radius = face.copy(), np.zeros_like(face), 0.0
    for attempt in range(4 if best.radius > enough else 0):
        undecided = ~(chosen | spanned | _idle(residual, radius))
        spanned |= in_span(A, face, undecided)
        if attempt and not (undecided > spanned).any():
            break
        chosen |= undecided > spanned
        if np.count_nonzero(chosen) > A.shape[0] or not (sigma := A.scaled.block(chosen).sigma):
            return best
        radius = float(by_residual(residual, face, sigma, chosen))
    else:
        return best
    x_radius = up(radius / sigma)
    best = best._replace(radius=min(radius, best.radius))
    # A generator in the span of the face has no slack only if the whole face stays in use.
    if not spanned.any() or (x.high > up(x_radius)).all():
        return best._replace(x_radii=chosen * x_radius, unique=not spanned.any())
    return best


def enclose_many(problem: ScaledProblem, x: Pair, depth: int) -> tuple[Residual, Array]:
    """Judge a column of x for each column of z, with all generators chosen. inf declines."""
    usable = (x.high >= 0) & (x.high < HUGE) & (np.abs(x.low) <= x.high * 2.0**-53)
    block = problem.A.block(np.ones(problem.A.shape[1], dtype=bool))
    residual = on_columns(block.split(depth), problem, x)
    radius = by_distance(residual)
    if block.sigma:
        radius = np.minimum(radius, by_residual(residual, x.high > 0, block.sigma))
    return residual, np.where(usable.all(axis=0), radius, np.inf)


def _idle(residual: Residual, radius: float) -> Array:
    """A slack moves no further than the point does, since ‖aⱼ‖ ≤ 1."""
    idle: Array = -residual.slack > up(residual.slack_error + radius)
    return idle
