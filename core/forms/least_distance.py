"""A problem with inequalities in floats, as Lawson and Hanson's least-distance problem.

With RᵀR = AᵀWA and u = Rx, the task is the u nearest to a centre under linear constraints.
Equalities are eliminated, and bounds become rows. No proof rests on this form.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from simcone.core.floats.blas import product
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.ndarray import Array
from simcone.core.regions.cut import CutRegion

_DEPENDENT = 1e-10  # 1/cond(A), for unit columns, below which a ridge is added
_RIDGE = 1e-6
_IMPLIED = 1e-12  # of its length, what is left of a row that the equalities determine


class LeastDistance:
    """u = `origin` + `directions`·v meets the equalities, and the rest is `normals`·v ≤ `levels`.

    The normals have length 1. `sources` numbers them among the rows of G, then the lower bounds,
    then the upper ones, and `sizes` has the size of the terms in each level.
    """

    @np.errstate(all="ignore")
    def __init__(self, A: ScaledMatrix, region: CutRegion) -> None:
        m, columns = A.shape[1], A.columns()
        self.exponents, R = A.exponents, _triangle(columns)
        self.has_ridge = len(R) < m or (m > 0 and scipy.linalg.lapack.dtrcon(R)[0] < _DEPENDENT)
        if self.has_ridge:
            R = _triangle(np.vstack([R, _RIDGE * np.eye(m)]))
        self.inverse = scipy.linalg.lapack.dtrtri(R)[0] if m else R  # of R, for the scaled columns
        self.to_x = np.ldexp(self.inverse, -A.exponents[:, None])
        self._eliminate(region)
        (G, h), box = region.in_floats, region.doubles
        rows, lengths = _of_unit_length(np.vstack([product(G, self.to_x), -self.to_x, self.to_x]))
        levels = np.concatenate([h, -box.lower, box.upper]) / lengths
        normals, shares = _of_unit_length(product(rows, self.directions))
        present = np.concatenate([np.ones(len(h), dtype=bool), box.has_lower, box.has_upper])
        kept = self.sources = np.flatnonzero(present & (shares > _IMPLIED) & np.isfinite(levels))
        self.normals = normals[kept]
        self.levels = (levels - product(rows, self.origin))[kept] / shares[kept]
        self.sizes = (np.abs(levels) + np.abs(self.origin).max(initial=0))[kept] / shares[kept]

    def _eliminate(self, region: CutRegion) -> None:
        m, rows = len(self.inverse), region.independent
        self.origin, self.directions = np.zeros(m), np.eye(m)
        if rows:
            E, lengths = _of_unit_length(product(region.E.floats()[rows], self.to_x))
            Q, T = scipy.linalg.qr(np.nan_to_num(E.T), check_finite=False)
            levels = region.f.floats()[rows] / lengths
            heights = scipy.linalg.lapack.dtrtrs(T[: len(rows)], levels, trans=1)[0]
            self.origin, self.directions = Q[:, : len(rows)] @ heights, Q[:, len(rows) :]


def _triangle(matrix: Array) -> Array:
    if not matrix.size:
        return np.zeros((0, matrix.shape[1]))
    packed = scipy.linalg.lapack.dgeqrf(matrix, lwork=64 * matrix.shape[1])[0]
    return np.triu(packed[: matrix.shape[1]])


def _of_unit_length(rows: Array) -> tuple[Array, Array]:
    """The rows divided by their lengths, and those. A row of zeros gets NaN for both."""
    largest = np.abs(rows).max(axis=1, initial=0)
    rows = rows / largest[:, None]
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return rows / lengths[:, None], lengths * largest
