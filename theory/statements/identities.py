"""The identities behind the lemmas, proved with sympy for a general matrix."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, permutations, product
from math import prod
from typing import Any

import numpy as np

from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, object_array
from simcone.theory.finding import HOLDS, Finding, LemmaReport, failure


def _det(M: Array) -> Any:
    def sign(order: tuple[int, ...]) -> int:
        return 1 - 2 * (sum(a > b for a, b in combinations(order, 2)) % 2)

    orders = permutations(range(len(M)))
    return sum(sign(p) * prod(M[i, j] for i, j in enumerate(p)) for p in orders)


class General:
    """A matrix, vectors x, y and z, and scalars, all made of independent polynomial variables."""

    def __init__(self, m: int) -> None:
        import sympy

        symbols = sympy.ring(f"v:{m * (m + 3) + 9}", sympy.ZZ)[1:]
        self.scalars, variables = symbols[:9], object_array(symbols[9:]).reshape(m + 3, m)
        self.A, (self.x, self.y, self.z) = variables[:m], variables[m:]
        self.I = np.eye(m, dtype=int).astype(object)
        self.B, self.det = self.A.T @ self.A, _det(self.A)
        minors = (
            (-1) ** (i + j) * _det(np.delete(np.delete(self.A, i, 0), j, 1))
            for i, j in np.ndindex(m, m)
        )
        self.cofactors = object_array(minors).reshape(m, m)  # det A · A⁻ᵀ

    def jacobian(self, G: Array) -> Array:
        result: Array = (self.B - self.I) @ G + self.I
        return result

    def residual(self, G: Array, x: Array) -> Array:
        """F(x), where x⁺ = Gx."""
        result: Array = (self.B - self.I) @ G @ x + x - self.A.T @ self.z
        return result


def _squared_minors(s: General, G: Array) -> Any:
    face = np.flatnonzero(G.diagonal())
    choices = combinations(range(len(G)), len(face))
    return sum(_det(s.A[list(rows)][:, face]) ** 2 for rows in choices)


def _error_identity(s: General, G: Array) -> list[Array]:
    return [
        s.jacobian(G) @ (s.x - s.y)
        - (s.B - s.I) @ (H - G) @ s.y
        - (s.residual(G, s.x) - s.residual(H, s.y))
        for H in _diagonals(len(G))
    ]


def _key_expansion(general: General, G: Array) -> Any:
    """The first step of the key lemma, for any form Q. G marks the flips."""
    s, z = general.scalars[0], general.z
    h, a = 1 - s * s, G @ z
    Qz, Qy, Qv, Qa = (v @ general.B @ v for v in (z, z - 2 * a, z * h + a * (2 * s * s), a))
    return h * (Qz - s * s * Qy) - (Qv - 4 * s * s * Qa)


def _key_flips(general: General, G: Array) -> list[Any]:
    """The terms charged to a flip of each kind at j, less their brackets.

    z0, z1 and z2 are |x| at j, j − 1 and j − 2. What is common to both is 0 for s = sₖ.
    """
    s, t, L, w1, w2, z0, z1, z2, a2 = general.scalars
    h, common = 1 - s * s, s * (1 + s * s - 2 * s * L) * z0**2
    v2 = h * z2 + 2 * s * s * a2
    first = (
        h * w1 * z0 * z1
        + s * (1 + s * s) * z0 * (z0 - z1)
        + 2 * s * s * (2 * w1 * z0 * z1 - L * z0**2)
    )
    second = (
        h * z0 * (w1 * z1 + w2 * z2)
        + s * z0 * ((1 + s * s) * z0 - h * z1)
        + s * t * z0 * (h * z1 - v2)
        + s * s * (2 * w2 * z0 * a2 - L * z0**2)
        + s * s * (2 * w1 * t - L * (1 + t * t)) * z0**2
    )
    brackets = (
        (w1 * (1 + 3 * s * s) - s * (1 + s * s)) * z0 * z1,
        s * s * t * (2 * w1 - L * t) * z0**2
        + h * (w1 - s * (1 - t)) * z0 * z1
        + (w2 - s * t) * z0 * v2,
    )
    return [first - common - brackets[0], second - common - brackets[1]]


# For each statement: the identity in words, and the difference of its two sides on a pattern.
Identity = tuple[str, str, Callable[[General, Array], Any]]
IDENTITIES: tuple[Identity, ...] = (
    (
        "moreau",
        "<Ax+, inv(A')x-> = 0",
        lambda s, G: (s.A @ G @ s.x) @ (s.cofactors @ (s.I - G) @ s.x),
    ),
    ("polar-cone", "A' cof(A) = det(A) I", lambda s, G: s.A.T @ s.cofactors - s.I * s.det),
    (
        "equivalent-equation",
        "A'(Ax+ - inv(A')x- - z) = F(x)",
        lambda s, G: (
            s.A.T @ ((s.A @ G @ s.x - s.z) * s.det + s.cofactors @ (s.I - G) @ s.x)
            - s.residual(G, s.x) * s.det
        ),
    ),
    (
        "nonsingularity",
        "det C is the sum of the squared maximal minors of the face",
        lambda s, G: _det(s.jacobian(G)) - _squared_minors(s, G),
    ),
    (
        "finite-termination",
        "F(x) + C(y - x) = Cy - A'z, which is F(y) if y has the pattern of x",
        lambda s, G: s.residual(G, s.x) + s.jacobian(G) @ (s.y - s.x) - s.residual(G, s.y),
    ),
    ("contraction", "C(x_next - u) = (A'A - I)(u+ - Gu)", _error_identity),
    (
        "wider-theorem",
        "2C = (A'A + I) + (A'A - I)(2G - I)",
        lambda s, G: 2 * s.jacobian(G) - (s.B + s.I) - (s.B - s.I) @ (2 * G - s.I),
    ),
    (
        "sharp-theorem",
        "h (Q(z) - s^2 Q(y)) = Q(v) - 4s^2 Q(a), in the key lemma",
        _key_expansion,
    ),
    ("sharp-theorem-flips", "the terms of each flip sum to the key lemma's brackets", _key_flips),
)


def _diagonals(m: int) -> list[Array]:
    return [np.diag(pattern).astype(object) for pattern in product((0, 1), repeat=m)]


def check_identity(general: General, identity: Identity) -> Finding:
    name, words, difference = identity
    m = len(general.A)
    scope = f"every {m} x {m} matrix, all {2**m} patterns"
    for G in _diagonals(m):
        rest = difference(general, G)
        if any(np.ravel(rest) if isinstance(rest, list | np.ndarray) else [rest]):
            return failure(name, scope, words, pattern=tuple(G.diagonal()))
    return Finding(name, HOLDS, scope, words)


def prove_identities(m: int) -> LemmaReport:
    """Expand the identities behind the lemmas, for a general matrix of size m ≤ 4.

    C stands for (AᵀA − I)G + I.

    >>> prove_identities(2).holds
    True
    """
    general = General(check_count("m", m, 1, 4))
    return LemmaReport(tuple(check_identity(general, identity) for identity in IDENTITIES))
