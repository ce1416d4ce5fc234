"""The methods side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import cycle
from statistics import median
from typing import Any

from simcone.core.errors import InputError
from simcone.core.input.options import check_choice
from simcone.functions.compare import Comparison, Trial
from simcone.plot._style import BLUE, RED, axes, legend_beside

_LABELS = {"seconds": "time (seconds)", "steps": "steps", "error": "proved bound on the error"}


def comparison(table: Comparison, *, by: str = "seconds", ax: Any = None) -> Any:
    """A mark for each run of `compare`, by "seconds", "steps" or "error".

    With several dimensions, each method has a line through its medians, against the dimension.
    """
    check_choice("by", by, tuple(_LABELS))
    if not isinstance(table, Comparison):
        raise InputError("this picture needs the result of simcone.compare")
    ax = axes(ax, (7.5, 4))
    draw = _against_dimension if table._has_several_dimensions else _by_method
    draw(ax, table, by)
    ax.set_title(table.title)
    if _measured(table, by):
        legend_beside(ax)
    return ax


def _against_dimension(ax: Any, table: Comparison, by: str) -> None:
    """A median is over the runs that converged. Each of the others is a cross."""
    parts = {m: part.by_method() for m, part in table._by_dimension().items()}
    for method, marker in zip(table.by_method(), cycle("osD^v")):
        runs = {m: _measured(groups[method], by) for m, groups in parts.items()}
        if not any(runs.values()):
            continue
        medians = [_median_of_converged(rows, by) for rows in runs.values()]
        (line,) = ax.plot(list(runs), medians, marker=marker, markersize=4, label=method)
        for m, rows in runs.items():
            if failed := [getattr(row, by) for row in rows if row.status != "converged"]:
                ax.plot([m] * len(failed), failed, "x", color=line.get_color())
    measured = _measured(table, by)
    if any(row.status != "converged" for row in measured):
        ax.plot([], [], "x", color="0.3", label="a run that failed")
    _logarithmic(ax.set_yscale, [getattr(row, by) for row in measured])
    ax.set_xscale("log")
    ax.set_xticks(list(parts), list(map(str, parts)))
    ax.set_xticks([], minor=True)
    ax.set(xlabel="dimension m", ylabel=f"median {_LABELS[by]}")


def _measured(rows: Iterable[Trial], by: str) -> list[Trial]:
    return [row for row in rows if row.status != "not_applicable" and getattr(row, by) is not None]


def _median_of_converged(rows: list[Trial], by: str) -> float:
    """NaN, which leaves a gap in a line, if none converged."""
    values = [getattr(row, by) for row in rows if row.status == "converged"]
    return float(median(values)) if values else math.nan


def _logarithmic(set_scale: Callable[..., Any], values: list[float]) -> None:
    if 0 in values:
        set_scale("symlog", linthresh=min(filter(None, values), default=1))
    elif values:
        set_scale("log")


def _by_method(ax: Any, table: Comparison, by: str) -> None:
    groups = table.by_method()
    runs = [(row, k) for k, rows in enumerate(groups.values()) for row in _measured(rows, by)]
    for converged, marker, colour in ((True, "o", BLUE), (False, "x", RED)):
        marks = [
            (getattr(row, by), k) for row, k in runs if (row.status == "converged") == converged
        ]
        if marks:
            ax.plot(
                *zip(*marks),
                marker,
                color=colour,
                alpha=0.6,
                label="converged" if converged else "failed",
            )
    _logarithmic(ax.set_xscale, [getattr(row, by) for row, _ in runs])
    ax.set_yticks(range(len(groups)), list(groups))
    ax.set(ylim=(len(groups) - 0.5, -0.5), xlabel=_LABELS[by], ylabel="method")
    ax.grid(axis="y", color="0.9")
