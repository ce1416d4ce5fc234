"""Many candidates on one set, with the judgements held in arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

import numpy as np

from simcone.certificates.candidate import Candidate
from simcone.certificates.floating import RUNG
from simcone.core.errors import InputError
from simcone.core.exact.rational import round_down, round_up
from simcone.core.frozen import read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.input.candidates import column_of
from simcone.engine.auditing.one import Judgement, judge


class Judgements:
    """The judgements so far. Whatever fills a column sets its entry in `done`."""

    def __init__(self, A: Generators, count: int, has_limit: bool) -> None:
        m = A.shape[1]
        self.lower, self.upper = np.zeros(count), np.full(count, np.inf)
        self.within = np.zeros(count, dtype=bool) if has_limit else None
        self.face_correct = np.full(count, None, dtype=object)
        self.extra, self.missing = (np.zeros((m, count), dtype=bool) for _ in range(2))
        self.face = np.zeros((m, count), dtype=np.int8 if A.constraints else bool)
        self.proofs, self.done = [RUNG] * count, np.zeros(count, dtype=bool)

    def put(self, j: int, one: Judgement) -> None:
        self.lower[j], self.upper[j] = round_down(one.lower), round_up(one.upper)
        if self.within is not None:
            self.within[j] = one.within
        self.face_correct[j], self.proofs[j] = one.face_correct, one.proof
        self.extra[:, j], self.missing[:, j], self.face[:, j] = one.extra, one.missing, one.face
        self.done[j] = True

    def finished(self) -> Judgement:
        return Judgement(
            read_only(self.lower),
            read_only(self.upper),
            None if self.within is None else read_only(self.within),
            read_only(self.face_correct),
            self.extra,
            self.missing,
            tuple(self.proofs),
            self.face,
        )


def judge_many(
    A: Generators,
    Z: Numbers,
    kind: str,
    candidates: Numbers,
    limit: Fraction | None,
    advance: Callable[[int], None],
) -> Judgement:
    """Z has a column for each candidate, or is the one point of them all."""
    table = Judgements(A, candidates.shape[1], limit is not None)
    for j in np.flatnonzero(~table.done).tolist():
        with naming_column(j):
            z = column_of(Z, j)
            table.put(j, judge(A, z, Candidate(A, z, kind, column_of(candidates, j)), limit))
        advance(1)
    return table.finished()


def entry_of(many: Judgement, j: int) -> Judgement | None:
    """The judgement of candidate j, or None if doubles could not hold its bounds."""
    if many.upper[j] == math.inf or 0 < many.upper[j] < 2.0**-1022:
        return None
    return Judgement(
        Fraction(many.lower[j]),
        Fraction(many.upper[j]),
        None if many.within is None else bool(many.within[j]),
        many.face_correct[j],
        many.extra[:, j],
        many.missing[:, j],
        many.proof[j],
        many.face[:, j].copy(),
    )


@contextmanager
def naming_column(j: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"column {j}: {error}") from None
