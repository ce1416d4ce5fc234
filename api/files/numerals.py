"""Numbers as they are written to a file, and error bounds that hold for them as written."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from fractions import Fraction
from functools import cache

import numpy as np

from simcone.core.exact.codec import format_rational, parse_rational
from simcone.core.exact.decimals import decimal_text, exact_value, rounded, widened
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.region import Region

_ROUND_TRIP = 18  # digits that give a double back, even if they were rounded up or down
_SPARE = 40  # further digits, to find a decimal between two close bounds
_BOUND_DIGITS = 3


def numerals(values: Array, digits: int | None, within: Region | None = None) -> Array:
    """Each entry as text: rounded to `digits`, or else a fraction or a double's shortest decimal.

    Taken at its word, none lies outside the bounds `within`. On a cone that takes no care.
    """
    entries, is_double = values.ravel().tolist(), values.dtype.kind == "f"
    if digits:
        written = [decimal_text(rounded(exact_value(entry), digits)) for entry in entries]
    else:
        written = list(map(repr if is_double else format_rational, entries))
    texts = object_array(written).reshape(values.shape)
    if within is None or within.is_cone or not (digits or is_double):
        return texts
    lower, upper = (bound.fractions() for bound in within.exact_bounds)

    @cache
    def kept_within(i: int, text: str, entry: object) -> str:
        low = lower[i] if within.has_lower[i] else None
        high = upper[i] if within.has_upper[i] else None
        if _is_between(parse_rational(text), low, high):
            return text
        return _between(exact_value(entry), low, high, digits or _ROUND_TRIP)

    at_risk = np.ones(values.shape, dtype=bool)
    if not digits:  # the shortest decimal of a double lies between its neighbours
        box, by_point = within.doubles, values.T
        at_risk = ((by_point <= box.lower) | (by_point >= box.upper)).T
    for place in zip(*np.nonzero(at_risk)):
        texts[place] = kept_within(place[0], texts[place], values[place])
    return texts


def bound_numerals(bounds: Array, values: Array, texts: Array) -> Array:
    """Bounds on the errors of `values`, widened to hold for their `texts` too, and rounded up."""

    def numeral(bound: float, value: object, text: str) -> str:
        if bound == math.inf:
            return "inf"
        total = widened(bound, value, parse_rational(text))
        return decimal_text(rounded(total, _BOUND_DIGITS, ROUND_CEILING))

    entries = (part.ravel().tolist() for part in (bounds, values, texts))
    return object_array(list(map(numeral, *entries))).reshape(bounds.shape)


def _is_between(value: Fraction, low: Fraction | None, high: Fraction | None) -> bool:
    return (low is None or low <= value) and (high is None or value <= high)


def _between(value: Fraction, low: Fraction | None, high: Fraction | None, digits: int) -> str:
    """The nearest decimal within the bounds, longer if need be; a fraction if there is none."""
    value = value if low is None else max(value, low)
    value = value if high is None else min(value, high)
    for length in range(digits, digits + _SPARE):
        for rounding in (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR):
            if _is_between(Fraction(near := rounded(value, length, rounding)), low, high):
                return decimal_text(near)
    return format_rational(value)
