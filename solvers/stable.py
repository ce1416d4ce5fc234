"""Faces that stop short of the slacks that rounding of the data explains.

Along generators that are dependent but for rounding, such a slack leads to coefficients of 1e13.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem
from simcone.core.frozen import Array, object_array
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import on_normal_equations
from simcone.solvers.systems.base import Iterate
from simcone.solvers.systems.exact import DyadicSystem
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.refined import RefinedSystem

# A slack below this share of ‖aⱼ‖·‖r‖ is not chased. It is a tenth of the promised backward error.
NEGLIGIBLE = 2.0**-43
SHORT = 0.01  # a sum of scaled coefficients, below which doubles leave too few of their digits
_GROWTH = 100  # of the coefficients, past which a gain from negligible slacks is not worth having


def float_proposals(problem: ScaledProblem, face: Array, budget: Budget) -> Iterator[Array]:
    """Scaled coefficients, each from more careful steps than the one before."""
    found = on_normal_equations(problem, face, budget)
    if found.solved:
        yield found.x
    system = QRSystem(problem, tolerance=NEGLIGIBLE)
    iterate = lawson_hanson(system, system.independent(found.x > 0), budget)
    yield iterate.positive_part()
    yield lawson_hanson(RefinedSystem(problem, NEGLIGIBLE), iterate.face, budget).positive_part()


def closer_fit(problem: ScaledProblem, x: Array, budget: Budget) -> Array | None:
    """Coefficients that chase the negligible slacks of x too, unless that blows them up."""
    system = QRSystem(problem) if x.sum() > SHORT else RefinedSystem(problem)
    closer = lawson_hanson(system, x > 0, budget).positive_part()
    return closer if closer.sum() <= _GROWTH * (SHORT + x.sum()) else None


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
