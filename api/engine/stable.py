"""One point in the arithmetic "stable", and the backward error of any coefficients."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simcone.certificates import backward
from simcone.certificates.certificate import Certificate
from simcone.core.errors import InputError
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.residual import Residual, on_all_columns, on_columns
from simcone.core.floats.rounding import EPSILON, HUGE, Pair, allows_underflow, norm_up
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.answer import Answer, Solved, answer_as_given, finite
from simcone.engine.ladder import Ladder
from simcone.solvers import stable
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import DyadicSystem
from simcone.solvers.systems.refined import DEPTH, refine

PROMISED = 1e-12
_TARGET = PROMISED / 2  # leaves room for a certificate, which finds its witness anew


class Judged(NamedTuple):
    """Scaled x, its backward error, and the residual of coefficients `shift` away from it."""

    x: Array
    bound: float
    shift: Array
    residual: Residual

    def could_gain(self) -> bool:
        """Whether a slack is positive by enough to show in the fit or in x."""
        r, slack = norm_up(self.residual.r.high), self.residual.slack - self.residual.slack_error
        share = 1.0 if self.x.sum() > stable.SHORT else self.x.sum()
        return bool(r > 4 * EPSILON and (slack[self.x == 0] > EPSILON * r * share).any())


def in_stable(A: Generators, z: Numbers, face: Array, budget: Budget) -> Solved:
    ladder = Ladder(A, z, face, budget)
    problem = ladder.scaled
    if problem.is_zero:
        return _from_exact_products(ladder, np.zeros(A.shape[1]), 0.0)
    for proposal in stable.float_proposals(problem, face, budget):
        ladder.pattern = proposal.pattern
        if found := _judged(problem, proposal.x):
            if found.could_gain() and (closer := stable.closer_fit(problem, proposal, budget)):
                found = _judged(problem, closer.x) or found
            return _from_floats(ladder, found)
    for precise in _precise_proposals(ladder):
        if np.isfinite(x := precise.floats()).all():
            witness = backward.best_witness(ladder.problem, RationalVector.of(x), precise)
            if witness.bound <= _TARGET:
                return _from_exact_products(ladder, x, witness.bound)
    sizes = np.abs(np.frexp(x)[1]) + 2000 * (precise.support() & ((x == 0) | np.isinf(x)))
    raise InputError(
        f"coefficient {np.argmax(sizes)} is past the range in which doubles keep their digits; "
        'use arithmetic="exact" or "mp"'
    )


def _precise_proposals(ladder: Ladder) -> Iterator[RationalVector]:
    x = stable.precise_proposal(ladder.problem, ladder.face, 256, ladder.budget)
    ladder.pattern = x.support()
    yield x
    yield ladder.exact().x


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
            return Judged(x, bound, (x - refined.high) - refined.low, residual)
    return None


def _refined(problem: ScaledProblem, x: Array, depth: int) -> tuple[Pair, Residual, Array]:
    """x refined on its face, the residual of that, and one more step. Raises SingularFace."""
    enough = 1e-13 / (1 + x.sum()) if depth == 1 else 0.0  # slacks move z by x times as much
    found, step = refine(problem, x > 0, depth, x, enough), np.zeros(len(x))
    step[found.block.columns] = found.step
    return found.spread(), on_all_columns(problem.A, found.block, depth, found.residual), step


def _residual_of(problem: ScaledProblem, x: Array) -> Residual:
    block = problem.A.block(x > 0)
    used = x[block.columns]
    return on_columns(block.split(DEPTH), problem, Pair(used, np.zeros_like(used)))


def _from_floats(ladder: Ladder, found: Judged) -> Solved:
    """The point is Ax for the x that is returned, and z − Ax is good to its last digits."""
    problem, residual = ladder.scaled, found.residual
    moved = problem.A.times(found.shift)
    error = residual.error + EPSILON * np.abs(found.shift).sum()
    if error * 2.0**45 > norm_up(residual.r.high - moved):
        residual, moved = _residual_of(problem, found.x), 0 * moved
        if residual.error * 2.0**20 > norm_up(residual.r.high):
            x = problem.as_given(found.x, Unit.COEFFICIENT)
            return _from_exact_products(ladder, x, found.bound)
    point = residual.point.high + (residual.point.low + moved)
    polar = residual.r.high + (residual.r.low - moved)
    parts = (polar, point) if ladder.A.polar else (point, polar)
    answer = answer_as_given(problem, found.x, *parts)
    return Solved(answer, proof="floating-point", backward_error=found.bound)


def _from_exact_products(ladder: Ladder, x: Array, bound: float) -> Solved:
    point = ladder.problem.A.times(RationalVector.of(x))
    point, polar = (point, ladder.problem.z - point)[:: -1 if ladder.A.polar else 1]
    answer = Answer(x, finite(point.floats()), polar.floats(), x > 0)
    return Solved(answer, proof="exact", backward_error=bound)


@allows_underflow
def backward_error(A: Generators, z: Numbers, x: Numbers) -> float:
    """A proved upper bound on the backward error of x; inf for a negative or infinite entry."""
    x.require_rational()
    if (x.values < 0).any() or (x.values == math.inf).any():
        return math.inf
    ladder = Ladder(A, z, x.values > 0, Budget())
    bound, refined = _float_bound(ladder.scaled, x)
    if bound <= PROMISED or refined:
        return bound
    return min(bound, _exact_witness(ladder.problem, RationalVector.given(x), 256).bound)


def _float_bound(problem: ScaledProblem, given: Numbers) -> tuple[float, bool]:
    """A bound, and whether floats could refine x, so that more digits would not help."""
    if not given.is_double or problem.is_zero:
        return math.inf, False
    x = problem.as_scaled(given.values, Unit.COEFFICIENT)
    if not np.array_equal(problem.as_given(x, Unit.COEFFICIENT), given.values) or (x > HUGE).any():
        return math.inf, False
    own = on_all_columns(problem.A, problem.A.block(x > 0), DEPTH, _residual_of(problem, x))
    bound = backward.by_another_residual(x, own, own)
    try:
        refined, residual, _ = _refined(problem, x, DEPTH)
    except SingularFace:
        return bound, False
    others = backward.by_refinement(x, refined, residual)
    bound = min(bound, others, backward.by_another_residual(x, own, residual))
    return bound, problem.A.block(x > 0).factor.estimate > 1e-4


def _exact_witness(problem: IntegerProblem, x: RationalVector, bits: int) -> backward.Witness:
    """x is refined on an independent part of its face."""
    rest = copy.copy(problem)
    rest.z = problem.z - problem.A.times(x)
    system = DyadicSystem(rest, bits)
    refined = x + system.least_squares(system.independent(x.support()))
    return backward.best_witness(problem, x, refined)


@allows_underflow
def backward_certificate(A: Generators, z: Numbers, x: Numbers, bound: float) -> Certificate:
    """A `backward-error` certificate for `bound`, or for the least bound above it that is found."""
    problem = IntegerProblem(A.integers, z)
    witness = _exact_witness(problem, RationalVector.given(x), 256)
    if witness.bound > max(bound, PROMISED):
        closer = _exact_witness(problem, RationalVector.given(x), 2048)
        witness = closer if closer.bound < witness.bound else witness
    return backward.witness_certificate(A, z, x, witness._replace(bound=max(bound, witness.bound)))
