"""What "exact" and "mp" share: their answers hold exact vectors, in a tuple for many points."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from simcone.core.exact.metric import Metric
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import NO_MULTIPLIERS, Solution
from simcone.core.generators import Generators
from simcone.core.ndarray import Array, object_array, read_only
from simcone.core.problem import Problem
from simcone.core.regions.region import Region
from simcone.engine.answer import Answer, exact_answer
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.table import entry


class RationalGoal(ProjectionGoal):
    @abstractmethod
    def _norm(self, vector: RationalVector, metric: Metric) -> Any: ...

    @abstractmethod
    def _square(self, vector: RationalVector, metric: Metric) -> Any: ...

    def _blank_vectors(self, height: int, count: int) -> Any:
        return [None] * count

    def _answer_of(self, problem: Problem, x: RationalVector, Ax: RationalVector) -> Answer:
        """For a named method."""
        return exact_answer(problem, Solution(x, x.support()), Ax, problem.exact_z - Ax)

    def array(self, part: Any, height: int) -> Array:
        return _by_column(self.export, part, height)

    def coefficient_array(self, x: Any, A: Generators) -> Array:
        return _by_column(partial(self.export_coefficients, region=A.region), x, A.shape[1])

    def without_multipliers(self, x: Any) -> Any:
        return (NO_MULTIPLIERS,) * len(x) if isinstance(x, tuple) else NO_MULTIPLIERS

    def distance(self, polar: Any, metric: Metric) -> Any:
        if isinstance(polar, tuple):
            norms = [self._norm(r, metric.of_point(j)) for j, r in enumerate(polar)]
            return read_only(np.array(norms))
        return self._norm(polar, metric)

    def distance_squared(self, polar: Any, metric: Metric) -> Any:
        if isinstance(polar, tuple):
            squares = (self._square(r, metric.of_point(j)) for j, r in enumerate(polar))
            return read_only(object_array(squares))
        return self._square(polar, metric)

    def freedom(self, x: Any, region: Region) -> tuple[Array, Array]:
        m = len(region.has_lower)
        can_fall = _by_column(lambda column: region.freedom(column)[0], x, m, bool)
        can_rise = _by_column(lambda column: region.freedom(column)[1], x, m, bool)
        return can_fall, can_rise

    def bound_multipliers(self, problem: Problem, answer: Answer) -> Array:
        A = self.prepared(problem).A

        def slack(own: Answer, j: int = 0) -> RationalVector:
            r = problem.oriented(own.point, own.polar)[1]
            w = A.of_point(j).integers.transposed_times(r)
            return (w - A.region.pull_of_all(own.multipliers)).masked(~own.support)

        if problem.z.count is None:
            return self.array(slack(answer), A.shape[1])
        return self.array(
            tuple(slack(entry(answer, j), j) for j in range(problem.count)), A.shape[1]
        )


def _by_column(
    convert: Callable[[RationalVector], Array], part: Any, height: int, dtype: type = object
) -> Array:
    if not isinstance(part, tuple):
        return read_only(convert(part))
    columns = list(map(convert, part))
    return read_only(np.column_stack(columns) if columns else np.empty((height, 0), dtype))
