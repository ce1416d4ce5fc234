"""The second rung: the bounds of the first, with exact residuals and σ_min at any precision."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpq

from simcone.certificates.enclosure import Enclosure
from simcone.core.exact.integer import IntegerProblem, has_full_row_rank, rank_modulo_prime
from simcone.core.exact.precision import working_precision
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array
from simcone.core.generators import Generators

RUNG = "high-precision"


def enclose_precisely(
    A: Generators, problem: IntegerProblem, x: RationalVector, bits: int
) -> Enclosure:
    """Judge the positive part of x. `bits` is the precision to spend on σ_min."""
    x = x.positive_part()
    face, point = x.support(), problem.A.times(x)
    r = problem.z - point
    slack = problem.A.transposed_times(r).shifted(-A.unit.exponents)  # of generators of norm ≤ 1
    F = np.where(face, slack.numerators, np.maximum(slack.numerators, 0))
    defect = RationalVector(F, slack.denominator).norm_bounds()[1]

    def idle(radius: Fraction) -> Array:
        return (-slack - RationalVector.filled(radius, np.ones_like(face))).support()

    distance = r.norm_bounds()[1] if defect else Fraction(0)  # no defect: Moreau's conditions hold
    fallback = Enclosure(RUNG, point, distance, x, idle(distance))
    chosen, spanned, radius = face.copy(), A.unit.is_zero > face, defect
    for attempt in range(4):
        undecided = ~(chosen | spanned | idle(radius))
        if undecided.any() and _adds_no_rank(problem, face, undecided):
            spanned |= undecided
        if attempt and not (undecided > spanned).any():
            break
        chosen |= undecided > spanned
        if not (sigma := _sigma(A, chosen, bits)):
            return fallback
        radius = defect / sigma
    else:
        return fallback
    x_radii = RationalVector.filled(radius / sigma, chosen).shifted(-A.unit.exponents)
    usable = not spanned.any() or (x - x_radii).support()[face].all()
    radius = min(radius, distance)
    return Enclosure(
        RUNG, point, radius, x, idle(radius), x_radii if usable else None, not spanned.any()
    )


def _adds_no_rank(problem: IntegerProblem, face: Array, others: Array) -> bool:
    """Whether `others` lie in the span of the face, if that is independent."""
    size = np.count_nonzero(face)
    if size == problem.A.shape[0]:
        return True
    rows = problem.A.rows(face | others)
    return bool(rank_modulo_prime(rows) <= size and rows.rank() == size)


def _sigma(A: Generators, chosen: Array, bits: int) -> Fraction:
    """A lower bound on σ_min of the chosen unit-scaled generators, or 0: 1/σ² ≤ trace(G⁻¹)."""
    if np.count_nonzero(chosen) > A.shape[0]:
        return Fraction(0)
    if sigma := A.unit.block(chosen).sigma:
        return Fraction(sigma)
    rows = A.integers.rows(chosen)
    if not has_full_row_rank(rows):
        return Fraction(0)
    scales = A.integers.inverse_scales.shifted(A.unit.exponents)
    with working_precision(bits):
        try:
            inverse = arb_mat(rows * rows.transpose()).inv()
        except ZeroDivisionError:
            return Fraction(0)
        trace = arb(0)
        for i, j in enumerate(np.flatnonzero(chosen)):
            trace += inverse[i, i] * arb(fmpq(scales.numerators[j], scales.denominator)) ** 2
        if not trace.is_finite():
            return Fraction(0)
        mantissa, exponent = trace.abs_upper().man_exp()
    return Fraction(2) ** -((mantissa.bit_length() + int(exponent) + 1) // 2)
