"""Projections in "verified" and "stable" by the compiled kernels."""

from __future__ import annotations

import math

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array, as_table
from simcone.core.problem import Problem
from simcone.core.regions.box import FREE
from simcone.engine.answer import Solved
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import Sharing, in_chunks
from simcone.engine.table import Table


def project_in_kernels(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing, *, stable: bool
) -> None:
    """Fill in the points that they do not decline."""
    if stable and not problem.region.is_cone:
        return
    if (packed := compiled.packed_for(problem, stable=stable)) is None:
        return
    judge, found = compiled.judge, table.columns
    x, point, polar, support, multipliers = found.answer
    aim = judge.STABLE if stable else problem.oriented(judge.VERIFIED, judge.VERIFIED_POLAR)[0]
    points, (Ax, residual) = compiled.parts_of(problem.z), problem.oriented(point, polar)
    # The kernels take at most one equality, and give the multiplier of its lifted row.
    lifted = RationalVector(np.ones(len(problem.region.independent), dtype=object))
    per_multiplier = problem.A.multipliers_as_given(lifted).floats()[:, None]

    def solve(part: slice) -> int:
        own_x = x[:, part]
        facts = np.zeros((judge.FACTS, own_x.shape[1]), order="F")
        faces = None if starts is None else as_table(starts)[:, part] == FREE
        filled = own_x, Ax[:, part], residual[:, part], facts
        Z, lows = points.of_columns(part)
        packed.solve(compiled.PROPOSER, aim, Z, faces, *filled, lows)
        support[:, part] = problem.region.inside(own_x)
        if per_multiplier.size:
            multipliers[:, part] = per_multiplier * facts[judge.MULTIPLIER] + 0.0
        found.bound[part], found.steps[part] = facts[judge.BOUND], facts[judge.STEPS]
        found.largest_term[part] = facts[judge.LARGEST_TERM]
        table.by_kernels[part] = is_done = facts[judge.BOUND] < math.inf
        return int(np.count_nonzero(is_done))

    in_chunks(solve, problem, sharing)
