"""Exact projections of many points, by the optimality conditions in FLINT's integers.

A face is solved once, for all z. It shares no code with simcone.
"""

import math
from collections import deque
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

LOWER, FREE, UPPER = -1, 0, 1
ZERO = 2  # a variable without bounds, held at 0 because the others span its column


def rational(value):
    return fmpq(*(value if isinstance(value, Fraction) else float(value)).as_integer_ratio())


def rationals(array):
    return fmpq_mat(*array.shape, [rational(v) for v in array.flat])


def as_float(value):
    return int(value.p) / int(value.q)


def integer_columns(array):
    """Each column as a list of integers, after scaling by a positive factor of its own."""
    if array.dtype == object:
        return [rationals(column[:, None]).numer_denom()[0].entries() for column in array.T]
    fractions, exponents = np.frexp(array)
    least = np.where(array == 0, 2000, exponents).min(axis=0)
    shifts = np.maximum(exponents - least, 0).astype(object)
    return ((fractions * 2.0**53).astype(np.int64).astype(object) << shifts).T.tolist()


class ExactFaces:
    """{Ax : lower ≤ x ≤ upper}, with Ex = f for independent rows. Bounds may be infinite."""

    def __init__(self, A, lower, upper, E=(), f=(), weights=None):
        self.n, self.m = A.shape
        self.lower, self.upper = lower, upper
        self.A = rationals(A)
        # The slacks, and the gaps in the equalities, are right·(z, 1) − system·(x, ν).
        self.extra = list(range(self.m, self.m + len(f)))
        border = [[rational(v) for v in row] for row in E]
        self.W = rationals(np.eye(self.n) if weights is None else np.diag(weights)).numer_denom()
        dual = self.A.transpose() * self.W[0] / self.W[1]
        gram = (dual * self.A).tolist()
        self.system = [gram[j] + [row[j] for row in border] for j in range(self.m)]
        self.right = [[*column, 0] for column in dual.tolist()]
        for row, level in zip(border, f):
            self.system.append(row + [0] * len(f))
            self.right.append([0] * self.n + [rational(level)])
        self.whole = fmpq_mat(self.system), fmpq_mat(self.right)
        self.face = cache(self._face)

    def _face(self, states):
        """Maps of (z, 1) to margins, to the point and to x; None if the face is singular.

        The face is optimal if no margin is negative. Each margin comes with the move that mends it.
        """
        n, m, (system, right) = self.n, self.m, self.whole
        free = [j for j in range(m) if states[j] == FREE] + self.extra
        x = [[0] * (n + 1) for _ in self.system]
        for j, state in enumerate(states):
            if state in (LOWER, UPPER):
                x[j][n] = rational(self.bound(j, state))
        if free:
            rest = (right - system * fmpq_mat(x)).tolist()
            block = fmpq_mat([[self.system[i][j] for j in free] for i in free])
            try:
                solved = block.solve(fmpq_mat([rest[j] for j in free]))
            except ZeroDivisionError:
                return None
            for j, entries in zip(free, solved.tolist()):
                x[j] = entries
        slacks = (right - system * fmpq_mat(x)).tolist()
        margins, moves = [], []
        for j, state in enumerate(states):
            if state == FREE:
                for side in self.sides(j):
                    beyond = [*x[j][:n], x[j][n] - rational(self.bound(j, side))]
                    margins += [-side * v for v in beyond]
                    moves.append((j, side))
            elif self.lower[j] < self.upper[j]:
                for side in (LOWER, UPPER) if state == ZERO else (state,):
                    margins += [side * v for v in slacks[j]]
                    moves.append((j, FREE))
        point = (self.A * fmpq_mat(x[:m])).numer_denom()
        return fmpq_mat(len(moves), n + 1, margins).numer_denom()[0], moves, point, x[:m]

    def bound(self, j, side):
        return self.lower[j] if side == LOWER else self.upper[j]

    def sides(self, j):
        return [side for side in (LOWER, UPPER) if math.isfinite(self.bound(j, side))]

    def states_of(self, X):
        states = np.where(self.lower >= X.T, LOWER, np.where(self.upper <= X.T, UPPER, FREE))
        return [tuple(column) for column in states.tolist()]

    def optimal_face(self, z, guess):
        """For a column that is a positive multiple of (z, 1). The guess only saves time."""
        queue, seen = deque([guess]), {guess}
        while queue:
            states = queue.popleft()
            if face := self.face(states):
                margins, moves, *_ = face
                moves = [move for move, v in zip(moves, (margins * z).entries()) if v < 0]
                if not moves:
                    return face
            else:
                free = [j for j in range(self.m) if states[j] == FREE]
                moves = [(j, side) for j in free for side in self.sides(j) or [ZERO]]
                if self.extra:
                    moves += [(j, FREE) for j in range(self.m)]
            for j, state in moves:
                if (neighbour := (*states[:j], state, *states[j + 1 :])) not in seen:
                    seen.add(neighbour)
                    queue.append(neighbour)
        raise AssertionError("no face is optimal")

    def solution(self, z, near):
        """The coefficients of one solution."""
        column = rationals(np.append(z, 1)[:, None])
        face = self.optimal_face(column, self.states_of(near[:, None])[0])
        return fmpq_mat(face[3]) * column

    def shares_of_bounds(self, Z, X, points, bounds, polar=False):
        """Each point's error over its bound. Whether that is above 1 is decided exactly."""
        n, shares = self.n, []
        columns = integer_columns(np.vstack([Z, np.ones(len(bounds)), points, bounds]))
        for column, guess in zip(columns, self.states_of(X)):
            z = fmpz_mat(n + 1, 1, column[: n + 1])
            numerator, denominator = self.optimal_face(z, guess)[2]
            truth, point = numerator * z, fmpz_mat(n, 1, column[n + 1 : -1])
            error = (fmpz_mat(n, 1, column[:n]) - point if polar else point) * denominator - truth
            square = (error.transpose() * self.W[0] * error)[0, 0]
            allowed = (column[-1] * denominator) ** 2 * self.W[1]
            if square > allowed:
                shares.append(math.inf)
            else:
                shares.append(math.sqrt(int(square) / int(allowed)) if square else 0.0)
        return np.array(shares)

    def backward_error(self, z, x, stretches):
        """On a cone: the least that the witnesses in docs/proofs.md show, for d = 1 + stretches.

        Residuals and slacks are exact. Only sums of positive terms are rounded.
        """
        given, transposed = rationals(z[:, None]), self.A.transpose()
        near = fmpq_mat(self.m, 1, [rational(v) * (1 + s) for v, s in zip(x, stretches)])
        residual, stretch = given - self.A * near, np.abs([as_float(s) for s in stretches])
        lengths = np.sqrt([as_float(self.system[j][j]) or 1 for j in range(self.m)])

        def norm(vector):
            return math.sqrt(as_float((vector.transpose() * vector)[0, 0]))

        def shown_by(y):
            slacks = np.array([as_float(v) for v in (transposed * y).entries()])
            tilts = np.where(x > 0, np.abs(slacks), np.maximum(slacks, 0)) / (norm(y) or 1)
            return max((norm(residual - y) + x @ tilts) / norm(given), *(stretch + tilts / lengths))

        witnesses = [residual * 0, residual]
        if face := self.face(tuple(np.where(x > 0, FREE, LOWER).tolist())):
            point, denominator = face[2]
            fitted = fmpq_mat(point) * rationals(np.append(z, 1)[:, None]) / denominator
            witnesses.append(given - fitted)
        return min(map(shown_by, witnesses))
