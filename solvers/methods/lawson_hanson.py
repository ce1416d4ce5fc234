"""Lawson and Hanson's active-set method for nonnegative least squares."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE, free_in
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import FaceSystem, Iterate, SingularFace
from simcone.solvers.task import Task


def lawson_hanson(system: FaceSystem, pattern: Array, budget: Budget) -> Iterate:
    """Descend from `pattern` to the projection, for generators of any rank.

    Each round frees a variable whose slack shows a gain, and which is so independent of the face.
    It ends on a face with feasible least-squares coefficients and a strictly smaller distance to z.
    So no pattern returns, and the method is finite. With rounding, a round can fail to descend; its
    variable is then passed over, which keeps the method finite in every arithmetic.
    """
    budget.method = "lawson-hanson"
    current = feasible_start(system, pattern, budget)
    weights = system.weights
    seen = {current.pattern.tobytes()}
    candidates = current.entering.copy()
    while candidates.any():
        budget.offer(system.coefficients, current)
        columns = np.flatnonzero(candidates)
        column = columns[np.argmax(abs(current.values[columns]) * weights[columns])]
        following = _descend(system, current, column, budget)
        if following is None or following.pattern.tobytes() in seen:
            candidates[column] = False
        else:
            current, candidates = following, following.entering.copy()
            seen.add(current.pattern.tobytes())
    return current


def feasible_start(system: FaceSystem, pattern: Array, budget: Budget) -> Iterate:
    """Shrink the face until all its coefficients are strictly within their bounds."""
    while True:
        budget.spend()
        try:
            iterate = system.step(pattern)
        except SingularFace:
            face = free_in(pattern)
            dropped = face & ~system.independent(face)
            if not dropped.any():  # no column is to blame, so start from the empty face
                dropped = face
            pattern = pattern * ~dropped
            continue
        if iterate.violations == 0 or (iterate.support() == iterate.face).all():
            return iterate
        pattern = iterate.retreat()


def _descend(system: FaceSystem, start: Iterate, column: int, budget: Budget) -> Iterate | None:
    """Free a variable, and move towards each least-squares solution as far as the bounds allow."""
    pattern = start.pattern.copy()
    pattern[column] = FREE
    x = None
    while True:
        budget.spend()
        try:
            target = system.step(pattern)
        except SingularFace:
            return None
        blocking = np.flatnonzero(target.face & ~target.support())
        if blocking.size == 0:
            return target
        if x is None:
            x = start.position() * start.scale
        y, limits = target.position() * target.scale, target.clipped()[blocking] * target.scale
        if (limits == x[blocking]).any():  # only rounding sends the new variable backwards
            return None
        lengths = (x[blocking] - limits) / (x[blocking] - y[blocking])
        first = np.argmin(lengths)
        x = x + lengths[first] * (y - x)
        x[blocking[first]] = limits[first]
        pattern = target.held_at(x)


def solve(task: Task) -> Any:
    system = task.system(updating=True)
    return system.coefficients(lawson_hanson(system, task.face, task.budget))
