"""A region that inequalities Gx ≤ h cut further."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.regions.region import Region


@dataclass(frozen=True, eq=False, kw_only=True)
class CutRegion(Region):
    """Bounds and equalities, and Gx ≤ h. G has at least one row, and the rows' labels."""

    G: Numbers
    h: Numbers

    @classmethod
    def of(cls, region: Region, G: Numbers, h: Numbers) -> CutRegion:
        return cls(**_bounds_and_equalities(region), G=G, h=h)

    @cached_property
    def uncut(self) -> Region:
        """The bounds and equalities alone."""
        return Region(**_bounds_and_equalities(self))

    @property
    def has_floats(self) -> bool:
        return super().has_floats or self.G.has_floats or self.h.has_floats

    def room(self, x: RationalVector) -> RationalVector:
        """h − Gx."""
        return RationalVector.given(self.h) - self._rows.times(x)

    def hold_for(self, x: RationalVector) -> bool:
        return super().hold_for(x) and bool((self.room(x).numerators >= 0).all())

    @cached_property
    def _rows(self) -> IntegerMatrix:
        return IntegerMatrix(self.G)


def _bounds_and_equalities(region: Region) -> dict[str, Any]:
    return {field.name: getattr(region, field.name) for field in fields(Region)}
