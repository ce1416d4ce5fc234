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

_STYLES = {
    "float": {"color": ORANGE, "marker": "s", "markersize": 11},
    "mp": {"color": GREEN, "marker": "^", "markersize": 8},
    "exact": {"color": BLUE, "marker": "o", "markersize": 4},
}


@allows_underflow
def convergence(A: Any, z: Any, x0: Any = None, *, digits: int = 30, ax: Any = None) -> Any:
    """‖xₖ − u‖ in float, mp and exact arithmetic, against the rate of the paper's theorem.

    The scale is logarithmic throughout, with an error of 0 in a grey band below it. Where the last
    drop dwarfs the steps before it, an inset magnifies those.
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
    zero = _scale(ax, [e for logs in errors.values() for e in logs] + bound)
    for name, logs in errors.items():
        label = f"mp, {digits} digits" if name == "mp" else name
        ax.plot([zero if e is None else e for e in logs], label=label, **_STYLES[name])
    if runs.exact.status == "converged":
        _magnify(ax, [e for e in errors["exact"] if e is not None], bound)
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


def _scale(ax: Any, logs: list[float | None]) -> float:
    """Fit the axis to the logarithms, among which None is an error of 0. Returns where 0 goes."""
    finite = [e for e in logs if e is not None] or [0.0]
    ticks = _powers_of_ten(min(finite), max(finite), 7)
    low, high = min(ticks), max(ticks)
    margin = 0.05 * (high - low)
    bottom, zero = low - margin, low - 2 * margin
    if None in logs:
        ticks[zero], bottom = "0", zero - margin
        ax.axhspan(bottom, zero + margin, color="0.93", zorder=0, label="no error at all")
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(bottom, high + margin)
    return zero


def _powers_of_ten(least: float, most: float, count: int) -> dict[float, str]:
    """About `count` evenly spaced ticks that enclose these logarithms, with their labels."""
    top = math.floor(most) + 1
    stride = math.ceil((top - least) / count)
    return {k: f"$10^{{{k}}}$" for k in range(top, math.floor(least) - stride, -stride)}


def _magnify(ax: Any, early: list[float], bound: list[float]) -> None:
    """The exact run before its last step, in the corner that its last drop leaves empty."""
    bottom, top = ax.get_ylim()
    if len(early) < 2 or max(np.ptp(early), 2) > (top - bottom) / 4:
        return
    inset, bound = ax.inset_axes((0.11, 0.2, 0.36, 0.4)), bound[: len(early)]
    inset.plot(early, **_STYLES["exact"])
    inset.plot(bound, "--", color="black")
    ticks = _powers_of_ten(min(early + bound), max(early + bound), 4)
    inset.set_yticks(list(ticks), list(ticks.values()))
    inset.locator_params(axis="x", integer=True, nbins=5)
    inset.tick_params(labelsize=8)
    inset.set_title("before the last step, magnified", size=8)


def _log_error(x: Array, u: Array) -> float | None:
    difference = as_numbers(x, "an iterate").fractions() - u
    square = difference @ difference
    return (math.log10(square.numerator) - math.log10(square.denominator)) / 2 if square else None
