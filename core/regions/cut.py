"""A region that inequalities Gx ≤ h cut further."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import product
from simcone.core.floats.rounding import gamma, up
from simcone.core.ndarray import Array
from simcone.core.regions.region import Region

_TINY = 2.0**-1022  # at least the error of a number that underflows on its way to a double


@dataclass(frozen=True, eq=False, kw_only=True)
class CutRegion(Region):
    """Bounds and equalities, and Gx ≤ h. G has at least one row, and the rows' labels.

    Its multipliers are ν for the rows of E, followed by μ for those of G.
    """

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

    @property
    def inequality_count(self) -> int:
        return self.G.shape[0]

    @cached_property
    def in_floats(self) -> tuple[Array, Array]:
        """The doubles nearest to G and h."""
        return self.G.floats(), self.h.floats()

    def room(self, x: RationalVector, rows: Any = slice(None)) -> RationalVector:
        """h − Gx, in these rows."""
        return RationalVector.of(self.h.values[rows]) - self._integer_rows(rows).times(x)

    def reach(self, radii: RationalVector, rows: Array) -> RationalVector:
        """|G|·radii, in these rows."""
        return IntegerMatrix(self.G.rearranged(lambda entries: np.abs(entries[rows]))).times(radii)

    def doubtful_rows(self, x: Array, radii: Any = 0.0) -> Array:
        """A mask outside which Gy < h is proved, for every y within `radii` of x.

        x and `radii` may be the doubles nearest to exact numbers. Rounding those, G and h adds
        fewer than four roundings to each term. An overflow leaves its row in doubt.
        """
        G, h = self.in_floats
        with np.errstate(all="ignore"):
            sizes, share = np.abs(x), gamma(len(x) + 4)
            spread = share * sizes + radii + _TINY
            underflow = _TINY * (sizes + radii).sum()
            margin = up(product(np.abs(G), spread) + share * np.abs(h) + underflow)
            room = h - product(G, x)
            return np.asarray(~((room > margin) & np.isfinite(room)))

    def room_signs(self, x: RationalVector) -> Array:
        """The exact sign of h − Gx. Only rows that floats leave in doubt cost exact products."""
        doubtful, signs = self.doubtful_rows(x.floats()), np.ones(self.inequality_count, np.int8)
        if doubtful.any():
            signs[doubtful] = np.sign(self.room(x, doubtful).numerators)
        return signs

    def hold_for(self, x: RationalVector) -> bool:
        return super().hold_for(x) and bool((self.room_signs(x) >= 0).all())

    def pull_of_all(self, multipliers: RationalVector) -> RationalVector:
        count = self.f.shape[0]
        nu, mu = multipliers.part(slice(count)), multipliers.part(slice(count, None))
        used = mu.numerators != 0
        pull = self._integer_rows(used).transposed_times(mu.part(used))
        return pull + self.pull(nu) if count else pull

    def plain_pull(self, multipliers: Array) -> Array:
        nu, mu = np.split(multipliers, [self.f.shape[0]])
        pull: Array = super().plain_pull(nu) + self.in_floats[0].T @ mu
        return pull

    def _integer_rows(self, rows: Any) -> IntegerMatrix:
        return IntegerMatrix(self.G.rearranged(lambda entries: entries[rows]))


def _bounds_and_equalities(region: Region) -> dict[str, Any]:
    return {field.name: getattr(region, field.name) for field in fields(Region)}
