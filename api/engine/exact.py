"""The exact projection from a proposed face, judged by Moreau's conditions."""

from __future__ import annotations

from contextlib import suppress

from simcone.certificates.moreau import (
    check_coefficients,
    check_slack,
    require_conditions,
    require_projection,
)
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.normal import normal_equations, point_and_residual
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.answer import Answer, Solved
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import safeguarded, solve_exact, solve_precise
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem, GramSystem

_DEAR = 3e6  # the work of an exact step, some milliseconds, past which 256 bits cost much less
_TALL = 2  # rows for each generator, from which the normal equations are the smaller problem


def in_exact(A: Generators, z: Numbers, face: Array, budget: Budget) -> Solved:
    """The exact projection. `face` is tried first."""
    n, m = A.shape
    if n >= _TALL * m > 0 and (equations := normal_equations(A.numbers, z)) is not None:
        system = GramSystem(equations)
        x = system.coefficients(safeguarded(system, face, budget))
        require_conditions(check_slack(x, equations.slack(x)))
        point, residual = point_and_residual(A.numbers, z, x)
    else:
        problem = IntegerProblem(A.integers, z)
        x, point = confirm_or_repair(problem, face, budget)
        residual = problem.z - point
    parts = (residual, point) if A.polar else (point, residual)
    return Solved(Answer(x, *parts, x.support()), 0.0, "exact")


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
