"""The ladder of a polyhedron with inequalities; see docs/inequalities.md.

Floats propose a basis. Its system is enclosed, and if that leaves a doubt, exact steps go on from
it. The pattern on which the ladder starts plays no part, so that each goal meets the same solution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from simcone.certificates.bounds.backward import Witness
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.inequalities import Located, enclose_basis, judge_exactly
from simcone.core.errors import InputError, SimconeError
from simcone.core.exact.integer import solve_work
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.forms.integers import Solution
from simcone.core.forms.quadratic import Basis, BasisSystem
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.engine.answer import (
    Answer,
    Solved,
    answer_in_doubles,
    exact_answer,
    with_active,
)
from simcone.engine.ladders.exact import GIVING_UP, affordable_budget
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.ladders.relaxed import Relaxed, ladder_without_rows
from simcone.engine.ladders.stable_fit import PROMISED, STABLE_TARGET, most_extreme, past_range
from simcone.solvers.budget import Budget
from simcone.solvers.inequalities.dual_steps import NAME, dual_steps
from simcone.solvers.inequalities.first_basis import first_basis

_BITS = 76  # of the first enclosure: as a rule, two steps of refinement
_CANCELLING = 1000  # the terms of Ax over z or Ax, from which rounding may drive the solution
_FEW_ROWS = 32  # equalities and kept rows, up to which a relaxed problem takes under some seconds


class CutLadder(Ladder):
    """Its multipliers are the caller's own: ν, and then μ."""

    def __init__(self, problem: Problem, pattern: Array, budget: Budget) -> None:
        super().__init__(problem, pattern, budget)
        assert isinstance(problem.region, CutRegion)
        self._region, budget.method = problem.region, NAME
        self._active: Array | None = None  # at the solution that was last enclosed

    # The rungs.

    def float_enclosures(self) -> Iterator[Enclosure]:
        """Floats alone prove nothing here."""
        return iter(())

    def precise_enclosures(self) -> Iterator[Enclosure]:
        if found := self._first:
            yield self._noted(found)
            if self._system.answer_bits > 20_000 and (found := self._enclosed(1280)):
                yield self._noted(found)

    def exact(self) -> Enclosure:
        return self._noted(self._exact)

    def exact_work(self) -> float:
        return solve_work(len(self._system.K), self._system.answer_bits)

    def affordable_enclosures(self) -> Iterator[Enclosure]:
        if found := self._first:
            yield self._noted(found)
        with suppress(*GIVING_UP):
            self.budget = affordable_budget(self.exact_work())
            yield self.exact()

    @cached_property
    def _c(self) -> RationalVector:
        return self.problem.A.quadratic.linear_term(self.problem.exact_z)

    @cached_property
    def _system(self) -> BasisSystem:
        A = self.problem.A
        self.budget.spend()
        basis = first_basis(A.least_distance, self._region, A.quadratic.products(self._c))
        return BasisSystem(A.quadratic, basis)

    @cached_property
    def _first(self) -> Located | None:
        return self._enclosed(_BITS)

    def _enclosed(self, bits: int) -> Located | None:
        return enclose_basis(self._system, self._c, bits)

    @cached_property
    def _exact(self) -> Located:
        return self._by_dual_steps(self._system, self.budget) or self._by_relaxing()

    def _by_dual_steps(self, system: BasisSystem, budget: Budget) -> Located | None:
        if (vertex := dual_steps(system, self._c, budget)) is None:
            return None
        form, (xi, multipliers, _) = system.form, vertex.found
        given = form.multipliers_as_given(vertex.basis, multipliers)
        return self._judged(form.coefficients(xi).reduced(), given)

    def _by_relaxing(self) -> Located:
        """Keep ever more rows, until the solution meets the others too. So this always ends."""
        kept = self._proposed_rows()
        while True:
            x, multipliers = Relaxed(self.problem, self._region, kept).solution(self.budget)
            if not (broken := self._region.room_signs(x) < 0).any():
                return self._judged(x, multipliers)
            kept = kept | _first_few(broken, len(x))

    def _proposed_rows(self) -> Array:
        rows = np.arange(self._region.inequality_count) + self._region.f.shape[0]
        return np.isin(rows, self._system.basis.rows)

    def _judged(self, x: RationalVector, multipliers: RationalVector) -> Located:
        A, z = self.problem.A, self.problem.exact_z
        if found := judge_exactly(A.integers, self._region, z, x, multipliers):
            return found._replace(enclosure=replace(found.enclosure, unique=A.is_independent))
        raise SimconeError(
            "a defect in simcone: its exact answer fails the conditions for a solution"
        )

    def _noted(self, found: Located) -> Enclosure:
        self._active, self.pattern = found.active, self._region.pattern_of(found.enclosure.x)
        return found.enclosure

    # Answers.

    def around_entries(self, enclosure: Enclosure) -> tuple[RationalVector, Fraction]:
        return ladder_without_rows(self.problem, self.pattern, self.budget).around_entries(
            enclosure
        )

    def completed(self, answer: Answer) -> Answer:
        answer = ladder_without_rows(self.problem, self.pattern, self.budget).completed(answer)
        return answer if self._active is None else with_active(answer, self._active)

    def exact_answer(self) -> Answer:
        return self._answer(self.exact())

    def precise_answer(self, bits: int) -> Answer:
        found = self._enclosed(2 * bits + 64) if self._system.answer_bits > 8 * bits else None
        return self._answer(self._noted(found or self._exact))

    def _answer(self, found: Enclosure) -> Answer:
        solution = Solution(found.x, self.pattern, found.multipliers)
        residual = self.problem.exact_z - found.centre
        return exact_answer(self.problem, solution, found.centre, residual)

    def verified_in_floats(self, target: float) -> Solved | None:
        return None

    def stable_answer(self) -> Solved:
        """The solution, rounded. If its terms cancel, shorter coefficients are tried first."""
        for found in self.enclosures():
            x = self._region.in_doubles(found.x)
            if self._cancels(found) and (solved := self._stable_by_relaxing()):
                return solved
            is_finite = np.isfinite(x).all()
            if is_finite and (bound := _stretch(RationalVector.of(x), found)) <= STABLE_TARGET:
                return self._solved_stably(x, bound, found.multipliers, found.proof)
        if is_finite and (solved := self._if_explained(x)):
            return solved
        raise past_range(most_extreme(found.x, x))

    def _cancels(self, found: Enclosure) -> bool:
        A, norm_bounds = self.problem.A, self.problem.metric.norm_bounds
        if not (A.least_distance.has_ridge and self.problem.has_floats):
            return False
        size = max(norm_bounds(self.problem.exact_z)[0], norm_bounds(found.centre)[0])
        terms = A.scaled.per_scaled_generator(found.x.masked(~A.scaled.is_zero))
        return terms.norm_bounds()[0] > _CANCELLING * size

    def _stable_by_relaxing(self) -> Solved | None:
        kept = self._proposed_rows()
        with suppress(InputError):  # past the range of doubles
            while self._is_small(kept):
                x = Relaxed(self.problem, self._region, kept).stable_coefficients(self.budget)
                reached = self._region.doubtful_rows(x, PROMISED * np.abs(x)) & ~kept
                if not reached.any():
                    return self._if_explained(x)
                kept = kept | _first_few(reached, len(x))
        return None

    def _if_explained(self, x: Array) -> Solved | None:
        found = self._witness_by_relaxing(Numbers(x))
        if found is None or found.bound > STABLE_TARGET:
            return None
        self._active = self._region.room_signs(found.stretched) == 0
        return self._solved_stably(x, found.bound, found.multipliers, "exact")

    def _solved_stably(
        self, x: Array, bound: float, multipliers: RationalVector, rung: str
    ) -> Solved:
        problem = self.problem
        Ax = problem.A.integers.times(RationalVector.of(x))
        polar = (problem.exact_z - Ax).floats()
        answer = answer_in_doubles(problem, x, Ax.floats(), polar, multipliers)
        assert self._active is not None
        return Solved(with_active(answer, self._active), bound, rung)

    def _is_small(self, kept: Array) -> bool:
        return bool(len(self._region.independent) + np.count_nonzero(kept) <= _FEW_ROWS)

    # About given coefficients.

    def uniqueness(self, solution: Enclosure) -> bool | None:
        """Near a solution only its active rows count, and the solutions form a convex set."""
        active = self._region.room_signs(solution.x) == 0
        return Relaxed(self.problem, self._region, active).is_unique(solution)

    def solution_near(
        self, x: RationalVector, pattern: Array, known: Enclosure
    ) -> Enclosure | None:
        """From the basis that x suggests, with the variables that it leaves open at x."""
        region, form = self._region, self.problem.A.quadratic
        rest = region.clipped(region.pinned(x, pattern))
        mu = known.multipliers.numerators[form.equalities :]
        rows = (*region.independent, *(np.flatnonzero(mu) + form.equalities).tolist())
        start = np.where(known.idle, region.pattern_of(known.x), pattern)
        with suppress(*GIVING_UP):
            system = BasisSystem(form, Basis(rows, start.astype(np.int8), rest))
            found = self._by_dual_steps(system, affordable_budget(self.exact_work()))
            return found and found.enclosure
        return None

    def backward_error(self, x: Numbers) -> float:
        given = RationalVector.given(x)
        if self._first and (bound := _stretch(given, self._first.enclosure)) <= STABLE_TARGET:
            return bound
        with suppress(*GIVING_UP):
            self.budget = affordable_budget(self.exact_work())
            return self.backward_witness(x, PROMISED).bound
        return _stretch(given, self._first.enclosure) if self._first else math.inf

    def backward_witness(self, x: Numbers, bound: float) -> Witness:
        found = []
        for witness in self._witnesses(x):
            found.append(witness)
            if witness.bound <= min(bound, STABLE_TARGET):
                break
        return min(found, key=lambda witness: witness.bound)

    def _witnesses(self, x: Numbers) -> Iterator[Witness]:
        """A solution with the signs of x is one: only the lengths of the columns then change."""
        given, z, solution = RationalVector.given(x), self.problem.exact_z, self._exact.enclosure
        y = z - solution.centre
        yield Witness(_stretch(given, solution), solution.x, y, solution.multipliers)
        pattern = self._region.pattern_as_given(x)
        if not solution.unique and (near := self.solution_near(given, pattern, solution)):
            yield Witness(_stretch(given, near), near.x, y, near.multipliers)
        if found := self._witness_by_relaxing(x):
            yield found

    def _witness_by_relaxing(self, x: Numbers) -> Witness | None:
        """It can also turn the columns and move z, and so explain more."""
        doubles = x.floats()
        kept = self._region.doubtful_rows(doubles, PROMISED * np.abs(doubles))
        if not self._is_small(kept):
            return None
        with suppress(*GIVING_UP):
            found = Relaxed(self.problem, self._region, kept).backward_witness(x, Budget(1000))
            if found.bound < math.inf and self._region.hold_for(found.stretched):
                return found
        return None

    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        found = self.exact()
        yield Solution(found.x, self.pattern, found.multipliers), 0, None


def _first_few(mask: Array, count: int) -> Array:
    few: Array = mask & (np.cumsum(mask) <= count)
    return few


def _stretch(x: RationalVector, solution: Enclosure) -> float:
    """A bound on |x*ⱼ/xⱼ − 1| for the enclosed x*. inf unless x* has the signs of x."""
    assert solution.x_radii is not None
    gaps, sizes = abs(solution.x - x) + solution.x_radii, abs(x)
    moved = gaps.support()
    if not (sizes - gaps).support()[moved].all():
        return math.inf
    gaps, sizes = gaps.part(moved), sizes.part(moved)
    # Each quotient is rounded up to a multiple of 2⁻¹²⁸, which spares the gcd of long numbers.
    above = (gaps.numerators * sizes.denominator << 128) // (
        sizes.numerators * gaps.denominator
    ) + 1
    return round_up(Fraction(max(above, default=0), 2**128))
