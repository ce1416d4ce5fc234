"""Data, and their isotonic or convex regression."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.shapes import Monotone, Shape, Steps
from simcone.core.floats.rounding import allows_underflow
from simcone.core.ndarray import Array
from simcone.functions.projection import Projection
from simcone.plot._style import BLUE, ORANGE, axes, legend_beside

_MOST_POINTS, _MOST_MARKS = 20_000, 100  # more would only hide one another
_FLAT = 1e-12  # a step or bend below this share of the fit's size is rounding


@allows_underflow
def shape_fit(result: Projection, *, ax: Any = None) -> Any:
    """A projection onto `Cone.monotone` or `Cone.convex`: the data, the fit and its knots.

    Of more than 20,000 values a sample is drawn, and more than 100 knots are only counted.
    Values that are missing, or have the weight 0, are not drawn.
    """
    shape = _shape_of(result)
    ax, sites = axes(ax, (8, 4.4)), shape.sites
    places = sites.distinct.values.astype(float)
    fit = result.point[sites.order[sites.starts]].astype(float)
    left_out = result._A.metric.left_out
    shown = slice(None) if left_out is None else ~left_out
    _data(ax, sites.spread(places)[shown], result._z.values[shown].astype(float))
    if isinstance(shape, Monotone):
        title, meaning = "Isotonic regression", "a new level starts"
        label = "increasing fit" if shape.increasing else "decreasing fit"
        knots, style = 1 + np.flatnonzero(_is_felt(np.diff(fit), fit)), "steps-post"
    else:
        title, meaning, label = "Convex regression", "the slope changes", "convex fit"
        knots, style = _bends(places, fit, result._answer.support[: shape.links]), "default"
    corners = np.r_[0, knots, len(fit) - 1]
    count = f"{len(knots):,} knot{'s' * (len(knots) != 1)}"
    if not 0 < len(knots) <= _MOST_MARKS:
        label += f"\n({count}{', not marked' * (len(knots) > 0)})"
    ax.plot(places[corners], fit[corners], drawstyle=style, color=BLUE, linewidth=2, label=label)
    if 0 < len(knots) <= _MOST_MARKS:
        marks = {"color": ORANGE, "markeredgecolor": "black", "markersize": 5}
        ax.plot(places[knots], fit[knots], "D", label=f"{count}, where\n{meaning}", **marks)
    ax.set(title=title, xlabel="site", ylabel="value")
    legend_beside(ax)
    return ax


def _shape_of(result: Any) -> Shape:
    shape = result._A.numbers if isinstance(result, Projection) else None
    if not isinstance(shape, Shape) or result._A.polar == isinstance(shape, Steps):
        raise InputError("this picture needs the result of project on Cone.monotone or Cone.convex")
    if len(result._z.shape) != 1:
        raise InputError("this picture is for one fit: use .column(j)")
    if shape.shape[0] == 0:
        raise InputError("this picture needs at least one value")
    return shape


def _data(ax: Any, places: Array, values: Array) -> None:
    count, label = len(values), "data"
    if count > _MOST_POINTS:
        sample = np.random.default_rng(0).choice(count, _MOST_POINTS, replace=False)
        places, values = places[sample], values[sample]
        label = f"data ({_MOST_POINTS:,} of {count:,},\ndrawn at random)"
    is_crowded = count > 2000
    style = {"markersize": 2 if is_crowded else 4, "markeredgewidth": 0, "rasterized": is_crowded}
    ax.plot(places, values, "o", color="0.6", label=label, **style)


def _is_felt(changes: Array, fit: Array) -> Array:
    felt: Array = np.abs(changes) > _FLAT * np.abs(fit).max()
    return felt


def _bends(places: Array, fit: Array, is_held: Array) -> Array:
    """A positive multiplier holds the fit straight at its site. Elsewhere it need not bend."""
    corners = np.r_[0, 1 + np.flatnonzero(~is_held), len(fit) - 1]
    x, y = places[corners], fit[corners]
    spans = x[2:] - x[:-2]
    shares = np.divide(x[1:-1] - x[:-2], spans, out=np.zeros_like(spans), where=spans > 0)
    bends: Array = corners[1:-1][_is_felt(y[:-2] + shares * (y[2:] - y[:-2]) - y[1:-1], fit)]
    return bends
