"""Answers on their way from a solver to the caller."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.core.display.summary import bound_text
from simcone.core.errors import InputError
from simcone.core.exact.precision import digits_to_bits, to_mpf_array
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.forms.integers import Solution
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE, Box
from simcone.core.regions.region import Constraints, freedom

ARITHMETICS = ("auto", "exact", "mp", "float", "verified", "rounded")
PROJECTION_ARITHMETICS = (*ARITHMETICS, "stable")
EXACT_PROBLEM = ("exact", "verified", "rounded")  # the arithmetics that solve the data as given
UNPROVED = ("float", "mp")


class Options(NamedTuple):
    arithmetic: str
    method: str
    digits: int
    max_iterations: int | None
    workers: int | None = None


class Answer(NamedTuple):
    """Float arrays, or exact vectors that are converted when they are asked for.

    With several points, the arrays have a column for each, and the exact vectors come in tuples.
    `support` masks the coefficients that are off their bounds. Only a polyhedron has `multipliers`.
    """

    coefficients: Any
    point: Any
    polar: Any
    support: Array
    multipliers: Any = None


class Solved(NamedTuple):
    answer: Answer
    error_bound: Any = None
    proof: Any = None
    iterations: Any = 0
    method: str = "auto"
    finishing_steps: Any = 0
    backward_error: Any = None
    largest_term: Any = math.inf  # at least each ‖aⱼ‖|xⱼ|/‖z‖, within a factor of about 2


def finite(vector: Array, name: str = "projection") -> Array:
    if np.count_nonzero(np.isfinite(vector)) < vector.size:
        raise InputError(
            f"entry {np.argwhere(~np.isfinite(vector))[0, 0]} of the {name} is past the range "
            'of doubles; use arithmetic="exact" or "mp"'
        )
    return vector


def answer_as_given(problem: ScaledProblem, x: Array, point: Array, polar: Array) -> Answer:
    """From scaled floats."""
    coefficients, point, polar = problem.solution_as_given(x, point, polar)
    return Answer(coefficients, finite(point), polar, x > 0)


def rational_answer(
    A: Generators, solution: Solution, point: RationalVector, residual: RationalVector
) -> Answer:
    """From Ax and z − Ax, which may be lifted."""
    if A.constraints:
        point, residual = (part.part(slice(A.shape[0])) for part in (point, residual))
    point, polar = (residual, point) if A.polar else (point, residual)
    inside = np.logical_and(*freedom(A.constraints, solution.x))
    return Answer(solution.x, point, polar, inside, A.multipliers_as_given(solution.multipliers))


def rounded_answer(
    A: Generators, x: Array, point: Array, polar: Array, multipliers: RationalVector
) -> Answer:
    """From the doubles nearest to feasible coefficients. One past its bound is moved inward."""
    if A.constraints is None:
        return Answer(x, point, polar, x > 0)
    box, given = A.constraints.doubles, A.multipliers_as_given(multipliers)
    assert given is not None
    return Answer(box.clipped(x), point, polar, box.pattern_of(x) == FREE, given.floats())


def exported(
    vector: RationalVector, arithmetic: str, digits: int, within: Constraints | None = None
) -> Array:
    """The vector in the arithmetic's number type. Rounding does not leave the bounds `within`."""
    if arithmetic == "exact":
        return vector.fractions()
    if arithmetic != "mp":
        return within.doubles.clipped(vector.floats()) if within else vector.floats()
    bits = digits_to_bits(digits)
    nearest = to_mpf_array(vector, bits)
    if within is None:
        return nearest
    lower, upper = within.exact_bounds
    low, high = to_mpf_array(lower, bits, "c"), to_mpf_array(upper, bits, "f")
    crossed = within.has_lower & within.has_upper & (low > high)  # no such number lies between
    return np.where(
        crossed, nearest, Box(low, high, within.has_lower, within.has_upper).clipped(nearest)
    )


def half_gaps(rounded: Array) -> float:
    """The most by which correctly rounded doubles can be off, in norm."""
    exponents = np.where(rounded == 0, -1074, np.maximum(np.frexp(rounded)[1] - 53, -1074))
    return round_up(RationalVector.of(np.ldexp(1.0, exponents)).norm_bounds()[1] / 2)


def what_moves(A: Generators, backward_error: float) -> str:
    """What a finite backward error allows to change, and by what measure."""
    share = bound_text(backward_error, 1)
    if A.constraints is None:
        part = "row of C" if A.polar else "column of A"
        return f"each {part}, and z, moves by at most {share} of its length"
    # A bound l becomes l/d, and |d − 1| ≤ η < 1 gives |1/d − 1| ≤ η/(1 − η).
    eta = Fraction(backward_error)
    bounds = f"at most {bound_text(eta / (1 - eta), 1)} times its size" if eta < 1 else "any amount"
    return (
        f"each column of A and of E moves by at most {share} of its length, z by at most {share} "
        f"of the longer of z and Ax, and each bound on x by {bounds}"
    )


def doubt(arithmetic: str) -> str:
    """The mark of a value that is shown under "Proved", but is proved only in "exact"."""
    return "" if arithmetic in ("exact", *UNPROVED) else " (not proved)"


def verdict(noun: str, arithmetic: str, bound: Any, unique: bool = True) -> str:
    """The first line of a result. `bound` is the backward error in "stable"."""
    answer = f"the {noun}" if unique else f"a {noun}"
    if arithmetic == "exact":
        return f"Proved: {'the' if unique else 'an'} exact {noun}"
    if arithmetic == "rounded":
        return f"Proved: {answer}, with each entry rounded to the nearest double"
    if arithmetic == "verified":
        return f"Proved: within {bound_text(np.max(bound, initial=0.0), 1)} of {answer}"
    if arithmetic == "stable":
        change = bound_text(np.max(bound, initial=0.0), 1)
        return f"Proved: the coefficients solve a problem within {change} of this one, relatively"
    return f"Not proved: {answer} as computed in {arithmetic} arithmetic"
