"""Lemke's method in revised form: it keeps A and a factorised basis, and neither AᵀA nor a tableau.

Ujvári published a storage-saving form of Lemke's method for cones. This is not a transcription of
it, but the textbook revised form, with the inverse of the basis as a product of pivots.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.ndarray import Array
from simcone.solvers.methods.lemke import complementary_pivoting, eliminate
from simcone.solvers.task import Task


class FactorisedBasis:
    def __init__(self, task: Task) -> None:
        self._task, self._right = task, -(task.z @ task.A)
        self.variables, self.values = list(range(task.size)), self._right
        self._pivots: list[tuple[int, Array]] = []
        self._fresh = 0  # pivots in the product just after it was last rebuilt

    def column(self, variable: int) -> Array:
        A, m, constant = self._task.A, self._task.size, self._task.arithmetic.constant
        if m <= variable < 2 * m:
            return self._solve(-(A[:, variable - m] @ A))
        return self._solve(constant(np.arange(m) == variable if variable < m else -np.ones(m)))

    def inverse_rows(self, rows: Array) -> Array:
        table = self._task.arithmetic.constant(rows[:, None] == np.arange(self._task.size))
        for row, column in reversed(self._pivots):
            table[:, row] += (table[:, row] - table @ column) / column[row]
        return table

    def pivot(self, row: int, variable: int, column: Array) -> None:
        self._pivots.append((row, column))
        self.variables[row], self.values = variable, eliminate(self.values, row, column)
        if len(self._pivots) > 2 * self._fresh + 16:
            self._refactorise()

    def _solve(self, vector: Array) -> Array:
        for row, column in self._pivots:
            vector = eliminate(vector, row, column)
        return vector

    def _refactorise(self) -> None:
        """Start again from the identity, and pivot in each basic variable that is not a w."""
        m = self._task.size
        wanted, free = self.variables, np.flatnonzero(~np.isin(np.arange(m), self.variables))
        self.variables, self._pivots = list(range(m)), []
        for variable in (v for v in wanted if v >= m):
            column = self.column(variable)
            row = int(free[np.argmax(abs(column[free]))])
            if column[row] == 0:
                raise self._task.budget.failure("met a singular basis", "breakdown")
            self._pivots.append((row, column))
            self.variables[row], free = variable, free[free != row]
        self.values, self._fresh = self._solve(self._right), len(self._pivots)


def solve(task: Task) -> Any:
    return complementary_pivoting(task, FactorisedBasis(task))
