"""The backward error of any coefficients, and its certificate."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.certificate import Certificate
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.integers import Solution
from simcone.core.forms.residual import on_all_columns
from simcone.core.forms.scaled import Unit
from simcone.core.generators import Generators
from simcone.core.regions.region import pattern_as_given
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.refining import (
    is_scaled_exactly,
    precise_proposals,
    refined_on_cone,
    refined_on_polyhedron,
    residual_of,
)
from simcone.engine.arithmetics.shapes import ShapeLadder, ladder_for, shape_of
from simcone.engine.arithmetics.stable import PROMISED
from simcone.solvers import stable
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import Proposal
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.refined import DEPTH

_CHEAP = 3e10  # the work, some seconds, of an exact solve that may only lower a bound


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
    if not is_scaled_exactly(problem, x, given.values):
        return math.inf, False
    if problem.constraints:
        found = refined_on_polyhedron(problem, Proposal(x, ladder.pattern), DEPTH)
        bound = backward.by_standing(ladder.A, problem, given.values, *found) if found else math.inf
        return bound, False
    own = on_all_columns(problem.A, problem.A.block(x > 0), DEPTH, residual_of(problem, x))
    bound = backward.by_another_residual(x, own, own)
    try:
        refined, residual, _ = refined_on_cone(problem, x, DEPTH)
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
        yield from precise_proposals(ladder, work)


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
