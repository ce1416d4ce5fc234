"""Equalities as further rows of A and z.

With weights W, the lifted set {[A; WE]x} over the feasible x is the polyhedron itself, moved to the
height Wf. So [z; Wf] has the same coefficients as z, and the lifted columns are independent
wherever those coefficients are unique.
"""

from __future__ import annotations

import numpy as np

from simcone.core.exact.numbers import Labels, Numbers, narrowest
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.ndarray import Array
from simcone.core.regions.region import Region


class Lifting:
    """The independent equalities, each weighted to the size of a typical column of A."""

    def __init__(self, region: Region, A: ScaledMatrix) -> None:
        self._region, self._rows = region, region.independent
        self._weights = region.row_weights(A.exponents, ~A.is_zero)
        self._heights = narrowest(region.f.fractions()[self._rows] * self._weights)

    def matrix(self, A: Numbers) -> Numbers:
        rows = self._region.E.fractions()[self._rows] * self._weights[:, None]
        return _stacked(A, narrowest(rows))

    def point(self, z: Numbers) -> Numbers:
        """For one point, or for a column for each."""
        heights = self._heights if z.count is None else self._heights[:, None]
        return _stacked(z, np.broadcast_to(heights, (len(heights), *z.shape[1:])))

    def multipliers_as_given(self, multipliers: RationalVector) -> RationalVector:
        """ν = −Wλ, and 0 for an equality that the others imply."""
        kept = np.isin(np.arange(self._region.f.shape[0]), self._rows)
        return -multipliers.times(RationalVector.of(self._weights)).spread(kept)


def _stacked(top: Numbers, rows: Array) -> Numbers:
    parts = [top.values, rows]
    if not (top.is_double and rows.dtype.kind == "f"):
        parts = [part if part.dtype == object else Numbers(part).fractions() for part in parts]
    labels = Labels(columns=top.labels.columns)
    return top.with_values(np.concatenate(parts)).with_labels(labels)
