"""Plain decimals such as -1.25e-03, read many at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from simcone.core.exact.decimal_numbers import LARGEST_POWER, MOST_DIGITS, Decimals
from simcone.core.ndarray import Array

_CHUNK = 20_000  # cells; their characters fit in the processor's cache
_LONGEST = 48  # characters of a cell
_EXPONENT_DIGITS = 3


def read_decimals(cells: list[str], on_progress: Callable[[float], None] | None) -> Decimals | None:
    """None unless each cell is a plain decimal that `Decimals` can hold."""
    chunks = []
    for start in range(0, len(cells), _CHUNK):
        if on_progress and start:
            on_progress(start / len(cells))
        codes = _character_codes(cells[start : start + _CHUNK])
        if codes is None or (chunk := _decimals(codes)) is None:
            return None
        chunks.append(chunk)
    return Decimals(*map(np.concatenate, zip(*chunks))) if chunks else None


def _character_codes(cells: list[str]) -> Array | None:
    """A column for each cell, padded with zeros."""
    text, width = "".join(cells), max(map(len, cells))
    if not (0 < width <= _LONGEST and text.isascii()) or "\0" in text:
        return None
    return np.array(cells, dtype=f"S{width}").view(np.uint8).reshape(-1, width).T.copy()


def _decimals(codes: Array) -> Decimals | None:
    digits = codes - np.uint8(ord("0"))  # other characters wrap round to 10 or more
    is_digit, is_point, is_minus = digits < 10, codes == ord("."), codes == ord("-")
    is_mark = (codes == ord("e")) | (codes == ord("E"))
    is_sign = is_minus | (codes == ord("+"))
    from_mark = _from_first(is_mark)
    in_mantissa, in_exponent = is_digit & ~from_mark, is_digit & from_mark
    significant = in_mantissa & _from_first(in_mantissa & (digits > 0))

    is_plain = (
        (is_digit | is_point | is_mark | is_sign | (codes == 0)).all()
        and _count(is_point).max() <= 1
        and _count(is_mark).max() <= 1
        and not (is_point & from_mark).any()
        and not (is_sign[1:] & ~is_mark[:-1]).any()
        and in_mantissa.any(axis=0).all()
        and np.array_equal(in_exponent.any(axis=0), from_mark[-1])
        and _count(significant).max() <= MOST_DIGITS
        and _count(in_exponent).max() <= _EXPONENT_DIGITS
    )
    if not is_plain:
        return None

    mantissas, exponents = _integers(digits, significant), _integers(digits, in_exponent)
    exponent_signs = _signs((is_minus & from_mark).any(axis=0))
    places = _count(in_mantissa & _from_first(is_point))
    powers = exponent_signs * exponents.astype(np.int16) - places
    if np.abs(powers).max() > LARGEST_POWER:
        return None
    is_nonzero = mantissas > 0
    return Decimals(_signs(is_minus[0]) * is_nonzero, mantissas, powers * is_nonzero)


def _from_first(mask: Array) -> Array:
    """In each column, the first place that the mask holds, and all after it."""
    result = mask.copy()
    for k in range(1, len(result)):  # many times faster than logical_or.accumulate
        result[k] |= result[k - 1]
    return result


def _count(mask: Array) -> Array:
    counts: Array = mask.sum(axis=0, dtype=np.uint8)
    return counts


def _signs(is_negative: Array) -> Array:
    return np.where(is_negative, np.int8(-1), np.int8(1))


def _integers(digits: Array, chosen: Array) -> Array:
    """The number that the chosen digits of each column spell, by Horner's rule."""
    result = np.zeros(digits.shape[1], dtype=np.uint64)
    for k in np.flatnonzero(chosen.any(axis=1)):
        result *= 1 + np.uint8(9) * chosen[k]
        result += digits[k] * chosen[k]
    return result
