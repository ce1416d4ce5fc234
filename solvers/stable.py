"""Faces that stop short of the slacks that rounding of the data explains.

Along generators that are dependent but for rounding, such a slack leads to coefficients of 1e13.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.box import free_in
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import (
    Proposal,
    by_heavy_rows,
    careful_system,
    carefully,
    on_normal_equations,
)
from simcone.solvers.systems.base import Iterate, iterate_of
from simcone.solvers.systems.exact import DyadicSystem
from simcone.solvers.systems.refined import RefinedSystem

# A slack below this share of ‖aⱼ‖·‖r‖ is not chased. It is a tenth of the promised backward error.
NEGLIGIBLE = 2.0**-43
SHORT = 0.01  # a sum of scaled coefficients, below which doubles leave too few of their digits
GROWTH = 100  # of the coefficients, past which a gain from negligible slacks is not worth having
# For each depth of split products, how far z − Ax must exceed its error.
MARGINS = {1: 2.0**45, 2: 2.0**20}


def float_proposals(problem: ScaledProblem, pattern: Array, budget: Budget) -> Iterator[Proposal]:
    """Each from more careful steps than the one before."""
    found = on_normal_equations(problem, pattern, budget)
    if found.solved:
        yield found
    system, face = careful_system(problem, NEGLIGIBLE), free_in(found.pattern)
    found = carefully(
        problem, found.pattern * (system.independent(face) | ~face), budget, NEGLIGIBLE
    )
    yield found
    yield _refined(RefinedSystem(problem, NEGLIGIBLE), found.pattern, budget)


def closer_fit(problem: ScaledProblem, found: Proposal, budget: Budget) -> Proposal | None:
    """Coefficients that chase the negligible slacks too, unless that blows them up."""
    size = np.abs(found.x).sum()
    if size > SHORT:
        closer = carefully(problem, found.pattern, budget)
    else:
        closer = _refined(RefinedSystem(problem), found.pattern, budget)
    return closer if np.abs(closer.x).sum() <= GROWTH * (SHORT + size) else None


def _refined(system: RefinedSystem, pattern: Array, budget: Budget) -> Proposal:
    iterate = lawson_hanson(system, pattern, budget)
    return Proposal(iterate.clipped(), iterate.retreat())


def precise_proposal(
    problem: IntegerProblem, pattern: Array, bits: int, budget: Budget
) -> Solution:
    lengths = problem.A.least_lengths(len(problem.z) - problem.equalities)

    def solve(heavy: IntegerProblem, bits: int) -> Solution:
        system = _TolerantSystem(heavy, bits, lengths)
        iterate = lawson_hanson(system, pattern, budget)
        return Solution(system.coefficients(iterate), iterate.retreat())

    return by_heavy_rows(problem, bits, solve)


def refined_on_face(
    problem: IntegerProblem, x: RationalVector, pattern: Array, bits: int
) -> Solution:
    """x, refined on an independent part of the pattern's face, whatever the bounds."""
    rest = copy.copy(problem)
    rest.z = problem.z - problem.A.times(x)

    def solve(heavy: IntegerProblem, bits: int) -> Solution:
        system = DyadicSystem(heavy, bits)
        return Solution(system.least_squares(system.independent(free_in(pattern))), pattern)

    step = by_heavy_rows(rest, bits, solve)
    return step._replace(x=x + step.x)


class _TolerantSystem(DyadicSystem):
    """The integer generators are at least `lengths` long, without any heavy rows."""

    def __init__(self, problem: IntegerProblem, bits: int, lengths: Array) -> None:
        super().__init__(problem, bits)
        self._lengths = lengths

    def step(self, pattern: Array) -> Iterate:
        iterate, problem = super().step(pattern), self.problem
        x = RationalVector(object_array(map(int, iterate.position())), int(iterate.scale.q))
        r = problem.z - problem.A.times(problem.unscale(x))
        length = problem.A.metric.norm_bounds(r)[0] * problem.A.weight_unit
        unit = int(length * problem.z.denominator * x.denominator)
        noise = np.maximum(iterate.noise, self._lengths * unit // round(1 / NEGLIGIBLE))
        box = problem.box and problem.box.times(x.denominator)
        return iterate_of(pattern, iterate.values, box, iterate.scale, noise)
