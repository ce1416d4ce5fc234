"""The exceptions that simcone raises."""

from __future__ import annotations

import inspect
import warnings
from typing import Any

from simcone._stored import by_kind
from simcone.core.state import STATE_VERSION, State, packed, restored

_INNER_MODULES = ("simcone.", "numpy.", "functools")


@by_kind
class SimconeError(Exception):
    """The base of every error that simcone raises on purpose."""


class InputError(SimconeError, ValueError):
    """The input cannot be used. The message names the cause and the place."""


class LimitError(InputError):
    """The input is well formed, but past one of the documented limits."""


class MissingExtraError(SimconeError, ImportError):
    """An optional dependency is absent. The message gives the command that installs it."""


class ConvergenceError(SimconeError, RuntimeError):
    """A method ended without the projection.

    `status` is "cycle", "iteration_limit", "breakdown" or "singular". `best` holds the
    coefficients of the best iterate, or None if no step was completed. With several points it
    has a column for each, which is a solution unless its index is in `failed`.
    """

    def __init__(
        self,
        message: str,
        status: str = "breakdown",
        best: Any = None,
        iterations: int = 0,
        failed: tuple[int, ...] = (),
    ) -> None:
        super().__init__(message)
        self.status = status
        self.best = best
        self.iterations = iterations
        self.failed = failed

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, packed(vars(self))

    def __setstate__(self, state: Any) -> None:
        vars(self).update(unpacked(state, type(self)))


@by_kind
class IllPosedWarning(UserWarning):
    """The answer is right for the doubles as given, but their rounding drives it."""


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the caller's own line, past our frames and those of the decorators that we use."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_INNER_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def excerpt(value: object, width: int = 40) -> str:
    """A quotation of user input that fits on one line and holds no control characters."""
    if not isinstance(value, str):
        return f"a value of type {type(value).__name__}"
    return repr(value if len(value) <= width else value[: width - 3] + "...")


def unpacked(state: State | dict[str, Any], owner: type) -> dict[str, Any]:
    """The fields in a pickled state. That of a newer release is an error."""
    if isinstance(state, dict):
        return state
    if state[0] > STATE_VERSION:
        raise InputError(
            f"this {owner.__name__} was pickled by a newer simcone, in version {state[0]} of the "
            f"state; this one reads up to version {STATE_VERSION}, so upgrade it"
        )
    return restored(state[1])
