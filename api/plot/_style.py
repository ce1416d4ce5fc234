"""Colours and axes that the pictures share."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import InputError
from simcone.core.extras import require

# Okabe and Ito's palette, which stays distinct under colour blindness. Shapes repeat what it says.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
SKY, YELLOW, GREY = "#56B4E9", "#F0E442", "#DDDDDD"


def library(module: str) -> Any:
    return require(module, "plot", "simcone.plot")


def axes(ax: Any, size: tuple[float, float] = (6.4, 4.4), solid: bool = False) -> Any:
    if ax is None:
        figure = library("matplotlib.pyplot").figure
        if solid:  # automatic layout does not see the labels of 3D axes
            return figure(figsize=size).add_axes((0, 0.08, 0.66, 0.86), projection="3d")
        return figure(figsize=size, layout="constrained").add_subplot()
    if solid != (ax.name == "3d"):
        needed = "with" if solid else "without"
        raise InputError(f"this picture needs axes {needed} projection='3d'")
    return ax


def legend_beside(ax: Any, **options: Any) -> None:
    anchor = 1.12 if ax.name == "3d" else 1.02
    ax.legend(loc="upper left", bbox_to_anchor=(anchor, 1), frameon=False, **options)
