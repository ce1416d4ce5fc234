"""`method="auto"`: Newton while it makes progress, then a method that must end."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array
from simcone.solvers import proposers
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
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
_INTERIOR = 400  # generators, from which an interior-point start beats compiled Lawson–Hanson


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
    """The optimal iterate. Finite, since both of its stages are."""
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
        if is_tall and m < _INTERIOR:
            best = lawson_hanson(system, pattern if best is None else best.retreat(), budget)
        elif shortcuts:
            best = _after_a_stall(system, budget) or best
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


def _after_a_stall(system: NormalSystem, budget: Budget) -> Iterate | None:
    """Newton again, from a face that another method proposes."""
    A, z = system.A, system.z
    if _INTERIOR <= system.size <= 2 * len(z):
        with np.errstate(all="ignore"):
            face = proposers.interior_face(A, system.c, budget)
        best = None if face is None else newton_until_stall(system, face, budget)
        if best is not None and best.violations <= system.size // 20:
            return best
    if (x := proposers.scipy_coefficients(A.columns(), z)) is None:
        return None
    budget.method = "lawson-hanson"
    budget.spend()
    try:
        return system.step(x > 0)
    except SingularFace:
        unfinished = Iterate(x > 0, x)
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
