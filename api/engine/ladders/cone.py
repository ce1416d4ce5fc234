"""The ladder of a cone with a matrix, where floats alone show that coefficients are feasible."""

from __future__ import annotations

import math

import numpy as np

from simcone.certificates.bounds import backward
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import FloatEnclosure
from simcone.certificates.moreau import check_slack, require_conditions
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.integer import has_full_row_rank
from simcone.core.exact.normal import normal_equations, point_and_residual
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import HUGE, Pair
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.residual import Residual, on_all_columns
from simcone.core.forms.scaled import Unit
from simcone.core.limits import MAX_EXACT_ENTRIES
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, answer_by_products, answer_from_scaled, exact_answer
from simcone.engine.ladders.exact import confirm_or_repair
from simcone.engine.ladders.ladder import FaceVerdict
from simcone.engine.ladders.many_solutions import nearby_solution
from simcone.engine.ladders.matrix import MatrixLadder
from simcone.engine.ladders.stable_fit import STABLE_TARGET, StableFit, depths_for, residual_of
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import Proposal, safeguarded, solve_float
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import NormalEquationsSystem
from simcone.solvers.systems.refined import DEPTH, refine

_TALL = 2  # rows for each generator, from which the normal equations are the smaller problem


class ConeLadder(MatrixLadder):
    def unproved_in_floats(self) -> Answer | None:
        """None where sparse steps are stuck, since they have no QR to turn to."""
        found = solve_float(self.scaled, self.pattern, self.budget)
        self.pattern = found.pattern
        return answer_by_products(self.problem, found.x) if found.solved else None

    def _confirmed_answer(self) -> Answer:
        A, z = self.problem.A.numbers, self.problem.z
        n, m = A.shape
        # The normal equations are formed from the whole dense matrix.
        suits = n >= _TALL * m > 0 and not (isinstance(A, Implicit) and n * m > MAX_EXACT_ENTRIES)
        if not suits or (equations := normal_equations(A, z)) is None:
            return super()._confirmed_answer()
        system = NormalEquationsSystem(equations)
        x = system.coefficients(safeguarded(system, self.pattern, self.budget))
        require_conditions(check_slack(x, equations.slack(x)))
        return exact_answer(self.problem, Solution(x, x.support()), *point_and_residual(A, z, x))

    def _verified_answer(self, found: FloatEnclosure) -> Answer:
        x, residual = found.standing.x, found.residual
        return answer_from_scaled(self.problem, x.high, residual.point.high, residual.r.high)

    def _stable_fit(self, proposal: Proposal) -> StableFit | None:
        scaled = self.scaled
        for depth in depths_for(proposal.x):
            try:
                refined, residual, step = self._refined_on_face(proposal.x, depth)
            except SingularFace:
                return None
            x = refined.high + (refined.low + step)
            if (x < 0).any():  # a tie, which refinement has decided the other way
                return self._stable_fit(proposal._replace(x=np.maximum(x, 0)))
            x = scaled.as_scaled(scaled.as_given(x, Unit.COEFFICIENT), Unit.COEFFICIENT)
            if not x.max(initial=0) < HUGE:
                return None
            if (bound := backward.by_refinement(x, refined, residual)) <= STABLE_TARGET:
                return StableFit(x, bound, (x - refined.high) - refined.low, residual, x == 0)
        return None

    def backward_error(self, x: Numbers) -> float:
        return math.inf if (x.values < 0).any() else super().backward_error(x)

    def _backward_error_in_floats(self, x: Array, given: Array) -> tuple[float, bool]:
        A = self.scaled.A
        own = on_all_columns(A, A.block(x > 0), DEPTH, residual_of(self.scaled, x))
        bound = backward.by_another_residual(x, own, own)
        try:
            refined, residual, _ = self._refined_on_face(x, DEPTH)
        except SingularFace:
            return bound, False
        others = backward.by_refinement(x, refined, residual)
        bound = min(bound, others, backward.by_another_residual(x, own, residual))
        return bound, A.block(x > 0).factor.estimate > 1e-4

    def _refined_on_face(self, x: Array, depth: int) -> tuple[Pair, Residual, Array]:
        """x refined, the residual of that, and one more step. Raises SingularFace."""
        enough = 1e-13 / (1 + x.sum()) if depth == 1 else 0.0  # slacks move z by x times as much
        found, step = refine(self.scaled, x > 0, depth, x, enough), np.zeros(len(x))
        step[found.block.columns] = found.step
        residual = on_all_columns(self.scaled.A, found.block, depth, found.residual)
        return found.spread(), residual, step

    def solution_near(
        self, x: RationalVector, pattern: Array, known: Enclosure
    ) -> Enclosure | None:
        def project(rest: IntegerProblem, basis: Array, budget: Budget) -> Solution:
            return confirm_or_repair(rest, basis, budget)[0]

        return nearby_solution(self.problem, x.positive_part(), known, project)

    def face_among_many(self, face: Array, inside: Array) -> FaceVerdict:
        """Project onto the face's own generators."""
        part = self.problem.A.of_columns(np.flatnonzero(face))
        own = type(self)(Problem(part, self.problem.z), face[face], Budget()).exact()
        gains = self.integers.A.transposed_times(self.integers.z - own.centre).support()
        if gains.any():
            return FaceVerdict(False, missing=gains & inside)
        if (unused := face & ~own.x.spread(face).support()).any():
            is_independent = has_full_row_rank(part.integers.flint)
            return FaceVerdict(False, extra=unused) if is_independent else FaceVerdict()
        return FaceVerdict(True)
