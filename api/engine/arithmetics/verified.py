"""One point in the arithmetics "verified" and "rounded"."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import chain

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure, nearest_doubles
from simcone.certificates.bounds.floating import RUNG, FloatEnclosure
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import HUGE, Pair, norm_up
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.engine.answer import Answer, Solved, answer_as_given, finite, half_gaps, rounded_answer
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.shapes import ShapeLadder, isotonic_in_floats, ladder_for, shape_of
from simcone.solvers.budget import Budget

# `error_bound` ≤ 1e-12·‖z‖ is promised; on a polyhedron, ‖point‖ counts if it is the larger. A
# scaled z has a norm of at least 0.499, and rounding the point adds about 1e-16 to this radius.
TARGET = 4e-13


def in_verified(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Solved:
    ladder = ladder_for(A, z, pattern, budget)
    if ladder.is_zero:
        n, m = A.shape
        return Solved(Answer(np.zeros(m), np.zeros(n), np.zeros(n), np.zeros(m, bool)), 0.0, RUNG)
    if fitted := isotonic_in_floats(A, z, 2 * TARGET, budget):
        return fitted
    if not shape_of(A) and (found := _on_float_rung(ladder)):
        if A.constraints is None:
            return _from_floats_on_cone(ladder, found)
        return _from_floats_on_polyhedron(ladder, found)
    given = RationalVector.given(z)

    def is_enough(enclosure: Enclosure) -> bool:
        size = max(vector.norm_bounds()[0] for vector in (given, enclosure.centre))
        return enclosure.radius <= Fraction(TARGET) / 2**14 * size

    with ladder.past_floats():
        best = next(filter(is_enough, ladder.slow_rungs()), None) or ladder.exact()
    centre = given - best.centre if A.polar else best.centre
    point = finite(centre.floats())
    bound = (RationalVector.of(point) - centre).norm_bounds()[1] + best.radius
    answer = rounded_answer(A, best.x.floats(), point, (given - centre).floats(), best.multipliers)
    if A.constraints is None:  # a coefficient that underflows stays in the face
        answer = answer._replace(support=best.x.support())
    return Solved(answer, round_up(bound), best.proof)


def _is_sharp(found: FloatEnclosure) -> bool:
    """Whether the radius is small beside Ax itself, as accurate coefficients need it to be."""
    radius, length = found.radius, norm_up(found.residual.point.high)
    return radius <= TARGET and (radius <= 8 * TARGET * length or length < 1 / HUGE)


def _on_float_rung(ladder: Ladder) -> FloatEnclosure | None:
    rough, problem = None, ladder.scaled
    enough = TARGET * min(_length(problem, problem.z), 0.5)
    for x in ladder.proposals():
        if (found := ladder.judged(x, enough)) and _keeps_promise(problem, found):
            if _is_sharp(found):
                return found
            rough = found
            break
    found = ladder.refined(enough)
    return found if found and _keeps_promise(problem, found) else rough


def _keeps_promise(problem: ScaledProblem, found: FloatEnclosure) -> bool:
    if problem.constraints is None:
        return found.radius <= TARGET
    size = max(_length(problem, problem.z), _length(problem, found.residual.point.high))
    return found.radius <= 2 * TARGET * size


def _length(problem: ScaledProblem, point: Array) -> float:
    return math.sqrt(column_squares(point[problem.own_rows]))


def _from_floats_on_polyhedron(ladder: Ladder, found: FloatEnclosure) -> Solved:
    problem, residual = ladder.scaled, found.residual
    point = Pair(*(part[problem.own_rows] for part in residual.point))
    answer = rounded_answer(
        ladder.A,
        found.standing.given(problem).floats(),
        finite(problem.as_given(point.high, Unit.LENGTH)),
        problem.as_given(residual.r.high[problem.own_rows], Unit.LENGTH),
        found.multipliers(problem),
    )
    return Solved(answer, problem.bound_as_given(point, found.radius), RUNG)


def _from_floats_on_cone(ladder: Ladder, found: FloatEnclosure) -> Solved:
    """The radius holds around the residual as around the point."""
    problem, residual = ladder.scaled, found.residual
    point, polar = (residual.r, residual.point) if ladder.A.polar else (residual.point, residual.r)
    answer = answer_as_given(problem, found.standing.x.high, point.high, polar.high)
    return Solved(answer, problem.bound_as_given(point, found.radius), RUNG)


def in_rounded(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Solved:
    return _climbed_until_rounded(ladder_for(A, z, pattern, budget))


def _climbed_until_rounded(ladder: Ladder) -> Solved:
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
    unused = enclosure.signs()[1] & (enclosure.x.numerators == 0)
    reached = ladder.A.numbers.rows_reached(~unused)
    z, centre = RationalVector.given(ladder.z), enclosure.centre.masked(reached)
    radii = RationalVector.filled(enclosure.radius, reached)
    point = nearest_doubles(z - centre if ladder.A.polar else centre, radii)
    if x is None or point is None:
        return None
    polar = (z - RationalVector.of(finite(point))).floats()
    bound = 0.0 if ladder.is_zero else half_gaps(point)
    answer = rounded_answer(ladder.A, x, point, polar, enclosure.multipliers)
    return Solved(answer, bound, enclosure.proof)


def stable_by_rounding(A: Generators, z: Numbers, budget: Budget) -> Solved:
    """Correctly rounded coefficients solve the problem whose columns make up for their rounding."""
    ladder = ShapeLadder(A, z, np.zeros(A.shape[1], dtype=bool), budget)
    solved = _climbed_until_rounded(ladder)
    x = solved.answer.coefficients
    lost = ladder.face & ~((x >= 2.0**-1022) & (x < math.inf))
    if solved.proof == "exact" and not lost.any():
        return solved._replace(error_bound=None, backward_error=2.0**-53)
    if np.isinf(x).any() or (bound := ladder.backward_error(RationalVector.of(x))) > TARGET:
        raise InputError(
            f"coefficient {np.argmax(lost)} is past the range in which doubles keep their digits; "
            'use arithmetic="exact" or "mp"'
        )
    return solved._replace(error_bound=None, backward_error=bound)
