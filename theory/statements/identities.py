"""The identities behind the lemmas, proved with sympy for a general matrix."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, permutations, product
from math import prod
from typing import Any

import numpy as np

from simcone.core.frozen import Array, object_array
from simcone.core.input.options import check_count
from simcone.theory.finding import HOLDS, Finding, LemmaReport, failure


def _det(M: Array) -> Any:
    def sign(order: tuple[int, ...]) -> int:
        return 1 - 2 * (sum(a > b for a, b in combinations(order, 2)) % 2)

    orders = permutations(range(len(M)))
    return sum(sign(p) * prod(M[i, j] for i, j in enumerate(p)) for p in orders)


class General:
    """A matrix, and vectors x, y and z, whose entries are independent polynomial variables."""

    def __init__(self, m: int) -> None:
        import sympy

        variables = object_array(sympy.ring(f"v:{m * (m + 3)}", sympy.ZZ)[1:]).reshape(m + 3, m)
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
