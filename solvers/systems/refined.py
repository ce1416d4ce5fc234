"""The face system to about twice the precision of doubles, by iterative refinement."""

from __future__ import annotations

import math

import numpy as np

from simcone.core.floats.matrix import Block
from simcone.core.floats.residual import Residual, on_all_columns, on_columns
from simcone.core.floats.rounding import HUGE, Pair, two_sum
from simcone.core.frozen import Array
from simcone.solvers.systems.base import Iterate, SingularFace
from simcone.solvers.systems.floating import FloatSystem

DEPTH = 3  # slices; more would resolve less than the low halves of x and of the residual


class RefinedIterate(Iterate):
    """`x` holds the coefficients of the face in two parts."""

    __slots__ = ("x",)
    x: Pair


class RefinedSystem(FloatSystem):
    """It tells apart slacks that doubles cannot."""

    def step(self, face: Array) -> RefinedIterate:
        if np.count_nonzero(face) > self.A.shape[0]:
            raise SingularFace
        block = self.A.block(face)
        if block.factor.estimate < 1e-13:
            raise SingularFace
        x, partial, change = self._refine(block)
        residual = on_all_columns(self.A, block, DEPTH, partial)
        values = residual.slack
        values[block.columns] = x.high
        noise = residual.slack_error + 4 * (change + residual.error)
        iterate = RefinedIterate(face, values, noise=noise)
        iterate.x = x
        return iterate

    def _refine(self, block: Block) -> tuple[Pair, Residual, float]:
        """x, its residual, and the distance by which one more step would move Ax."""
        matrix = block.split(DEPTH)
        first = block.factor.solve(self.A.transposed_times(self.z)[block.columns])
        x, previous = Pair(first, np.zeros_like(first)), math.inf
        while True:
            if not np.abs(x.high).max(initial=0) < HUGE:
                raise SingularFace
            residual = on_columns(matrix, self.problem, x)
            step = block.factor.solve(residual.slack)
            change = math.sqrt(abs(step @ residual.slack))
            if change <= residual.error or not change < previous / 2:
                return x, residual, change
            high, low = two_sum(x.high, step)
            x, previous = two_sum(high, low + x.low), change
