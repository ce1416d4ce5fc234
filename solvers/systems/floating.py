"""What the float face systems share, and the stable one, on QR factors."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.linalg import blas

from simcone.core.floats.blas import product
from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in
from simcone.solvers.systems.base import Iterate, SingularFace, iterate_of
from simcone.solvers.systems.equalities import SOFTNESS, closing


class FloatSystem:
    """What the float systems share. They work on the scaled A and z."""

    def __init__(self, problem: ScaledProblem) -> None:
        self.problem, self.A, self.z = problem, problem.A, problem.z
        self.size, self.box = problem.A.shape[1], problem.box
        self.softness = SOFTNESS

    @cached_property
    def weights(self) -> Array:
        return 1 / np.where(self.A.norms > 0, self.A.norms, 1)

    def coefficients(self, iterate: Iterate) -> Array:
        return self.problem.as_given(iterate.clipped(), Unit.COEFFICIENT)

    def vector(self, iterate: Iterate) -> Array:
        """The whole iterate, for the problem as given."""
        x, slack = (
            self.problem.as_given(iterate.values, u) for u in (Unit.COEFFICIENT, Unit.SLACK)
        )
        return np.where(iterate.face, x, slack)

    def independent(self, face: Array) -> Array:
        """A clearly independent part of `face`."""
        result, columns = np.zeros_like(face), np.flatnonzero(face)
        if self.A.is_large_and_sparse:
            result[columns] = self.A.block(face).factor.independent()  # type: ignore[attr-defined]
        elif (block := self.A.columns(columns)).size:
            R, order = scipy.linalg.qr(block, mode="r", pivoting=True, check_finite=False)
            rank = np.count_nonzero(np.abs(np.diagonal(R)) > 1e-7)
            result[columns[order[:rank]]] = True
        return result

    def _gap_noise(self, x: Array) -> float:
        """The rounding in the equalities' residual, where the coefficients have the size of x."""
        return (
            8 * EPSILON * float(np.abs(self.z[self.problem.own_rows.stop :]).sum() + abs(x).sum())
        )


class QRSystem(FloatSystem):
    """Thin QR factors of the face, updated when the next face differs in a few generators.

    The residual is orthogonal to the face to working precision, so that small slacks keep their
    signs on ill-conditioned cones. A generator within `smallest_sine` of the span of the others
    counts as dependent, and a slack below `tolerance`·‖aⱼ‖·‖r‖ as 0.
    """

    def __init__(
        self,
        problem: ScaledProblem,
        smallest_sine: float = 64 * EPSILON,
        tolerance: float = 4 * EPSILON,
    ) -> None:
        super().__init__(problem)
        self._smallest_sine, self._tolerance = smallest_sine, tolerance
        self._order: list[int] = []
        self._face = np.zeros(self.size, dtype=bool)
        self._Q, self._R = np.zeros((len(self.z), 0), order="F"), np.zeros((0, 0), order="F")

    def step(self, pattern: Array) -> Iterate:
        self._move_to(free_in(pattern))
        Q, z, length = self._Q, self.z, self.problem.z_norm
        if self.box:
            pinned = self.box.pinned(pattern)
            z, length = z - self.A.times(pinned), length + np.abs(pinned).sum()
        inside, residual = orthogonalize(Q, z)
        if count := self.problem.equalities:
            noise = self._gap_noise(np.append(pinned, inside))
            image, multipliers = closing(Q[-count:].T, residual[-count:], self.softness, noise)
            inside, residual = inside + image, residual - product(Q, image)
            residual[-count:] += multipliers
        x = blas.dtrsv(self._R, inside) if self._order else inside
        distance = math.sqrt(residual @ residual)
        if distance <= 4 * EPSILON * length:
            residual, distance = 0 * residual, 0.0
        values = self.A.transposed_times(residual)
        values[self._order] = x
        if not np.isfinite(x).all():
            raise SingularFace
        return iterate_of(pattern, values, self.box, 1, self._tolerance * distance * self.A.norms)

    def polished(self, iterate: Iterate) -> Iterate:
        """The same step, with any equalities met to rounding."""
        if not self.problem.equalities:
            return iterate
        self.softness = 0.0
        iterate = self.step(iterate.pattern)
        self.softness = SOFTNESS
        return iterate

    def _move_to(self, face: Array) -> None:
        if np.count_nonzero(face) > len(self.z):
            raise SingularFace
        changed = np.flatnonzero(face != self._face).tolist()
        if len(changed) > 8:
            self._factorize(face)
            return
        for column in sorted(changed, key=lambda j: bool(face[j])):  # removals first
            (self._insert if face[column] else self._delete)(column)
            self._face[column] = face[column]

    def _factorize(self, face: Array) -> None:
        columns = np.flatnonzero(face)
        Q, R = scipy.linalg.qr(self.A.columns(columns), mode="economic", check_finite=False)
        if (np.abs(R.diagonal()) <= self._smallest_sine * self.A.norms[columns]).any():
            raise SingularFace
        self._Q, self._R = np.asfortranarray(Q), np.asfortranarray(R)
        self._order, self._face = columns.tolist(), face.copy()

    def _insert(self, column: int) -> None:
        inside, outside = orthogonalize(self._Q, self.A.columns(np.array([column]))[:, 0])
        height = math.sqrt(outside @ outside)
        if height <= self._smallest_sine * self.A.norms[column]:
            raise SingularFace
        n, k = self._Q.shape
        Q, R = np.empty((n, k + 1), order="F"), np.zeros((k + 1, k + 1), order="F")
        Q[:, :k], Q[:, k] = self._Q, outside / height
        R[:k, :k], R[:k, k], R[k, k] = self._R, inside, height
        self._Q, self._R = Q, R
        self._order.append(column)

    def _delete(self, column: int) -> None:
        position, k = self._order.index(column), len(self._order) - 1
        Q, R = self._Q, self._R
        if position < k:
            Q, R = scipy.linalg.qr_delete(
                Q, R, position, which="col", overwrite_qr=True, check_finite=False
            )
        self._Q, self._R = Q[:, :k], np.asfortranarray(R[:k, :k])
        del self._order[position]


def orthogonalize(Q: Array, vector: Array) -> tuple[Array, Array]:
    """(s, r) with vector = Qs + r and r ⊥ Q. The second pass removes the first one's rounding."""
    inside = product(Q.T, vector)
    outside = vector - product(Q, inside)
    correction = product(Q.T, outside)
    return inside + correction, outside - product(Q, correction)
