"""What a solver needs from an arithmetic.

With B = AᵀA and c = Aᵀz, the Newton step from a point whose positive entries are P is
x_P = B_PP⁻¹c_P and x_N = c_N − B_NP x_P. It depends on the face P alone. So on P it holds the
least-squares coefficients, and off P the slack w = Aᵀ(z − Ax). The face is the right one when
x_P ≥ 0 and x_N ≤ 0.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from simcone.core.frozen import Array


class SingularFace(Exception):
    """The face's generators are dependent, as far as this arithmetic can tell."""


class Iterate:
    """The step from `face` (a mask), equal to `values` times `scale` > 0.

    A slack of at most `noise` cannot be told from zero.
    """

    __slots__ = ("entering", "face", "leaving", "noise", "scale", "values", "violations")

    def __init__(self, face: Array, values: Array, scale: Any = 1, noise: Any = 0) -> None:
        self.face, self.values, self.scale, self.noise = face, values, scale, noise
        self.entering: Array = (values > noise) > face
        self.leaving: Array = (values < 0) & face
        self.violations = int(np.count_nonzero(self.entering) + np.count_nonzero(self.leaving))

    def support(self) -> Array:
        """A mask of the positive coefficients."""
        return self.face & (self.values > 0)

    def positive_part(self) -> Array:
        """The positive coefficients, and 0 elsewhere, in units of `scale`."""
        return np.where(self.support(), self.values, 0)


class FaceSystem(Protocol):
    size: int  # the number of generators

    @property
    def weights(self) -> Array:
        """About 1/‖aⱼ‖, to make slacks comparable."""

    def step(self, face: Array) -> Iterate:
        """The Newton step from `face`. Raises SingularFace."""

    def independent(self, face: Array) -> Array:
        """A part of `face` from which `step` succeeds."""

    def coefficients(self, iterate: Iterate) -> Any:
        """x⁺, for the problem as given."""
