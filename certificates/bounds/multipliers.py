"""How far a slack can be from the true one, where equalities add multipliers to it."""

from __future__ import annotations

import math

from simcone.core.floats.blas import gram
from simcone.core.floats.rounding import up
from simcone.core.floats.singular import factorize, smallest_singular_value
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array


def leverage(problem: ScaledProblem, inside: Array) -> float:
    """No slack is further from its value at the solution than this many radii; inf declines.

    The k variables in the mask must be off their bounds there, so their slacks vanish, and now have
    a norm of at most one radius. With τ ≤ σ_min of their rows Ēᵀ, the multipliers are then within
    (1 + √k)/τ radii.
    """
    if not problem.equalities:
        return 1.0
    rows = problem.equality_rows[:, inside].T
    tau = smallest_singular_value(rows, G := gram(rows), factorize(rows, G))
    return float(up(1 + (1 + math.sqrt(len(rows))) / tau)) if tau else math.inf
