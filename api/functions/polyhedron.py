"""`Polyhedron`: bounds, equalities and inequalities on the coefficients, in place of x ≥ 0."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.core.cone import description_of, generators_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.display.typeset import sympy_value
from simcone.core.exact.implicit import DENSE_ENTRIES, Implicit
from simcone.core.exact.numbers import Numbers, exported_values
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.bounds import as_region, with_finite_sides, with_inequalities
from simcone.core.input.vectors import is_counting
from simcone.core.ndarray import Array
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region
from simcone.engine.emptiness import require_feasible
from simcone.engine.redundancy import without_redundant


@dataclass(init=False, eq=False, repr=False)
class Polyhedron(Frozen, Displayable):
    """The set {Ax : lower ≤ x ≤ upper, sum(x) = total, Ex = f, Gx ≤ h}, to project onto.

    `bounds` is (lower, upper): numbers or vectors, with None or an infinity for no bound. It may
    be a `scipy.optimize.Bounds`, but not a pair for each variable. A labelled vector or a dict is
    matched to the columns of A by name, and what a dict leaves out keeps the default. `total` is
    the sum of all of x. `equalities` is (E, f), and `inequalities` is (G, h), where an infinite h
    is no constraint. An empty set is an InputError that names the conflict. With floats, an
    equality that follows from the others to within eight roundings is left out, with a warning.

    >>> from simcone import project
    >>> weights = project(Polyhedron([[1, 0], [0, 1]], total=1), [2, "3/2"]).coefficients
    >>> [str(w) for w in weights]
    ['3/4', '1/4']
    """

    _not_an_array = "a Polyhedron, which only project and certify take"

    _matrix: Generators
    _stated: tuple[Region, Array] | None = None  # as given, and where h is finite; for displays

    def __init__(
        self,
        A: Any,
        *,
        bounds: Any = (0, None),
        total: Any = None,
        equalities: Any = None,
        inequalities: Any = None,
    ) -> None:
        numbers = generators_of(A).numbers
        names = numbers.labels.columns
        given = as_region(numbers, bounds, total, equalities)
        self._stated = with_inequalities(given, inequalities, numbers)
        region = without_redundant(with_finite_sides(*self._stated))
        require_feasible(region, names)
        self._matrix = Generators(numbers, region=region)

    def _summary(self) -> Summary:
        n, m = self._matrix.shape
        given, has_h = self._stated or (self._matrix.region, np.ones(0, dtype=bool))
        facts: dict[str, Any] = {}
        if n * m <= DENSE_ENTRIES or not isinstance(self._matrix.numbers, Implicit):
            facts["A"] = exported_values(self._matrix.numbers)
        if (names := self._matrix.numbers.labels.columns) and not is_counting(names):
            facts["names"] = names
        facts["lower"] = _shown(given.lower, given.has_lower, -math.inf)
        facts["upper"] = _shown(given.upper, given.has_upper, math.inf)
        E, f, first = exported_values(given.E), exported_values(given.f), int(given.has_total)
        if given.has_total:
            facts["total"] = f[0]
        if len(f) > first:
            facts |= {"E": E[first:], "f": f[first:]}
        if isinstance(given, CutRegion):
            facts["G"] = exported_values(given.G)
            facts["h"] = np.where(has_h, exported_values(given.h), math.inf)
        if caveat := self._matrix.region.caveat:
            facts["note"] = caveat
        return Summary(f"Polyhedron with {m} variable{'s' * (m != 1)} in dimension {n}", facts)

    def _main_in_sympy(self) -> Any:
        return sympy_value(exported_values(self._matrix.numbers))


def _shown(bounds: Numbers, present: Array, absent: float) -> Any:
    """One value if it serves all the variables."""
    if not present.any():
        return "none"
    values = np.where(present, exported_values(bounds), absent)
    return values[0] if (values == values[0]).all() else values


def set_of(A: Any) -> Generators:
    """The description of a `Polyhedron`, a `Cone` or a matrix."""
    return A._matrix if isinstance(A, Polyhedron) else description_of(A)
