"""Counting the steps of one projection, across the methods and arithmetics that it uses."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from simcone.core.errors import ConvergenceError
from simcone.core.waits import Wait

_ADVICE = "where they are offered, max_iterations limits its steps and progress=True counts them"


class Budget:
    """`method` names the method that took the latest step.

    Each step is reported to `advance`. Without one, a long solve warns.
    """

    __slots__ = ("_advance", "_offers", "limit", "method", "steps")

    def __init__(
        self, limit: int | None = None, advance: Callable[[int], None] | None = None
    ) -> None:
        self._advance = advance or Wait("the solver", _ADVICE).advance
        self.limit, self.steps, self.method = limit, 0, "newton"
        self._offers: deque[tuple[Callable[[Any], Any], Any]] = deque(maxlen=16)

    def spend(self) -> None:
        """Count one step, or raise ConvergenceError if none is left."""
        if self.limit is not None and self.steps >= self.limit:
            raise self.failure(f"reached the limit of {self.limit} iterations", "iteration_limit")
        self.steps += 1
        self._advance(1)

    def offer(self, coefficients_of: Callable[[Any], Any], iterate: Any) -> None:
        """Record an iterate. It is converted only if the method fails."""
        self._offers.append((coefficients_of, iterate))

    def offered(self) -> list[Any]:
        """The nonnegative coefficients of the latest iterates."""
        return [coefficients_of(iterate) for coefficients_of, iterate in self._offers]

    def failure(self, what: str, status: str) -> ConvergenceError:
        return ConvergenceError(f"{self.method} {what}", status, None, self.steps)
