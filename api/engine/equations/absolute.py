"""Solving the absolute value equation in one arithmetic after another."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.certificates.bounds.absolute import distance_to_solution, residual
from simcone.core.errors import ConvergenceError, SimconeError
from simcone.core.exact.integer import IntegerMatrix, check_exact_solve
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.ndarray import Array
from simcone.engine.answer import finite, half_gaps
from simcone.solvers.arithmetic import Arithmetic, Exact, Float
from simcone.solvers.budget import Budget
from simcone.solvers.mangasarian import mangasarian
from simcone.solvers.methods.newton import DEFAULT_LIMIT


class AVERun:
    """`solution` is the exact one, once the exact iteration has found it."""

    solution: Array | None = None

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
        self.solution = x.fractions()
        if arithmetic == "exact":
            return self.solution, 0.0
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
