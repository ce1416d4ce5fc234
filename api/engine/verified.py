"""One point in the arithmetics "verified" and "rounded"."""

from __future__ import annotations

from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from simcone.certificates.enclosure import Enclosure, nearest_doubles
from simcone.certificates.floating import RUNG, FloatEnclosure, enclose
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.residual import Residual
from simcone.core.floats.rounding import HUGE, norm_up
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.answer import Answer, Solved, answer_as_given, finite, half_gaps
from simcone.engine.ladder import Ladder
from simcone.solvers.budget import Budget

# `error_bound` ≤ 1e-12·‖z‖ is promised. A scaled z has a norm of at least 0.499, and
# rounding the point to doubles adds about 1e-16 to this radius.
TARGET = 4e-13


def in_verified(A: Generators, z: Numbers, face: Array, budget: Budget) -> Solved:
    ladder = Ladder(A, z, face, budget)
    if ladder.scaled.is_zero:
        n, m = A.shape
        return Solved(Answer(np.zeros(m), np.zeros(n), np.zeros(n), np.zeros(m, bool)), 0.0, RUNG)
    if found := _on_float_rung(ladder):
        x = np.zeros(len(found.face))
        x[found.face] = found.x.high
        return from_floats(A, ladder.scaled, x, found.residual, found.radius)
    enough = ladder.scaled.as_given(Fraction(TARGET) / 2**14, Unit.LENGTH)
    best = next((e for e in ladder.slow_rungs() if e.radius <= enough), None) or ladder.exact()
    centre = ladder.problem.z - best.centre if A.polar else best.centre
    point = finite(centre.floats())
    bound = (RationalVector.of(point) - centre).norm_bounds()[1] + best.radius
    answer = Answer(best.x.floats(), point, (ladder.problem.z - centre).floats(), best.x.support())
    return Solved(answer, round_up(bound), best.proof)


def is_sharp(residual: Residual, radius: Any) -> Any:
    """Whether the radius is small beside Ax itself, as accurate coefficients need it to be."""
    length = norm_up(residual.point.high)
    return (radius <= TARGET) & ((radius <= 8 * TARGET * length) | (length < 1 / HUGE))


def _on_float_rung(ladder: Ladder) -> FloatEnclosure | None:
    rough = None
    for x in ladder.proposals():
        found = enclose(ladder.A, ladder.scaled, ladder.face, x, 1, TARGET / 2)
        if found and is_sharp(found.residual, found.radius):
            return found
        if found and found.radius <= TARGET:
            rough = found
            break
    found = ladder.refined(TARGET / 2)
    return found if found and found.radius <= TARGET else rough


def from_floats(
    A: Generators, problem: ScaledProblem, x: Array, residual: Residual, radius: Any
) -> Solved:
    """The answer for scaled x. The radius holds around the residual as around the point."""
    point, polar = (residual.r, residual.point) if A.polar else (residual.point, residual.r)
    answer = answer_as_given(problem, x, point.high, polar.high)
    bound = problem.bound_as_given(point, radius)
    return Solved(answer, bound if x.ndim == 2 else float(bound), RUNG)


def in_rounded(A: Generators, z: Numbers, face: Array, budget: Budget) -> Solved:
    ladder = Ladder(A, z, face, budget)
    for enclosure in chain(ladder.first_rung(), ladder.slow_rungs()):
        if solved := _rounded(ladder, enclosure):
            return solved
    solved = _rounded(ladder, ladder.exact())
    assert solved is not None  # radii of zero always decide
    return solved


def _rounded(ladder: Ladder, enclosure: Enclosure) -> Solved | None:
    """Everything but the name of the rung follows from the rounded values, on any machine."""
    if enclosure.x_radii is None:
        return None
    x = nearest_doubles(enclosure.x, enclosure.x_radii)
    # A coordinate in which no generator that may be in use has an entry is exactly zero.
    reached = (ladder.A.numbers.values[:, ~enclosure.signs()[1]] != 0).any(axis=1)
    z, centre = RationalVector.given(ladder.z), enclosure.centre.masked(reached)
    radii = RationalVector.filled(enclosure.radius, reached)
    point = nearest_doubles(z - centre if ladder.A.polar else centre, radii)
    if x is None or point is None:
        return None
    polar = (z - RationalVector.of(finite(point))).floats()
    bound = 0.0 if ladder.scaled.is_zero else half_gaps(point)
    return Solved(Answer(x, point, polar, x > 0), bound, enclosure.proof)
