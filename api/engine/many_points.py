"""Many points on one cone: by the kernels where that works, and the rest one by one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from simcone.certificates.bounds.floating import RUNG
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.core.ndarray import Array, read_only
from simcone.core.regions.region import Constraints
from simcone.engine.answer import Answer, Options, Solved, exported
from simcone.engine.kernels.projecting import solve_many_in_kernel
from simcone.engine.one_point import solve_one


class Results:
    """The results so far, with a column for each point. They start from the kernels', if any."""

    def __init__(
        self, A: Generators, count: int, options: Options, first: tuple[Solved, Array] | None
    ) -> None:
        solved, self.done = first or (_blank(A, count, options), np.zeros(count, dtype=bool))
        self.exact = options.arithmetic in ("exact", "mp")
        *self.parts, self.support, self.multipliers = solved.answer
        stable = options.arithmetic == "stable"
        self.bounds = solved.backward_error if stable else solved.error_bound
        self.proofs = [RUNG] * count
        self.steps, self.finishing = solved.iterations, np.zeros(count, int)
        self.largest_terms = np.where(self.done, solved.largest_term, np.inf)

    def put(self, where: int, solved: Solved) -> None:
        for table, part in zip(self.parts, solved.answer):
            table[..., where] = part
        if self.multipliers is not None:
            self.multipliers[..., where] = solved.answer.multipliers
        self.support[:, where], self.done[where] = solved.answer.support, True
        self.steps[where], self.finishing[where] = solved.iterations, solved.finishing_steps
        if solved.proof:
            stable = solved.backward_error is not None
            self.bounds[where] = solved.backward_error if stable else solved.error_bound
            self.proofs[where] = solved.proof

    def solved(self, options: Options) -> Solved:
        x, point, polar, multipliers = (
            tuple(part) if self.exact and part is not None else part
            for part in (*self.parts, self.multipliers)
        )
        proved, stable = options.arithmetic not in ("float", "mp"), options.arithmetic == "stable"
        return Solved(
            Answer(x, point, polar, self.support, multipliers),
            read_only(self.bounds) if proved and not stable else None,
            tuple(self.proofs) if proved else None,
            read_only(self.steps),
            options.method,
            read_only(self.finishing),
            read_only(self.bounds) if stable else None,
            self.largest_terms.max(initial=0),
        )


def _blank(A: Generators, count: int, options: Options) -> Solved:
    def table(rows: int) -> Array:
        exact = options.arithmetic in ("exact", "mp")
        return np.empty(count, object) if exact else np.zeros((rows, count))

    n, m = A.shape
    multipliers = table(A.constraints.f.shape[0]) if A.constraints else None
    answer = Answer(table(m), table(n), table(n), np.zeros((m, count), dtype=bool), multipliers)
    bounds = np.zeros(count)
    return Solved(answer, bounds, iterations=np.zeros(count, dtype=int), backward_error=bounds)


def solve_many(
    A: Generators,
    Z: Numbers,
    starts: Array | None,
    options: Options,
    advance: Callable[[int], None],
) -> Solved:
    """If a point fails, the others are still solved, and the error carries them all."""
    first = solve_many_in_kernel(A, Z, starts, options, advance)
    table, failures = Results(A, Z.shape[1], options, first), {}
    for j in np.flatnonzero(~table.done).tolist():
        z, start = Z.with_values(Z.values[:, j].copy()), None if starts is None else starts[:, j]
        try:
            table.put(j, solve_one(A, z, start, options))
        except ConvergenceError as error:
            failures[j] = error
        except InputError as error:
            raise type(error)(f"column {j} of z: {error}") from None
        advance(1)
    if failures:
        raise _failure(table, failures, options, A.constraints)
    return table.solved(options)


def _failure(
    table: Results,
    failures: dict[int, ConvergenceError],
    options: Options,
    within: Constraints | None,
) -> ConvergenceError:
    m, count = table.support.shape
    best = np.zeros((m, count), dtype=object if table.exact else float)
    for j in range(count):
        if j not in failures:
            x: Any = table.parts[0].T[j]
            best[:, j] = (
                exported(x, options.arithmetic, options.digits, within) if table.exact else x
            )
        elif failures[j].best is not None:
            best[:, j] = failures[j].best
    j, first = next(iter(failures.items()))
    message = f"{len(failures)} of {count} points failed; in column {j} of z, {first}"
    return ConvergenceError(message, first.status, best, first.iterations, tuple(failures))
