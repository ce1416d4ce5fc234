"""What a result shows of itself: a verdict, facts, and perhaps a table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from simcone.core.exact.decimals import widened
from simcone.core.exact.precision import to_mpf

MAX_ITEMS = 8  # of a vector, or of each side of a matrix
MAX_ROWS = 40  # of a table
MAX_BITS = 100  # of a fraction that is shown in full


@dataclass(frozen=True)
class Summary:
    verdict: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    table_first: bool = False


def shortened(items: Sequence[Any] | Any, limit: int) -> list[Any]:
    """The items, with `...` in place of the middle ones if there are more than `limit`."""
    if len(items) <= limit:
        return list(items)
    return [*items[: limit - 3], ..., *items[-2:]]


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def pattern_text(pattern: Sequence[int]) -> str:
    """A sign pattern as digits, coordinate 0 first."""
    digits = "".join(map(str, pattern))
    return digits if len(digits) <= 32 else f"{digits[:24]}... ({sum(pattern)} positive)"


def is_long(value: Fraction | int) -> bool:
    return value.numerator.bit_length() + value.denominator.bit_length() > MAX_BITS


def text(value: Any) -> str:
    """A short form of a value. A number that is cut short starts with `~`.

    >>> text([Fraction(1, 3), Fraction(10**50, 3)])
    '(1/3, ~3.33333333333e+49)'
    """
    if isinstance(value, Fraction | int) and is_long(value):
        return "~" + mpmath.nstr(to_mpf(value.numerator, value.denominator, 64), 12)
    if isinstance(value, float | np.floating):
        return repr(float(value))
    if hasattr(value, "_mpf_"):
        return str(mpmath.nstr(value, 20))
    if isinstance(value, np.ndarray | tuple | list):
        return "(" + ", ".join(map(text, shortened(value, MAX_ITEMS))) + ")"
    return "..." if value is ... else "-" if value is None else printable(str(value))


def bound_text(value: Fraction | float, direction: int) -> str:
    """Three digits of a nonnegative bound, rounded up (direction 1) or down (−1), so still a bound.

    >>> bound_text(Fraction(2, 3), -1), bound_text(Fraction(2, 3), 1)
    ('0.666', '0.667')
    """
    if value in (0, math.inf):
        return str(value and "inf")
    exact = Fraction(value)
    power = math.floor(math.log10(exact.numerator) - math.log10(exact.denominator))
    # The logarithms are rounded, so next to a power of ten they can be one off.
    if exact < Fraction(10) ** power:
        power -= 1
    elif exact >= Fraction(10) ** (power + 1):
        power += 1
    digits = direction * math.ceil(direction * exact / Fraction(10) ** (power - 2))
    if digits == 1000:
        digits, power = 100, power + 1
    if -3 <= power <= 2:
        return f"{digits / 10 ** (2 - power):.{2 - power}f}"
    return f"{digits / 100:.2f}e{power}"


def bound_as_shown(bound: float, value: float) -> float:
    """A bound on the error of a double, widened to hold for its `text` too, and rounded up.

    >>> bound_as_shown(1e-20, 0.5), bound_as_shown(1e-20, 0.1)
    (1e-20, 5.57e-18)
    """
    if not (math.isfinite(bound) and math.isfinite(value)):
        return math.inf
    total = widened(bound, value, Fraction(text(value)))
    shown = float(bound_text(total, 1))
    while shown < math.inf and Fraction(text(shown)) < total:  # a subnormal has too few digits
        shown = math.nextafter(shown, math.inf)
    return shown


def summary_text(summary: Summary) -> str:
    lines: list[str] = []
    width = max(map(len, summary.facts), default=0)
    for label, value in summary.facts.items():
        is_matrix = isinstance(value, np.ndarray) and value.ndim == 2 and value.size
        parts = shortened(value, MAX_ITEMS) if is_matrix else [value]
        lines += [f"  {'' if i else label:{width}}  {text(part)}" for i, part in enumerate(parts)]
    if summary.rows:
        cells = [[text(cell) for cell in row] for row in table_rows(summary, with_header=True)]
        widths = [max(map(len, column)) for column in zip(*cells)]
        table = [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells]
        lines = table + lines if summary.table_first else lines + table
    return "\n".join([printable(summary.verdict), *lines])


def table_rows(summary: Summary, with_header: bool = False) -> list[Sequence[Any]]:
    gap = [...] + [""] * (len(summary.header) - 1)
    rows = [gap if row is ... else row for row in shortened(summary.rows, MAX_ROWS)]
    return [summary.header, *rows] if with_header else rows
