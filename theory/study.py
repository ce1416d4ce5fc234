"""One simplicial cone with the sign patterns and points over which a check ranges.

Matrices here are FLINT's, and vectors are their columns. The systems are the paper's, literally;
only `Point.u` comes from the solver that they check.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from simcone.certificates.moreau import require_projection
from simcone.core.cone import generators_of
from simcone.core.errors import InputError, LimitError
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.linear import from_flint, to_flint
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.spectrum import diagonal, identity
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers, as_numbers
from simcone.core.input.options import as_point, check_count, random_generator
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import solve_exact

Pattern = tuple[int, ...]

MAX_ENUMERATED = 12  # about a minute of exact spectral work on all 4,096 patterns
SAMPLED_POINTS = 4


def simplicial(A: Any, user: str) -> Generators:
    """The generators of a rational simplicial cone, or an InputError that names `user`."""
    generators = generators_of(A)
    generators.numbers.require_rational()
    generators.require_nonsingular(user)
    if generators.shape[0] == 0:
        raise InputError(f"{user} needs a cone of dimension 1 or more")
    return generators


def refuse_enumeration(A: Generators, limit: int, offer: str) -> None:
    if (m := A.shape[1]) > limit and m == A.shape[0]:
        raise LimitError(f"A has 2^{m} sign patterns, and the limit is 2^{limit}; {offer}")


def _refuse_long(vectors: list[Array], max_bits: int) -> None:
    bits = 0
    for vector in map(RationalVector.of, vectors):
        bits += max(v.bit_length() for v in vector.numerators) + vector.denominator.bit_length()
    if bits > max_bits:
        raise LimitError(
            f"z and the columns of A are {bits:,} bits long together, and the limit for a check "
            f"of the paper's statements is {max_bits:,}; use shorter entries"
        )


def pattern_of(x: Any) -> Pattern:
    return tuple(int(v > 0) for v in x.entries())


def positive_part(x: Any) -> Any:
    return fmpq_mat([[max(v, fmpq(0))] for v in x.entries()])


def squared(x: Any) -> Any:
    return (x.transpose() * x)[0, 0]


def exact_coefficients(A: Generators, z: Numbers) -> Any:
    problem = IntegerProblem(A.integers, z)
    x = solve_exact(problem, np.zeros(A.shape[1], dtype=bool), Budget())
    require_projection(problem, x)
    return to_flint(x.fractions())


class Study:
    """`max_bits` limits the lengths of z and of the columns of A together, as a solve adds them."""

    def __init__(
        self,
        A: Any,
        z: Any = None,
        samples: int | None = None,
        rng: Any = 0,
        max_bits: int | None = None,
    ) -> None:
        generators = generators_of(A)
        if samples is None:
            offer = "check a sample of them with samples=200 (--samples 200)"
            refuse_enumeration(generators, MAX_ENUMERATED, offer)
        else:
            samples = check_count("samples", samples, 1, 2**MAX_ENUMERATED)
        self.generators = simplicial(generators, "a check of the paper's statements")
        self.m = m = generators.shape[0]
        self.A, self.identity = to_flint(generators.numbers.fractions()), identity(m)
        random = random_generator(rng)
        if z is None:
            given = [as_numbers(v, "z") for v in random.integers(-9, 10, (SAMPLED_POINTS, m))]
        else:
            given = [as_point(z, generators)]
        if max_bits is not None:
            _refuse_long([*generators.numbers.fractions().T, given[0].fractions()], max_bits)
        self.B = self.A.transpose() * self.A
        self.polar = -self.A.transpose().inv()
        self.points = [Point(self, numbers) for numbers in given]
        self.point_scope = "this z" if z is not None else f"{SAMPLED_POINTS} sampled z"
        self.exhaustive = samples is None or samples >= 2**m
        if self.exhaustive:
            self.patterns: list[Pattern] = list(product((0, 1), repeat=m))
        else:
            drawn = map(tuple, random.integers(0, 2, (samples or 0, m)).tolist())
            self.patterns = sorted({*drawn, *(pattern_of(point.u) for point in self.points)})
        kind = "all {} patterns" if self.exhaustive else "{} sampled patterns"
        self.pattern_scope = kind.format(len(self.patterns))
        self.scope = f"{self.pattern_scope}, {self.point_scope}"

    def jacobian(self, pattern: Pattern) -> Any:
        """(AᵀA − I)G + I, for G = diag(pattern)."""
        return (self.B - self.identity) * diagonal(pattern) + self.identity

    def cases(self) -> Iterator[tuple[Point, Pattern]]:
        return product(self.points, self.patterns)


class Point:
    """One z of a study."""

    def __init__(self, study: Study, numbers: Numbers) -> None:
        self._study, self.numbers = study, numbers
        self.z = to_flint(numbers.fractions())
        self.c = study.A.transpose() * self.z
        self._steps: dict[Pattern, Any] = {}

    def step(self, pattern: Pattern) -> Any:
        """The Newton iterate that follows any x with sgn x⁺ = pattern."""
        if pattern not in self._steps:
            self._steps[pattern] = self._study.jacobian(pattern).solve(self.c)
        return self._steps[pattern]

    def residual(self, x: Any) -> Any:
        """The paper's F(x) = (AᵀA − I)x⁺ + x − Aᵀz."""
        return (self._study.B - self._study.identity) * positive_part(x) + x - self.c

    @cached_property
    def u(self) -> Any:
        x = exact_coefficients(self._study.generators, self.numbers)
        return x + self.c - self._study.B * x

    @cached_property
    def projection(self) -> Any:
        return self._study.A * positive_part(self.u)

    @cached_property
    def polar_projection(self) -> Any:
        """Solved for on its own, with the generators of the polar cone."""
        polar = self._study.polar
        return polar * exact_coefficients(generators_of(from_flint(polar)), self.numbers)

    def orbit(self, pattern: Pattern) -> list[Pattern]:
        """The patterns of the run from `pattern`, up to and with the first that repeats."""
        run = [pattern]
        while (pattern := pattern_of(self.step(pattern))) not in run:
            run.append(pattern)
        return [*run, pattern]
