"""How many points of a batch took the general path, and why."""

from __future__ import annotations

from simcone.core.problem import Problem
from simcone.engine.answer import Solved
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.kernels import compiled
from simcone.engine.table import Table

_MANY = 100  # points: fewer take well under a second


def detour(goal: ProjectionGoal, problem: Problem, table: Table[Solved]) -> str | None:
    """None unless they are many. "exact" and "mp" have no other path."""
    if problem.count < _MANY or goal.is_exact or goal.has_digits:
        return None
    count = problem.count - int(table.by_kernels.sum())
    if count < _MANY:
        return None
    return f"{count:,} of {problem.count:,} points, as {_reason(goal, problem)}"


def _reason(goal: ProjectionGoal, problem: Problem) -> str:
    if problem.region.inequality_count:
        return "the kernels take no inequalities"
    if not goal.is_automatic:
        return "a method or a limit on the steps was named"
    return compiled.why_refused(problem, stable=goal.moves_data) or goal.why_declined
