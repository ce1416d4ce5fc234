"""Solves with a sparse Gram matrix.

SciPy and LAPACK only propose. Three forms serve: a band, SuperLU's factors under a minimum degree
order, and, where those would fill in, conjugate gradients and a dense factor.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import cg, splu

from simcone.core.errors import LimitError
from simcone.core.floats.fill import fill_estimate
from simcone.core.floats.singular import estimate_by
from simcone.core.limits import MAX_ENTRIES
from simcone.core.ndarray import Array

_THIN = 4  # entries of a band for each nonzero, up to which the band is the best form
_FILLED = 0.25  # the share of a triangle in the envelope, past which a factor is as good as dense
_MAX_FILL = MAX_ENTRIES // 5  # of a sparse triangle, which SuperLU and the check hold several times
_ITERATIONS = 400  # of conjugate gradients, past which a factor is worth its cost


def sparse_gram(matrix: Any) -> Any:
    """AᵀA in compressed columns. Raises LimitError at once if long rows would fill it in."""
    lengths = np.bincount(matrix.indices).astype(float)
    if (entries := min(lengths @ lengths, matrix.shape[1] ** 2)) > MAX_ENTRIES:
        raise LimitError(
            f"A'A would have up to {entries:,.0f} entries, past the limit of {MAX_ENTRIES:,}, "
            f"since a row of A has {lengths.max():,.0f} nonzeros"
        )
    return (matrix.T @ matrix).tocsc()


class SparseFactor:
    """As `Factor`, for a symmetric G in compressed columns. Nothing here is proved.

    `solve` is for G + UᵀU, where U holds a few `long_rows`. All else is of G alone.
    """

    def __init__(self, G: Any, long_rows: Array | None = None) -> None:
        G.sort_indices()
        self.G, self.size, self._long_rows = G, G.shape[0], long_rows
        self._order: Array | None = None
        self._columns = np.repeat(np.arange(self.size), np.diff(G.indptr))
        self._rows = G.indices
        if not self._is_band():
            self._order = reverse_cuthill_mckee(G, symmetric_mode=True)
            places = np.argsort(self._order)
            self._rows, self._columns = places[self._rows], places[self._columns]
        self.is_band = self._is_band()
        largest = min(_FILLED * self.size**2 / 2, _MAX_FILL)
        self._iterates = self.is_wide = not self.is_band and self._envelope() > largest

    @cached_property
    def fills_in(self) -> bool:
        """Whether only a dense factor will do. Past the limit on one, the fill-in is counted."""
        return self.is_wide and (self.size**2 <= MAX_ENTRIES or self._fill > _MAX_FILL)

    @cached_property
    def _fill(self) -> int:
        assert self._order is not None
        return fill_estimate(self.G, self._order[::-1], _MAX_FILL)

    def _is_band(self) -> bool:
        self._width = int((self._columns - self._rows).max(initial=0))
        return bool(self._width * self.size <= _THIN * self.G.nnz)

    def _envelope(self) -> int:
        """A bound on the fill-in under the order that narrows the band."""
        heights = np.zeros(self.size, dtype=int)
        np.maximum.at(heights, self._columns, self._columns - self._rows)
        return int(heights.sum())

    def solve(self, right: Array) -> Array:
        """Not a number, if G is singular."""
        solution = self._solve(right)
        if self._long_rows is None:
            return solution
        return np.asarray(solution - self._correction @ (self._long_rows @ solution))

    @cached_property
    def _correction(self) -> Array:
        """By Woodbury's identity."""
        U = self._long_rows
        assert U is not None
        images = np.column_stack([self._solve(row) for row in U])
        return np.asarray(lapack.dgesv(np.eye(len(U)) + U @ images, images.T)[2].T)

    def _solve(self, right: Array) -> Array:
        if not self.size:
            return right
        if self._iterates and right.ndim == 1:
            with np.errstate(all="ignore"):
                solution, failed = cg(self.G, right, rtol=1e-14, maxiter=_ITERATIONS)
            if not failed:
                return np.asarray(solution)
            self._iterates = False
        return self._solver(right) if self._solver else np.full(right.shape, np.nan)

    @cached_property
    def estimate(self) -> float:
        if not self.size:
            return 1.0
        found = estimate_by(self._solve, self.size)
        return found if found > 1e-7 else 0.0  # a Gram matrix resolves no less

    @cached_property
    def _solver(self) -> Callable[[Array], Array] | None:
        if self.is_band:
            band = self._band_factor(0.0)
            return None if band is None else lambda right: self._on_band(band, right)
        if self.fills_in:
            R, info = lapack.dpotrf(self.dense(), overwrite_a=1)
            return None if info else lambda right: lapack.dpotrs(R, right)[0]
        factors = self._superlu(0.0)
        return factors and factors.solve

    def dense(self) -> Array:
        """The upper triangle."""
        if self.size**2 > MAX_ENTRIES:
            raise LimitError(
                f"the factor of a face of {self.size:,} columns fills in, to about {self._fill:,} "
                f"entries, past the limit of {_MAX_FILL:,}; "
                'arithmetic="stable" or "float" needs no factor on a well-conditioned face, '
                "but on another it can run for minutes or meet the same limit"
            )
        triangle: Array = sparse.triu(self.G).toarray(order="F")
        return triangle

    def _band_factor(self, shift: float) -> Array | None:
        upper, width = self._rows <= self._columns, self._width
        rows, columns = self._rows[upper], self._columns[upper]
        band = np.zeros((width + 1, self.size), order="F")
        band[width + rows - columns, columns] = self.G.data[upper]
        band[width] -= shift
        band, info = lapack.dpbtrf(band, overwrite_ab=1)
        return None if info else np.asarray(band)

    def _on_band(self, band: Array, right: Array) -> Array:
        if self._order is None:
            return np.asarray(lapack.dpbtrs(band, right)[0])
        solution = np.empty_like(right)
        solution[self._order] = lapack.dpbtrs(band, right[self._order])[0]
        return solution

    def _superlu(self, shift: float) -> Any:
        shifted = self.G - shift * sparse.eye_array(self.size, format="csc")
        try:
            return splu(shifted, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            return None

    def root(self, shift: float) -> Any:
        """A sparse R with RᵀR ≈ G − shift·I, or None. Not for a G that fills in."""
        if self.is_band:
            if (band := self._band_factor(shift)) is None:
                return None
            offsets = np.arange(self._width, -1, -1)
            R = sparse.dia_array((band, offsets), shape=self.G.shape).tocsc()
            return R if self._order is None else R[:, np.argsort(self._order)]
        factors = self._superlu(shift)
        if factors is None or not (pivots := factors.U.diagonal()).min() > 0:
            return None
        return (sparse.diags_array(pivots**-0.5) @ factors.U).tocsc()[:, factors.perm_c]

    def independent(self) -> Array:
        """A mask of columns that are clearly independent, by the pivots of a damped factor."""
        damping = 1e-13
        if self.fills_in:
            triangle = self.dense()
            np.fill_diagonal(triangle, triangle.diagonal() + damping)
            return np.asarray(lapack.dpotrf(triangle, overwrite_a=1)[0].diagonal() > 1e-4)
        factors = self._superlu(-damping)
        if factors is None:
            return np.zeros(self.size, dtype=bool)
        return np.asarray(factors.U.diagonal()[factors.perm_c] > 1e-8)
