"""Candidates judged by the compiled kernels. What they decline is left to the general path."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_of, naming_column
from simcone.core.ndarray import Array
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import in_chunks

T = TypeVar("T")


class Findings(NamedTuple):
    """An entry or a column for each candidate. The question says which fields are filled."""

    is_decided: Array
    lower: Array
    upper: Array
    face_correct: Array
    unique: Array
    entries: Array  # for each variable: a mark, or a bound on its error


def ask(
    question: str,
    A: Generators,
    Z: Numbers,
    candidates: Numbers,
    workers: int | None = None,
    advance: Callable[[int], None] = lambda _: None,
) -> Findings | None:
    """`question` names a `Question` of the judge. A vector counts as a single column."""
    if not candidates.is_double or not Z.is_double:
        return None
    given = candidates.values if candidates.values.ndim == 2 else candidates.values[:, None]
    points, count = Z.values, given.shape[1]
    if points.ndim == 1:
        points = np.broadcast_to(points[:, None], (len(points), count))
    if (packed := compiled.packed_for(A, Z.with_values(points))) is None:
        return None
    judge = compiled.judge
    rows = 0 if question == "BACKWARD_ERROR" else A.shape[1]
    entries = np.zeros((rows, count), float if question == "COEFFICIENTS" else np.int8, order="F")
    table = np.zeros((judge.FINDINGS, count))

    def solve(part: slice) -> int:
        arrays = (array[:, part] for array in (points, given, entries, table))
        packed.audit(compiled.PROPOSER, getattr(judge, question), *arrays)
        return int(np.count_nonzero(table[judge.IS_DECIDED, part]))

    in_chunks(solve, count, A.shape, workers, advance)
    is_decided, correct, unique = table[[judge.IS_DECIDED, judge.FACE_CORRECT, judge.UNIQUE]] > 0
    return Findings(is_decided, table[judge.LOWER], table[judge.UPPER], correct, unique, entries)


def one_by_one(
    work: Callable[[Numbers, Numbers], T], Z: Numbers, candidates: Numbers, left: Array
) -> Iterator[tuple[int, T]]:
    """`work(z, candidate)` for the columns in the mask. Those that are all 0 share one result."""
    blank: list[T] = []
    for j in np.flatnonzero(left).tolist():
        is_blank = Z.is_double and candidates.is_double and Z.values.ndim == 2
        is_blank = is_blank and not (Z.values[:, j].any() or candidates.values[:, j].any())
        if is_blank and blank:
            yield j, blank[0]
            continue
        with naming_column(j):
            result = work(column_of(Z, j), column_of(candidates, j))
        if is_blank:
            blank.append(result)
        yield j, result
