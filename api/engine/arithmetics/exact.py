"""The arithmetic "exact": the projection itself, which has passed the conditions in integers."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate, projection_certificate
from simcone.certificates.moreau import require_projection
from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import nearest
from simcone.core.exact.precision import to_mpf
from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.region import Region
from simcone.engine.answer import Answer, Solved
from simcone.engine.arithmetics.base import for_each_point
from simcone.engine.arithmetics.rationals import RationalGoal
from simcone.engine.auditing.coefficients import prove_coefficients
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.route import ladder_for
from simcone.solvers.arithmetic import Exact
from simcone.solvers.budget import Budget
from simcone.solvers.registry import NAMED


class ExactGoal(RationalGoal):
    is_exact = True

    def climb(self, ladder: Ladder) -> Solved:
        return Solved(ladder.exact_answer(), 0.0, "exact")

    def by_method(self, ladder: Ladder) -> Solved:
        if NAMED[self.method].iterative:
            return super().by_method(ladder)
        x, problem = self._run_method(ladder, Exact()), ladder.problem
        answer = self._answer_of(problem, x, require_projection(problem.integers, x))
        return Solved(answer, 0.0, "exact")

    def headline(self, answer: str, bound: Any) -> str:
        article, noun = answer.split()
        return f"Proved: {'an' if article == 'a' else article} exact {noun}"

    def export(self, vector: RationalVector) -> Array:
        return vector.fractions()

    def export_coefficients(self, x: RationalVector, region: Region) -> Array:
        return x.fractions()

    def _norm(self, vector: RationalVector, metric: Metric) -> Any:
        """A float, or an mpmath number past the range of doubles."""
        norm = metric.norm_bounds(vector)[0]
        if norm and not sys.float_info.min <= norm <= sys.float_info.max:
            return to_mpf(*norm.as_integer_ratio(), 53)
        return nearest(*norm.as_integer_ratio())

    def _square(self, vector: RationalVector, metric: Metric) -> Any:
        return metric.dot(vector, vector)

    def coefficient_proof(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        return _ExactProof(problem, answer)

    def backward_error(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        return for_each_point(problem, 0.0)

    def certificate(self, problem: Problem, answer: Answer, bound: Any) -> Certificate:
        return projection_certificate(
            problem, answer.coefficients, answer.multipliers, answer.point
        )


class _ExactProof:
    """Only uniqueness takes any work."""

    def __init__(self, problem: Problem, answer: Answer) -> None:
        self._problem, self._x = problem, answer.coefficients
        self.bounds, self.face_proved = (
            np.zeros(answer.support.shape),
            for_each_point(problem, True),
        )

    @property
    def unique(self) -> Any:
        if isinstance(self._x, tuple):
            return tuple(self._is_unique(j, x) for j, x in enumerate(self._x))
        return self._is_unique(0, self._x)

    def _is_unique(self, j: int, x: RationalVector) -> Any:
        if (problem := self._problem.column(j)).A.is_independent:
            return True
        ladder = ladder_for(problem, problem.region.pattern_of(x), Budget())
        return prove_coefficients(ladder, x).unique
