"""Where the convergence hypotheses hold, for a cone with a symbolic parameter."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.gram import Gram
from simcone.core.input.arrays import as_matrix
from simcone.core.input.options import check_choice
from simcone.core.ndarray import Array
from simcone.theory.statements.polynomials import (
    Deadline,
    Root,
    check_degree,
    determinant,
    real_roots,
)
from simcone.theory.study import MAX_ENUMERATED
from simcone.theory.termination.conditions import (
    contraction_norm,
    meets_one_third,
    meets_sharp,
    meets_wider,
)


def hypothesis_range(
    A: Any,
    parameter: Any = None,
    *,
    statement: str = "one-third",
    timeout: float = 15,
    gram: bool = False,
) -> Any:
    """The sympy set of real parameter values at which the hypothesis of a statement holds.

    The entries of A are rational functions of one symbol. `statement` is "one-third",
    "contraction", "wider-theorem" or "sharp-theorem". The ends of the set are roots of polynomials,
    so one exact test between each two roots settles it. Only the ends at which cond(A) equals the
    sharp threshold belong to it. Their polynomials contain π; where square roots do not serve, such
    an end is a `PiRoot`, which compares and has `evalf`. After about `timeout` seconds it raises
    LimitError.

    With `gram`, the matrix is B = AᵀA, and the set holds only values at which B is positive
    definite.

    >>> from sympy.abc import t
    >>> hypothesis_range([[1, t], [0, 1]])
    Interval.open(-sqrt(3)/6, sqrt(3)/6)
    """
    import sympy

    from simcone.theory.statements.pi_roots import PiBox, isolated

    check_choice("statement", statement, tuple(_HYPOTHESES))
    deadline = Deadline(timeout)
    matrix, t = _parametric(A, parameter)
    if statement != "one-third" and matrix.rows > MAX_ENUMERATED:
        raise LimitError(f"A has {matrix.rows} rows; the limit for {statement} is {MAX_ENUMERATED}")
    boundary, holds = _HYPOTHESES[statement]
    P, d = _over_one_denominator(matrix, t)
    if gram and (P != P.T).any():
        i, j = np.argwhere(P != P.T)[0]
        raise InputError(f"B is not symmetric: B[{i}, {j}] differs from B[{j}, {i}]")
    scaled = P * _scalar(d) if gram else P.T @ P  # d²·AᵀA
    polynomials = [d, determinant(P, deadline)]
    unit = np.eye(len(P), dtype=object) * _scalar(d * d)
    polynomials += [determinant(M, deadline) for M in boundary(scaled, unit)]
    if any(polynomial == 0 for polynomial in polynomials):
        return sympy.EmptySet
    on_threshold = _sharp_boundary(scaled, deadline) if statement == "sharp-theorem" else []

    def crossings(bits: int) -> list[Any]:
        return [box for f in on_threshold for box in isolated(f, bits, deadline.check)]

    roots, pieces = real_roots(polynomials, deadline, crossings), []
    for (left, right), sample in zip(pairwise([None, *roots, None]), _samples_between(roots)):
        deadline.check()
        exact = fmpq_mat([[entry(sample) / d(sample) for entry in row] for row in P])
        B = exact if gram else exact.transpose() * exact
        if _is_definite(B) and holds(B):
            start = _in_sympy(left, t) if left else -sympy.oo
            end = _in_sympy(right, t) if right else sympy.oo
            is_open = (not isinstance(root, PiBox) for root in (left, right))
            pieces.append(sympy.Interval(start, end, *is_open))
    return sympy.Union(*pieces)


def _is_definite(B: fmpq_mat) -> bool:
    """The eigenvalues are real, so they are positive when det(xI + B) has positive coefficients."""
    return all(c > 0 for c in (-B).charpoly().coeffs())


def _parametric(A: Any, parameter: Any) -> tuple[Any, Any]:
    import sympy

    if isinstance(A, Gram):
        raise InputError("a Gram holds no parameter; give the symbolic B itself, with gram=True")
    rows = np.array(A.tolist() if hasattr(A, "tolist") else A, dtype=object)
    if rows.ndim != 2 or not 0 < len(rows) == rows.shape[1]:
        raise InputError(f"A must be a square matrix, but its shape is {rows.shape}")
    symbolic = np.vectorize(lambda v: bool(getattr(v, "free_symbols", None)))(rows)
    symbols = {s for v in rows[symbolic] for s in v.free_symbols} | ({parameter} - {None})
    if len(symbols) != 1 or not isinstance(t := symbols.pop(), sympy.Symbol):
        raise InputError("A must depend on exactly one sympy symbol, the parameter")
    # Strings go through our own parser, because sympy would evaluate them as Python.
    constants: Any = as_matrix(np.where(symbolic, 0, rows), "A").fractions()
    for (i, j), entry in np.ndenumerate(rows):
        if not symbolic[i, j]:
            rows[i, j] = sympy.Rational(*constants[i, j].as_integer_ratio())
            continue
        rows[i, j] = entry = sympy.together(entry)
        parts = [part.as_poly(t) for part in sympy.fraction(entry)]
        if not all(p is not None and (p.domain.is_ZZ or p.domain.is_QQ) for p in parts):
            raise InputError(
                f"A[{i}, {j}] = {excerpt(str(entry))} is not a ratio of polynomials in {t} with "
                "rational coefficients; if the entries of A'A are, give that with gram=True"
            )
    return sympy.Matrix(rows.tolist()), t


def _over_one_denominator(matrix: Any, t: Any) -> tuple[Array, fmpz_poly]:
    """Integer polynomials with matrix = P/d."""
    import sympy

    def converted(part: Any) -> fmpq_poly:
        polynomial = sympy.Poly(part, t)
        check_degree(max(polynomial.degree(), 0))
        return fmpq_poly([fmpq(int(c.p), int(c.q)) for c in reversed(polynomial.all_coeffs())])

    ratios, d = [], fmpz_poly([1])
    for entry in matrix:
        p, q = map(converted, sympy.fraction(entry))
        ratios.append((p.numer() * q.denom(), below := q.numer() * p.denom()))
        d *= below // d.gcd(below)
    P = np.empty(len(ratios), dtype=object)
    for k, (above, below) in enumerate(ratios):
        P[k] = above * (d // below)
    return P.reshape(matrix.shape), d


def _scalar(polynomial: fmpz_poly) -> Array:
    """numpy would take a bare polynomial for the sequence of its coefficients."""
    array = np.empty(1, dtype=object)
    array[0] = polynomial
    return array


def _in_sympy(root: Any, t: Any) -> Any:
    import sympy

    if not isinstance(root, Root):
        return root.in_sympy(t)
    coefficients = [int(c) for c in reversed(root.polynomial.coeffs())]
    return sympy.CRootOf(sympy.Poly(coefficients, t), root.rank, radicals=True)


def _samples_between(roots: list[Root]) -> list[fmpq]:
    """A rational in each gap between the real roots, and beyond both ends."""
    if not roots:
        return [fmpq(0)]
    middles = [(left.upper + right.lower) / 2 for left, right in pairwise(roots)]
    return [roots[0].lower - 1, *middles, roots[-1].upper + 1]


# A boundary is given by matrices, one of which is singular wherever the hypothesis starts or stops
# to hold. They are made from d²·AᵀA and d²·I, whose entries are integer polynomials.


def _one_third_boundary(B: Array, unit: Array) -> Iterator[Array]:
    return (3 * B - k * unit for k in (2, 4))


def _contraction_boundary(B: Array, unit: Array) -> Iterator[Array]:
    """‖C⁻¹D‖ < 1/2 exactly when CCᵀ − 4DDᵀ is positive definite."""
    D = B - unit
    for pattern in product((0, 1), repeat=len(B)):
        C = np.where(pattern, B, unit)
        yield C @ C.T - 4 * D @ D


def _wider_boundary(B: Array, unit: Array) -> Iterator[Array]:
    """This has the eigenvalues x² − 6xy + y², for each two eigenvalues x and y of B."""
    square, ones = B @ B, np.eye(len(B), dtype=object)
    yield np.kron(square, ones) - 6 * np.kron(B, B) + np.kron(ones, square)


def _sharp_boundary(B: Array, deadline: Deadline) -> list[list[fmpz_poly]]:
    """Irreducible polynomials in t and π, whose roots have (4 − π)x = (4 + π)y for two eigenvalues.

    As π is transcendental, so are these roots. They are simple, no two polynomials share one, and
    none is an isolated point of the range. A factor without π vanishes only where B is singular.
    """
    ring = fmpz_mpoly_ctx.get(("t", "pi"), "lex")
    pi, m = ring.gens()[1], len(B)
    lifted = [[ring.from_dict({(k, 0): c for k, c in enumerate(v.coeffs())}) for v in r] for r in B]
    pencil = np.empty((m * m, m * m), dtype=object)
    for i, j, k, n in product(range(m), repeat=4):
        left, right = lifted[i][k] * int(j == n), lifted[j][n] * int(i == k)
        pencil[i * m + j, k * m + n] = (4 - pi) * left - (4 + pi) * right
    whole = determinant(pencil, deadline)
    check_degree(int(whole.degrees()[0]))
    polynomials = []
    for factor, _ in whole.factor()[1]:
        (in_t, in_pi), terms = map(int, factor.degrees()), factor.to_dict()
        if in_t and in_pi:
            rows = ([terms.get((i, j), 0) for j in range(in_pi + 1)] for i in range(in_t + 1))
            polynomials.append([fmpz_poly(row) for row in rows])
    return polynomials


def _meets_contraction(B: Any) -> bool:
    patterns = product((0, 1), repeat=B.nrows())
    return all(contraction_norm(B, pattern).below(fmpq(1, 4)) for pattern in patterns)


_HYPOTHESES: dict[
    str, tuple[Callable[[Array, Array], Iterator[Array]], Callable[[fmpq_mat], bool]]
] = {
    "one-third": (_one_third_boundary, meets_one_third),
    "contraction": (_contraction_boundary, _meets_contraction),
    "wider-theorem": (_wider_boundary, meets_wider),
    "sharp-theorem": (lambda B, unit: iter(()), meets_sharp),  # its boundary contains π
}
