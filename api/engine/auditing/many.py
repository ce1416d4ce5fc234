"""Many candidates on one set, with the judgements held in arrays."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.bounds.floating import RUNG
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import round_down, round_up
from simcone.core.generators import Generators
from simcone.core.ndarray import read_only
from simcone.core.regions.box import FREE
from simcone.engine.auditing.one import Judgement, judge
from simcone.engine.kernels import compiled
from simcone.engine.kernels.auditing import Findings, ask, one_by_one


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

    def take(self, found: Findings, kind: str, limit: Fraction | None) -> None:
        """All that the kernels have found. A column is done if that decides the limit too."""
        self.lower, self.upper, self.done = found.lower, found.upper, found.is_decided.copy()
        if limit is not None:
            below = round_down(limit)  # no double lies between the two
            self.within = found.upper <= below
            self.done = self.done & (self.within | (found.lower > below))
        if kind == "coefficients":
            self.face_correct = found.face_correct.astype(object)
        else:
            self.face_correct[found.upper == 0] = True
        marks, flags = found.entries, compiled.judge
        self.extra, self.missing = marks & flags.EXTRA > 0, marks & flags.MISSING > 0
        pattern = marks & flags.PATTERN
        self.face = pattern == FREE if self.face.dtype == bool else pattern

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


def judge_one(
    A: Generators, z: Numbers, kind: str, candidate: Numbers, limit: Fraction | None
) -> Judgement:
    table = Judgements(A, 1, limit is not None)
    if found := ask(_question(A, kind), A, z, candidate):
        table.take(found, kind, limit)
    if table.done[0] and (judged := entry_of(table.finished(), 0)):
        return judged
    return judge(A, z, Candidate(A, z, kind, candidate), limit)


def judge_many(
    A: Generators,
    Z: Numbers,
    kind: str,
    candidates: Numbers,
    limit: Fraction | None,
    workers: int | None,
    advance: Callable[[int], None],
) -> Judgement:
    """Z has a column for each candidate, or is the one point of them all."""
    table = Judgements(A, candidates.shape[1], limit is not None)
    if found := ask(_question(A, kind), A, Z, candidates, workers, advance):
        table.take(found, kind, limit)

    def by_ladder(z: Numbers, given: Numbers) -> Judgement:
        return judge(A, z, Candidate(A, z, kind, given), limit)

    for j, judged in one_by_one(by_ladder, Z, candidates, ~table.done):
        table.put(j, judged)
        advance(0 if found and found.is_decided[j] else 1)
    return table.finished()


def _question(A: Generators, kind: str) -> str:
    if kind == "coefficients":
        return "ERROR_AND_FACE"
    return "POLAR_ERROR" if A.polar else "POINT_ERROR"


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
