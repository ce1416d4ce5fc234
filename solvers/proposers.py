"""Cheap guesses at the face, for cones on which Newton's first steps are wasteful or wander."""

from __future__ import annotations

import numpy as np
from scipy.optimize import nnls  # bound now, as a user may later put simcone.nnls in its place

from simcone.core.floats.blas import product
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.ndarray import Array
from simcone.solvers.budget import Budget

_CANDIDATES = 24  # generators added in a round; more cost more to copy than they save in rounds
_SMALL_FACE = 48  # past this the face is not small after all, and Newton takes over


def scipy_coefficients(A: Array, z: Array, limit: int | None = None) -> Array | None:
    """Lawson and Hanson's method, compiled. It would abort the process on an empty matrix."""
    if A.size == 0:
        return None
    try:
        x: Array = nnls(A, z, maxiter=min(limit or 30 * A.shape[1], 2**31 - 1))[0]
    except RuntimeError:
        return None
    return x if np.isfinite(x).all() else None


def is_coherent(A: ScaledMatrix) -> bool:
    """Whether the generators mostly point one way, which makes for small faces.

    Of k unit vectors, the sum has a squared norm of about k if they are unrelated, and k² if equal.
    """
    sample = np.arange(0, len(A.norms), max(len(A.norms) // 16, 1))
    weights = 1 / np.maximum(A.norms[sample], 1e-30)
    total = A.columns(sample) @ weights
    return bool(total @ total > 0.3 * len(weights) ** 2)


def small_face(A: ScaledMatrix, z: Array, slack: Array, budget: Budget) -> Array:
    """Solve on a few generators at a time: the face so far, and those with the largest slack."""
    used, weights = np.zeros(0, dtype=np.intp), 1 / np.maximum(A.norms, 1e-30)
    noise, kept = 1e-12 * (z @ z) ** 0.5, np.zeros((len(z), 0))
    for _ in range(_SMALL_FACE):
        gains = slack * weights
        gains[used] = 0
        new = (gains > noise).nonzero()[0]
        if new.size == 0 or used.size > _SMALL_FACE:
            break
        if new.size > _CANDIDATES:
            new = new[gains[new].argpartition(-_CANDIDATES)[-_CANDIDATES:]]
        budget.spend()
        block = np.concatenate([kept, A.columns(new)], axis=1)
        if (x := scipy_coefficients(block, z)) is None:
            break
        used, kept = np.concatenate([used, new])[x > 0], block[:, x > 0]
        slack = A.transposed_times(z - product(block, x))
    face = np.zeros(len(slack), dtype=bool)
    face[used] = True
    return face
