"""What the first line of a result or of an audit must add, for its verdict not to mislead."""

from __future__ import annotations

import numpy as np

from simcone.core.exact.numbers import Names
from simcone.core.generators import Generators
from simcone.core.input.weights import describe_empty, empty_points
from simcone.core.ndarray import Array


def norm_of(A: Generators) -> str:
    """It follows a statement about a distance."""
    return "" if A.metric.is_plain else " (in the weighted norm)"


def reservations(A: Generators, point_names: Names) -> list[str]:
    """Sentences without a full stop, on what the problem that was solved leaves out."""
    clauses = []
    if (left_out := A.metric.left_out) is not None:
        clauses.append(f"{_share(left_out)} left out, where the point is only a prediction")
        if left_out.ndim == 1 and left_out.all():  # a column of a batch
            clauses.append(
                "nothing is left of this point, so its fit and coefficients mean nothing"
            )
        elif len(empty := empty_points(A.metric)):
            whose = "its" if len(empty) == 1 else "their"
            names = describe_empty(empty, point_names)
            clauses.append(f"{names}, so {whose} fit and coefficients mean nothing")
    if A.region.caveat:
        clauses.append(A.region.caveat)
    return [clause[0].upper() + clause[1:] for clause in clauses]


def _share(left_out: Array) -> str:
    count, parts = np.count_nonzero(left_out), "rows" if left_out.ndim == 1 else "entries of z"
    return f"{count:,} of {left_out.size:,} {parts} {'is' if count == 1 else 'are'}"
