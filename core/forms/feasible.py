"""From coefficients that meet the constraints to rounding, ones that do so exactly."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from simcone.core.exact.rational import RationalVector
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in

_ATTEMPTS = 4


def feasible_near(
    problem: ScaledProblem, x: RationalVector, pattern: Array, relative: bool = False
) -> RationalVector | None:
    """x, in the caller's units, put on its pattern and corrected on a few free variables.

    The result meets every constraint exactly. None if no such correction is found. With `relative`,
    it prefers variables that are large beside their correction.
    """
    region, movable = problem.region, free_in(pattern).copy()
    x = region.clipped(region.pinned(x, pattern))
    for _ in range(_ATTEMPTS):
        gap = region.gap(x)
        if not gap.numerators.any():
            return x
        if not movable.any():
            return None
        moved = x + region.closing_step(gap, _pivots(problem, x, movable, relative))
        x = region.clipped(moved)
        movable &= (x - moved).numerators == 0
    return None


def room_of(problem: ScaledProblem, x: RationalVector, relative: bool = False) -> Array:
    """A weight in [0, 1] for how far each scaled entry is from its bounds, and if asked from 0."""
    box = problem.box
    assert box is not None
    values = np.clip(problem.as_scaled(x, Unit.COEFFICIENT).floats(), -1e300, 1e300)
    above = np.where(box.has_lower, values - box.lower, 1.0)
    below = np.where(box.has_upper, box.upper - values, 1.0)
    room: Array = np.clip(np.minimum(above, below), 1e-9, 1.0)
    return room * np.clip(np.abs(values), 1e-100, 1.0) if relative else room


def _pivots(problem: ScaledProblem, x: RationalVector, movable: Array, relative: bool) -> Array:
    """A column for each equality: far from dependent, and with room to move."""
    columns = np.flatnonzero(movable)
    weighted = problem.equality_rows[:, columns] * room_of(problem, x, relative)[columns]
    order = scipy.linalg.qr(weighted, mode="r", pivoting=True, check_finite=False)[-1]
    pivots: Array = columns[order[: problem.equalities]]
    return pivots
