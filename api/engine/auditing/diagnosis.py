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
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_of
from simcone.core.ndarray import Array
from simcone.engine.answer import what_moves
from simcone.engine.auditing.breach import (
    Breach,
    clipped,
    for_equal_columns,
    largest,
    worst_breach,
    worst_breaches,
)
from simcone.engine.auditing.many import entry_of, judge_one
from simcone.engine.auditing.many_coefficients import backward_errors, prove_one
from simcone.engine.auditing.one import Judgement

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


@allows_underflow
def diagnose(
    A: Generators, z: Numbers, x: Numbers, judged: Judgement, backward: float, bounds: Array
) -> str:
    """One of the four kinds, a colon, and the grounds."""
    return _diagnosis(A, z, x, _evidence(A, z, x, judged, backward, bounds))


@allows_underflow
def diagnose_many(
    A: Generators, Z: Numbers, X: Numbers, judged: Judgement, backward: Array, bounds: Array
) -> tuple[str, ...]:
    """`diagnose` for each column. Where doubles are safe, they compare with the thresholds."""
    is_plain, signs = _signs_of_many(A, Z, X, judged, backward, bounds)
    numbers = (judged.lower, backward, bounds.max(axis=0, initial=0.0))
    rows = zip(judged.face_correct, *(array.tolist() for array in numbers))
    breaches = worst_breaches(A, X, is_plain)
    sentences = []
    for j, (row, breach) in enumerate(zip(rows, breaches)):
        if is_plain[j] and breach is None:
            sentences.append(_sentence(A, _Evidence(_Signs(*signs[j]), None, *row)))
            continue
        z, x = column_of(Z, j), column_of(X, j)
        if is_plain[j]:
            evidence = _Evidence(_Signs(*signs[j]), breach, *row)
        else:
            one = entry_of(judged, j) or judge_one(A, z, "coefficients", x, None)
            evidence = _evidence(A, z, x, one, backward[j], bounds[:, j])
        sentences.append(_diagnosis(A, z, x, evidence))
    return tuple(sentences)


def _evidence(
    A: Generators, z: Numbers, x: Numbers, judged: Judgement, backward: float, bounds: Array
) -> _Evidence:
    given = RationalVector.given(x)
    size = RationalVector.given(z).norm_bounds()[0]
    if A.constraints:
        size = max(size, A.integers.times(given).norm_bounds()[0])
    signs = _Signs(
        is_close=_is_close(A, given, bounds),
        is_stable=backward <= ROUNDING,
        point_is_close=judged.upper <= CLOSE * size,
        point_is_off=judged.lower > ROUNDING * size,
    )
    breach, worst = worst_breach(A, given), bounds.max(initial=0.0)
    return _Evidence(signs, breach, judged.face_correct, judged.lower, backward, worst)


def _signs_of_many(
    A: Generators, Z: Numbers, X: Numbers, judged: Judgement, backward: Array, bounds: Array
) -> tuple[Array, list[list[bool]]]:
    """A mask of the columns that are far from overflow and underflow, and the signs of each."""
    if isinstance(A.numbers, Implicit):
        return np.zeros(X.shape[1], dtype=bool), []
    exponents = A.scaled.exponents[:, None]
    if not (A.numbers.is_double and Z.is_double and X.is_double) or (abs(exponents) > 150).any():
        return np.zeros(X.shape[1], dtype=bool), []
    x, z = X.values, Z.values if Z.values.ndim == 2 else Z.values[:, None]
    sizes = np.abs(x)
    is_plain = np.ones(X.shape[1], dtype=bool)
    for size in (sizes.max(axis=0, initial=0), np.abs(z).max(axis=0, initial=0), judged.upper):
        is_plain &= (size == 0) | (size > 1e-100) & (size < 1e100)
    with np.errstate(over="ignore", invalid="ignore"):
        size = np.linalg.norm(z, axis=0)
        if A.constraints:
            size = np.maximum(size, np.linalg.norm(A.numbers.values @ x, axis=0))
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


def _diagnosis(A: Generators, z: Numbers, x: Numbers, evidence: _Evidence) -> str:
    """The sentence, and any constraint that x breaks."""
    sentence, breach = _sentence(A, evidence), evidence.breach
    if breach is None or breach.text in sentence:
        return sentence
    if not (breach.is_of_bound and breach.share <= ROUNDING):
        return f"{sentence}; {breach.text}"
    if kind_of(sentence) in (RIGHT, NEARBY):
        return f"{sentence}; {breach.text}, and clipping mends that"
    kind, _, grounds = _once_clipped(A, z, x).partition(": ")
    if kind in (RIGHT, NEARBY):
        return f"{kind}: {breach.text}, and clipping mends that: once clipped, {grounds}"
    return f"{sentence}; {breach.text}"


def _once_clipped(A: Generators, z: Numbers, x: Numbers) -> str:
    x = x.with_values(narrowest(clipped(A, RationalVector.given(x)).fractions()))
    judged = judge_one(A, z, "coefficients", x, None)
    backward, bounds = float(backward_errors(A, z, x)), prove_one(A, z, x).bounds
    return _sentence(A, _evidence(A, z, x, judged, backward, bounds))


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
