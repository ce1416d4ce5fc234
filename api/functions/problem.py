"""The problem that the arguments of `project` and `certify` state."""

from __future__ import annotations

from typing import Any

from simcone.core.exact.metric import Weighted
from simcone.core.input.vectors import as_columns
from simcone.core.problem import Problem
from simcone.core.weighted import with_weights
from simcone.functions.polyhedron import set_of


def problem_of(A: Any, z: Any, weights: Any = None) -> Problem:
    """From the caller's set, and a point or a point in each column."""
    given = set_of(A)
    fit = given.shape[0], given.sides[0], given.numbers.labels.rows
    points = as_columns(z, "z", *fit)
    if weights is not None:
        given = with_weights(given, Weighted(as_columns(weights, "weights", *fit)))
    return Problem(given, points)
