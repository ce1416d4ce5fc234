"""The `error-bound` certificate: a point of the cone and one of the polar cone pin P_K(z)."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from simcone.certificates.candidate import Candidate
from simcone.certificates.certificate import Certificate, cone_certificate, quotient_fields, written
from simcone.certificates.checker import roots_add_up_to_at_most
from simcone.core.exact.codec import format_rational
from simcone.core.exact.dyadic import solve_normal
from simcone.core.exact.integer import IntegerProblem, flint_matrix, independent_rows
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.frozen import object_array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers


def error_certificate(
    A: Generators,
    z: Numbers,
    problem: IntegerProblem,
    candidate: Candidate,
    bounds: tuple[Fraction, Fraction],
    x: RationalVector,
    bits: int,
) -> Certificate | None:
    """A certificate with the witness x ≥ 0, or None if x is too far from the solution for it."""
    point = problem.A.times(x)
    r = problem.z - point
    offset = point - candidate.point
    distance, (lower, upper) = offset.dot(offset), bounds
    y = _into_polar(problem, r, x, bits)
    gap = (r - y).dot(r - y) - 2 * y.dot(point)
    if not _within(distance, gap, upper**2) or (lower and not _within(lower**2, gap, distance)):
        return None
    return cone_certificate(
        "error-bound",
        A,
        z,
        candidate_kind=candidate.kind,
        candidate=written(candidate.numbers),
        lower=format_rational(lower),
        upper=format_rational(upper),
        **quotient_fields(x),
        **quotient_fields(y, "polar_"),
    )


def _within(*squares: Fraction) -> bool:
    return roots_add_up_to_at_most(*(v.as_integer_ratio() for v in squares))


def _into_polar(
    problem: IntegerProblem, r: RationalVector, x: RationalVector, bits: int
) -> RationalVector:
    """r, tilted just enough away from the generators that it nearly touches; failing that, 0."""
    A, zero = problem.A, RationalVector(object_array([0] * len(r)))
    slack = to_integers(A.flint * flint_matrix(r.numerators))
    if not (slack > 0).any():
        return r
    size = max(v.bit_length() for v in r.numerators) - bits // 2
    small = [abs(w).bit_length() < size + b for w, b in zip(slack, A.bits.tolist())]
    columns = np.flatnonzero((x.support() | (slack > 0) | small) & (A.bits > 0))
    near = np.zeros(len(x), dtype=bool)
    near[columns[independent_rows(A.rows(columns))]] = True
    rows, lengths = A.rows(near), object_array(1 << b for b in A.bits[near].tolist())
    weights = solve_normal(A, near, rows, flint_matrix(lengths), -64, 128)
    if weights is None:
        return zero
    away = to_integers(rows.transpose() * flint_matrix(weights.numerators))
    rates = to_integers(A.flint * flint_matrix(away))
    shift = max(w.bit_length() - v.bit_length() + 1 for w, v in zip(slack, rates) if w > 0)
    y = r - RationalVector(away, r.denominator).shifted(shift)
    return zero if A.transposed_times(y).support().any() else y
