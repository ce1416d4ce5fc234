"""Columns that are exact multiples of one another, as one variable; see docs/batches.md."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import allows_underflow
from simcone.core.ndarray import Array
from simcone.core.regions.orthant import Orthant
from simcone.core.regions.region import Region

_SAMPLE = 256  # rows, which tell most columns apart
_WIDEST = 100  # the largest |k| of a ratio 2ᵏ; times that, the kernels' numbers stay normal


class Multiples:
    """Groups of columns. The first of each is `kept`, and its variable is y = Σ ratioⱼ·xⱼ.

    A ratio that is not ± a power of two is held as NaN. A group is `free` if it has an `opposite`
    member, whose ratio is negative and not NaN. Arrays of x and y have a column for each point.
    """

    def __init__(self, groups: list[list[int]], ratios: Array) -> None:
        sizes = np.array([len(group) for group in groups])
        self._order, self._firsts = np.concatenate(groups), np.cumsum(sizes) - sizes
        self.ratios, self.kept, self.is_merged = ratios, self._order[self._firsts], sizes > 1
        self.group_of = np.repeat(np.arange(len(groups)), sizes)[np.argsort(self._order)]
        negative = np.flatnonzero(ratios < 0)
        self.free, first = np.unique(self.group_of[negative], return_index=True)
        self.opposite = negative[first]

    def region(self, whole: Region) -> Region:
        """Where y may lie."""
        kept = self.kept
        if whole.is_cone and not self.free.size:
            return Orthant(len(kept))
        lower, upper = (part.with_values(part.values[kept]) for part in (whole.lower, whole.upper))
        has_lower, E = whole.has_lower[kept], whole.E.of_columns(kept)
        has_lower[self.free] = False
        return Region(lower, upper, has_lower, whole.has_upper[kept], E, whole.f, whole.has_total)

    def spread(self, y: Array) -> Array:
        """The x that puts each y on the kept column, or on the opposite one if it is negative."""
        x = np.zeros((len(self.ratios), y.shape[1]), order="F")
        x[self.kept], signed = y, y[self.free]
        x[self.kept[self.free]] = np.where(signed > 0, signed, 0.0)
        x[self.opposite] = np.where(signed < 0, signed / self.ratios[self.opposite, None], 0.0)
        return x

    def collected(self, x: Array) -> tuple[Array, Array]:
        """y, and a mask of the points at which it stands for x exactly. Elsewhere y is 0.

        At such a point, a merged group has at most one entry that is not 0, and none below 0.
        """
        ratios, used = self.ratios[:, None], x != 0
        with np.errstate(all="ignore"):
            terms = np.where(used, x * ratios, 0.0)
        is_plain = (x > 0) & (np.abs(terms) > 2.0**-1000) & np.isfinite(terms)
        is_faulty = used & ~is_plain & self.is_merged[self.group_of, None]
        is_exact = ~is_faulty.any(axis=0) & (self.totals(used) <= 1).all(axis=0)
        return self.totals(np.where(is_exact, terms, 0.0)), is_exact

    def carriers(self, x: Array) -> Array:
        """A mask of the entries that are not 0, and of the kept column in a group that has none."""
        mask: Array = x != 0
        mask[self.kept] |= self.totals(mask) == 0
        return mask

    def totals(self, values: Array) -> Array:
        """The sum of the rows of each group. For a mask, that is a count."""
        return np.add.reduceat(values[self._order], self._firsts, axis=0)


@allows_underflow
def find_multiples(A: Numbers, region: Region, *, may_free: bool) -> Multiples | None:
    """Among the variables whose only bound is x ≥ 0, in A and E at once. None if there are none.

    A must be dense. Columns of opposite signs are merged only if `may_free`.
    """
    doubles = A.values if A.is_double else (pairs := A.as_pairs()) and pairs.high
    if doubles is None or not region.E.is_double or len(suspects := _suspects(doubles)) < 2:
        return None
    is_plain = region.has_lower & ~region.has_upper & (region.lower.values == 0)
    suspects = suspects[is_plain[suspects]]
    stacked = np.vstack([part.of_columns(suspects).values for part in (A, region.E)])
    columns = dict(zip(suspects.tolist(), stacked.T))
    m = A.shape[1]
    groups, ratios = {j: [j] for j in range(m)}, np.ones(m)
    for first, *others in _groups(columns, may_free):
        for j in others:
            groups[first] += groups.pop(j)
            ratios[j] = _power_of_two(columns[first], columns[j])
    return Multiples(list(groups.values()), ratios) if len(groups) < m else None


def _suspects(A: Array) -> Array:
    """The columns that look like multiples of another on some rows. This only saves time."""
    rows = np.abs(A[:: len(A) // _SAMPLE + 1])
    rows /= rows.max(axis=0, initial=5e-324)  # equal quotients round alike
    rows *= np.sqrt(np.arange(2.0, len(rows) + 2))[:, None]
    keys = rows.sum(axis=0)
    if len(set(keys.tolist())) == len(keys):
        return np.zeros(0, dtype=int)
    _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.flatnonzero(counts[places] > 1)


def _groups(columns: dict[int, Array], may_free: bool) -> Iterator[list[int]]:
    """Sets of exact multiples. With both signs, one ratio to the first is minus a power of two."""
    alike: dict[bytes, list[int]] = {}
    for j, column in columns.items():
        if (rounded := column.astype(float)).any():
            alike.setdefault((rounded / rounded[_pivot(rounded)] + 0.0).tobytes(), []).append(j)
    for first, *others in alike.values():
        base = columns[first]
        confirmed = [j for j in others if is_multiple(base, columns[j])]
        same = [j for j in confirmed if _ratio(base, columns[j]) > 0]
        opposite = sorted(set(confirmed) - set(same))
        if may_free and any(_power_of_two(base, columns[j]) < 0 for j in opposite):
            yield [first, *confirmed]
        else:
            yield from filter(None, ([first, *same], opposite))


def is_multiple(base: Array, other: Array) -> bool:
    """Whether other = c·base exactly, for some c ≠ 0. For doubles or fractions; `base` is not 0."""
    if base.dtype == float:
        power = _power_of_two(base, other)
        # Scaling by a power of two rounds only on the way down, so one of the two tests is exact.
        with np.errstate(over="ignore"):
            if np.array_equal(base * power, other) and np.array_equal(other / power, base):
                return True
    c, pairs = _ratio(base, other), set(zip(base.tolist(), other.tolist()))
    return c != 0 and all(c * Fraction(a) == b for a, b in pairs)


def _power_of_two(base: Array, other: Array) -> float:
    """Their `_ratio`, if it is ± a moderate power of two; otherwise NaN."""
    ratio = _ratio(base, other)
    size = abs(ratio.numerator) * ratio.denominator
    return float(ratio) if size.bit_count() == 1 and size <= 2**_WIDEST else math.nan


def _ratio(base: Array, other: Array) -> Fraction:
    """Of `other` to `base`, where that is largest."""
    pivot = _pivot(base)
    return Fraction(other[pivot]) / Fraction(base[pivot])


def _pivot(column: Array) -> int:
    return int(np.abs(column).argmax())
