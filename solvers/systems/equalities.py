"""Equalities in a float step.

They are the last rows Ē of the matrix. Adding multipliers λ to the last entries of z moves the
least-squares solution until those rows are met. With a `softness` δ they are met up to δλ: the
step is then that of a problem with heavy rows and bounds alone, which any face can start from.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from simcone.core.ndarray import Array

SOFTNESS = 2.0**-30
_RANK = 1e-9  # a singular value, over the largest, below which the face cannot move that way


def closing(Y: Array, gap: Array, softness: float, noise: float) -> tuple[Array, Array]:
    """(Yλ, λ) with (YᵀY + softness)·λ = gap, where Y = R⁻ᵀĒᵀ for the triangle R of the face.

    A gap that the face cannot close gets a multiplier of about 1/SOFTNESS, which calls in the
    variables that can; one below `noise` gets none.
    """
    k, p = Y.shape
    U, values, V = np.zeros((0, 0)), np.zeros(0), np.eye(p)
    if k:
        U, values, V = scipy.linalg.svd(Y, full_matrices=k < p, check_finite=False)
    rank = np.count_nonzero(values > _RANK * values.max(initial=0))
    along = V @ gap
    closed, unmet = along[:rank] / (values[:rank] ** 2 + softness), along[rank:]
    size = np.abs(unmet).max(initial=0)
    calling = unmet / size / SOFTNESS if size > noise else 0 * unmet
    return U[:, :rank] @ (values[:rank] * closed), V.T @ np.concatenate([closed, calling])


def constrained_step(
    R: Array, rows: Array, step: Array, gap: Array, softness: float, noise: float
) -> tuple[Array, Array]:
    """`step` changed so that it closes `gap` in these `rows` of the face, and the change of λ."""
    if not len(step):
        return step, closing(rows.T, gap, softness, noise)[1]
    Y = scipy.linalg.solve_triangular(R, rows.T, trans="T", check_finite=False)
    image, multipliers = closing(Y, gap - rows @ step, softness, noise)
    return step + scipy.linalg.solve_triangular(R, image, check_finite=False), multipliers
