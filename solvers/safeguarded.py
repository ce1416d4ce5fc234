"""`method="auto"`: Newton while it makes progress, then a method that must end."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array
from simcone.solvers import proposers
from simcone.solvers.budget import Budget
from simcone.solvers.methods import damped_newton
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.ridge import NormalRidgeSystem
from simcone.solvers.sparse import descend_in_blocks, sparse_interior_face
from simcone.solvers.systems.base import FaceSystem, Iterate, SingularFace
from simcone.solvers.systems.exact import DyadicSystem, ExactSystem
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.normal import NormalSystem
from simcone.solvers.systems.sparse import SparseSystem

# Steps in a row without a new low in the number of wrong signs, after which Newton has stalled.
PATIENCE = 4
_FEW = 8  # wrong signs, which cost less to mend one by one than an interior-point start
_LARGE = 64  # generators, from which the choice of the first face matters
_SHORT = 1000  # rows, past which a pass over A costs more than a step on AᵀA
_MANY = 400  # generators, from which damping beats a descent even if some faces are singular
_DAMPED_SOLVES = 300  # the proof that they end does not cover rounding, so a descent then goes on


def newton_until_stall(system: FaceSystem, pattern: Array, budget: Budget) -> Iterate | None:
    """The iterate with the fewest wrong signs, or None if the first face is singular.

    That number can reach a new low at most m times, so there are at most PATIENCE·(m + 1) steps.
    """
    best, waited, previous = None, 0, math.inf
    while waited < PATIENCE:
        budget.spend()
        try:
            iterate = system.step(pattern)
        except SingularFace:
            break
        waited += 1
        budget.offer(system.coefficients, iterate)
        if best is None or iterate.violations < best.violations:
            best, waited = iterate, 0
            if best.violations == 0:
                break
        pattern = iterate.following()
        if iterate.violations > max(0.6 * previous, 8):
            # On ill-conditioned cones the full step overshoots. Admitting only the better half
            # saves a third of the steps at cond(A) = 1e4, and converges at 1e5.
            columns = iterate.entering.nonzero()[0]
            ranked = (abs(iterate.values[columns]) * system.weights[columns]).argsort()
            waiting = columns[ranked[: len(columns) // 2]]
            pattern[waiting] = iterate.pattern[waiting]
        previous = iterate.violations
    return best


def safeguarded(system: FaceSystem, pattern: Array, budget: Budget) -> Iterate:
    """The optimal iterate, for any bounds. Finite, since both of its stages are."""
    best = newton_until_stall(system, pattern, budget)
    if best is not None and best.violations == 0:
        return best
    return lawson_hanson(system, pattern if best is None else best.retreat(), budget)


class Proposal(NamedTuple):
    """Scaled coefficients, of which only the pattern is of use unless they are `solved`."""

    x: Array
    pattern: Array
    solved: bool = True
    doubtful: bool = False  # a slack is within the noise, and may hide a gain


def solve_float(problem: ScaledProblem, pattern: Array, budget: Budget) -> Proposal:
    """The coefficients of the scaled problem, to working precision."""
    found = on_normal_equations(problem, pattern, budget)
    if found.solved and not found.doubtful:
        return found
    return carefully(problem, found.pattern, budget)


def careful_system(
    problem: ScaledProblem, tolerance: float = 4 * EPSILON
) -> QRSystem | SparseSystem:
    if problem.A.is_large_and_sparse:
        return SparseSystem(problem, tolerance)
    return QRSystem(problem, tolerance=tolerance)


def carefully(
    problem: ScaledProblem, pattern: Array, budget: Budget, tolerance: float = 4 * EPSILON
) -> Proposal:
    system = careful_system(problem, tolerance)
    if isinstance(system, SparseSystem):
        pattern = descend_in_blocks(system, pattern, budget).pattern
    iterate = lawson_hanson(system, pattern, budget)
    # With no QR, the descent passes over a column that makes the face too ill-conditioned.
    is_stuck = isinstance(system, SparseSystem) and iterate.violations > 0
    return Proposal(system.polished(iterate).clipped(), iterate.retreat(), solved=not is_stuck)


def on_normal_equations(problem: ScaledProblem, pattern: Array, budget: Budget) -> Proposal:
    if problem.A.is_sparse:
        return _on_sparse(problem, pattern, budget)
    n, m = problem.A.shape
    # The shortcuts are for cones, and do not count their steps one by one.
    shortcuts = budget.limit is None and problem.box is None
    system = NormalSystem(problem)
    if is_tall := n > max(_SHORT, 4 * m):
        system.spent = m * m  # one pass over A for all of AᵀA costs less than one for each face
    elif shortcuts and m >= _LARGE and not pattern.any():
        if proposers.is_coherent(problem.A):
            pattern = proposers.small_face(problem.A, problem.z, system.c, budget)
        elif m <= 2 * n:
            system.spent = m * m  # from a cold start, the faces will touch most of AᵀA
    best = newton_until_stall(system, pattern, budget)
    if best is None or best.violations:
        # The damped method spreads its answer over dependent generators, where a descent keeps to
        # a few independent ones, and is several times faster.
        suits_descent = system.met_singular_face and not _MANY <= m <= 2 * n
        if problem.box is None and not suits_descent:
            best = _by_damping(system, budget)
        elif is_tall and m < _MANY:
            best = lawson_hanson(system, pattern if best is None else best.retreat(), budget)
        elif shortcuts:
            best = _by_scipy(system, budget) or best
    if best is None:
        return Proposal(np.zeros(m), pattern, solved=False)
    if best.violations:
        return Proposal(best.clipped(), best.retreat(), solved=False)
    try:
        polished = system.polished(best)
    except SingularFace:
        return Proposal(best.clipped(), best.retreat(), solved=False)
    if problem.equalities:  # they may hold a free variable at its bound, or a rounding past it
        return Proposal(polished.clipped(), best.retreat(), doubtful=polished.doubtful())
    solved = polished.violations == 0
    return Proposal(polished.clipped(), polished.retreat(), solved, polished.doubtful())


def _on_sparse(problem: ScaledProblem, pattern: Array, budget: Budget) -> Proposal:
    system = SparseSystem(problem)
    best = newton_until_stall(system, pattern, budget)
    if best is None or best.violations > _FEW:
        with np.errstate(all="ignore"):
            face = sparse_interior_face(system, budget)
        if face is not None:
            best = newton_until_stall(system, face, budget)
            pattern = face
    if best is None:
        return Proposal(np.zeros(len(pattern)), pattern, solved=False)
    return Proposal(best.clipped(), best.retreat(), best.violations == 0, best.doubtful())


def _by_damping(system: NormalSystem, budget: Budget) -> Iterate:
    """The step from the pattern on which the damped method ends, or is stopped.

    It stops where the normal equations fail, since new QR factors for each damped step would cost
    more than a descent that updates them.
    """
    budget.method = damped_newton.NAME
    ridged = NormalRidgeSystem(system.problem)
    with suppress(SingularFace):  # never in the first step, where λ = 1
        for step in islice(damped_newton.damped_steps(ridged), _DAMPED_SOLVES):
            budget.spend()
            budget.offer(ridged.coefficients, step)
    found = _step_from(system, step.pattern, step.v)
    is_far = step.wrong > system.size // 20  # too far for a descent that is not compiled
    if is_far and budget.limit is None:
        return _by_scipy(system, budget) or found
    return found


def _by_scipy(system: NormalSystem, budget: Budget) -> Iterate | None:
    """The step from the face that SciPy's `nnls` proposes."""
    if (x := proposers.scipy_coefficients(system.A.columns(), system.z)) is None:
        return None
    budget.method = "lawson-hanson"
    budget.spend()
    return _step_from(system, x > 0, x)


def _step_from(system: NormalSystem, face: Array, x: Array) -> Iterate:
    """If the face is too much for the normal equations, its coefficients x, as not yet solved."""
    try:
        return system.step(face)
    except SingularFace:
        unfinished = Iterate(face, x)
        unfinished.violations = 1
        return unfinished


def solve_precise(problem: IntegerProblem, pattern: Array, bits: int, budget: Budget) -> Solution:
    """From solves that are good to `bits` bits."""

    def solve(heavy: IntegerProblem, bits: int) -> Solution:
        system = DyadicSystem(heavy, bits)
        iterate = safeguarded(system, pattern, budget)
        return Solution(system.coefficients(iterate), iterate.retreat())

    return by_heavy_rows(problem, bits, solve)


def by_heavy_rows(
    problem: IntegerProblem, bits: int, solve: Callable[[IntegerProblem, int], Solution]
) -> Solution:
    """Meet equalities to `bits` bits with a solver that takes a precision, and knows none."""
    weight = bits // 2 + 32 if problem.equalities else 0
    heavy = problem.with_heavy_equalities(weight) if weight else problem
    solution = solve(heavy, bits + 2 * weight)
    if not weight:
        return solution
    gap = (problem.z - problem.A.times(solution.x)).part(slice(-problem.equalities, None))
    return solution._replace(multipliers=gap.shifted(2 * weight))


def exact_proposals(problem: IntegerProblem, pattern: Array, budget: Budget) -> Iterator[Solution]:
    """By exact steps alone. Without equalities there is one, which is the solution.

    With them, each comes from the optimal pattern for heavier rows than the last. Past some weight
    a pattern that is optimal stays so, and its limit is the solution.
    """
    system = ExactSystem(problem)
    if not problem.equalities:
        iterate = safeguarded(system, pattern, budget)
        yield Solution(system.coefficients(iterate), iterate.retreat())
        return
    for doublings in count(5):
        heavy = ExactSystem(problem.with_heavy_equalities(2**doublings))
        pattern = safeguarded(heavy, pattern, budget).pattern
        yield system.solution_on(pattern)
