"""The caller's weights and the gaps in z, as the metric of a problem."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.metric import Metric, Weighted
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.generators import Generators
from simcone.core.input.candidates import columns_in_order, without_single_column
from simcone.core.input.gaps import as_numbers_with_gaps, split
from simcone.core.input.vectors import as_columns, is_counting
from simcone.core.ndarray import Array, read_only

_NAMED = 5  # points in a message


def metric_of(weights: Any, A: Generators, z: Numbers, missing: Array | None) -> Weighted | None:
    """None if there are no weights and nothing is missing. A single point keeps some entry."""
    if weights is not None:
        found = _checked(_fitted(weights, A, z), missing)
        metric = Weighted(found if missing is None else _without(found, missing), missing)
    elif missing is not None:
        metric = Weighted(Numbers(read_only((~missing).astype(float))), missing)
    else:
        return None
    if z.count in (None, 1) and A.shape[0] and not metric.weights.nonzero().any():
        cause = "has the weight 0" if missing is None else "is missing or has the weight 0"
        cause = "is missing" if weights is None else cause
        raise InputError(f"each entry of z {cause}, so nothing is left to fit")
    return metric


def empty_points(metric: Metric) -> Array:
    """The indices of the points in which no entry counts. One point alone is a batch of one."""
    if metric.left_out is None:
        return np.zeros(0, dtype=int)
    return np.flatnonzero(metric.left_out.all(axis=0))


def describe_empty(places: Array, names: Names) -> str:
    """As in "nothing is left of 2 points (3, 7)"."""
    shown = [excerpt(names[j]) if names else str(j) for j in places[:_NAMED].tolist()]
    if len(places) == 1:
        return f"nothing is left of point {shown[0]}"
    more = ", ..." if len(places) > _NAMED else ""
    return f"nothing is left of {len(places):,} points ({', '.join(shown)}{more})"


def without_left_out_gaps(point: Numbers, metric: Metric) -> Numbers:
    """A candidate may have gaps only where the weight is 0. They become zeros."""
    filled, gaps = split(point)
    if gaps is not None:
        _refuse_gaps("point", filled, gaps, metric.left_out, "its weight is not 0")
    return filled


def _fitted(weights: Any, A: Generators, z: Numbers) -> Numbers:
    """A vector in the order of the rows of z, or a matrix in the order of its entries."""
    names, owner = A.numbers.labels.rows, None
    if not names or (_are_names(z.labels.rows) and not _are_names(names)):
        names, owner = z.labels.rows, "z"
    found = as_columns(
        weights, "weights", A.shape[0], A.sides[0], names, read=as_numbers_with_gaps, owner=owner
    )
    found = without_single_column(found)
    if found.count is None:
        _refuse_weights_of_points(found.labels.rows, names, z.labels.columns)
        return found
    if found.shape != z.shape:
        raise InputError(
            f"weights has shape {found.shape}, but z has shape {z.shape}: "
            "give a weight for each row, or one for each entry of z"
        )
    return columns_in_order(found, z.labels.columns, "weights")


def _are_names(names: Names) -> bool:
    return names is not None and not is_counting(names)


def _refuse_weights_of_points(found: Names, rows: Names, points: Names) -> None:
    """Beside a square z, they have the right length, and would be taken for those of the rows."""
    labels = set(found or ())
    if _are_names(points) and labels == set(points or ()) and labels != set(rows or ()):
        raise InputError(
            "weights has the names of the columns of z, but a vector of weights is for its rows; "
            "one weight for a whole point would not change its projection"
        )


def _checked(given: Numbers, missing: Array | None) -> Numbers:
    weights, gaps = split(given)
    if weights.irrational:
        raise InputError(
            f"{weights.irrational} is not a rational number, which a weight must be; "
            "replace it by a fraction or a float"
        )
    if gaps is not None:
        _refuse_gaps("weights", weights, gaps, missing, "z is not missing there; 0 leaves it out")
    is_doubtful = weights.nonzero() & ~(weights.floats() > 0)  # a tiny fraction rounds to 0
    for index in map(tuple, np.argwhere(is_doubtful)):
        if weights.values[index] < 0:
            raise InputError(f"{_place('weights', weights, index)} is negative")
    if weights.count is None and weights.shape[0] and not weights.nonzero().any():
        raise InputError("each weight is 0, so nothing is left to fit")
    return weights


def _refuse_gaps(name: str, numbers: Numbers, gaps: Array, allowed: Array | None, why: str) -> None:
    """Either mask may be a vector, which stands for each column of the other."""
    if allowed is not None:
        is_shared = allowed.ndim > gaps.ndim
        gaps = (gaps.T & ~(allowed.all(axis=1) if is_shared else allowed).T).T
    if gaps.any():
        where = _place(name, numbers, np.unravel_index(gaps.argmax(), gaps.shape))
        raise InputError(f"{where} is NaN or missing, but {why}")


def _place(name: str, numbers: Numbers, index: tuple[Any, ...]) -> str:
    """By name where there are names, as the caller's own order may have been another."""
    parts = (
        excerpt(names[i]) if names and _are_names(names) else str(i)
        for i, names in zip(index, numbers.labels)
    )
    return f"{name}[{', '.join(parts)}]"


def _without(weights: Numbers, missing: Array) -> Numbers:
    """In the shape of z, with 0 where it is missing."""
    return weights.rearranged(lambda entries: (entries.T * ~missing.T).T)
