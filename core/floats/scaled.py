"""A matrix or vector as doubles, with each column scaled into range by a power of two."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.errors import LimitError
from simcone.core.floats.blas import column_squares, gram
from simcone.core.frozen import Array, read_only
from simcone.core.input.arrays import Numbers

# Columns with squared norms in this range need no scaling: no product that a float solver forms
# from them comes near overflow or underflow.
_SAFE_SQUARES = (2.0**-120, 2.0**120)


class Scaled:
    """Column j of the input is (high + low + δ)[:, j] · 2**exponents[j].

    Every entry has |high| ≤ 1, |low| ≤ 2⁻⁵³·|high| + 2⁻¹⁰⁷⁴ and |δ| ≤ 2⁻⁵³·|low| + 2⁻¹⁰⁷⁴, and a
    nonzero column has an entry with |high| ≥ 1/4. `low` is None for doubles.
    A vector counts as one column.
    """

    def __init__(self, numbers: Numbers) -> None:
        numbers.require_rational()
        values = numbers.values
        self.low: Array | None = None
        if numbers.is_double:
            largest = np.maximum(values.max(axis=0, initial=0), -values.min(axis=0, initial=0))
            self.exponents: Array = np.frexp(largest)[1]
            with np.errstate(under="ignore"):
                self.high: Array = np.ldexp(values, -self.exponents)
            return
        columns = values if values.ndim == 2 else values[:, None]
        high, low = np.zeros(columns.shape), np.zeros(columns.shape)
        exponents = [_split(columns[:, j], high[:, j], low[:, j]) for j in range(columns.shape[1])]
        self.exponents = np.array(exponents, dtype=np.int32).reshape(values.shape[1:])
        self.high, self.low = high.reshape(values.shape), low.reshape(values.shape)

    @cached_property
    def norms(self) -> Array:
        """The norms of the columns of `high`, as computed in floating point."""
        return np.sqrt(column_squares(self.high))


def _split(column: Array, high: Array, low: Array) -> int:
    entries: list[tuple[int, Fraction]] = [(i, v) for i, v in enumerate(column) if v]
    # 2**(e - 2) < |p/q| < 2**e, where e = len(p) - len(q) + 1 in bits.
    exponent = max(
        (v.numerator.bit_length() - v.denominator.bit_length() + 1 for _, v in entries), default=0
    )
    if abs(exponent) > 2**28:  # sums of a few exponents must fit in 32 bits
        raise LimitError("an entry is past the limit of 2**(2**28) in size, or of its inverse")
    for i, value in entries:
        p, q = value.as_integer_ratio()
        p, q = (p, q << exponent) if exponent >= 0 else (p << -exponent, q)
        high[i] = rounded = p / q
        a, b = rounded.as_integer_ratio()
        low[i] = (p * b - a * q) / (q * b)
    return exponent


class Doubles:
    """What a float solver works on: column j of the input is near values[:, j] · 2**exponents[j].

    Input that is in a safe range already is not copied, and its `exponents` are None.
    """

    def __init__(
        self, values: Array, norms: Array, exponents: Array | None = None, low: Array | None = None
    ) -> None:
        self.values, self.norms, self.exponents, self.low = values, norms, exponents, low

    @classmethod
    def of(cls, numbers: Numbers) -> Doubles:
        if numbers.is_double:
            values, squares = numbers.values, numbers.squares
            squares = column_squares(values) if squares is None else squares
            least = most = squares
            if values.ndim == 2:
                least, most = squares.min(initial=1), squares.max(initial=1)
            if least > _SAFE_SQUARES[0] and most < _SAFE_SQUARES[1]:
                return cls(values, np.sqrt(squares))
        return cls.from_scaled(Scaled(numbers.rationalized(20)))

    @classmethod
    def from_scaled(cls, scaled: Scaled) -> Doubles:
        return cls(scaled.high, scaled.norms, scaled.exponents, scaled.low)

    @cached_property
    def gram(self) -> Array:
        """The upper triangle of valuesᵀ·values."""
        return gram(self.values)

    @property
    def has_gram(self) -> bool:
        return "gram" in self.__dict__

    def gram_block(self, columns: Array) -> Array:
        """A copy of the part of `gram` for these increasing columns, in Fortran order."""
        if self.gram.size < 100_000:
            return self.gram.T.take(columns, axis=0).take(columns, axis=1).T
        rows, block = self.gram.T, np.empty((len(columns), len(columns)))
        for start in range(0, len(columns), 64):  # in strips that stay in the cache
            strip = rows.take(columns[start : start + 64], axis=0)
            strip.take(columns, axis=1, out=block[start : start + 64], mode="clip")
        return block.T

    @property
    def shifts(self) -> Array:
        """`exponents`, with zeros in place of None."""
        zeros = np.zeros(self.values.shape[1:], dtype=np.int32)
        return zeros if self.exponents is None else self.exponents


def unscale(values: Array | float, exponents: Array | int) -> Array:
    """values · 2**exponents, rounded; past the range of doubles that is 0 or infinite."""
    with np.errstate(over="ignore", under="ignore"):
        result: Array = np.ldexp(values, exponents)
    return result


def column_norms(values: Array) -> Any:
    """The norm of a vector, or of each column, without overflow or underflow on the way."""
    if values.ndim == 1:
        return math.hypot(*values.tolist())
    scaled = Scaled(Numbers(values))
    return read_only(unscale(scaled.norms, scaled.exponents))
