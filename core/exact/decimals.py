"""Numbers rounded correctly to decimals."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any


def exact_value(number: Any) -> Fraction:
    """Of a finite float, a `Fraction` or an mpmath number."""
    if not hasattr(number, "_mpf_"):
        return Fraction(number)
    sign, mantissa, exponent, _ = number._mpf_
    return int(-mantissa if sign else mantissa) * Fraction(2) ** int(exponent)


def widened(bound: float, value: Any, written: Fraction) -> Fraction:
    """From a finite bound on the error of `value`, one on the error of what is written for it."""
    return Fraction(bound) + abs(written - exact_value(value))


def rounded(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """To so many significant digits, whatever the caller's decimal context is."""
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX, clamp=0, traps=[])
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def decimal_text(value: Decimal, *, zeros: bool = False) -> str:
    """With an exponent where a float would have one. `zeros` keeps those that end the decimals.

    >>> [decimal_text(rounded(Fraction(n, 3), 3)) for n in (2, 3000, 10**30)]
    ['0.667', '1000', '3.33e+29']
    """
    digits, mark, exponent = format(value, "f" if -4 <= value.adjusted() < 16 else "e").partition(
        "e"
    )
    if "." in digits and not zeros:
        digits = digits.rstrip("0").rstrip(".")
    return digits + mark + exponent
