"""Whether some z makes the method cycle: Farkas vectors if none does, or else such a point.

This walks the checker's own runs. Where no vector stops a run yet, floats propose the rows of a new
one and a null space gives its weights. The exact simplex method takes over where floats fail.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat
from scipy.optimize import nnls

from simcone.certificates import checker
from simcone.certificates.checker import Rows, Run, Term
from simcone.core.display.progress import progress_bar
from simcone.core.exact.membership import phase_one
from simcone.core.ndarray import Array, object_array
from simcone.theory.termination.smt import Undecided

_CLEAR_RESIDUAL = 1e-6  # above this, the floats are believed that some c has the run


class Outcome(NamedTuple):
    """The vectors are a proof of termination exactly when there is no cycling right side c."""

    vectors: list[list[Term]]
    cycling: Array | None


def walk(N: Rows, seconds: float = math.inf, progress: bool = False) -> Outcome:
    """For a positive definite integer matrix. Raises Undecided."""
    m = len(N)
    try:
        with progress_bar(progress, "first steps", 2**m * (2**m - 1)) as advance:
            finder = _Finder(N, time.monotonic() + seconds, advance)
            cycle = next(checker.closed_runs(m, finder.stop), None)
    except checker.Malformed as limit:
        raise Undecided(str(limit)) from None
    return Outcome(finder.vectors, finder.right_side(cycle) if cycle else None)


class _Finder:
    def __init__(self, N: Rows, deadline: float, advance: Callable[[int], None]) -> None:
        self.m, self.deadline, self.advance = len(N), deadline, advance
        self.exact = checker.step_matrices(N)
        lengths = [math.isqrt(N[i][i]) for i in range(self.m)]
        self.rounded = np.array([[_unit(row, lengths) for row in R] for R in self.exact])
        self.signs = 2 * (np.arange(2**self.m)[:, None] >> np.arange(self.m) & 1) - 1
        self.obstacles = checker.Obstacles(self.m)
        self.vectors: list[list[Term]] = []

    def stop(self, run: Run) -> bool:
        if time.monotonic() > self.deadline:
            raise Undecided("the time limit was reached")
        if len(run) == 1:  # R_P is nonsingular, so every single step occurs
            self.advance(1)
            return False
        if self.obstacles.stop(run):
            return True
        if vector := self._find(run):
            self.obstacles.add(vector)
            self.vectors.append(vector)
        return bool(vector)

    def right_side(self, run: Run) -> Array:
        """A c with a run that no vector stops: its signed rows are ≥ 1 if strict, or else ≥ 0."""
        terms = self._terms(run)
        rows = np.array(self._columns(terms), dtype=object).T
        system = np.hstack([rows, -rows, -np.eye(len(terms), dtype=int).astype(object)])
        x = phase_one(system, object_array(int(sign > 0) for _, _, sign in terms)).numerators
        return x[: self.m] - x[self.m : 2 * self.m]

    def _terms(self, run: Run) -> list[Term]:
        return [(P, i, 1 if Q >> i & 1 else -1) for P, Q in run for i in range(self.m)]

    def _find(self, run: Run) -> list[Term] | None:
        """Weights ≥ 0 for the signed rows, that add them to 0 and the strict ones' weights to 1."""
        m, (patterns, following) = self.m, map(list, zip(*run))
        signs = self.signs[following].ravel()
        system = np.vstack([self.rounded[patterns].reshape(-1, m).T * signs, signs > 0])
        try:
            weights, residual = nnls(system, np.eye(m + 1)[m])
        except RuntimeError:  # its limit on iterations
            weights, residual = np.zeros(len(signs)), 0.0
        if residual > _CLEAR_RESIDUAL and run[-1][1] != run[0][0]:
            return None  # at worst the run goes on needlessly, to a closed one
        terms = self._terms(run)
        support = np.flatnonzero(weights > 1e-11 * weights.max())
        return self._weighted([terms[k] for k in support]) or self._by_simplex(terms)

    def _columns(self, terms: list[Term]) -> Rows:
        return [[sign * self.exact[P][i][j] for P, i, sign in terms] for j in range(self.m)]

    def _weighted(self, terms: list[Term]) -> list[Term] | None:
        """The vector on these signed rows, if their null space is a line that holds one."""
        kernel, nullity = fmpz_mat(self._columns(terms)).nullspace()
        if nullity != 1:
            return None
        weights = [int(kernel[k, 0]) for k in range(len(terms))]
        common = math.gcd(*weights) * (1 if max(weights) > 0 else -1)
        vector = [(P, i, sign * w // common) for (P, i, sign), w in zip(terms, weights) if w]
        same_sign = min(weights) >= 0 or max(weights) <= 0
        return vector if same_sign and any(w > 0 for _, _, w in vector) else None

    def _by_simplex(self, terms: list[Term]) -> list[Term] | None:
        strict = [int(sign > 0) for _, _, sign in terms]
        system = np.array([*self._columns(terms), strict], dtype=object)
        weights = phase_one(system, object_array([0] * self.m + [1])).numerators
        return self._weighted([term for term, weight in zip(terms, weights) if weight])


def _unit(row: list[int], lengths: list[int]) -> Array:
    """The direction of a row in floats, as a form in the c of generators of length about 1."""
    entries = [v * length for v, length in zip(row, lengths)]
    largest = max(map(abs, entries))
    return np.array([v / largest for v in entries])
