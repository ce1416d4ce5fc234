"""What a solver needs from an arithmetic.

With B = AᵀA and c = Aᵀz, the Newton step from a point whose positive entries are P is
x_P = B_PP⁻¹c_P and x_N = c_N − B_NP x_P. It depends on the face P alone. So on P it holds the
least-squares coefficients, and off P the slack w = Aᵀ(z − Ax). The face is the right one when
x_P ≥ 0 and x_N ≤ 0.

With bounds, the variables off P are pinned at one of theirs, and their part of Ax is taken from z
first. A pinned variable enters if its slack points into its interval.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE, Box, free_in


class SingularFace(Exception):
    """The face's generators are dependent, as far as this arithmetic can tell."""


def solve_in_flint(matrix: Any, right: Any, **options: str) -> Any:
    """`matrix.solve(right)`, for exact matrices and those of balls. Raises SingularFace."""
    try:
        return matrix.solve(right, **options)
    except ZeroDivisionError:
        raise SingularFace from None


class Iterate:
    """The step from `pattern`, equal to `values` times `scale` > 0. `face` masks what is free.

    A slack of at most `noise` cannot be told from zero. This is the step for x ≥ 0, where the
    pattern is the face itself.
    """

    __slots__ = ("entering", "face", "leaving", "noise", "pattern", "scale", "values", "violations")

    def __init__(self, face: Array, values: Array, scale: Any = 1, noise: Any = 0) -> None:
        self.pattern = self.face = face
        self.values, self.scale, self.noise = values, scale, noise
        self.entering: Array = (values > noise) > face
        self.leaving: Array = (values < 0) & face
        self.violations = int(np.count_nonzero(self.entering) + np.count_nonzero(self.leaving))

    def support(self) -> Array:
        """A mask of the free coefficients that are strictly within their bounds."""
        return self.face & (self.values > 0)

    def retreat(self) -> Array:
        """The pattern, with each other free variable held at the bound that it has reached."""
        return self.support()

    def following(self) -> Array:
        """The pattern of the next Newton step."""
        return self.support() | self.entering

    def position(self) -> Array:
        """The coefficients, which may lie outside their bounds, in units of `scale`."""
        return np.where(self.face, self.values, 0)

    def clipped(self) -> Array:
        """The coefficients, moved into their bounds, in units of `scale`."""
        return np.where(self.support(), self.values, 0)

    def held_at(self, x: Array) -> Array:
        """The pattern, with the free variables held where x, not in units, has reached a bound."""
        return self.face & (x > 0)

    def doubtful(self) -> bool:
        """Whether a slack is within the noise, and may hide a gain."""
        return bool(((self.values > -self.noise) > self.face).any())


class BoxIterate(Iterate):
    """The step within any bounds. `box` is in units of `scale`, like `values`."""

    __slots__ = ("_held", "_pinned", "box")

    def __init__(
        self, pattern: Array, values: Array, box: Box, scale: Any = 1, noise: Any = 0
    ) -> None:
        self.pattern, self.face, self.box = pattern.astype(np.int8), free_in(pattern), box
        self.values, self.scale, self.noise = values, scale, noise
        self._pinned = box.pinned(pattern)
        self._held = box.can_rise(self._pinned) > self.face, box.can_fall(self._pinned) > self.face
        self.entering = self._held[0] & (values > noise) | self._held[1] & (values < -noise)
        self.leaving = self.face & (box.clipped(values) != values)
        self.violations = int(np.count_nonzero(self.entering) + np.count_nonzero(self.leaving))

    def support(self) -> Array:
        return self.face & self.box.can_fall(self.values) & self.box.can_rise(self.values)

    def retreat(self) -> Array:
        return np.where(self.face, self.box.pattern_of(self.values), self.pattern)

    def following(self) -> Array:
        pattern = self.retreat()
        pattern[self.entering] = FREE
        return pattern

    def position(self) -> Array:
        return np.where(self.face, self.values, self._pinned)

    def clipped(self) -> Array:
        return self.box.clipped(self.position())

    def held_at(self, x: Array) -> Array:
        return np.where(self.face, self.box.times(self.scale).pattern_of(x), self.pattern)

    def doubtful(self) -> bool:
        rising, falling = self._held
        return bool(
            (rising & (self.values > -self.noise) | falling & (self.values < self.noise)).any()
        )


def iterate_of(
    pattern: Array, values: Array, box: Box | None, scale: Any = 1, noise: Any = 0
) -> Iterate:
    if box is None:
        return Iterate(pattern, values, scale, noise)
    return BoxIterate(pattern, values, box, scale, noise)


class FaceSystem(Protocol):
    size: int  # the number of generators

    @property
    def weights(self) -> Array:
        """About 1/‖aⱼ‖, to make slacks comparable."""

    def step(self, pattern: Array, /) -> Iterate:
        """The Newton step from `pattern`. Raises SingularFace."""

    def independent(self, face: Array) -> Array:
        """A part of `face` from which `step` succeeds."""

    def coefficients(self, iterate: Iterate) -> Any:
        """`iterate.clipped()`, for the problem as given."""
