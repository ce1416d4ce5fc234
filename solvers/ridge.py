"""The Newton step on B + λD, in each arithmetic. B = AᵀA, c = Aᵀz, and D is the diagonal of B.

From a pattern P it solves (B + λD)_PP v_P = c_P, with v = 0 off P, and takes the slack x = c − Bv.
That is the step on B + λI for generators of length 1, without the square roots. For λ = 0 and
dependent generators, v is the solution with the least vᵀDv, which is the limit as λ → 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy.linalg
from flint import fmpq
from scipy.linalg import blas, lapack

from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.solvers.arithmetic import Arithmetic
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.floating import orthogonalize
from simcone.solvers.systems.normal import SMALLEST_SINE, NormalSystem

_LENGTH_BITS = 24  # of an exact step length, so that the sizes of the numbers only add up


class Step(NamedTuple):
    """One solve. `wrong` counts the i with vᵢ < 0 on the pattern, or xᵢ > 0 off it."""

    pattern: Array
    ridge: Any  # λ
    v: Array
    x: Array
    wrong: int
    origin: Array | None = None  # the coefficients from which a damped step sets out towards v

    @property
    def is_projection(self) -> bool:
        """Moreau's conditions, as far as the arithmetic can tell."""
        return bool(self.ridge == 0 and self.wrong == 0)


class RidgeSystem(Protocol):
    c: Array
    D: Array  # with 1 for a generator that is 0
    one: Any
    least_ridge: Any  # below it, rounding hides λ

    def step(self, pattern: Array, ridge: Any) -> Step: ...

    def shortened(self, length: Any) -> Any:
        """A step length between `length`/2 and `length` that is cheap to compute with."""

    def coefficients(self, step: Step) -> Any:
        """v⁺, for the problem as given."""


def _judged(pattern: Array, ridge: Any, v: Array, x: Array, noise: tuple[Any, Any]) -> Step:
    """`noise` is what cannot be told from 0, in v and in x."""
    wrong = np.where(pattern, v < -noise[0], x > noise[1])
    return Step(pattern, ridge, v, x, int(np.count_nonzero(wrong)))


class ObjectRidgeSystem:
    """In rationals or mpmath numbers. `independent` masks a basis of a pattern's generators."""

    def __init__(
        self, A: Array, z: Array, arithmetic: Arithmetic, independent: Callable[[Array], Array]
    ) -> None:
        self._arithmetic, self._independent = arithmetic, independent
        self._B, self.c = A.T @ A, z @ A
        self._zero, self.one = arithmetic.constant(np.arange(2))
        self.D = np.where(self._B.diagonal() > 0, self._B.diagonal(), self.one)
        self._z_squared, self.least_ridge = z @ z, arithmetic.epsilon

    def step(self, pattern: Array, ridge: Any) -> Step:
        v = np.full(len(pattern), self._zero)
        if ridge:
            block = self._B[np.ix_(pattern, pattern)] + np.diag(ridge * self.D[pattern])
            v[pattern] = self._arithmetic.solve(block, self.c[pattern])
        else:
            v[pattern] = self._shortest_solution(pattern)
        x = np.where(pattern, ridge * self.D * v, self.c - self._B[:, pattern] @ v[pattern])
        return _judged(pattern, ridge, v, x, self._noise(v))

    def shortened(self, length: Any) -> Any:
        if self._arithmetic.epsilon:
            return length
        unit = 2 ** (_LENGTH_BITS + length.q.bit_length() - length.p.bit_length())
        return fmpq((length * unit).floor(), unit)

    def coefficients(self, step: Step) -> Any:
        return self._arithmetic.export(np.where(step.v > 0, step.v, self._zero))

    def _shortest_solution(self, pattern: Array) -> Array:
        solve, basis = self._arithmetic.solve, self._independent(pattern)
        if not basis.any():
            return np.full(np.count_nonzero(pattern), self._zero)
        block = self._B[np.ix_(basis, basis)]
        on_basis = solve(block, self.c[basis])
        if (basis == pattern).all():
            return on_basis
        # With A_P = A_basis·W, the solutions are those of Wv = on_basis.
        W = solve(block, self._B[np.ix_(basis, pattern)])
        weighted = W / self.D[pattern]
        shortest: Array = solve(weighted @ W.T, on_basis) @ weighted
        return shortest

    def _noise(self, v: Array) -> tuple[Any, Any]:
        if not (epsilon := self._arithmetic.epsilon):
            return 0, 0
        # A solve errs by more than ε, so a quarter of the bits are not trusted.
        norms = self.D**0.5
        level = epsilon**0.75 * (self._z_squared**0.5 + abs(v) @ norms)
        return level / norms, norms * level


class NormalRidgeSystem:
    """In floats, on the scaled problem. A step raises SingularFace where Cholesky breaks down."""

    one, least_ridge = 1.0, EPSILON**2
    _smallest_pivot = 4 * EPSILON  # squared; below it no digit is left

    def __init__(self, problem: ScaledProblem) -> None:
        self._problem, self._A, self._normal = problem, problem.A, NormalSystem(problem)
        self._norms = np.where(self._A.norms > 0, self._A.norms, 1.0)
        self.c, self.D = self._normal.c, self._norms**2
        n, m = self._A.shape
        self._on_gram = m <= 2 * n or self._A.has_gram  # else AᵀA is much larger than A

    def step(self, pattern: Array, ridge: float) -> Step:
        if not pattern.any():
            return self._step(pattern, ridge, np.zeros(len(pattern)), self.c.copy())
        return self._by_cholesky(pattern, ridge) if ridge else self._undamped(pattern)

    def shortened(self, length: float) -> float:
        return length

    def coefficients(self, step: Step) -> Array:
        return self._problem.as_given(np.maximum(step.v, 0), Unit.COEFFICIENT)

    def _undamped(self, pattern: Array) -> Step:
        iterate = self._normal.step(pattern)
        if iterate.violations == 0:
            iterate = self._normal.polished(iterate)
            if iterate.violations == 0 and iterate.doubtful():
                raise SingularFace  # QR tells smaller slacks from 0
        return self._step(pattern, 0.0, iterate.position(), iterate.values.copy())

    def _by_cholesky(self, pattern: Array, ridge: float) -> Step:
        A, columns, v = self._A, pattern.nonzero()[0], np.zeros(len(pattern))
        if len(columns) > 2 * A.shape[0] and ridge > SMALLEST_SINE:
            # With U = A_P·D^(−1/2), (UᵀU + λI)⁻¹Uᵀ = Uᵀ(UUᵀ + λI)⁻¹, which is the smaller system.
            U = A.columns(columns) / self._norms[columns]
            y = self._solve_shifted(gram(U.T), ridge, np.ones(len(U)), self._problem.z)
            v[columns] = product(U.T, y) / self._norms[columns]
        else:
            block = A.gram_block(columns) if self._on_gram else gram(A.columns(columns))
            v[columns] = self._solve_shifted(block, ridge, self.D[columns], self.c[columns])
        if self._on_gram:
            return self._step(pattern, ridge, v, blas.dsymv(-1.0, A.gram, v, 1.0, self.c))
        return self._step(pattern, ridge, v, A.transposed_times(self._problem.z - A.times(v)))

    def _solve_shifted(self, block: Array, ridge: float, diagonal: Array, right: Array) -> Array:
        """Solve (block + λ·diagonal)y = right, overwriting `block`. Raises SingularFace."""
        np.fill_diagonal(block, block.diagonal() + ridge * diagonal)
        factor, info = lapack.dpotrf(block, clean=0, overwrite_a=1)
        if info or (factor.diagonal() ** 2 < self._smallest_pivot * diagonal).any():
            raise SingularFace
        solution: Array = lapack.dpotrs(factor, right)[0]
        return solution

    def _step(
        self, pattern: Array, ridge: float, v: Array, x: Array, slack_terms: float | None = None
    ) -> Step:
        terms = self._problem.z_norm + abs(v).dot(self._norms)
        np.copyto(x, ridge * self.D * v, where=pattern)
        rounding = max(4, self._A.shape[0] ** 0.5 / 4) * EPSILON  # long sums err more
        noise = rounding * terms / self._norms, rounding * (slack_terms or terms) * self._norms
        return _judged(pattern, ridge, v, x, noise)


class FloatRidgeSystem(NormalRidgeSystem):
    """Cholesky where it is accurate, and QR elsewhere."""

    _smallest_pivot = 1e-11  # which leaves about five digits

    def step(self, pattern: Array, ridge: float) -> Step:
        try:
            return super().step(pattern, ridge)
        except SingularFace:
            return self._by_qr(pattern, ridge) if ridge else self._shortest(pattern)

    def _by_qr(self, pattern: Array, ridge: float) -> Step:
        """Least squares on A_P with the rows of √(λD) below it."""
        columns, z = pattern.nonzero()[0], self._problem.z
        below = np.diag(math.sqrt(ridge) * self._norms[columns])
        stacked = np.vstack([self._A.columns(columns), below])
        Q, R = scipy.linalg.qr(stacked, mode="economic", check_finite=False)
        inside, residual = orthogonalize(Q, np.append(z, np.zeros(len(columns))))
        v = np.zeros(len(pattern))
        v[columns] = blas.dtrsv(R, inside)
        return self._from_residual(pattern, ridge, v, residual[: len(z)])

    def _shortest(self, pattern: Array) -> Step:
        """λ = 0, where the normal equations fail or leave doubt."""
        columns, v = pattern.nonzero()[0], np.zeros(len(pattern))
        unit = self._A.columns(columns) / self._norms[columns]
        Q, R, order = scipy.linalg.qr(unit, mode="economic", pivoting=True, check_finite=False)
        rank = np.count_nonzero(abs(R.diagonal()) > 64 * EPSILON)
        inside, residual = orthogonalize(Q[:, :rank], self._problem.z)
        if rank == len(columns):
            v[columns[order]] = blas.dtrsv(R, inside)
        elif rank:
            Z, T = scipy.linalg.qr(R[:rank].T, mode="economic", check_finite=False)
            v[columns[order]] = product(Z, blas.dtrsv(T, inside, trans=1))
        return self._from_residual(pattern, 0.0, v / self._norms, residual)

    def _from_residual(self, pattern: Array, ridge: float, v: Array, residual: Array) -> Step:
        """The residual is orthogonal to the pattern to working precision, so slacks err less."""
        x = self._A.transposed_times(residual)
        return self._step(pattern, ridge, v, x, self._problem.z_norm)
