"""`solve_lcp`: the same iteration, given the Gram matrix in place of the generators."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.equations import (
    EquationData,
    backward_certificate,
    certifiable,
    solution_certificate,
)
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, bound_text
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.input.arrays import as_matrix
from simcone.core.input.options import check_choice, check_digits, check_limit
from simcone.core.input.vectors import as_vector
from simcone.core.ndarray import Array, read_only
from simcone.engine.arithmetics.registry import ARITHMETICS, goal_of
from simcone.engine.equations.complementarity import LCPRun
from simcone.engine.equations.lcp_ladder import unique_solution_certificate
from simcone.solvers.budget import Budget


@dataclass(frozen=True, eq=False, repr=False)
class LCPSolution(Frozen, Displayable):
    """x ≥ 0 and w = Mx + q ≥ 0, with xᵀw = 0. Each bound is proved, or None.

    A solution lies within `error_bound` of x. `unique` is True if M is proved definite, and
    otherwise None. Then "verified" may give `backward_error` instead: x solves the problem for a q
    that is changed by at most that share of its norm.
    """

    _main = "x"

    x: Array
    w: Array
    arithmetic: str
    iterations: int
    error_bound: float | None
    backward_error: float | None = None
    unique: bool | None = True  # as in the pickles from before this field
    _problem: EquationData | None = None
    _solution: Array | None = None

    @allows_underflow
    def certificate(self) -> Certificate:
        """A certificate of what this result claims, for the stand-alone checker."""
        problem, x, bound = certifiable(self._problem, self.arithmetic), self.x, self.error_bound
        if bound is None:
            assert self.backward_error is not None
            return backward_certificate(problem, x, self.backward_error)
        if (solution := self._solution if bound else x) is None:
            return unique_solution_certificate(problem, x, bound)
        return solution_certificate("lcp", problem, x, bound, RationalVector.of(solution))

    def _summary(self) -> Summary:
        w_label = "w (not proved)" if self.arithmetic == "verified" else "w"
        facts = {"x": self.x, w_label: self.w, "iterations": self.iterations}
        if self.error_bound is None and self.backward_error is not None:
            change = bound_text(self.backward_error, 1)
            line = f"Proved: x solves the problem with q changed by at most {change}, relatively"
            facts["not proved"] = (
                "that a solution is near x, or unique: M is singular up to rounding"
            )
        else:
            answer = "the solution" if self.unique else "a solution"
            line = goal_of(self.arithmetic).headline(answer, self.error_bound)
        return Summary(line, facts)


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
    """Solve the LCP, or min ½xᵀMx + qᵀx over x ≥ 0, for a symmetric positive semidefinite M.

    With M = AᵀA and q = −Aᵀz this is nonnegative least squares. The arithmetics are those of
    `project`; "verified" gives `error_bound` ≤ 1e-12·‖x‖, unless x is subnormal. The bound covers x
    alone, and an entry of w past the range of doubles is inf. If M is singular, or is so up to
    rounding, "verified" gives `backward_error` instead. Raises NoSolutionError, with a witness.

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
    face = np.zeros(matrix.shape[0], dtype=bool)
    if start is not None:
        face = as_vector(start, "start", len(face), "M has {} rows").rationalized(20).values > 0
    run = LCPRun(matrix, vector, arithmetic, digits, budget)
    x, w, bound, change, solution = run.solve(face)
    unique = run.M.definite or None
    return LCPSolution(
        read_only(x),
        read_only(w),
        arithmetic,
        budget.steps,
        bound,
        change,
        unique,
        (matrix, vector),
        solution,
    )
