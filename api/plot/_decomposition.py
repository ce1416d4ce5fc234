"""A cone, its polar, and the two parts of z."""

from __future__ import annotations

from itertools import combinations, pairwise, product
from typing import Any

import numpy as np

from simcone.core.cone import Cone, generators_of
from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.options import as_point
from simcone.core.ndarray import Array
from simcone.functions.newton import newton
from simcone.functions.project import project
from simcone.plot._labels import label_clearly
from simcone.plot._style import BLUE, GREEN, ORANGE, axes, legend_beside, library

_BEND = 0.25  # of an arrow, as matplotlib's arc3 measures it


@allows_underflow
def decomposition(A: Any, z: Any, x0: Any = None, *, path: bool = True, ax: Any = None) -> Any:
    """Moreau's decomposition for a simplicial cone in 2D or 3D, and Newton's points Axₖ⁺."""
    generators = generators_of(A)
    generators.require_nonsingular("this picture")
    if (n := generators.shape[0]) not in (2, 3):
        raise InputError(f"this picture needs dimension 2 or 3, not {n}")
    is_new, z = ax is None, as_point(z, generators)
    ax = axes(ax, (9, 5) if n == 3 else (7, 4.4), solid=n == 3)
    matrix = Cone(generators).generators.astype(float)
    result = project(generators, z, arithmetic="float")
    point, polar = result.point, result.polar
    target = point + polar
    trace = newton(generators, z, x0) if path else None
    visited = (
        np.array([matrix @ np.maximum(x.astype(float), 0) for x in trace.iterates])
        if trace
        else target[None]
    )
    corners = np.array([0 * point, point, target, polar, 0 * point])
    size = float(np.linalg.norm(target) or np.linalg.norm(visited, axis=1).max()) or 1.0
    # Early steps can overshoot far, and may leave the frame, which only a flat picture can clip.
    framed = np.vstack([corners, visited[(np.linalg.norm(visited, axis=1) <= 2 * size) | (n == 3)]])
    size = max(size, np.linalg.norm(framed, axis=1).max())
    rays, polar_rays = _units(matrix.T), _units(-np.linalg.inv(matrix))
    if n == 2:
        framed = np.vstack([framed, 0.4 * size * rays, 0.4 * size * polar_rays])
        reach = polar_reach = 4 * size
    else:
        reach, polar_reach = _reach(rays, framed, size), _reach(polar_rays, polar[None], size)
        framed = np.vstack([framed, reach * rays, polar_reach * polar_rays])
    _cone(ax, rays, reach, BLUE, "cone $K$", "-")
    _cone(ax, polar_rays, polar_reach, ORANGE, "polar cone", "--")
    ax.plot(*corners.T, ":", color="black", linewidth=1.2)
    if trace:
        ending = {"converged": "", "cycle": "\n(a cycle)"}.get(trace.status, "\n(unfinished)")
        _path(ax, visited, size, f"Newton's steps $Ax_k^+${ending}")
    marks = (
        (target, "*", "black", "$z$"),
        (point, "o", BLUE, "$P_K(z)$, the projection"),
        (polar, "s", ORANGE, "$z - P_K(z)$, the rest"),
    )
    for where, marker, colour, label in marks:
        ax.plot(
            *where[:, None],
            marker,
            color=colour,
            markeredgecolor="black",
            markersize=14 if marker == "*" else 9,
            label=label,
            zorder=5,
        )
    _frame(ax, framed, size)
    if n == 3 and is_new:
        ax.view_init(*_clearest_view(framed, polar / (np.linalg.norm(polar) or 1)))
    if trace:
        _number_steps(ax, visited, size)
    ax.set_title("The projection of $z$ onto the cone")
    legend_beside(ax)
    return ax


def _units(rows: Array) -> Array:
    units: Array = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return units


def _reach(rays: Array, points: Array, size: float) -> float:
    """How long the edges must be for the flat faces to hold those of the points in the cone."""
    weights = np.linalg.solve(rays.T, points.T)
    sums = weights.sum(axis=0)[(weights > -1e-9 * size).all(axis=0)]
    return float(np.clip(1.15 * sums.max(initial=0), 0.7 * size, 3 * size))


def _cone(ax: Any, rays: Array, reach: float, colour: str, label: str, line: str) -> None:
    """In 2D a wedge that runs out of the frame, and in 3D a flat triangle for each side."""
    style = {"facecolor": colour, "alpha": 0.2, "label": label}
    if len(rays) == 2:
        u, v = rays
        ax.fill(*(reach * np.vstack([0 * u, _units(np.array([u, u + v, v]))])).T, **style)
    else:
        sides = [reach * np.array([0 * u, u, v]) for u, v in combinations(rays, 2)]
        ax.add_collection3d(library("mpl_toolkits.mplot3d.art3d").Poly3DCollection(sides, **style))
        ax.plot(*(reach * rays[[0, 1, 2, 0]]).T, color=colour, linewidth=0.5)
    for ray in rays:
        ax.plot(*np.array([0 * ray, reach * ray]).T, line, color=colour, linewidth=1.2)


def _path(ax: Any, visited: Array, size: float, label: str) -> None:
    """In 2D the steps are bent arrows, so that one along an edge is not lost in it."""
    is_flat = visited.shape[1] == 2
    ax.plot(*visited.T, "o" if is_flat else "o-", color=GREEN, markersize=5, label=label, zorder=4)
    arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={_BEND}", "shrinkB": 5}
    for start, end in _arrows(visited, size):
        step = library("matplotlib.patches").FancyArrowPatch(
            start, end, color=GREEN, linewidth=1.5, mutation_scale=14, zorder=4, **arrow
        )
        ax.add_artist(step)


def _arrows(visited: Array, size: float) -> list[tuple[Array, Array]]:
    """The steps of a flat picture that are long enough for an arrow."""
    steps = pairwise(visited if visited.shape[1] == 2 else ())
    return [(start, end) for start, end in steps if np.linalg.norm(end - start) > 0.03 * size]


def _arc(start: Array, end: Array) -> Array:
    """Points along a bent arrow, which is a parabola."""
    t, chord = np.linspace(0, 1, 100)[:, None], end - start
    arc: Array = start + t * chord + 2 * t * (1 - t) * _BEND * np.array([chord[1], -chord[0]])
    return arc


def _number_steps(ax: Any, visited: Array, size: float) -> None:
    """Steps that lie close together share a label."""
    steps: dict[int, list[str]] = {}
    for k, where in enumerate(visited):
        near = (j for j in steps if np.linalg.norm(visited[j] - where) < 0.1 * size)
        steps.setdefault(next(near, k), []).append(str(k))
    labels = [(visited[k], ", ".join(numbers)) for k, numbers in steps.items()]
    label_clearly(ax, labels, [_arc(*arrow) for arrow in _arrows(visited, size)])


def _frame(ax: Any, points: Array, size: float) -> None:
    """A square or a cube around the points."""
    low, high = points.min(axis=0), points.max(axis=0)
    half = (high - low).max() / 2 + (0.12 * size if len(low) == 2 else 0)
    for i, (name, middle) in enumerate(zip("xyz", (low + high) / 2)):
        ax.set(**{f"{name}label": f"coordinate {i}", f"{name}lim": (middle - half, middle + half)})
    ax.set_aspect("equal")
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    if len(low) == 3:  # small numbers, and names well outside them, so that none meet at a corner
        ax.tick_params(labelsize=8, pad=0)
        for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
            axis.labelpad = 6
    ax.grid(False)


def _clearest_view(points: Array, normal: Array) -> tuple[int, int]:
    """An elevation and azimuth that keep the points apart, and show the `normal` from the side."""
    gaps = np.array([p - q for p, q in combinations(points, 2)])
    lengths = np.linalg.norm(gaps, axis=1)
    directions = _units(gaps[lengths > 1e-6 * lengths.max()])

    def overlap(view: tuple[int, int]) -> float:
        up, around = np.radians(view)
        eye = [np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]
        return float(np.sum((directions @ eye) ** 8) + 4 * (normal @ eye) ** 2)

    azimuths = (quarter + turn for quarter in range(-180, 180, 90) for turn in (25, 45, 65))
    return min(product((15, 25, 35), azimuths), key=overlap)
