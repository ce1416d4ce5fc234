"""The proofs of `coefficients` for doubles, and for many points at once where one σ serves all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.coefficients import CoefficientProof, prove_coefficients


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
    count = Z.shape[1]
    bounds, done = np.zeros(X.shape), np.zeros(count, dtype=bool)
    unique: list[bool | None] = [True] * count
    for j in np.flatnonzero(~done).tolist():
        z = Z.with_values(Z.values[:, j].copy())
        bounds[:, j], done[j], unique[j] = prove_doubles(A, z, X[:, j], faces[:, j])
    return CoefficientProofs(read_only(bounds), read_only(done), tuple(unique))
