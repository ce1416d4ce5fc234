"""What is proved of given coefficients: by the kernels, and point by point where they decline."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_of
from simcone.core.ndarray import Array, read_only
from simcone.core.regions.region import pattern_as_given
from simcone.engine.auditing.backward_error import backward_error
from simcone.engine.auditing.coefficients import CoefficientProof, prove_coefficients
from simcone.engine.kernels.auditing import ask, one_by_one


class CoefficientProofs(NamedTuple):
    """A `CoefficientProof` for each column."""

    bounds: Array
    face_proved: Array
    unique: tuple[bool | None, ...]

    def column(self, j: int) -> CoefficientProof:
        return CoefficientProof(self.bounds[:, j], bool(self.face_proved[j]), self.unique[j])


@allows_underflow
def prove_one(A: Generators, z: Numbers, x: Numbers, face: Array | None = None) -> CoefficientProof:
    """On a cone, `face` may hold coefficients that underflowed to 0."""
    found = None if _has_other_face(A, x, face) else ask("COEFFICIENTS", A, z, x)
    if found and found.is_decided[0]:
        bounds = read_only(found.entries[:, 0])
        return CoefficientProof(bounds, bool(found.face_correct[0]), bool(found.unique[0]))
    return _by_ladder(A, z, x, face)


@allows_underflow
def prove_many(
    A: Generators, Z: Numbers, X: Numbers, faces: Array | None = None, workers: int | None = None
) -> CoefficientProofs:
    """Z has a column for each column of X, or is the one point of them all."""
    count = X.shape[1]
    bounds, proved, done = np.zeros(X.shape), np.zeros(count, bool), np.zeros(count, bool)
    unique: list[bool | None] = [None] * count
    if found := ask("COEFFICIENTS", A, Z, X, workers):
        bounds, proved, done = found.entries, found.face_correct, found.is_decided
        unique = found.unique.tolist()
    other = np.broadcast_to(_has_other_face(A, X, faces), count)
    for j, proof in one_by_one(partial(_by_ladder, A), Z, X, ~(done | other)):
        bounds[:, j], proved[j], unique[j] = proof
    for j in np.flatnonzero(other).tolist():
        face = None if faces is None else faces[:, j]
        bounds[:, j], proved[j], unique[j] = _by_ladder(A, column_of(Z, j), column_of(X, j), face)
    return CoefficientProofs(read_only(bounds), read_only(proved), tuple(unique))


@allows_underflow
def backward_errors(
    A: Generators, Z: Numbers, X: Numbers, workers: int | None = None
) -> Array | float:
    """A bound for each column of X, or a float for a vector."""
    found = ask("BACKWARD_ERROR", A, Z, X, workers)
    if X.values.ndim == 1:
        is_done = found and found.is_decided[0]
        return float(found.upper[0]) if found and is_done else backward_error(A, Z, X)
    errors = found.upper.copy() if found else np.empty(X.shape[1])
    left = ~found.is_decided if found else np.ones(X.shape[1], dtype=bool)
    for j, error in one_by_one(partial(backward_error, A), Z, X, left):
        errors[j] = error
    return read_only(errors)


def _has_other_face(A: Generators, x: Numbers, face: Array | None) -> Array | bool:
    if face is None or A.constraints is not None:
        return False
    differs: Array = (face != (x.values > 0)).any(axis=0)
    return differs


def _by_ladder(
    A: Generators, z: Numbers, x: Numbers, face: Array | None = None
) -> CoefficientProof:
    """A coefficient past the range of doubles has no bound, but the others keep theirs."""
    if not x.is_double:
        return prove_coefficients(A, z, RationalVector.given(x))
    finite, constraints = np.isfinite(x.values), A.constraints
    if constraints is not None:
        face = pattern_as_given(constraints, x)
    elif face is None:
        face = x.values > 0
    proof = prove_coefficients(A, z, RationalVector.of(np.where(finite, x.values, 0.0)), face)
    return proof._replace(bounds=read_only(np.where(finite, proof.bounds, np.inf)))
