"""What the errors of a candidate's coefficients mean: whether it or the problem is at fault.

The thresholds only choose among sentences. Each sentence states bounds that are proved.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.core.display.summary import bound_text
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.numbers import Numbers, narrowest
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.rooting import weighted_norms
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.auditing.backward import BackwardGoal, what_moves
from simcone.engine.auditing.breach import (
    Breach,
    for_equal_columns,
    largest,
    worst_breach,
    worst_breaches,
)
from simcone.engine.auditing.coefficients import CoefficientGoal
from simcone.engine.auditing.error import ErrorGoal, Judgement, exactly
from simcone.engine.route import run
from simcone.engine.table import entry

RIGHT, NEARBY, WRONG, OPEN = "right", "right for data within rounding", "wrong", "not decided"
ROUNDING = Fraction(1, 10**12)  # a relative change of the data that counts as rounding
CLOSE = Fraction(1, 10**9)  # a relative error that counts as right


class _Signs(NamedTuple):
    """Which thresholds a candidate meets: booleans, or masks for many."""

    is_close: Any
    is_stable: Any
    point_is_close: Any
    point_is_off: Any


class _Evidence(NamedTuple):
    """What is proved of one candidate. Large upper bounds are never the ground for "wrong"."""

    signs: _Signs
    breach: Breach | None
    face_correct: bool | None
    point_off_by_at_least: Fraction | float
    backward_error: float
    x_off_by_at_most: float


class Audited(NamedTuple):
    """Of the coefficients x: for one candidate, or with a column for each."""

    x: Numbers
    judged: Judgement
    backward_error: Any
    bounds: Array


@allows_underflow
def diagnose(problem: Problem, found: Audited) -> str:
    """One of the four kinds, a colon, and the grounds."""
    return _diagnosis(problem, found.x, _evidence(problem, found))


@allows_underflow
def diagnose_many(problem: Problem, found: Audited) -> tuple[str, ...]:
    """`diagnose` for each column. Where doubles are safe, they compare with the thresholds."""
    X, judged, backward, bounds = found
    is_plain, signs = _signs_of_many(problem, found)
    numbers = (judged.lower, backward, bounds.max(axis=0, initial=0.0))
    rows = zip(judged.face_correct, *(array.tolist() for array in numbers))
    sentences = []
    for j, (row, breach) in enumerate(zip(rows, worst_breaches(problem.A, X, is_plain))):
        if is_plain[j] and breach is None:
            sentences.append(_sentence(problem.A, _Evidence(_Signs(*signs[j]), None, *row)))
            continue
        point, x = problem.column(j), X.column(j)
        if is_plain[j]:
            evidence = _Evidence(_Signs(*signs[j]), breach, *row)
        else:
            one = exactly(entry(judged, j)) or run(ErrorGoal(x), point)
            evidence = _evidence(point, Audited(x, one, backward[j], bounds[:, j]))
        sentences.append(_diagnosis(point, x, evidence))
    return tuple(sentences)


def _evidence(problem: Problem, found: Audited) -> _Evidence:
    (x, judged, backward, bounds), A = found, problem.A
    norm_bounds = problem.metric.norm_bounds
    given, z_size = RationalVector.given(x), norm_bounds(problem.exact_z)[0]
    size = A.region.yardstick(z_size, lambda: norm_bounds(A.integers.times(given))[0])
    signs = _Signs(
        is_close=_is_close(A, given, bounds),
        is_stable=backward <= ROUNDING,
        point_is_close=judged.upper <= CLOSE * size,
        point_is_off=judged.lower > ROUNDING * size,
    )
    breach, worst = worst_breach(A, given), bounds.max(initial=0.0)
    return _Evidence(signs, breach, judged.face_correct, judged.lower, backward, worst)


def _signs_of_many(problem: Problem, found: Audited) -> tuple[Array, list[list[bool]]]:
    """A mask of the columns that are far from overflow and underflow, and the signs of each."""
    (X, judged, backward, bounds), A, Z = found, problem.A, problem.z
    if isinstance(A.numbers, Implicit):
        return np.zeros(X.shape[1], dtype=bool), []
    in_doubles = A.numbers.is_double and Z.is_double and X.is_double
    if not in_doubles or (A.polar and not A.metric.is_plain):
        return np.zeros(X.shape[1], dtype=bool), []
    if (abs(exponents := A.length_exponents()) > 150).any():
        return np.zeros(X.shape[1], dtype=bool), []
    x, z = X.values, Z.values if Z.values.ndim == 2 else Z.values[:, None]
    sizes = np.abs(x)
    is_plain = np.ones(X.shape[1], dtype=bool)
    for size in (sizes.max(axis=0, initial=0), np.abs(z).max(axis=0, initial=0), judged.upper):
        is_plain &= (size == 0) | (size > 1e-100) & (size < 1e100)
    with np.errstate(over="ignore", invalid="ignore"):
        size = weighted_norms(z, A.metric)
        size = A.region.yardstick(size, lambda: weighted_norms(A.numbers.values @ x, A.metric))
        is_close = np.ones_like(is_plain)
        for scales in (1.0, np.ldexp(1.0, exponents)):
            error, top = ((v * scales).max(axis=0, initial=0) for v in (bounds, sizes))
            is_close &= error <= float(CLOSE) * top
    signs = _Signs(
        is_close=is_close,
        is_stable=backward <= float(ROUNDING),
        point_is_close=judged.upper <= float(CLOSE) * size,
        point_is_off=judged.lower > float(ROUNDING) * size,
    )
    return is_plain, np.column_stack(signs).tolist()


def _diagnosis(problem: Problem, x: Numbers, evidence: _Evidence) -> str:
    """The sentence, and any constraint that x breaks."""
    sentence, breach = _sentence(problem.A, evidence), evidence.breach
    if breach is None or breach.text in sentence:
        return sentence
    if not (breach.is_of_bound and breach.share <= ROUNDING):
        return f"{sentence}; {breach.text}"
    if kind_of(sentence) in (RIGHT, NEARBY):
        return f"{sentence}; {breach.text}, and clipping mends that"
    kind, _, grounds = _once_clipped(problem, x).partition(": ")
    if kind in (RIGHT, NEARBY):
        return f"{kind}: {breach.text}, and clipping mends that: once clipped, {grounds}"
    return f"{sentence}; {breach.text}"


def _once_clipped(problem: Problem, x: Numbers) -> str:
    x = x.with_values(narrowest(problem.region.clipped(RationalVector.given(x)).fractions()))
    judged, backward = run(ErrorGoal(x), problem), run(BackwardGoal(x), problem)
    found = Audited(x, judged, backward, run(CoefficientGoal(x), problem).bounds)
    return _sentence(problem.A, _evidence(problem, found))


def _sentence(A: Generators, evidence: _Evidence) -> str:
    signs, breach, face_correct, lower, backward, off_by = evidence
    if signs.is_close and (signs.is_stable or signs.point_is_close):
        if off_by == 0:
            return f"{RIGHT}: x is an exact solution"
        but = ", but the face is not correct" if face_correct is False else ""
        return f"{RIGHT}: x is within {bound_text(off_by, 1)} of a solution in each entry{but}"
    if signs.is_stable:
        return (
            f"{NEARBY}: x solves a problem in which {what_moves(A, backward)}, so the "
            f"problem is at fault for its error, {_at_most(off_by)}"
        )
    if breach and breach.share > ROUNDING:
        return f"{WRONG}: {breach.text}, which is more than rounding"
    unexplained = "and rounding of the data is not proved to explain that"
    if signs.point_is_off:
        return f"{WRONG}: the point is off by at least {bound_text(lower, -1)}, {unexplained}"
    if face_correct is False:
        return f"{WRONG}: no solution has this face, {unexplained}"
    return f"{OPEN}: x is proved neither near a solution nor right for data within rounding"


def kind_of(diagnosis: str) -> str:
    return diagnosis.partition(":")[0]


def _at_most(bound: float) -> str:
    if bound == math.inf:
        return "on which no bound was found"
    return f"of up to {bound_text(bound, 1)} in an entry"


def _is_close(A: Generators, x: RationalVector, bounds: Array) -> bool:
    """As given, and for columns of equal length, so that no unit can hide an error."""
    if not np.isfinite(bounds).all():
        return False
    errors = RationalVector.of(bounds)
    pairs = (errors, x), (for_equal_columns(A, errors), for_equal_columns(A, x))
    return all(largest(error) <= CLOSE * largest(size) for error, size in pairs)
