"""The constraint that a candidate breaks the most."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.core.display.summary import bound_text, text
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape
from simcone.core.generators import Generators
from simcone.core.input.bounds import label
from simcone.core.input.candidates import column_names
from simcone.core.ndarray import Array
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region


class Breach(NamedTuple):
    """`share` compares the breach with x as a whole, so rounding leaves one of about 1e-16."""

    share: Fraction
    text: str
    is_of_bound: bool = False


def worst_breach(A: Generators, x: RationalVector) -> Breach | None:
    """None if x is feasible."""
    return max([*_of_bounds(A, x), *_of_rows(A.region, x), *pulls_on_gaps(A, x)], default=None)


def worst_breaches(A: Generators, X: Numbers, wanted: Array) -> Iterator[Breach | None]:
    """`worst_breach` for each column of X. Those in the mask hold doubles; the others get None."""
    if not wanted.any():
        yield from [None] * len(wanted)
        return
    x, region = X.values.T, A.region
    beyond = region.doubles.clipped(x) != x
    for j, (is_wanted, is_beyond) in enumerate(zip(wanted.tolist(), np.any(beyond, 1).tolist())):
        if is_wanted and is_beyond:
            yield worst_breach(A.of_point(j), RationalVector.of(x[j]))
        elif is_wanted and (region.independent or region.inequality_count):
            yield max(_of_rows(region, RationalVector.of(x[j])), default=None)
        else:
            yield None


def for_equal_columns(A: Generators, x: RationalVector) -> RationalVector:
    """The coefficients that x would be if all columns had about the length 1."""
    if isinstance(A.numbers, Shape):
        squares = A.numbers.squared_lengths().numerators
        return x.shifted(np.array([v.bit_length() // 2 for v in squares], int))
    return x.shifted(A.scaled.exponents)


def largest(vector: RationalVector) -> Fraction:
    return Fraction(max(map(abs, vector.numerators), default=0), vector.denominator)


def _of_bounds(A: Generators, x: RationalVector) -> Iterator[Breach]:
    """The worst as given, and for columns of equal length, so that no unit can hide a breach."""
    excess, names = x - A.region.clipped(x), column_names(A.numbers)
    if not excess.numerators.any():
        return
    for beyond, whole in ((excess, x), (for_equal_columns(A, excess), for_equal_columns(A, x))):
        j = int(np.argmax(np.abs(beyond.numerators)))
        if A.region.is_cone:
            fault = "negative"
        else:
            fault = "above its upper bound" if excess[j] > 0 else "below its lower bound"
        where = f"x[{text(names[j]) if names else j}] is {fault}"
        share = _share(abs(beyond[j]), largest(whole))
        yield Breach(share, _by_about(where, excess[j]), is_of_bound=True)


def _of_rows(region: Region, x: RationalVector) -> Iterator[Breach]:
    yield from _of_equalities(region, x)
    if isinstance(region, CutRegion):
        yield from _of_inequalities(region, x)


def _of_inequalities(region: CutRegion, x: RationalVector) -> Iterator[Breach]:
    if not (rows := np.flatnonzero(region.room_signs(x) < 0)).size:
        return
    excess, terms = -region.room(x, rows), region.reach(abs(x), rows)
    shares = [_share(excess[k], terms[k]) for k in range(len(rows))]
    k = shares.index(max(shares))
    where = f"x violates inequality {label(int(rows[k]), region.G.labels.rows)}"
    yield Breach(shares[k], _by_about(where, excess[k]))


def _of_equalities(region: Region, x: RationalVector) -> Iterator[Breach]:
    gap = region.gap(x)
    for i in np.flatnonzero(gap.numerators).tolist():
        row = i - region.has_total
        terms = abs(RationalVector.of(region.E.values[i])).dot(abs(x))
        where = "x misses the total" if row < 0 else f"x misses equality {row}"
        yield Breach(_share(abs(gap[i]), terms), _by_about(where, gap[i]))


def pulls_on_gaps(A: Generators, x: RationalVector) -> Iterator[Breach]:
    """The multipliers of a cone of inequalities must cancel at each entry of weight 0."""
    if not A.polar or (left_out := A.metric.left_out) is None:
        return
    stray = abs(A.given.integers.times(x)).masked(left_out)
    if stray.support().any():
        i = int(np.argmax(stray.numerators))
        where = f"x pulls on z[{i}], which is left out,"
        yield Breach(_share(stray[i], largest(for_equal_columns(A, x))), _by_about(where, stray[i]))


def _share(amount: Fraction, size: Fraction) -> Fraction:
    return amount / (size + amount)


def _by_about(where: str, amount: Fraction) -> str:
    return f"{where} by about {bound_text(abs(amount), 1)}"
