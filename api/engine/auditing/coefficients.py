"""What can be proved of any coefficients: their error, their face, and uniqueness.

The proofs are in docs/proofs.md. Work that would take more than some seconds is left undone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.core.regions.box import FREE, free_in
from simcone.engine.auditing.base import AuditGoal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.reducing import ask_reducing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.route import run
from simcone.engine.table import Table

_TIGHT = 2.0**-34  # of the largest coefficient: a bound that needs no improving


class CoefficientProof(NamedTuple):
    """|x[j] − x*[j]| ≤ bounds[j] for one exact solution x*. Undecided is inf, False and None.

    For many points each field has an entry or a column for each. Where `is_face_open`, the kernels
    gave the bounds and met a tie in the face, which `faces_proved` settles.
    """

    bounds: Any
    face_proved: Any
    unique: Any
    is_face_open: Any = False


@dataclass(frozen=True)
class CoefficientGoal(AuditGoal[CoefficientProof]):
    """The face to be proved is that of x, and any coefficients that have `underflowed` to 0."""

    underflowed: Any = False
    needs_face: bool = False

    def blank(self, problem: Problem) -> CoefficientProof:
        count = problem.count
        bounds = np.zeros((problem.A.shape[1], count), order="F")
        return CoefficientProof(
            bounds, np.zeros(count, bool), [None] * count, np.zeros(count, bool)
        )

    def in_kernels(
        self, problem: Problem, table: Table[CoefficientProof], sharing: Sharing
    ) -> None:
        question = "COEFFICIENTS" if self.needs_face else "COEFFICIENT_BOUNDS"
        if found := ask_reducing(question, problem, self.given, sharing):
            table.columns = CoefficientProof(
                found.entries, found.face_correct, found.unique.tolist(), found.is_face_open
            )
            table.by_kernels = found.is_decided & ~np.atleast_1d(self.underflowed).any(axis=0)

    def column(self, j: int) -> Self:
        mask = self.underflowed[:, j] if np.ndim(self.underflowed) == 2 else self.underflowed
        return replace(self, given=self.given.column(j), underflowed=mask)

    def start(self, problem: Problem) -> Array:
        pattern = super().start(problem)
        np.copyto(pattern, FREE, casting="unsafe", where=self.underflowed)
        return pattern

    def climb(self, ladder: Ladder) -> CoefficientProof:
        """A coefficient past the range of doubles has no bound, but the others keep theirs."""
        is_infinite = np.abs(self.given.values) == math.inf
        x = RationalVector.of(np.where(is_infinite, 0, self.given.values))
        proof = prove_coefficients(ladder, x)
        return proof._replace(bounds=np.where(is_infinite, np.inf, proof.bounds))


def faces_proved(proof: CoefficientProof, problem: Problem, x: Array, sharing: Sharing) -> Any:
    """`proof.face_proved`, once the faces that it left open have been judged."""
    places = np.flatnonzero(proof.is_face_open)
    if not places.size:
        return proof.face_proved
    if problem.z.count is None:
        return run(CoefficientGoal(Numbers(x), needs_face=True), problem, sharing).face_proved
    goal = CoefficientGoal(Numbers(x[:, places]), needs_face=True)
    proved = proof.face_proved.copy()
    proved[places] = run(goal, problem.of_points(places), sharing).face_proved
    return read_only(proved)


@allows_underflow
def prove_coefficients(ladder: Ladder, x: RationalVector) -> CoefficientProof:
    """Judge any x, and the pattern on which the ladder starts."""
    pattern, last = ladder.pattern, None
    proof = CoefficientProof(np.full(len(x), np.inf), False, None)
    for last in _solutions(ladder):
        unique = proof.unique
        if unique is None:
            unique = last.unique or ladder.uniqueness(last)
        proof = _better(proof, _measured(x, pattern, last))._replace(unique=unique)
        if unique is not None and _is_sharp(last, free_in(pattern)):
            break
    largest = np.abs(x.floats()).max(initial=0)
    is_near = proof.face_proved and proof.bounds.max(initial=0) <= _TIGHT * largest
    if last and not (proof.unique or is_near) and (near := ladder.solution_near(x, pattern, last)):
        proof = _better(proof, _measured(x, pattern, near))._replace(unique=proof.unique)
    return proof


def _solutions(ladder: Ladder) -> Iterator[Enclosure]:
    """Ever tighter enclosures of the coefficients of a solution."""
    if (problem := ladder.problem).is_zero:
        none = np.zeros(problem.A.shape[1], dtype=bool)
        zero = RationalVector.filled(Fraction(0), none)
        return iter([Enclosure.of_solution(problem.region, problem.exact_z, zero, none)])
    return (found for found in ladder.affordable_enclosures() if found.x_radii is not None)


def _measured(x: RationalVector, pattern: Array, solution: Enclosure) -> CoefficientProof:
    assert solution.x_radii is not None
    bounds = abs(x - solution.x) + solution.x_radii.masked(~solution.signs()[1])
    doubles = bounds.floats()
    finite = np.isfinite(doubles)
    below = (bounds - RationalVector.of(np.where(finite, doubles, 0.0))).support()
    with np.errstate(over="ignore"):
        doubles[below] = np.nextafter(doubles[below], np.inf)
    return CoefficientProof(doubles, solution.has_pattern(pattern), None)


def _better(old: CoefficientProof, new: CoefficientProof) -> CoefficientProof:
    """The bounds of two solutions must not be mixed, so one set is kept whole."""
    best = new if new.bounds.max(initial=0) <= old.bounds.max(initial=0) else old
    return best._replace(face_proved=old.face_proved or new.face_proved)


def _is_sharp(solution: Enclosure, face: Array) -> bool:
    """Whether the radii are small, and the signs confirm or contradict the face."""
    assert solution.x_radii is not None
    positive, zero = solution.signs()
    decided = (positive | zero).all() or np.where(face, zero, positive).any()
    radii = solution.x_radii.masked(~zero)
    small = not radii.support().any() or (
        positive.any() and radii.exponent() < solution.x.exponent() - 40
    )
    return bool(decided and small)
