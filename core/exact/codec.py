"""Exact numbers to and from text, at any length.

Python refuses to convert integers of more than 4,300 digits, by a process-wide setting that is
not ours to change. FLINT has no such limit, and its conversions and gcds are subquadratic.
"""

from __future__ import annotations

import math
import numbers
import re
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.limits import MAX_DIGITS, MAX_EXPONENT

_SHORT = 600  # digits; Python's own limit cannot be set below 640
_DECIMAL = re.compile(r"([+-]?)([0-9]*+)(?:\.([0-9]*+))?(?:[eEdD]([+-]?)([0-9]++))?")
_RATIO = re.compile(r"([+-]?)([0-9]++) *+/ *+([+-]?)([0-9]++)")


class _Reduced(NamedTuple):
    """`Fraction` trusts a `numbers.Rational` to be in lowest terms, and takes no gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def fraction(numerator: Any, denominator: Any = 1) -> Fraction:
    """numerator / denominator, for Python or FLINT integers, without a quadratic gcd."""
    if denominator.bit_length() < 2000:
        return Fraction(int(numerator), int(denominator))
    ratio = fmpq(numerator, denominator)
    reduced: Any = _Reduced(int(ratio.p), int(ratio.q))
    return Fraction(reduced)


def format_integer(value: int) -> str:
    return str(value) if value.bit_length() < 3 * _SHORT else str(fmpz(value))


def format_rational(value: Fraction | int | float) -> str:
    """An integer or `p/q`. A float means its exact binary value.

    >>> format_rational(0.75)
    '3/4'
    """
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1:
        return format_integer(numerator)
    return f"{format_integer(numerator)}/{format_integer(denominator)}"


def parse_rational(text: str) -> Fraction:
    """The number that `text` says: an integer, a decimal or `p/q`. Nothing is evaluated.

    >>> parse_rational("0.1"), parse_rational("-2/6"), parse_rational("1.5D+02")
    (Fraction(1, 10), Fraction(-1, 3), Fraction(150, 1))
    """
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if (match := _DECIMAL.fullmatch(plain)) and (match[2] or match[3]):
        sign, whole, decimals, exponent_sign, exponent = match.groups("")
        digits = _integer(sign, whole + decimals)
        power = (_exponent(exponent_sign, exponent, text) if exponent else 0) - len(decimals)
        return (
            fraction(digits * _ten_to(power)) if power >= 0 else fraction(digits, _ten_to(-power))
        )
    if match := _RATIO.fullmatch(plain):
        denominator = _integer(match[3], match[4])
        if denominator == 0:
            raise InputError(f"{excerpt(text)} divides by zero")
        return fraction(_integer(match[1], match[2]), denominator)
    if plain.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise InputError(f"{excerpt(text)} is not a finite number")
    raise InputError(f"{excerpt(text)} is not a real number")


def _integer(sign: str, digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise LimitError(f"a number of {len(digits):,} digits is past the limit of {MAX_DIGITS:,}")
    value = int(digits) if len(digits) < _SHORT else int(fmpz(digits))
    return -value if sign == "-" else value


def _exponent(sign: str, digits: str, text: str) -> int:
    digits = digits.lstrip("0") or "0"
    if len(digits) > 9 or int(digits) > MAX_EXPONENT:
        raise LimitError(f"the exponent of {excerpt(text)} is past the limit of {MAX_EXPONENT:,}")
    return int(sign + digits)


def _ten_to(power: int) -> int:
    return 10**power if power < _SHORT else int(fmpz(10) ** power)


def from_mpf(value: Any) -> Fraction:
    """The exact value of an mpmath or sympy float."""
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{value} is not a finite number")
    mantissa, exponent = (-1) ** sign * int(mantissa), int(exponent)
    if abs(exponent + mantissa.bit_length()) > MAX_EXPONENT * math.log2(10) + 1:
        raise LimitError(f"the exponent is past the limit of {MAX_EXPONENT:,}")
    return fraction(mantissa << exponent) if exponent >= 0 else fraction(mantissa, 1 << -exponent)
