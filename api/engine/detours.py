"""How many points of a batch took the general path, and why."""

from __future__ import annotations

from simcone.core.exact.shapes import Shape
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
    A = problem.A
    if goal.method != "auto" or goal.max_iterations is not None:
        return "a method or a limit on the steps was named"
    if isinstance(A.numbers, Shape):
        return "only monotone fits of doubles, verified in floats, are made many at once"
    if not compiled.INSTRUCTIONS:
        return compiled.STATUS.removeprefix("general path: ")
    if A.region.f.shape[0] > 1:
        return "the kernels take one equality at most"
    if not compiled.is_small(A.shape, problem.count):
        return "A is too large for the kernels"
    if not compiled.packed_for(problem, stable=goal.moves_data):
        return "the kernels cannot hold the numbers of the set or of the points"
    return goal.why_declined
