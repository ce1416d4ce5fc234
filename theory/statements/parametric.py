"""Where the convergence hypotheses hold, for a cone with a symbolic parameter."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise, product
from math import prod
from typing import Any

import numpy as np
from flint import fmpq

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.linear import to_flint
from simcone.core.input.arrays import as_matrix
from simcone.core.input.options import check_choice
from simcone.theory.termination.conditions import contraction_norm, meets_one_third, meets_wider


def hypothesis_range(A: Any, parameter: Any = None, *, statement: str = "one-third") -> Any:
    """The sympy set of real parameter values at which the hypothesis of a statement holds.

    The entries of A are rational functions of one symbol. `statement` is "one-third",
    "contraction" or "wider-theorem". The set is open, and its ends are roots of polynomials, so
    one exact test between each two roots settles it.

    >>> from sympy.abc import t
    >>> hypothesis_range([[1, t], [0, 1]])
    Interval.open(-sqrt(3)/6, sqrt(3)/6)
    """
    import sympy

    check_choice("statement", statement, tuple(_HYPOTHESES))
    matrix, t = _parametric(A, parameter)
    boundary, holds = _HYPOTHESES[statement]
    polynomial = sympy.Poly(1, t)
    for part in (*boundary((matrix.T * matrix).applyfunc(sympy.cancel)), matrix.det()):
        polynomial *= sympy.Poly(prod(sympy.fraction(sympy.cancel(part))), t)
    for entry in matrix:
        polynomial *= sympy.Poly(sympy.denom(entry), t)
    if polynomial.is_zero:
        return sympy.EmptySet
    polynomial = polynomial.sqf_part()
    ends, pieces = [-sympy.oo, *polynomial.real_roots(), sympy.oo], []
    for (left, right), sample in zip(pairwise(ends), _samples_between(polynomial)):
        exact = to_flint(as_matrix(matrix.subs(t, sample), "A").fractions())
        if holds(exact.transpose() * exact):
            pieces.append(sympy.Interval.open(left, right))
    return sympy.Union(*pieces)


def _parametric(A: Any, parameter: Any) -> tuple[Any, Any]:
    import sympy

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
                "rational coefficients"
            )
    return sympy.Matrix(rows.tolist()), t


def _samples_between(polynomial: Any) -> list[Any]:
    """A rational in each gap between the real roots, and beyond both ends."""
    width = None
    while boxes := [box for box, _ in polynomial.intervals(eps=width)]:
        if all(a[1] < b[0] for a, b in pairwise(boxes)):
            middles = [(a[1] + b[0]) / 2 for a, b in pairwise(boxes)]
            return [boxes[0][0] - 1, *middles, boxes[-1][1] + 1]
        width = max(b - a for a, b in boxes) / 16
    return [0]


def _one_third_boundary(B: Any) -> list[Any]:
    return [(3 * B - k * B.eye(B.rows)).det(method="domain-ge") for k in (2, 4)]


def _contraction_boundary(B: Any) -> list[Any]:
    """‖C⁻¹D‖ < 1/2 exactly when CCᵀ − 4DDᵀ is positive definite."""
    D = B - B.eye(B.rows)
    jacobians = (D * B.diag(*p) + B.eye(B.rows) for p in product((0, 1), repeat=B.rows))
    return [(C * C.T - 4 * D * D).det(method="domain-ge") for C in jacobians]


def _wider_boundary(B: Any) -> list[Any]:
    """It vanishes where two eigenvalues have x/y + y/x = 6."""
    import sympy

    x, y = sympy.Dummy(), sympy.Dummy()
    p = sympy.numer(sympy.cancel(B.charpoly().as_expr(x)))
    return [sympy.resultant(p, sympy.resultant(p.subs(x, y), x * x - 6 * x * y + y * y, y), x)]


def _meets_contraction(B: Any) -> bool:
    patterns = product((0, 1), repeat=B.nrows())
    return all(contraction_norm(B, pattern).below(fmpq(1, 4)) for pattern in patterns)


_HYPOTHESES: dict[str, tuple[Callable[[Any], list[Any]], Callable[[Any], bool]]] = {
    "one-third": (_one_third_boundary, meets_one_third),
    "contraction": (_contraction_boundary, _meets_contraction),
    "wider-theorem": (_wider_boundary, meets_wider),
}
