"""The enclosures of a projection for a matrix: floating point, high precision, then exact."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import FloatEnclosure, enclose
from simcone.certificates.bounds.precise import enclose_precisely
from simcone.core.errors import LimitError
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.integer import has_full_row_rank
from simcone.core.floats.rounding import Pair
from simcone.core.forms.integers import IntegerProblem
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.engine.ladders.exact import (
    AFFORDABLE_ENTRIES,
    GIVING_UP,
    affordable_budget,
    confirm_or_repair,
    exact_budget,
)
from simcone.engine.ladders.ladder import Ladder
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
_QUICK = 1e8  # the work of an exact solve that is not worth a rung of high precision first


class MatrixRungs(Ladder):
    """`scaled` and `integers` are lifted, if there are equalities. An `Enclosure` never is."""

    @property
    def scaled(self) -> ScaledProblem:
        return self.problem.scaled

    @property
    def integers(self) -> IntegerProblem:
        return self.problem.integers

    def float_enclosures(self) -> Iterator[Enclosure]:
        self.pattern = solve_float(self.scaled, self.pattern, self.budget).pattern
        if first := self.refined():
            enclosure = self.in_exact_numbers(first)
            free = enclosure.signs()[0] & first.standing.face
            if np.count_nonzero(free) == self.scaled.A.shape[0]:
                # z − P_K(z) is orthogonal to n independent generators.
                enclosure = replace(enclosure, centre=self.problem.exact_z, radius=Fraction(0))
            yield enclosure

    def in_exact_numbers(self, found: FloatEnclosure) -> Enclosure:
        return found.exactly(self.scaled)

    def precise_enclosures(self) -> Iterator[Enclosure]:
        for bits in self.precisions():
            if enclosure := self.precise(bits):
                yield enclosure
            if self.integers.answer_bits(self.face) < 4 * bits:  # an exact solve costs less
                return

    def exact(self) -> Enclosure:
        problem, region = self.integers, self.problem.region
        (x, pattern, multipliers), point = confirm_or_repair(problem, self.pattern, self.budget)
        # An equality may need a free variable that is at its bound.
        self.pattern = pattern if problem.equalities else region.pattern_of(x)
        slack = problem.A.transposed_times(problem.residual(point, multipliers))
        idle = (slack.numerators != 0) | ~np.logical_or(*region.freedom(x))
        found = Enclosure.of_solution(region, point.part(self.scaled.own_rows), x, idle)
        unique = has_full_row_rank(problem.A.rows(~idle))
        return replace(found, unique=unique, multipliers=multipliers)

    def exact_work(self) -> float:
        return math.inf if self.scaled.A.is_large_and_sparse else self.integers.work(self.face)

    def affordable_enclosures(self) -> Iterator[Enclosure]:
        start, entries = self.pattern, math.prod(self.problem.A.shape)
        if found := self.refined():
            yield self.in_exact_numbers(found)
        floats_failed = not found or found.x_radii is None
        if floats_failed:
            self.pattern = start
            yield from self.float_enclosures()
        if entries > AFFORDABLE_ENTRIES:
            return
        n = self.scaled.A.shape[0]
        if floats_failed and np.count_nonzero(free_in(start)) <= n:
            self.pattern = start  # floats could not judge it, so they may have left a right face
        with suppress(*GIVING_UP):
            for bits in self.precisions()[:2]:
                if self.integers.work(self.face) < _QUICK:
                    break
                k = np.count_nonzero(self.face)
                self.budget = affordable_budget(bits * (k**3 + n * k * k / 20 + entries))
                if enclosure := self.precise(bits):
                    yield enclosure
        with suppress(*GIVING_UP):
            self.budget = exact_budget(self.integers, self.face)
            yield self.exact()

    @contextmanager
    def past_floats(self) -> Iterator[None]:
        """A limit that is met here cannot advise floats."""
        try:
            yield
        except LimitError as limit:
            if not isinstance(self.problem.A.numbers, SparseNumbers):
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
        solution = solve_precise(self.integers, self.pattern, bits, self.budget)
        self.pattern = solution.pattern
        return enclose_precisely(self.scaled, self.integers, solution, bits)

    def proposals(self) -> Iterator[Array]:
        """Scaled coefficients: first those of the normal equations, even if they are in doubt.

        Exactly dependent generators always leave such a doubt, which a proof can settle. On a tall
        matrix, the rounding of their slacks can even pass for a wrong sign.
        """
        found = on_normal_equations(self.scaled, self.pattern, self.budget)
        n, m = self.problem.A.shape
        if found.solved or n > _TALL * m:
            self.pattern = found.pattern
            yield found.x
        if found.doubtful or not found.solved:
            found = carefully(self.scaled, found.pattern, self.budget)
            self.pattern = found.pattern
            yield found.x

    def enclosed_quickly(self, x: Array, enough: float) -> FloatEnclosure | None:
        """Of a proposal, by short products. Equalities take their multipliers from a refinement."""
        if not self.scaled.equalities:
            return enclose(self.problem.A, self.scaled, self.pattern, Pair(x, 0 * x), 1, enough)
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
        return enclose(
            self.problem.A, self.scaled, self.pattern, x, depth, enough, found.multipliers
        )
