"""Proved bounds on the backward error of coefficients x; see docs/proofs.md.

A witness is a vector y, multipliers ν, and feasible x̃ = d∘x with factors d > 0. With vⱼ as dⱼ times
the part of aⱼᵀy − eⱼᵀν that points where x̃ⱼ can move, x solves the problem with
a′ⱼ = dⱼaⱼ − vⱼy/‖y‖² and z′ = A′x + y.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from simcone.certificates.bounds.standing import Standing
from simcone.certificates.certificate import Certificate, quotient_fields, set_certificate, written
from simcone.core.exact.codec import format_rational, fraction
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import HUGE, Pair, norm_up, up
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import NO_MULTIPLIERS, IntegerProblem, Solution
from simcone.core.forms.residual import Residual
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.box import FREE, RESTING

_SHORTEST = 0.499  # of the scaled z, and of each scaled generator that is not zero
_ABSORBED = 2.0**-47  # the largest |dⱼ − 1|; a larger change of xⱼ is charged to z instead


def by_refinement(x: Array, refined: Pair, residual: Residual) -> float:
    """A bound for scaled x, from the residual on all columns of coefficients near x."""
    gaps = up(np.abs(refined.high - x) + np.abs(refined.low))
    absorbed = gaps <= _ABSORBED * x
    stretch = np.divide(gaps, x, out=np.zeros_like(x), where=absorbed)
    # No generator is longer than 1, so ‖A(refined − x̃)‖ is at most the sum of the other gaps.
    return _on_cone(x, stretch, up(gaps[~absorbed].sum() + residual.error), residual)


def by_another_residual(x: Array, own: Residual, other: Residual) -> float:
    """A bound with d = 1 and y = `other.r`. `own` is the residual of x itself."""
    drift = norm_up(own.r.high - other.r.high) + norm_up(own.r.low - other.r.low) + own.error
    return _on_cone(x, np.zeros_like(x), up(drift), other)


def by_standing(whole: Problem, x: Array, standing: Standing, residual: Residual) -> float:
    """A bound on a polyhedron, for x as given. x̃ is the standing, and `residual` is its own."""
    A, problem = whole.A, whole.scaled
    gaps, sizes = abs(standing.given(problem) - RationalVector.of(x)), np.abs(x)
    moved, gaps_up = gaps.support(), np.nextafter(gaps.floats(), math.inf)
    if (moved & (gaps_up >= sizes)).any():
        return math.inf
    stretch = up(np.divide(gaps_up, sizes, out=np.zeros_like(x), where=moved))
    sizes = up(problem.as_scaled(sizes, Unit.COEFFICIENT))
    own, drift = problem.own_rows, up(standing.drift + residual.error)
    point = _length_down(residual.point.high[own]) - up(drift + stretch @ sizes)
    if not (size := max(_length_down(problem.z[own]), point)) > 1 / HUGE:
        return math.inf
    # The lifted generators are scaled as a whole, so their own rows can be short.
    shrink = np.minimum(A.scaled.exponents - problem.A.exponents, 0)
    lengths = np.ldexp(_SHORTEST, shrink) * ~(A.scaled.is_zero | (shrink < -100))
    lengths[problem.A.is_zero] = _SHORTEST  # its slack is exactly 0
    slack = residual.slack
    pointing = np.maximum(
        np.where(standing.can_rise, slack, -np.inf), np.where(standing.can_fall, -slack, -np.inf)
    )
    r = Pair(*(part[own] for part in residual.r))
    return _distances(sizes, stretch, drift, residual._replace(r=r), pointing, lengths, size)


def _length_down(vector: Array) -> float:
    return math.sqrt(column_squares(vector)) * (1 - 2.0**-20)


def _distances(
    sizes: Array,
    stretch: Array,
    drift: float,
    residual: Residual,
    pointing: Array,
    lengths: Any = _SHORTEST,
    size: float = _SHORTEST,
) -> float:
    """The better of y = `residual.r` and y = 0, given |d − 1| ≤ stretch, ‖z − Ax̃ − r‖ ≤ drift.

    `sizes` is |x|, and `pointing` has each slack along the best way that its coefficient can move.
    The changes are relative to at least `lengths` for the generators, and `size` for z.
    """
    r = residual.r.high
    without_y = max(stretch.max(initial=0), (drift + norm_up(r)) / size)
    if not (length := _length_down(r)) > 1 / HUGE:
        return float(up(without_y))
    defect = np.maximum(pointing + residual.slack_error, 0)
    tilt = (1 + stretch) * defect / length  # at least |vⱼ|/‖y‖
    turn = np.divide(tilt, lengths, out=np.where(defect > 0, np.inf, 0.0), where=lengths > 0)
    columns = (stretch + turn).max(initial=0)
    return float(up(min(without_y, max(columns, (drift + sizes @ tilt) / size))))


def _on_cone(x: Array, stretch: Array, drift: float, residual: Residual) -> float:
    pointing = np.where(x > 0, np.abs(residual.slack), residual.slack)
    return _distances(x, stretch, drift, residual, pointing)


class Witness(NamedTuple):
    bound: float
    stretched: RationalVector  # x̃
    y: RationalVector
    multipliers: RationalVector = NO_MULTIPLIERS  # of the lifted equalities


def best_witness(whole: Problem, x: RationalVector, guess: Solution) -> Witness:
    """The best of a few witnesses, measured exactly. `guess` is any guess at the solution."""
    scaled, problem, region = whole.scaled, whole.integers, whole.region
    A, own, dot = problem.A, scaled.own_rows, whole.metric.dot
    choices = _stretchings(scaled, x, guess.x)
    residuals = [(problem.z - A.times(choice)).part(own) for choice in choices]
    lengths = A.squared_norms(len(problem.z) - problem.equalities)
    z, point = problem.z.part(own), A.times(x)
    size = region.yardstick(dot(z, z), lambda: dot(point.part(own), point.part(own)))
    zero, is_own = RationalVector(0 * problem.z.numerators), np.arange(len(problem.z)) < len(z)
    duals = [problem.residual(q, guess.multipliers) for q in (point, A.times(guess.x))]
    found = [Witness(math.inf, x, zero.part(own), guess.multipliers)]
    for dual in (zero, *(dual for dual in duals if dual.numerators[own].any())):
        y, slack = dual.part(own), A.transposed_times(dual)
        products = A.transposed_times(dual.masked(is_own)) if problem.equalities else slack
        for stretched, r in zip(choices, residuals):
            can_fall, can_rise = region.freedom(stretched)
            defect = slack.masked(np.where(slack.support(), can_rise, can_fall))
            inner = dot(y, y), dot(y, r), dot(r, r)
            square = _squared_distance(size, lengths, x, stretched, inner, defect, products)
            if square is not None:
                if not region.is_cone:  # d changes the bounds and the equalities too
                    square = max(square, _largest_stretch(x, stretched) ** 2)
                bound = round_up(sqrt_bounds(square)[1])
                found.append(Witness(bound, stretched, y, dual.part(~is_own)))
    return min(found, key=lambda witness: witness.bound)


def pair_witness(
    problem: IntegerProblem, x: RationalVector, near: RationalVector, y: RationalVector
) -> Witness:
    """From `near` ≥ 0 and a y of the polar cone that is orthogonal to A·near. Nothing tilts."""
    stretched, z = near.masked(x.support()), problem.z
    (point, doubt), dot = problem.A.ball(stretched), problem.A.metric.dot
    change = dot(moved := z - point - y, moved)
    if doubt:
        change = (sqrt_bounds(change)[1] + doubt) ** 2
    if not (size := dot(z, z)) and change:
        return Witness(math.inf, stretched, y)
    square = max(_largest_stretch(x, stretched) ** 2, change / (size or 1))
    return Witness(round_up(sqrt_bounds(square)[1]), stretched, y)


def _stretchings(
    scaled: ScaledProblem, x: RationalVector, refined: RationalVector
) -> list[RationalVector]:
    """Feasible coefficients with the signs of x, from none, the small, or all of the changes."""
    gaps, used = refined - x, x.numerators != 0
    absorbed = (abs(x).shifted(round(math.log2(_ABSORBED))) - abs(gaps)).support()
    changed = x, x + gaps.masked(absorbed), refined.masked(used)
    tries = [(choice, scaled.region.pattern_of(choice)) for choice in changed]
    if scaled.equalities:  # one may need x̃ just off a bound
        tries.append((x, np.full(len(x), FREE)))
    near = (feasible_near(scaled, c, np.where(used, p, RESTING), True) for c, p in tries)
    choices = [choice for choice in near if choice is not None]
    return [c for c in choices if np.array_equal(np.sign(c.numerators), np.sign(x.numerators))]


def _squared_distance(
    size: Fraction,
    lengths: Array,
    x: RationalVector,
    stretched: RationalVector,
    inner: tuple[Fraction, Fraction, Fraction],
    defect: RationalVector,
    products: RationalVector,
) -> Fraction | None:
    """The largest squared relative change, given ‖aⱼ‖², v/d and Aᵀy.

    `inner` has ⟨y, y⟩, ⟨y, r⟩ and ⟨r, r⟩ for r = z − Ax̃. The change of z is relative to the square
    `size`. None if something of length 0 moves.
    """
    square, along, rest = map(_quick, inner)
    worst, pull = fmpq(0), fmpq(0)
    for j in np.flatnonzero((x.numerators != 0) | (defect.numerators != 0)).tolist():
        used, new, v, product = (
            fmpq(vector.numerators[j], vector.denominator)
            for vector in (x, stretched, defect, products)
        )
        d, length = new / used if used else 1, _quick(lengths[j])
        tilt = d * v / square if square else 0
        if tilt and not length:
            return None
        if length:
            change = (d - 1) ** 2 * length - 2 * (d - 1) * tilt * product + tilt**2 * square
            worst, pull = max(worst, change / length), pull + tilt * used
    moved = (1 - pull) ** 2 * square - 2 * (1 - pull) * along + rest  # ‖z′ − z‖²
    if moved:
        if not size:
            return None
        worst = max(worst, moved / _quick(size))
    return fraction(worst.p, worst.q)


def _quick(value: Fraction) -> Any:
    """FLINT's rationals are several times quicker, which counts with a loop over the columns."""
    return fmpq(value.numerator, value.denominator)


def _largest_stretch(x: RationalVector, stretched: RationalVector) -> Fraction:
    changed = np.flatnonzero((stretched - x).numerators).tolist()
    return max((abs(stretched[j] / x[j] - 1) for j in changed), default=Fraction(0))


def witness_certificate(problem: Problem, x: Numbers, witness: Witness) -> Certificate:
    return set_certificate(
        "backward-error",
        problem,
        problem.A.multipliers_as_given(witness.multipliers),
        coefficients=written(x),
        bound=format_rational(witness.bound),
        **quotient_fields(witness.stretched),
        **quotient_fields(witness.y, "polar_"),
    )
