"""What the errors of a candidate's coefficients mean: whether it or the problem is at fault.

The thresholds only choose among sentences. Each sentence states bounds that are proved.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from simcone.core.display.summary import bound_text
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem, Unit
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.auditing.breach import Breach, worst_breach
from simcone.engine.auditing.one import Judgement

RIGHT, NEARBY, WRONG, OPEN = "right", "right for data within rounding", "wrong", "not decided"
ROUNDING = Fraction(1, 10**12)  # a relative change of the data that counts as rounding
CLOSE = Fraction(1, 10**9)  # a relative error that counts as right


@allows_underflow
def diagnose(
    A: Generators, z: Numbers, x: Numbers, judged: Judgement, backward: float, bounds: Array
) -> str:
    """One of the four kinds, a colon, and the grounds.

    `backward` and `bounds` are upper bounds, so a large one is never the ground for "wrong".
    """
    given = RationalVector.given(x)
    breach = worst_breach(A, given)
    sentence = _sentence(A, z, given, judged, backward, bounds, breach)
    return sentence if breach is None or breach.text in sentence else f"{sentence}; {breach.text}"


def _sentence(
    A: Generators,
    z: Numbers,
    given: RationalVector,
    judged: Judgement,
    backward: float,
    bounds: Array,
    breach: Breach | None,
) -> str:
    size = RationalVector.given(z).norm_bounds()[0]
    if A.constraints:
        size = max(size, A.integers.times(given).norm_bounds()[0])
    largest, is_stable = bounds.max(initial=0.0), backward <= ROUNDING
    if _is_close(A, z, given, bounds) and (is_stable or judged.upper <= CLOSE * size):
        if largest == 0:
            return f"{RIGHT}: x is an exact solution"
        but = ", but the face is not correct" if judged.face_correct is False else ""
        return f"{RIGHT}: x is within {bound_text(largest, 1)} of a solution in each entry{but}"
    if is_stable:
        return (
            f"{NEARBY}: x solves a problem within {bound_text(backward, 1)} of this one, so the "
            f"problem is at fault for its error, {_at_most(largest)}"
        )
    if breach and breach.share > ROUNDING:
        return f"{WRONG}: {breach.text}, which is more than rounding"
    if A.constraints is None and (-given).support().any():
        return f"{WRONG}: x has a negative entry, so it solves no problem of this kind"
    unexplained = "and rounding of the data is not proved to explain that"
    if judged.lower > ROUNDING * size:
        return (
            f"{WRONG}: the point is off by at least {bound_text(judged.lower, -1)}, {unexplained}"
        )
    if judged.face_correct is False:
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
    pair, problem = (RationalVector.of(bounds), x), ScaledProblem(A.scaled, z)
    scaled = tuple(problem.as_scaled(vector, Unit.COEFFICIENT) for vector in pair)
    return all(_largest(error) <= CLOSE * _largest(size) for error, size in (pair, scaled))


def _largest(vector: RationalVector) -> Fraction:
    return Fraction(max(map(abs, vector.numerators), default=0), vector.denominator)
