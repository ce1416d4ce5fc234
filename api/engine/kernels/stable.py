"""The arithmetic "stable" on a polyhedron, by the kernels; see docs/batches.md."""

from __future__ import annotations

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import column_squares, product
from simcone.core.floats.rounding import HUGE, Pair
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, Solved
from simcone.engine.kernels.auditing import ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.compiled import PAIR_ERROR, parts_of
from simcone.engine.kernels.reducing import project_reducing
from simcone.engine.table import Table
from simcone.solvers.stable import GROWTH, MARGINS

_INDEPENDENT = 1e-9  # a σ_min of unit columns that is far above what rounding explains
_TIE = 2.0**-70  # of the largest term: a smaller one is the noise of refinement
_CACHED = 2**14  # entries of the points that are worked on together


def project_stably(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing, target: float
) -> None:
    """Fill in the points whose "verified" coefficients are a "stable" answer within `target`."""
    quietly = Sharing(sharing.workers)
    project_reducing(problem, table, starts, quietly)
    is_kept, table.by_kernels = table.by_kernels, np.zeros_like(table.by_kernels)
    if not is_kept.any():
        return
    answer = table.columns.answer
    if (found := ask("BACKWARD_ERROR", problem, Numbers(answer.coefficients), quietly)) is None:
        return
    is_kept &= found.is_decided & (found.upper <= target)
    A, Z = parts_of(problem.A.numbers).as_pair(), parts_of(problem.z).as_pair()
    is_kept &= _are_modest(A.high, answer.coefficients)
    for j in _put_split_products(A, Z, answer, is_kept).tolist():
        Ax = problem.A.plain.integers.times(RationalVector.of(answer.coefficients[:, j]))
        answer.point[:, j] = Ax.floats()
        answer.polar[:, j] = (problem.column(j).exact_z - Ax).floats()
    table.columns.bound[:], table.by_kernels = found.upper, is_kept
    sharing.advance(int(np.count_nonzero(is_kept)))


def _are_modest(A: Array, x: Array) -> Array:
    """A mask of the points whose coefficients owe nothing to rounding, of the data or of a tie."""
    lengths = np.sqrt(column_squares(A))
    terms = np.abs(x) * lengths[:, None]
    has_noise = ((terms > 0) & (terms < _TIE * terms.max(axis=0))).any(axis=0)
    is_small = terms.sum(axis=0) <= GROWTH * np.sqrt(column_squares(product(A, x)))
    if not is_small.all() and len(A) >= A.shape[1] and lengths.all():
        is_small |= np.linalg.svd(A / lengths, compute_uv=False)[-1] > _INDEPENDENT
    mask: Array = is_small & ~has_noise
    return mask


def _put_split_products(A: Pair, Z: Pair, answer: Answer, wanted: Array) -> Array:
    """Make each `wanted` point Ax, and its polar part z − Ax.

    Returns those at which z − Ax has too few good digits, as where x fits z without any error.
    """
    n, exponents = len(A.high), np.frexp(np.abs(A.high).max(axis=0))[1]
    high, low = (np.ldexp(part, -exponents) for part in A)
    x = np.ldexp(answer.coefficients, exponents[:, None])
    is_moderate = np.abs(x).max(axis=0) < HUGE
    # No scaled entry exceeds 1. Where z is much larger than Ax, so is z − Ax.
    pair_errors = 2 * PAIR_ERROR * np.abs(x).sum(axis=0)
    is_left, size = wanted.copy(), _CACHED // n + 1
    for depth, margin in MARGINS.items():
        if not (rest := np.flatnonzero(is_moderate & is_left)).size:
            break
        split = SplitMatrix(high, low, depth)
        for first in range(0, len(rest), size):
            part = rest[first : first + size]
            own = x[:, part]
            Ax, error = split.times(Pair(own, np.zeros_like(own)))
            # Where z and Ax cancel, the first difference is exact.
            r = (Z.high[:, part] - Ax.high) + (Z.low[:, part] - Ax.low)
            answer.point[:, part], answer.polar[:, part] = Ax.high + 0.0, r + 0.0
            doubt = np.sqrt(n) * (error + pair_errors[part])
            is_left[part] = margin * doubt > np.sqrt(column_squares(r))
    return np.flatnonzero(is_left)
