"""`solve_ave`: the absolute value equation, which is the model for the paper's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.certificates.absolute import distance_to_solution, residual
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import ConvergenceError, InputError, SimconeError
from simcone.core.exact.integer import IntegerMatrix, check_exact_solve
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, Frozen, read_only
from simcone.core.input.arrays import Numbers, as_matrix
from simcone.core.input.options import check_choice, check_digits, check_limit
from simcone.core.input.vectors import as_vector
from simcone.engine.answer import ARITHMETICS, exported, finite, half_gaps, verdict
from simcone.solvers.arithmetic import GUARD_BITS, Arithmetic, Exact, Float, Multiprecision
from simcone.solvers.budget import Budget
from simcone.solvers.mangasarian import mangasarian, signs_of
from simcone.solvers.methods.newton import DEFAULT_LIMIT


@dataclass(frozen=True, eq=False, repr=False)
class AVESolution(Frozen, Displayable):
    """Cx − |x| = b. A solution is proved to lie within `error_bound` of x, unless that is None."""

    _main = "x"

    x: Array
    arithmetic: str
    iterations: int
    error_bound: float | None

    def _summary(self) -> Summary:
        facts = {"x": self.x, "iterations": self.iterations}
        return Summary(verdict("solution", self.arithmetic, self.error_bound, unique=False), facts)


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
    run = _Run(matrix, vector, signs_of(start.rationalized(20).values), limit)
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
    return AVESolution(read_only(x), arithmetic, run.budget.steps, bound)


class _Run:
    def __init__(self, C: Numbers, b: Numbers, signs: Array, limit: int | None) -> None:
        self._C, self._b, self._signs = C, b, signs
        self.budget = Budget(DEFAULT_LIMIT if limit is None else limit)

    def iterate(self, arithmetic: Arithmetic) -> Any:
        self.budget = Budget(self.budget.limit)
        with arithmetic.context():
            C, b = arithmetic.array(self._C), arithmetic.array(self._b)
            return arithmetic.export(mangasarian(C, b, self._signs, arithmetic, self.budget))

    def proved(self, arithmetic: str) -> tuple[Array, float]:
        C, b = IntegerMatrix(self._C), RationalVector.given(self._b)
        if arithmetic == "verified" and (found := self._from_floats(C, b)):
            return found
        check_exact_solve(len(b), int(np.sum(C.bits + 8)))
        x = self.iterate(Exact())
        if residual(C, b, x).numerators.any():
            raise SimconeError("a defect in simcone: its exact answer does not solve the equation")
        if arithmetic == "exact":
            return x.fractions(), 0.0
        return (doubles := finite(x.floats(), "solution")), half_gaps(doubles)

    def _from_floats(self, C: IntegerMatrix, b: RationalVector) -> tuple[Array, float] | None:
        """Only the exact iteration may report a failure."""
        try:
            x = self.iterate(Float())
        except ConvergenceError:
            return None
        exact = RationalVector.of(x)
        radius = distance_to_solution(Float().array(self._C), x, residual(C, b, exact))
        if radius is None or radius * 10**12 > exact.norm_bounds()[0]:
            return None
        return x, round_up(radius)
