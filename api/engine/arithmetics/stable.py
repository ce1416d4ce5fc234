"""One point in the arithmetic "stable"."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.bounds.standing import exact_sum
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, norm_up
from simcone.core.forms.integers import NO_MULTIPLIERS
from simcone.core.forms.residual import Residual
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.engine.answer import Solved, answer_as_given, finite, rounded_answer
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.refining import (
    is_scaled_exactly,
    precise_proposals,
    refined_on_cone,
    refined_on_polyhedron,
    residual_of,
)
from simcone.solvers import stable
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import Proposal
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.refined import DEPTH

PROMISED = 1e-12
_TARGET = PROMISED / 2  # leaves room for a certificate, which finds its witness anew


class Judged(NamedTuple):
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


def in_stable(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Solved:
    ladder = Ladder(A, z, pattern, budget)
    problem = ladder.scaled
    if problem.is_zero:
        return _from_exact_products(ladder, np.zeros(A.shape[1]), 0.0)

    def judged(proposal: Proposal) -> Judged | None:
        if A.constraints is None:
            return _judged(problem, proposal.x)
        return _judged_on_polyhedron(ladder, proposal)

    for proposal in stable.float_proposals(problem, pattern, budget):
        ladder.pattern = proposal.pattern
        if found := judged(proposal):
            if found.could_gain() and (closer := stable.closer_fit(problem, proposal, budget)):
                found = judged(closer) or found
            return _from_floats(ladder, found)
    for precise in precise_proposals(ladder):
        if np.isfinite(x := _rounded(A, precise.x)).all():
            witness = backward.best_witness(problem, ladder.problem, RationalVector.of(x), precise)
            if witness.bound <= _TARGET:
                return _from_exact_products(ladder, x, witness.bound, witness.multipliers)
    lost = (precise.x.numerators != 0) & ((x == 0) | np.isinf(x))
    raise InputError(
        f"coefficient {np.argmax(np.abs(np.frexp(x)[1]) + 2000 * lost)} is past the range in which "
        'doubles keep their digits; use arithmetic="exact" or "mp"'
    )


def _rounded(A: Generators, x: RationalVector) -> Array:
    """Doubles within the bounds, and inf where x is past their range."""
    return x.floats() if A.constraints is None else A.constraints.doubles.clipped(x.floats())


def _judged_on_polyhedron(ladder: Ladder, proposal: Proposal) -> Judged | None:
    """As `_judged`, but what is rounded is an exactly feasible point near the refined one."""
    A, problem = ladder.A, ladder.scaled
    for depth in (1, DEPTH) if np.abs(proposal.x).sum() > stable.SHORT else (DEPTH,):
        if (found := refined_on_polyhedron(problem, proposal, depth)) is None:
            continue
        standing, residual = found
        x = problem.as_scaled(given := _rounded(A, standing.given(problem)), Unit.COEFFICIENT)
        if not (is_scaled_exactly(problem, x, given) and np.isfinite(given).all()):
            return None
        if (bound := backward.by_standing(A, problem, given, standing, residual)) <= _TARGET:
            held = (mask > standing.face for mask in (standing.can_rise, standing.can_fall))
            return Judged(x, bound, (x - standing.x.high) - standing.x.low, residual, *held)
    return None


def _judged(problem: ScaledProblem, proposal: Array) -> Judged | None:
    """The proposal, refined and rounded to the caller's doubles, if that keeps the promise."""
    for depth in (1, DEPTH) if proposal.sum() > stable.SHORT else (DEPTH,):
        try:
            refined, residual, step = refined_on_cone(problem, proposal, depth)
        except SingularFace:
            return None
        x = refined.high + (refined.low + step)
        if (x < 0).any():  # a tie, which refinement has decided the other way
            return _judged(problem, np.maximum(x, 0))
        x = problem.as_scaled(problem.as_given(x, Unit.COEFFICIENT), Unit.COEFFICIENT)
        if not x.max(initial=0) < HUGE:
            return None
        if (bound := backward.by_refinement(x, refined, residual)) <= _TARGET:
            return Judged(x, bound, (x - refined.high) - refined.low, residual, x == 0)
    return None


def _from_floats(ladder: Ladder, found: Judged) -> Solved:
    """The point is Ax for the x that is returned, and z − Ax is good to its last digits."""
    A, problem, residual = ladder.A, ladder.scaled, found.residual
    own, moved = problem.own_rows, problem.A.times(found.shift)
    multipliers = NO_MULTIPLIERS
    if problem.equalities:
        last = Pair(*(part[own.stop :] for part in residual.r))
        multipliers = problem.as_given(exact_sum(last), Unit.LENGTH)
    error = residual.error + EPSILON * np.abs(found.shift).sum()
    if error * 2.0**45 > norm_up((residual.r.high - moved)[own]):
        residual, moved = residual_of(problem, found.x), 0 * moved
        if residual.error * 2.0**20 > norm_up(residual.r.high[own]):
            x = problem.as_given(found.x, Unit.COEFFICIENT)
            return _from_exact_products(ladder, x, found.bound, multipliers)
    point = (residual.point.high + (residual.point.low + moved))[own]
    polar = (residual.r.high + (residual.r.low - moved))[own]
    answer = answer_as_given(problem, found.x, *((polar, point) if A.polar else (point, polar)))
    if A.constraints:
        answer = rounded_answer(A, *answer[:3], multipliers)
    return Solved(answer, proof="floating-point", backward_error=found.bound)


def _from_exact_products(
    ladder: Ladder, x: Array, bound: float, multipliers: RationalVector = NO_MULTIPLIERS
) -> Solved:
    point = ladder.problem.A.times(RationalVector.of(x))
    parts = (point, ladder.problem.z - point)[:: -1 if ladder.A.polar else 1]
    rounded, polar = (part.part(ladder.scaled.own_rows).floats() for part in parts)
    answer = rounded_answer(ladder.A, x, finite(rounded), polar, multipliers)
    return Solved(answer, proof="exact", backward_error=bound)
