"""What happens to each direction of z, for a cone in three dimensions."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.input.options import check_choice, check_count
from simcone.plot._style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    YELLOW,
    axes,
    legend_beside,
    library,
)

_FACE_COLOURS = (GREY, SKY, YELLOW, GREEN, PURPLE, RED, ORANGE, BLUE)


@allows_underflow
def sphere(A: Any, *, by: str = "face", resolution: int = 300, ax: Any = None) -> Any:
    """The unit sphere of z as a map, coloured by "face", or by the most "steps" from any start.

    The directions from which some start cycles are black.
    """
    check_choice("by", by, ("face", "steps"))
    resolution = check_count("resolution", resolution, 10, 2000)
    generators = generators_of(A)
    generators.require_nonsingular("this picture")
    if generators.shape[0] != 3:
        raise InputError(f"this picture needs dimension 3, not {generators.shape[0]}")
    ax = axes(ax, (9, 4))
    # Centres of cells, a little off the round angles, where integer cones have their ties.
    angles = (np.arange(2 * resolution) + 0.4871) * np.pi / resolution
    east, north = np.meshgrid(angles - np.pi, angles[:resolution] - np.pi / 2)
    Z = np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1
    )
    faces, steps, cycles = _fates(generators.scaled.columns(), Z)
    if by == "face":
        shown, colours = faces, list(_FACE_COLOURS)
        labels = {
            code: "{" + ", ".join(str(i) for i in range(3) if code >> i & 1) + "}"
            for code in range(8)
        }
    else:
        shown = steps
        labels = {k: str(k) for k in np.unique(steps[~cycles]).tolist()}
        shades = library("matplotlib").colormaps["cividis"](np.linspace(1, 0.25, len(labels)))
        colours = [dict(zip(labels, shades)).get(k, GREY) for k in range(9)]
    palette = library("matplotlib.colors").to_rgba_array([*colours, "black"])
    ax.imshow(
        palette[np.where(cycles, -1, shown)],
        origin="lower",
        extent=(-180, 180, -90, 90),
        interpolation="nearest",
    )
    labels |= {-1: "can cycle"} if cycles.any() else {}
    patch = library("matplotlib.patches").Patch
    handles = [
        patch(facecolor=palette[k], edgecolor="black", label=label) for k, label in labels.items()
    ]
    legend_beside(ax, handles=handles, title="Face" if by == "face" else "Most steps")
    ax.set(
        xlabel="longitude of $z$ (degrees)",
        ylabel="latitude of $z$ (degrees)",
        title="Every direction of $z$",
    )
    ax.set(xticks=range(-180, 181, 60), yticks=range(-90, 91, 45))
    return ax


def _fates(A: Array, Z: Array) -> tuple[Array, Array, Array]:
    """The face, the longest run, and whether some start cycles."""
    patterns = (np.array(bits[::-1]) for bits in product((False, True), repeat=3))
    maps = (np.linalg.solve(np.where(p, A.T @ A, np.eye(3)), A.T) for p in patterns)
    successor = np.stack([(Z @ M.T > 0) @ [1, 2, 4] for M in maps], axis=-1)
    current = np.broadcast_to(np.arange(8), successor.shape)
    steps = np.ones(Z.shape[:-1], dtype=int)
    for _ in range(8):
        following = np.take_along_axis(successor, current, axis=-1)
        moving = (following != current).any(axis=-1)
        current, steps = following, steps + moving
    return (successor == np.arange(8)).argmax(axis=-1), np.minimum(steps, 8), moving
