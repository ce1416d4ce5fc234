"""What the arithmetics share. As written here, an answer holds doubles, with a proved bound."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from simcone.certificates.bounds.floating import RUNG
from simcone.certificates.certificate import Certificate
from simcone.core.errors import ConvergenceError
from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.rooting import weighted_norms
from simcone.core.generators import Generators
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.core.regions.region import Region
from simcone.engine.answer import Answer, Solved, with_active
from simcone.engine.auditing.backward import BackwardGoal
from simcone.engine.auditing.certifying import bound_certificate
from simcone.engine.auditing.coefficients import CoefficientGoal, CoefficientProof
from simcone.engine.goal import Goal
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.projecting import suits_deferral
from simcone.engine.kernels.reducing import project_reducing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.route import run
from simcone.engine.table import Table, entry
from simcone.solvers.arithmetic import Arithmetic, Float
from simcone.solvers.budget import Budget
from simcone.solvers.registry import run_method


@dataclass(frozen=True)
class ProjectionGoal(Goal[Solved]):
    """`starts` has the first pattern of each point, and `on_step` hears of each step."""

    is_proved: ClassVar[bool] = True
    is_exact: ClassVar[bool] = False
    moves_data: ClassVar[bool] = False  # then the bound is on that, and not on the point
    has_digits: ClassVar[bool] = False
    suits_kernels: ClassVar[bool] = False  # they may still decline a set or a point
    why_declined: ClassVar[str] = "floats could not decide them, often for nearly dependent columns"

    digits: int = 50
    method: str = "auto"
    max_iterations: int | None = None
    starts: Array | None = None
    on_step: Callable[[int], None] | None = None
    kernels_declined: bool = False  # the bypass has tried them

    @abstractmethod
    def climb(self, ladder: Ladder) -> Solved:
        """By the method "auto"."""

    @abstractmethod
    def headline(self, answer: str, bound: Any) -> str:
        """The first line of a result. `answer` is "the projection", "a solution" or the like."""

    @property
    def is_automatic(self) -> bool:
        """Whether the caller leaves the method, and the number of steps, to us."""
        return self.method == "auto" and self.max_iterations is None

    @property
    def has_bounds(self) -> bool:
        """Whether the answer is proved only up to bounds, so that what has none must be marked."""
        return self.is_proved and not self.is_exact

    def marked(self, label: str) -> str:
        """For a value that has no bound."""
        return f"{label} (not proved)" if self.has_bounds else label

    # The way to an answer.

    def prepared(self, problem: Problem) -> Problem:
        problem.require_rational(offer_arithmetic=True)
        return problem

    def blank(self, problem: Problem) -> Solved:
        (n, m), count = problem.A.shape, problem.count
        equalities, cuts = problem.region.f.shape[0], problem.region.inequality_count
        x, multipliers = (self._blank_vectors(h, count) for h in (m, equalities + cuts))
        if self._defers(problem):  # zeros could touch the memory
            point, polar = (np.empty((n, count), order="F") for _ in range(2))
        else:
            point, polar = (self._blank_vectors(n, count) for _ in range(2))
        answer = Answer(x, point, polar, np.zeros((m, count), bool, "F"), multipliers)
        if cuts:
            answer = with_active(answer, np.zeros((cuts, count), bool, "F"))
        steps, finishing = np.zeros(count, int), np.zeros(count, int)
        bounds, terms, rungs = np.zeros(count), np.zeros(count), [RUNG] * count
        return Solved(answer, bounds, rungs, steps, compiled.METHOD, finishing, terms)

    def _blank_vectors(self, height: int, count: int) -> Any:
        return np.zeros((height, count), order="F" if self.suits_kernels else "C")

    def _defers(self, problem: Problem) -> bool:
        return self.suits_kernels and not self.moves_data and suits_deferral(problem)

    def in_kernels(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        if self.suits_kernels and self.is_automatic:
            self._project_in_kernels(problem, table, sharing)

    def _project_in_kernels(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        declined, defers = self.kernels_declined, self._defers(problem)
        project_reducing(problem, table, self.starts, sharing, declined=declined, defers=defers)

    def column(self, j: int) -> Self:
        if self.starts is None or self.starts.ndim == 1:
            return self
        return replace(self, starts=self.starts[:, j])

    def start(self, problem: Problem) -> Array:
        return np.zeros(problem.A.shape[1], dtype=bool) if self.starts is None else self.starts

    def budget(self) -> Budget:
        return Budget(self.max_iterations, self.on_step)

    def reach(self, ladder: Ladder) -> Solved:
        try:
            solved = self.climb(ladder) if self.method == "auto" else self.by_method(ladder)
        except ConvergenceError as error:
            if (best := ladder.best_offered()) is not None:
                error.best = self.export_coefficients(best, ladder.problem.region)
            raise
        answer, budget = ladder.completed(solved.answer), ladder.budget
        return solved._replace(answer=answer, steps=budget.steps, method=budget.method)

    def by_method(self, ladder: Ladder) -> Solved:
        """The named method runs alone, in floats. "auto" goes on from its face to the promise."""
        finishing = ladder.restarted(self._run_method(ladder, Float()) > 0)
        return self.climb(finishing)._replace(finishing_steps=finishing.budget.steps)

    def _run_method(self, ladder: Ladder, arithmetic: Arithmetic) -> Any:
        return run_method(self.method, ladder.problem, arithmetic, self.starts, ladder.budget)

    def failure(
        self, problem: Problem, table: Table[Solved], failures: dict[int, ConvergenceError]
    ) -> ConvergenceError:
        j, first = next(iter(failures.items()))
        if not table.is_batch:
            return first
        zeros = self.export(RationalVector.of(np.zeros(problem.A.shape[1])))
        columns = []
        for k in range(problem.count):
            if k in failures:
                columns.append(zeros if failures[k].best is None else failures[k].best)
            else:
                x = entry(table.columns.answer.coefficients, k)
                columns.append(self.coefficient_array(x, problem.A))
        message = f"{len(failures)} of {problem.count} points failed; in column {j} of z, {first}"
        best = np.column_stack(columns)
        return ConvergenceError(message, first.status, best, first.iterations, tuple(failures))

    # The caller's numbers, from exact vectors and from the parts of an `Answer`.

    def export(self, vector: RationalVector) -> Array:
        return vector.floats()

    def export_coefficients(self, x: RationalVector, region: Region) -> Array:
        """Rounding does not leave the bounds."""
        return region.in_doubles(x)

    def array(self, part: Any, height: int) -> Array:
        return read_only(part)

    def coefficient_array(self, x: Any, A: Generators) -> Array:
        return read_only(x)

    def without_multipliers(self, x: Any) -> Any:
        """No multipliers, held as these coefficients are."""
        return x[:0]

    def distance(self, polar: Any, metric: Metric) -> Any:
        return weighted_norms(polar, metric)

    def distance_squared(self, polar: Any, metric: Metric) -> Any:
        distance = self.distance(polar, metric)
        return distance * distance

    def freedom(self, x: Any, region: Region) -> tuple[Array, Array]:
        """Masks of the coefficients that are above their lower bound, and below their upper one."""
        return region.doubles.can_fall(x.T).T, region.doubles.can_rise(x.T).T

    def bound_multipliers(self, problem: Problem, answer: Answer) -> Array:
        """w = Aᵀr − Eᵀν − Gᵀμ off the face, and 0 on it."""
        r = problem.oriented(answer.point, answer.polar)[1]
        with np.errstate(all="ignore"):
            w = problem.A.rationalized(20).plain_slacks(r)
            w -= problem.region.plain_pull(answer.multipliers)
        return read_only(np.where(answer.support, 0.0, w))

    # What else can be proved of an answer.

    def coefficient_proof(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        """Anything with the fields of a `CoefficientProof`."""
        x = answer.coefficients
        underflowed = answer.support & ~problem.region.inside(x)
        return run(CoefficientGoal(Numbers(x), underflowed), problem, sharing)

    def backward_error(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        return run(BackwardGoal(Numbers(answer.coefficients)), problem, sharing)

    def certificate(self, problem: Problem, answer: Answer, bound: Any) -> Certificate | None:
        """For one point. None if the answer has no bound to certify."""
        if bound is None or bound == math.inf:
            return None
        bounds = Fraction(0), Fraction(bound)
        return bound_certificate(problem, ("point", Numbers(answer.point)), bounds, answer.support)


class Unproved(ProjectionGoal):
    """What "float" and "mp" share."""

    name: ClassVar[str]
    is_proved = False

    def headline(self, answer: str, bound: Any) -> str:
        return f"Not proved: {answer} as computed in {self.name} arithmetic"

    def coefficient_proof(self, problem: Problem, answer: Answer, sharing: Sharing) -> Any:
        return CoefficientProof(None, for_each_point(problem, False), None)

    def backward_error(self, problem: Problem, answer: Answer, sharing: Sharing) -> None:
        return None


def for_each_point(problem: Problem, value: Any) -> Any:
    return value if problem.z.count is None else read_only(np.full(problem.count, value))
