"""Which bounds an answer stands on, and the multipliers that hold it there."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE
from simcone.core.regions.region import Constraints, freedom
from simcone.engine.answer import Answer


def on_bounds(constraints: Constraints | None, x: Any) -> tuple[Array, Array]:
    """Masks of the entries that have reached their lower bound, and their upper one.

    x is an exact vector or an array, or many of them as in an `Answer`. None stands for x ≥ 0.
    """
    if isinstance(x, RationalVector):
        above, below = freedom(constraints, x)
        return ~above, ~below
    if isinstance(x, np.ndarray) and constraints is None:
        return x <= 0, np.zeros(x.shape, dtype=bool)
    if isinstance(x, np.ndarray) and constraints and x.dtype.kind == "f":
        return ~constraints.doubles.can_fall(x.T).T, ~constraints.doubles.can_rise(x.T).T
    if isinstance(x, np.ndarray):
        if x.ndim == 1:
            return on_bounds(constraints, RationalVector.of(x))
        x = tuple(x.T)
    masks = np.array([on_bounds(constraints, column) for column in x], dtype=bool)
    if not x:
        masks = masks.reshape(0, 2, len(constraints.has_lower) if constraints else 0)
    return masks[:, 0].T, masks[:, 1].T


def active_bounds(A: Generators, answer: Answer) -> tuple[Array, Array]:
    """`on_bounds` for an answer, in step with its support."""
    if A.constraints is None:
        return ~answer.support, np.zeros_like(answer.support)
    at_lower, at_upper = on_bounds(A.constraints, answer.coefficients)
    return at_lower > answer.support, at_upper > answer.support


def pattern_from(constraints: Constraints | None, at_lower: Array, at_upper: Array) -> Array:
    """The pattern that holds these variables at their bounds, where they have them."""
    if constraints is None:
        return ~at_lower
    low, high = (at_lower.T & constraints.has_lower).T, (at_upper.T & constraints.has_upper).T
    return np.where(low, AT_LOWER, np.where(high, AT_UPPER, FREE)).astype(np.int8)


def bound_multipliers(A: Generators, answer: Answer) -> Any:
    """w = Aᵀr − Eᵀν off the face and 0 on it, held like the other parts of the answer."""
    r, nu = answer.point if A.polar else answer.polar, answer.multipliers
    held = ~answer.support
    if isinstance(r, RationalVector):
        return _exact_slack(A, r, nu).masked(held)
    if isinstance(r, tuple):
        return tuple(_exact_slack(A, r[j], nu and nu[j]).masked(held[:, j]) for j in range(len(r)))
    with np.errstate(all="ignore"):
        w = _slacks(A, r)
        if A.constraints:
            w -= _doubles(A.constraints.E.values).T @ nu
    return np.where(held, w, 0.0)


def _slacks(A: Generators, r: Array) -> Any:
    if isinstance(A.numbers, SparseNumbers):
        return A.numbers.matrix.T @ r
    if not (isinstance(A.numbers, Shape) and np.isfinite(r).all()):
        return _doubles(A.numbers.values).T @ r
    if r.ndim == 2:
        return np.array([_slacks(A, column) for column in r.T]).reshape(r.shape[1], A.shape[1]).T
    return A.integers.transposed_times(RationalVector.of(r)).floats()


def _exact_slack(A: Generators, r: RationalVector, nu: Any) -> RationalVector:
    slack = A.integers.transposed_times(r)
    return slack - A.constraints.pull(nu) if A.constraints and len(nu) else slack


def _doubles(values: Array) -> Array:
    if values.dtype.kind == "f":
        return values
    return np.array([RationalVector.of(row).floats() for row in values]).reshape(values.shape)
