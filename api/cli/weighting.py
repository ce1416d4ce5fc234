"""The options that weigh the entries of z in `project` and `certify`."""

from __future__ import annotations

from typing import Annotated

import typer

from simcone.core.exact.numbers import Names
from simcone.core.generators import Generators
from simcone.functions.scope import reservations

Weights = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="A weight for each row, or for each entry of Z; 0 omits it."),
]
NanPolicy = Annotated[
    str, typer.Option(help="raise; or omit, to leave out NA, NaN and empty cells of Z.")
]


def scope_notes(A: Generators, point_names: Names) -> list[str]:
    """For --json, which has no first line to say this."""
    norm = (
        [] if A.metric.is_plain else ["Distances, and errors of points, are in the weighted norm"]
    )
    return norm + reservations(A, point_names)
