"""The named methods, and what each needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.solvers.arithmetic import Arithmetic
from simcone.solvers.budget import Budget
from simcone.solvers.methods import (
    damped_newton,
    dykstra,
    ekart_nemeth,
    lawson_hanson,
    lemke,
    newton,
    picard,
    revised_lemke,
)
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.task import Task


class NotApplicable(InputError):
    """The method is not defined for this cone."""


class Method(NamedTuple):
    solve: Callable[[Task], Any]
    limit: int | None  # of steps, unless the caller gives one
    needs: str = ""  # "independent" generators, or a "simplicial" cone
    iterative: bool = False  # it only converges, so it has no exact form
    warm: bool = True  # it can start from a given face


NAMED = {
    "newton": Method(newton.solve, newton.DEFAULT_LIMIT, "independent"),
    damped_newton.NAME: Method(damped_newton.solve, 100_000),
    "lemke": Method(lemke.solve, 100_000, warm=False),
    "revised-lemke": Method(revised_lemke.solve, 100_000, warm=False),
    "dykstra": Method(dykstra.solve, 20_000, iterative=True, warm=False),
    "ekart-nemeth": Method(ekart_nemeth.solve, newton.DEFAULT_LIMIT, "simplicial"),
    "picard": Method(picard.solve, 20_000, "independent", iterative=True, warm=False),
    "lawson-hanson": Method(lawson_hanson.solve, None),
}
METHODS = ("auto", *NAMED)


def run_method(
    name: str, problem: Problem, arithmetic: Arithmetic, start: Array | None, budget: Budget
) -> Any:
    """Coefficients from this method alone: doubles, or a `RationalVector`."""
    method, A = NAMED[name], problem.A
    n, m = A.shape
    if method.needs and not (A.is_independent and (n == m or method.needs == "independent")):
        need = "independent generators" if method.needs == "independent" else "a simplicial cone"
        found = f"is {n} x {m}" if A.is_independent else "has dependent columns"
        raise NotApplicable(f"the method {name} needs {need}, but A {found}")
    if start is not None and not method.warm:
        raise InputError(f"the method {name} cannot take a start")
    budget.method = name
    if budget.limit is None and method.limit:
        budget.limit = method.limit * (max(arithmetic.bits // 53, 1) if method.iterative else 1)
    if n == 0 or m == 0:
        return arithmetic.export(arithmetic.constant(np.zeros(m)))
    try:
        with arithmetic.context():
            x = method.solve(Task(problem, arithmetic, start, budget))
    except SingularFace:
        raise budget.failure("met a system that rounding made singular", "breakdown") from None
    if arithmetic.epsilon and not _is_plausible(problem.scaled, x):
        raise budget.failure("ended far from the projection, through rounding", "breakdown")
    return x


def _is_plausible(problem: ScaledProblem, x: Any) -> bool:
    """Moreau's conditions to a few digits, in floats."""
    matrix = problem.A
    if not isinstance(x, RationalVector):
        if not np.isfinite(x).all():
            return False
        x = RationalVector.of(x)
    with np.errstate(all="ignore"):
        x = problem.as_scaled(x, Unit.COEFFICIENT).floats()
        slack = matrix.transposed_times(problem.z - matrix.times(x))
        scale = 1e-6 * problem.z_norm + 1e-12 * (x @ matrix.norms)
        return not (np.where(x > 0, abs(slack), slack) > scale * matrix.norms).any()
