"""The exact projection from a proposed face, judged by Moreau's conditions."""

from __future__ import annotations

from contextlib import suppress

from simcone.certificates.moreau import check_coefficients, require_projection
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import solve_exact, solve_precise
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem

_DEAR = 3e6  # the work of an exact step, some milliseconds, past which 256 bits cost much less


def confirm_or_repair(
    problem: IntegerProblem, face: Array, budget: Budget
) -> tuple[RationalVector, RationalVector]:
    """x and Ax = P_K(z), which have passed the conditions. A right `face` takes one exact solve."""
    if problem.work(face) > _DEAR:
        budget.spend()
        with suppress(SingularFace):
            x = ExactSystem(problem).least_squares(face)
            if check_coefficients(problem, x, point := problem.A.times(x)):
                return x, point
        face = solve_precise(problem, face, 256, budget).support()
    x = solve_exact(problem, face, budget)
    return x, require_projection(problem, x)
