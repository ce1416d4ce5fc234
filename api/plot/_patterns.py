"""The Newton map on sign patterns, as a graph."""

from __future__ import annotations

from itertools import count, cycle
from typing import Any

import numpy as np

from simcone.core.display.summary import pattern_text
from simcone.core.errors import LimitError
from simcone.core.gram import as_cone, generator_count
from simcone.plot._style import ORANGE, PURPLE, SKY, YELLOW, axes, legend_beside
from simcone.theory import Atlas, atlas
from simcone.theory.rules import NEWTON, Rule, rule_title

MAX_DIMENSION = 6  # 64 labels are as many as fit


def pattern_graph(A: Any, z: Any, *, rule: Rule = NEWTON, ax: Any = None) -> Any:
    """Each pattern with an arrow to the next, grouped by basin. `rule` is as in `theory.atlas`."""
    cone = as_cone(A)
    if generator_count(cone) > MAX_DIMENSION:
        raise LimitError(f"the graph is drawn up to dimension {MAX_DIMENSION}; see theory.atlas")
    found = atlas(cone, z, rule=rule)
    places = _layout(found)
    height = max(row for _, row in places.values()) + 1
    ax, boxes = axes(ax, (8, 1.6 + max(0.24 * height, 1.8))), {}
    colours = cycle((ORANGE, PURPLE, YELLOW))
    for loop in (found.fixed_points, *found.cycles):
        fixed = loop == found.fixed_points
        colour, shape = (SKY, "round") if fixed else (next(colours), "square")
        basin = np.flatnonzero(np.isin(found.attractor, loop)).tolist()
        for code in basin:
            box = {"boxstyle": shape, "facecolor": colour, "linewidth": 2 if code in loop else 0.4}
            name = pattern_text(found.pattern(code))
            boxes[code] = ax.text(
                *places[code],
                name,
                ha="center",
                va="center",
                family="monospace",
                size=10 if height < 12 else 8,
                bbox=box,
            )
        failure = f"in a cycle of {len(loop)} patterns" if len(loop) > 1 else "at no solution"
        starts = "1 start ends" if len(basin) == 1 else f"{len(basin)} starts end"
        label = f"{starts}\n{'at the projection' if fixed else failure}"
        ax.plot([], [], "o" if fixed else "s", color=colour, markeredgecolor="black", label=label)
    for code, following in enumerate(found.successor.tolist()):
        if code != following:
            in_cycle = places[code][0] == places[following][0]
            # An arrow first leaves its column, so that it crosses no label there.
            route = "arc3,rad=0.45" if in_cycle else f"arc,armA={0.3 * ax.figure.dpi},rad=0"
            ends = {
                "patchA": boxes[code].get_bbox_patch(),
                "patchB": boxes[following].get_bbox_patch(),
            }
            arrow = {
                "arrowstyle": "-|>",
                "color": "0.25",
                "linewidth": 1.5 if in_cycle else 0.7,
                "connectionstyle": route,
                **ends,
            }
            ax.annotate("", places[following], places[code], arrowprops=arrow)
    deepest = max(depth for depth, _ in places.values())
    ax.set(
        xlim=(deepest + 0.5, -0.9), ylim=(height - 0.3, -0.7), xticks=range(deepest + 1), yticks=[]
    )
    ax.set(
        xlabel="steps until the answer or a cycle is reached",
        ylabel="sign pattern (1: positive)",
        title="Where each Newton step leads"
        if found.rule == NEWTON
        else f"Under {rule_title(found.rule)}",
    )
    legend_beside(ax, labelspacing=1)
    return ax


def _layout(found: Atlas) -> dict[int, tuple[int, float]]:
    """Trees that grow from the members of each loop, with a row for each leaf."""
    loops = (found.fixed_points, *found.cycles)
    roots = [code for loop in loops for code in loop]
    places: dict[int, tuple[int, float]] = {}
    rows = count()

    def place(code: int, depth: int) -> float:
        children = [c for c in np.flatnonzero(found.successor == code).tolist() if c not in roots]
        row = float(np.mean([place(c, depth + 1) for c in children] or [next(rows)]))
        places[code] = depth, row
        return row

    for root in roots:
        place(root, 0)
        next(rows)  # room for the arrows of a cycle
    return places
