"""The second rung: the bounds of the first, with exact residuals and σ_min at any precision."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from simcone.certificates.bounds.chosen import Chosen, choose_columns
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.multipliers import leverage
from simcone.core.exact.integer import IntegerMatrix, has_full_row_rank, rank_modulo_prime
from simcone.core.exact.precision import working_precision
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.regions.box import free_in

RUNG = "high-precision"


def enclose_precisely(
    scaled: ScaledProblem, problem: IntegerProblem, solution: Solution, bits: int
) -> Enclosure | None:
    """Judge the feasible coefficients near these, if there are any.

    `bits` is the precision to spend on σ_min. The bounds are found in the scaled units, where no
    generator is longer than 1.
    """
    region = problem.region
    if (x := feasible_near(scaled, solution.x, solution.pattern)) is None:
        return None
    face, point = free_in(solution.pattern), problem.A.times(x)
    can_fall, can_rise = (mask | face for mask in region.freedom(x))
    r = problem.residual(point, solution.multipliers)
    slack = scaled.as_scaled(problem.A.transposed_times(r), Unit.SLACK)
    defect = slack.masked(np.where(slack.support(), can_rise, can_fall)).norm_bounds()[1]

    def idle(reach: Fraction | None) -> Array:
        if reach is None:
            return ~(can_rise | can_fall)
        margin = RationalVector.filled(reach, np.ones_like(face))
        return (~can_rise | (-slack - margin).support()) & (~can_fall | (slack - margin).support())

    def enclosure(radius: Fraction, reach: Fraction | None, **more: Any) -> Enclosure:
        centre, length = point.part(scaled.own_rows), scaled.as_given(radius, Unit.LENGTH)
        more["multipliers"] = solution.multipliers
        return Enclosure(RUNG, region, centre, length, x, idle(reach), **more)

    def in_span(others: Array) -> Array:
        return others & (others.any() and _adds_no_rank(scaled, problem, face, others))

    # Without a defect, the conditions for a solution hold.
    distance = (
        scaled.as_scaled(problem.A.metric.norm_bounds(r)[1], Unit.LENGTH) if defect else Fraction(0)
    )
    fallback = enclosure(distance, None if defect and problem.equalities else distance)
    first = Chosen(face, scaled.A.is_zero & ~face, Fraction(0), defect)
    sigma_of = partial(_sigma, scaled, problem.A, bits=bits)
    if not (found := choose_columns(first, idle, in_span, sigma_of, lambda _, s: defect / s)):
        return fallback
    chosen, spanned, sigma, radius = found
    x_radii = scaled.as_given(RationalVector.filled(radius / sigma, chosen), Unit.COEFFICIENT)
    inside, best = face & region.stay_inside(x, x_radii), min(radius, distance)
    usable = not (defect and spanned.any()) or inside[face].all()
    reach: Fraction | None = best
    if defect and problem.equalities:
        factor = leverage(scaled, inside)
        reach = radius * Fraction(factor) if usable and factor < math.inf else None
        if not (chosen | spanned | idle(reach)).all() or reach is None:
            return enclosure(best, None)
    return enclosure(best, reach, x_radii=x_radii if usable else None, unique=not spanned.any())


def _adds_no_rank(
    scaled: ScaledProblem, problem: IntegerProblem, face: Array, others: Array
) -> bool:
    """Whether `others` lie in the span of the face, if that is independent."""
    size = np.count_nonzero(face)
    if size == problem.A.shape[0]:
        return True
    if scaled.A.is_sparse and scaled.A.block(face | others).sigma:
        return False
    rows = problem.A.rows(face | others)
    return bool(rank_modulo_prime(rows) <= size and rows.rank() == size)


def _sigma(scaled: ScaledProblem, A: IntegerMatrix, chosen: Array, bits: int) -> Fraction:
    """A lower bound on σ_min of the chosen scaled generators, or 0: 1/σ² ≤ trace(G⁻¹)."""
    if np.count_nonzero(chosen) > A.shape[0]:
        return Fraction(0)
    if sigma := scaled.A.block(chosen).sigma:
        return Fraction(sigma)
    if not has_full_row_rank(A.rows(chosen)):
        return Fraction(0)
    scales = scaled.A.per_scaled_generator(A.inverse_scales)
    with working_precision(bits):
        try:
            inverse = arb_mat(A.gram(chosen)).inv() * A.weight_unit
        except ZeroDivisionError:
            return Fraction(0)
        trace = arb(0)
        for i, j in enumerate(np.flatnonzero(chosen)):
            trace += inverse[i, i] * arb(fmpq(scales.numerators[j], scales.denominator)) ** 2
        if not trace.is_finite():
            return Fraction(0)
        mantissa, exponent = trace.abs_upper().man_exp()
    return Fraction(2) ** -((mantissa.bit_length() + int(exponent) + 1) // 2)
