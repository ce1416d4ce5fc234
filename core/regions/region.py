"""Where the coefficients may lie: bounds and equalities, held exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, TypeVar

import numpy as np

from simcone.core.exact.integer import IntegerMatrix, flint_matrix, independent_rows
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import to_mpf_array
from simcone.core.exact.rational import RationalVector, lcm, to_integers
from simcone.core.frozen import Frozen
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE, Box, free_in

Size = TypeVar("Size", Fraction, float, Array)


@dataclass(frozen=True, eq=False)
class Region(Frozen):
    """lower ≤ x ≤ upper and Ex = f, which some x meets. A missing bound is stored as 0.

    With `has_total`, the first row of E is the sum of x. These methods are right for any region;
    `Orthant` has shortcuts for x ≥ 0.
    """

    is_cone: ClassVar[bool] = False
    pattern_type: ClassVar[type] = np.int8

    lower: Numbers
    upper: Numbers
    has_lower: Array
    has_upper: Array
    E: Numbers
    f: Numbers
    has_total: bool = False
    caveat: str | None = None  # says which of the caller's equalities E leaves out, and why

    @property
    def has_floats(self) -> bool:
        return any(part.has_floats for part in (self.lower, self.upper, self.E, self.f))

    @property
    def inequality_count(self) -> int:
        """The rows of G, which only a `CutRegion` has."""
        return 0

    @cached_property
    def exact_bounds(self) -> tuple[RationalVector, RationalVector]:
        """Over one denominator."""
        lower, upper = RationalVector.given(self.lower), RationalVector.given(self.upper)
        common = lcm((lower.denominator, upper.denominator))
        return lower.over(common), upper.over(common)

    @cached_property
    def doubles(self) -> Box:
        """The bounds rounded inward; both to nearest, where no double lies between them."""
        lower, upper = self.exact_bounds
        if self.lower.is_double and self.upper.is_double:
            return Box(self.lower.values, self.upper.values, self.has_lower, self.has_upper)
        low, high = _rounded_up(lower), 0.0 - _rounded_up(-upper)
        crossed = self.has_lower & self.has_upper & (low > high)
        low, high = (np.where(crossed, lower.floats(), bound) for bound in (low, high))
        return Box(low, high, self.has_lower, self.has_upper)

    @cached_property
    def independent(self) -> list[int]:
        """Rows of E that imply the others."""
        return independent_rows(self._integers.flint.transpose()) if self.E.values.size else []

    def box_for(self, x: Numbers) -> Box:
        """The bounds, in the number type of x."""
        if x.is_double:
            return self.doubles
        lower, upper = self.exact_bounds
        return Box(lower.fractions(), upper.fractions(), self.has_lower, self.has_upper)

    def freedom(self, x: RationalVector) -> tuple[Array, Array]:
        """Masks of the entries that are above their lower bound, and below their upper one."""
        box, values = self._beside(x)
        return box.can_fall(values.numerators), box.can_rise(values.numerators)

    def pattern_of(self, x: RationalVector) -> Array:
        box, values = self._beside(x)
        return box.pattern_of(values.numerators)

    def pattern_as_given(self, x: Numbers) -> Array:
        """`pattern_of`, but a double counts as at a bound if it is the last one before it."""
        return self.box_for(x).pattern_of(x.values.T).T

    def pattern_at(self, at_lower: Array, at_upper: Array) -> Array:
        """The pattern that holds these variables at their bounds, where they have them."""
        low, high = (at_lower.T & self.has_lower).T, (at_upper.T & self.has_upper).T
        return np.where(low, AT_LOWER, np.where(high, AT_UPPER, FREE)).astype(np.int8)

    def inside(self, x: Array) -> Array:
        """A mask of the doubles that are off their bounds. x may have a column for each point."""
        return (self.doubles.can_fall(x.T) & self.doubles.can_rise(x.T)).T

    def stay_inside(self, x: RationalVector, radii: RationalVector) -> Array:
        """A mask of the entries that are further than `radii` from both of their bounds."""
        mask: Array = self.freedom(x - radii)[0] & self.freedom(x + radii)[1]
        return mask

    def in_doubles(self, x: RationalVector) -> Array:
        """The nearest doubles that are within the bounds, and inf where x is past their range."""
        return self.doubles.clipped(x.floats())

    def in_mp(self, x: RationalVector, bits: int) -> Array:
        """The same in mpmath numbers of `bits` bits."""
        nearest, (lower, upper) = to_mpf_array(x, bits), self.exact_bounds
        low, high = to_mpf_array(lower, bits, "c"), to_mpf_array(upper, bits, "f")
        crossed = self.has_lower & self.has_upper & (low > high)  # no such number lies between
        box = Box(low, high, self.has_lower, self.has_upper)
        return np.where(crossed, nearest, box.clipped(nearest))

    def rise(self, slack: RationalVector, x: RationalVector) -> Fraction:
        """The most that ⟨slack, x⟩ can grow within the bounds. No slack may point at none."""
        lower, upper = self.exact_bounds
        return slack.dot(upper.masked(slack.support()) + lower.masked(~slack.support()) - x)

    def yardstick(self, z_size: Size, point_size: Callable[[], Size]) -> Size:
        """What errors are relative to. The set may be far from 0, so Ax counts as z does."""
        size: Size = np.maximum(z_size, point_size())  # type: ignore[call-overload]
        return size

    def clipped(self, x: RationalVector) -> RationalVector:
        box, values = self._beside(x)
        return RationalVector(box.clipped(values.numerators), values.denominator)

    def pinned(self, x: RationalVector, pattern: Array) -> RationalVector:
        """x on the free variables, and the pattern's own values elsewhere."""
        box, values = self._beside(x)
        numerators = np.where(free_in(pattern), values.numerators, box.pinned(pattern))
        return RationalVector(numerators, values.denominator)

    def gap(self, x: RationalVector) -> RationalVector:
        """f − Ex."""
        f = RationalVector.given(self.f)
        return f - self._integers.times(x) if len(f) else f

    def pull(self, multipliers: RationalVector) -> RationalVector:
        """Eᵀ·multipliers."""
        return self._integers.transposed_times(multipliers)

    def pull_of_all(self, multipliers: RationalVector) -> RationalVector:
        """What the multipliers of all rows take from the slack: Eᵀν, and Gᵀμ if there is a G."""
        return self.pull(multipliers)

    def plain_pull(self, multipliers: Array) -> Array:
        """The same in doubles and without a bound, for a vector or for each column."""
        pull: Array = self.E.floats().T @ multipliers
        return pull

    def hold_for(self, x: RationalVector) -> bool:
        return not ((self.clipped(x) - x).numerators.any() or self.gap(x).numerators.any())

    def closing_step(self, gap: RationalVector, columns: Array) -> RationalVector:
        """A step d on the first independent ones of these columns, with Ed = gap if it can be."""
        E = self._integers
        columns = columns[independent_rows(E.rows(columns))]
        rows, numerators = E.rows(columns), np.zeros(E.shape[1], dtype=object)
        if not columns.size:
            return RationalVector(numerators)
        right = rows * flint_matrix(gap.numerators)
        step, denominator = (rows * rows.transpose()).solve(right).numer_denom()
        numerators[columns] = to_integers(step)
        found = RationalVector(numerators, int(denominator) * gap.denominator)
        return found.times(E.inverse_scales).reduced()

    def row_weights(self, exponents: Array, counted: Array) -> Array:
        """For each independent row, a factor that makes its entries dyadic.

        The median entry then has about the size 2**exponents, among the `counted` columns.
        """
        weights = []
        for row in self.E.fractions()[self.independent]:
            whole = lcm(v.denominator for v in row)
            sizes = np.array([int(v * whole).bit_length() for v in row])
            used = (sizes > 0) & counted
            shift = int(np.median((exponents - sizes)[used])) if used.any() else 0
            weights.append(whole * Fraction(2) ** shift)
        return object_array(weights)

    @cached_property
    def _integers(self) -> IntegerMatrix:
        return IntegerMatrix(self.E)

    def _beside(self, x: RationalVector) -> tuple[Box, RationalVector]:
        """The numerators of the bounds, and x, over one denominator."""
        lower, upper = self.exact_bounds
        common = lcm((lower.denominator, x.denominator))
        box = Box(lower.numerators, upper.numerators, self.has_lower, self.has_upper)
        return box.times(common // lower.denominator), x.over(common)


def _rounded_up(values: RationalVector) -> Array:
    nearest = np.maximum(values.floats(), -np.finfo(float).max)
    below = [v < values[j] for j, v in enumerate(nearest.tolist())]
    return np.where(below, np.nextafter(nearest, math.inf), nearest)


Constraints = Region  # the name in released pickles
