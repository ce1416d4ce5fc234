"""Better coefficients near given ones, from which a backward error is proved."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from simcone.certificates.bounds.standing import Standing, standing_of
from simcone.core.floats.rounding import HUGE, Pair
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import Solution
from simcone.core.forms.residual import Residual, on_all_columns, on_columns
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE, free_in
from simcone.engine.arithmetics.ladder import Ladder
from simcone.solvers import stable
from simcone.solvers.safeguarded import Proposal
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.refined import DEPTH, refine

_TIE = 2.0**-70  # of the largest scaled coefficient: what the shortest refinement resolves


def refined_on_cone(problem: ScaledProblem, x: Array, depth: int) -> tuple[Pair, Residual, Array]:
    """x refined on its face, the residual of that, and one more step. Raises SingularFace."""
    enough = 1e-13 / (1 + x.sum()) if depth == 1 else 0.0  # slacks move z by x times as much
    found, step = refine(problem, x > 0, depth, x, enough), np.zeros(len(x))
    step[found.block.columns] = found.step
    return found.spread(), on_all_columns(problem.A, found.block, depth, found.residual), step


def residual_of(problem: ScaledProblem, x: Array) -> Residual:
    block = problem.A.block(x != 0)
    used = x[block.columns]
    return on_columns(block.split(DEPTH), problem, Pair(used, np.zeros_like(used)))


def refined_on_polyhedron(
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


def is_scaled_exactly(problem: ScaledProblem, x: Array, given: Array) -> bool:
    is_same = np.array_equal(problem.as_given(x, Unit.COEFFICIENT), given)
    return is_same and not (np.abs(x) > HUGE).any()


def precise_proposals(ladder: Ladder, work: float = math.inf) -> Iterator[Solution]:
    """Feasible ones. The last is the exact solution, unless that takes more than `work`."""
    found = stable.precise_proposal(ladder.problem, ladder.pattern, 256, ladder.budget)
    ladder.pattern = found.pattern
    if (x := feasible_near(ladder.scaled, found.x, found.pattern)) is not None:
        yield found._replace(x=x)
    if ladder.problem.work(ladder.face) <= work:
        exact = ladder.exact()
        yield Solution(exact.x, ladder.pattern, exact.multipliers)
