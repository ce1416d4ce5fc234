"""Cycles with cond(A) as near to the threshold as is asked for.

Floats build the extremal cycle and round it to integers. Only exact arithmetic accepts it.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq

from simcone.certificates.claims.cycle import spectrum_bounds
from simcone.core.errors import InputError, LimitError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.options import check_tolerance
from simcone.core.ndarray import Array
from simcone.theory.cycle import Cycle, confirm
from simcone.theory.termination import thresholds

MAX_PERIOD = 64  # in dimension 128; the exact work grows like the fifth power of the period
_GROWTH = 1.02  # of the largest entry, from one rounding to the next
_ROOM = 1 - 1e-5  # so that `Cycle.condition`, a bound with six digits, is below the request too


@allows_underflow
def sharp_cycle(condition: Any) -> Cycle:
    """A confirmed cycle with integer A and z, and cond(A) < `condition`.

    There is one exactly when `condition` is above `threshold()` = 2.88436.... Its period is the
    least that is possible, unless `condition` is within 0.002% of that period's threshold.

    >>> cycle = sharp_cycle(3.3)
    >>> cycle.A.shape, len(cycle.iterates), cycle.condition < 3.3
    ((4, 4), 4, True)
    """
    limit = _rational_limit(condition)
    square = fmpq(limit.numerator, limit.denominator) ** 2
    if thresholds.is_below(square, thresholds.general):
        raise InputError(
            "there is no such cycle: the method ends on every cone with cond(A) <= "
            "sqrt((4 + pi)/(4 - pi)) = 2.88436..., so condition must be above that"
        )
    target = float(min(limit, Fraction(100))) * _ROOM
    for period in range(3, MAX_PERIOD + 1):
        if _threshold(period) < target * _ROOM:
            for A, z, start in _proposals(period, target):
                if (cycle := confirm(A, z, start)) and _is_below(cycle.A, limit):
                    return cycle
    raise LimitError(
        f"such a cycle exists, but the limit is period {MAX_PERIOD} in dimension {2 * MAX_PERIOD}, "
        f"which serves a condition of {_threshold(MAX_PERIOD) + 2e-4:.4f} or more"
    )


def _rational_limit(condition: Any) -> Fraction:
    """An irrational sympy number, such as a `threshold`, is rounded down in its 50th digit."""
    if getattr(condition, "is_comparable", False) and not condition.is_Number:
        return check_tolerance(str(condition.evalf(60)), "condition") * (1 - Fraction(1, 10**50))
    return check_tolerance(condition, "condition")


def _threshold(period: int) -> float:
    upper = thresholds.enclosure(thresholds.of_period(period), 64)[1]
    return (int(upper.p) / int(upper.q)) ** 0.5  # python-flint 0.7 has no float(fmpq)


def _is_below(A: Array, limit: Fraction) -> bool:
    least, most = spectrum_bounds(A)
    return most < limit**2 * least


def _extremal(k: int, margin: float, small: bool) -> tuple[Array, Array, Array]:
    """S, d and a first iterate of a k-cycle of xⱼ + S·σⱼ₋₁xⱼ = d, with ‖S‖ → sₖ as margin → 0.

    The history ξ of one coordinate has equality in the key lemma, with its one zero moved to
    −margin, and η is ξ times the signs one step before. The circulant T takes η to −ξ, up to a
    constant. The dimension is 2k, which makes S symmetric; `small` gives 4, for k = 4.
    """
    r = _threshold(k)
    s = (r - 1) / (r + 1)
    phi = 1 / np.tan((2 * np.arange(k) + 1) * np.pi / (2 * k)) / k
    xi = 2 * s / (1 - s * s) * (phi + phi[0])
    xi[0], xi[-1] = 1, -margin
    eta = np.sign(np.roll(xi, 1)) * xi
    values = np.r_[0, -np.fft.fft(xi)[1:] / np.fft.fft(eta)[1:]]
    values[0] = values[2] if small else 0  # which makes JT symmetric
    T = scipy.linalg.circulant(np.fft.ifft(values).real)
    constant = xi + T @ eta
    if small:
        J = np.array([1, -1, 1, -1])
        return J[:, None] * T, J * constant, J * xi
    H, K = (T + T.T) / 2, (T - T.T) / 2
    return np.block([[H, K], [-K, -H]]), np.r_[constant, -constant], np.r_[xi, -xi]


def _problem(k: int, margin: float, small: bool) -> tuple[Array, Array, Array]:
    """A, z and a start, from B = (I + S)(I − S)⁻¹ and c = (I − S)⁻¹d."""
    if k == 3 and small:
        a = 0.5 + margin / 4
        S, d = a * np.array([[0, 0, 1], [0, 0, -1], [1, -1, 0]]), np.array([1, 1, -1])
        x = np.ones(3)
    else:
        S, d, x = _extremal(k, margin, small)
    values, vectors = np.linalg.eigh(S)
    A = vectors * np.sqrt((1 + values) / (1 - values)) @ vectors.T
    z = np.linalg.solve(A, np.linalg.solve(np.eye(len(S)) - S, d))
    return A / abs(A).max(), z / abs(z).max(), x > 0


def _proposals(k: int, target: float) -> Iterator[tuple[Array, Array, Array]]:
    """Roundings that cycle in floats with cond(A) < target, those with small entries first."""
    small = k == 4 or (k == 3 and target * _ROOM > 3 + 8**0.5)
    widest = 0.2  # with which ‖S‖ < 1 for every period
    while np.linalg.cond(_problem(k, widest, small)[0]) >= target:
        widest *= 0.9
    # What the margin leaves of the room is for the rounding.
    problems = [_problem(k, widest * share, small) for share in (0.9, 0.7, 0.5)]
    size = 1.0
    while size < 2.0**40:
        for A, z, start in problems:
            whole = np.rint(A * size)
            if np.linalg.cond(whole) < target:
                for point in _short_points(whole, A.T @ z, start, k):
                    yield whole.astype(np.int64), point.astype(np.int64), start
        size = max(size + 0.25, size * _GROWTH)


def _short_points(A: Array, c: Array, start: Array, k: int) -> Iterator[Array]:
    """Integer points z that cycle in floats, with Aᵀz along c, the shortest first."""
    z = np.linalg.solve(A.T, c)
    z /= abs(z).max()
    if _returns(A, z, start, k):
        for length in np.unique(np.rint(np.geomspace(1, 4 * abs(A).max(), 40))):
            if _returns(A, point := np.rint(z * length), start, k):
                yield point


def _returns(A: Array, z: Array, start: Array, k: int) -> bool:
    """Whether the iteration in floats first comes back to `start` after k steps."""
    B, c, pattern = A.T @ A, A.T @ z, start
    for step in range(1, k + 1):
        pattern = np.linalg.solve(np.where(pattern, B, np.eye(len(B))), c) > 0
        if (pattern == start).all():
            return step == k
    return False
