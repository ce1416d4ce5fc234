"""The `error-bound` certificate: a point of the set and a half-space around it pin P_K(z)."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.certificate import Certificate, quotient_fields, set_certificate, written
from simcone.certificates.checker import roots_add_up_to_at_most
from simcone.core.exact.codec import format_rational
from simcone.core.exact.dyadic import solve_normal
from simcone.core.exact.integer import IntegerMatrix, check_exact_solve, flint_matrix
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.ndarray import Array, object_array
from simcone.core.problem import Problem


def error_certificate(
    whole: Problem,
    candidate: Candidate,
    bounds: tuple[Fraction, Fraction],
    near: Solution,
    bits: int,
    y: RationalVector | None = None,
) -> Certificate | None:
    """A certificate with the witness `near.x`, or None if that is too far from the solution.

    `y` is a point of the polar cone near z − Ax, if one is known.
    """
    x, has_rows, (lower, upper) = near.x, whole.region.inequality_count > 0, bounds
    point, y, multipliers, gap, doubt = (
        _of_solution(whole, near) if has_rows else _lifted(whole, near, bits, y)
    )

    def pins(given: RationalVector, blur: Fraction) -> bool:
        offset, margin = point - given, 2 * doubt + blur
        distance = whole.metric.dot(offset, offset)
        is_above = not lower or _within((lower + margin) ** 2, gap, distance)
        return is_above and upper >= margin and _within(distance, gap, (upper - margin) ** 2)

    given, blur = candidate.sharp_ball
    if not (pins(given, blur) or (blur and not gap and pins(candidate.point, Fraction(0)))):
        return None
    return set_certificate(
        "error-bound",
        whole,
        multipliers,
        candidate_kind=candidate.kind,
        candidate=written(candidate.numbers),
        lower=format_rational(lower),
        upper=format_rational(upper),
        **quotient_fields(x),
        **quotient_fields(y, "polar_"),
    )


class _Pinning(NamedTuple):
    """Ax, the half-space's normal y and its multipliers, and the squared radius that they prove."""

    point: RationalVector
    y: RationalVector
    multipliers: RationalVector
    gap: Fraction
    doubt: Fraction = Fraction(0)  # how far `point`, and so the root of `gap`, may be off


def _of_solution(whole: Problem, solution: Solution) -> _Pinning:
    """Under inequalities the witness is always an exact solution."""
    point = whole.A.integers.times(solution.x)
    return _Pinning(point, whole.exact_z - point, solution.multipliers, Fraction(0))


def _lifted(whole: Problem, near: Solution, bits: int, y: RationalVector | None) -> _Pinning:
    A, problem, own = whole.A, whole.integers, slice(whole.A.shape[0])
    point, doubt = problem.A.ball(near.x)
    r = problem.residual(point, near.multipliers)
    if y is None:
        y = _into_polar(problem, r, near.x, bits)
    rest = (r - y).part(own)
    gap = whole.metric.dot(rest, rest) + 2 * A.region.rise(problem.A.transposed_times(y), near.x)
    multipliers = A.multipliers_as_given(y.part(slice(own.stop, None)))
    return _Pinning(point.part(own), y.part(own), multipliers, gap, doubt)


def _within(*squares: Fraction) -> bool:
    return roots_add_up_to_at_most(*(v.as_integer_ratio() for v in squares))


def _into_polar(
    problem: IntegerProblem, r: RationalVector, x: RationalVector, bits: int
) -> RationalVector:
    """r, tilted just enough that no slack points at a missing bound; failing that, 0."""
    A, region, zero = problem.A, problem.region, RationalVector(object_array([0] * len(r)))
    no_lower, no_upper = ~region.has_lower, ~region.has_upper

    def astray(slack: Array) -> Array:
        mask: Array = (slack > 0) & no_upper | (slack < 0) & no_lower
        return mask

    free = A.independent(np.flatnonzero(no_lower & no_upper))
    r = _orthogonal(r, A, free)
    slack = to_integers(A.operator() * A.weighted(flint_matrix(r.numerators)))
    if not (wrong := astray(slack)).any():
        return r
    size = max(v.bit_length() for v in r.numerators) + 2 * A.root_bits - bits // 2
    small = [abs(w).bit_length() < size + b for w, b in zip(slack, A.bits.tolist())]
    sides = no_upper.astype(int) - no_lower
    touching = (np.logical_and(*region.freedom(x)) | wrong | small) & (sides != 0)
    near = A.independent(np.r_[np.flatnonzero(free), np.flatnonzero(touching)])
    rows, pairs = A.operator(near), zip(sides[near].tolist(), A.bits[near].tolist())
    lengths = object_array(side << b + 2 * A.root_bits for side, b in pairs)
    weights = solve_normal(A, near, rows, flint_matrix(lengths), -64, 128)
    if weights is None:
        return zero
    direction = RationalVector(to_integers(rows.transpose() * flint_matrix(weights.numerators)))
    away = _orthogonal(direction, A, free).numerators
    rates = to_integers(A.operator() * A.weighted(flint_matrix(away)))
    shift = max(w.bit_length() - v.bit_length() + 1 for w, v in zip(slack[wrong], rates[wrong]))
    y = r - RationalVector(away, r.denominator).shifted(shift)
    return zero if astray(A.transposed_times(y).numerators).any() else y


def _orthogonal(v: RationalVector, A: IntegerMatrix, mask: Array) -> RationalVector:
    """The part of v that is exactly orthogonal to the independent generators in the mask."""
    if not mask.any():
        return v
    A.check_dense(count := int(np.count_nonzero(mask)))
    check_exact_solve(count, 2 * int(A.bits[mask].sum()))
    rows = A.rows(mask)
    right = rows * A.weighted(flint_matrix(v.numerators))
    weights, denominator = A.gram(mask).solve(right).numer_denom()
    along = to_integers(rows.transpose() * weights)
    return v - RationalVector(along, int(denominator) * v.denominator)
