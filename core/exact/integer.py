"""A rational matrix as an integer one, for FLINT.

Scaling a generator by a positive number changes no sign pattern, so each is cleared of
denominators on its own. That keeps the integers short when columns differ in size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat, nmod_mat

from simcone.core.errors import LimitError
from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, dyadic_rows, lcm, to_integers
from simcone.core.floats.blas import gram
from simcone.core.floats.singular import factorize
from simcone.core.limits import MAX_ANSWER_BITS, MAX_EXACT_WORK, check_bits, warn_if_long
from simcone.core.ndarray import Array, object_array

_PRIME = 2**61 - 1


def flint_matrix(integers: Array) -> Any:
    """A FLINT copy of a matrix of integers; a vector becomes a column."""
    rows, columns = integers.shape if integers.ndim == 2 else (len(integers), 1)
    return fmpz_mat(rows, columns, integers.ravel().tolist())


def independent_rows(matrix: Any) -> list[int]:
    """The indices of a maximal independent set of rows of a FLINT matrix."""
    if has_full_row_rank(matrix):
        return list(range(matrix.nrows()))
    echelon, _, rank = matrix.transpose().rref()
    return [next(j for j in range(i, echelon.ncols()) if echelon[i, j]) for i in range(rank)]


def rank_modulo_prime(matrix: Any) -> int:
    """A quick lower bound on the rank, which is nearly always the rank itself."""
    return int(nmod_mat(matrix, _PRIME).rank())


def has_full_row_rank(matrix: Any) -> bool:
    rows = matrix.nrows()
    if rows == 0 or rows > matrix.ncols():
        return rows == 0
    return bool(rank_modulo_prime(matrix) == rows or matrix.rank() == rows)


class IntegerMatrix:
    """Column j of A is `generators[j]` times `scales[j]` > 0.

    Inner products of columns are in the `metric`. A must be 0 in the rows that it leaves out.
    """

    def __init__(self, A: Numbers, metric: Metric = EUCLIDEAN) -> None:
        A.require_rational()
        self.shape, self.metric = A.shape, metric
        self._latest: tuple[list[int] | None, Any] = None, None
        if A.is_double:
            self.generators, exponents = dyadic_rows(A.values.T)
            ones = RationalVector(object_array([1] * A.shape[1]))
            self.scales, self.inverse_scales = ones.shifted(exponents), ones.shifted(-exponents)
            return
        denominators, bits = [], 0
        for values in A.values.T:
            denominators.append(lcm((v.denominator for v in values), len(values)))
            check_bits(bits := bits + denominators[-1].bit_length() * len(values), "A")
        self.generators = np.empty(A.shape[::-1], dtype=object)
        for j, values in enumerate(A.values.T):
            self.generators[j] = RationalVector.of(values).numerators
        self.scales = RationalVector.of(object_array(Fraction(1, d) for d in denominators))
        self.inverse_scales = RationalVector(object_array(denominators))

    @cached_property
    def flint(self) -> Any:
        """The generators as the rows of a FLINT matrix."""
        return flint_matrix(self.generators)

    @cached_property
    def bits(self) -> Array:
        """The length of the longest entry of each generator."""
        return np.array([v.bit_length() for v in self.largest(self.shape[0])], dtype=np.int64)

    def largest(self, height: int) -> Array:
        """The size of the largest of the first `height` entries of each generator."""
        sizes: Array = np.abs(self.generators[:, :height]).max(axis=1, initial=0)
        return sizes

    def least_lengths(self, height: int) -> Array:
        """Integers that are at most the norms of the first `height` entries of each generator."""
        if self._weights is None:
            return self.largest(height)
        squares = self.squared_norms(height) * self.inverse_scales.fractions() ** 2
        return object_array(math.isqrt(int(square)) for square in squares)

    def squared_norms(self, height: int) -> Array:
        """Of the first `height` entries of each column of A, as fractions."""
        parts = (RationalVector(g[:height]) for g in self.generators)
        squares: Array = self.scales.fractions() ** 2 * object_array(
            self.metric.dot(v, v) for v in parts
        )
        return squares

    @cached_property
    def _weights(self) -> RationalVector | None:
        return self.metric.integers(self.shape[0])

    @property
    def weight_unit(self) -> int:
        """The factor that makes the weights integers. `weighted` and `gram` include it."""
        return 1 if self._weights is None else self._weights.denominator

    @cached_property
    def root_bits(self) -> int:
        """Those integers are at most 4**root_bits."""
        return 0 if self._weights is None else (max(self._weights.numerators).bit_length() + 1) // 2

    def weighted(self, column: Any) -> Any:
        """A FLINT column times the weights."""
        if self._weights is None:
            return column
        return flint_matrix(to_integers(column) * self._weights.numerators)

    def gram(self, columns: Array) -> Any:
        """The inner products of the chosen generators, as a FLINT matrix."""
        rows = self.rows(columns)
        if self._weights is None:
            return rows * rows.transpose()
        chosen = self._chosen(np.arange(self.shape[1])[columns])
        return flint_matrix(chosen * self._weights.numerators) * rows.transpose()

    def _float_roots(self) -> Array:
        """Of the integer weights, divided by 2**root_bits."""
        if self._weights is None:
            return np.ones(self.shape[0])
        return np.sqrt(RationalVector(self._weights.numerators, 4**self.root_bits).floats())

    def operator(self, face: Array | None = None) -> Any:
        """As `rows`, or `flint` without a face, but good only for products with one column."""
        return self.flint if face is None else self.rows(face)

    def check_dense(self, count: int) -> None:
        """Raises LimitError if `rows` would refuse that many generators."""

    def float_factor(self, face: Array) -> Any:
        """Of the Gram matrix of the face, with each generator divided by 2**(bits + root_bits)."""
        lengths = self.bits[face]
        drops = np.maximum(lengths - 62, 0)
        leading = (self.generators[face] >> drops.astype(object)[:, None]).astype(float)
        H = (np.ldexp(leading, (drops - lengths)[:, None]) * self._float_roots()).T
        return factorize(H, gram(H))

    def independent(self, columns: Array) -> Array:
        """A mask of the first of the generators with these indices that span them all."""
        mask, columns = np.zeros(self.shape[1], dtype=bool), columns[self.bits[columns] > 0]
        if columns.size:
            mask[columns[independent_rows(self.rows(columns))]] = True
        return mask

    def rows(self, columns: Array | Sequence[int]) -> Any:
        """The chosen generators as the rows of a FLINT matrix, which must not be changed."""
        wanted, (kept, rows) = np.arange(self.shape[1])[columns].tolist(), self._latest
        if wanted != kept:  # a solver and then its judge ask for the same face
            rows = flint_matrix(self._chosen(np.array(wanted, dtype=int)))
            self._latest = wanted, rows
        return rows

    def _chosen(self, columns: Array) -> Array:
        chosen: Array = self.generators[columns]
        return chosen

    def with_rows_shifted(self, bits: Array) -> IntegerMatrix:
        """Each row times 2**bits, for bits ≥ 0."""
        result = object.__new__(IntegerMatrix)
        result.shape, result.generators = self.shape, self.generators << bits.astype(object)
        result.scales, result.inverse_scales = self.scales, self.inverse_scales
        result.metric, result._latest = self.metric, (None, None)
        return result

    def ball(self, x: RationalVector) -> tuple[RationalVector, Fraction]:
        """A centre for Ax and its error in the metric, which is 0 unless Ax has long numbers."""
        return self.times(x), Fraction(0)

    def times(self, x: RationalVector) -> RationalVector:
        """Ax."""
        scaled = x.times(self.scales)
        used = scaled.numerators != 0
        row = flint_matrix(scaled.numerators[None, used])
        return RationalVector(to_integers(row * self.rows(used)), scaled.denominator)

    def transposed_times(self, y: RationalVector) -> RationalVector:
        """AᵀWy: the inner products of the columns with y."""
        y = self.metric.weighted(y)
        products = to_integers(self.flint * flint_matrix(y.numerators))
        return RationalVector(products, y.denominator).times(self.scales)


def solve_work(size: int, bits: int) -> float:
    """p-adic lifting makes a pass over the matrix for each word of the answer."""
    return float(size * max(size, bits / 150)) * bits


def check_exact_solve(size: int, bits: int, repeats: int = 1) -> None:
    """Refuse too large a system, or warn of a long one: `size` unknowns of `bits` bits each."""
    work = repeats * solve_work(size, bits)
    if bits > MAX_ANSWER_BITS or work > MAX_EXACT_WORK:
        raise LimitError(
            f"an exact solve for {size} unknowns needs numbers of about {bits:,} bits and "
            f"{work:.0e} bit operations; the limits are {MAX_ANSWER_BITS:,} and "
            f'{MAX_EXACT_WORK:.0e}. The arithmetics "verified" and "mp" need far less'
        )
    warn_if_long(work)
