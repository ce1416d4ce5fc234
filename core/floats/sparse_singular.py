"""A proved lower bound on the smallest singular value of a sparse matrix; see docs/proofs.md."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from simcone.core.floats.rounding import EPSILON, HUGE, gamma, up
from simcone.core.floats.singular import exceeds_half
from simcone.core.floats.sparse_factor import SparseFactor


def sparse_sigma(H: Any, G: Any, factor: SparseFactor) -> float:
    """A lower bound on σ_min(H), even if entries have underflowed. G is HᵀH as computed.

    For any R, HᵀH = shift·I + RᵀR + E, and ‖E‖₂ is at most the largest sum in a column of any
    symmetric bound on |E|.
    """
    if not factor.size:
        return 1.0
    if not 0 < factor.estimate < HUGE:
        return 0.0
    error = _product_error(H)
    for shift in (factor.estimate**2 / 3, factor.estimate**2 / 100):
        if 2 * error >= shift:
            break
        if factor.fills_in:
            holds = exceeds_half(factor.dense(), error, shift)
        else:
            holds = _exceeds_half(G, factor.root(shift), error, shift)
        if holds:
            return 0.63 * math.sqrt(shift)  # this leaves room for entries that have underflowed
    return 0.0


def _exceeds_half(G: Any, R: Any, error: float, shift: float) -> bool:
    if R is None or not np.abs(R.data).max(initial=0) < HUGE:
        return False
    shifted = G - shift * sparse.eye_array(G.shape[0], format="csc")
    rest = abs(shifted - R.T @ R)
    size = math.sqrt(rest.sum(axis=0).max() * rest.sum(axis=1).max())  # ‖·‖₂² ≤ ‖·‖₁‖·‖∞
    return bool(up(size + _product_error(R) + EPSILON * (1 + shift) + error) <= shift / 2)


def _product_error(H: Any) -> float:
    """A bound on ‖fl(HᵀH) − HᵀH‖₂: gamma times the largest sum in a column of |H|ᵀ|H|."""
    size = abs(H)
    sums = size.T @ (size @ np.ones(H.shape[1]))
    return float(up(gamma(int(np.diff(H.indptr).max())) * sums.max()))
