"""`solve_ave`: the absolute value equation, which is the model for the paper's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.equations import EquationData, certifiable, solution_certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.input.arrays import as_matrix
from simcone.core.input.options import check_choice, check_digits, check_limit
from simcone.core.input.vectors import as_vector
from simcone.core.ndarray import Array, read_only
from simcone.engine.arithmetics.registry import ARITHMETICS, exported, goal_of
from simcone.engine.equations.absolute import AVERun
from simcone.solvers.arithmetic import GUARD_BITS, Float, Multiprecision
from simcone.solvers.mangasarian import signs_of


@dataclass(frozen=True, eq=False, repr=False)
class AVESolution(Frozen, Displayable):
    """Cx − |x| = b. A solution is proved to lie within `error_bound` of x, unless that is None."""

    _main = "x"

    x: Array
    arithmetic: str
    iterations: int
    error_bound: float | None
    _problem: EquationData | None = None
    _solution: Array | None = None

    def certificate(self) -> Certificate:
        """A certificate of what this result claims. Its witness is an exact solution."""
        problem, bound = certifiable(self._problem, self.arithmetic), self.error_bound
        assert bound is not None
        if (solution := self._solution if bound else self.x) is None:
            # The bound proves that the solution has the signs of x, so one exact step finds it.
            solution = AVERun(*problem, signs_of(self.x), None).proved("exact")[0]
        return solution_certificate("ave", problem, self.x, bound, RationalVector.of(solution))

    def _summary(self) -> Summary:
        facts = {"x": self.x, "iterations": self.iterations}
        return Summary(goal_of(self.arithmetic).headline("a solution", self.error_bound), facts)


@allows_underflow
def solve_ave(
    C: Any,
    b: Any,
    x0: Any = None,
    *,
    arithmetic: str = "auto",
    digits: int = 50,
    max_iterations: int | None = None,
) -> AVESolution:
    """Run Mangasarian's iteration for Cx − |x| = b, from x0 (default 0).

    The equation can have no solution, or many. A failure raises ConvergenceError with the status
    "cycle", "singular" or "iteration_limit", and the last iterate as `best`.

    >>> [str(v) for v in solve_ave([[4, 1], [0, 3]], [1, -4]).x]
    ['2/3', '-1']
    """
    check_choice("arithmetic", arithmetic, ARITHMETICS)
    digits, limit = check_digits(digits), check_limit(max_iterations)
    matrix = as_matrix(C, "C")
    if (n := matrix.shape[0]) != matrix.shape[1]:
        raise InputError(f"C must be square, but its shape is {matrix.shape}")
    vector = as_vector(b, "b", n, "C has {} rows", matrix.labels.rows)
    start = as_vector(np.zeros(n) if x0 is None else x0, "x0", n, "C has {} rows")
    if arithmetic == "auto":
        arithmetic = "verified" if matrix.has_floats or vector.has_floats else "exact"
    run = AVERun(matrix, vector, signs_of(start.rationalized(20).values), limit)
    try:
        if arithmetic == "float":
            x, bound = run.iterate(Float()), None
        elif arithmetic == "mp":
            precise = run.iterate(Multiprecision(digits_to_bits(digits) + GUARD_BITS))
            x, bound = exported(precise, arithmetic, digits), None
        else:
            x, bound = run.proved(arithmetic)
    except ConvergenceError as error:
        for last in run.budget.offered()[-1:]:
            error.best = (
                last if isinstance(last, np.ndarray) else exported(last, arithmetic, digits)
            )
        raise
    return AVESolution(
        read_only(x), arithmetic, run.budget.steps, bound, (matrix, vector), run.solution
    )
