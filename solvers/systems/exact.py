"""Face systems over the integers: solved exactly, or to a chosen number of bits."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from simcone.core.exact.dyadic import solve_normal
from simcone.core.exact.integer import check_exact_solve, flint_matrix, independent_rows
from simcone.core.exact.normal import NormalEquations
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.box import free_in
from simcone.solvers.systems.base import Iterate, SingularFace, iterate_of, solve_in_flint


class ExactSystem:
    """Every step is exact. Values are FLINT integers over one denominator."""

    def __init__(self, problem: IntegerProblem) -> None:
        self.problem = problem
        self.size = problem.A.shape[1]
        self._z = flint_matrix(problem.z.numerators)

    @cached_property
    def weights(self) -> Array:
        bits = self.problem.A.bits
        return object_array(1 << int(b) for b in bits.max(initial=0) - bits)

    def step(self, pattern: Array) -> Iterate:
        """Equalities count as plain rows here."""
        face, z, box = free_in(pattern), self._rest(pattern), self.problem.box
        x, denominator, columns = self._on_face(face, z)
        A, r = self.problem.A, z * denominator - columns * x
        slack = object_array((A.operator() * A.weighted(r)).entries())
        slack[face] = x.entries()
        box = box and box.times(denominator)
        return iterate_of(pattern, slack, box, fmpq(1, denominator), self._noise(denominator))

    def least_squares(self, face: Array) -> RationalVector:
        """The coefficients of a step, of either sign, without the cost of its slacks."""
        x, denominator, _ = self._on_face(face, self._z)
        return self.problem.unscale(RationalVector(to_integers(x), int(denominator)).spread(face))

    def solution_on(self, pattern: Array) -> Solution:
        """`least_squares` on a pattern, under the equalities if the face can meet them.

        The multipliers are the shortest, which is the limit of those of ever heavier rows.
        """
        problem, face, z = self.problem, free_in(pattern), self._rest(pattern)
        multipliers = np.zeros(problem.equalities, dtype=object)
        if problem.equalities and face.any():
            x, multipliers, denominator = self._under_equalities(face, z)
        else:
            found, denominator, _ = self._on_face(face, z)
            x = to_integers(found)
        whole = RationalVector(x, int(denominator)).spread(face)
        if problem.box:
            whole += RationalVector(problem.box.pinned(pattern))
        scale = int(denominator) * problem.z.denominator
        return Solution(problem.unscale(whole), pattern, RationalVector(multipliers, scale))

    def _under_equalities(self, face: Array, z: Any) -> tuple[Array, Array, Any]:
        """x and λ = Nμ over one denominator, where N spans the face's last rows."""
        self.problem.check_size(face)
        A, count = self.problem.A, self.problem.equalities
        rows, last, z = A.rows(face), A.generators[face, -count:], A.weighted(z)
        N = last[independent_rows(flint_matrix(last))].T
        k, T = len(last), last @ N * A.weight_unit
        G = to_integers(A.gram(face)).reshape(k, k)
        system = np.block([[G, -T], [T.T, np.zeros((N.shape[1],) * 2, dtype=object)]])
        right = np.append(to_integers(rows * z), to_integers(z)[-count:] @ N)
        found, denominator = solve_in_flint(flint_matrix(system), flint_matrix(right)).numer_denom()
        values = to_integers(found)
        return values[:k], N @ values[k:] + np.zeros(count, dtype=object), denominator

    def _rest(self, pattern: Array) -> Any:
        """z less the part of the pinned variables."""
        if self.problem.box is None or not (pinned := self.problem.box.pinned(pattern)).any():
            return self._z
        return self._z - self.problem.A.operator(pinned != 0).transpose() * flint_matrix(
            pinned[pinned != 0]
        )

    def independent(self, face: Array) -> Array:
        return self.problem.A.independent(np.flatnonzero(face))

    def coefficients(self, iterate: Iterate) -> RationalVector:
        numerators = object_array(map(int, iterate.clipped()))
        return self.problem.unscale(RationalVector(numerators, int(iterate.scale.q)))

    def vector(self, iterate: Iterate) -> RationalVector:
        """The whole iterate, for the problem as given. Slacks scale inversely to coefficients."""
        values, denominator = object_array(map(int, iterate.values)), int(iterate.scale.q)
        x = RationalVector(np.where(iterate.face, values, 0), denominator)
        w = RationalVector(
            np.where(iterate.face, 0, values), denominator * self.problem.z.denominator
        )
        return self.problem.unscale(x) + w.times(self.problem.A.scales)

    def _on_face(self, face: Array, z: Any) -> tuple[Any, Any, Any]:
        """The numerators of x_P, their denominator, and the generators of P as columns."""
        if np.count_nonzero(face) > self._z.nrows():
            raise SingularFace
        rows = self.problem.A.operator(face)
        columns = rows.transpose()
        x, denominator = fmpz_mat(0, 1), fmpz(1)
        if rows.nrows():
            x, denominator = self._solve(rows, face, z)
        return x, denominator, columns

    def _solve(self, rows: Any, face: Array, z: Any) -> tuple[Any, Any]:
        self.problem.check_size(face)
        A = self.problem.A
        x, denominator = solve_in_flint(A.gram(face), rows * A.weighted(z)).numer_denom()
        return x, denominator

    def _noise(self, denominator: Any) -> Any:
        return 0


class DyadicSystem(ExactSystem):
    """Products are exact, and each solve is good to `bits` bits however ill-conditioned.

    The cost of a solve then does not grow with the length of the exact answer.
    """

    def __init__(self, problem: IntegerProblem, bits: int) -> None:
        super().__init__(problem)
        self._bits = bits
        self._z_bits = max((v.bit_length() for v in problem.z.numerators), default=0)

    def _solve(self, rows: Any, face: Array, z: Any) -> tuple[Any, Any]:
        A, unit = self.problem.A, self._z_bits - self._bits
        x = solve_normal(A, face, rows, rows * A.weighted(z), unit, self._bits)
        if x is None:
            raise SingularFace
        return flint_matrix(x.numerators), fmpz(x.denominator)

    def _noise(self, denominator: Any) -> Any:
        # Each of at most n coefficients moves each of n products by 2⁻ᵇⁱᵗˢ‖aⱼ‖‖z‖ or so.
        shift = self._z_bits + 2 * (self._z.nrows().bit_length() + self.problem.A.root_bits) + 2
        return object_array(
            (denominator << (shift + int(b))) >> self._bits for b in self.problem.A.bits
        )


class NormalEquationsSystem:
    """Exact steps on the normal equations alone, whose cost does not grow with the height of A."""

    def __init__(self, equations: NormalEquations) -> None:
        self._equations, self.size = equations, len(equations.c)
        self._bits = np.array([v.bit_length() for v in equations.B.diagonal()], dtype=np.int64)
        self._c_bits = max((v.bit_length() for v in equations.c), default=0)
        self.weights = object_array(
            1 << int(b) // 2 for b in self._bits.max(initial=0) - self._bits
        )

    def step(self, face: Array) -> Iterate:
        x = self._on_face(face)
        values = np.where(face, x.numerators, self._equations.slack(x).numerators)
        return Iterate(face, values, fmpq(1, x.denominator))

    def independent(self, face: Array) -> Array:
        """Rows of AᵀA have the same dependences as the generators."""
        columns, result = np.flatnonzero(face), np.zeros_like(face)
        result[columns[independent_rows(flint_matrix(self._equations.B[face]))]] = True
        return result

    def coefficients(self, iterate: Iterate) -> RationalVector:
        """x⁺."""
        return RationalVector(object_array(map(int, iterate.clipped())), int(iterate.scale.q))

    def _on_face(self, face: Array) -> RationalVector:
        if not face.any():
            return RationalVector(np.zeros(self.size, dtype=object))
        check_exact_solve(int(np.count_nonzero(face)), int(self._bits[face].sum()) + self._c_bits)
        B, c = self._equations
        solution = solve_in_flint(flint_matrix(B[np.ix_(face, face)]), flint_matrix(c[face]))
        x, denominator = solution.numer_denom()
        return RationalVector(to_integers(x), int(denominator)).spread(face)
