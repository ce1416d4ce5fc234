"""The exact projection from a proposed pattern, judged by the conditions for a solution."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from simcone.certificates.moreau import (
    check_slack,
    require_conditions,
)
from simcone.certificates.optimality import is_solution
from simcone.core.errors import SimconeError
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.normal import normal_equations, point_and_residual
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.generators import Generators
from simcone.core.limits import MAX_EXACT_ENTRIES
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.engine.answer import Solved, rational_answer
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import exact_proposals, safeguarded, solve_precise
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem, GramSystem

_DEAR = 3e6  # the work of an exact step, some milliseconds, past which 256 bits cost much less
_TALL = 2  # rows for each generator, from which the normal equations are the smaller problem


def in_exact(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Solved:
    """The exact projection. `pattern` is tried first."""
    n, m = A.shape
    is_tall_cone = n >= _TALL * m > 0 and A.constraints is None
    if isinstance(A.numbers, Implicit) and n * m > MAX_EXACT_ENTRIES:
        is_tall_cone = False  # the normal equations are formed from the whole dense matrix
    if is_tall_cone and (equations := normal_equations(A.numbers, z)) is not None:
        system = GramSystem(equations)
        x = system.coefficients(safeguarded(system, pattern, budget))
        require_conditions(check_slack(x, equations.slack(x)))
        answer = rational_answer(A, Solution(x, x.support()), *point_and_residual(A.numbers, z, x))
    else:
        problem = A.integer_problem(z)
        solution, point = confirm_or_repair(problem, pattern, budget)
        answer = rational_answer(A, solution, point, problem.z - point)
    return Solved(answer, 0.0, "exact")


def confirm_or_repair(
    problem: IntegerProblem, pattern: Array, budget: Budget
) -> tuple[Solution, RationalVector]:
    """A solution and its Ax, which have passed the conditions. A right pattern takes one solve."""
    for solution in _proposals(problem, pattern, budget):
        if is_solution(problem, solution, point := problem.A.times(solution.x)):
            return solution, point
    raise SimconeError("a defect in simcone: its exact answer fails the conditions for a solution")


def _proposals(problem: IntegerProblem, pattern: Array, budget: Budget) -> Iterator[Solution]:
    if problem.equalities or problem.work(free_in(pattern)) > _DEAR:
        budget.spend()
        with suppress(SingularFace):
            yield ExactSystem(problem).solution_on(pattern)
        pattern = solve_precise(problem, pattern, 256, budget).pattern
        if problem.equalities:
            yield ExactSystem(problem).solution_on(pattern)
    yield from exact_proposals(problem, pattern, budget)
