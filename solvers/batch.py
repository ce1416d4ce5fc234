"""Newton's method on many points of one small cone at once, in floats. Points are rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simcone.core.floats.matrix import ScaledMatrix
from simcone.core.frozen import Array
from simcone.solvers.safeguarded import PATIENCE

LARGEST = 48  # generators; beyond, the arithmetic outweighs the calls that a batch saves
_SHARED = 4  # points per face, from which one inverse for each face is cheaper than a solve each


class Proposal(NamedTuple):
    """The coefficients count only where `solved`."""

    x: Array
    steps: Array
    solved: Array


class BatchSystem:
    """The paper's systems for scaled independent generators."""

    def __init__(self, A: ScaledMatrix, count: int) -> None:
        self.A = A.columns()
        self.B, m = self.A.T @ self.A, A.shape[1]
        self._inverses, self.shares_faces = None, m < 15 and count >= _SHARED * 2**m
        if self.shares_faces:
            faces = (np.arange(2**m)[:, None] >> np.arange(m) & 1).astype(bool)
            self._inverses = np.ascontiguousarray(np.linalg.inv(self._matrices(faces)).mT)
            self._bits = (1 << np.arange(m)).astype(np.float32)

    def solve(self, faces: Array, right: Array) -> Array:
        x: Array
        if self._inverses is None:
            return np.linalg.solve(self._matrices(faces), right[:, :, None])[:, :, 0]
        codes = (faces @ self._bits).astype(np.uint16)
        if len(codes) < 16 * len(self._inverses):
            x = (right[:, None, :] @ self._inverses.take(codes, axis=0))[:, 0]
            return x
        order = codes.argsort(kind="stable")
        x, start = right.take(order, axis=0), 0
        for inverse, end in zip(self._inverses, np.bincount(codes).cumsum().tolist()):
            if end > start:
                x[start:end], start = x[start:end].dot(inverse), end
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return x.take(back, axis=0)

    def _matrices(self, faces: Array) -> Array:
        return np.where(faces[:, None, :], self.B, np.eye(len(self.B)))


def newton_on_many(system: BatchSystem, Z: Array, faces: Array | None) -> Proposal:
    """A point that stalls swaps only its first wrong index until it gains: Murty's finite rule."""
    count, m = len(Z), len(system.B)
    right, ones = Z @ system.A, np.ones(m, dtype=np.float32)
    x, steps = np.zeros((count, m)), np.zeros(count, dtype=int)
    running, fewest, waited = np.arange(count), np.full(count, m + 1.0), np.zeros(count, dtype=int)
    first, faces = (2, right > 0) if faces is None else (1, faces)
    for step in range(first, 8 * m + 20):
        values = system.solve(faces, right)
        wrong = (values > 1e-14) != faces
        errors = wrong @ ones
        done = (errors == 0).nonzero()[0]
        x[running[done]], steps[running[done]] = values.take(done, axis=0), step
        waited = np.where(errors < fewest, 0, waited + 1)
        stalled = (waited >= PATIENCE).nonzero()[0]
        wrong[stalled] = np.arange(m) == wrong[stalled].argmax(axis=1)[:, None]
        if not (left := errors.nonzero()[0]).size:
            break
        faces, right = (faces ^ wrong).take(left, axis=0), right.take(left, axis=0)
        running, fewest, waited = running[left], np.minimum(errors, fewest)[left], waited[left]
    return _refined(system, Z, x, steps)


def _refined(system: BatchSystem, Z: Array, x: Array, steps: Array) -> Proposal:
    """One refinement against A. A point counts as solved if that hardly moves it."""
    faces = x > 1e-14
    positive = x * faces
    change = system.solve(faces, (Z - positive @ system.A.T) @ system.A - (x - positive))
    x += change
    wrong = ((x > 1e-13) > faces) | ((x < 0) & faces) | ~(np.abs(change) < 1e-7)
    return Proposal(
        x * faces + 0.0, steps, (wrong @ np.ones(x.shape[1], np.float32) == 0) & (steps > 0)
    )
