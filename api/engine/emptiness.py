"""Whether any x meets a polyhedron's constraints, decided exactly, and if not, why."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np

from simcone.core.display.summary import MAX_ITEMS, is_long, shortened
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.exact.precision import to_mpf
from simcone.core.exact.rational import RationalVector
from simcone.core.generators import Generators
from simcone.core.input.bounds import label
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.region import Region
from simcone.engine.arithmetics.exact import ExactGoal
from simcone.engine.route import run

_ROUNDING = Fraction(1, 10**14)  # of the size of the terms: a smaller miss is put down to rounding
_MOST_PRUNED = 12  # equalities in a conflict; leaving out each one costs a solve


class Conflict(NamedTuple):
    """The equalities, added with `weights`, say row·x = wanted. The bounds allow at most `most`."""

    weights: RationalVector
    row: RationalVector
    wanted: Fraction
    most: Fraction
    size: Fraction  # of the terms on both sides


def require_feasible(region: Region, names: Names) -> None:
    """Raise an InputError that names few equalities and bounds which no x meets together."""
    if conflict := _in_one_row(region) or _among_rows(region):
        raise InputError(f"the polyhedron is empty: {_described(conflict, region, names)}")


def _conflict(region: Region, weights: RationalVector) -> Conflict | None:
    """The interval test, on one combination of the equalities."""
    row, f = region.pull(weights), RationalVector.given(region.f)
    rising, falling = row.numerators > 0, row.numerators < 0
    if (rising & ~region.has_upper | falling & ~region.has_lower).any():
        return None
    lower, upper = region.exact_bounds
    corner = upper.masked(rising) + lower.masked(falling)
    if (most := row.dot(corner)) >= (wanted := weights.dot(f)):
        return None
    size = abs(row).dot(abs(corner)) + abs(weights).dot(abs(f))
    return Conflict(weights, row, wanted, most, size)


def _in_one_row(region: Region) -> Conflict | None:
    count = region.f.shape[0]
    for i in range(count):
        unit = RationalVector.filled(Fraction(1), np.arange(count) == i)
        if conflict := _conflict(region, unit) or _conflict(region, -unit):
            return conflict
    return None


def _among_rows(region: Region) -> Conflict | None:
    """Equalities that contradict each other come first, since no bound is then to blame."""
    count, m = region.E.shape
    if count < 2 or (weights := _miss(region, np.ones(count, dtype=bool))) is None:
        return None
    zero, none = Numbers(np.zeros(m)), np.zeros(m, dtype=bool)
    blamed = replace(region, lower=zero, upper=zero, has_lower=none, has_upper=none)
    if (alone := _miss(blamed, np.ones(count, dtype=bool))) is None:
        blamed = region
    else:
        weights = alone
    if len(suspects := np.flatnonzero(weights.numerators != 0)) <= _MOST_PRUNED:
        for i in suspects[::-1]:
            others = (weights.numerators != 0) & (np.arange(count) != i)
            weights = _miss(blamed, others) or weights
    conflict = _conflict(region, weights)
    assert conflict is not None  # the conditions for the nearest point say so
    return conflict


def _miss(region: Region, rows: Array) -> RationalVector | None:
    """f − Ex on these rows, for the nearest x within the bounds; None if that is 0."""
    E, f = (part.with_values(part.values[rows]) for part in (region.E, region.f))
    box = replace(region, E=Numbers(E.values[:0]), f=Numbers(f.values[:0]), has_total=False)
    miss: RationalVector = run(ExactGoal(), Problem(Generators(E, region=box), f)).answer.polar
    return miss.spread(rows) if miss.numerators.any() else None


def _described(conflict: Conflict, region: Region, names: Names) -> str:
    rows = np.flatnonzero(conflict.weights.numerators != 0).tolist()
    if len(rows) == 1:
        words = _one_row(conflict, region, rows[0], names)
    elif bounds := _bounds(conflict.row, names):
        words = f"no x meets {_equalities(rows, region)} within {bounds}"
    else:
        words = f"{_equalities(rows, region)} contradict each other"
    if region.has_floats and conflict.wanted - conflict.most <= _ROUNDING * conflict.size:
        words += (
            ". That is only rounding, as a float means its exact binary value: give exact numbers, "
            'such as "1/3", "0.1" or a Fraction, or '
        ) + ("widen a bound" if conflict.row.numerators.any() else "leave out an equality")
    return words


def _one_row(conflict: Conflict, region: Region, i: int, names: Names) -> str:
    sign = 1 if conflict.weights[i] > 0 else -1
    side, extreme, bound = ("below", "most", "upper") if sign > 0 else ("above", "least", "lower")
    name, entries = _equalities([i], region), region.E.values[i]
    reached, wanted = (
        _number(sign * value, region.has_floats) for value in (conflict.most, conflict.wanted)
    )
    if not entries.any():
        return f"{name} has no variable, and asks for 0 = {wanted}"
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


def _equalities(rows: list[int], region: Region) -> str:
    """Rows are counted as in the user's E, which lacks the total."""
    first, names = int(region.has_total), region.E.labels.rows
    own = [label(i - first, names and names[first:]) for i in rows if i >= first]
    parts = ["the total"] * (rows[0] < first)
    if own:
        parts.append(f"{'equality' if len(own) == 1 else 'equalities'} {_listed(own)}")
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
