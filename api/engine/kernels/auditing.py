"""Candidates judged by the compiled kernels. What they decline is left to the general path."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array, as_table
from simcone.core.problem import Problem
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import Sharing, in_chunks


class Findings(NamedTuple):
    """An entry or a column for each candidate. The question says which fields are filled."""

    is_decided: Array
    lower: Array
    upper: Array
    face_correct: Array
    is_face_open: Array
    unique: Array
    entries: Array  # for each variable: a mark, or a bound on its error


def ask(
    question: str, problem: Problem, candidates: Numbers, sharing: Sharing, limit: float = math.inf
) -> Findings | None:
    """`question` names a `Question` of the judge.

    An error is decided only if its bounds lie on one side of `limit`.
    """
    if not candidates.is_double or (packed := compiled.packed_for(problem)) is None:
        return None
    judge, count = compiled.judge, problem.count
    points, given = compiled.parts_of(problem.z), as_table(candidates.values)
    rows = 0 if question == "BACKWARD_ERROR" else problem.A.shape[1]
    wants_bounds = question in ("COEFFICIENTS", "COEFFICIENT_BOUNDS")
    entries = np.zeros((rows, count), float if wants_bounds else np.int8, order="F")
    table = np.zeros((judge.FINDINGS, count))
    lower, upper = table[judge.LOWER], table[judge.UPPER]

    def solve(part: slice) -> int:
        Z, lows = points.of_columns(part)
        arrays = given[:, part], entries[:, part], table[:, part]
        packed.audit(
            compiled.PROPOSER,
            getattr(judge, question),
            Z,
            *arrays,
            lows,
            *compiled.weights_of(problem, part),
        )
        table[judge.IS_DECIDED, part] *= (upper[part] <= limit) | (lower[part] > limit)
        return int(np.count_nonzero(table[judge.IS_DECIDED, part]))

    in_chunks(solve, problem, sharing)
    flags = [judge.IS_DECIDED, judge.FACE_CORRECT, judge.IS_FACE_OPEN, judge.UNIQUE]
    is_decided, correct, is_open, unique = table[flags] > 0
    return Findings(is_decided, lower, upper, correct, is_open, unique, entries)
