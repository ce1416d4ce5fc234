"""The one scaled form of a problem. Nothing else converts to or from the caller's units."""

from __future__ import annotations

import math
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simcone.core.exact.rational import RationalVector
from simcone.core.floats.matrix import ScaledMatrix
from simcone.core.floats.rounding import Pair, norm_up, up
from simcone.core.floats.scaling import scale_columns, shifted
from simcone.core.frozen import Array
from simcone.core.input.arrays import Numbers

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

    `z` may have a column for each of several points, and then so has whatever is converted.
    """

    def __init__(self, A: ScaledMatrix, z: Numbers) -> None:
        values, low, factor, self._exponent, self.z_norm = scale_columns(z)
        self.A = A
        self.z: Array = values * factor
        self.z_low: Array | None = None if low is None else low * factor

    @property
    def is_zero(self) -> Any:
        return self.z_norm == 0

    @property
    def is_far_from_overflow(self) -> Any:
        """Whether every point of about z's size is a normal double in the caller's units."""
        return abs(self._exponent) < 1000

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

    def per_scaled_generator(self, x: RationalVector) -> RationalVector:
        """The coefficients with which the scaled generators give Ax itself."""
        return x.shifted(self.A.exponents)

    def bound_as_given(self, point: Pair, radius: Any) -> Any:
        """A bound on the error of `as_given(point.high)`, from a radius around the pair."""
        bound = self.as_given(up(radius + norm_up(point.low)), Unit.LENGTH)
        # Underflow moves each of the n entries, and the bound itself, by less than 2⁻¹⁰⁷⁴.
        return np.nextafter(bound + (math.isqrt(len(point.high)) + 2) * 5e-324, np.inf)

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


def _shifted(values: Values, exponents: Any) -> Values:
    if isinstance(values, RationalVector):
        return values.shifted(exponents)
    if type(values) is Fraction:
        return values * Fraction(2) ** int(exponents)
    return shifted(values, exponents)  # type: ignore[arg-type, return-value]
