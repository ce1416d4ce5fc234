"""The arithmetic "verified": doubles, with a proved bound on the error of the point."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG
from simcone.core.display.summary import bound_text
from simcone.core.exact.numbers import Numbers
from simcone.core.problem import Problem
from simcone.engine.answer import (
    Answer,
    Solved,
    answer_in_doubles,
    solved_by_enclosure,
)
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.pooled_coefficients import PooledCoefficientGoal
from simcone.engine.pooling import can_pool, fit_columns
from simcone.engine.route import run
from simcone.engine.table import Table

# `error_bound` ≤ 1e-12·‖z‖ is promised; on a polyhedron, ‖point‖ counts if it is the larger. A
# scaled z has a norm of at least 0.499, and rounding the point adds about 1e-16 to this radius.
TARGET = 4e-13


class VerifiedGoal(ProjectionGoal):
    suits_kernels = True

    def on_shape(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        if self.is_automatic:
            fit_columns(problem, table, sharing, TARGET)

    def climb(self, ladder: Ladder) -> Solved:
        problem = ladder.problem
        if problem.is_zero:
            n, m = problem.A.shape
            return Solved(answer_in_doubles(problem, np.zeros(m), *np.zeros((2, n))), 0.0, RUNG)
        if solved := ladder.verified_in_floats(TARGET):
            return solved

        def is_enough(enclosure: Enclosure) -> bool:
            vectors = problem.exact_z, enclosure.centre
            size = max(problem.metric.norm_bounds(vector)[0] for vector in vectors)
            return enclosure.radius <= Fraction(TARGET) / 2**14 * size

        with ladder.past_floats():
            best = next(filter(is_enough, ladder.enclosures(floats=False)))
        return solved_by_enclosure(problem, best)

    def coefficient_proof(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        if problem.z.count is None or not can_pool(problem):
            return super().coefficient_proof(problem, answer, sharing)
        underflowed = answer.support & (answer.coefficients == 0)
        return run(
            PooledCoefficientGoal(Numbers(answer.coefficients), underflowed), problem, sharing
        )

    def headline(self, answer: str, bound: Any) -> str:
        return f"Proved: within {bound_text(np.max(bound, initial=0.0), 1)} of {answer}"
