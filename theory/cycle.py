"""An exactly confirmed cycle of the Newton method."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.cycle import cycle_certificate, spectrum_bounds
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, pattern_text
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.linear import to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.exact.spectrum import diagonal
from simcone.core.frozen import Rechecked
from simcone.core.generators import Generators
from simcone.core.gram import Gram, as_cone, as_iterate, exact_problem
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.solvers.methods.newton import DEFAULT_LIMIT, semismooth_newton
from simcone.solvers.systems.exact import ExactSystem
from simcone.solvers.systems.gram import GramSystem
from simcone.theory.study import Pattern, inner_products


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(Rechecked, Displayable):
    """`newton(A, z, x0)` runs through `iterates` for ever. All numbers are `Fraction`s.

    This is checked exactly when a cycle is built or unpickled, and anything else is an InputError.
    For a `Gram`, or an A with irrational entries, `A` is the `Gram` and `z` is c = Aᵀz.
    """

    _main = "A"

    A: Any  # an array, or a Gram
    z: Array
    iterates: tuple[Array, ...]

    def __post_init__(self) -> None:
        cone, point = exact_problem(self.A, self.z, "a Cycle")
        if not isinstance(self.iterates, Iterable):
            raise InputError(f"iterates must hold vectors, not {excerpt(self.iterates)}")
        iterates = (as_iterate(x, cone, f"iterates[{k}]") for k, x in enumerate(self.iterates))
        A = cone if isinstance(cone, Gram) else own_fractions(cone.numbers)
        object.__setattr__(self, "A", A)
        object.__setattr__(self, "z", own_fractions(point))
        object.__setattr__(self, "iterates", tuple(map(own_fractions, iterates)))
        self._check_steps(*inner_products(cone, point))

    def _check_steps(self, B: Any, c: Any) -> None:
        """The step x from the pattern G has c − BGx = x − Gx."""
        patterns = self.patterns
        if len(patterns) < 2 or len(set(patterns)) < len(patterns):
            raise InputError("a cycle needs two or more iterates with different sign patterns")
        for k, x in enumerate(map(to_flint, self.iterates)):
            used = diagonal(patterns[k - 1]) * x
            if c - B * used != x - used:
                raise InputError(
                    f"not a cycle: iterates[{k}] is not the Newton step from "
                    f"iterates[{(k - 1) % len(patterns)}]"
                )

    @property
    def x0(self) -> Array:
        return self.iterates[0]

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(tuple(int(v > 0) for v in x) for x in self.iterates)

    @cached_property
    def condition(self) -> float:
        """A proved upper bound on cond(A), good to about six digits."""
        return condition_bound(self.A)

    def certificate(self) -> Certificate:
        cone = self.A if isinstance(self.A, Gram) else Numbers(self.A)
        return cycle_certificate(cone, Numbers(self.z), self.iterates)

    def _summary(self) -> Summary:
        path = " -> ".join(map(pattern_text, self.patterns + self.patterns[:1]))
        problem = (
            {"B": self.A.matrix, "c": self.z}
            if isinstance(self.A, Gram)
            else {"A": self.A, "z": self.z}
        )
        facts = {**problem, "x0": self.x0, "cond(A) at most": self.condition}
        return Summary(f"Proved: the cycle {path}", facts)


def condition_bound(A: Array | Gram) -> float:
    lower, upper = spectrum_bounds(A)
    return round_up(sqrt_bounds(upper / lower)[1])


def own_fractions(numbers: Numbers) -> Array:
    """A copy, so that the caller's array cannot change what was checked."""
    return read_only(numbers.fractions().copy())


def exact_system(cone: Generators | Gram, point: Numbers) -> ExactSystem | GramSystem:
    if isinstance(cone, Gram):
        return GramSystem(cone._definite, RationalVector.given(point))
    return ExactSystem(Problem(cone, point).integers)


def confirm(A: Any, z: Any, start: Any) -> Cycle | None:
    """The cycle that exact Newton reaches from the pattern `start`, if A is nonsingular."""
    cone = as_cone(A)
    if not isinstance(cone, Gram) and not cone.is_nonsingular:
        return None
    cone, point = exact_problem(cone, z, "a Cycle")
    system = exact_system(cone, point)
    run = semismooth_newton(system.step, np.array(start, dtype=bool), DEFAULT_LIMIT)
    if run.status != "cycle":
        return None
    faces = [x.face.tobytes() for x in run.iterates]
    loop = run.iterates[faces.index((run.iterates[-1].values > 0).tobytes()) :]
    iterates = tuple(system.vector(x).fractions() for x in (loop[-1], *loop[:-1]))
    return Cycle(
        cone if isinstance(cone, Gram) else cone.numbers.fractions(), point.fractions(), iterates
    )
