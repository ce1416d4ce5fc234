"""Certificates for the LCP and the absolute value equation; see docs/certificates.md."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from scipy.linalg import lapack

from simcone.certificates.bounds.complementarity import defect_of
from simcone.certificates.certificate import Certificate, build, quotient_fields, written
from simcone.core.definite import Symmetric
from simcone.core.errors import InputError
from simcone.core.exact.codec import format_rational
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON
from simcone.core.ndarray import Array

EquationData = tuple[Numbers, Numbers]
_NAMES = {"lcp": ("M", "q"), "ave": ("C", "b")}


def certifiable(problem: EquationData | None, arithmetic: str) -> EquationData:
    if arithmetic in ("float", "mp"):
        raise InputError(
            f'a result in {arithmetic} arithmetic is not proved; use "verified" or "exact"'
        )
    if problem is None:
        raise InputError("this result was stored without its problem; solve that again")
    return problem


def equation_certificate(claim: str, problem: EquationData, **fields: Any) -> Certificate:
    data = {name: written(numbers) for name, numbers in zip(_NAMES[claim[:3]], problem)}
    return build(claim, **data, **fields)


def solution_certificate(
    kind: str, problem: EquationData, x: Array, bound: float, solution: RationalVector
) -> Certificate:
    """That x is within `bound` of an exact solution, which is the witness."""
    if not bound:
        return equation_certificate(f"{kind}-solution", problem, **quotient_fields(solution))
    scaling = {"scaling": ["1"] * len(x)} if kind == "lcp" else {}
    fields = _bound_fields(x, bound, solution) | scaling
    return equation_certificate(
        f"{kind}-error-bound", problem, **fields, eigenvalue_lower="0", factor=[]
    )


def definite_certificate(
    M: Symmetric, q: Numbers, x: Array, bound: float, near: RationalVector
) -> Certificate | None:
    """The same from a short witness and a Cholesky factor; None if they leave no room."""
    m, least = len(x), M.least / 2
    if not m or least < 8 * m * m * EPSILON:
        return None
    # What the factor leaves of S − least·I is about least/2 times I, and so diagonally dominant.
    R, info = lapack.dpotrf(M.scaled - 1.5 * float(least) * np.eye(m))
    defect = defect_of(M, RationalVector.given(q), near, exactly=True)[1].shifted(-M.exponents)
    scaling = [Fraction(2) ** -e for e in M.exponents.tolist()]
    radius = max(scaling) * defect.norm_bounds()[1] / least
    if info or (RationalVector.of(x) - near).norm_bounds()[1] + radius > bound:
        return None
    return equation_certificate(
        "lcp-error-bound",
        (M.numbers, q),
        **_bound_fields(x, bound, near),
        scaling=[format_rational(d) for d in scaling],
        eigenvalue_lower=format_rational(least),
        factor=written(Numbers(R)),
    )


def backward_certificate(problem: EquationData, x: Array, bound: float) -> Certificate:
    fields = {"candidate": written(Numbers(x)), "bound": format_rational(Fraction(bound))}
    return equation_certificate("lcp-backward-error", problem, **fields)


def _bound_fields(x: Array, bound: float, witness: RationalVector) -> dict[str, Any]:
    upper = format_rational(Fraction(bound))
    return {"candidate": written(Numbers(x)), "upper": upper, **quotient_fields(witness)}
