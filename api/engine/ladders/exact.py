"""The exact solution from a proposed pattern, judged by the conditions for a solution."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from simcone.certificates.optimality import is_solution
from simcone.core.errors import ConvergenceError, LimitError, SimconeError
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.limits import LONG_EXACT_WORK
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import exact_proposals, solve_precise
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem

_DEAR = 3e6  # the work of an exact step, some milliseconds, past which 256 bits cost much less
AFFORDABLE = 5e10  # the work, some seconds, of a rung that only adds to what is proved
AFFORDABLE_ENTRIES = 4_000_000  # of a matrix that is worth converting to integers for that
GIVING_UP = (ConvergenceError, LimitError)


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


def affordable_budget(step: float) -> Budget:
    """As many steps of this cost as a rung may take."""
    if step > AFFORDABLE:
        raise LimitError("a step would take too long")
    return Budget(int(AFFORDABLE / max(step, 1e6)) + 1)


def exact_budget(problem: IntegerProblem, face: Array) -> Budget:
    if (step := problem.work(face)) > LONG_EXACT_WORK:
        raise LimitError("an exact step would take too long")
    return affordable_budget(step)
