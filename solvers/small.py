"""The paper's loop with the least overhead, for cones so small that calls outweigh arithmetic."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.linalg.lapack import dgesv, dgetrs

from simcone.core.floats.problem import ScaledProblem
from simcone.core.frozen import Array, read_only
from simcone.solvers.budget import Budget

LARGEST = 24  # generators; beyond, a Cholesky factor of the face is cheaper than an LU of all


@cache
def _identity(m: int) -> Array:
    return read_only(np.eye(m))


def small_newton(problem: ScaledProblem, face: Array, budget: Budget) -> tuple[Array | None, bool]:
    """x⁺, or None if the run is not plain sailing; and whether that is because it stalled.

    On scaled generators, coefficients and slacks are comparable, and pivoting is even-handed.
    """
    m, unit, z = len(face), problem.A.columns(), problem.z
    B, c, identity = unit.T.dot(unit), z.dot(unit), _identity(m)
    x, seen, steps = c, [face.tobytes()], 1
    if b"\1" not in seen[0]:  # the step from the empty face is c
        face, steps = c > 0, 2
        seen[0] = face.tobytes()
    while True:
        lu, pivots, x, info = dgesv(np.where(face, B, identity), c)
        following = x > 0
        if info or (key := following.tobytes()) in seen[:-1] or len(seen) > 2 * m:
            budget.steps += steps + len(seen) - 1
            return None, True
        if key == seen[-1]:
            break
        face = following
        seen.append(key)
    positive = x * face
    change = dgetrs(lu, pivots, (z - unit.dot(positive)).dot(unit) - (x - positive))[0]
    # A correction that is small beside every entry shows a sound system, and changes no sign.
    if (
        not 1e6 * change.dot(change) ** 0.5 + 1e-11 * (problem.z_norm + positive.dot(face))
        < abs(x).min()
    ):
        return None, False
    budget.steps += steps + len(seen) - 1
    return positive + change * face, False
