"""What every goal may ask of a ladder, and the order of the rungs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import Any, NamedTuple, Self

from simcone.certificates.bounds.backward import Witness
from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import Solution
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.box import free_in
from simcone.engine.answer import Answer, Solved
from simcone.solvers.budget import Budget


class FaceVerdict(NamedTuple):
    """Whether a face is that of a solution, and masks of the indices at fault."""

    correct: bool | None = None
    extra: Any = False
    missing: Any = False


class Ladder(ABC):
    """For one point. Each rung starts from the pattern on which the one before it ended."""

    def __init__(self, problem: Problem, pattern: Array, budget: Budget) -> None:
        self.problem, self.pattern, self.budget = problem, pattern, budget

    @property
    def face(self) -> Array:
        return free_in(self.pattern)

    def restarted(self, pattern: Array) -> Self:
        """Another ladder of this kind, with a budget of its own."""
        return type(self)(self.problem, pattern, Budget())

    # The rungs.

    def enclosures(
        self, *, floats: bool = True, known: Iterable[Enclosure] = ()
    ) -> Iterator[Enclosure]:
        """Ever tighter, down to the exact projection. The `known` ones may save the slow rungs."""
        if floats:
            yield from self.float_enclosures()
        yield from known
        yield from self.precise_enclosures()
        yield self.exact()

    @abstractmethod
    def float_enclosures(self) -> Iterator[Enclosure]: ...

    @abstractmethod
    def precise_enclosures(self) -> Iterator[Enclosure]: ...

    @abstractmethod
    def exact(self) -> Enclosure: ...

    @abstractmethod
    def exact_work(self) -> float:
        """Of the exact rung, in the units of `IntegerProblem.work`."""

    @abstractmethod
    def affordable_enclosures(self) -> Iterator[Enclosure]:
        """As `enclosures`, but without the rungs that would take more than some seconds."""

    def past_floats(self) -> AbstractContextManager[None]:
        """Around the rungs that follow a failure in floats, to word what goes wrong there."""
        return nullcontext()

    def around_entries(self, enclosure: Enclosure) -> tuple[RationalVector, Fraction]:
        """For one that encloses a solution: a centre, and a radius around each entry of its Ax."""
        return enclosure.centre, enclosure.radius

    def completed(self, answer: Answer) -> Answer:
        """With whatever of it the rungs do not find."""
        return answer

    # Answers, by a shorter way than through enclosures. None means that there is no such way.

    @abstractmethod
    def exact_answer(self) -> Answer:
        """One that has passed the conditions for a solution."""

    @abstractmethod
    def precise_answer(self, bits: int) -> Answer:
        """Feasible, and good to about `bits` bits, without a proof."""

    @abstractmethod
    def verified_in_floats(self, target: float) -> Solved | None:
        """With an error of at most 2·target, relative to the region's yardstick."""

    def stable_answer(self) -> Solved | None:
        """With a backward error of at most `PROMISED`."""
        return None

    def unproved_in_floats(self) -> Answer | None:
        return None

    def best_offered(self) -> RationalVector | None:
        """After a failure, the coefficients of the best iterate, within their bounds."""
        return None

    # About given coefficients.

    def ball_around(
        self, candidate: Candidate, enclosure: Enclosure
    ) -> tuple[RationalVector, Fraction]:
        """A centre and a radius for the candidate's point, about as sharp as this enclosure."""
        return candidate.ball() if enclosure.proof == RUNG else (candidate.point, Fraction(0))

    @abstractmethod
    def uniqueness(self, solution: Enclosure) -> bool | None:
        """Whether there is no other solution, where the enclosure itself has not shown that."""

    @abstractmethod
    def solution_near(
        self, x: RationalVector, pattern: Array, known: Enclosure
    ) -> Enclosure | None:
        """Among many solutions, one that is near x."""

    def face_among_many(self, face: Array, inside: Array) -> FaceVerdict:
        """Whether any solution has this face, given the face `inside` of one."""
        return FaceVerdict()

    @abstractmethod
    def backward_error(self, x: Numbers) -> float:
        """A proved upper bound, for a finite x with the ladder's pattern; inf if there is none."""

    @abstractmethod
    def backward_witness(self, x: Numbers, bound: float) -> Witness:
        """For a certificate of `bound`, or of the least bound above it that is found."""

    @abstractmethod
    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        """Ever better coefficients, their precision, and a point of the polar cone if known."""
