"""Whether exact coefficients solve a problem, on a cone or a polyhedron."""

from __future__ import annotations

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.regions.region import freedom, is_feasible


def is_solution(problem: IntegerProblem, solution: Solution, point: RationalVector) -> bool:
    """x is feasible, and no slack points where its coefficient can move. `point` must be Ax.

    On a cone these are Moreau's conditions.
    """
    x, constraints = solution.x, problem.constraints
    if not is_feasible(constraints, x):
        return False
    slack = problem.A.transposed_times(problem.residual(point, solution.multipliers))
    can_fall, can_rise = freedom(constraints, x)
    return not np.any(can_rise & slack.support() | can_fall & (-slack).support())
