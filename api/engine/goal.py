"""What `run` needs to know of a promise: an arithmetic, or a question about candidates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, Self

from simcone.core.errors import ConvergenceError
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.table import Row, Table
from simcone.solvers.budget import Budget


class Goal(ABC, Generic[Row]):
    """A `Row` is what has been found for one point."""

    place: ClassVar[str] = "column {} of z"  # how an error names one of many points

    @abstractmethod
    def blank(self, problem: Problem) -> Row:
        """The columns of a `Table`, with room for each point."""

    @abstractmethod
    def in_kernels(self, problem: Problem, table: Table[Row], sharing: Sharing) -> None:
        """Fill in the points that the compiled kernels decide."""

    def on_shape(self, problem: Problem, table: Table[Row], sharing: Sharing) -> None:
        """The same for a shape cone, which the kernels do not take. Most goals fill in nothing."""
        return

    @abstractmethod
    def column(self, j: int) -> Self:
        """The same goal for point j alone."""

    @abstractmethod
    def start(self, problem: Problem) -> Array:
        """The pattern on which the ladder begins."""

    @abstractmethod
    def reach(self, ladder: Ladder) -> Row:
        """Climb until the promise is kept."""

    def budget(self) -> Budget:
        return Budget()

    def storable(self, row: Row) -> Row:
        """The row in the number types of the columns."""
        return row

    def failure(
        self, problem: Problem, table: Table[Row], failures: dict[int, ConvergenceError]
    ) -> ConvergenceError:
        """One error for all the points on which the solver failed."""
        return next(iter(failures.values()))
