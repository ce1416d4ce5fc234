"""Whether exact coefficients solve a problem, on a cone or a polyhedron."""

from __future__ import annotations

import numpy as np

from simcone.core.constraints import freedom
from simcone.core.exact.integer import IntegerProblem, Solution
from simcone.core.exact.rational import RationalVector


def is_solution(problem: IntegerProblem, solution: Solution, point: RationalVector) -> bool:
    """x is feasible, and no slack points where its coefficient can move. `point` must be Ax.

    On a cone these are Moreau's conditions.
    """
    x, constraints = solution.x, problem.constraints
    if not (constraints.hold_for(x) if constraints else (x.numerators >= 0).all()):
        return False
    slack = problem.A.transposed_times(problem.residual(point, solution.multipliers))
    can_fall, can_rise = freedom(constraints, x)
    return not np.any(can_rise & slack.support() | can_fall & (-slack).support())
