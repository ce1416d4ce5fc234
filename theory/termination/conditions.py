"""The sufficient conditions for convergence, decided exactly. B = AᵀA is a FLINT matrix."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy.optimize
from flint import fmpq, fmpq_mat

from simcone.core.exact.linear import from_flint
from simcone.core.exact.spectrum import Largest, diagonal, eigenvalue_bounds, identity, squared_norm
from simcone.theory.termination import thresholds

_SCALED = " after scaling the columns"
_PRECISIONS = (8, 16, 32, 64, 256)  # in bits; the first that suffices makes a short certificate

# The largest dimension, the bound on cond(A) in words, and its square.
_SMALL_DIMENSIONS = (
    (3, "cond(A) <= 3 + 2 sqrt 2", thresholds.three_dimensions),
    (5, "cond(A) <= sqrt(5 + 4 sqrt 2)", thresholds.five_dimensions),
)


@dataclass(frozen=True)
class Condition:
    """Why the method ends: with D = diag(scaling), DBD has its spectrum within (lower, upper).

    upper/lower is below the square of the threshold for the dimension. Scaling the columns of A
    changes no sign pattern.
    """

    reason: str
    scaling: tuple[fmpq, ...]
    lower: fmpq
    upper: fmpq


def sufficient_condition(B: fmpq_mat) -> Condition | None:
    """The first condition that a positive definite B meets, the most elementary first.

    A matrix on a threshold, or within 2⁻²⁵⁶ of it, does not meet it here.

    >>> sufficient_condition(fmpq_mat([[4, 3], [3, 4]])).reason
    'cond(A) <= sqrt((4 + pi)/(4 - pi))'
    """
    bounds = cache(lambda scaling, bits: eigenvalue_bounds(_scaled(B, scaling), bits))
    for reason, scaling, limit in _candidates(B):
        for bits in _PRECISIONS:
            lower, upper = bounds(scaling, bits)
            if limit is None or thresholds.is_below(upper / lower, limit):
                return Condition(reason, scaling, lower, upper)
            if not thresholds.is_below(_ratio_below(upper / lower, bits), limit):
                break
    return None


def _candidates(B: fmpq_mat) -> Iterator[tuple[str, tuple[fmpq, ...], thresholds.Squared | None]]:
    """A reason, a scaling, and the limit on cond(DBD) under which the reason is true."""
    m = B.nrows()
    ones = (fmpq(1),) * m
    if meets_one_third(B):
        yield "|A'A - I| < 1/3, the paper's theorem", ones, thresholds.general
    if meets_wider(B):
        yield "cond(A) < 1 + sqrt 2", ones, thresholds.general
    D = helpful_scaling(B)
    best = tuple(D[i, i] for i in range(m))
    if meets_wider(D * B * D):
        yield "cond(A) < 1 + sqrt 2" + _SCALED, best, thresholds.general
    yield "cond(A) <= sqrt((4 + pi)/(4 - pi))", ones, thresholds.general
    yield "cond(A) <= sqrt((4 + pi)/(4 - pi))" + _SCALED, best, thresholds.general
    if m <= 2:
        yield "no cone of dimension 1 or 2 has a cycle", ones, None
    for largest, bound, limit in _SMALL_DIMENSIONS:
        if m <= largest:
            yield f"{bound} in dimension {m}", ones, limit
            yield f"{bound} in dimension {m},{_SCALED}", best, limit


def _scaled(B: fmpq_mat, scaling: tuple[fmpq, ...]) -> fmpq_mat:
    D: fmpq_mat = diagonal(scaling)
    return D * B * D


def _ratio_below(above: fmpq, bits: int) -> fmpq:
    """A lower bound on cond(B), from the ratio of its `eigenvalue_bounds`."""
    return max(above * (1 - fmpq(1, 2**bits)) ** 2, fmpq(1))


def meets_sharp(B: fmpq_mat) -> bool:
    """cond(B) ≤ (4 + π)/(4 − π). An algebraic number never equals that, so the loop ends."""
    bits = 16
    while True:
        least, most = eigenvalue_bounds(B, bits)
        if thresholds.is_below(most / least, thresholds.general):
            return True
        if not thresholds.is_below(_ratio_below(most / least, bits), thresholds.general):
            return False
        bits *= 2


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
        below = _ratio_below(above, bits)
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
    for power in (1e1, 1e2, 1e3, 1e4, 1e5, 1e6):  # each minimum starts the next, sharper one
        setup = {"jac": True, "bounds": [(-4, 4)] * m, "method": "L-BFGS-B", "tol": 1e-13}
        logs = scipy.optimize.minimize(spread, logs, (power,), options={"maxiter": 100}, **setup).x
    return rough * diagonal([fmpq(round(v * 2**24), 2**24) for v in np.exp(logs).tolist()])
