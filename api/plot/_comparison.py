"""The methods side by side."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import InputError
from simcone.core.input.options import check_choice
from simcone.functions.compare import Comparison
from simcone.plot._style import BLUE, RED, axes, legend_beside

_LABELS = {"seconds": "time (seconds)", "steps": "steps", "error": "proved bound on the error"}


def comparison(table: Comparison, *, by: str = "seconds", ax: Any = None) -> Any:
    """A mark for each run of `compare`, by "seconds", "steps" or "error"."""
    check_choice("by", by, tuple(_LABELS))
    if not isinstance(table, Comparison):
        raise InputError("this picture needs the result of simcone.compare")
    ax, groups = axes(ax, (7.5, 4)), table.by_method()
    runs = [
        (row, k)
        for k, rows in enumerate(groups.values())
        for row in rows
        if row.status != "not_applicable"
    ]
    for converged, marker, colour in ((True, "o", BLUE), (False, "x", RED)):
        marks = [
            (getattr(row, by), k) for row, k in runs if (row.status == "converged") == converged
        ]
        if marks := [mark for mark in marks if mark[0] is not None]:
            ax.plot(
                *zip(*marks),
                marker,
                color=colour,
                alpha=0.6,
                label="converged" if converged else "failed",
            )
    values = [getattr(row, by) for row, _ in runs]
    if 0 in values:
        ax.set_xscale("symlog", linthresh=min(filter(None, values), default=1))
    elif runs:
        ax.set_xscale("log")
    ax.set_yticks(range(len(groups)), list(groups))
    ax.set(ylim=(len(groups) - 0.5, -0.5), xlabel=_LABELS[by], ylabel="method", title=table.title)
    ax.grid(axis="y", color="0.9")
    if runs:
        legend_beside(ax)
    return ax
