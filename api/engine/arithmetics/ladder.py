"""Ever tighter enclosures of one projection: floating point, high precision, then exact."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import FloatEnclosure, enclose
from simcone.certificates.bounds.precise import enclose_precisely
from simcone.core.errors import LimitError
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.integer import has_full_row_rank
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import Pair, require_standard_arithmetic
from simcone.core.forms.integers import IntegerProblem
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.core.regions.region import freedom
from simcone.engine.arithmetics.exact import confirm_or_repair
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import (
    carefully,
    newton_until_stall,
    on_normal_equations,
    solve_float,
    solve_precise,
)
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.refined import DEPTH, RefinedSystem, Refinement, refine

_TALL = 100  # rows for each generator, past which a proof that may fail is worth trying before a QR


class Ladder:
    """Each rung starts from the pattern on which the one before it ended.

    `scaled` and `problem` are lifted, if there are equalities. An `Enclosure` never is.
    """

    def __init__(self, A: Generators, z: Numbers, pattern: Array, budget: Budget) -> None:
        A.numbers.require_rational(offer_arithmetic=True)
        z.require_rational(offer_arithmetic=True)
        require_standard_arithmetic()
        self.A, self.z, self.pattern, self.budget = A, z, pattern, budget

    @cached_property
    def scaled(self) -> ScaledProblem:
        return self.A.scaled_problem(self.z)

    @property
    def is_zero(self) -> bool:
        """Whether x = 0 is the answer because z is 0."""
        return self.A.constraints is None and not self.z.values.any()

    @cached_property
    def problem(self) -> IntegerProblem:
        return self.A.integer_problem(self.z)

    @property
    def face(self) -> Array:
        return free_in(self.pattern)

    def proposals(self) -> Iterator[Array]:
        """Scaled coefficients: first those of the normal equations, even if they are in doubt.

        Exactly dependent generators always leave such a doubt, which a proof can settle. On a tall
        matrix, the rounding of their slacks can even pass for a wrong sign.
        """
        found = on_normal_equations(self.scaled, self.pattern, self.budget)
        n, m = self.A.shape
        if found.solved or n > _TALL * m:
            self.pattern = found.pattern
            yield found.x
        if found.doubtful or not found.solved:
            found = carefully(self.scaled, found.pattern, self.budget)
            self.pattern = found.pattern
            yield found.x

    def judged(self, x: Array, enough: float) -> FloatEnclosure | None:
        """Of a proposal, by short products. Equalities take their multipliers from a refinement."""
        if not self.scaled.equalities:
            return enclose(self.A, self.scaled, self.pattern, Pair(x, 0 * x), 1, enough)
        try:
            return self._enclosed(refine(self.scaled, self.pattern, 1, x), 1, enough)
        except SingularFace:
            return None

    def refined(self, enough: float = 0.0) -> FloatEnclosure | None:
        system = RefinedSystem(self.scaled)
        iterate = newton_until_stall(system, self.pattern, self.budget)
        if iterate is None:
            return None
        if iterate.violations:
            iterate = lawson_hanson(system, iterate.retreat(), self.budget)
        self.pattern = iterate.retreat()
        return self._enclosed(system.refinement(iterate.pattern), DEPTH, enough)

    def _enclosed(self, found: Refinement, depth: int, enough: float) -> FloatEnclosure | None:
        x = found.spread()
        return enclose(self.A, self.scaled, self.pattern, x, depth, enough, found.multipliers)

    @contextmanager
    def past_floats(self) -> Iterator[None]:
        """Around the rungs that follow a failure in floats, where a limit cannot advise floats."""
        try:
            yield
        except LimitError as limit:
            if not isinstance(self.A.numbers, SparseNumbers):
                raise
            cause = str(limit).partition('; arithmetic="stable"')[0]
            raise LimitError(
                f"floating point could not prove this answer, and {cause}. The face may be "
                'ill-conditioned, and then arithmetic="stable" or "float" can run for minutes or '
                "meet the same limit. For first or second differences, use Cone.monotone or "
                "Cone.convex"
            ) from None

    def precisions(self) -> tuple[int, ...]:
        """The second is enough to show that an entry or a coefficient rounds to zero."""
        return 256, 1280 + min(max(self.scaled.coefficient_bits, 0), 2200), 8192

    def precise(self, bits: int) -> Enclosure | None:
        solution = solve_precise(self.problem, self.pattern, bits, self.budget)
        self.pattern = solution.pattern
        return enclose_precisely(self.scaled, self.problem, solution, bits)

    def exact(self) -> Enclosure:
        problem, constraints = self.problem, self.A.constraints
        (x, pattern, multipliers), point = confirm_or_repair(problem, self.pattern, self.budget)
        self.pattern = pattern if constraints else x.support()
        slack = problem.A.transposed_times(problem.residual(point, multipliers))
        idle = (slack.numerators != 0) | ~np.logical_or(*freedom(constraints, x))
        unique = has_full_row_rank(problem.A.rows(~idle))
        centre, radii = point.part(self.scaled.own_rows), RationalVector(0 * x.numerators)
        return Enclosure(
            "exact", centre, Fraction(0), x, idle, radii, unique, constraints, multipliers
        )

    def exact_work(self) -> float:
        """Of one exact solve on the face, in the units of `IntegerProblem.work`."""
        if self.scaled.A.is_large_and_sparse:
            return math.inf
        return self.problem.work(self.face)

    def slow_rungs(self) -> Iterator[Enclosure]:
        for bits in self.precisions():
            if enclosure := self.precise(bits):
                yield enclosure
            if self.problem.answer_bits(self.face) < 4 * bits:  # an exact solve costs less
                return

    def first_rung(self) -> Iterator[Enclosure]:
        self.pattern = solve_float(self.scaled, self.pattern, self.budget).pattern
        if first := self.refined():
            enclosure = first.exactly(self.scaled)
            free = enclosure.signs()[0] & first.standing.face
            if np.count_nonzero(free) == self.scaled.A.shape[0]:
                # z − P_K(z) is orthogonal to n independent generators.
                z = RationalVector.given(self.z)
                enclosure = replace(enclosure, centre=z, radius=Fraction(0))
            yield enclosure
