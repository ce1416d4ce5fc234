"""x ≥ 0, which makes the set a cone."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import to_mpf_array
from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array
from simcone.core.regions.box import Box, free_in
from simcone.core.regions.region import Region, Size

_NO_ENTRIES = Numbers(np.zeros(0))


class Orthant(Region):
    """Its patterns are masks of the face. Its shortcuts make a solve 2 to 4 times as quick."""

    is_cone = True
    pattern_type = bool
    has_floats = False

    def __init__(self, m: int) -> None:
        zeros, every = Numbers(np.broadcast_to(0.0, m)), np.ones(m, dtype=bool)
        super().__init__(zeros, zeros, every, ~every, Numbers(np.zeros((0, m))), _NO_ENTRIES)

    def __reduce__(self) -> tuple[Any, ...]:
        return Orthant, self.lower.shape

    @cached_property
    def doubles(self) -> Box:
        return Box(self.lower.values, self.upper.values, self.has_lower, self.has_upper)

    def freedom(self, x: RationalVector) -> tuple[Array, Array]:
        return x.support(), np.ones(len(x), dtype=bool)

    def pattern_of(self, x: RationalVector) -> Array:
        return x.support()

    def pattern_as_given(self, x: Numbers) -> Array:
        return x.values > 0

    def pattern_at(self, at_lower: Array, at_upper: Array) -> Array:
        return ~at_lower

    def inside(self, x: Array) -> Array:
        return x > 0

    def stay_inside(self, x: RationalVector, radii: RationalVector) -> Array:
        return (x - radii).support()

    def in_mp(self, x: RationalVector, bits: int) -> Array:
        return to_mpf_array(x, bits)

    def rise(self, slack: RationalVector, x: RationalVector) -> Fraction:
        return -slack.dot(x)

    def yardstick(self, z_size: Size, point_size: Callable[[], Size]) -> Size:
        """A projection onto a cone is never longer than z."""
        return z_size

    def clipped(self, x: RationalVector) -> RationalVector:
        return x.positive_part()

    def pinned(self, x: RationalVector, pattern: Array) -> RationalVector:
        return x.masked(free_in(pattern))

    def gap(self, x: RationalVector) -> RationalVector:
        return x.part(slice(0))

    def hold_for(self, x: RationalVector) -> bool:
        return bool((x.numerators >= 0).all())
