"""Lemke's complementary pivoting, on a tableau, with lexicographic ties.

The coefficients solve the LCP w = AᵀAx − Aᵀz ≥ 0, x ≥ 0, wᵀx = 0. With the artificial variable t,
the system is w − AᵀAx − t·e = −Aᵀz. Variable i is wᵢ, variable m + i is xᵢ, and variable 2m is t.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from simcone.core.ndarray import Array
from simcone.solvers.task import Task


class Basis(Protocol):
    variables: list[int]  # the basic variable of each row
    values: Array

    def column(self, variable: int) -> Array:
        """The variable's column, in terms of the basis."""

    def inverse_rows(self, rows: Array) -> Array:
        """Those rows of the inverse of the basis matrix."""

    def pivot(self, row: int, variable: int, column: Array) -> None: ...


def complementary_pivoting(task: Task, basis: Basis) -> Any:
    """Bring in t, and then always the complement of what has just left, until t leaves."""
    m, tolerance = task.size, 1000 * task.arithmetic.epsilon
    noise = tolerance * max(abs(basis.values), default=0)
    entering = artificial = 2 * m
    solved = bool((basis.values >= -noise).all())
    while not solved:
        task.budget.spend()
        column = basis.column(entering)
        row = _leaving_row(basis, -column if entering == artificial else column, tolerance, noise)
        if row is None:
            raise task.budget.failure("ended on a ray, through rounding", "breakdown")
        leaving = basis.variables[row]
        basis.pivot(row, entering, column)
        task.budget.offer(
            lambda state: _coefficients(task, *state), (basis.variables[:], basis.values)
        )
        entering = leaving + m if leaving < m else leaving - m
        solved = leaving == artificial or basis.values[basis.variables.index(artificial)] <= noise
    return _coefficients(task, basis.variables, basis.values)


def _leaving_row(basis: Basis, column: Array, tolerance: Any, noise: Any) -> int | None:
    """The lexicographically least row of (values, inverse basis) / column. No basis can return."""
    rows = np.flatnonzero(column > tolerance * max(abs(column)))
    if not rows.size:
        return None
    ratios = basis.values[rows] / column[rows]
    rows = rows[(ratios - min(ratios)) * column[rows] <= noise]
    if len(rows) > 1:
        table = basis.inverse_rows(rows) / column[rows, None]
        margin = tolerance * max(abs(table).flat)
        for j in range(len(column)):
            least = table[:, j] <= min(table[:, j]) + margin
            rows, table = rows[least], table[least]
    return int(rows[0])


def _coefficients(task: Task, variables: list[int], values: Array) -> Any:
    x, m = task.zeros(), task.size
    for variable, value in zip(variables, values):
        if m <= variable < 2 * m:
            x[variable - m] = value
    return task.coefficients(x)


def eliminate(array: Array, row: int, column: Array) -> Array:
    """Apply the row operations that turn `column` into unit vector `row`."""
    scaled = array[row] / column[row]
    result: Array = array - np.multiply.outer(column, scaled)
    result[row] = scaled
    return result


class Tableau:
    def __init__(self, task: Task) -> None:
        m, constant = task.size, task.arithmetic.constant
        self.variables, self.values = list(range(m)), -(task.z @ task.A)
        self._table = np.hstack(
            [constant(np.eye(m)), -(task.A.T @ task.A), constant(-np.ones((m, 1)))]
        )

    def column(self, variable: int) -> Array:
        return self._table[:, variable]

    def inverse_rows(self, rows: Array) -> Array:
        return self._table[rows, : len(self.variables)]

    def pivot(self, row: int, variable: int, column: Array) -> None:
        self._table = eliminate(self._table, row, column)
        self.values = eliminate(self.values, row, column)
        self.variables[row] = variable


def solve(task: Task) -> Any:
    return complementary_pivoting(task, Tableau(task))
