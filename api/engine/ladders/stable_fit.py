"""Coefficients with a small backward error, and the answer that they give."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.bounds.floating import RUNG
from simcone.certificates.bounds.standing import exact_sum
from simcone.core.errors import InputError
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, norm_up
from simcone.core.forms.integers import NO_MULTIPLIERS
from simcone.core.forms.residual import Residual, on_columns
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Solved, answer_from_scaled, answer_in_doubles
from simcone.solvers import stable
from simcone.solvers.systems.refined import DEPTH

PROMISED = 1e-12
STABLE_TARGET = PROMISED / 2  # leaves room for a certificate, which finds its witness anew


class StableFit(NamedTuple):
    """Scaled x, its backward error, and the residual of coefficients `shift` away from it.

    The masks hold the variables off the face that can rise, and that can fall.
    """

    x: Array
    bound: float
    shift: Array
    residual: Residual
    rising: Array
    falling: Any = np.False_

    def could_gain(self) -> bool:
        """Whether a slack points into its interval by enough to show in the fit or in x."""
        r, slack, size = norm_up(self.residual.r.high), self.residual.slack, np.abs(self.x).sum()
        share = 1.0 if size > stable.SHORT else size
        shows = np.abs(slack) - self.residual.slack_error > EPSILON * r * share
        return bool(r > 4 * EPSILON and np.where(slack > 0, self.rising, self.falling)[shows].any())


def depths_for(x: Array) -> tuple[int, ...]:
    """Of split products. The shortest are worth trying unless the scaled x is short."""
    return (1, DEPTH) if np.abs(x).sum() > stable.SHORT else (DEPTH,)


def residual_of(problem: ScaledProblem, x: Array) -> Residual:
    block = problem.A.block(x != 0)
    used = x[block.columns]
    return on_columns(block.split(DEPTH), problem, Pair(used, np.zeros_like(used)))


def is_scaled_exactly(problem: ScaledProblem, x: Array, given: Array) -> bool:
    is_same = np.array_equal(problem.as_given(x, Unit.COEFFICIENT), given)
    return is_same and not (np.abs(x) > HUGE).any()


def multipliers_of(problem: ScaledProblem, found: StableFit) -> RationalVector:
    if not problem.equalities:
        return NO_MULTIPLIERS
    last = Pair(*(part[problem.own_rows.stop :] for part in found.residual.r))
    return problem.as_given(exact_sum(last), Unit.LENGTH)


def solved_in_floats(problem: Problem, found: StableFit) -> Solved:
    """The point is Ax for the x that is returned, and z − Ax is good to its last digits."""
    scaled, residual = problem.scaled, found.residual
    own, moved = scaled.own_rows, scaled.A.times(found.shift)
    multipliers = multipliers_of(scaled, found)
    error = residual.error + EPSILON * np.abs(found.shift).sum()
    if error * stable.MARGINS[1] > norm_up((residual.r.high - moved)[own]):
        residual, moved = residual_of(scaled, found.x), 0 * moved
        if residual.error * stable.MARGINS[2] > norm_up(residual.r.high[own]):
            x = scaled.as_given(found.x, Unit.COEFFICIENT)
            return solved_by_exact_products(problem, x, found.bound, multipliers)
    Ax = residual.point.high + (residual.point.low + moved)
    r = residual.r.high + (residual.r.low - moved)
    return Solved(answer_from_scaled(problem, found.x, Ax, r, multipliers), found.bound, RUNG)


def solved_by_exact_products(
    problem: Problem, x: Array, bound: float, multipliers: RationalVector = NO_MULTIPLIERS
) -> Solved:
    Ax = problem.integers.A.times(RationalVector.of(x)).part(problem.scaled.own_rows)
    answer = answer_in_doubles(
        problem, x, Ax.floats(), (problem.exact_z - Ax).floats(), multipliers
    )
    return Solved(answer, bound, "exact")


def most_extreme(exact: RationalVector, doubles: Array) -> int:
    """The index of a coefficient that doubles have lost, or else of the furthest from 1 in size."""
    lost = (exact.numerators != 0) & ((doubles == 0) | np.isinf(doubles))
    return int(np.argmax(lost if lost.any() else np.abs(np.frexp(doubles)[1])))


def past_range(index: int) -> InputError:
    return InputError(
        f"coefficient {index} is past the range in which doubles keep their digits; "
        'use arithmetic="exact" or "mp"'
    )
