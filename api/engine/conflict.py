"""A proof that no x meets some constraints, and the words for it."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np

from simcone.core.display.summary import MAX_ITEMS, is_long, shortened
from simcone.core.exact.numbers import Names
from simcone.core.exact.precision import to_mpf
from simcone.core.exact.rational import RationalVector
from simcone.core.input.bounds import label
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region

_ROUNDING = Fraction(1, 10**14)  # of the size of the terms: a smaller miss is put down to rounding


class Conflict(NamedTuple):
    """The rows of E and then G, added with `weights`, say row·x ≥ wanted.

    The weights of G are at most 0. The bounds allow at most `most`, which is less.
    """

    weights: RationalVector
    row: RationalVector
    wanted: Fraction
    most: Fraction
    size: Fraction  # of the terms on both sides


def described(conflict: Conflict, region: Region, names: Names) -> str:
    rows = np.flatnonzero(conflict.weights.numerators != 0).tolist()
    if len(rows) == 1:
        words = _one_row(conflict, region, rows[0], names)
    elif bounds := _bounds(conflict.row, names):
        words = f"no x meets {rows_in_words(rows, region)} within {bounds}"
    else:
        words = f"{rows_in_words(rows, region)} contradict each other"
    if (
        _has_floats(conflict, region)
        and conflict.wanted - conflict.most <= _ROUNDING * conflict.size
    ):
        words += (
            ". That is only rounding, as a float means its exact binary value: give exact numbers, "
            'such as "1/3", "0.1" or a Fraction, or '
        ) + _way_out(conflict, region)
    return words


def _has_floats(conflict: Conflict, region: Region) -> bool:
    """In the kinds of constraint that take part."""
    of_E, of_G = np.split(conflict.weights.numerators != 0, [region.f.shape[0]])
    parts = [region.E, region.f] if of_E.any() else []
    if conflict.row.numerators.any():
        parts += [region.lower, region.upper]
    if isinstance(region, CutRegion) and of_G.any():
        parts += [region.G, region.h]
    return any(part.has_floats for part in parts)


def _way_out(conflict: Conflict, region: Region) -> str:
    if conflict.weights.numerators[region.f.shape[0] :].any():
        return "raise an entry of h"
    return "widen a bound" if conflict.row.numerators.any() else "leave out an equality"


def _one_row(conflict: Conflict, region: Region, i: int, names: Names) -> str:
    sign = 1 if conflict.weights[i] > 0 else -1
    side, extreme, bound = ("below", "most", "upper") if sign > 0 else ("above", "least", "lower")
    name, relation = rows_in_words([i], region), "=" if i < region.f.shape[0] else "<="
    reached, wanted = (
        _number(sign * value, region.has_floats) for value in (conflict.most, conflict.wanted)
    )
    if not conflict.row.numerators.any():
        return f"{name} has no variable, and asks for 0 {relation} {wanted}"
    if (miss := conflict.wanted - conflict.most) * 10**9 <= conflict.size:
        reached = f"{_decimal(miss, 3)} {side}"
    else:
        reached = f"{reached}, {side}"
    if name == "the total":
        return f"the {bound} bounds add up to {reached} the total {wanted}"
    return (
        f"within {_bounds(conflict.row, names)}, the left side of {name} is at {extreme} "
        f"{reached} its right side {wanted}"
    )


def rows_in_words(rows: list[int], region: Region) -> str:
    """Of E and then G. They are counted as in the user's G and E, which lacks the total."""
    first, count, names = int(region.has_total), region.f.shape[0], region.E.labels.rows
    parts = ["the total"] * (rows[0] < first)
    own = [label(i - first, names and names[first:]) for i in rows if first <= i < count]
    if own:
        parts.append(f"{'equality' if len(own) == 1 else 'equalities'} {_listed(own)}")
    if isinstance(region, CutRegion) and rows[-1] >= count:
        own = [label(i - count, region.G.labels.rows) for i in rows if i >= count]
        parts.append(f"{'inequality' if len(own) == 1 else 'inequalities'} {_listed(own)}")
    return " and ".join(parts)


def _bounds(row: RationalVector, names: Names) -> str:
    """Those that keep row·x from rising."""
    parts = []
    for side, mask in (("lower", row.numerators < 0), ("upper", row.numerators > 0)):
        if columns := [label(j, names) for j in np.flatnonzero(mask).tolist()]:
            s = "s" * (len(columns) > 1)
            parts.append(f"the {side} bound{s} of variable{s} {_listed(columns)}")
    return " and ".join(parts)


def _listed(items: list[str]) -> str:
    return ", ".join("..." if item is ... else item for item in shortened(items, MAX_ITEMS))


def _number(value: Fraction, from_floats: bool) -> str:
    """A decimal, unless a short fraction says more."""
    is_decimal = from_floats or is_long(value) or 10**6 % value.denominator == 0
    return _decimal(value, 12) if is_decimal else str(value)


def _decimal(value: Fraction, digits: int) -> str:
    return str(mpmath.nstr(to_mpf(*value.as_integer_ratio(), 64), digits)).removesuffix(".0")
