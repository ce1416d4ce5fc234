"""The face system in mpmath numbers. Arb does the matrix work, at the same precision."""

from __future__ import annotations

from typing import Any

import mpmath
import numpy as np
from flint import arb, arb_mat

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import mantissa_and_exponent, to_mpf, working_precision
from simcone.core.ndarray import Array, object_array
from simcone.solvers.systems.base import Iterate, solve_in_flint


def rounded(numbers: Numbers, bits: int) -> Array:
    """The entries as mpmath numbers of `bits` bits."""
    entries = numbers.rationalized(bits // 3 + 10).values.ravel().tolist()
    ratios = (v.as_integer_ratio() for v in entries)
    return object_array(to_mpf(p, q, bits) for p, q in ratios).reshape(numbers.shape)


def to_arb(array: Array) -> Any:
    rows, columns = array.shape if array.ndim == 2 else (len(array), 1)
    return arb_mat(rows, columns, [arb(mantissa_and_exponent(v)) for v in array.flat])


def from_arb(matrix: Any) -> Array:
    """The midpoints as a flat array, rounded to the working precision."""
    pairs = (v.mid().man_exp() for v in matrix.entries())
    return object_array(mpmath.mpf((int(mantissa), int(exponent))) for mantissa, exponent in pairs)


class MultiprecisionSystem:
    """Input and operations are rounded to `bits` bits, so low precision shows its effects."""

    def __init__(self, A: Numbers, z: Numbers, bits: int) -> None:
        self.size, self._bits = A.shape[1], bits
        with working_precision(bits):
            self._generators = object_array(to_arb(rounded(A, bits).T).entries())
            self._generators = self._generators.reshape(A.shape[::-1])
            self._all = self._rows(np.ones(self.size, dtype=bool))
            self._z = to_arb(rounded(z, bits))

    def step(self, face: Array) -> Iterate:
        with working_precision(self._bits):
            rows = self._rows(face)
            columns, x = rows.transpose(), arb_mat(0, 1)
            if rows.nrows():
                x = solve_in_flint(rows * columns, rows * self._z, algorithm="approx")
            values = from_arb(self._all * (self._z - columns * x).mid())
            values[face] = from_arb(x)
        return Iterate(face, values)

    def vector(self, iterate: Iterate) -> Array:
        return iterate.values

    def _rows(self, face: Array) -> Any:
        chosen = self._generators[face]
        return arb_mat(*chosen.shape, chosen.ravel().tolist())


class MultiprecisionGramSystem:
    """The same, given B = AᵀA and c = Aᵀz."""

    def __init__(self, B: Numbers, c: Numbers, bits: int) -> None:
        self._B, self._c, self._bits = rounded(B, bits), rounded(c, bits), bits

    def step(self, face: Array) -> Iterate:
        if not face.any():
            return Iterate(face, self._c)
        with working_precision(self._bits):
            block = to_arb(self._B[np.ix_(face, face)])
            x = solve_in_flint(block, to_arb(self._c[face]), algorithm="approx")
            values = from_arb(to_arb(self._c) - to_arb(self._B[:, face]) * x)
            values[face] = from_arb(x)
        return Iterate(face, values)

    def vector(self, iterate: Iterate) -> Array:
        return iterate.values
