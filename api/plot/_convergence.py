"""The error of each Newton step, in three arithmetics."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.input.arrays import as_numbers
from simcone.functions.newton import newton_side_by_side
from simcone.functions.project import project
from simcone.plot._style import BLUE, GREEN, ORANGE, axes, legend_beside


@allows_underflow
def convergence(A: Any, z: Any, x0: Any = None, *, digits: int = 30, ax: Any = None) -> Any:
    """‖xₖ − u‖ in float, mp and exact arithmetic, against the rate of the paper's theorem."""
    generators = generators_of(A)
    runs = newton_side_by_side(generators, z, x0, digits=digits)
    exact = project(generators, z, arithmetic="exact")
    ax, matrix = axes(ax, (7.5, 4.2)), generators.numbers.fractions()
    u = exact.coefficients.ravel() + matrix.T @ exact.polar.ravel()
    errors = {
        run.arithmetic: [_log_error(x, u) for x in run.iterates]
        for run in (runs.float, runs.mp, runs.exact)
    }
    finite = [e for logs in errors.values() for e in logs if e is not None] or [0.0]
    stride = max(math.ceil((max(finite) - min(finite)) / 7), 1)
    ticks = list(
        range(stride * math.floor(min(finite) / stride), math.ceil(max(finite)) + 1, stride)
    )
    zero = ticks[0] - stride
    styles = {"float": (ORANGE, "s", 11), "mp": (GREEN, "^", 8), "exact": (BLUE, "o", 4)}
    for name, logs in errors.items():
        colour, marker, size = styles[name]
        label = f"mp, {digits} digits" if name == "mp" else name
        ax.plot(
            [zero if e is None else e for e in logs],
            marker=marker,
            markersize=size,
            color=colour,
            label=label,
        )
    b = np.linalg.norm((matrix.T @ matrix).astype(float) - np.eye(len(u)), 2)
    first = errors["exact"][0]
    steps = np.arange(max(map(len, errors.values())))
    if 0 < b < 1 / 3 and first is not None:
        rate = 2 * b / (1 - b)
        ax.plot(
            first + steps * math.log10(rate), "--", color="black", label=f"theorem: rate {rate:.2f}"
        )
    elif b >= 1 / 3:
        ax.plot([], [], " ", label="the theorem does not apply")
    names = {zero: "0"} if any(None in logs for logs in errors.values()) else {}
    names |= {tick: f"$10^{{{tick}}}$" for tick in ticks}
    ax.set_yticks(list(names), list(names.values()))
    ax.locator_params(axis="x", integer=True)
    ax.set(
        xlabel="step $k$",
        ylabel=r"$\Vert x_k - u \Vert$",
        title=f"Error by step ({runs.exact.status.replace('_', ' ')})",
    )
    legend_beside(ax)
    return ax


def _log_error(x: Array, u: Array) -> float | None:
    difference = as_numbers(x, "an iterate").fractions() - u
    square = difference @ difference
    return (math.log10(square.numerator) - math.log10(square.denominator)) / 2 if square else None
