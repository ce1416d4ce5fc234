"""The user's matrices and vectors, held without rounding."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simcone._stored import by_kind
from simcone.core.errors import InputError
from simcone.core.exact.codec import from_mpf
from simcone.core.floats.rounding import Pair, require_standard_arithmetic
from simcone.core.frozen import CACHE, Frozen
from simcone.core.ndarray import Array, object_array, read_only

Names = tuple[str, ...] | None


@by_kind
class Labels(NamedTuple):
    rows: Names = None
    columns: Names = None


_NO_LABELS = Labels()
# Between these sizes, no part of a pair of doubles comes near underflow or overflow.
_LEAST_PAIR, _LARGEST_PAIR = 2.0**-800, 2.0**800


@dataclass(frozen=True, eq=False)
class Numbers(Frozen):
    """A private copy of a vector or matrix.

    `values` is float64 if doubles hold every entry exactly. Otherwise it holds `Fraction`s, and
    sympy numbers where `irrational` (the place of the first one) is set.
    """

    values: Array
    has_floats: bool = False
    labels: Labels = _NO_LABELS
    irrational: str | None = None
    squares: Any = field(default=None, metadata=CACHE)  # the columns' squared norms, if known

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def is_double(self) -> bool:
        return self.values.dtype.kind == "f"

    def require_rational(self, *, offer_arithmetic: bool = False) -> None:
        """Comes before every exact reading of the entries, which flushing would falsify.

        Only a function that takes `arithmetic=` may offer it as the way out.
        """
        require_standard_arithmetic()
        if self.irrational:
            other_way = 'use arithmetic="float" or "mp", or ' if offer_arithmetic else ""
            raise InputError(
                f"{self.irrational} is not a rational number, and a proof needs rational input; "
                f"{other_way}replace it by a fraction or a float"
            )

    def fractions(self) -> Array:
        """The entries as an object array of `Fraction`s."""
        self.require_rational()
        if not self.is_double:
            return self.values
        return object_array(map(Fraction, self.values.ravel().tolist())).reshape(self.shape)

    def floats(self) -> Array:
        """Each entry to within 2⁻⁵² of its size, or as nearest where it underflows or overflows.

        The bounds on inequalities and on weighted monotone fits rely on that.
        """
        if self.is_double:
            return self.values
        if (pairs := self.as_pairs()) is not None:
            return pairs.high
        entries = self.rationalized(20).values.flat
        return np.array([nearest(*v.as_integer_ratio()) for v in entries]).reshape(self.shape)

    def as_pairs(self) -> Pair | None:
        """Each entry as two doubles, in read-only arrays of the same shape.

        |low| ≤ 2⁻⁵³·|high| and |entry − high − low| ≤ 2⁻¹⁰²·|high|, so high is 0 only for a zero.
        None if an entry is irrational, or is nonzero with a size outside [2⁻⁸⁰⁰, 2⁸⁰⁰].
        """
        require_standard_arithmetic()
        return self._pairs

    @cached_property
    def _pairs(self) -> Pair | None:
        pairs = None if self.irrational else self._split_in_pairs()
        return None if pairs is None else Pair(read_only(pairs.high), read_only(pairs.low))

    def _split_in_pairs(self) -> Pair | None:
        return _pairs_of_doubles(self.values) if self.is_double else pairs_of_fractions(self.values)

    def rationalized(self, digits: int) -> Numbers:
        """The same numbers, with the irrational ones evaluated to `digits` digits."""
        if not self.irrational:
            return self
        entries = (v if type(v) is Fraction else _evaluate(v, digits) for v in self.values.flat)
        return Numbers(object_array(entries).reshape(self.shape), True, self.labels)

    @property
    def count(self) -> int | None:
        """The number of columns, or None for a vector."""
        return self.shape[1] if len(self.shape) == 2 else None

    def column(self, j: int) -> Numbers:
        """Column j, with its labels. A vector stands for each of its columns."""
        if self.count is None:
            return self
        rows, columns = self.labels
        labels = Labels(rows, columns and columns[j : j + 1])
        part = self.rearranged(lambda entries: entries[:, j].copy())
        return part if labels == _NO_LABELS else part.with_labels(labels)

    def of_columns(self, columns: Array) -> Numbers:
        """These columns of a matrix, without labels."""
        return self.rearranged(lambda entries: entries[:, columns])

    def reshaped(self, *shape: int) -> Numbers:
        """The same entries in another shape, without labels."""
        return self.rearranged(lambda entries: entries.reshape(shape))

    def rearranged(self, move: Callable[[Array], Array]) -> Numbers:
        """Without labels. `move` selects or reorders the entries of an array, whatever they are."""
        return self.with_values(read_only(move(self.values)))

    def without_rows(self, mask: Array) -> Numbers:
        """With zeros in these rows."""
        return self.rearranged(lambda entries: (entries.T * ~mask).T)

    def nonzero(self) -> Array:
        """A mask of the entries that are not 0."""
        mask: Array = self.values != 0
        return mask

    def rows_reached(self, columns: Array) -> Array:
        """A mask of the rows in which a column in the mask has an entry."""
        return np.asarray(self.of_columns(columns).nonzero().any(axis=1))

    def negated_transpose(self) -> Numbers:
        values, labels = read_only(0 - self.values.T), Labels(*self.labels[::-1])
        return Numbers(values, self.has_floats, labels, self.irrational)

    def dense(self) -> Numbers:
        """The same numbers, stored entry by entry."""
        if type(self) is Numbers:
            return self
        return Numbers(self.values, self.has_floats, self.labels)

    def with_labels(self, labels: Labels) -> Numbers:
        return replace(self, labels=labels)

    def with_values(self, values: Array) -> Numbers:
        """Entries taken from `values`, without labels."""
        return Numbers(values, self.has_floats, irrational=self.irrational)


def _pairs_of_doubles(values: Array) -> Pair | None:
    sizes = np.abs(values)
    in_range = (sizes == 0) | ((sizes >= _LEAST_PAIR) & (sizes <= _LARGEST_PAIR))
    return Pair(values.view(), np.zeros_like(values)) if in_range.all() else None


def pairs_of_fractions(entries: Array) -> Pair | None:
    """What `Numbers.as_pairs` promises, with high = fl(entry) and low = fl(entry − high).

    Python rounds a quotient of integers correctly. So |entry − high| ≤ 2⁻⁵³·|high|, which is a
    double and hence bounds low too. What is left is at most 2⁻⁵³·|low| + 2⁻¹⁰⁷⁵ < 2⁻¹⁰⁵·|high|.
    """
    highs, lows = [], []
    for entry in entries.flat:
        p, q = entry.as_integer_ratio()
        is_far_from_one = p and abs(p.bit_length() - q.bit_length()) >= 800
        if is_far_from_one and not _LEAST_PAIR <= abs(entry) <= _LARGEST_PAIR:
            return None
        highs.append(high := p / q)
        a, b = high.as_integer_ratio()
        lows.append((p * b - a * q) / (q * b))
    return Pair(np.array(highs).reshape(entries.shape), np.array(lows).reshape(entries.shape))


def narrowest(entries: Array) -> Array:
    """An array of `Fraction`s as float64 if that loses nothing, and otherwise as it is."""
    for entry in entries.flat:
        numerator, denominator = entry.as_integer_ratio()
        if denominator & (denominator - 1) or numerator.bit_length() > 1023:
            return entries
        if (numerator / denominator).as_integer_ratio() != (numerator, denominator):
            return entries
    return entries.astype(float)


def nearest(numerator: int, denominator: int) -> float:
    """The double nearest to the ratio (Python's integer division rounds correctly), or ±inf."""
    try:
        return numerator / denominator + 0.0
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def _evaluate(number: Any, digits: int) -> Fraction:
    value = number.evalf(digits, maxn=10 * digits + 1000)
    return from_mpf(value) if value.is_Float else Fraction(int(value))


def exported_values(numbers: Numbers) -> Array:
    """float64 for float input, and exact entries otherwise."""
    as_given = numbers.irrational or (numbers.has_floats and numbers.is_double)
    return numbers.values if as_given else read_only(numbers.fractions())
