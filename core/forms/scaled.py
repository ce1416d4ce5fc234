"""The one scaled form of a problem. Nothing else converts to or from the caller's units."""

from __future__ import annotations

import math
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import HUGE, Pair, norm_up, up
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.forms.rooting import scale_weighted
from simcone.core.forms.scaling import shifted
from simcone.core.ndarray import Array
from simcone.core.regions.box import Box
from simcone.core.regions.region import Region

Values = TypeVar("Values", Array, RationalVector, Fraction)


class Unit(Enum):
    """How a quantity scales. All grow with z; the value is the power of its generator's length."""

    COEFFICIENT = -1
    LENGTH = 0
    SLACK = 1


class Moderate(NamedTuple):
    """A and z as given, but scaled where doubles need that. x times `weights` is scaled."""

    A: Array
    z: Array
    weights: Array


class ScaledProblem:
    """A and z with every column scaled by a power of two, to a norm between 0.499 and 1.

    For `as_given` and `as_scaled` alone, `z` and the values may have a column for each of several
    points.

    On a polyhedron there is one point, and the last rows of A and z are the `equalities`. Then z
    may be shorter, so that no resting coefficient is above 1. On a cone, `box` is None.

    With weights, lengths are in their norm, and a vector stays multiplied by √W.
    """

    def __init__(self, A: ScaledMatrix, z: Numbers, region: Region) -> None:
        values, low, factor, self._exponent, self.z_norm = scale_weighted(z, A.metric)
        self.A, self.region = A, region
        self.z: Array = values * factor
        self.z_low: Array | None = None if low is None else low * factor
        self.equalities = len(region.independent)
        self.box: Box | None = None
        if not region.is_cone:
            self._scale_bounds(region)

    def _scale_bounds(self, region: Region) -> None:
        zeros = RationalVector.of(np.zeros(self.A.shape[1]))
        resting = self.as_scaled(region.clipped(zeros), Unit.COEFFICIENT)
        if resting.numerators.any() and (resting.exponent() > 0 or self.z_norm == 0):
            shift = resting.exponent()
            self._exponent += shift
            self.z, self.z_norm = shifted(self.z, -shift), float(shifted(self.z_norm, -shift))
            self.z_low = None if self.z_low is None else shifted(self.z_low, -shift)
        (lower, has_lower), (upper, has_upper) = (
            _as_pair(self.as_scaled(bound, Unit.COEFFICIENT)) for bound in region.exact_bounds
        )
        present = region.has_lower & has_lower, region.has_upper & has_upper
        self.box, self.box_low = (Box(a, b, *present) for a, b in zip(lower, upper))

    def pinned(self, pattern: Array) -> Pair:
        """`Box.pinned`, to twice the precision of doubles."""
        assert self.box is not None
        at_lower, at_upper = self.box.ends(pattern)
        low = self.box_low.lower * at_lower + self.box_low.upper * at_upper
        return Pair(self.box.pinned(pattern), low)

    @cached_property
    def equality_rows(self) -> Array:
        return self.A.last_rows(self.equalities)

    @property
    def own_rows(self) -> slice:
        """The rows that are no equalities."""
        return slice(len(self.z) - self.equalities)

    @property
    def coefficient_bits(self) -> int:
        """The most by which the exponent of a coefficient grows in the caller's units."""
        return int(self._exponent) - int(self.A.exponents.min(initial=0))

    def as_given(self, values: Values, unit: Unit) -> Values:
        """In the caller's units: exact numbers exactly, and doubles rounded, to 0 or inf."""
        return _shifted(values, self._exponents(unit))

    @np.errstate(over="ignore", under="ignore")
    def solution_as_given(self, x: Array, *points: Array) -> list[Array]:
        """`as_given` for coefficients and some points at once, which is quicker on small cones."""
        coefficients = np.ldexp(x, self._exponents(Unit.COEFFICIENT))
        return [coefficients, *(np.ldexp(point, self._exponent) for point in points)]

    def as_scaled(self, values: Values, unit: Unit) -> Values:
        """The inverse of `as_given`."""
        return _shifted(values, -self._exponents(unit))

    def bound_as_given(self, point: Pair, radius: float) -> float:
        """A bound on the error of `as_given(point.high)`, from a radius around the pair."""
        bound = self.as_given(up(radius + norm_up(point.low)), Unit.LENGTH)
        # Underflow moves each of the n entries, and the bound itself, by less than 2⁻¹⁰⁷⁴.
        return float(np.nextafter(bound + (math.isqrt(len(point.high)) + 2) * 5e-324, np.inf))

    def moderate(self) -> Moderate:
        """For the methods whose steps depend on the lengths of the generators."""
        columns, point = (e * (np.abs(e) < 100) for e in (self.A.exponents, self._exponent))
        return Moderate(
            shifted(self.A.columns(), columns),
            shifted(self.z, point),
            shifted(1.0, columns - point),
        )

    def _exponents(self, unit: Unit) -> Any:
        if unit is Unit.LENGTH:
            return self._exponent
        generators = self.A.exponents[:, None] if self.z.ndim == 2 else self.A.exponents
        return self._exponent + generators if unit is Unit.SLACK else self._exponent - generators


def _as_pair(bounds: RationalVector) -> tuple[Pair, Array]:
    """The bounds in two parts, and a mask of those that a float solver can ever reach."""
    high = bounds.floats()
    reachable = np.abs(high) < HUGE
    high = np.where(reachable, high, 0.0)
    return Pair(high, (bounds.masked(reachable) - RationalVector.of(high)).floats()), reachable


def _shifted(values: Values, exponents: Any) -> Values:
    if isinstance(values, RationalVector):
        return values.shifted(exponents)
    if type(values) is Fraction:
        return values * Fraction(2) ** int(exponents)
    return shifted(values, exponents)  # type: ignore[arg-type, return-value]
