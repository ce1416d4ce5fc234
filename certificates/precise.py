"""The second rung: the bounds of the first, with exact residuals and σ_min at any precision."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpq

from simcone.certificates.enclosure import Enclosure
from simcone.core.exact.integer import (
    IntegerMatrix,
    IntegerProblem,
    has_full_row_rank,
    rank_modulo_prime,
)
from simcone.core.exact.precision import working_precision
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.frozen import Array

RUNG = "high-precision"


def enclose_precisely(
    scaled: ScaledProblem, problem: IntegerProblem, x: RationalVector, bits: int
) -> Enclosure:
    """Judge the positive part of x. `bits` is the precision to spend on σ_min.

    The bounds are found in the scaled units, where no generator is longer than 1.
    """
    x = x.positive_part()
    face, point = x.support(), problem.A.times(x)
    r = problem.z - point
    slack = scaled.as_scaled(problem.A.transposed_times(r), Unit.SLACK)
    F = np.where(face, slack.numerators, np.maximum(slack.numerators, 0))
    defect = RationalVector(F, slack.denominator).norm_bounds()[1]

    def idle(radius: Fraction) -> Array:
        return (-slack - RationalVector.filled(radius, np.ones_like(face))).support()

    # Without a defect, Moreau's conditions hold.
    distance = scaled.as_scaled(r.norm_bounds()[1], Unit.LENGTH) if defect else Fraction(0)
    fallback = Enclosure(RUNG, point, scaled.as_given(distance, Unit.LENGTH), x, idle(distance))
    chosen, spanned, radius = face.copy(), scaled.A.is_zero > face, defect
    for attempt in range(4):
        undecided = ~(chosen | spanned | idle(radius))
        if undecided.any() and _adds_no_rank(problem, face, undecided):
            spanned |= undecided
        if attempt and not (undecided > spanned).any():
            break
        chosen |= undecided > spanned
        if not (sigma := _sigma(scaled, problem.A, chosen, bits)):
            return fallback
        radius = defect / sigma
    else:
        return fallback
    x_radii = scaled.as_given(RationalVector.filled(radius / sigma, chosen), Unit.COEFFICIENT)
    usable = not spanned.any() or (x - x_radii).support()[face].all()
    radius = min(radius, distance)
    return Enclosure(
        RUNG,
        point,
        scaled.as_given(radius, Unit.LENGTH),
        x,
        idle(radius),
        x_radii if usable else None,
        not spanned.any(),
    )


def _adds_no_rank(problem: IntegerProblem, face: Array, others: Array) -> bool:
    """Whether `others` lie in the span of the face, if that is independent."""
    size = np.count_nonzero(face)
    if size == problem.A.shape[0]:
        return True
    rows = problem.A.rows(face | others)
    return bool(rank_modulo_prime(rows) <= size and rows.rank() == size)


def _sigma(scaled: ScaledProblem, A: IntegerMatrix, chosen: Array, bits: int) -> Fraction:
    """A lower bound on σ_min of the chosen scaled generators, or 0: 1/σ² ≤ trace(G⁻¹)."""
    if np.count_nonzero(chosen) > A.shape[0]:
        return Fraction(0)
    if sigma := scaled.A.block(chosen).sigma:
        return Fraction(sigma)
    rows = A.rows(chosen)
    if not has_full_row_rank(rows):
        return Fraction(0)
    scales = scaled.per_scaled_generator(A.inverse_scales)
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
