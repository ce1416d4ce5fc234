"""Rational vectors over one denominator, and rounding in a stated direction."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz

from simcone._stored import by_kind
from simcone.core.exact.codec import fraction
from simcone.core.exact.numbers import Numbers, nearest
from simcone.core.limits import check_bits
from simcone.core.ndarray import Array, object_array

_SHORT = 64  # doubles, up to which a loop reads them sooner than numpy does


@by_kind
@dataclass(frozen=True, eq=False)
class RationalVector:
    """numerators / denominator, with Python integers and denominator > 0.

    A `Fraction` per entry would take a gcd each, which on long numbers costs more than a solve.
    """

    numerators: Array
    denominator: int = 1

    @classmethod
    def of(cls, values: Array) -> RationalVector:
        """The exact value of a vector of finite doubles, or of Python or FLINT rationals."""
        if values.dtype.kind == "f" and len(values) <= _SHORT:
            ratios = [v.as_integer_ratio() for v in values.tolist()]
            common = max((q for _, q in ratios), default=1)  # all are powers of two
            return cls(object_array(p * (common // q) for p, q in ratios), common)
        if values.dtype.kind == "f":
            integers, exponents = dyadic_rows(values[None, :])
            return cls(integers[0]).shifted(int(exponents[0]))
        denominator = lcm((int(v.denominator) for v in values), len(values))
        numerators = (int(v.numerator) * (denominator // int(v.denominator)) for v in values)
        return cls(object_array(numerators), denominator)

    @classmethod
    def given(cls, numbers: Numbers) -> RationalVector:
        """A vector of the user's, which must be rational."""
        numbers.require_rational()
        return cls.of(numbers.values)

    @classmethod
    def filled(cls, value: Fraction, mask: Array) -> RationalVector:
        """`value` where the mask is set, and 0 elsewhere."""
        return cls(mask.astype(int).astype(object) * value.numerator, value.denominator)

    def __len__(self) -> int:
        return len(self.numerators)

    def __add__(self, other: RationalVector) -> RationalVector:
        if self.denominator == other.denominator:
            return RationalVector(self.numerators + other.numerators, self.denominator)
        denominator = lcm((self.denominator, other.denominator))
        total = self.over(denominator).numerators + other.over(denominator).numerators
        return RationalVector(total, denominator)

    def __neg__(self) -> RationalVector:
        return RationalVector(-self.numerators, self.denominator)

    def __abs__(self) -> RationalVector:
        return RationalVector(np.abs(self.numerators), self.denominator)

    def __sub__(self, other: RationalVector) -> RationalVector:
        return self + -other

    def __getitem__(self, index: int) -> Fraction:
        return fraction(self.numerators[index], self.denominator)

    def over(self, denominator: int) -> RationalVector:
        """The same numbers over a multiple of their denominator."""
        return RationalVector(self.numerators * (denominator // self.denominator), denominator)

    def times(self, other: RationalVector) -> RationalVector:
        """The product entry by entry."""
        numerators = self.numerators * other.numerators
        return RationalVector(numerators, self.denominator * other.denominator)

    def shifted(self, exponents: int | Array) -> RationalVector:
        """Each entry times 2**exponent."""
        given = np.asarray(exponents, dtype=np.int64)
        lowest = int(given.min(initial=0)) if given.ndim else min(int(given), 0)
        shifts = (given - lowest).astype(object) if given.ndim else int(given) - lowest
        return RationalVector(self.numerators << shifts, self.denominator << -lowest)

    def exponent(self) -> int:
        """An e with all entries below 2**e in size, and one above 2**(e − 2) unless all are 0."""
        longest = max((v.bit_length() for v in self.numerators), default=0)
        return int(longest - self.denominator.bit_length() + 1)

    def part(self, mask: Array | slice) -> RationalVector:
        return RationalVector(self.numerators[mask], self.denominator)

    def spread(self, mask: Array) -> RationalVector:
        """The entries at the places in the mask, and 0 elsewhere: the inverse of `part`."""
        numerators = np.zeros(len(mask), dtype=object)
        numerators[mask] = self.numerators
        return RationalVector(numerators, self.denominator)

    def masked(self, mask: Array) -> RationalVector:
        """Zero outside the mask."""
        return RationalVector(np.where(mask, self.numerators, 0), self.denominator)

    def positive_part(self) -> RationalVector:
        return RationalVector(np.maximum(self.numerators, 0), self.denominator)

    def support(self) -> Array:
        """A mask of the positive entries."""
        return self.numerators > 0

    def dot(self, other: RationalVector) -> Fraction:
        pairs = zip(self.numerators, other.numerators, strict=True)
        total = sum((fmpz(a) * b for a, b in pairs if a and b), fmpz(0))
        return fraction(total, fmpz(self.denominator) * other.denominator)

    def norm_bounds(self) -> tuple[Fraction, Fraction]:
        """Short rationals with lower ≤ ‖self‖₂ ≤ upper, equal to about 30 digits."""
        sizes = [abs(v) for v in self.numerators]
        drop = max(max(sizes, default=0).bit_length() - 128, 0)
        # With t = size >> drop, t ≤ size / 2**drop ≤ t + 1, and equality on the left if drop = 0.
        below = sum((v >> drop) ** 2 for v in sizes)
        above = sum(((v >> drop) + 1) ** 2 for v in sizes) if drop else below
        cut = max(self.denominator.bit_length() - 128, 0)
        divisor, unit = self.denominator >> cut, Fraction(2) ** (drop - cut)
        return (
            sqrt_bounds(Fraction(below))[0] * unit / (divisor + (cut > 0)),
            sqrt_bounds(Fraction(above))[1] * unit / divisor,
        )

    def reduced(self) -> RationalVector:
        common = fmpz(self.denominator)
        for numerator in self.numerators:
            if (common := common.gcd(numerator)) == 1:
                return self
        return RationalVector(self.numerators // int(common), self.denominator // int(common))

    def fractions(self) -> Array:
        return object_array(fraction(v, self.denominator) for v in self.numerators)

    def floats(self) -> Array:
        """The nearest doubles, with ties to even."""
        return np.array([nearest(v, self.denominator) for v in self.numerators], dtype=float)


def lcm(integers: Iterable[int], copies: int = 1) -> int:
    """Raises LimitError as soon as that many numbers of its length would be too large."""
    result = fmpz(1)
    for value in set(integers):
        result = result.lcm(value)
        check_bits(result.bit_length() * copies, "a common denominator")
    return int(result)


def dyadic_rows(matrix: Array) -> tuple[Array, Array]:
    """Python integers and an exponent per row, with matrix[i] = integers[i] · 2**exponents[i]."""
    mantissas, exponents = np.frexp(matrix)
    integers = np.ldexp(mantissas, 53).astype(np.int64)
    zero = integers == 0
    trailing = np.where(zero, 0, np.frexp(integers & -integers)[1] - 1)
    exponents = exponents.astype(np.int64) - 53 + trailing
    lowest = np.where(zero, 2000, exponents).min(axis=1, initial=2000)
    lowest[lowest == 2000] = 0
    shifts = np.where(zero, 0, exponents - lowest[:, None])
    check_bits(float(shifts.sum()), "a matrix")
    return (integers >> trailing).astype(object) << shifts.astype(object), lowest


def round_up(value: Fraction) -> float:
    """The least double, or inf, that is ≥ a nonnegative value."""
    result = nearest(value.numerator, value.denominator)
    return result if result >= value else math.nextafter(result, math.inf)


def round_down(value: Fraction) -> float:
    """The greatest double that is ≤ a nonnegative value."""
    result = min(nearest(value.numerator, value.denominator), sys.float_info.max)
    return result if result <= value else math.nextafter(result, 0.0)


def sqrt_bounds(value: Fraction, bits: int = 110) -> tuple[Fraction, Fraction]:
    """Rationals with lower ≤ √value ≤ upper that agree to about `bits` bits.

    >>> sqrt_bounds(Fraction(9, 4))
    (Fraction(3, 2), Fraction(3, 2))
    """
    p, q = value.numerator, value.denominator
    shift = bits - (p.bit_length() - q.bit_length()) // 2
    scaled, rest = divmod(p << 2 * shift, q) if shift >= 0 else divmod(p, q << -2 * shift)
    root, unit = math.isqrt(scaled), Fraction(2) ** -shift
    return root * unit, (root + (rest > 0 or root * root < scaled)) * unit


def to_integers(flint_matrix: Any) -> Array:
    """The entries of a FLINT integer matrix as a flat array of Python integers."""
    return object_array(map(int, flint_matrix.entries()))
