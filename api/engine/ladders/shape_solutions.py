"""How the solutions on a shape cone differ from each other, where there are many."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape, Steps
from simcone.core.ndarray import Array


class Ties:
    """The two multipliers of a tie may share any amount."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    def uniqueness(self, solution: Enclosure) -> bool | None:
        return self._shape.is_independent

    def near(self, x: RationalVector, known: Enclosure) -> Enclosure:
        shared = self._shared(x.positive_part().numerators)
        return replace(known, x=known.x + RationalVector(shared, x.denominator))

    def nearest_face(self, face: Array, inside: Array) -> Array:
        nearest: Array = inside | self._shared(face)
        return nearest

    def _shared(self, x: Array) -> Array:
        """For both multipliers of each tie, the lesser of them; and 0 for the others."""
        shared, links = np.zeros_like(x), self._shape.links
        if not self._shape.is_independent:
            shared[links:] = np.repeat(x[links:].reshape(-1, 2).min(axis=1), 2)
        return shared


class EqualSteps:
    """Steps that reach the same sites that are seen form a group, of which only the sum counts.

    Group 0 reaches none of them, and its steps may be of any height.
    """

    def __init__(self, shape: Steps, seen: Array) -> None:
        self._groups = np.cumsum(seen[:: -shape.sign])[:: -shape.sign]

    def uniqueness(self, solution: Enclosure) -> bool | None:
        inside, at_zero = solution.signs()
        is_shared = np.bincount(self._groups)[self._groups] > 1
        if not self._groups.all() or (inside & is_shared).any():
            return False
        return True if at_zero[is_shared].all() else None

    def near(self, x: RationalVector, known: Enclosure) -> Enclosure:
        """The highest step of x in each group makes up the sum, if that leaves it positive."""
        assert known.x_radii is not None
        x, groups = x.positive_part(), self._groups
        order = np.lexsort((x.floats(), groups))
        is_highest = np.zeros(len(x), dtype=bool)
        is_highest[order] = np.diff(groups[order], append=-1) != 0
        is_highest &= groups > 0
        moved = x + self._sums(known.x - x).masked(is_highest)
        radii = self._sums(known.x_radii).masked(is_highest)
        fails = self._any((radii - moved).support())
        return replace(
            known,
            x=moved.masked(~fails) + known.x.masked(fails),
            x_radii=radii.masked(~fails) + known.x_radii.masked(fails),
        )

    def nearest_face(self, face: Array, inside: Array) -> Array:
        is_right = (self._any(face) == self._any(inside)) | (self._groups == 0)
        return np.where(is_right, face, inside)

    def _sums(self, vector: RationalVector) -> RationalVector:
        """For each step, the sum over its group."""
        sums = np.zeros(len(vector) + 1, dtype=object)
        np.add.at(sums, self._groups, vector.numerators)
        return RationalVector(sums[self._groups], vector.denominator)

    def _any(self, mask: Array) -> Array:
        found: Array = np.bincount(self._groups, mask)[self._groups] > 0
        return found
