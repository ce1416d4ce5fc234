"""Bounds on coefficients, and the patterns that say which of them hold with equality.

A pattern gives each variable a state. For a cone it is a mask: the face is free, and the other
coefficients rest at 0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from simcone.core.ndarray import Array

RESTING = 0  # at the point of its interval that is nearest to 0
FREE = 1
AT_LOWER = 2
AT_UPPER = 3


def free_in(pattern: Array) -> Array:
    """A mask of the free variables."""
    free: Array = pattern if pattern.dtype == bool else pattern == FREE
    return free


class Box(NamedTuple):
    """Doubles, or exact numbers. A bound that is missing is stored as 0."""

    lower: Array
    upper: Array
    has_lower: Array
    has_upper: Array

    def times(self, factor: Any) -> Box:
        """For a positive factor."""
        return self._replace(lower=self.lower * factor, upper=self.upper * factor)

    def can_fall(self, x: Array) -> Array:
        mask: Array = ~self.has_lower | (x > self.lower)
        return mask

    def can_rise(self, x: Array) -> Array:
        mask: Array = ~self.has_upper | (x < self.upper)
        return mask

    def clipped(self, x: Array) -> Array:
        return np.where(self.can_fall(x), np.where(self.can_rise(x), x, self.upper), self.lower)

    def pattern_of(self, x: Array) -> Array:
        """Free strictly between the bounds, and elsewhere at the nearer one."""
        states = np.where(self.can_fall(x), np.where(self.can_rise(x), FREE, AT_UPPER), AT_LOWER)
        return states.astype(np.int8)

    def ends(self, pattern: Array) -> tuple[Array, Array]:
        """Masks of the variables that the pattern holds at the lower, and at the upper bound."""
        resting = pattern == RESTING
        at_lower = self.has_lower & ((pattern == AT_LOWER) | resting & (self.lower >= 0))
        at_upper = self.has_upper & ((pattern == AT_UPPER) | resting & (self.upper <= 0))
        return at_lower, at_upper & ~at_lower

    def pinned(self, pattern: Array) -> Array:
        """The values of the variables that are not free, and 0 for those that are."""
        at_lower, at_upper = self.ends(pattern)
        return np.where(at_lower, self.lower, np.where(at_upper, self.upper, 0 * self.lower))
