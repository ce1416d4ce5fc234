"""Proved bounds on the backward error of coefficients x ≥ 0; see docs/proofs.md.

A witness is a vector y, and coefficients x̃ = d∘x with factors d > 0. With vⱼ = dⱼaⱼᵀy on the face
and its positive part elsewhere, x solves the problem with a′ⱼ = dⱼaⱼ − vⱼy/‖y‖² and z′ = A′x + y.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.certificates.certificate import Certificate, cone_certificate, quotient_fields, written
from simcone.core.exact.codec import format_rational
from simcone.core.exact.integer import IntegerProblem
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.floats.blas import column_squares
from simcone.core.floats.residual import Residual
from simcone.core.floats.rounding import HUGE, Pair, norm_up, up
from simcone.core.frozen import Array, object_array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers

_SHORTEST = 0.499  # of the scaled z, and of each scaled generator that is not zero
_ABSORBED = 2.0**-47  # the largest |dⱼ − 1|; a larger change of xⱼ is charged to z instead


def by_refinement(x: Array, refined: Pair, residual: Residual) -> float:
    """A bound for scaled x, from the residual on all columns of coefficients near x."""
    gaps = up(np.abs(refined.high - x) + np.abs(refined.low))
    absorbed = gaps <= _ABSORBED * x
    stretch = np.divide(gaps, x, out=np.zeros_like(x), where=absorbed)
    # No generator is longer than 1, so ‖A(refined − x̃)‖ is at most the sum of the other gaps.
    return _distances(x, stretch, up(gaps[~absorbed].sum() + residual.error), residual)


def by_another_residual(x: Array, own: Residual, other: Residual) -> float:
    """A bound with d = 1 and y = `other.r`. `own` is the residual of x itself."""
    drift = norm_up(own.r.high - other.r.high) + norm_up(own.r.low - other.r.low) + own.error
    return _distances(x, np.zeros_like(x), up(drift), other)


def _distances(x: Array, stretch: Array, drift: float, residual: Residual) -> float:
    """The better of y = `residual.r` and y = 0, given |d − 1| ≤ stretch, ‖z − Ax̃ − r‖ ≤ drift."""
    r, slack = residual.r.high, residual.slack
    without_y = max(stretch.max(initial=0), (drift + norm_up(r)) / _SHORTEST)
    length = math.sqrt(column_squares(r)) * (1 - 2.0**-20)  # at most ‖y‖
    if not length > 1 / HUGE:
        return float(up(without_y))
    defect = np.maximum(np.where(x > 0, np.abs(slack), slack) + residual.slack_error, 0)
    tilt = (1 + stretch) * defect / length  # at least |vⱼ|/‖y‖
    columns = (stretch + tilt / _SHORTEST).max(initial=0)
    return float(up(min(without_y, max(columns, (drift + x @ tilt) / _SHORTEST))))


class Witness(NamedTuple):
    bound: float
    stretched: RationalVector  # x̃
    y: RationalVector


def best_witness(problem: IntegerProblem, x: RationalVector, refined: RationalVector) -> Witness:
    """The best of a few witnesses, measured exactly. `refined` is any guess at the solution."""
    A, zero = problem.A, RationalVector(object_array([0] * len(problem.z)))
    gaps = refined - x
    sizes = RationalVector(np.abs(gaps.numerators), gaps.denominator)
    absorbed = (x.shifted(round(math.log2(_ABSORBED))) - sizes).support()
    choices = [x, x + gaps.masked(absorbed)]
    if refined.support()[x.support()].all():
        choices.append(refined.masked(x.support()))
    residuals = [problem.z - A.times(choice) for choice in choices]
    squares = [RationalVector(g).dot(RationalVector(g)) for g in A.generators]
    lengths = A.scales.fractions() ** 2 * object_array(squares)
    found = []
    for y in (zero, residuals[0], problem.z - A.times(refined)):
        slack = A.transposed_times(y).fractions()
        for stretched, r in zip(choices, residuals):
            square = _squared_distance(problem.z, lengths, x, stretched, r, y, slack)
            bound = math.inf if square is None else round_up(sqrt_bounds(square)[1])
            found.append(Witness(bound, stretched, y))
    return min(found, key=lambda witness: witness.bound)


def _squared_distance(
    z: RationalVector,
    lengths: Array,
    x: RationalVector,
    stretched: RationalVector,
    r: RationalVector,
    y: RationalVector,
    slack: Array,
) -> Fraction | None:
    """The largest squared relative change, given ‖aⱼ‖², r = z − Ax̃ and Aᵀy. None if z = 0 moves."""
    size, worst, pull = y.dot(y), Fraction(0), Fraction(0)
    for j in np.flatnonzero((x.support() | (slack > 0)) & (lengths > 0)).tolist():
        d = stretched[j] / x[j] if x.numerators[j] else 1
        tilt = d * slack[j] / size if size else 0
        change = (d - 1) ** 2 * lengths[j] - 2 * (d - 1) * tilt * slack[j] + tilt**2 * size
        worst, pull = max(worst, change / lengths[j]), pull + tilt * x[j]
    moved = (1 - pull) ** 2 * size - 2 * (1 - pull) * y.dot(r) + r.dot(r)  # ‖z′ − z‖²
    if not z.numerators.any():
        return None if moved else worst
    return max(worst, moved / z.dot(z))


def witness_certificate(A: Generators, z: Numbers, x: Numbers, witness: Witness) -> Certificate:
    return cone_certificate(
        "backward-error",
        A,
        z,
        coefficients=written(x),
        bound=format_rational(witness.bound),
        **quotient_fields(witness.stretched),
        **quotient_fields(witness.y, "polar_"),
    )
