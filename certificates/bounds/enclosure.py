"""What a rung of the ladder has proved about the projection, in exact numbers."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from simcone.core.exact.numbers import nearest
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import NO_MULTIPLIERS
from simcone.core.ndarray import Array
from simcone.core.regions.region import Region


@dataclass(frozen=True, eq=False)
class Enclosure:
    """‖centre − P_K(z)‖₂ ≤ radius, and in the mask `idle` every solution equals x, at a bound.

    x are the feasible coefficients that led to the centre. If `x_radii` is set, some exact solution
    is within them of x, entry by entry; with `unique` there is no other. `multipliers` are those
    of the lifted equalities, and are proved only on the exact rung.

    Under inequalities, x meets the rows of E and the active rows of G only within its radii.
    """

    proof: str
    region: Region
    centre: RationalVector
    radius: Fraction
    x: RationalVector
    idle: Array
    x_radii: RationalVector | None = None
    unique: bool = False
    multipliers: RationalVector = NO_MULTIPLIERS

    @classmethod
    def of_solution(
        cls, region: Region, point: RationalVector, x: RationalVector, idle: Array
    ) -> Enclosure:
        """For an x that has passed the conditions for a solution."""
        return cls("exact", region, point, Fraction(0), x, idle, RationalVector(0 * x.numerators))

    def signs(self) -> tuple[Array, Array]:
        """Masks of that solution's coefficients that are proved off their bounds, and on one."""
        if self.x_radii is None:
            return np.zeros_like(self.idle), self.idle
        inside = self.region.stay_inside(self.x, self.x_radii)
        return inside, self.idle | ~(inside | self.x_radii.support())

    def agrees_with(self, pattern: Array) -> Array:
        """A mask of the variables that x has in the pattern's state, or that are fixed."""
        movable = np.logical_or(*self.region.freedom(self.x))
        mask: Array = (self.region.pattern_of(self.x) == pattern) | ~movable
        return mask

    def has_pattern(self, pattern: Array) -> bool:
        """Whether a solution is proved to have this face, and the rest at these bounds."""
        decided = np.logical_or(*self.signs()) & self.agrees_with(pattern)
        return self.x_radii is not None and bool(decided.all())


def nearest_doubles(centre: RationalVector, radii: RationalVector) -> Array | None:
    """The doubles nearest to every vector within `radii` of the centre, or None if they differ.

    Rounding is monotone, so the two ends decide.
    """
    lower, upper = centre - radii, centre + radii
    result = np.empty(len(centre))
    for i, (a, b) in enumerate(zip(lower.numerators, upper.numerators)):
        result[i] = nearest(a, lower.denominator)
        if a != b and result[i] != nearest(b, upper.denominator):
            return None
    return result
