"""Answers on their way from a solver to the caller."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, cast

import numpy as np

from simcone._stored import by_kind
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.core.errors import InputError
from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.forms.integers import NO_MULTIPLIERS, Solution
from simcone.core.forms.scaled import Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem


@by_kind
class Answer(NamedTuple):
    """Float arrays, or exact vectors that are converted when they are asked for.

    With several points, the arrays have a column for each, and the exact vectors come in tuples.
    `support` masks the coefficients that are off their bounds. Each equality has a multiplier.
    """

    coefficients: Any
    point: Any
    polar: Any
    support: Array
    multipliers: Any = None  # only in released pickles


@by_kind
class CutAnswer(NamedTuple):
    """An `Answer` under inequalities. Its multipliers are ν, then μ. `active` masks rows of G."""

    coefficients: Any
    point: Any
    polar: Any
    support: Array
    multipliers: Any
    active: Array


def with_active(answer: Answer, active: Array) -> Answer:
    return cast(Answer, CutAnswer._make((*answer[: len(Answer._fields)], active)))


class Solved(NamedTuple):
    """`bound` is the arithmetic's promise, and `proof` names the rung that showed it."""

    answer: Answer
    bound: Any = 0.0
    proof: Any = None
    steps: Any = 0
    method: str = "auto"
    finishing_steps: Any = 0
    largest_term: Any = math.inf  # at least each ‖aⱼ‖|xⱼ|/‖z‖, within a factor of about 2


def exact_answer(
    problem: Problem, solution: Solution, Ax: RationalVector, residual: RationalVector
) -> Answer:
    """From Ax and z − Ax, in the rows of A alone."""
    inside = np.logical_and(*problem.region.freedom(solution.x))
    multipliers = problem.A.multipliers_as_given(solution.multipliers)
    return Answer(solution.x, *problem.oriented(Ax, residual), inside, multipliers)


def answer_in_doubles(
    problem: Problem,
    x: Array,
    Ax: Array,
    residual: Array,
    multipliers: RationalVector = NO_MULTIPLIERS,
    underflowed: Any = False,
) -> Answer:
    """From the doubles nearest to feasible coefficients. One past its bound is moved inward.

    Those in the mask have `underflowed` to 0, and stay in the face.
    """
    region, (point, polar) = problem.region, problem.oriented(Ax, residual)
    support, given = region.inside(x) | underflowed, problem.A.multipliers_as_given(multipliers)
    return Answer(region.doubles.clipped(x), finite(point), polar, support, given.floats())


def answer_by_rounding(
    problem: Problem, x: RationalVector, Ax: Array, residual: Array, multipliers: RationalVector
) -> Answer:
    """The same from exact coefficients."""
    doubles = x.floats()
    underflowed = (doubles == 0) & np.logical_and(*problem.region.freedom(x))
    return answer_in_doubles(problem, doubles, Ax, residual, multipliers, underflowed)


def answer_from_scaled(
    problem: Problem,
    x: Array,
    Ax: Array,
    residual: Array,
    multipliers: RationalVector = NO_MULTIPLIERS,
) -> Answer:
    """The same from scaled floats, but for the multipliers."""
    own = problem.scaled.own_rows
    given, Ax, residual = problem.scaled.solution_as_given(x, Ax[own], residual[own])
    return answer_in_doubles(problem, given, Ax, residual, multipliers, (given == 0) & (x != 0))


def answer_by_products(problem: Problem, x: Array) -> Answer:
    """From scaled coefficients alone, in plain floating point."""
    if not problem.metric.is_plain:
        given = problem.scaled.as_given(x, Unit.COEFFICIENT)
        problem = Problem(problem.A.plain, problem.z)
        x = problem.scaled.as_scaled(given, Unit.COEFFICIENT)
    Ax = problem.scaled.A.times(x)
    return answer_from_scaled(problem, x, Ax, problem.scaled.z - Ax)


def solved_by_enclosure(problem: Problem, found: Enclosure) -> Solved:
    """Its centre in doubles, with a bound that includes their rounding."""
    Ax, residual = found.centre, problem.exact_z - found.centre
    answer = answer_by_rounding(problem, found.x, Ax.floats(), residual.floats(), found.multipliers)
    rounding = RationalVector.of(answer.point) - problem.point_from(Ax)
    bound = round_up(problem.metric.norm_bounds(rounding)[1] + found.radius)
    return Solved(answer, bound, found.proof)


def finite(vector: Array, name: str = "projection") -> Array:
    if np.count_nonzero(np.isfinite(vector)) < vector.size:
        raise InputError(
            f"entry {np.argwhere(~np.isfinite(vector))[0, 0]} of the {name} is past the range "
            'of doubles; use arithmetic="exact" or "mp"'
        )
    return vector


def half_gaps(rounded: Array, metric: Metric = EUCLIDEAN) -> float:
    """The most by which correctly rounded doubles can be off, in norm."""
    exponents = np.where(rounded == 0, -1074, np.maximum(np.frexp(rounded)[1] - 53, -1074))
    return round_up(metric.norm_bounds(RationalVector.of(np.ldexp(1.0, exponents)))[1] / 2)
