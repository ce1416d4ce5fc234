"""Whether exact coefficients solve a problem, on a cone or a polyhedron."""

from __future__ import annotations

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution


def is_solution(problem: IntegerProblem, solution: Solution, point: RationalVector) -> bool:
    """x is feasible, and no slack points where its coefficient can move. `point` must be Ax.

    On a cone these are Moreau's conditions.
    """
    x, region = solution.x, problem.region
    if not region.hold_for(x):
        return False
    slack = problem.A.transposed_times(problem.residual(point, solution.multipliers))
    can_fall, can_rise = region.freedom(x)
    return not np.any(can_rise & slack.support() | can_fall & (-slack).support())
