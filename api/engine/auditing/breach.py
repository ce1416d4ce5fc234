"""The constraint of a polyhedron that a candidate breaks the most."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.core.display.summary import bound_text, text
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Names, Numbers
from simcone.core.input.candidates import column_names
from simcone.core.polyhedra.constraints import Constraints


class Breach(NamedTuple):
    """No x̃ meets the constraint unless some |x̃ⱼ − xⱼ| is at least `share`·|xⱼ|."""

    share: Fraction
    text: str


def worst_breach(A: Generators, x: RationalVector) -> Breach | None:
    """None if x is feasible, and on a cone."""
    if A.constraints is None:
        return None
    names = column_names(A.numbers)
    breaches = [*_of_bounds(A.constraints, x, names), *_of_equalities(A.constraints, x)]
    return max(breaches, default=None)


def worst_breaches(A: Generators, X: Numbers, wanted: Array) -> Iterator[Breach | None]:
    """`worst_breach` for each column of X. Those in the mask hold doubles; the others get None."""
    if (constraints := A.constraints) is None or not wanted.any():
        yield from [None] * len(wanted)
        return
    box, x = constraints.doubles, X.values.T
    outside: Array = box.has_lower & (x < box.lower) | box.has_upper & (x > box.upper)
    for j, is_wanted in enumerate(wanted.tolist()):
        if not is_wanted:
            yield None
        elif outside[j].any():
            yield worst_breach(A, RationalVector.of(x[j]))
        else:
            yield max(_of_equalities(constraints, RationalVector.of(x[j])), default=None)


def _of_bounds(constraints: Constraints, x: RationalVector, names: Names) -> Iterator[Breach]:
    excess = x - constraints.clipped(x)
    for j in np.flatnonzero(excess.numerators).tolist():
        side = "above its upper" if excess[j] > 0 else "below its lower"
        where = f"x[{text(names[j]) if names else j}] is {side} bound"
        yield _breach(where, abs(excess[j]), abs(x[j]))


def _of_equalities(constraints: Constraints, x: RationalVector) -> Iterator[Breach]:
    gap = constraints.gap(x)
    for i in np.flatnonzero(gap.numerators).tolist():
        row = i - constraints.has_total
        terms = abs(RationalVector.of(constraints.E.values[i])).dot(abs(x))
        where = "x misses the total" if row < 0 else f"x misses equality {row}"
        yield _breach(where, abs(gap[i]), terms)


def _breach(where: str, amount: Fraction, size: Fraction) -> Breach:
    return Breach(amount / max(size, amount), f"{where} by about {bound_text(amount, 1)}")
