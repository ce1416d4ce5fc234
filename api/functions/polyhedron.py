"""`Polyhedron`: bounds and equalities on the coefficients, in place of x ≥ 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from simcone.core.cone import description_of, generators_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.arrays import exported_values
from simcone.core.input.bounds import as_constraints
from simcone.engine.emptiness import require_feasible


@dataclass(init=False, eq=False, repr=False)
class Polyhedron(Frozen, Displayable):
    """The set {Ax : lower ≤ x ≤ upper, sum(x) = total, Ex = f}, for `project` and `certify`.

    `bounds` is (lower, upper): numbers or vectors, with None or an infinity for no bound.
    `equalities` is (E, f). An empty set is an InputError.

    >>> from simcone import project
    >>> weights = project(Polyhedron([[1, 0], [0, 1]], total=1), [2, "3/2"]).coefficients
    >>> [str(w) for w in weights]
    ['3/4', '1/4']
    """

    _not_an_array = "a Polyhedron, which only project and certify take"

    _matrix: Generators

    def __init__(
        self, A: Any, *, bounds: Any = (0, None), total: Any = None, equalities: Any = None
    ) -> None:
        numbers = generators_of(A).numbers
        constraints = as_constraints(numbers, bounds, total, equalities)
        require_feasible(constraints, numbers.labels.columns)
        self._matrix = Generators(numbers, constraints=constraints)

    def _summary(self) -> Summary:
        n, m = self._matrix.shape
        facts = {"A": exported_values(self._matrix.numbers)}
        return Summary(f"Polyhedron with {m} variables in dimension {n}", facts)


def set_of(A: Any) -> Generators:
    """The description of a `Polyhedron`, a `Cone` or a matrix."""
    return A._matrix if isinstance(A, Polyhedron) else description_of(A)
