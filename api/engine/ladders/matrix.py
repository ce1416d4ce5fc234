"""The ladder of a set that has a matrix, as far as cones and polyhedra share it."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.bounds.backward import Witness
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG, FloatEnclosure
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import HUGE, Pair, norm_up
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import Solution
from simcone.core.forms.scaled import Unit
from simcone.core.ndarray import Array
from simcone.engine.answer import Answer, Solved, exact_answer
from simcone.engine.ladders.exact import confirm_or_repair
from simcone.engine.ladders.many_solutions import is_unique
from simcone.engine.ladders.rungs import MatrixRungs
from simcone.engine.ladders.stable_fit import (
    PROMISED,
    STABLE_TARGET,
    StableFit,
    is_scaled_exactly,
    most_extreme,
    past_range,
    solved_by_exact_products,
    solved_in_floats,
)
from simcone.solvers import stable
from simcone.solvers.safeguarded import Proposal, solve_float, solve_precise

_CHEAP = 3e10  # the work, some seconds, of an exact solve that may only lower a bound


class MatrixLadder(MatrixRungs):
    @abstractmethod
    def _verified_answer(self, found: FloatEnclosure) -> Answer: ...

    @abstractmethod
    def _stable_fit(self, proposal: Proposal) -> StableFit | None:
        """The proposal, refined and rounded to the caller's doubles, if that keeps the promise."""

    @abstractmethod
    def _backward_error_in_floats(self, x: Array, given: Array) -> tuple[float, bool]:
        """A bound, and whether floats could refine the scaled x, so that digits would not help."""

    def exact_answer(self) -> Answer:
        self.pattern = solve_float(self.scaled, self.pattern, self.budget).pattern
        return self._confirmed_answer()

    def _confirmed_answer(self) -> Answer:
        return self._answer(*confirm_or_repair(self.integers, self.pattern, self.budget))

    def precise_answer(self, bits: int) -> Answer:
        self.pattern = solve_float(self.scaled, self.pattern, self.budget).pattern
        # A slack of ε can hide a step of √ε, so the slacks get twice the digits.
        found = self._feasible(
            solve_precise(self.integers, self.pattern, 2 * bits + 64, self.budget)
        )
        if found is None:
            return self._confirmed_answer()
        return self._answer(found, self.integers.A.times(found.x))

    def _answer(self, solution: Solution, lifted_Ax: RationalVector) -> Answer:
        own, residual = self.scaled.own_rows, self.integers.z - lifted_Ax
        return exact_answer(self.problem, solution, lifted_Ax.part(own), residual.part(own))

    def _feasible(self, solution: Solution) -> Solution | None:
        """Go on from its pattern, and put it exactly into the region if that can be done."""
        self.pattern = solution.pattern
        x = feasible_near(self.scaled, solution.x, solution.pattern)
        return None if x is None else solution._replace(x=x)

    def verified_in_floats(self, target: float) -> Solved | None:
        if (found := self._good_enough(target)) is None:
            return None
        answer, own, residual = self._verified_answer(found), self.scaled.own_rows, found.residual
        # The radius holds around the residual as around the point.
        high, low = self.problem.oriented(residual.point, residual.r)[0]
        bound = self.scaled.bound_as_given(Pair(high[own], low[own]), found.radius)
        return Solved(answer, bound, RUNG)

    def _good_enough(self, target: float) -> FloatEnclosure | None:
        """Short products first. Accurate coefficients need a radius that is small beside Ax too."""
        z_length = self._length(self.scaled.z)
        rough, enough = None, target * min(z_length, 0.5)

        def keeps_promise(found: FloatEnclosure) -> bool:
            point_length = partial(self._length, found.residual.point.high)
            return found.radius <= 2 * target * self.problem.region.yardstick(
                z_length, point_length
            )

        for x in self.proposals():
            if (found := self.enclosed_quickly(x, enough)) and keeps_promise(found):
                length = norm_up(found.residual.point.high)
                is_sharp = found.radius <= 8 * target * length or length < 1 / HUGE
                if is_sharp and found.radius <= target:
                    return found
                rough = found
                break
        found = self.refined(enough)
        return found if found and keeps_promise(found) else rough

    def _length(self, point: Array) -> float:
        return math.sqrt(column_squares(point[self.scaled.own_rows]))

    def stable_answer(self) -> Solved:
        problem, scaled = self.problem, self.scaled
        if problem.is_zero:
            return solved_by_exact_products(problem, np.zeros(problem.A.shape[1]), 0.0)
        for proposal in stable.float_proposals(scaled, self.pattern, self.budget):
            self.pattern = proposal.pattern
            if fit := self._stable_fit(proposal):
                if fit.could_gain() and (
                    closer := stable.closer_fit(scaled, proposal, self.budget)
                ):
                    fit = self._stable_fit(closer) or fit
                return self._solved_stably(fit)
        for precise in self._precise_proposals(math.inf):
            if np.isfinite(x := problem.region.in_doubles(precise.x)).all():
                witness = backward.best_witness(problem, RationalVector.of(x), precise)
                if witness.bound <= STABLE_TARGET:
                    return solved_by_exact_products(problem, x, witness.bound, witness.multipliers)
        raise past_range(most_extreme(precise.x, x))

    def _solved_stably(self, fit: StableFit) -> Solved:
        return solved_in_floats(self.problem, fit)

    def _precise_proposals(self, work: float) -> Iterator[Solution]:
        """Feasible ones. The last is the exact solution, unless that takes more than `work`."""
        proposal = stable.precise_proposal(self.integers, self.pattern, 256, self.budget)
        if found := self._feasible(proposal):
            yield found
        if self.integers.work(self.face) <= work:
            exact = self.exact()
            yield Solution(exact.x, self.pattern, exact.multipliers)

    def best_offered(self) -> RationalVector | None:
        """The one nearest to z. Missing an equality counts as distance."""

        def distance(x: RationalVector) -> float:
            scaled = self.scaled.as_scaled(x, Unit.COEFFICIENT).floats()
            with np.errstate(all="ignore"):
                norm = np.linalg.norm(self.scaled.A.times(scaled) - self.scaled.z)
            return float(np.nan_to_num(norm, nan=np.inf))

        offers = [
            x if isinstance(x, RationalVector) else RationalVector.of(np.nan_to_num(x))
            for x in self.budget.offered()
        ]
        return self.problem.region.clipped(min(reversed(offers), key=distance)) if offers else None

    def uniqueness(self, solution: Enclosure) -> bool | None:
        return is_unique(self.problem, solution)

    def backward_error(self, x: Numbers) -> float:
        bound, is_final = math.inf, False
        if x.is_double and not self.problem.is_zero:
            scaled = self.scaled.as_scaled(x.values, Unit.COEFFICIENT)
            if is_scaled_exactly(self.scaled, scaled, x.values):
                bound, is_final = self._backward_error_in_floats(scaled, x.values)
        if bound <= PROMISED or is_final or self.scaled.A.is_large_and_sparse:
            return bound
        return min(bound, self.exact_witness(x, PROMISED, (256,), _CHEAP).bound)

    def backward_witness(self, x: Numbers, bound: float) -> Witness:
        return self.exact_witness(x, max(bound, PROMISED), (256, 2048), math.inf)

    def exact_witness(
        self, given: Numbers, enough: float, precisions: tuple[int, ...], work: float
    ) -> Witness:
        """The best witness from ever dearer guesses at the solution, until one is `enough`."""
        x, found = RationalVector.given(given), []
        for guess in self._guesses(x, precisions, work):
            found.append(backward.best_witness(self.problem, x, guess))
            if found[-1].bound <= enough:
                break
        return min(found, key=lambda witness: witness.bound)

    def _guesses(
        self, x: RationalVector, precisions: tuple[int, ...], work: float
    ) -> Iterator[Solution]:
        """x refined on its face."""
        start = self.problem.region.pinned(x, self.pattern)
        for bits in precisions:
            yield stable.refined_on_face(self.integers, start, self.pattern, bits)

    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        for bits in self.precisions():
            solution = solve_precise(self.integers, self.pattern, bits, self.budget)
            if found := self._feasible(solution):
                yield found, bits, None
        yield confirm_or_repair(self.integers, self.pattern, self.budget)[0], 0, None
