"""Whether any x meets a polyhedron's constraints, decided exactly."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from simcone.core.constraints import Constraints
from simcone.core.errors import InputError
from simcone.core.generators import Generators
from simcone.core.input.arrays import Names, Numbers
from simcone.engine.one_point import Options, solve_one


def require_feasible(constraints: Constraints, names: Names) -> None:
    """The set is empty exactly when f is at a distance from {Ex : lower ≤ x ≤ upper}."""
    E, f = constraints.E, constraints.f
    if not f.values.size:
        return
    none = Numbers(E.values[:0]), Numbers(f.values[:0])
    box = replace(constraints, E=none[0], f=none[1], has_total=False)
    options = Options("exact", "auto", 0, None)
    y = solve_one(Generators(E, constraints=box), f, None, options).answer.polar
    if rows := np.flatnonzero(y.numerators != 0).tolist():
        raise InputError(f"the polyhedron is empty: no x within the bounds meets equalities {rows}")
