"""Many Newton runs at once in floats. It proposes cycles, and proves none."""

from __future__ import annotations

import numpy as np

from simcone.core.ndarray import Array


def float_steps(B: Array, c: Array, patterns: Array) -> Array:
    """The step from each pattern; B and c are stacks of Gram matrices and right sides."""
    unit = np.eye(B.shape[-1])
    matrices = np.where(patterns[..., None, :], B, unit)
    try:
        x: Array = np.linalg.solve(matrices, c[..., None])[..., 0]
    except np.linalg.LinAlgError:
        x = (np.linalg.pinv(matrices) @ c[..., None])[..., 0]
    return x


def still_running(A: Array, z: Array, starts: Array) -> Array:
    """A mask of the runs that have not ended in good time. A is a stack, or a stack of one."""
    count, m = z.shape
    B = np.broadcast_to(A.mT @ A, (count, m, m))
    c = (z[:, None, :] @ A)[:, 0]
    running, patterns = np.arange(count), starts
    for _ in range(12 + 2 * m):
        x = float_steps(B[running], c[running], patterns)
        # Integer problems are full of exact zeros, whose float signs would depend on the BLAS.
        following = x > 1e-9 * np.abs(x).max(axis=1, keepdims=True)
        moved = (following != patterns).any(axis=1)
        running, patterns = running[moved], following[moved]
        if not running.size:
            break
    return np.isin(np.arange(count), running)
