"""Proved lower bounds on smallest singular values and eigenvalues, from float factorisations.

LAPACK only proposes. Each bound is checked by matrix products, and is 0 where it declines.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import EPSILON, HUGE, frobenius_up, gamma, up
from simcone.core.ndarray import Array

_STRIP = 384  # rows of a large triangular product at a time


class Factor(NamedTuple):
    """An upper triangular R with RᵀR ≈ HᵀH, and a guess at σ_min(H). Nothing here is proved."""

    R: Array
    estimate: float

    def solve(self, right: Array) -> Array:
        solution: Array = lapack.dpotrs(self.R, right)[0] if len(right) else right
        return solution


def with_estimate(R: Array) -> Factor:
    if not np.abs(R.diagonal()).min(initial=1) > 1 / HUGE:
        return Factor(R, 0.0)
    return Factor(R, estimate_by(lambda right: lapack.dpotrs(R, right)[0], len(R)))


def estimate_by(solve: Callable[[Array], Array], size: int) -> float:
    """Inverse iteration from a fixed start that is unlikely to be special."""
    vector, growth = np.sin(np.arange(1.0, size + 1) ** 2), 1.0
    for _ in range(4 if size else 0):
        vector = solve(vector)
        if not 0 < np.abs(vector).max() < HUGE**2:
            return 0.0
        growth = math.sqrt(vector @ vector)
        vector /= growth
    return float(growth**-0.5)


def factorize(H: Array, G: Array) -> Factor:
    """Cholesky of G = `gram(H)` where that keeps a few digits, and QR elsewhere."""
    n, k = H.shape
    if k == 0 or k > n:
        return Factor(G, float(k == 0))
    R, info = lapack.dpotrf(G)
    if info == 0 and (factor := with_estimate(R)).estimate > 1e-5:
        return factor
    packed = lapack.dgeqrf(H, lwork=64 * k)[0]
    return with_estimate(np.asfortranarray(np.triu(packed[:k])))


def exceeds_half(G: Array, error: float, shift: float) -> bool:
    """Whether λ_min(M) ≥ shift/2 is proved, for every symmetric M within `error` of G in norm.

    G is an upper triangle, with zeros below. For any R, M = shift·I + RᵀR + E has
    λ_min ≥ shift − ‖E‖, so it remains to bound E.
    """
    C = G.copy(order="F")
    np.fill_diagonal(C, G.diagonal() - shift)
    subtraction = EPSILON * np.abs(C.diagonal()).max()
    R, info = lapack.dpotrf(C)
    if info or not (size := frobenius_up(R)) < HUGE:
        return False
    _subtract_square(C, R)
    # A symmetric matrix has at most twice the Frobenius norm of its triangle.
    return bool(
        up(2 * frobenius_up(C) + gamma(len(R)) * size**2 + subtraction + error) <= shift / 2
    )


def _subtract_square(C: Array, R: Array) -> None:
    """C −= UᵀU in the upper triangle, where U is R, or its upper triangle if it is large.

    Row i of UᵀU needs only the first i rows of U, which saves two thirds of the work.
    """
    if len(R) <= 2 * _STRIP:
        C -= gram(R)
        return
    for start in range(0, len(R), _STRIP):
        strip = slice(start, stop := start + _STRIP)
        R[strip, strip] = np.triu(R[strip, strip])
        products = product(R[:stop, start:].T, R[:stop, strip]).T
        C[strip, start:] -= np.triu(products)


def smallest_singular_value(H: Array, G: Array, factor: Factor) -> float:
    """A lower bound on σ_min(H + E), for every E with entries of size at most 2·EPSILON.

    H has entries of size at most 1, and G is `gram(H)`.
    """
    n, k = H.shape
    if k == 0:
        return 1.0
    if k > n or not EPSILON < factor.estimate < HUGE:
        return 0.0
    size = frobenius_up(H)
    error = up(gamma(n) * size**2)  # ‖|H|ᵀ|H|‖ ≤ ‖H‖_F²
    for shift in (factor.estimate**2 / 3, factor.estimate**2 / 100):
        if 2 * error < shift and exceeds_half(G, error, shift):
            bound = 0.7 * math.sqrt(shift)
            break
    else:
        bound = _by_preconditioning(H, size, factor.R)
    return 0.9 * bound if 16 * up(2 * EPSILON * math.sqrt(n * k)) <= bound else 0.0


def _by_preconditioning(H: Array, size: float, R: Array) -> float:
    """For any square X, σ_min(H) ≥ σ_min(HX) / ‖X‖. With X ≈ R⁻¹, HX is nearly orthonormal."""
    X, info = lapack.dtrtri(R)
    if info or not np.abs(X).max() < HUGE:
        return 0.0
    n, k = H.shape
    norm = frobenius_up(X)
    if not up(gamma(k) * size * norm) <= 0.25:  # ‖Y − HX‖
        return 0.0
    Y = product(H, X)
    if not exceeds_half(gram(Y), up(gamma(n) * frobenius_up(Y) ** 2), 0.5):  # σ_min(Y) ≥ 1/2
        return 0.0
    return 0.24 / norm
