"""The ladder of a polyhedron, where exact arithmetic must first make coefficients feasible.

That is most of the work of a proof, so it has no unproved way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import FloatEnclosure
from simcone.certificates.bounds.standing import Standing, standing_of
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.residual import Residual, on_all_columns
from simcone.core.forms.scaled import Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE, free_in
from simcone.engine.answer import Answer, answer_by_rounding
from simcone.engine.ladders.many_solutions import nearby_solution
from simcone.engine.ladders.matrix import MatrixLadder
from simcone.engine.ladders.stable_fit import (
    STABLE_TARGET,
    StableFit,
    depths_for,
    is_scaled_exactly,
)
from simcone.solvers import stable
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import Proposal, solve_float
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem
from simcone.solvers.systems.refined import DEPTH, refine

_TIE = 2.0**-70  # of the largest scaled coefficient: what the shortest refinement resolves


class PolyhedronLadder(MatrixLadder):
    def _verified_answer(self, found: FloatEnclosure) -> Answer:
        scaled, residual = self.scaled, found.residual
        Ax, r = (
            scaled.as_given(part.high[scaled.own_rows], Unit.LENGTH)
            for part in (residual.point, residual.r)
        )
        x = found.standing.given(scaled)
        return answer_by_rounding(self.problem, x, Ax, r, found.multipliers(scaled))

    def _stable_fit(self, proposal: Proposal) -> StableFit | None:
        """What is rounded is an exactly feasible point near the refined one."""
        scaled = self.scaled
        for depth in depths_for(proposal.x):
            if (found := self._refined_on_pattern(proposal, depth)) is None:
                continue
            standing, residual = found
            given = self.problem.region.in_doubles(standing.given(scaled))
            x = scaled.as_scaled(given, Unit.COEFFICIENT)
            if not (is_scaled_exactly(scaled, x, given) and np.isfinite(given).all()):
                return None
            if (bound := backward.by_standing(self.problem, given, *found)) <= STABLE_TARGET:
                held = (mask & ~standing.face for mask in (standing.can_rise, standing.can_fall))
                return StableFit(x, bound, (x - standing.x.high) - standing.x.low, residual, *held)
        return None

    def _backward_error_in_floats(self, x: Array, given: Array) -> tuple[float, bool]:
        found = self._refined_on_pattern(Proposal(x, self.pattern), DEPTH)
        return backward.by_standing(self.problem, given, *found) if found else math.inf, False

    def _refined_on_pattern(
        self, proposal: Proposal, depth: int
    ) -> tuple[Standing, Residual] | None:
        """The proposal refined, and its residual, if that can be made feasible."""
        try:
            found = refine(self.scaled, proposal.pattern, depth, proposal.x)
        except SingularFace:
            return None
        x, pattern = found.spread(), proposal.pattern
        standing = standing_of(self.scaled, self._with_ties_held(pattern, x.high), x)
        standing = standing or standing_of(self.scaled, pattern, x)
        if standing is None:
            return None
        return standing, on_all_columns(self.scaled.A, found.block, depth, found.residual)

    def _with_ties_held(self, pattern: Array, x: Array) -> Array:
        """The pattern, but at its bound where only the noise of refinement keeps x off that."""
        assert self.scaled.box is not None
        noise = _TIE * np.abs(x).max(initial=0)
        below, above = (self.scaled.box.pattern_of(x + step) for step in (-noise, noise))
        held = np.where(below == FREE, above, below)
        return np.where(free_in(pattern) & (below != above), held, pattern)

    def _guesses(
        self, x: RationalVector, precisions: tuple[int, ...], work: float
    ) -> Iterator[Solution]:
        """Refinement may leave multipliers open, which only a solver can find."""
        yield from super()._guesses(x, precisions, work)
        self.pattern = next(stable.float_proposals(self.scaled, self.pattern, self.budget)).pattern
        yield from self._precise_proposals(work)

    def solution_near(
        self, x: RationalVector, pattern: Array, known: Enclosure
    ) -> Enclosure | None:
        def fit(rest: IntegerProblem, basis: Array, budget: Budget) -> Solution:
            return ExactSystem(rest).solution_on(basis)

        return nearby_solution(self.problem, self.problem.region.pinned(x, pattern), known, fit)

    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        """The pattern may be a mere mask, which does not say at which bound the others are."""
        self.pattern = solve_float(self.scaled, self.pattern, self.budget).pattern
        return super().error_witnesses()
