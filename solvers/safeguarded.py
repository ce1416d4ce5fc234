"""`method="auto"`: Newton while it makes progress, then a method that must end."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem
from simcone.core.frozen import Array
from simcone.solvers import proposers, small
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.systems.base import FaceSystem, Iterate, SingularFace
from simcone.solvers.systems.exact import DyadicSystem, ExactSystem
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.normal import NormalSystem

# Steps in a row without a new low in the number of wrong signs, after which Newton has stalled.
PATIENCE = 4
_LARGE = 64  # generators, from which the choice of the first face matters
_SHORT = 1000  # rows, past which a pass over A costs more than a step on AᵀA
_INTERIOR = 400  # generators, from which an interior-point start beats compiled Lawson–Hanson


def newton_until_stall(system: FaceSystem, face: Array, budget: Budget) -> Iterate | None:
    """The iterate with the fewest wrong signs, or None if the first face is singular.

    That number can reach a new low at most m times, so there are at most PATIENCE·(m + 1) steps.
    """
    best, waited, previous = None, 0, math.inf
    while waited < PATIENCE:
        budget.spend()
        try:
            iterate = system.step(face)
        except SingularFace:
            break
        waited += 1
        budget.offer(system.coefficients, iterate)
        if best is None or iterate.violations < best.violations:
            best, waited = iterate, 0
            if best.violations == 0:
                break
        face = iterate.support() | iterate.entering
        if iterate.violations > max(0.6 * previous, 8):
            # On ill-conditioned cones the full step overshoots. Admitting only the better half
            # saves a third of the steps at cond(A) = 1e4, and converges at 1e5.
            columns = iterate.entering.nonzero()[0]
            ranked = (iterate.values[columns] * system.weights[columns]).argsort()
            face[columns[ranked[: len(columns) // 2]]] = False
        previous = iterate.violations
    return best


def safeguarded(system: FaceSystem, face: Array, budget: Budget) -> Iterate:
    """The optimal iterate. Finite, since both of its stages are."""
    best = newton_until_stall(system, face, budget)
    if best is not None and best.violations == 0:
        return best
    return lawson_hanson(system, face if best is None else best.support(), budget)


class Proposal(NamedTuple):
    """Scaled coefficients, of which only the face is of use unless they are `solved`."""

    x: Array
    solved: bool
    doubtful: bool = False  # a slack is within the noise, and may hide a gain


def solve_float(problem: ScaledProblem, face: Array, budget: Budget) -> Array:
    """The coefficients of the scaled problem, to working precision."""
    found = on_normal_equations(problem, face, budget)
    if found.solved and not found.doubtful:
        return found.x
    return lawson_hanson(QRSystem(problem), found.x > 0, budget).positive_part()


def on_normal_equations(problem: ScaledProblem, face: Array, budget: Budget) -> Proposal:
    n, m = problem.A.shape
    free = budget.limit is None  # the shortcuts do not count their steps one by one
    stalled = False
    if free and 0 < m <= small.LARGEST and m <= n <= _SHORT:
        x, stalled = small.small_newton(problem, face, budget)
        if x is not None:
            return Proposal(x, True)
    system = NormalSystem(problem)
    if is_tall := n > max(_SHORT, 4 * m):
        system.spent = m * m  # one pass over A for all of AᵀA costs less than one for each face
    elif free and m >= _LARGE and not face.any():
        if proposers.is_coherent(problem.A):
            face = proposers.small_face(problem.A, problem.z, system.c, budget)
        elif m <= 2 * n:
            system.spent = m * m  # from a cold start, the faces will touch most of AᵀA
    best = None if stalled else newton_until_stall(system, face, budget)
    if best is None or best.violations:
        if is_tall and m < _INTERIOR:
            best = lawson_hanson(system, face if best is None else best.support(), budget)
        elif free:
            best = _after_a_stall(system, budget) or best
    if best is None:
        return Proposal(face.astype(float), False)
    if best.violations == 0:
        best = system.polished(best)
    doubtful = ((best.values > -best.noise) > best.face).any()
    return Proposal(best.positive_part(), best.violations == 0, bool(doubtful))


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


def solve_precise(
    problem: IntegerProblem, face: Array, bits: int, budget: Budget
) -> RationalVector:
    """Coefficients from solves that are good to `bits` bits."""
    system = DyadicSystem(problem, bits)
    return system.coefficients(safeguarded(system, face, budget))


def solve_exact(problem: IntegerProblem, face: Array, budget: Budget) -> RationalVector:
    """Exact coefficients, by exact steps alone."""
    system = ExactSystem(problem)
    return system.coefficients(safeguarded(system, face, budget))
