"""The user's matrices and vectors, checked and held without rounding."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import require_standard_arithmetic
from simcone.core.frozen import CACHE, Array, Frozen, object_array, read_only
from simcone.core.input.containers import contents_of
from simcone.core.input.containers import place as place
from simcone.core.input.entries import convert_entry, from_mpf
from simcone.core.input.frames import Names as Names
from simcone.core.input.frames import fits_doubles
from simcone.core.limits import check_bits, check_shape


class Labels(NamedTuple):
    rows: Names = None
    columns: Names = None


_NO_LABELS = Labels()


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

    def rationalized(self, digits: int) -> Numbers:
        """The same numbers, with the irrational ones evaluated to `digits` digits."""
        if not self.irrational:
            return self
        entries = (v if type(v) is Fraction else _evaluate(v, digits) for v in self.values.flat)
        return Numbers(object_array(entries).reshape(self.shape), True, self.labels)

    def of_columns(self, columns: Array) -> Numbers:
        """These columns of a matrix, without labels."""
        return self.with_values(self.values[:, columns])

    def rows_reached(self, columns: Array) -> Array:
        """A mask of the rows in which a column in the mask has an entry."""
        reached: Array = (self.values[:, columns] != 0).any(axis=1)
        return reached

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
        """A part or rearrangement of these numbers, without labels."""
        return Numbers(values, self.has_floats, irrational=self.irrational)


def as_numbers(data: Any, name: str) -> Numbers:
    """Convert any supported container. Errors name the entry, as in `A[2, 0]`."""
    require_standard_arithmetic()
    if type(data) is np.ndarray:
        return _from_array(data, name)
    if isinstance(data, Numbers):
        return data
    if isinstance(numbers := getattr(data, "__dict__", {}).get("_numbers"), Numbers):
        return numbers
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        from simcone.core.input.implicit import from_sparse

        return from_sparse(data, name)
    if contents := contents_of(data, name):
        numbers = _from_array(contents.entries, name)
        labels = Labels(contents.rows, contents.columns)
        return numbers if labels == _NO_LABELS else numbers.with_labels(labels)
    if reason := getattr(type(data), "_not_an_array", None):
        raise InputError(f"{name} is {reason}")
    raise InputError(f"{name} must be an array or a list of numbers, not {excerpt(data)}")


def as_matrix(data: Any, name: str) -> Numbers:
    matrix = as_numbers(data, name)
    if len(matrix.shape) != 2:
        raise InputError(f"{name} must be a matrix, but its shape is {matrix.shape}")
    return matrix


def narrowest(entries: Array) -> Array:
    """An array of `Fraction`s as float64 if that loses nothing, and otherwise as it is."""
    for entry in entries.flat:
        numerator, denominator = entry.as_integer_ratio()
        if denominator & (denominator - 1) or numerator.bit_length() > 1023:
            return entries
        if (numerator / denominator).as_integer_ratio() != (numerator, denominator):
            return entries
    return entries.astype(float)


def _from_array(array: Array, name: str) -> Numbers:
    kind = array.dtype.kind
    if array.size > 2**20:
        check_shape(array.shape, name)
    if kind == "O" and set(map(type, array.flat)) == {float}:
        array, kind = array.astype(float), "f"
    if kind == "f" and array.itemsize <= 8:
        values = array.astype(float)
        squares = column_squares(values) if values.ndim in (1, 2) else None
        # One pass gives the norms, which solvers need, and clears nearly all input.
        if (
            squares is None
            or not (squares if values.ndim == 1 else squares.max(initial=0)) < math.inf
        ):
            for index in np.argwhere(~np.isfinite(values))[:1]:
                raise InputError(
                    f"{place(name, index)}: {values[tuple(index)]} is not a finite number"
                )
        return Numbers(read_only(values), values.size > 0, squares=squares)
    if fits_doubles(array):
        return Numbers(read_only(array.astype(float)))
    if kind == "c" and np.any(array.imag):
        index = tuple(np.argwhere(array.imag)[0])
        raise InputError(f"{place(name, index)}: {array[index]} is complex")
    return _entry_by_entry(array, name)


def _entry_by_entry(array: Array, name: str) -> Numbers:
    entries, has_floats, irrational, bits = [], False, None, 0
    for position, value in enumerate(array.flat):
        try:
            entry, is_float = convert_entry(value)
        except InputError as error:
            where = place(name, np.unravel_index(position, array.shape))
            raise type(error)(f"{where}: {error}") from None
        if type(entry) is Fraction:
            bits += entry.numerator.bit_length() + entry.denominator.bit_length()
            check_bits(bits, name)
        elif irrational is None:
            irrational = f"{place(name, np.unravel_index(position, array.shape))} = {entry}"
        entries.append(entry)
        has_floats |= is_float
    values = object_array(entries).reshape(array.shape)
    values = values if irrational else narrowest(values)
    return Numbers(read_only(values), has_floats, irrational=irrational)


def _evaluate(number: Any, digits: int) -> Fraction:
    value = number.evalf(digits, maxn=10 * digits + 1000)
    return from_mpf(value) if value.is_Float else Fraction(int(value))


def exported_values(numbers: Numbers) -> Array:
    """float64 for float input, and exact entries otherwise."""
    as_given = numbers.irrational or (numbers.has_floats and numbers.is_double)
    return numbers.values if as_given else read_only(numbers.fractions())
