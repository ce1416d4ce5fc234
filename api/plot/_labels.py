"""Labels that keep clear of what is already drawn."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from simcone.core.ndarray import Array
from simcone.plot._style import library

_GAP, _HALF_LETTER = 10, 3.2  # in points, as is every length here
_ANGLES = np.radians(np.arange(-45, 315, 15))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_POINTS_ACROSS = 260  # about the side of the square axes, whose size the layout decides later


def label_clearly(ax: Any, labels: Iterable[tuple[Array, str]], curves: list[Array]) -> None:
    """Write each text beside its point, on the side that is farthest from the `curves`, from the
    lines of `ax` and from the texts before it. The limits and the view must be set already."""
    taken = np.vstack([_on_page(ax, curve) for curve in curves + _lines(ax)])
    for where, text in labels:
        half_width = _HALF_LETTER * len(text)
        letters = np.linspace([-half_width, 0], [half_width, 0], len(text) + 1)
        shifts = _DIRECTIONS * [_GAP + half_width, _GAP + _HALF_LETTER]
        places = _on_page(ax, where[None]) + shifts[:, None] + letters
        room = np.linalg.norm(places[:, :, None] - taken, axis=-1).min(axis=(1, 2))
        best = room.argmax()
        taken = np.vstack([taken, places[best]])
        shifted = library("matplotlib.transforms").offset_copy(
            ax.transData, ax.figure, *shifts[best], units="points"
        )
        style = {"ha": "center", "va": "center", "weight": "bold", "zorder": 6, "clip_on": True}
        ax.text(*where, text, transform=shifted, **style)


def _lines(ax: Any) -> list[Array]:
    """Points along each line, or only its marks if nothing joins them."""
    found = []
    for line in ax.lines:
        corners = np.column_stack(line.get_data_3d() if ax.name == "3d" else line.get_data())
        found.append(corners)
        if line.get_linestyle() != "None":
            found.extend(np.linspace(corners[:-1], corners[1:], 200, axis=1))
    return found


def _on_page(ax: Any, points: Array) -> Array:
    if ax.name == "3d":
        flattened = library("mpl_toolkits.mplot3d.proj3d").proj_transform(*points.T, ax.get_proj())
        points = np.column_stack(flattened[:2])
    page: Array = _POINTS_ACROSS * (ax.transData - ax.transAxes).transform(points)
    return page
