"""Bounds on the coefficients, against SciPy's bounded-variable least squares."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from measure import race
from plan import Plan, Row, require
from regression_work import is_proved_in_floats
from scipy.optimize import lsq_linear

from simcone import Polyhedron, Projection, project
from simcone.core.ndarray import Array


def kinds_of_bounds(m: int) -> list[tuple[float, float]]:
    """The coefficients have a size of about 1/√m, so these hold many of them, or only a few."""
    unit = m**-0.5
    return [(0, unit), (-unit / 4, unit / 4), (-2 * unit, 2 * unit), (0, np.inf)]


def _verified(A: Array, z: Array, bounds: tuple[float, float]) -> Projection:
    return project(Polyhedron(A, bounds=bounds), z, arithmetic="verified")


def boxes(plan: Plan) -> Iterator[Row]:
    """The figure is the worst ratio. The large size gets only the boxes that suit SciPy best."""
    for size, count in ((200, 4), (1000, 2)):
        m, ratios = plan.size(size), []
        for seed, bounds in enumerate(kinds_of_bounds(m)[:count]):
            rng = np.random.default_rng(seed)
            A, z = rng.standard_normal((m, m)), rng.standard_normal(m)
            calls = {
                "ours": partial(_verified, A, z, bounds),
                "SciPy": partial(lsq_linear, A, z, bounds, method="bvls"),
            }
            ours, theirs = race(calls, plan.rounds(3 if m < 500 else 1)).values()
            require(is_proved_in_floats(A, z, ours.value, theirs.value.x), f"bounds {bounds}")
            ratios.append(theirs.seconds / ours.seconds)
        work = f"`verified` with bounds, m = {m}: speed over SciPy's BVLS, worst of {count} boxes"
        yield plan.row(work, min(ratios), "≥", 2)
