"""Ferreira and Németh's semi-smooth Newton method, as published."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from simcone.core.ndarray import Array
from simcone.solvers.systems.base import Iterate
from simcone.solvers.task import Task

DEFAULT_LIMIT = 1000  # steps; on ill-conditioned cones the method can wander among 2ᵐ patterns


class Run(NamedTuple):
    status: str  # "converged", "cycle" or "iteration_limit"
    iterates: list[Iterate]  # x₁, x₂, ...


def semismooth_newton(step: Callable[[Array], Iterate], pattern: Array, limit: int) -> Run:
    """Solve ((AᵀA − I) diag(sgn xₖ⁺) + I) xₖ₊₁ = Aᵀz until sgn xₖ₊₁⁺ = sgn xₖ⁺.

    `pattern` is sgn x₀⁺, and `step` solves the system in some arithmetic. The next iterate depends
    on the pattern alone, so one that returns any later than that will return for ever.
    """
    iterates: list[Iterate] = []
    seen = {pattern.tobytes()}
    while len(iterates) < limit:
        x = step(pattern)
        iterates.append(x)
        previous, pattern = pattern, x.values > 0
        if (pattern == previous).all():
            return Run("converged", iterates)
        if pattern.tobytes() in seen:
            return Run("cycle", iterates)
        seen.add(pattern.tobytes())
    return Run("iteration_limit", iterates)


def solve(task: Task) -> Any:
    system, budget = task.system(), task.budget

    def step(pattern: Array) -> Iterate:
        budget.spend()
        budget.offer(system.coefficients, iterate := system.step(pattern))
        return iterate

    run = semismooth_newton(step, task.face, sys.maxsize)
    # At a tie, rounding can flip a sign for ever between faces that are both right.
    for iterate in reversed(run.iterates):
        if iterate.violations == 0:
            return system.coefficients(iterate)
    raise budget.failure('entered a cycle; method="damped-newton" always ends', "cycle")
