"""The arithmetic "rounded": each entry is the double nearest to the true one."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure, nearest_doubles
from simcone.core.exact.rational import RationalVector
from simcone.core.problem import Problem
from simcone.engine.answer import Solved, answer_in_doubles, finite, half_gaps
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.projecting import round_in_kernels
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.table import Table


class RoundedGoal(ProjectionGoal):
    why_declined = (
        "the kernels round only unique solutions without ties or weights, "
        "and no cone of inequalities"
    )

    def _blank_vectors(self, height: int, count: int) -> Any:
        return np.zeros((height, count), order="F")

    def in_kernels(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        if table.is_batch and self.is_automatic:
            round_in_kernels(problem, table, self.starts, sharing)

    def climb(self, ladder: Ladder) -> Solved:
        """The exact rung has radii of zero, which always decide."""
        attempts = (_rounded(ladder, enclosure) for enclosure in ladder.enclosures())
        return next(filter(None, attempts))

    def headline(self, answer: str, bound: Any) -> str:
        return f"Proved: {answer}, with each entry rounded to the nearest double"


def _rounded(ladder: Ladder, enclosure: Enclosure) -> Solved | None:
    """Everything but the name of the rung follows from the rounded values, on any machine."""
    if enclosure.x_radii is None:
        return None
    problem, x = ladder.problem, nearest_doubles(enclosure.x, enclosure.x_radii)
    # A coordinate in which no generator that may be in use has an entry is exactly zero.
    unused = enclosure.signs()[1] & (enclosure.x.numerators == 0)
    reached = problem.A.numbers.rows_reached(~unused)
    if (left_out := problem.metric.left_out) is not None:
        reached = reached & ~left_out
    Ax, radius = ladder.around_entries(enclosure)
    centre = problem.point_from(Ax.masked(reached))
    point = nearest_doubles(centre, RationalVector.filled(radius, reached))
    if x is None or point is None:
        return None
    polar = (problem.exact_z - RationalVector.of(finite(point))).floats()
    answer = answer_in_doubles(problem, x, *problem.oriented(point, polar), enclosure.multipliers)
    bound = 0.0 if problem.is_zero else half_gaps(point, problem.metric)
    return Solved(answer, bound, enclosure.proof)
