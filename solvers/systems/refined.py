"""The face system to about twice the precision of doubles, by iterative refinement."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simcone.core.floats.matrix import Block
from simcone.core.floats.problem import ScaledProblem
from simcone.core.floats.residual import Residual, on_all_columns, on_columns
from simcone.core.floats.rounding import HUGE, Pair, norm_up, two_sum
from simcone.core.frozen import Array
from simcone.solvers.systems.base import Iterate, SingularFace
from simcone.solvers.systems.floating import FloatSystem

DEPTH = 3  # slices; more would resolve less than the low halves of x and of the residual


class RefinedIterate(Iterate):
    """`x` holds the coefficients of the face in two parts."""

    __slots__ = ("x",)
    x: Pair


class Refinement(NamedTuple):
    """x on a face, its residual, one more step, and the distance by which that would move Ax."""

    x: Pair
    residual: Residual
    step: Array
    change: float


def refine(
    problem: ScaledProblem, block: Block, depth: int, start: Array | None = None, enough: float = 0
) -> Refinement:
    """Refine until a step would gain nothing, or less than `enough`·‖r‖. Raises SingularFace."""
    if len(block.columns) > problem.A.shape[0] or block.factor.estimate < 1e-13:
        raise SingularFace
    if start is None:
        start = block.factor.solve(problem.A.transposed_times(problem.z)[block.columns])
    x, previous = Pair(start, np.zeros_like(start)), math.inf
    while True:
        if not np.abs(x.high).max(initial=0) < HUGE:
            raise SingularFace
        residual = on_columns(block.split(depth), problem, x)
        step = block.factor.solve(residual.slack)
        change = math.sqrt(abs(step @ residual.slack))
        negligible = max(residual.error, enough and enough * norm_up(residual.r.high))
        if change <= negligible or not change < previous / 2:
            return Refinement(x, residual, step, change)
        high, low = two_sum(x.high, step)
        x, previous = two_sum(high, low + x.low), change


class RefinedSystem(FloatSystem):
    """It tells apart slacks that doubles cannot, down to `tolerance`·‖aⱼ‖·‖r‖."""

    def __init__(self, problem: ScaledProblem, tolerance: float = 0.0) -> None:
        super().__init__(problem)
        self._tolerance = tolerance

    def step(self, face: Array) -> RefinedIterate:
        if np.count_nonzero(face) > self.A.shape[0]:
            raise SingularFace
        block = self.A.block(face)
        found = refine(self.problem, block, DEPTH)
        residual = on_all_columns(self.A, block, DEPTH, found.residual)
        values = residual.slack
        values[block.columns] = found.x.high
        noise = residual.slack_error + 4 * (found.change + residual.error)
        if self._tolerance:
            noise += self._tolerance * norm_up(residual.r.high) * self.A.norms
        iterate = RefinedIterate(face, values, noise=noise)
        iterate.x = found.x
        return iterate
