"""The error of each Newton step, in three arithmetics."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.arrays import as_numbers
from simcone.core.ndarray import Array
from simcone.functions.newton import newton_side_by_side
from simcone.functions.project import project
from simcone.plot._style import BLUE, GREEN, ORANGE, axes, legend_beside


@allows_underflow
def convergence(A: Any, z: Any, x0: Any = None, *, digits: int = 30, ax: Any = None) -> Any:
    """‖xₖ − u‖ in float, mp and exact arithmetic, against the rate of the paper's theorem.

    Errors far below those of the exact run are drawn in a grey band, on a compressed scale.
    """
    generators = generators_of(A)
    runs = newton_side_by_side(generators, z, x0, digits=digits)
    exact = project(generators, z, arithmetic="exact")
    ax, matrix = axes(ax, (7.5, 4.2)), generators.numbers.fractions()
    u = exact.coefficients.ravel() + matrix.T @ exact.polar.ravel()
    errors = {
        run.arithmetic: [_log_error(x, u) for x in run.iterates]
        for run in (runs.float, runs.mp, runs.exact)
    }
    bound, rate = _theorem(matrix, errors["exact"][0], max(map(len, errors.values())))
    every = [e for logs in errors.values() for e in logs]
    zero = _scale(ax, [e for e in errors["exact"] if e is not None] + bound, every)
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
    if bound:
        label = f"the theorem's bound:\n\N{MULTIPLICATION SIGN} {rate:.2g} at each step"
        ax.plot(bound, "--", color="black", label=label)
    elif rate is None:
        ax.plot([], [], " ", label="the theorem does not apply")
    ax.locator_params(axis="x", integer=True)
    ax.set(
        xlabel="step $k$",
        ylabel=r"distance $\Vert x_k - u \Vert$ to the solution",
        title=f"Error by step ({runs.exact.status.replace('_', ' ')})",
    )
    legend_beside(ax)
    return ax


def _theorem(matrix: Array, first: float | None, count: int) -> tuple[list[float], float | None]:
    """The logarithm of the paper's bound at each step, and its rate if the hypothesis holds."""
    b = float(np.linalg.norm((matrix.T @ matrix).astype(float) - np.eye(matrix.shape[1]), 2))
    if b >= 1 / 3:
        return [], None
    rate = 2 * b / (1 - b)
    if rate == 0 or first is None:
        return [], rate
    return [first + k * math.log10(rate) for k in range(count)], rate


def _scale(ax: Any, main: list[float], every: list[float | None]) -> float:
    """Give most of the height to the logarithms in `main`. Returns where an error of 0 goes."""
    finite = [e for e in every if e is not None] + main or [0.0]
    top = math.floor(max(finite)) + 1
    knee = min(math.floor(min(main or finite) - 0.1), top - 1)
    ticks = list(range(top, knee - 1, -math.ceil((top - knee) / 6)))
    stride = max(math.ceil((knee - min(finite)) / 2), 1)
    if min(finite) < knee:
        ticks += [knee - stride, knee - 2 * stride]
    names = {tick: f"$10^{{{tick}}}$" for tick in ticks}
    zero = min(knee, *ticks) - stride
    if None in every:
        names[zero] = "0"
    bottom = min(names) - stride / 2 if min(names) < knee else knee
    if bottom < knee:
        squeeze = min(0.4 * (top - knee) / (knee - bottom), 1)

        def bent(slope: float) -> Any:
            return lambda y: np.where(y < knee, knee + (y - knee) * slope, y)

        ax.set_yscale("function", functions=(bent(squeeze), bent(1 / squeeze)))
        if squeeze < 1:
            ax.axhspan(bottom, knee, color="0.93", zorder=0, label="compressed scale")
    ax.set_yticks(list(names), list(names.values()))
    ax.set_ylim(bottom, top + 0.04 * (top - knee))
    return zero


def _log_error(x: Array, u: Array) -> float | None:
    difference = as_numbers(x, "an iterate").fractions() - u
    square = difference @ difference
    return (math.log10(square.numerator) - math.log10(square.denominator)) / 2 if square else None
