"""From coefficients that meet a polyhedron's constraints to rounding, ones that do so exactly."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from simcone.core.box import free_in
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.frozen import Array

_ATTEMPTS = 4


def feasible_near(
    problem: ScaledProblem, x: RationalVector, pattern: Array
) -> RationalVector | None:
    """x, in the caller's units, put on its pattern and corrected on a few free variables.

    The result meets every constraint exactly. None if no such correction is found.
    """
    constraints, movable = problem.constraints, free_in(pattern).copy()
    if constraints is None:
        return x.positive_part()
    x = constraints.clipped(constraints.pinned(x, pattern))
    for _ in range(_ATTEMPTS):
        gap = constraints.gap(x)
        if not gap.numerators.any():
            return x
        if not movable.any():
            return None
        moved = x + constraints.closing_step(gap, _pivots(problem, x, movable))
        x = constraints.clipped(moved)
        movable &= (x - moved).numerators == 0
    return None


def _pivots(problem: ScaledProblem, x: RationalVector, movable: Array) -> Array:
    """A column for each equality: far from dependent, and with room to move."""
    box, columns = problem.box, np.flatnonzero(movable)
    assert box is not None
    values = np.clip(problem.as_scaled(x, Unit.COEFFICIENT).floats(), -1e300, 1e300)
    above = np.where(box.has_lower, values - box.lower, 1.0)
    below = np.where(box.has_upper, box.upper - values, 1.0)
    room = np.clip(np.minimum(above, below), 1e-9, 1.0)
    weighted = problem.equality_rows[:, columns] * room[columns]
    order = scipy.linalg.qr(weighted, mode="r", pivoting=True, check_finite=False)[-1]
    pivots: Array = columns[order[: problem.equalities]]
    return pivots
