"""What holds of the Newton sequence on every simplicial cone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_mat

from simcone.core.display.summary import bound_text
from simcone.core.exact.rational import sqrt_bounds
from simcone.core.exact.spectrum import eigenvalue_bounds
from simcone.theory.finding import HOLDS, Finding, exported, failure
from simcone.theory.study import Pattern, Study, pattern_of, positive_part, squared


def principal_minor(study: Study, pattern: Pattern) -> Any:
    face = [i for i, used in enumerate(pattern) if used]
    return fmpq_mat([[study.B[i, j] for j in face] for i in face]).det() if face else fmpq(1)


def nonsingularity(
    study: Study, *, determinant: Callable[[Study, Pattern], Any] = principal_minor
) -> Finding:
    """(AᵀA − I)G + I is nonsingular: its determinant is a principal minor of AᵀA, so positive."""
    name, scope = "nonsingularity", study.pattern_scope
    for pattern in study.patterns:
        found = study.jacobian(pattern).det()
        if not 0 < found == determinant(study, pattern):
            return failure(name, scope, "a wrong determinant", pattern=pattern, determinant=found)
    return Finding(name, HOLDS, scope)


def finite_termination(
    study: Study, *, stops: Callable[[Pattern, Pattern], bool] = tuple.__eq__
) -> Finding:
    """If sgn xₖ₊₁⁺ = sgn xₖ⁺, then xₖ₊₁ solves the equation and P_K(z) = Axₖ₊₁⁺."""
    name = "finite-termination"
    for point, pattern in study.cases():
        x = point.step(pattern)
        if stops(pattern, pattern_of(x)) and (
            squared(point.residual(x)) != 0 or study.A * positive_part(x) != point.projection
        ):
            detail = "it stops away from the solution"
            return failure(name, study.scope, detail, z=point.z, pattern=pattern, x=x)
    detail = "when a pattern repeats at once"
    if study.cycles:
        detail += "; some runs cycle instead"
    return Finding(name, HOLDS, study.scope, detail)


def boundedness(
    study: Study, *, factor: Callable[[Any, Any], Any] = lambda least, most: 1 / least + most
) -> Finding:
    """From any start, every later iterate is one of 2ᵐ, and ‖xₖ‖² ≤ (‖A⁻¹‖² + ‖A‖²)·‖z‖².

    On the face, x is a least-squares solution, no longer than ‖A⁻¹‖‖z‖. Off it, x is Aᵀ times a
    residual, no longer than ‖A‖‖z‖. `factor` gets the ends of the spectrum of AᵀA.
    """
    name, constant, largest = "boundedness", factor(*eigenvalue_bounds(study.B)), fmpq(0)
    for point, pattern in study.cases():
        start = fmpq_mat([[(2 * used - 1) * 10**9 * (i + 1)] for i, used in enumerate(pattern)])
        x = start - study.jacobian(pattern).solve(point.residual(start))
        if x != point.step(pattern) or squared(x) > constant * study.squared_length(point.z):
            return failure(name, study.scope, "past the bound", z=point.z, x0=start, x=x)
        largest = max(largest, squared(x))
    if not study.exhaustive:
        largest = constant * max(study.squared_length(point.z) for point in study.points)
    bound = bound_text(sqrt_bounds(exported(largest))[1], 1)
    return Finding(name, HOLDS, study.scope, f"|x_k| <= {bound} for k >= 1")


def accumulation_point(study: Study, *, lag: int = 1) -> Finding:
    """Each accumulation point x̄ has an x̂ with ((AᵀA − I) diag(sgn x̂⁺) + I) x̄ = Aᵀz.

    The sequence ends in a loop, whose members are its accumulation points. x̂ is the member that
    comes `lag` steps before x̄.
    """
    name, cycles = "accumulation-point", 0
    for point in study.points:
        runs = map(point.orbit, study.patterns)
        loops = {min(loop): loop for loop in (run[run.index(run[-1]) : -1] for run in runs)}
        for loop in loops.values():
            members = [point.step(pattern) for pattern in loop]
            for k, x in enumerate(members):
                if study.jacobian(pattern_of(members[(k - lag) % len(loop)])) * x != point.c:
                    return failure(name, study.scope, "the formula fails", z=point.z, x=x)
            cycles += len(loop) > 1
    return Finding(name, HOLDS, study.scope, f"also on {cycles} cycle(s)" if cycles else "")
