"""The face system to about twice the precision of doubles, by iterative refinement."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simcone.core.floats.rounding import EPSILON, HUGE, Pair, norm_up, two_sum
from simcone.core.floats.singular import Factor
from simcone.core.forms.matrix import Block
from simcone.core.forms.residual import Residual, on_all_columns, on_columns
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.solvers.systems.base import Iterate, SingularFace, iterate_of
from simcone.solvers.systems.equalities import constrained_step
from simcone.solvers.systems.floating import FloatSystem

DEPTH = 3  # slices; more would resolve less than the low halves of x and of the residual
_TIE = 2.0**-90  # a distance from a bound or an equality that pairs of doubles cannot tell from 0


class Refinement(NamedTuple):
    """x and the multipliers, their residual, one more step, and how far that would move Ax.

    All are on the columns of `block`: the free ones, and those that are pinned away from 0.
    """

    block: Block
    x: Pair
    multipliers: Pair
    residual: Residual
    step: Array
    change: float

    def spread(self) -> Pair:
        """All the coefficients."""
        parts = np.zeros((2, len(self.block.face)))
        parts[:, self.block.columns] = self.x
        return Pair(*parts)


def refine(
    problem: ScaledProblem,
    pattern: Array,
    depth: int,
    start: Array | None = None,
    enough: float = 0,
) -> Refinement:
    """Refine until a step would gain nothing, or less than `enough`·‖r‖. Raises SingularFace.

    `start` has an entry for every variable.
    """
    face, A = free_in(pattern), problem.A
    if np.count_nonzero(face) > A.shape[0] or (block := A.block(face)).factor.estimate < 1e-13:
        raise SingularFace
    factor = block.factor
    high, low = problem.pinned(pattern) if problem.box else np.zeros((2, len(face)))
    if high.any():
        block = A.block(face | (high != 0), keep=False)
    if start is None:
        rest = problem.z - A.times(high) if problem.box else problem.z
        high[face] = factor.solve(A.transposed_times(rest)[face])
    else:
        high[face] = start[face]
    free, x = face[block.columns], Pair(high[block.columns], low[block.columns])
    multipliers, previous = Pair(*np.zeros((2, problem.equalities))), math.inf
    while True:
        if not np.abs(np.append(x.high, multipliers.high)).max(initial=0) < HUGE:
            raise SingularFace
        residual = on_columns(block.split(depth), problem, x, multipliers)
        step = np.zeros(len(free))
        step[free], shift, change = _step(problem, factor, face, residual.slack[free], residual)
        negligible = max(residual.error, enough and enough * norm_up(residual.r.high))
        if change <= negligible or not change < previous / 2:
            return Refinement(block, x, multipliers, residual, step, change)
        x, multipliers, previous = _plus(x, step), _plus(multipliers, shift), change


def _step(
    problem: ScaledProblem, factor: Factor, face: Array, slack: Array, residual: Residual
) -> tuple[Array, Array, float]:
    """The changes of x and of the multipliers, and their size."""
    step = factor.solve(slack)
    if not (count := problem.equalities):
        return step, np.zeros(0), math.sqrt(abs(step @ slack))
    gap = (problem.z[-count:] - residual.point.high[-count:]) - residual.point.low[-count:]
    if problem.z_low is not None:
        gap += problem.z_low[-count:]
    rows, noise = problem.equality_rows[:, face], max(_TIE, 4 * residual.error)
    step, shift = constrained_step(factor.R, rows, step, gap, 0.0, noise)
    shift -= gap  # R is that of the lifted face, whose last rows pull by as much
    return step, shift, float(np.linalg.norm(np.append(np.triu(factor.R) @ step, shift)))


def _plus(pair: Pair, step: Array) -> Pair:
    high, low = two_sum(pair.high, step)
    return two_sum(high, low + pair.low)


class RefinedSystem(FloatSystem):
    """It tells apart slacks that doubles cannot, down to `tolerance`·‖aⱼ‖·‖r‖."""

    def __init__(self, problem: ScaledProblem, tolerance: float = 0.0) -> None:
        super().__init__(problem)
        self._tolerance = tolerance
        self._latest: tuple[Array, Refinement] | None = None

    def step(self, pattern: Array) -> Iterate:
        found, face = self.refinement(pattern), free_in(pattern)
        residual = on_all_columns(self.A, found.block, DEPTH, found.residual)
        values = np.where(face, self._rounded(found.spread()), residual.slack)
        noise = residual.slack_error + 4 * residual.error
        if self.problem.equalities and np.abs(found.multipliers.high).max() > 2.0**20:
            noise += EPSILON * np.abs(found.multipliers.high).sum()  # an equality is not yet met
        else:
            noise += 4 * found.change
        if self._tolerance:
            noise += self._tolerance * norm_up(residual.r.high) * self.A.norms
        return iterate_of(pattern, values, self.box, 1, noise)

    def refinement(self, pattern: Array) -> Refinement:
        """Raises SingularFace."""
        if self._latest is None or not np.array_equal(self._latest[0], pattern):
            self._latest = pattern.copy(), refine(self.problem, pattern, DEPTH)
        return self._latest[1]

    def _rounded(self, x: Pair) -> Array:
        """Doubles on the same side of each bound as x.

        A tie counts as inside, since an equality may need a free variable there.
        """
        values = x.high
        if self.box:
            low = self.problem.box_low
            for bound, rest, present, inward in (
                (self.box.lower, low.lower, self.box.has_lower, 1),
                (self.box.upper, low.upper, self.box.has_upper, -1),
            ):
                room = inward * ((x.high - bound) + (x.low - rest))
                side = np.where(room >= -_TIE, inward, -inward)
                beside = np.nextafter(bound, side * math.inf)
                values = np.where(present & (side * (values - bound) <= 0), beside, values)
        return values
