"""Faces that stop short of the slacks that rounding of the data explains.

Along generators that are dependent but for rounding, such a slack leads to coefficients of 1e13.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from simcone.core.box import free_in
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem
from simcone.core.frozen import Array, object_array
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import Proposal, carefully, on_normal_equations
from simcone.solvers.systems.base import Iterate
from simcone.solvers.systems.exact import DyadicSystem
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.refined import RefinedSystem

# A slack below this share of ‖aⱼ‖·‖r‖ is not chased. It is a tenth of the promised backward error.
NEGLIGIBLE = 2.0**-43
SHORT = 0.01  # a sum of scaled coefficients, below which doubles leave too few of their digits
_GROWTH = 100  # of the coefficients, past which a gain from negligible slacks is not worth having


def float_proposals(problem: ScaledProblem, pattern: Array, budget: Budget) -> Iterator[Proposal]:
    """Each from more careful steps than the one before."""
    found = on_normal_equations(problem, pattern, budget)
    if found.solved:
        yield found
    system, face = QRSystem(problem, tolerance=NEGLIGIBLE), free_in(found.pattern)
    found = carefully(system, found.pattern * (system.independent(face) | ~face), budget)
    yield found
    yield _refined(RefinedSystem(problem, NEGLIGIBLE), found.pattern, budget)


def closer_fit(problem: ScaledProblem, found: Proposal, budget: Budget) -> Proposal | None:
    """Coefficients that chase the negligible slacks too, unless that blows them up."""
    size = np.abs(found.x).sum()
    if size > SHORT:
        closer = carefully(QRSystem(problem), found.pattern, budget)
    else:
        closer = _refined(RefinedSystem(problem), found.pattern, budget)
    return closer if np.abs(closer.x).sum() <= _GROWTH * (SHORT + size) else None


def _refined(system: RefinedSystem, pattern: Array, budget: Budget) -> Proposal:
    iterate = lawson_hanson(system, pattern, budget)
    return Proposal(iterate.clipped(), iterate.retreat())


def precise_proposal(
    problem: IntegerProblem, face: Array, bits: int, budget: Budget
) -> RationalVector:
    system = _TolerantSystem(problem, bits)
    return system.coefficients(lawson_hanson(system, face, budget))


class _TolerantSystem(DyadicSystem):
    def step(self, face: Array) -> Iterate:
        iterate, problem = super().step(face), self.problem
        r = problem.z - problem.A.times(self.vector(iterate).masked(face))
        # The slacks are integers, of generators that are at least 2**bits / 2 long.
        unit = int(r.norm_bounds()[0] * problem.z.denominator * int(iterate.scale.q))
        divisor = round(2 / NEGLIGIBLE)
        negligible = object_array((unit << int(bits)) // divisor for bits in problem.A.bits)
        return Iterate(face, iterate.values, iterate.scale, np.maximum(iterate.noise, negligible))
