"""The result of `newton`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate, projection_certificate
from simcone.certificates.claims.cycle import cycle_certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, pattern_text
from simcone.core.display.typeset import sympy_value
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import (
    digits_to_bits,
    dyadic_vector,
    mantissa_and_exponent,
    to_mpf_array,
)
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.gram import Gram
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem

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
    _A: Numbers | Gram
    _z: Numbers  # c, beside a Gram
    _bits: int = digits_to_bits(50)  # of an mp run

    @property
    def steps(self) -> int:
        """The number of Newton steps, each of which is one linear solve."""
        return len(self.iterates) - 1

    @property
    def solution(self) -> Array | None:
        """The zero u of (AᵀA − I)x⁺ + x − Aᵀz, so that P_K(z) = Au⁺; None without convergence."""
        return self.iterates[-1] if self.status == "converged" else None

    @cached_property
    @allows_underflow
    def point(self) -> Array | None:
        """Au⁺ in the run's arithmetic. It is proved to be the projection only if that is exact.

        None unless the run converged to a finite u. None also for a `Gram`, which fixes no point,
        and so for an exact run on irrational entries.
        """
        u = self._exact_iterate(-1) if self.status == "converged" else None
        if u is None or isinstance(self._A, Gram):
            return None
        digits = self._bits // 3 + 40
        problem = Problem(Generators(self._A.rationalized(digits)), self._z.rationalized(digits))
        point = problem.integers.A.times(u.positive_part())
        if self.arithmetic == "mp":
            return read_only(to_mpf_array(point, self._bits))
        return read_only(point.fractions() if self.arithmetic == "exact" else point.floats())

    @property
    def cycle(self) -> tuple[Pattern, ...]:
        """The patterns that repeat, in order; empty if there is no cycle."""
        if self.status != "cycle":
            return ()
        return self.patterns[self.patterns.index(self.patterns[-1]) : -1]

    def certificate(self) -> Certificate:
        """A `cycle` or `projection` certificate for an exact run that has ended.

        A run on a `Gram` has one only if it cycles: `gram-cycle`.
        """
        if self.arithmetic != "exact" or self.status == "iteration_limit":
            raise InputError("only a run in exact arithmetic that has ended has a certificate")
        if self.cycle:
            return cycle_certificate(self._A, self._z, self.iterates[-len(self.cycle) :])
        if isinstance(self._A, Gram):
            raise InputError(
                "this run on B = A'A converged, and only its cycles have certificates: that "
                "of a projection needs a rational A and z"
            )
        x = RationalVector.of(self.iterates[-1]).positive_part()
        return projection_certificate(Problem(Generators(self._A), self._z), x)

    def _exact_iterate(self, step: int) -> RationalVector | None:
        """The exact value of an iterate, or None if it overflowed."""
        x = self.iterates[step]
        if self.arithmetic == "mp":
            return dyadic_vector(list(map(mantissa_and_exponent, x)))
        if self.arithmetic == "float" and not np.isfinite(x).all():
            return None
        return RationalVector.of(x)

    def _way_on(self) -> dict[str, str]:
        """The fact that the display of a cycle adds."""
        if not self.cycle:
            return {}
        if isinstance(self._A, Gram):
            return {"way on": 'solve_lcp(B, -c), or project(A, z, method="damped-newton")'}
        return {"way on": 'project(A, z, method="damped-newton") always ends'}

    def _main_in_sympy(self) -> Any:
        """The iterates as columns."""
        return sympy_value(np.column_stack(self.iterates))

    def _summary(self) -> Summary:
        steps = self.steps
        verdict = {
            "converged": f"Converged in {steps} step{'s' * (steps != 1)}",
            "cycle": "Cycle: " + " -> ".join(map(pattern_text, self.cycle + self.cycle[:1])),
            "iteration_limit": f"Not decided: iteration limit of {steps} reached",
        }[self.status]
        rows = [
            (k, pattern_text(p), x) for k, (p, x) in enumerate(zip(self.patterns, self.iterates))
        ]
        verdict += f" ({self.arithmetic} arithmetic)"
        return Summary(verdict, self._way_on(), ("step", "pattern", "x"), rows, table_first=True)
