"""A guess, in floats, at a point that is as far inside some linear constraints as they allow.

With x = v/t, a constraint cᵀx ≤ d reads (c, −d)·(v, t) ≤ 0, and t > 0 is one more. If p is the
point of the convex hull of these vectors that is nearest to 0, then −p has a negative product with
each. If p = 0, the vectors that make it up are tight at every point of the set, and the search
goes on in the subspace where they are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, lstsq

from simcone.core.floats.blas import column_squares, product
from simcone.core.ndarray import Array
from simcone.core.regions.box import Box
from simcone.solvers.proposers import scipy_coefficients

_NOISE = 1e-13  # a product of unit vectors below this may be rounding alone
_LEAST_BATCH = 256  # vectors added in a round; with fewer, a round costs little less
_REWEIGHTINGS = 4  # together they cost less than one search for p
_LEAST_SHARE = 1e-9  # of the largest weight in p = 0; a vector with less may be there by rounding


class InnerPoint(NamedTuple):
    """x seems to meet the `tight` rows and these bounds with equality, and the others with room."""

    x: Array
    tight: Array
    at_lower: Array
    at_upper: Array
    free: Array  # the other variables; first come those that best correct the tight rows


def inner_point(C: Array, d: Array, is_equality: Array, box: Box) -> InnerPoint | None:
    """For Cx ≤ d within the box, with = in the marked rows. None if the set seems empty."""
    count, m = C.shape
    vectors, units = _homogeneous(C, d, box)
    if not np.isfinite(vectors).all():
        return None
    is_fixed = box.has_lower & box.has_upper & (box.lower == box.upper)
    tight = np.concatenate([is_equality, is_fixed, np.zeros(m + 1, dtype=bool)])
    if (direction := _direction(vectors, tight)) is None:
        return None
    x = units * direction[:m] / direction[m]
    if not np.isfinite(x).all():
        return None
    rows, at_lower, at_upper = tight[:count], tight[count : count + m], tight[count + m : -1]
    free = np.flatnonzero(~(at_lower | at_upper))
    if rows.any() and free.size:
        free = free[lapack.dgeqp3(vectors[:, np.flatnonzero(rows)][free].T)[1] - 1]
    return InnerPoint(x, rows, at_lower, at_upper, free)


def _homogeneous(C: Array, d: Array, box: Box) -> tuple[Array, Array]:
    """Unit columns for the rows, the lower bounds, the upper ones and t; and the units of x.

    A bound that is absent repeats t > 0.
    """
    count, m = C.shape
    vectors = np.zeros((m + 1, count + 2 * m + 1))
    left, right = vectors[:m], vectors[m]
    left[:, :count] = C.T
    units = 1 / _or_one(np.abs(left).max(axis=1))
    left *= units[:, None]
    left[:, count:-1] = np.hstack([np.diag(-1.0 * box.has_lower), np.diag(1.0 * box.has_upper)])
    lower = np.where(box.has_lower, box.lower / units, -1)
    upper = np.where(box.has_upper, box.upper / units, 1)
    right[:] = np.concatenate([-d, lower, -upper, [-1]])
    lengths = np.abs(left).max(axis=0)
    vectors /= _or_one(lengths)
    scale = _typical_distance(right, lengths > 0, count)
    right[lengths > 0] /= scale
    vectors /= _or_one(np.maximum(np.abs(right), lengths > 0))  # so that no square overflows
    return _normalized(vectors), units * scale


def _typical_distance(right: Array, has_variable: Array, count: int) -> float:
    """From 0 to the planes that cut it off, or else to those of the rows, or else to any."""
    is_row = np.arange(len(right)) < count
    for chosen in (right > 0, is_row & (right != 0), right != 0):
        if (distances := np.abs(right[chosen & has_variable])).size:
            return float(np.partition(distances, distances.size // 2)[distances.size // 2])
    return 1.0


def _direction(vectors: Array, tight: Array) -> Array | None:
    """(v, t), at right angles to the tight vectors and opposed to the rest. Adds to `tight`."""
    for _ in range(len(vectors)):  # each round loses a dimension
        basis, others = None, vectors
        if tight.any():
            basis = _complement(vectors[:, tight])
            if not basis.size:
                return None
            others = product(basis.T, vectors)
        tight |= column_squares(others) < _NOISE**2
        if tight[-1]:
            return None
        loose = np.flatnonzero(~tight)
        others = _normalized(others[:, loose]) if tight.any() else others
        found, is_opposed, weights = _opposed(others)
        if is_opposed:
            direction: Array = found if basis is None else basis @ found
            return direction
        if not weights.any():
            return None
        tight[loose[weights > _LEAST_SHARE * weights.max()]] = True
    return None


def _opposed(vectors: Array) -> tuple[Array, bool, Array]:
    """A direction, whether it is opposed to all the vectors, and the weights of those in p.

    Least squares often gives one at once. Otherwise p is found for ever more of the vectors, since
    few of them decide it.
    """
    size, count = vectors.shape
    weights, chosen = np.zeros(count), np.zeros(count, dtype=bool)
    batch = max(4 * size, _LEAST_BATCH)
    found = _by_least_squares(vectors)
    while True:
        products = product(vectors.T, found)
        wrong = ~(products < -_NOISE * np.abs(found).max())
        if not wrong.any() or (wrong & chosen).any():
            return found, not wrong.any(), weights
        new = np.flatnonzero(wrong)
        chosen[new[:: 1 + len(new) // batch]] = chosen[products.argmax()] = True
        chosen[:: 1 + count // batch] = True  # neighbours are often alike, so spread them
        hull = np.ones((size + 1, np.count_nonzero(chosen)))
        hull[:size] = vectors[:, chosen]
        if (shares := scipy_coefficients(hull, np.eye(size + 1)[-1])) is None:
            return found, False, np.zeros(count)
        weights[chosen] = shares
        found = -(hull[:size] @ shares)
        if found @ found < _NOISE:
            # −p has the same product with each vector that is used. Solving for that keeps the
            # digits which cancel in the sum for p.
            used = vectors[:, weights > 0].T
            found = lstsq(used, -np.ones(len(used)), check_finite=False, lapack_driver="gelsy")[0]


def _by_least_squares(vectors: Array) -> Array:
    """A direction whose products are all near −1. The vectors that it fails gain weight."""
    size, count = vectors.shape
    weights = np.ones(count)
    for _ in range(_REWEIGHTINGS):
        weighted = vectors * weights
        normal = product(weighted, vectors.T) + _NOISE * weights.sum() * np.eye(size)
        found: Array = lapack.dposv(normal, -weighted.sum(axis=1))[1]
        products = product(vectors.T, found)
        if products.max() < 0:
            break
        weights[products > -0.25] *= 8
    return found


def _complement(vectors: Array) -> Array:
    """An orthonormal basis of what is at right angles to the columns."""
    size = len(vectors)
    packed, _, reflectors = lapack.dgeqp3(vectors)[:3]
    square = np.zeros((size, size), order="F")
    square[:, : len(reflectors)] = packed[:, : len(reflectors)]
    rank = np.count_nonzero(np.abs(packed.diagonal()) > _NOISE)
    basis: Array = lapack.dorgqr(square, reflectors, lwork=64 * size)[0][:, rank:]
    return basis


def _normalized(vectors: Array) -> Array:
    columns: Array = vectors / _or_one(np.sqrt(column_squares(vectors)))
    return columns


def _or_one(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, 1.0)
