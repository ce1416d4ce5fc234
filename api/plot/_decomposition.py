"""A cone, its polar, and the two parts of z."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from simcone.core.cone import Cone, generators_of
from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.input.options import as_point
from simcone.functions.newton import newton
from simcone.functions.project import project
from simcone.plot._style import BLUE, GREEN, ORANGE, axes, legend_beside, library


@allows_underflow
def decomposition(A: Any, z: Any, x0: Any = None, *, path: bool = True, ax: Any = None) -> Any:
    """Moreau's decomposition for a simplicial cone in 2D or 3D, and Newton's points Axₖ⁺."""
    generators = generators_of(A)
    generators.require_nonsingular("this picture")
    if (n := generators.shape[0]) not in (2, 3):
        raise InputError(f"this picture needs dimension 2 or 3, not {n}")
    ax, z = axes(ax, (8, 5) if n == 3 else (6.4, 4.4), solid=n == 3), as_point(z, generators)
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
    reach = 1.2 * max(np.linalg.norm(target), np.linalg.norm(visited, axis=1).max()) or 1.0
    if n == 2 and target.any():  # early steps can overshoot far, and may leave the frame
        reach = min(reach, 2 * np.linalg.norm(target))
    _cone(ax, matrix, reach, BLUE, "cone $K$", "-")
    _cone(ax, -np.linalg.inv(matrix).T, reach, ORANGE, "polar cone", "--")
    ax.plot(
        *np.array([0 * point, point, target, polar, 0 * point]).T, ":", color="black", linewidth=1.2
    )
    if trace:
        label = "Newton's $Ax_k^+$" + {"converged": "", "cycle": " (a cycle)"}.get(
            trace.status, " (unfinished)"
        )
        ax.plot(*visited.T, ".-", color=GREEN, markersize=9, label=label, zorder=4)
        _number(ax, visited, reach)
    marks = (
        (target, "*", "black", "$z$"),
        (point, "o", BLUE, "$P_K(z)$"),
        (polar, "s", ORANGE, "$z - P_K(z)$"),
    )
    for where, marker, colour, label in marks:
        size = 14 if marker == "*" else 9
        ax.plot(
            *where[:, None],
            marker,
            color=colour,
            markeredgecolor="black",
            markersize=size,
            label=label,
            zorder=5,
        )
    for i, name in enumerate("xyz"[:n]):
        ax.set(**{f"{name}label": f"coordinate {i}", f"{name}lim": (-1.05 * reach, 1.05 * reach)})
    ax.set_aspect("equal")
    ax.locator_params(nbins=5)
    ax.set_title("Moreau's decomposition")
    legend_beside(ax)
    return ax


def _cone(ax: Any, generators: Array, reach: float, colour: str, label: str, line: str) -> None:
    """Each pair of generators spans a fan: the cone itself in 2D, and a side of it in 3D."""
    rays = (generators / np.linalg.norm(generators, axis=0)).T
    weights = np.linspace(0, 1, 200)[:, None]
    for k, (u, v) in enumerate(combinations(rays, 2)):
        arc = (1 - weights) * u + weights * v
        fan = np.vstack([0 * u, reach * arc / np.linalg.norm(arc, axis=1, keepdims=True)])
        style = {"facecolor": colour, "alpha": 0.22, "label": None if k else label}
        if len(u) == 2:
            ax.fill(*fan.T, **style)
        else:
            ax.add_collection3d(
                library("mpl_toolkits.mplot3d.art3d").Poly3DCollection([fan], **style)
            )
    for ray in rays:
        ax.plot(*np.array([0 * ray, reach * ray]).T, line, color=colour, linewidth=1.2)


def _number(ax: Any, visited: Array, reach: float) -> None:
    """Steps that lie close together share a label."""
    steps: dict[int, list[str]] = {}
    for k, where in enumerate(visited):
        near = (j for j in steps if np.linalg.norm(visited[j] - where) < 0.12 * reach)
        steps.setdefault(next(near, k), []).append(str(k))
    for k, numbers in steps.items():
        ax.text(*(visited[k] + 0.05 * reach), ", ".join(numbers), size=9, zorder=6, clip_on=True)
