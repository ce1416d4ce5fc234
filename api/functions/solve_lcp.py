"""`solve_lcp`: the same iteration, given the Gram matrix in place of the generators."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.certificates.complementarity import LCPEnclosure, enclose_lcp
from simcone.certificates.enclosure import nearest_doubles
from simcone.core.definite import PositiveDefinite
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import ConvergenceError, SimconeError
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, Frozen, read_only
from simcone.core.input.arrays import as_matrix
from simcone.core.input.options import check_choice, check_digits, check_limit
from simcone.core.input.vectors import as_vector
from simcone.engine.answer import ARITHMETICS, exported, finite, half_gaps, verdict
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import safeguarded
from simcone.solvers.systems.base import FaceSystem
from simcone.solvers.systems.gram import FloatGramSystem, GramSystem


@dataclass(frozen=True, eq=False, repr=False)
class LCPSolution(Frozen, Displayable):
    """x ≥ 0 and w = Mx + q ≥ 0, with xᵀw = 0. `error_bound` is proved for ‖x − x*‖₂, or None."""

    _main = "x"

    x: Array
    w: Array
    arithmetic: str
    iterations: int
    error_bound: float | None

    def _summary(self) -> Summary:
        facts = {"x": self.x, "w": self.w, "iterations": self.iterations}
        return Summary(verdict("solution", self.arithmetic, self.error_bound), facts)


@allows_underflow
def solve_lcp(
    M: Any,
    q: Any,
    *,
    arithmetic: str = "auto",
    digits: int = 50,
    start: Any = None,
    max_iterations: int | None = None,
) -> LCPSolution:
    """Solve the LCP, or min ½xᵀMx + qᵀx over x ≥ 0, for a symmetric positive definite M.

    With M = AᵀA and q = −Aᵀz this is nonnegative least squares. The arithmetics are those of
    `project`; "verified" gives `error_bound` ≤ 1e-12·‖x‖, unless x is subnormal. The bound covers x
    alone, and an entry of w past the range of doubles is inf.

    >>> [str(v) for v in solve_lcp([[2, 1], [1, 2]], [-1, 3]).x]
    ['1/2', '0']
    """
    check_choice("arithmetic", arithmetic, ARITHMETICS)
    digits, budget = check_digits(digits), Budget(check_limit(max_iterations))
    matrix = as_matrix(M, "M")
    vector = as_vector(q, "q", matrix.shape[0], "M has {} rows", matrix.labels.rows)
    if arithmetic == "auto":
        arithmetic = "verified" if matrix.has_floats or vector.has_floats else "exact"
    if arithmetic in ("float", "mp"):
        matrix, vector = matrix.rationalized(2 * digits + 20), vector.rationalized(2 * digits + 20)
    for numbers in (matrix, vector):
        numbers.require_rational(offer_arithmetic=True)
    definite, offset = PositiveDefinite(matrix), RationalVector.given(vector)
    face = np.zeros(len(offset), dtype=bool)
    if start is not None:
        face = as_vector(start, "start", len(face), "M has {} rows").rationalized(20).values > 0
    precisions = {"float": [], "mp": [2 * digits_to_bits(digits) + 64], "exact": [None]}
    proposals = _proposals(
        definite, -offset, face, precisions.get(arithmetic, [128, 1400, None]), budget
    )
    try:
        x, w, bound = _finish(definite, offset, proposals, arithmetic, digits)
    except ConvergenceError as error:
        offers = budget.offered()
        if best := min(
            offers, key=lambda x: x.dot(definite.times(x) + offset + offset), default=None
        ):
            error.best = exported(best, arithmetic, digits)
        raise
    return LCPSolution(read_only(x), read_only(w), arithmetic, budget.steps, bound)


def _proposals(
    M: PositiveDefinite, c: RationalVector, face: Array, precisions: Any, budget: Budget
) -> Iterator[RationalVector]:
    """From floats, and then at each precision; None is exact."""
    systems: list[FaceSystem] = [FloatGramSystem(M, c)]
    for system in systems + [GramSystem(M, c, bits) for bits in precisions]:
        iterate = safeguarded(system, face, budget)
        face = iterate.support()
        yield system.coefficients(iterate)


def _finish(
    M: PositiveDefinite,
    q: RationalVector,
    proposals: Iterator[RationalVector],
    arithmetic: str,
    digits: int,
) -> tuple[Array, Array, float | None]:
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
