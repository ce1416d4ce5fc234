"""The sufficient conditions for convergence, decided exactly. B = AᵀA is a FLINT matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.optimize
from flint import fmpq, fmpq_mat

from simcone.core.exact.linear import from_flint
from simcone.core.exact.spectrum import Largest, diagonal, eigenvalue_bounds, identity, squared_norm


def meets_one_third(B: Any) -> bool:
    """The paper's theorem: ‖B − I‖ < 1/3."""
    return squared_norm(B - identity(B.nrows())).below(fmpq(1, 9))


def contraction_norm(B: Any, pattern: tuple[int, ...]) -> Largest:
    """‖((B − I)G + I)⁻¹(B − I)‖², which the paper's lemma needs below 1/4."""
    unit = identity(B.nrows())
    return squared_norm(((B - unit) * diagonal(pattern) + unit).solve(B - unit))


def meets_wider(B: Any) -> bool:
    """cond(A) < 1 + √2. For κ = cond(B) that is κ + 1/κ < 6."""
    for bits in (16, 200):
        least, most = eigenvalue_bounds(B, bits)
        above = most / least
        below = max(above * (1 - fmpq(1, 2**bits)) ** 2, fmpq(1))
        if above + 1 / above < 6 or below + 1 / below >= 6:
            return bool(above + 1 / above < 6)
    # Perhaps equality. This matrix has the eigenvalues λᵢ/λⱼ + λⱼ/λᵢ.
    left, right = (np.array(M.tolist(), dtype=object) for M in (B, B.inv()))
    return Largest(fmpq_mat((np.kron(left, right) + np.kron(right, left)).tolist())).below(6)


def helpful_scaling(B: Any) -> Any:
    """A positive diagonal D for which cond(DBD) is about as small as it gets. Only a proposal."""
    m = B.nrows()
    sizes = [(B[i, i].p.bit_length() - B[i, i].q.bit_length()) // 2 for i in range(m)]
    rough = diagonal([fmpq(2) ** -size for size in sizes])
    M = from_flint(rough * B * rough).astype(float)

    def spread(logs: Any, power: float) -> tuple[float, Any]:
        """log cond, smoothed by soft maxima, and its gradient."""
        scales = np.exp(logs)
        values, vectors = np.linalg.eigh(M * np.outer(scales, scales))
        values = np.log(np.maximum(values, 1e-18 * values[-1]))
        high, low = np.exp(power * (values - values[-1])), np.exp(power * (values[0] - values))
        value = values[-1] - values[0] + np.log(high.sum() * low.sum()) / power
        return value, 2 * vectors**2 @ (high / high.sum() - low / low.sum())

    logs = -np.log(M.diagonal()) / 2
    for power in (10.0, 1e3, 1e5):
        options = {"jac": True, "bounds": [(-4, 4)] * m, "method": "L-BFGS-B"}
        logs = scipy.optimize.minimize(spread, logs, args=(power,), **options).x
    return rough * diagonal([fmpq(round(v * 2**20), 2**20) for v in np.exp(logs).tolist()])
