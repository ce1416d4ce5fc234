"""What the errors of a candidate's coefficients mean: whether it or the problem is at fault.

The thresholds only choose among sentences. Each sentence states bounds that are proved.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.core.display.summary import bound_text
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.input.candidates import column_of
from simcone.core.input.implicit import Implicit
from simcone.core.shapes import Shape
from simcone.engine.auditing.breach import Breach, worst_breach, worst_breaches
from simcone.engine.auditing.many import entry_of, judge_one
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
    is_negative: Any


@allows_underflow
def diagnose(
    A: Generators, z: Numbers, x: Numbers, judged: Judgement, backward: float, bounds: Array
) -> str:
    """One of the four kinds, a colon, and the grounds.

    `backward` and `bounds` are upper bounds, so a large one is never the ground for "wrong".
    """
    given = RationalVector.given(x)
    size = RationalVector.given(z).norm_bounds()[0]
    if A.constraints:
        size = max(size, A.integers.times(given).norm_bounds()[0])
    signs = _Signs(
        is_close=_is_close(A, z, given, bounds),
        is_stable=backward <= ROUNDING,
        point_is_close=judged.upper <= CLOSE * size,
        point_is_off=judged.lower > ROUNDING * size,
        is_negative=A.constraints is None and bool((-given).support().any()),
    )
    numbers = judged.lower, backward, bounds.max(initial=0.0)
    return _with_breach(signs, judged.face_correct, *numbers, breach=worst_breach(A, given))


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
        if is_plain[j]:
            sentences.append(_with_breach(_Signs(*signs[j]), *row, breach=breach))
            continue
        z, x = column_of(Z, j), column_of(X, j)
        one = entry_of(judged, j) or judge_one(A, z, "coefficients", x, None)
        sentences.append(diagnose(A, z, x, one, backward[j], bounds[:, j]))
    return tuple(sentences)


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
    for largest in (sizes.max(axis=0, initial=0), np.abs(z).max(axis=0, initial=0), judged.upper):
        is_plain &= (largest == 0) | (largest > 1e-100) & (largest < 1e100)
    with np.errstate(over="ignore", invalid="ignore"):
        size = np.linalg.norm(z, axis=0)
        if A.constraints:
            size = np.maximum(size, np.linalg.norm(A.numbers.values @ x, axis=0))
        is_close = np.ones_like(is_plain)
        for scales in (1.0, np.ldexp(1.0, exponents)):
            error, largest = ((v * scales).max(axis=0, initial=0) for v in (bounds, sizes))
            is_close &= error <= float(CLOSE) * largest
    signs = _Signs(
        is_close=is_close,
        is_stable=backward <= float(ROUNDING),
        point_is_close=judged.upper <= float(CLOSE) * size,
        point_is_off=judged.lower > float(ROUNDING) * size,
        is_negative=(x < 0).any(axis=0) & (A.constraints is None),
    )
    return is_plain, np.column_stack(signs).tolist()


def _with_breach(signs: _Signs, *facts: Any, breach: Breach | None) -> str:
    sentence = _sentence(signs, breach, *facts)
    return sentence if breach is None or breach.text in sentence else f"{sentence}; {breach.text}"


def _sentence(
    signs: _Signs,
    breach: Breach | None,
    face_correct: bool | None,
    lower: Fraction | float,
    backward: float,
    largest: float,
) -> str:
    if signs.is_close and (signs.is_stable or signs.point_is_close):
        if largest == 0:
            return f"{RIGHT}: x is an exact solution"
        but = ", but the face is not correct" if face_correct is False else ""
        return f"{RIGHT}: x is within {bound_text(largest, 1)} of a solution in each entry{but}"
    if signs.is_stable:
        return (
            f"{NEARBY}: x solves a problem within {bound_text(backward, 1)} of this one, so the "
            f"problem is at fault for its error, {_at_most(largest)}"
        )
    if breach and breach.share > ROUNDING:
        return f"{WRONG}: {breach.text}, which is more than rounding"
    if signs.is_negative:
        return f"{WRONG}: x has a negative entry, so it solves no problem of this kind"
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


def _is_close(A: Generators, z: Numbers, x: RationalVector, bounds: Array) -> bool:
    """As given, and for columns of equal length, so that no unit can hide an error."""
    if not np.isfinite(bounds).all():
        return False
    pair = RationalVector.of(bounds), x
    if isinstance(A.numbers, Shape):
        exponents = np.array([v.bit_length() // 2 for v in A.numbers.squares().numerators], int)
        scaled = tuple(vector.shifted(exponents) for vector in pair)
    else:
        problem = ScaledProblem(A.scaled, z)
        scaled = tuple(problem.as_scaled(vector, Unit.COEFFICIENT) for vector in pair)
    return all(_largest(error) <= CLOSE * _largest(size) for error, size in (pair, scaled))


def _largest(vector: RationalVector) -> Fraction:
    return Fraction(max(map(abs, vector.numerators), default=0), vector.denominator)
