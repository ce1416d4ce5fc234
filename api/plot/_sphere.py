"""What happens to each direction of z, for a cone in three dimensions."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.options import as_point, check_choice, check_count
from simcone.core.ndarray import Array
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
_TITLES = {
    "face": "The face on which each direction of $z$ lands",
    "steps": "Newton's steps from the worst start, for each direction of $z$",
}
_CYCLES = -1  # in place of a face or a number of steps


@allows_underflow
def sphere(
    A: Any, *, by: str = "face", z: Any = None, resolution: int = 300, ax: Any = None
) -> Any:
    """The unit sphere of z as a map, coloured by "face", or by the most "steps" from any start.

    The directions from which some start cycles are black. A star marks the direction of `z`.
    """
    check_choice("by", by, ("face", "steps"))
    resolution = check_count("resolution", resolution, 10, 2000)
    generators = generators_of(A)
    generators.require_nonsingular("this picture")
    if generators.shape[0] != 3:
        raise InputError(f"this picture needs dimension 3, not {generators.shape[0]}")
    star = None if z is None else _place(as_point(z, generators).fractions())
    ax, matrix = axes(ax, (9, 4)), generators.scaled.columns()
    # Centres of cells, a little off the round angles, where integer cones have their ties.
    cell = np.pi / resolution
    angles = (np.arange(2 * resolution) + 0.4871) * cell
    east, north = np.meshgrid(angles - np.pi, angles[:resolution] - np.pi / 2)
    shown = _fates(matrix, east, north, by)
    # A cell on a border gets the mean colour of 25 points in it, which makes the border smooth.
    border = _on_border(shown)
    across, up = np.array(list(product(np.linspace(-0.4, 0.4, 5) * cell, repeat=2))).T
    within = _fates(matrix, east[border, None] + across, north[border, None] + up, by)
    labels, palette = _key(by, np.union1d(shown, within).tolist())
    image = palette[shown]
    image[border] = palette[within].mean(axis=1).clip(0, 1)
    ax.imshow(image, origin="lower", extent=(-180, 180, -90, 90), interpolation="hanning")
    patch = library("matplotlib.patches").Patch
    handles = [
        patch(facecolor=palette[k], edgecolor="black", label=label) for k, label in labels.items()
    ]
    if star:
        style = {"color": "white", "markeredgecolor": "black", "markersize": 14, "clip_on": False}
        handles += ax.plot(*star, "*", label="$z$", zorder=3, **style)
    legend_beside(ax, handles=handles, title="Generators in use" if by == "face" else None)
    ax.set(xlabel="longitude of $z$ (degrees)", ylabel="latitude of $z$ (degrees)")
    ax.set(title=_TITLES[by], xticks=range(-180, 181, 60), yticks=range(-90, 91, 45))
    return ax


def _place(z: Array) -> tuple[float, float]:
    """Longitude and latitude."""
    if not z.any():
        raise InputError("z is 0, which has no direction to mark")
    x, y, height = (z / np.abs(z).max()).astype(float)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(height, np.hypot(x, y)))


def _on_border(shown: Array) -> Array:
    padded = np.pad(shown, 1, mode="edge")
    neighbours = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
    border: Array = np.any([other != shown for other in neighbours], axis=0)
    return border


def _key(by: str, found: list[int]) -> tuple[dict[int, str], Array]:
    """The legend's words, and a colour for each face or number of steps. The last is a cycle's."""
    palette = np.zeros((10, 3))
    if by == "face":
        labels = {k: " and ".join(str(i) for i in range(3) if k >> i & 1) for k in range(8)}
        labels |= {0: "none: the projection is 0", 7: "all: $z$ is in the cone"}
        labels = {k: labels[k] for k in sorted(labels, key=int.bit_count)}
        colours = library("matplotlib.colors").to_rgba_array(_FACE_COLOURS)
        palette[:8] = 0.25 + 0.75 * colours[:, :3]
    else:
        labels = {k: "1 step" if k == 1 else f"{k} steps" for k in found if k != _CYCLES}
        shades = library("matplotlib").colormaps["Blues"](np.linspace(0.04, 0.8, len(labels)))
        palette[list(labels)] = shades[:, :3]
    return labels | ({_CYCLES: "Newton can cycle"} if _CYCLES in found else {}), palette


def _fates(A: Array, east: Array, north: Array, by: str) -> Array:
    """For each direction its face, or its longest run, unless some start cycles."""
    Z = np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1
    )
    patterns = (np.array(bits[::-1]) for bits in product((False, True), repeat=3))
    maps = (np.linalg.solve(np.where(p, A.T @ A, np.eye(3)), A.T) for p in patterns)
    successor = np.stack([(Z @ M.T > 0) @ [1, 2, 4] for M in maps], axis=-1)
    current = np.broadcast_to(np.arange(8), successor.shape)
    steps = np.ones(Z.shape[:-1], dtype=int)
    for _ in range(8):
        following = np.take_along_axis(successor, current, axis=-1)
        moving = (following != current).any(axis=-1)
        current, steps = following, steps + moving
    faces = (successor == np.arange(8)).argmax(axis=-1)
    return np.where(moving, _CYCLES, faces if by == "face" else np.minimum(steps, 8))
