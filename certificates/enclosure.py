"""What a rung of the ladder has proved about the projection, in exact numbers."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from simcone.core.exact.rational import RationalVector, nearest
from simcone.core.frozen import Array


@dataclass(frozen=True, eq=False)
class Enclosure:
    """‖centre − P_K(z)‖₂ ≤ radius, and the generators in the mask `idle` have negative slack.

    x ≥ 0 are the coefficients that led to the centre. If `x_radii` is set, some exact solution is
    within them of x, entry by entry; with `unique` there is no other.
    """

    proof: str
    centre: RationalVector
    radius: Fraction
    x: RationalVector
    idle: Array
    x_radii: RationalVector | None = None
    unique: bool = False

    def signs(self) -> tuple[Array, Array]:
        """Masks of the coefficients of that solution that are proved positive, and proved zero."""
        if self.x_radii is None:
            return np.zeros_like(self.idle), self.idle
        return (self.x - self.x_radii).support(), self.idle | ~(self.x + self.x_radii).support()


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
