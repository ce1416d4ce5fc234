"""Ever more precise proposals for an LCP, until one gives an answer or a certificate."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from simcone.certificates.bounds.complementarity import (
    LCPEnclosure,
    enclose_lcp,
)
from simcone.certificates.bounds.enclosure import nearest_doubles
from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.equations import (
    EquationData,
    definite_certificate,
    solution_certificate,
)
from simcone.core.definite import Semidefinite, Symmetric
from simcone.core.errors import (
    SimconeError,
)
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.ndarray import Array
from simcone.engine.answer import finite, half_gaps
from simcone.engine.arithmetics.registry import exported
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import safeguarded
from simcone.solvers.systems.base import FaceSystem
from simcone.solvers.systems.gram import FloatGramSystem, GramSystem


def lcp_proposals(
    M: Symmetric, c: RationalVector, face: Array, precisions: Any, budget: Budget
) -> Iterator[RationalVector]:
    """From floats, and then at each precision; None is exact."""
    systems: list[FaceSystem] = [FloatGramSystem(M, c)]
    for system in systems + [GramSystem(M, c, bits) for bits in precisions]:
        iterate = safeguarded(system, face, budget)
        face = iterate.support()
        yield system.coefficients(iterate)


def first_good_answer(
    M: Semidefinite,
    q: RationalVector,
    proposals: Iterator[RationalVector],
    arithmetic: str,
    digits: int,
) -> tuple[Array, Array, float | None]:
    """x, w and a bound on the error of x. "float" and "mp" take the last proposal, unproved."""
    if arithmetic in ("float", "mp"):
        x = list(proposals)[-1]
        w = (M.times(x) + q).masked(~x.support()).positive_part()
        return exported(x, arithmetic, digits), exported(w, arithmetic, digits), None
    for x in proposals:
        if (found := enclose_lcp(M, q, x)) and (answer := _if_enough(found, arithmetic)):
            return answer
    raise SimconeError("a defect in simcone: its exact answer is not complementary")


def _if_enough(found: LCPEnclosure, arithmetic: str) -> tuple[Array, Array, float] | None:
    radius = found.x_radii.norm_bounds()[1]
    if arithmetic == "exact":
        settled = not radius and not found.w_radii.numerators.any()
        return (found.x.fractions(), found.w.fractions(), 0.0) if settled else None
    if arithmetic == "rounded":
        x, w = nearest_doubles(found.x, found.x_radii), nearest_doubles(found.w, found.w_radii)
        return None if x is None or w is None else (x, w, half_gaps(finite(x, "solution")))
    if radius * 2 * 10**12 > found.x.norm_bounds()[0]:
        return None
    x = finite(found.x.floats(), "solution")
    bound = radius + (RationalVector.of(x) - found.x).norm_bounds()[1]
    return x, found.w.positive_part().floats(), round_up(bound)


def unique_solution_certificate(problem: EquationData, x: Array, bound: float) -> Certificate:
    """That x is within `bound` of the solution, for a definite M."""
    M, c = Symmetric(problem[0]), -RationalVector.given(problem[1])
    for near in lcp_proposals(M, c, x > 0, [256, None], Budget()):
        if found := definite_certificate(M, problem[1], x, bound, near):
            return found
    return solution_certificate("lcp", problem, x, bound, near)
