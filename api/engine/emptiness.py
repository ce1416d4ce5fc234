"""Whether any x meets a polyhedron's constraints, decided exactly, and if not, why."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.generators import Generators
from simcone.core.input.bounds import joined
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region
from simcone.engine.arithmetics.exact import ExactGoal
from simcone.engine.conflict import Conflict, described
from simcone.engine.route import run
from simcone.solvers.inner_point import inner_point

_MOST_PRUNED = 12  # rows in a conflict; leaving out each one costs a solve
# Floats seek a point in about m³ steps, and an exact solve takes m·rows² far dearer ones. With more
# variables than this for each row, the exact solve is the quicker.
_VARIABLES_PER_ROW = 10


@dataclass(frozen=True)
class _Rows:
    """Bounds, and rows Cx = d or Cx ≤ d. `region` holds C and d as its E and f."""

    region: Region
    is_equality: Array

    @classmethod
    def of(cls, region: Region) -> _Rows:
        """Those of E, and then those of G."""
        count = region.f.shape[0]
        if isinstance(region, CutRegion):
            C, d = joined([region.E, region.G]), joined([region.f, region.h])
            region = replace(region.uncut, E=C, f=d)
        return cls(region, np.arange(region.f.shape[0]) < count)

    def only(self, rows: Array) -> Region:
        """The bounds, with these rows as equalities."""
        C, d = (part.with_values(part.values[rows]) for part in (self.region.E, self.region.f))
        return replace(self.region, E=C, f=d, has_total=False)

    def without_bounds(self) -> _Rows:
        m = self.region.E.shape[1]
        zero, none = Numbers(np.zeros(m)), np.zeros(m, dtype=bool)
        free = replace(self.region, lower=zero, upper=zero, has_lower=none, has_upper=none)
        return _Rows(free, self.is_equality)


def require_feasible(region: Region, names: Names) -> None:
    """Raise an InputError that names few rows and bounds which no x meets together."""
    if not _has_evident_point(region) and (conflict := _find_conflict(_Rows.of(region))):
        raise InputError(f"the polyhedron is empty: {described(conflict, region, names)}")


@np.errstate(all="ignore")
def _has_evident_point(region: Region) -> bool:
    """Floats propose a point, which is moved onto its tight rows exactly. False proves nothing."""
    C, d = region.E.floats(), region.f.floats()
    if isinstance(region, CutRegion):
        C, d = np.vstack([C, region.G.floats()]), np.concatenate([d, region.h.floats()])
    count, m = C.shape
    if count < 2 or not 0 < m <= _VARIABLES_PER_ROW * count:
        return False
    is_equality = np.arange(count) < region.f.shape[0]
    if (found := inner_point(C, d, is_equality, region.doubles)) is None:
        return False
    if not is_equality.any() and _has_room(region, found.x):
        return True
    x = RationalVector.of(found.x)
    if len(found.free) < m:
        x = region.pinned(x, region.pattern_at(found.at_lower, found.at_upper))
    if found.tight.any():
        has_tight_inequality = (found.tight & ~is_equality).any()
        tight = _Rows.of(region).only(found.tight) if has_tight_inequality else region
        x += tight.closing_step(tight.gap(x), found.free)
    return region.hold_for(x)


def _has_room(region: Region, x: Array) -> bool:
    """Whether floats alone prove that x is off all the bounds and inequalities."""
    is_in_doubt = isinstance(region, CutRegion) and region.doubtful_rows(x).any()
    return bool(region.inside(x).all() and not is_in_doubt)


def _find_conflict(rows: _Rows) -> Conflict | None:
    count, m = rows.region.E.shape
    suspects = np.ones(count, dtype=bool)
    if (~rows.is_equality).sum() > m:  # a slack for each would be most of the unknowns
        suspects = _farkas_rows(rows)
    return _in_one_row(rows, suspects) or _among_rows(rows, suspects)


def _farkas_rows(rows: _Rows) -> Array:
    """A mask of rows, as a rule at most m + 1, that are in conflict; none if the set has a point.

    By Farkas's lemma, constraints cᵀx ≤ d have no solution just if (0, −1) is in the cone of the
    vectors (c, d). An equality is two such constraints, and a bound is one.
    """
    region, (count, m) = rows.region, rows.region.E.shape
    sides = [(region.E, region.f, 1, np.ones(count, dtype=bool))]
    sides.append((region.E, region.f, -1, rows.is_equality))
    sides.append((Numbers(np.eye(m)), region.upper, 1, region.has_upper))
    sides.append((Numbers(np.eye(m)), region.lower, -1, region.has_lower))
    vectors = joined([_beside(C, d, sign, chosen) for C, d, sign, chosen in sides])
    cone, target = Generators(vectors.rearranged(np.transpose)), np.append(np.zeros(m), -1.0)
    answer = run(ExactGoal(), Problem(cone, Numbers(target))).answer
    if answer.polar.numerators.any():
        return np.zeros(count, dtype=bool)
    used: Array = answer.coefficients.support()
    used[np.flatnonzero(rows.is_equality)] |= used[count : count + rows.is_equality.sum()]
    return used[:count]


def _beside(C: Numbers, d: Numbers, sign: int, chosen: Array) -> Numbers:
    """The chosen rows of sign·(C, d)."""
    columns = joined([C.rearranged(np.transpose), d.reshaped(1, -1)])
    return columns.rearranged(lambda entries: sign * entries.T[chosen])


def _conflict(rows: _Rows, weights: RationalVector) -> Conflict | None:
    """The interval test, on one combination of the rows."""
    region, used = rows.region, weights.numerators != 0
    chosen, factors = rows.only(used), weights.part(used)
    row, d = chosen.pull(factors), RationalVector.given(chosen.f)
    rising, falling = row.numerators > 0, row.numerators < 0
    if (rising & ~region.has_upper | falling & ~region.has_lower).any():
        return None
    lower, upper = region.exact_bounds
    corner = upper.masked(rising) + lower.masked(falling)
    if (most := row.dot(corner)) >= (wanted := factors.dot(d)):
        return None
    size = abs(row).dot(abs(corner)) + abs(factors).dot(abs(d))
    return Conflict(weights, row, wanted, most, size)


def _in_one_row(rows: _Rows, suspects: Array) -> Conflict | None:
    for i in np.flatnonzero(suspects):
        unit = RationalVector.filled(Fraction(1), np.arange(len(suspects)) == i)
        for weights in (unit, -unit) if rows.is_equality[i] else (-unit,):
            if conflict := _conflict(rows, weights):
                return conflict
    return None


def _among_rows(rows: _Rows, suspects: Array) -> Conflict | None:
    """Rows that contradict each other come first, since no bound is then to blame."""
    if suspects.sum() < 2 or (weights := _miss(rows, suspects)) is None:
        return None
    blamed = rows.without_bounds()
    if (alone := _miss(blamed, suspects)) is None:
        blamed = rows
    else:
        weights = alone
    if len(involved := np.flatnonzero(weights.numerators != 0)) <= _MOST_PRUNED:
        for i in involved[::-1]:
            others = (weights.numerators != 0) & (np.arange(len(suspects)) != i)
            weights = _miss(blamed, others) or weights
    conflict = _conflict(rows, weights)
    assert conflict is not None  # the conditions for the nearest point say so
    return conflict


def _miss(rows: _Rows, chosen: Array) -> RationalVector | None:
    """d − Cx − s on the chosen rows, at its least; None if that is 0.

    x is within the bounds, and s ≥ 0 has an entry for each inequality.
    """
    region = rows.only(chosen)
    slacks = Numbers(np.eye(chosen.sum())[~rows.is_equality[chosen]])
    matrix = joined([region.E.rearranged(np.transpose), slacks]).rearranged(np.transpose)
    zero, every = Numbers(np.zeros(slacks.shape[0])), np.ones(slacks.shape[0], dtype=bool)
    box = Region(
        joined([region.lower, zero]),
        joined([region.upper, zero]),
        np.append(region.has_lower, every),
        np.append(region.has_upper, ~every),
        Numbers(np.zeros((0, matrix.shape[1]))),
        Numbers(np.zeros(0)),
    )
    problem = Problem(Generators(matrix, region=box), region.f)
    miss: RationalVector = run(ExactGoal(), problem).answer.polar
    return miss.spread(chosen) if miss.numerators.any() else None
