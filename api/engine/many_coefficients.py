"""The proofs of `coefficients` for doubles, and for many points at once where one σ serves all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simcone.certificates.floating import by_residual, enclose_many
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.rounding import HUGE, Pair, allows_underflow, two_sum, up
from simcone.core.frozen import Array, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.coefficients import TIGHT, CoefficientProof, prove_coefficients
from simcone.solvers import batch

_CHUNK = 200_000  # numbers at a time


class CoefficientProofs(NamedTuple):
    """A `CoefficientProof` for each column."""

    bounds: Array
    face_proved: Array
    unique: tuple[bool | None, ...]

    def column(self, j: int) -> CoefficientProof:
        return CoefficientProof(self.bounds[:, j], bool(self.face_proved[j]), self.unique[j])


def prove_doubles(A: Generators, z: Numbers, x: Array, face: Array) -> CoefficientProof:
    """A coefficient past the range of doubles has no bound, but the others keep theirs."""
    finite = np.isfinite(x)
    pattern = face if A.constraints is None else A.constraints.doubles.pattern_of(x)
    proof = prove_coefficients(A, z, RationalVector.of(np.where(finite, x, 0.0)), pattern)
    return proof._replace(bounds=read_only(np.where(finite, proof.bounds, np.inf)))


@allows_underflow
def prove_many(A: Generators, Z: Numbers, X: Array, faces: Array) -> CoefficientProofs:
    """For a column of doubles, and a mask of its face, for each column of Z."""
    (n, m), count = A.shape, Z.shape[1]
    bounds, done = np.zeros(X.shape), np.zeros(count, dtype=bool)
    if sigma := _shared_sigma(A):
        system, size = batch.BatchSystem(A.scaled, count), _CHUNK // max(n, m * m) + 1
        for first in range(0, count, size):
            part = slice(first, first + size)
            problem = ScaledProblem(A.scaled, Z.with_values(Z.values[:, part]))
            bounds[:, part], done[part] = _at_once(problem, system, sigma, X[:, part])
        done &= (faces == (X > 0)).all(axis=0)
    unique: list[bool | None] = [True] * count
    for j in np.flatnonzero(~done).tolist():
        z = Z.with_values(Z.values[:, j].copy())
        bounds[:, j], done[j], unique[j] = prove_doubles(A, z, X[:, j], faces[:, j])
    return CoefficientProofs(read_only(bounds), read_only(done), tuple(unique))


def _shared_sigma(A: Generators) -> float:
    n, m = A.shape
    if A.constraints or not 0 < m <= min(n, 4 * batch.LARGEST):
        return 0.0
    block = A.scaled.block(np.ones(m, dtype=bool))
    return block.sigma if block.factor.estimate > 1e-6 else 0.0


def _at_once(
    problem: ScaledProblem, system: batch.BatchSystem, sigma: float, X: Array
) -> tuple[Array, Array]:
    """Bounds by way of X refined once, and a mask of the points whose face that proves."""
    x = problem.as_scaled(X, Unit.COEFFICIENT)
    good = ((x >= 0) & (x < HUGE) & (problem.as_given(x, Unit.COEFFICIENT) == X)).all(axis=0)
    x = np.where(good, x, 0.0)
    face = x > 0
    slack = enclose_many(problem, Pair(x, np.zeros_like(x)), 2)[0].slack
    change = system.solve(face.T, (slack * face).T).T * face
    change = np.where(np.abs(change) < x / 2, change, 0.0)
    refined = two_sum(x, change)
    residual, usable = enclose_many(problem, refined, 2)
    radius = by_residual(residual, face, sigma)
    x_radius = up(radius / sigma)
    idle = -residual.slack > up(residual.slack_error + radius)
    good &= np.isfinite(usable) & np.where(face, refined.high > up(x_radius), idle).all(axis=0)
    radii = problem.as_given(face * x_radius, Unit.COEFFICIENT)
    good &= radii.max(axis=0) <= TIGHT * X.max(axis=0)
    bounds = problem.as_given(up(np.abs(change) + x_radius), Unit.COEFFICIENT)
    return np.where(face, np.nextafter(bounds, np.inf), 0.0), good
