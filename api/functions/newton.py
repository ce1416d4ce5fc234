"""The paper's iteration, with its whole trace."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate, projection_certificate
from simcone.certificates.cycle import cycle_certificate
from simcone.core.cone import generators_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, pattern_text
from simcone.core.display.typeset import sympy_value
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, Frozen, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.input.options import (
    as_coefficients,
    as_point,
    check_choice,
    check_digits,
    check_limit,
)
from simcone.solvers.methods.newton import DEFAULT_LIMIT, semismooth_newton
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem
from simcone.solvers.systems.multiprecision import MultiprecisionSystem, rounded
from simcone.solvers.systems.normal import SturdySystem

Pattern = tuple[int, ...]
ARITHMETICS = ("exact", "mp", "float")


@dataclass(frozen=True, eq=False, repr=False)
class NewtonTrace(Frozen, Displayable):
    """A run of the method. `iterates` starts with x₀, and `patterns[k]` is sgn xₖ⁺.

    `status` is "converged", "cycle" or "iteration_limit". Only in exact arithmetic is it proved.
    """

    arithmetic: str
    status: str
    iterates: tuple[Array, ...]
    patterns: tuple[Pattern, ...]
    _A: Numbers
    _z: Numbers

    @property
    def solution(self) -> Array | None:
        """The zero u of (AᵀA − I)x⁺ + x − Aᵀz, so that P_K(z) = Au⁺; None without convergence."""
        return self.iterates[-1] if self.status == "converged" else None

    @property
    def cycle(self) -> tuple[Pattern, ...]:
        """The patterns that repeat, in order; empty if there is no cycle."""
        if self.status != "cycle":
            return ()
        return self.patterns[self.patterns.index(self.patterns[-1]) : -1]

    def certificate(self) -> Certificate:
        """A `cycle` or `projection` certificate for an exact run that has ended."""
        if self.arithmetic != "exact" or self.status == "iteration_limit":
            raise InputError("only a run in exact arithmetic that has ended has a certificate")
        if self.cycle:
            return cycle_certificate(self._A, self._z, self.iterates[-len(self.cycle) :])
        x = RationalVector.of(self.iterates[-1]).positive_part()
        return projection_certificate(Generators(self._A), self._z, x)

    def _main_in_sympy(self) -> Any:
        """The iterates as columns."""
        return sympy_value(np.column_stack(self.iterates))

    def _summary(self) -> Summary:
        steps = len(self.iterates) - 1
        verdict = {
            "converged": f"Converged in {steps} step{'s' * (steps != 1)}",
            "cycle": "Cycle: " + " -> ".join(map(pattern_text, self.cycle + self.cycle[:1])),
            "iteration_limit": f"Not decided: iteration limit of {steps} reached",
        }[self.status]
        rows = [
            (k, pattern_text(p), x) for k, (p, x) in enumerate(zip(self.patterns, self.iterates))
        ]
        return Summary(
            f"{verdict} ({self.arithmetic} arithmetic)", {}, ("step", "pattern", "x"), rows
        )


@allows_underflow
def newton(
    A: Any,
    z: Any,
    x0: Any = None,
    *,
    arithmetic: str = "auto",
    digits: int = 50,
    max_iterations: int | None = None,
) -> NewtonTrace:
    """Run the paper's iteration, unaltered, from x0 (default 0). A must be nonsingular.

    It can cycle, or wander until `max_iterations` (default 1,000); `project` always ends.

    >>> trace = newton([[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1])
    >>> trace.status, trace.cycle
    ('cycle', ((1, 0, 0), (1, 1, 1), (0, 0, 1)))
    """
    check_choice("arithmetic", arithmetic, ("auto", *ARITHMETICS))
    bits = digits_to_bits(check_digits(digits))
    limit = check_limit(max_iterations)
    generators = generators_of(A)
    generators.require_nonsingular("the paper's method")
    point = as_point(z, generators)
    start = as_coefficients([0] * generators.shape[1] if x0 is None else x0, generators, "x0")
    if arithmetic == "auto":
        has_floats = generators.numbers.has_floats or point.has_floats or start.has_floats
        arithmetic = "float" if has_floats else "exact"
    system, first = _system_and_start(generators, point, start, arithmetic, bits)
    pattern = start.rationalized(20).values > 0
    try:
        run = semismooth_newton(system.step, pattern, DEFAULT_LIMIT if limit is None else limit)
    except SingularFace:
        raise ConvergenceError(
            f"a Newton system is singular in {arithmetic} arithmetic; use more digits, or exact"
        ) from None
    vectors = [first, *map(system.vector, run.iterates)]
    iterates = (read_only(v.fractions() if isinstance(v, RationalVector) else v) for v in vectors)
    masks = [pattern, *(x.values > 0 for x in run.iterates)]
    patterns = tuple(tuple(mask.astype(int).tolist()) for mask in masks)
    return NewtonTrace(arithmetic, run.status, tuple(iterates), patterns, generators.numbers, point)


def _system_and_start(
    A: Generators, z: Numbers, x0: Numbers, arithmetic: str, bits: int
) -> tuple[Any, Array]:
    if arithmetic == "exact":
        return ExactSystem(IntegerProblem(A.integers, z)), x0.fractions()
    if arithmetic == "mp":
        return MultiprecisionSystem(A.numbers, z, bits), rounded(x0, bits)
    return SturdySystem(ScaledProblem(A.scaled, z)), RationalVector.given(
        x0.rationalized(20)
    ).floats()


@dataclass(frozen=True, eq=False, repr=False)
class SideBySide(Frozen, Displayable):
    """One run in each arithmetic."""

    exact: NewtonTrace
    mp: NewtonTrace
    float: NewtonTrace

    @property
    def first_difference(self) -> int | None:
        """The first step at which the sign patterns are not all the same, or None."""
        return next((k for k, step in enumerate(self._steps()) if len(set(step)) > 1), None)

    def _steps(self) -> list[tuple[Pattern | None, ...]]:
        return list(zip_longest(self.exact.patterns, self.mp.patterns, self.float.patterns))

    def _summary(self) -> Summary:
        step, steps = self.first_difference, self._steps()
        facts: dict[str, Any] = {name: getattr(self, name).status for name in ARITHMETICS}
        verdict = "The sign patterns agree at every step"
        if step is not None:
            verdict = f"The sign patterns part at step {step}"
            facts["at indices"] = np.flatnonzero(np.ptp(np.array(steps[step]), axis=0))
        rows = [(k, *(p and pattern_text(p) for p in row)) for k, row in enumerate(steps)]
        return Summary(verdict, facts, ("step", *ARITHMETICS), rows)


def newton_side_by_side(
    A: Any, z: Any, x0: Any = None, *, digits: int = 50, max_iterations: int | None = None
) -> SideBySide:
    """Run `newton` in exact, mp and float arithmetic, to see where their sign patterns part.

    >>> newton_side_by_side([[1, 1], [0, 1]], [1, "-1.00000000000000000001"]).exact.status
    'converged'
    """
    options: dict[str, Any] = {"digits": digits, "max_iterations": max_iterations}
    return SideBySide(*(newton(A, z, x0, arithmetic=name, **options) for name in ARITHMETICS))
