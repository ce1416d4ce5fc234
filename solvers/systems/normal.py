"""The float face system on the normal equations: the fast one."""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack

from simcone.core.floats.blas import gram, product
from simcone.core.floats.problem import ScaledProblem
from simcone.core.floats.rounding import EPSILON
from simcone.core.frozen import Array
from simcone.solvers.systems.base import Iterate, SingularFace
from simcone.solvers.systems.floating import FloatSystem, QRSystem

# The normal equations square the condition number. A generator this close to the span of the
# others leaves about four good digits, from which one refinement recovers.
SMALLEST_SINE = 1e-6


class NormalSystem(FloatSystem):
    """All of AᵀA is formed once the faces have cost about a third of that, and stays with A."""

    def __init__(self, problem: ScaledProblem) -> None:
        super().__init__(problem)
        self.c = self.A.transposed_times(self.z)
        self.spent = 0  # squared face sizes so far
        self._noise = max(4, len(self.z) ** 0.5 / 4) * EPSILON * self.A.norms  # long sums err more
        self._latest: tuple[Array, Array] | None = None

    def step(self, face: Array) -> Iterate:
        columns, x = face.nonzero()[0], np.zeros(self.size)
        if columns.size == 0:
            return self._iterate(face, x, self.c.copy())
        if columns.size > len(self.z):
            raise SingularFace
        self.spent += columns.size**2
        if self.A.has_gram or 3 * self.spent > self.size**2:
            x[columns] = self._solve(face, columns, self.A.gram_block(columns), self.c)
            slack = blas.dsymv(-1.0, self.A.gram, x, 1.0, self.c)
        else:
            block = self.A.columns(columns)
            x[columns] = self._solve(face, columns, gram(block), self.c)
            slack = self.A.transposed_times(self.z - product(block, x[columns]))
        return self._iterate(face, x, slack)

    def polished(self, iterate: Iterate) -> Iterate:
        """The same step after one refinement against A."""
        face, A = iterate.face, self.A
        columns, x = face.nonzero()[0], iterate.values * face
        if columns.size == 0:
            return iterate
        if self._latest is None or self._latest[0] is not face:
            self.step(face)
        assert self._latest is not None
        factor = self._latest[1]
        if 16 * columns.size < self.size:  # a small face is cheaper to copy out
            block = A.columns(columns)
            slack = product(block.T, self.z - product(block, x[columns]))
            x[columns] += lapack.dpotrs(factor, slack)[0]
            point = product(block, x[columns])
        else:
            x[columns] += lapack.dpotrs(factor, A.transposed_times(self.z - A.times(x))[columns])[0]
            point = A.times(x)
        return self._iterate(face, x, A.transposed_times(self.z - point))

    def _solve(self, face: Array, columns: Array, block: Array, right: Array) -> Array:
        factor, info = lapack.dpotrf(block, clean=0, overwrite_a=1)
        if info or np.count_nonzero(factor.diagonal() < SMALLEST_SINE * self.A.norms[columns]):
            raise SingularFace
        self._latest = face, factor
        x: Array = lapack.dpotrs(factor, right[columns])[0]
        return x

    def _iterate(self, face: Array, x: Array, slack: Array) -> Iterate:
        noise = self._noise * (self.problem.z_norm + np.abs(x).dot(self.A.norms))
        np.copyto(slack, x, where=face)
        return Iterate(face, slack, noise=noise)


class SturdySystem(NormalSystem):
    """Cholesky where it is accurate and QR elsewhere: for methods that cannot skip a face."""

    def __init__(self, problem: ScaledProblem) -> None:
        super().__init__(problem)
        self._stable = QRSystem(problem, smallest_sine=0.0)

    def step(self, face: Array) -> Iterate:
        try:
            return self.polished(super().step(face))
        except SingularFace:
            return self._stable.step(face)
