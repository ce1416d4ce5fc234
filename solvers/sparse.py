"""Ways on from a stall of Newton's method, where a step for each column would take too long."""

from __future__ import annotations

import numpy as np

from simcone.core.ndarray import Array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import feasible_start
from simcone.solvers.systems.base import Iterate
from simcone.solvers.systems.sparse import SparseSystem

_ROUNDS = 60
_TILT = 1e-7  # a price on each coefficient, relative to the largest slack at x = 0


def sparse_interior_face(system: SparseSystem, budget: Budget) -> Array | None:
    """Mehrotra's method, until the face shows: s is the room to each bound, w its multiplier.

    Small uneven prices choose a solution whose face is independent.
    """
    A, m = system.sparse, system.size
    c, everything = A.transposed_times(system.z), np.arange(m)
    owners, signs, limits = _finite_bounds(system)
    unit = max(np.abs(c).max(initial=0), limits.max(initial=0))
    if not (unit and len(owners)) or A.factor(everything).is_wide:
        return None
    c, limits = c / unit - _TILT * (1.5 + np.sin(everything**2.0) / 2), limits / unit
    x, s = np.ones(m), np.maximum(signs - limits, 1)
    w, held = 1 / s, np.zeros(len(s), dtype=bool)
    for _ in range(_ROUNDS):
        budget.spend()
        solve = A.factor(everything, np.bincount(owners, w / s, m) + 1e-14).solve
        right, miss = c - A.transposed_times(A.times(x)), signs * x[owners] - limits - s
        gap, target = s @ w / len(s), 0 * s
        for is_predictor in (True, False):
            dx = solve(right + np.bincount(owners, signs * (target - w / s * miss), m))
            ds = signs * dx[owners] + miss
            dw = target - w - w / s * ds
            reach = _longest_step(s, ds, w, dw)
            if is_predictor:
                ahead = (s + reach * ds) @ (w + reach * dw) / len(s)
                target, shrinks = (gap * (ahead / gap) ** 3 - ds * dw) / s, ds / s <= dw / w
        if not np.isfinite(dx).all():
            break
        previous, held = held, shrinks
        if gap < 1e-22 or (gap < 1e-12 and np.array_equal(held, previous)):
            break
        x, s, w = (v + 0.99 * reach * dv for v, dv in ((x, dx), (s, ds), (w, dw)))
    if system.box is None:
        return ~held
    pattern = np.full(m, FREE, dtype=np.int8)
    pattern[owners[held]] = np.where(signs[held] > 0, AT_LOWER, AT_UPPER)
    return pattern


def _finite_bounds(system: SparseSystem) -> tuple[Array, Array, Array]:
    """As sign·x[owner] ≥ limit."""
    if (box := system.box) is None:
        return np.arange(system.size), np.ones(system.size), np.zeros(system.size)
    low, high = np.flatnonzero(box.has_lower), np.flatnonzero(box.has_upper)
    signs = np.repeat([1.0, -1.0], [len(low), len(high)])
    return np.append(low, high), signs, np.append(box.lower[low], -box.upper[high])


def descend_in_blocks(system: SparseSystem, pattern: Array, budget: Budget) -> Iterate:
    """Free many variables at once, and fewer whenever that does not bring Ax nearer to z.

    It ends where even a single one does not, and leaves the rest to Lawson and Hanson's method.
    """
    A, current, most = system.sparse, feasible_start(system, pattern, budget), system.size
    seen = {current.pattern.tobytes()}
    while current.violations and most:
        budget.offer(system.coefficients, current)
        gains = np.where(current.entering, np.abs(current.values) * system.weights, 0)
        columns = A.locally_best(gains)
        columns = columns[np.argsort(-gains[columns])[:most]]
        pattern = current.pattern.copy()
        pattern[columns] = FREE
        following = feasible_start(system, pattern, budget)
        x = current.clipped()
        move = A.times(following.clipped() - x)
        is_nearer = move @ (2 * (system.z - A.times(x)) - move) > 0
        if is_nearer and following.pattern.tobytes() not in seen:
            current, most = following, 2 * most
            seen.add(current.pattern.tobytes())
        else:
            most = len(columns) // 2
    return current


def _longest_step(x: Array, dx: Array, w: Array, dw: Array) -> float:
    """The longest step, up to 1, that keeps x and w nonnegative."""
    return float(1 / max(1.0, -(dx / x).min(), -(dw / w).min()))
