"""The float face system on the normal equations: the fast one."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import blas, lapack

from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.solvers.systems.base import Iterate, SingularFace, iterate_of
from simcone.solvers.systems.equalities import constrained_step
from simcone.solvers.systems.floating import FloatSystem, QRSystem

# The normal equations square the condition number. A generator this close to the span of the
# others leaves about four good digits at best, from which refinement recovers.
SMALLEST_SINE = 1e-6
# A refinement divides the error by about ε·cond². One that moves Ax by less than this, times the
# size of its terms, leaves only rounding. The first does so up to a condition number of about 1e4.
_SETTLED = 256 * EPSILON


class NormalSystem(FloatSystem):
    """All of AᵀA is formed once the faces have cost about a third of that, and stays with A."""

    def __init__(self, problem: ScaledProblem) -> None:
        super().__init__(problem)
        self.c = self.A.transposed_times(self.z)
        self.spent = 0  # squared face sizes so far
        self.met_singular_face = False
        self._noise = max(4, len(self.z) ** 0.5 / 4) * EPSILON * self.A.norms  # long sums err more
        self._face, self._factor = np.zeros(0, dtype=bool), np.zeros((0, 0))  # the latest

    def step(self, pattern: Array) -> Iterate:
        face = free_in(pattern)
        columns = face.nonzero()[0]
        if columns.size > len(self.z):
            self.met_singular_face = True
            raise SingularFace
        self.spent += columns.size**2
        on_gram = columns.size > 0 and (self.A.has_gram or 3 * self.spent > self.size**2)
        block = None if on_gram else self.A.columns(columns)
        self._factorize(face, columns, self.A.gram_block(columns) if block is None else gram(block))
        x, slack = np.zeros(self.size), self.c
        if self.box:
            x = self.box.pinned(pattern)
            slack = self._slack(x, on_gram)
        x[columns], multipliers = self._change(columns, x, slack, self.softness)
        if block is None or self.box:
            slack = self._slack(x, on_gram)
        elif columns.size:
            slack = self.A.transposed_times(self.z - product(block, x[columns]))
        else:
            slack = slack.copy()
        return self._iterate(pattern, x, slack, multipliers)

    def polished(self, iterate: Iterate) -> Iterate:
        """The same step, refined against A, with any equalities met to rounding.

        Raises SingularFace if refinement does not converge.
        """
        face, A = iterate.face, self.A
        columns, x = face.nonzero()[0], iterate.position()
        if columns.size == 0:
            return iterate
        if not np.array_equal(self._face, face):
            self.step(iterate.pattern)
        is_small = 16 * columns.size < self.size and not self.box
        block = A.columns(columns) if is_small else None  # a small face is cheaper to copy out

        def residual() -> Array:
            return self.z - (A.times(x) if block is None else product(block, x[columns]))

        slack, previous = np.zeros(self.size), math.inf
        while True:
            if block is None:
                slack = A.transposed_times(residual())
            else:
                slack[columns] = product(block.T, residual())
            change, multipliers = self._change(columns, x, slack, 0.0)
            x[columns] += change
            moved = math.sqrt(abs(change.dot(slack[columns])))  # ‖A·change‖, without equalities
            # With equalities every arithmetic goes on to refine in pairs of doubles.
            if self.problem.equalities or moved <= _SETTLED * (self.problem.z_norm + blas.dasum(x)):
                break
            if not moved < previous / 4:
                raise SingularFace
            previous = moved
        return self._iterate(iterate.pattern, x, A.transposed_times(residual()), multipliers)

    def _factorize(self, face: Array, columns: Array, block: Array) -> None:
        if columns.size:
            block, info = lapack.dpotrf(block, clean=0, overwrite_a=1)
            if info or np.count_nonzero(block.diagonal() < SMALLEST_SINE * self.A.norms[columns]):
                self.met_singular_face = True
                raise SingularFace
        self._face, self._factor = face, block

    def _slack(self, x: Array, on_gram: bool) -> Array:
        if not on_gram:
            return self.A.transposed_times(self.z - self.A.times(x))
        slack: Array = blas.dsymv(-1.0, self.A.gram, x, 1.0, self.c)
        return slack

    def _change(
        self, columns: Array, x: Array, slack: Array, softness: float
    ) -> tuple[Array, Array | None]:
        """The step from x on the latest face, and the multipliers of any equalities."""
        step = lapack.dpotrs(self._factor, slack[columns])[0] if columns.size else np.zeros(0)
        if not (count := self.problem.equalities):
            return step, None
        rows, noise = self.problem.equality_rows, self._gap_noise(np.append(x, step))
        gap = self.z[-count:] - rows @ x
        return constrained_step(self._factor, rows[:, columns], step, gap, softness, noise)

    def _iterate(
        self, pattern: Array, x: Array, slack: Array, multipliers: Array | None
    ) -> Iterate:
        size = self.problem.z_norm + np.abs(x).dot(self.A.norms)
        if multipliers is not None:
            slack += multipliers @ self.problem.equality_rows
            size += np.abs(multipliers).sum()
        np.copyto(slack, x, where=free_in(pattern))
        return iterate_of(pattern, slack, self.box, 1, self._noise * size)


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
