"""The paper's step, damped so that it ends for every A, z and start. docs/damped.md has the proof.

With B = AᵀA, c = Aᵀz, D the diagonal of B and the slack x = c − Bv, a damped step lowers

    ψ(v) = ½vᵀBv + Σ (xᵢ⁺)²/(2λDᵢ).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from simcone.core.ndarray import Array
from simcone.solvers.ridge import RidgeSystem, Step
from simcone.solvers.task import Task

NAME = "damped-newton"
CUT = 8  # what a cut divides λ by
HASTY_CUTS = 40  # that may come early; the proof needs only that their number is finite


def damped_newton(system: RidgeSystem, pattern: Array) -> Iterator[Step]:
    """Each solve in turn, from `pattern`. The last is the projection, unless rounding prevents it.

    A `Step` has the solve's `pattern`, its λ as `ridge`, and its solution `v`. With λ = 0 it is one
    of the paper's steps. With λ > 0 its `origin` is the point from which it moves towards v, so the
    origins and the last v make up the damped path.

    >>> from simcone.functions.problem import problem_of
    >>> from simcone.solvers.arithmetic import Exact
    >>> from simcone.solvers.budget import Budget
    >>> task = Task(problem_of([[1, 1], [0, 1]], [1, 2]), Exact(), None, Budget())
    >>> for step in damped_newton(task.ridge_system(), task.face):
    ...     print(step.pattern, step.ridge, step.v)
    [False False] 0 [0 0]
    [ True  True] 0 [-1 2]
    [False  True] 0 [0 3/2]
    """
    for step in plain_steps(system, pattern):
        yield step
    if not step.is_projection:
        yield from damped_steps(system)


def plain_steps(system: RidgeSystem, pattern: Array) -> Iterator[Step]:
    """The paper's method, until it has twice failed to mend a fifth of the wrong signs."""
    fewest, failures = math.inf, 0
    while failures < 2:
        yield (step := system.step(pattern, 0))
        if step.is_projection:
            return
        failures += 5 * step.wrong > 4 * fewest
        fewest = min(fewest, step.wrong)
        pattern = np.where(pattern, step.v, step.x) > 0


def damped_steps(system: RidgeSystem, hasty_cuts: int = HASTY_CUTS) -> Iterator[Step]:
    """Newton's method on ψ with a line search, from v = 0, while λ falls from 1."""
    v, x = 0 * system.c, system.c
    ridge, cuts, just_cut = system.one, 0, False
    while ridge > system.least_ridge:
        yield (step := system.step(x > 0, ridge)._replace(origin=v))
        is_hasty = cuts < hasty_cuts
        if step.wrong == 0:
            if just_cut or not is_hasty:
                yield (test := system.step(step.pattern, 0))
                if test.is_projection:
                    return
            v, x, just_cut = step.v, step.x, True
        else:
            just_cut = is_hasty and is_near(system, v, x, step)
            t = system.shortened(best_length(system, v, x, step))
            v, x = v + t * (step.v - v), x + t * (step.x - x)
            just_cut = just_cut or t == 0  # only rounding leaves a step no length
        if just_cut:
            ridge, cuts = ridge / CUT, cuts + 1


def is_near(system: RidgeSystem, v: Array, x: Array, step: Step) -> bool:
    """Whether the step has so little to gain that this λ is not worth another: δ ≤ λv′ᵀDv′/4."""
    dv, dx = step.v - v, step.x - x
    decrement = (dx * dx / system.D)[step.pattern].sum() / step.ridge - dv @ dx
    return bool(4 * decrement <= step.ridge * (step.v * system.D) @ step.v)


def best_length(system: RidgeSystem, v: Array, x: Array, step: Step) -> Any:
    """The t in [0, 1] at which ψ is least on the way from v to `step.v`.

    λψ′(t) = Δxᵀ(D⁻¹(x + tΔx)⁺ − λ(v + tΔv)) rises, and is a + bt until a slack changes sign.
    """
    dv, dx = step.v - v, step.x - x
    a_terms, b_terms = dx * x / system.D, dx * dx / system.D
    a = a_terms[step.pattern].sum() - step.ridge * (dx @ v)
    b = b_terms[step.pattern].sum() - step.ridge * (dx @ dv)
    if a >= 0:
        return 0 * system.one
    changing = np.flatnonzero(step.pattern != (step.x > 0))
    times = -x[changing] / dx[changing]
    order = np.argsort(times)
    changing, ends = changing[order], np.append(times[order], system.one)
    signs = np.where(step.pattern[changing], -system.one, system.one)
    a = np.cumsum(np.append(a, signs * a_terms[changing]))
    b = np.cumsum(np.append(b, signs * b_terms[changing]))
    rising = np.flatnonzero((a + b * ends >= 0) & (b > 0))
    return -a[rising[0]] / b[rising[0]] if rising.size else system.one


def solve(task: Task) -> Any:
    with task.ridge_arithmetic.context():
        system, budget = task.ridge_system(), task.budget
        for step in damped_newton(system, task.face):
            budget.spend()
            budget.offer(system.coefficients, step)
    if not step.is_projection:
        raise budget.failure("met signs that rounding left undecided", "breakdown")
    return system.coefficients(step)
