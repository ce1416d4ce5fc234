"""The problem that the arguments of `project` and `certify` state."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import warn_caller
from simcone.core.input.candidates import column_names
from simcone.core.input.gaps import split
from simcone.core.input.points import as_points
from simcone.core.input.weights import describe_empty, empty_points, metric_of
from simcone.core.problem import Problem
from simcone.core.weighted import with_weights
from simcone.functions.polyhedron import set_of


def problem_of(A: Any, z: Any, weights: Any = None, nan_policy: str = "raise") -> Problem:
    """From the caller's set, and a point or a point in each column."""
    given = set_of(A)
    points, missing = split(as_points(z, given, nan_policy))
    if (metric := metric_of(weights, given, points, missing)) is None:
        return Problem(given, points)
    problem = Problem(with_weights(given, metric), points)
    if len(empty := empty_points(metric)):
        warn_caller(
            f"{describe_empty(empty, column_names(points))}: each entry is missing or has the "
            "weight 0. Anything fits such a point, so its fit and coefficients mean nothing"
        )
    return problem
