"""The floating-point rung of the monotone cones, for one point or for many at once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simcone.certificates.bounds.shapes import isotonic_radius
from simcone.core.exact.shapes import Monotone, Steps
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import Pair
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, Solved
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.table import Table
from simcone.solvers.shapes.isotonic import pool_in_floats

_HEAVIEST = 2.0**200  # of a weight or its inverse: with a moderate length, nothing overflows
_ENTRIES = 13_000  # in a chunk: the passing arrays of a larger one need fresh pages at each call
_POINTS = 512  # in a chunk: the more there are, the less sharply the proposer sees each


class Fit(NamedTuple):
    """The answer and its radius mean nothing for a point that is not proved.

    `increasing`, `sums` and `roots` are what the judge has seen, with a point in each row.
    """

    answer: Answer
    radius: Array
    is_proved: Array
    increasing: Array
    sums: Pair
    roots: Array | None


def can_pool(problem: Problem) -> bool:
    if not (isinstance(problem.A.numbers, Monotone) and problem.z.is_double):
        return False
    given = problem.metric.weights
    return given is None or given.is_double or given.as_pairs() is not None


def weights_of(problem: Problem) -> Array | None:
    """The nearest doubles, in the shape of z."""
    if (given := problem.metric.weights) is None:
        return None
    return np.broadcast_to(given.floats().T, problem.z.values.T.shape).T


def lengths(z: Array, weights: Array | None) -> Array:
    """About the norm of a vector, or of each column; inf if a weight is neither moderate nor 0."""
    if weights is None:
        return np.asarray(np.sqrt(column_squares(z)))
    is_extreme = (weights > _HEAVIEST) | ((weights < 1 / _HEAVIEST) & (weights > 0))
    with np.errstate(over="ignore"):
        squares = np.einsum("i...,i...,i...->...", weights, z, z)
    return np.where(is_extreme.any(axis=0), math.inf, np.sqrt(squares))


def is_moderate(length: Array) -> Array:
    """Then nothing overflows, and what underflows is far below the bound that is promised."""
    return (length > 2.0**-300) & (length < 2.0**300)


def monotone_fit(
    problem: Problem, z: Array, weights: Array | None, length: Array, target: float
) -> Fit:
    """Of a vector z, or of each column, to within 2·target of its `length`, which is moderate."""
    shape = problem.A.numbers
    assert isinstance(shape, Monotone)
    sites, are_sorted = shape.sites, shape.sites.are_sorted

    def in_rows(values: Array) -> Array:
        """A point in each row, in the order of the sites. Fresh memory costs more than a pass."""
        return np.ascontiguousarray(values.T) if are_sorted else values.T.take(sites.order, axis=-1)

    def spread(levels: Array) -> Array:
        return levels if are_sorted else sites.spread(levels)

    ordered = in_rows(z) if shape.increasing else -in_rows(z)
    in_order = None if weights is None else in_rows(weights)
    if in_order is not None and not in_order.all() and _may_disturb(z):
        ordered = ordered * (in_order > 0)
    fit, sums = pool_in_floats(sites, ordered, length, in_order)
    roots = None if in_order is None else np.sqrt(in_order)
    radius = isotonic_radius(sites, ordered, fit, sums, roots)
    is_proved = radius <= 2 * target * length
    levels = shape.sign * (fit.T[sites.starts] if sites.has_ties else fit.T) + 0.0
    if isinstance(shape, Steps):  # clipping gives this cone's fit, and is nonexpansive
        Ax = spread(levels := np.maximum(levels, 0))
        x, residual = shape.coefficients_of(levels), z - Ax
        radius = problem.oriented(radius, radius + 2.0**-52 * length)[0]
    else:
        residual = spread(levels)
        Ax = z - residual
        x = sums.high.T[sites.starts[1:] - 1 if sites.has_ties else slice(-1)] + 0.0
        if sites.has_ties:
            x = shape.with_ties(x, -Ax if weights is None else -Ax * weights) + 0.0
    answer = Answer(x, *problem.oriented(Ax, residual), x > 0, x[:0])
    return Fit(answer, radius, is_proved, fit, sums, roots)


def _may_disturb(z: Array) -> bool:
    """Whether entries that are left out could overflow, or blur the scale of a point among many."""
    return z.ndim == 2 or not is_moderate(np.asarray(max(z.max(), -z.min())))


def fit_columns(problem: Problem, table: Table[Solved], sharing: Sharing, target: float) -> None:
    """Fill in the points that are proved. A single one is left to its ladder, which copies none."""
    if not (table.is_batch and can_pool(problem)):
        return
    found = table.columns
    found.largest_term[:] = math.inf
    table.by_kernels[:] = is_zero = ~problem.z.values.any(axis=0)  # the blank row is their answer
    sharing.advance(int(np.count_nonzero(is_zero)))
    for places, fit in fits_in_chunks(problem, target):
        for field, values in zip(found.answer, fit.answer, strict=True):
            field[:, places] = values
        found.bound[places], found.steps[places] = fit.radius, 1
        table.by_kernels[places] = fit.is_proved
        sharing.advance(int(np.count_nonzero(fit.is_proved)))
        del fit, values  # so that the next chunk can have their memory


def fits_in_chunks(problem: Problem, target: float) -> Iterator[tuple[Array | slice, Fit]]:
    """The places of some points of moderate length, and their fit."""
    z, weights = problem.z.values, weights_of(problem)
    length = lengths(z, weights)
    is_tried = is_moderate(length)
    for part in _chunks(problem):
        tried = part.start + np.flatnonzero(is_tried[part])
        places = part if is_tried[part].all() else tried  # a slice copies nothing
        if tried.size:
            own = None if weights is None else weights[:, places]
            yield places, monotone_fit(problem, z[:, places], own, length[places], target)


def _chunks(problem: Problem) -> list[slice]:
    """Parts of the points, of about equal size."""
    most = min(_ENTRIES // (problem.A.shape[0] + 1) + 1, _POINTS)
    parts = math.ceil(problem.count / most)
    return [
        slice(problem.count * i // parts, problem.count * (i + 1) // parts) for i in range(parts)
    ]
