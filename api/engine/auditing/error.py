"""Proved bounds on the error of a candidate's point, and a judgement of its face."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone._stored import by_kind
from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG
from simcone.certificates.optimality import is_solution
from simcone.core.exact.rational import round_down, round_up
from simcone.core.forms.integers import Solution
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.box import FREE
from simcone.engine.auditing.base import AuditGoal
from simcone.engine.auditing.breach import pulls_on_gaps
from simcone.engine.auditing.coefficients import prove_coefficients
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.reducing import ask_reducing
from simcone.engine.ladders.ladder import FaceVerdict, Ladder
from simcone.engine.table import Table

_TIGHT = Fraction(101, 100)  # the ladder climbs until upper ≤ _TIGHT·lower
_CHEAP = 3e10  # the work, some seconds, that an exact solve may take just to settle a detail


@by_kind
class Judgement(NamedTuple):
    """lower ≤ error ≤ upper; `extra` and `missing` are masks, and `face` is the last pattern.

    For many candidates each field has an entry or a column for each, and the bounds are doubles.
    """

    lower: Any
    upper: Any
    within: Any
    face_correct: Any
    extra: Array
    missing: Array
    proof: Any
    face: Array


@dataclass(frozen=True)
class ErrorGoal(AuditGoal[Judgement]):
    """Climbs until the bounds are tight, and any `limit` on the error is decided."""

    kind: str = "coefficients"  # or "point"
    limit: Fraction | None = None

    def blank(self, problem: Problem) -> Judgement:
        count, shape = problem.count, (problem.A.shape[1], problem.count)
        within = None if self.limit is None else np.zeros(count, dtype=bool)
        (lower, upper), correct = np.zeros((2, count)), np.full(count, None, dtype=object)
        extra, missing = np.zeros((2, *shape), dtype=bool)
        face: Array = np.zeros(shape, problem.region.pattern_type)
        return Judgement(lower, upper, within, correct, extra, missing, [RUNG] * count, face)

    def storable(self, row: Judgement) -> Judgement:
        return row._replace(lower=round_down(row.lower), upper=round_up(row.upper))

    def in_kernels(self, problem: Problem, table: Table[Judgement], sharing: Sharing) -> None:
        of_point = problem.oriented("POINT_ERROR", "POLAR_ERROR")[0]
        question = of_point if self.kind == "point" else "ERROR_AND_FACE"
        # No double lies between the limit and this one.
        below = math.inf if self.limit is None else round_down(self.limit)
        if (found := ask_reducing(question, problem, self.given, sharing, below)) is None:
            return
        judged, marks, flags = table.columns, found.entries, compiled.judge
        table.by_kernels, judged.lower[:], judged.upper[:] = (
            found.is_decided,
            found.lower,
            found.upper,
        )
        if self.limit is not None:
            judged.within[:] = found.upper <= below
        if self.kind == "point":
            judged.face_correct[found.upper == 0] = True
        else:
            judged.face_correct[:] = found.face_correct
        judged.extra[:], judged.missing[:] = marks & flags.EXTRA > 0, marks & flags.MISSING > 0
        pattern = marks & flags.PATTERN
        judged.face[:] = pattern == FREE if judged.face.dtype == bool else pattern

    def start(self, problem: Problem) -> Array:
        if self.kind == "point":
            return np.zeros(problem.A.shape[1], dtype=bool)
        return super().start(problem)

    def climb(self, ladder: Ladder) -> Judgement:
        candidate = Candidate(ladder.problem, self.kind, self.given)
        for enclosure in ladder.enclosures(known=_if_solution(ladder.problem, candidate)):
            lower, upper, within = self._error(candidate, enclosure, ladder)
            face = _judge_face(ladder, candidate, enclosure, upper == 0)
            if enclosure.proof == "exact":
                break
            if (self.limit is None or within is not None) and upper <= _TIGHT * lower:
                is_open = face.correct is None and candidate.face is not None
                if not is_open or ladder.exact_work() > _CHEAP:
                    break
        none = np.zeros(len(ladder.pattern), dtype=bool)
        at_fault = none | face.extra, none | face.missing
        rung = enclosure.proof
        return Judgement(lower, upper, within, face.correct, *at_fault, rung, ladder.pattern)

    def _error(
        self, candidate: Candidate, enclosure: Enclosure, ladder: Ladder
    ) -> tuple[Fraction, Fraction, bool | None]:
        """Its bounds, and whether it is within the limit."""
        centre, radius = ladder.ball_around(candidate, enclosure)
        metric = ladder.problem.metric
        offset, radius = centre - enclosure.centre, radius + enclosure.radius
        lower, upper = metric.norm_bounds(offset)
        lower, upper = max(lower - radius, Fraction(0)), upper + radius
        if self.limit is None or (radius and lower <= self.limit < upper):
            return lower, upper, None
        within = upper <= self.limit if radius else metric.dot(offset, offset) <= self.limit**2
        return lower, upper, within


def exactly(judged: Judgement) -> Judgement | None:
    """The judgement of one candidate with its bounds as fractions; None if doubles lost them."""
    if isinstance(upper := judged.upper, float) and (upper == math.inf or 0 < upper < 2.0**-1022):
        return None
    return judged._replace(lower=Fraction(judged.lower), upper=Fraction(judged.upper))


def _if_solution(problem: Problem, candidate: Candidate) -> Iterator[Enclosure]:
    """The candidate itself, if it solves a problem that has no multipliers to be found."""
    if candidate.face is None or problem.region.independent:
        return
    x = candidate.given
    if is_solution(problem.integers, Solution(x, candidate.face), candidate.point):
        yield Enclosure.of_solution(problem.region, candidate.point, x, np.zeros(len(x), bool))


def _judge_face(
    ladder: Ladder, candidate: Candidate, enclosure: Enclosure, is_exact: bool
) -> FaceVerdict:
    face, pattern, x = candidate.face, candidate.pattern, candidate.given
    if face is None or pattern is None:
        return FaceVerdict(is_exact or None)
    if enclosure.has_pattern(pattern):
        return FaceVerdict(True)
    inside, at_bound = enclosure.signs()
    always_held = at_bound if enclosure.unique else enclosure.idle
    always_free = inside & enclosure.unique
    at_other_bound = always_held & ~enclosure.agrees_with(pattern)
    extra, missing = face & always_held, (always_free | at_other_bound) & ~face
    if extra.any() or missing.any():
        return FaceVerdict(False, extra, missing)
    if enclosure.proof != "exact":
        return FaceVerdict()
    region = ladder.problem.region
    is_exact = is_exact and not any(pulls_on_gaps(ladder.problem.A, x))
    if is_exact and region.hold_for(x) and np.array_equal(region.pattern_of(x), pattern):
        return FaceVerdict(True)
    if (verdict := ladder.face_among_many(face, inside)).correct is not None:
        return verdict
    return FaceVerdict(prove_coefficients(ladder.restarted(pattern), x).face_proved or None)
