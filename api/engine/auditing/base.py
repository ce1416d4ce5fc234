"""What the goals about given candidates share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.goal import Goal
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.table import Row


@dataclass(frozen=True)
class AuditGoal(Goal[Row]):
    """`given` has a candidate for each point. Where both are all 0, as in the masked pixels of an
    image, the kernels decline; those with the same metric share one result.
    """

    place = "column {}"

    given: Numbers
    _of_zeros: dict[Metric, Row] = field(default_factory=dict, kw_only=True)

    @abstractmethod
    def climb(self, ladder: Ladder) -> Row: ...

    def column(self, j: int) -> Self:
        return replace(self, given=self.given.column(j))

    def start(self, problem: Problem) -> Array:
        return problem.region.pattern_as_given(self.given)

    def reach(self, ladder: Ladder) -> Row:
        problem = ladder.problem
        if self.given.values.any() or problem.z.values.any():
            return self.climb(ladder)
        if problem.metric not in self._of_zeros:
            self._of_zeros[problem.metric] = self.climb(ladder)
        return self._of_zeros[problem.metric]
