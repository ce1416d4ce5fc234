"""The float face system for a sparse matrix."""

from __future__ import annotations

import numpy as np

from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.forms.sparse import ScaledSparse
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.solvers.systems.base import Iterate, SingularFace, iterate_of
from simcone.solvers.systems.floating import FloatSystem

_LOST = 1e-3  # a second step, over the first, from which the face counts as singular
_ROUGH = 1e-6  # the same ratio, from which it takes two more steps to leave only rounding


class SparseSystem(FloatSystem):
    """The normal equations, refined against A. A lifted matrix is never sparse.

    A slack below `tolerance`·‖r‖ counts as 0.
    """

    def __init__(self, problem: ScaledProblem, tolerance: float = 0.0) -> None:
        super().__init__(problem)
        assert isinstance(self.A, ScaledSparse)
        self.sparse = self.A
        self._sizes, self._tolerance = abs(self.A.matrix), tolerance

    def step(self, pattern: Array) -> Iterate:
        face, A = free_in(pattern), self.A
        if np.count_nonzero(face) > len(self.z) or (face & A.is_zero).any():
            raise SingularFace
        x = self.box.pinned(pattern) if self.box else np.zeros(self.size)
        first, second = self._improve(x, face), self._improve(x, face)
        if not second <= _LOST * first + EPSILON < 1e8:
            raise SingularFace
        iterate = self._iterate(pattern, x)
        if iterate.violations or second <= _ROUGH * first + EPSILON:
            return iterate
        for _ in range(2):  # only what may be the answer is worth them
            self._improve(x, face)
        return self._iterate(pattern, x)

    def _iterate(self, pattern: Array, x: Array) -> Iterate:
        face, A = free_in(pattern), self.A
        r = self.z - A.times(x)
        noise = 8 * EPSILON * (self._sizes.T @ (np.abs(self.z) + self._sizes @ np.abs(x)))
        noise += self._tolerance * np.linalg.norm(r)
        return iterate_of(pattern, np.where(face, x, A.transposed_times(r)), self.box, 1, noise)

    def _improve(self, x: Array, face: Array) -> float:
        """Move x to the optimum of the face, by one solve. Returns the size of the move."""
        A = self.A
        step = A.block(face).factor.solve(A.transposed_times(self.z - A.times(x))[face])
        x[face] += step
        return float(np.abs(step).max(initial=0))

    def polished(self, iterate: Iterate) -> Iterate:
        return iterate
