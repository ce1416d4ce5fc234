"""A symmetric matrix, and what can be proved about its definiteness."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

import numpy as np
import scipy.linalg
from flint import fmpz
from scipy.linalg import lapack

from simcone.core.errors import InputError
from simcone.core.exact.integer import IntegerMatrix, check_exact_solve, rank_modulo_prime
from simcone.core.exact.numbers import Numbers, nearest
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import EPSILON, FLOOR, HUGE, Pair, frobenius_up, gamma, up
from simcone.core.floats.singular import exceeds_half, with_estimate
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.forms.scaling import shifted
from simcone.core.ndarray import Array, object_array

# Of exact elimination, in rows³ × the bits of a determinant: a fraction of a second, and seconds.
QUICK_TEST, PATIENT_TEST = 2e9, 1e11


class Symmetric:
    """M[i, j] = S[i, j] · 2**(exponents[i] + exponents[j]), where |S| ≤ 1 and `scaled` rounds S.

    Raises InputError if M is not symmetric, or if a single entry shows that it is indefinite.
    """

    _kind = "semidefinite"

    def __init__(self, M: Numbers, name: str = "M") -> None:
        M.require_rational()
        self.numbers, self._name, values = M, name, M.values
        if M.shape[0] != M.shape[1]:
            raise InputError(f"{name} must be square, but its shape is {M.shape}")
        for i, j in _first(values != values.T):
            raise InputError(
                f"{name} is not symmetric: {name}[{i}, {j}] differs from {name}[{j}, {i}]; "
                f"if that is rounding, use ({name} + {name}.T) / 2"
            )
        for i in np.flatnonzero(values.diagonal() < 0)[:1]:
            raise self.refusal(f"{name}[{i}, {i}] is not positive")
        ratios = [v.as_integer_ratio() for v in values.diagonal().tolist()]
        lengths = [p.bit_length() - q.bit_length() + 2 for p, q in ratios]
        self.exponents: Array = np.array(lengths, dtype=np.int64) // 2
        self.scaled = _scaled(M, -np.add.outer(self.exponents, self.exponents))
        too_large, empty = np.abs(self.scaled) > 1, values.diagonal() == 0
        too_large[empty] = values[empty] != 0
        for i, j in _first(too_large):
            raise self.refusal(f"{name}[{i}, {j}] is too large for the diagonal")

    def refusal(self, cause: str) -> InputError:
        nor = "" if self._kind == "definite" else " or semidefinite"
        return InputError(f"{self._name} is not positive definite{nor}: {cause}")

    @cached_property
    def integers(self) -> IntegerMatrix:
        return IntegerMatrix(self.numbers)

    def times(self, x: RationalVector) -> RationalVector:
        return self.integers.transposed_times(x)

    def check_size(self, face: Array, right: RationalVector) -> None:
        longest = max((v.bit_length() for v in right.numerators), default=0)
        check_exact_solve(int(face.sum()), int(np.sum(self.integers.bits[face] + 8)) + longest)

    @cached_property
    def least(self) -> Fraction:
        """A lower bound on λ_min(S) if floats prove that it is positive, and otherwise 0."""
        if not (m := len(self.scaled)):
            return Fraction(1)
        R, info = lapack.dpotrf(self.scaled)
        guess = 0 if info else with_estimate(R).estimate ** 2
        for shift in (guess / 3, guess / 100):
            # Rounding S moved each entry by less than EPSILON.
            if shift and exceeds_half(np.triu(self.scaled), up(m * EPSILON), shift):
                return Fraction(shift) / 2
        if not guess > m * EPSILON:
            return Fraction(0)
        rounding = FLOOR if self.numbers.is_double else up(m * EPSILON)
        return max(_by_congruence(self.scaled, R) - Fraction(rounding), Fraction(0))

    def _refuse_below(self, tolerance: float) -> None:
        """Raise if the lowest eigenvector in floats proves λ_min(S) < −tolerance."""
        lowest = scipy.linalg.eigh(self.scaled, subset_by_index=(0, 0))[1][:, 0]
        v = RationalVector.of(lowest).shifted(-self.exponents)
        if v.dot(self.times(v)) < -tolerance:
            i = np.argmax(np.abs(lowest))
            raise self.refusal(f"v'{self._name}v < 0 for a v that is largest at {i}")

    def _eliminate(self) -> tuple[int | None, int | None]:
        """The sizes of the first leading block that is singular, and of the first indefinite one.

        Bareiss's pivots are principal minors. In a semidefinite matrix a pivot of 0 has a row of 0.
        """
        rows, divisor, singular = self.integers.generators, fmpz(1), None
        rest = object_array(map(fmpz, rows.flat)).reshape(rows.shape)
        for size in range(1, len(rows) + 1):
            if (pivot := rest[0, 0]) < 0:
                return singular, size
            if pivot:
                rest = (rest[1:, 1:] * pivot - np.outer(rest[1:, 0], rest[0, 1:])) // divisor
                divisor = pivot
                continue
            singular = singular or size
            for j in np.flatnonzero(rest[0] != 0)[:1]:
                return singular, size + int(j)
            rest = rest[1:, 1:]
        return singular, None


class PositiveDefinite(Symmetric):
    """Raises InputError unless M is symmetric positive definite, which is decided exactly."""

    _kind = "definite"

    def __init__(self, M: Numbers, name: str = "M") -> None:
        super().__init__(M, name)
        if self.least:
            return
        self._refuse_below(0.0)
        # Elimination costs about as much as one solve for each row.
        check_exact_solve(len(self.scaled), int(np.sum(self.integers.bits + 8)), len(self.scaled))
        singular, indefinite = self._eliminate()
        if size := singular or indefinite:
            raise self.refusal(f"its leading minor of size {size} is not positive")


class Semidefinite(Symmetric):
    """A matrix that is not shown to be indefinite; with floats in it, by more than `tolerance`.

    Only `definite` is a proof. The exact test is left out where it would take over `patience`.
    """

    def __init__(self, M: Numbers, patience: float) -> None:
        super().__init__(M)
        self.tolerance = 100 * len(self.scaled) * EPSILON
        self.definite = bool(self.least)
        if self.definite:
            return
        self.root, remainder = _pivoted_cholesky(self.scaled)
        if not remainder <= self.tolerance:
            self._refuse_below(self.tolerance)
        if not self._is_worth_eliminating(patience):
            return
        singular, indefinite = self._eliminate()
        if indefinite and not M.has_floats:
            raise self.refusal(f"its leading block of size {indefinite} has a negative eigenvalue")
        self.definite = not singular and not indefinite

    def _is_worth_eliminating(self, patience: float) -> bool:
        m = len(self.scaled)
        if 30 * m**4 > patience or m**3 * int(np.sum(self.integers.bits + 8)) > patience:
            return False
        return not self.numbers.has_floats or rank_modulo_prime(self.integers.flint) == m


def _by_congruence(S: Array, R: Array) -> Fraction:
    """λ_min(S) ≥ λ_min(XᵀSX)/‖X‖² if that is positive. With X ≈ R⁻¹, XᵀSX is nearly I."""
    X, info = lapack.dtrtri(R)
    if info or not (norm := frobenius_up(X)) < HUGE:
        return Fraction(0)
    T, errors = SplitMatrix(S, None, 2).times(Pair(X, 0 * X))
    error = up(len(S) * errors.max() + frobenius_up(T.low) + gamma(len(S)) * frobenius_up(T.high))
    # Mirroring a triangle at most doubles the Frobenius norm of its error.
    if not exceeds_half(np.triu(product(X.T, T.high)), up(2 * norm * error), 0.5):
        return Fraction(0)
    return 1 / (4 * Fraction(norm) ** 2)


def _first(mask: Array) -> Array:
    """The place of the first entry that is set, in a list; it is empty if there is none."""
    return np.argwhere(mask)[:1] if mask.any() else np.zeros((0, 2), dtype=int)


def _pivoted_cholesky(S: Array) -> tuple[Array, float]:
    """R with RᵀR ≈ S and as many rows as S has rank in floats, and about ‖S − RᵀR‖."""
    packed, pivots, rank, _ = lapack.dpstrf(S)
    R, rest = np.empty((rank, len(S))), pivots[rank:] - 1
    R[:, pivots - 1] = np.triu(packed[:rank])
    return R, frobenius_up(np.triu(S[np.ix_(rest, rest)]) - gram(R[:, rest]))


def _scaled(M: Numbers, shifts: Array) -> Array:
    if M.is_double:
        return shifted(M.values, shifts)
    entries = (v * Fraction(2) ** s for v, s in zip(M.values.flat, shifts.ravel().tolist()))
    return np.array([nearest(*v.as_integer_ratio()) for v in entries]).reshape(M.shape)
