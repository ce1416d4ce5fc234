"""Some rows of G as equalities, each with a further variable s ≥ 0 that A does not use."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region


def with_slacks(A: Numbers, region: CutRegion, rows: Array) -> tuple[Numbers, Region]:
    """[A 0], and the region of (x, s) with Gx + s = h in the masked rows. It has no others."""
    k, zeros = int(np.count_nonzero(rows)), np.zeros
    E = joined(
        [[region.E.values, zeros((region.E.shape[0], k))], [region.G.values[rows], np.eye(k)]]
    )
    relaxed = Region(
        joined([region.lower.values, zeros(k)]),
        joined([region.upper.values, zeros(k)]),
        np.append(region.has_lower, np.ones(k, dtype=bool)),
        np.append(region.has_upper, zeros(k, dtype=bool)),
        E,
        joined([region.f.values, region.h.values[rows]]),
    )
    return joined([A.values, zeros((A.shape[0], k))]), relaxed


def joined(blocks: list[Array] | list[list[Array]]) -> Numbers:
    """`np.block` for arrays of doubles or of fractions."""
    values = np.block(blocks)
    return Numbers(values if values.dtype.kind == "f" else _as_fractions(values))


def _as_fractions(values: Array) -> Array:
    return object_array(map(Fraction, values.flat)).reshape(values.shape)
