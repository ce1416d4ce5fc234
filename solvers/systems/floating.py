"""What the float face systems share, and the stable one, on QR factors."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.linalg import blas

from simcone.core.floats.blas import product
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.rounding import EPSILON
from simcone.core.frozen import Array
from simcone.solvers.systems.base import Iterate, SingularFace


class FloatSystem:
    """What the float systems share. They work on the scaled A and z."""

    def __init__(self, problem: ScaledProblem) -> None:
        self.problem, self.A, self.z = problem, problem.A, problem.z
        self.size = problem.A.shape[1]

    @cached_property
    def weights(self) -> Array:
        return 1 / np.where(self.A.norms > 0, self.A.norms, 1)

    def coefficients(self, iterate: Iterate) -> Array:
        """x⁺, for the problem as given."""
        return self.problem.as_given(iterate.positive_part(), Unit.COEFFICIENT)

    def vector(self, iterate: Iterate) -> Array:
        """The whole iterate, for the problem as given."""
        x, slack = (
            self.problem.as_given(iterate.values, u) for u in (Unit.COEFFICIENT, Unit.SLACK)
        )
        return np.where(iterate.face, x, slack)

    def independent(self, face: Array) -> Array:
        """A clearly independent part of `face`."""
        result, columns = np.zeros_like(face), np.flatnonzero(face)
        if (block := self.A.columns(columns)).size:
            R, order = scipy.linalg.qr(block, mode="r", pivoting=True, check_finite=False)
            rank = np.count_nonzero(np.abs(np.diagonal(R)) > 1e-7)
            result[columns[order[:rank]]] = True
        return result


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

    def step(self, face: Array) -> Iterate:
        self._move_to(face)
        Q, z = self._Q, self.z
        inside, residual = _orthogonalize(Q, z)
        x = blas.dtrsv(self._R, inside) if self._order else inside
        distance = math.sqrt(residual @ residual)
        if distance <= 4 * EPSILON * self.problem.z_norm:
            residual, distance = 0 * residual, 0.0
        values = self.A.transposed_times(residual)
        values[self._order] = x
        if not np.isfinite(x).all():
            raise SingularFace
        return Iterate(face, values, noise=self._tolerance * distance * self.A.norms)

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
        inside, outside = _orthogonalize(self._Q, self.A.columns(np.array([column]))[:, 0])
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


def _orthogonalize(Q: Array, vector: Array) -> tuple[Array, Array]:
    """(s, r) with vector = Qs + r and r ⊥ Q. The second pass removes the first one's rounding."""
    inside = product(Q.T, vector)
    outside = vector - product(Q, inside)
    correction = product(Q.T, outside)
    return inside + correction, outside - product(Q, correction)
