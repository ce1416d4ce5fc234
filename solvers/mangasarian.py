"""Mangasarian's generalised Newton iteration for the absolute value equation Cx − |x| = b."""

from __future__ import annotations

import numpy as np

from simcone.core.ndarray import Array
from simcone.solvers.arithmetic import Arithmetic
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import SingularFace


def signs_of(x: Array) -> Array:
    signs: Array = (x > 0).astype(int) - (x < 0)
    return signs


def mangasarian(C: Array, b: Array, signs: Array, arithmetic: Arithmetic, budget: Budget) -> Array:
    """x ← (C − diag(sgn x))⁻¹b, until diag(sgn x) of the step before gives |x|."""
    budget.method, seen = "Mangasarian's iteration", set()
    while signs.tobytes() not in seen:
        seen.add(signs.tobytes())
        budget.spend()
        try:
            x = arithmetic.solve(C - np.diag(arithmetic.constant(signs)), b)
        except SingularFace:
            raise budget.failure(
                f"met a singular matrix at step {budget.steps}", "singular"
            ) from None
        budget.offer(arithmetic.export, x)
        wrong = abs(x[signs_of(x) != signs])
        if (wrong <= 16 * arithmetic.epsilon * max(abs(x), default=0)).all():
            return x
        signs = signs_of(x)
    raise budget.failure(f"entered a cycle at step {budget.steps}", "cycle")
