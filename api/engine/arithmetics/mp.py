"""The arithmetic "mp": `digits` digits, without a proof."""

from __future__ import annotations

from typing import Any

from simcone.core.exact.metric import Metric
from simcone.core.exact.precision import digits_to_bits, to_mpf, to_mpf_array
from simcone.core.exact.rational import RationalVector, sqrt_bounds
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.region import Region
from simcone.engine.answer import Solved
from simcone.engine.arithmetics.base import Unproved
from simcone.engine.arithmetics.rationals import RationalGoal
from simcone.engine.ladders.ladder import Ladder
from simcone.solvers.arithmetic import GUARD_BITS, Multiprecision


class MpGoal(Unproved, RationalGoal):
    name = "mp"
    has_digits = True

    @property
    def _bits(self) -> int:
        return digits_to_bits(self.digits)

    def prepared(self, problem: Problem) -> Problem:
        return problem.rationalized(2 * self.digits + 20)

    def climb(self, ladder: Ladder) -> Solved:
        return Solved(ladder.precise_answer(self._bits))

    def by_method(self, ladder: Ladder) -> Solved:
        x, problem = (
            self._run_method(ladder, Multiprecision(self._bits + GUARD_BITS)),
            ladder.problem,
        )
        return Solved(self._answer_of(problem, x, problem.integers.A.times(x)))

    def export(self, vector: RationalVector) -> Array:
        return to_mpf_array(vector, self._bits)

    def export_coefficients(self, x: RationalVector, region: Region) -> Array:
        return region.in_mp(x, self._bits)

    def _norm(self, vector: RationalVector, metric: Metric) -> Any:
        root = sqrt_bounds(metric.dot(vector, vector), self._bits + 10)[0]
        return to_mpf(*root.as_integer_ratio(), self._bits)

    def _square(self, vector: RationalVector, metric: Metric) -> Any:
        """mpmath's own product would round to its global precision."""
        return to_mpf(*metric.dot(vector, vector).as_integer_ratio(), self._bits)
