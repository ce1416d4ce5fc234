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
from simcone.core.errors import LimitError, SimconeError
from simcone.core.exact.linear import from_flint, to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.spectrum import diagonal, identity
from simcone.core.generators import Generators
from simcone.core.gram import Gram, as_cone, exact_cone, exact_problem, generator_count
from simcone.core.input.arrays import as_numbers
from simcone.core.input.options import check_count, random_generator
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import exact_proposals, safeguarded
from simcone.solvers.systems.gram import GramSystem

Pattern = tuple[int, ...]

MAX_ENUMERATED = 12  # about a minute of exact spectral work on all 4,096 patterns
SAMPLED_POINTS = 4


def inner_products(cone: Generators | Gram, point: Numbers) -> tuple[Any, Any]:
    """B = AᵀA and c = Aᵀz, for the result of `exact_problem`."""
    if isinstance(cone, Gram):
        return to_flint(cone.matrix), to_flint(point.fractions())
    A = to_flint(cone.numbers.fractions())
    return A.transpose() * A, A.transpose() * to_flint(point.fractions())


def integer_products(cone: Generators | Gram, point: Numbers) -> tuple[Array, Array]:
    """Integer B and c whose steps have the same signs."""
    if isinstance(cone, Gram):
        B = RationalVector.of(cone.matrix.ravel()).numerators.reshape(cone.matrix.shape)
        return B, RationalVector.given(point).numerators
    problem = Problem(cone, point).integers
    rows = problem.A.generators
    return rows @ rows.T, rows @ problem.z.numerators


def refuse_enumeration(A: Generators | Gram, limit: int, offer: str) -> None:
    if (m := generator_count(A)) > limit and (isinstance(A, Gram) or m == A.shape[0]):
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


def _exact_coefficients(A: Generators, z: Numbers) -> Any:
    problem = Problem(A, z).integers
    x = next(exact_proposals(problem, np.zeros(A.shape[1], dtype=bool), Budget())).x
    require_projection(problem, x)
    return to_flint(x.fractions())


def _gram_coefficients(B: Any, c: Any) -> Any:
    system = GramSystem(Gram(from_flint(B))._definite, RationalVector.of(from_flint(c).ravel()))
    iterate = safeguarded(system, np.zeros(system.size, dtype=bool), Budget())
    x = to_flint(system.coefficients(iterate).fractions())
    if any(v < 0 or w > 0 or v * w for v, w in zip(x.entries(), (c - B * x).entries())):
        raise SimconeError("a defect in simcone: its exact answer is not complementary")
    return x


class Study:
    """`max_bits` limits the lengths of z and of the columns of A together, as a solve adds them.

    For a `Gram`, each y of the cone's space is held as Aᵀy, which is rational: `A` is then B, z is
    c, and `inner` has the metric B⁻¹. So lengths and angles in that space must go through `inner`.
    """

    def __init__(
        self,
        A: Any,
        z: Any = None,
        samples: int | None = None,
        rng: Any = 0,
        max_bits: int | None = None,
    ) -> None:
        cone, user = as_cone(A), "a check of the paper's statements"
        if samples is None:
            offer = "check a sample of them with samples=200 (--samples 200)"
            refuse_enumeration(cone, MAX_ENUMERATED, offer)
        else:
            samples = check_count("samples", samples, 1, 2**MAX_ENUMERATED)
        self.m = m = generator_count(cone)
        random = random_generator(rng)
        if z is None:
            self.cone = exact_cone(cone, user)
            given = [as_numbers(v, "z") for v in random.integers(-9, 10, (SAMPLED_POINTS, m))]
        else:
            self.cone, point = exact_problem(cone, z, user)
            given = [point]
        columns = self.cone.matrix if isinstance(self.cone, Gram) else self.cone.numbers.fractions()
        if max_bits is not None:
            _refuse_long([*columns.T, given[0].fractions()], max_bits)
        self.A, self.identity = to_flint(columns), identity(m)
        self._metric = self.A.inv() if isinstance(self.cone, Gram) else self.identity
        self.B = self.inner(self.A, self.A)
        self.polar = -self.inner(self.A, self.identity).inv()
        self.points = [Point(self, numbers) for numbers in given]
        name = "c" if isinstance(self.cone, Gram) else "z"
        self.point_scope = f"this {name}" if z is not None else f"{SAMPLED_POINTS} sampled {name}"
        self.exhaustive = samples is None or samples >= 2**m
        if self.exhaustive:
            self.patterns: list[Pattern] = list(product((0, 1), repeat=m))
        else:
            drawn = map(tuple, random.integers(0, 2, (samples or 0, m)).tolist())
            self.patterns = sorted({*drawn, *(pattern_of(point.u) for point in self.points)})
        kind = "all {} patterns" if self.exhaustive else "{} sampled patterns"
        self.pattern_scope = kind.format(len(self.patterns))
        self.scope = f"{self.pattern_scope}, {self.point_scope}"

    def inner(self, left: Any, right: Any) -> Any:
        """The inner products of the columns of `left` and of `right`, in the cone's space."""
        return left.transpose() * (self._metric * right)

    def squared_length(self, y: Any) -> Any:
        return self.inner(y, y)[0, 0]

    def jacobian(self, pattern: Pattern) -> Any:
        """(AᵀA − I)G + I, for G = diag(pattern)."""
        return (self.B - self.identity) * diagonal(pattern) + self.identity

    def cases(self) -> Iterator[tuple[Point, Pattern]]:
        return product(self.points, self.patterns)

    @cached_property
    def cycles(self) -> bool:
        """Whether the run from any of the cases ends in a cycle."""
        runs = (point.orbit(pattern) for point, pattern in self.cases())
        return any(run[-1] != run[-2] for run in runs)


class Point:
    """One z of a study."""

    def __init__(self, study: Study, numbers: Numbers) -> None:
        self._study, self.numbers = study, numbers
        self.z = to_flint(numbers.fractions())
        self.c = study.inner(study.A, self.z)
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
        x = self._coefficients(self._study.A)
        return x + self.c - self._study.B * x

    @cached_property
    def projection(self) -> Any:
        return self._study.A * positive_part(self.u)

    @cached_property
    def polar_projection(self) -> Any:
        """Solved for on its own, with the generators of the polar cone."""
        polar = self._study.polar
        return polar * self._coefficients(polar)

    def _coefficients(self, generators: Any) -> Any:
        """Those of the projection of z onto the cone of these columns."""
        study = self._study
        if isinstance(study.cone, Gram):
            B, c = study.inner(generators, generators), study.inner(generators, self.z)
            return _gram_coefficients(B, c)
        return _exact_coefficients(generators_of(from_flint(generators)), self.numbers)

    def orbit(self, pattern: Pattern) -> list[Pattern]:
        """The patterns of the run from `pattern`, up to and with the first that repeats."""
        run = [pattern]
        while (pattern := pattern_of(self.step(pattern))) not in run:
            run.append(pattern)
        return [*run, pattern]
