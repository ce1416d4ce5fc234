"""A polyhedron with only some of its inequalities, which the ladders without any can take.

Each row that is kept becomes an equality with a slack variable. That is slow, so it serves only
the questions that a basis does not answer.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from simcone.certificates.bounds.backward import Witness
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.core.exact.metric import Weighted
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.slacks import joined, with_slacks
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.core.weighted import with_weights
from simcone.engine.ladders.exact import AFFORDABLE
from simcone.engine.ladders.many_solutions import is_unique
from simcone.engine.ladders.polyhedron import PolyhedronLadder
from simcone.engine.ladders.stable_fit import STABLE_TARGET
from simcone.engine.ladders.weighted import polyhedron_ladder
from simcone.solvers.budget import Budget


def ladder_without_rows(problem: Problem, pattern: Array, budget: Budget) -> PolyhedronLadder:
    """It looks at the bounds and equalities alone."""
    return polyhedron_ladder(problem.metric)(problem, pattern, budget)


class Relaxed:
    """`rows` masks those that are kept. Arguments and results have no slack variables."""

    def __init__(self, whole: Problem, region: CutRegion, rows: Array) -> None:
        self._region, self._rows, self._own = region, rows, slice(whole.A.shape[1])
        self._count = int(np.count_nonzero(rows))
        A, relaxed = with_slacks(whole.A.numbers, region, rows)
        given, metric = Generators(A, region=relaxed), whole.metric
        measured = with_weights(given, metric) if isinstance(metric, Weighted) else given
        self._problem = Problem(measured, whole.z)

    def solution(self, budget: Budget) -> tuple[RationalVector, RationalVector]:
        """Exact coefficients, and their multipliers."""
        answer = self._cold_ladder(budget).exact_answer()
        return answer.coefficients.part(self._own), self._spread(answer.multipliers)

    def stable_coefficients(self, budget: Budget) -> Array:
        x: Array = self._cold_ladder(budget).stable_answer().answer.coefficients[self._own]
        return x

    def is_unique(self, solution: Enclosure) -> bool | None:
        """For an exact solution, whose active rows are those that are kept."""
        x = solution.x.spread(np.arange(len(solution.x) + self._count) < len(solution.x))
        mu = solution.multipliers.numerators[self._region.f.shape[0] :]
        idle, radii = (
            np.append(solution.idle, mu[self._rows] != 0),
            RationalVector(0 * x.numerators),
        )
        lifted = replace(solution, region=self._problem.region, x=x, idle=idle, x_radii=radii)
        return is_unique(self._problem, lifted)

    def backward_witness(self, x: Numbers, budget: Budget) -> Witness:
        """One at which the kept rows hold with equality. It may break the others."""
        given = joined([x.values, np.zeros(self._count)])
        pattern = self._problem.region.pattern_as_given(given)
        ladder = ladder_without_rows(self._problem, pattern, budget)
        found = ladder.exact_witness(given, STABLE_TARGET, (256,), AFFORDABLE / 100)
        multipliers = self._spread(self._problem.A.multipliers_as_given(found.multipliers))
        return found._replace(stretched=found.stretched.part(self._own), multipliers=multipliers)

    def _cold_ladder(self, budget: Budget) -> PolyhedronLadder:
        return ladder_without_rows(self._problem, np.zeros(self._problem.A.shape[1], bool), budget)

    def _spread(self, multipliers: RationalVector) -> RationalVector:
        return multipliers.spread(np.append(np.ones(self._region.f.shape, bool), self._rows))
