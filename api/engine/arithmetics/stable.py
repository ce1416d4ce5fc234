"""One point in the arithmetic "stable", and the backward error of any coefficients."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.bounds.standing import Standing, exact_sum, standing_of
from simcone.certificates.certificate import Certificate
from simcone.core.errors import InputError
from simcone.core.exact.integer import NO_MULTIPLIERS, Solution
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.residual import Residual, on_all_columns, on_columns
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, allows_underflow, norm_up
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.polyhedra.box import FREE, free_in
from simcone.core.polyhedra.constraints import pattern_as_given
from simcone.core.polyhedra.feasible import feasible_near
from simcone.engine.answer import Solved, answer_as_given, finite, rounded_answer
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.shapes import ShapeLadder, ladder_for, shape_of
from simcone.solvers import stable
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import Proposal
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.refined import DEPTH, refine

PROMISED = 1e-12
_TARGET = PROMISED / 2  # leaves room for a certificate, which finds its witness anew
_TIE = 2.0**-70  # of the largest scaled coefficient: what the shortest refinement resolves
_CHEAP = 3e10  # the work, some seconds, of an exact solve that may only lower a bound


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
    for precise in _precise_proposals(ladder):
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


def _precise_proposals(ladder: Ladder, work: float = math.inf) -> Iterator[Solution]:
    """Feasible ones. The last is the exact solution, unless that takes more than `work`."""
    found = stable.precise_proposal(ladder.problem, ladder.pattern, 256, ladder.budget)
    ladder.pattern = found.pattern
    if (x := feasible_near(ladder.scaled, found.x, found.pattern)) is not None:
        yield found._replace(x=x)
    if ladder.problem.work(ladder.face) <= work:
        exact = ladder.exact()
        yield Solution(exact.x, ladder.pattern, exact.multipliers)


def _judged_on_polyhedron(ladder: Ladder, proposal: Proposal) -> Judged | None:
    """As `_judged`, but what is rounded is an exactly feasible point near the refined one."""
    A, problem = ladder.A, ladder.scaled
    for depth in (1, DEPTH) if np.abs(proposal.x).sum() > stable.SHORT else (DEPTH,):
        if (found := _standing(problem, proposal, depth)) is None:
            continue
        standing, residual = found
        x = problem.as_scaled(given := _rounded(A, standing.given(problem)), Unit.COEFFICIENT)
        if not (_is_scaled_exactly(problem, x, given) and np.isfinite(given).all()):
            return None
        if (bound := backward.by_standing(A, problem, given, standing, residual)) <= _TARGET:
            held = (mask > standing.face for mask in (standing.can_rise, standing.can_fall))
            return Judged(x, bound, (x - standing.x.high) - standing.x.low, residual, *held)
    return None


def _standing(
    problem: ScaledProblem, proposal: Proposal, depth: int
) -> tuple[Standing, Residual] | None:
    """The proposal refined on its pattern, and its residual, if that can be made feasible."""
    try:
        found = refine(problem, proposal.pattern, depth, proposal.x)
    except SingularFace:
        return None
    x, pattern = found.spread(), proposal.pattern
    standing = standing_of(problem, _with_ties_held(problem, pattern, x.high), x)
    standing = standing or standing_of(problem, pattern, x)
    if standing is None:
        return None
    return standing, on_all_columns(problem.A, found.block, depth, found.residual)


def _with_ties_held(problem: ScaledProblem, pattern: Array, x: Array) -> Array:
    """The pattern, but at its bound where only the noise of refinement keeps x off that."""
    assert problem.box is not None
    noise = _TIE * np.abs(x).max(initial=0)
    below, above = (problem.box.pattern_of(x + step) for step in (-noise, noise))
    held = np.where(below == FREE, above, below)
    return np.where(free_in(pattern) & (below != above), held, pattern)


def _is_scaled_exactly(problem: ScaledProblem, x: Array, given: Array) -> bool:
    is_same = np.array_equal(problem.as_given(x, Unit.COEFFICIENT), given)
    return is_same and not (np.abs(x) > HUGE).any()


def _judged(problem: ScaledProblem, proposal: Array) -> Judged | None:
    """The proposal, refined and rounded to the caller's doubles, if that keeps the promise."""
    for depth in (1, DEPTH) if proposal.sum() > stable.SHORT else (DEPTH,):
        try:
            refined, residual, step = _refined(problem, proposal, depth)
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


def _refined(problem: ScaledProblem, x: Array, depth: int) -> tuple[Pair, Residual, Array]:
    """x refined on its face, the residual of that, and one more step. Raises SingularFace."""
    enough = 1e-13 / (1 + x.sum()) if depth == 1 else 0.0  # slacks move z by x times as much
    found, step = refine(problem, x > 0, depth, x, enough), np.zeros(len(x))
    step[found.block.columns] = found.step
    return found.spread(), on_all_columns(problem.A, found.block, depth, found.residual), step


def _residual_of(problem: ScaledProblem, x: Array) -> Residual:
    block = problem.A.block(x != 0)
    used = x[block.columns]
    return on_columns(block.split(DEPTH), problem, Pair(used, np.zeros_like(used)))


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
        residual, moved = _residual_of(problem, found.x), 0 * moved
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


@allows_underflow
def backward_error(A: Generators, z: Numbers, x: Numbers) -> float:
    """A proved upper bound on the backward error of x; inf if nothing feasible has its signs."""
    x.require_rational()
    if (np.abs(x.values) == math.inf).any() or (A.constraints is None and (x.values < 0).any()):
        return math.inf
    pattern = pattern_as_given(A.constraints, x)
    if shape_of(A):
        return ShapeLadder(A, z, pattern, Budget()).backward_error(RationalVector.given(x))
    ladder = Ladder(A, z, pattern, Budget())
    bound, refined = _float_bound(ladder, x)
    if bound <= PROMISED or refined or ladder.scaled.A.is_large_and_sparse:
        return bound
    return min(bound, _exact_witness(ladder, x, PROMISED, (256,), _CHEAP).bound)


def _float_bound(ladder: Ladder, given: Numbers) -> tuple[float, bool]:
    """A bound, and whether floats could refine x, so that more digits would not help."""
    problem = ladder.scaled
    if not given.is_double or problem.is_zero:
        return math.inf, False
    x = problem.as_scaled(given.values, Unit.COEFFICIENT)
    if not _is_scaled_exactly(problem, x, given.values):
        return math.inf, False
    if problem.constraints:
        found = _standing(problem, Proposal(x, ladder.pattern), DEPTH)
        bound = backward.by_standing(ladder.A, problem, given.values, *found) if found else math.inf
        return bound, False
    own = on_all_columns(problem.A, problem.A.block(x > 0), DEPTH, _residual_of(problem, x))
    bound = backward.by_another_residual(x, own, own)
    try:
        refined, residual, _ = _refined(problem, x, DEPTH)
    except SingularFace:
        return bound, False
    others = backward.by_refinement(x, refined, residual)
    bound = min(bound, others, backward.by_another_residual(x, own, residual))
    return bound, problem.A.block(x > 0).factor.estimate > 1e-4


def _exact_witness(
    ladder: Ladder, given: Numbers, enough: float, precisions: tuple[int, ...], work: float
) -> backward.Witness:
    """The best witness from ever dearer guesses at the solution, until one is `enough`."""
    x, found = RationalVector.given(given), []
    for guess in _guesses(ladder, x, precisions, work):
        found.append(backward.best_witness(ladder.scaled, ladder.problem, x, guess))
        if found[-1].bound <= enough:
            break
    return min(found, key=lambda witness: witness.bound)


def _shape_witness(ladder: ShapeLadder, given: Numbers, enough: float) -> backward.Witness | None:
    """From the solution itself, so it is good only for coefficients that are near that."""
    x, found = RationalVector.given(given), None
    for pair in ladder.witnesses():
        if (found := backward.pair_witness(ladder.problem, x, *pair)).bound <= enough:
            break
    return found


def _guesses(
    ladder: Ladder, x: RationalVector, precisions: tuple[int, ...], work: float
) -> Iterator[Solution]:
    """x refined on its face. That may leave multipliers open, which only a solver can find."""
    start = ladder.A.constraints.pinned(x, ladder.pattern) if ladder.A.constraints else x
    for bits in precisions:
        yield stable.refined_on_face(ladder.problem, start, ladder.pattern, bits)
    if ladder.A.constraints:
        proposals = stable.float_proposals(ladder.scaled, ladder.pattern, ladder.budget)
        ladder.pattern = next(proposals).pattern
        yield from _precise_proposals(ladder, work)


@allows_underflow
def backward_certificate(A: Generators, z: Numbers, x: Numbers, bound: float) -> Certificate:
    """A `backward-error` certificate for `bound`, or for the least bound above it that is found."""
    start = pattern_as_given(A.constraints, x)
    ladder, enough = ladder_for(A.bare(), z, start, Budget()), max(bound, PROMISED)
    witness = _shape_witness(ladder, x, bound) if isinstance(ladder, ShapeLadder) else None
    if witness is None or witness.bound > enough:
        ladder.pattern = start
        witness = _exact_witness(ladder, x, enough, (256, 2048), math.inf)
    return backward.witness_certificate(A, z, x, witness._replace(bound=max(bound, witness.bound)))
