"""Many points on one cone: all at once where that works, and the rest one by one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from simcone.certificates.floating import RUNG, enclose_many
from simcone.core.constraints import Constraints
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.floats.problem import ScaledProblem
from simcone.core.floats.rounding import Pair, two_sum
from simcone.core.frozen import Array, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.answer import Answer, Solved, exported
from simcone.engine.one_point import Options, float_answer, solve_one
from simcone.engine.verified import from_floats, is_sharp
from simcone.solvers import batch

# Numbers at a time: enough for points to share faces, and few enough for the cache.
_CHUNK = 500_000


class Results:
    """The results so far, with a column for each point."""

    def __init__(self, A: Generators, count: int, options: Options) -> None:
        n, m = A.shape
        self.exact = options.arithmetic in ("exact", "mp")
        self.parts = [
            np.empty(count, object) if self.exact else np.zeros((k, count)) for k in (m, n, n)
        ]
        p = A.constraints.f.shape[0] if A.constraints else None
        self.multipliers = (
            None if p is None else np.zeros(count, object) if self.exact else np.zeros((p, count))
        )
        self.support, self.done = np.zeros((m, count), dtype=bool), np.zeros(count, dtype=bool)
        self.bounds, self.proofs = np.zeros(count), [RUNG] * count
        self.steps, self.finishing = np.zeros(count, dtype=int), np.zeros(count, dtype=int)

    def put(self, where: Any, solved: Solved) -> None:
        for table, part in zip(self.parts, solved.answer):
            table[..., where] = part
        if self.multipliers is not None:
            self.multipliers[..., where] = solved.answer.multipliers
        self.support[:, where], self.done[where] = solved.answer.support, True
        self.steps[where], self.finishing[where] = solved.iterations, solved.finishing_steps
        if solved.proof:
            stable = solved.backward_error is not None
            self.bounds[where] = solved.backward_error if stable else solved.error_bound
        if solved.proof and not isinstance(where, slice):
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
        )


def solve_many(
    A: Generators,
    Z: Numbers,
    starts: Array | None,
    options: Options,
    advance: Callable[[int], None],
) -> Solved:
    """If a point fails, the others are still solved, and the error carries them all."""
    count = Z.shape[1]
    table, failures = Results(A, count, options), {}
    if _suits_a_batch(A, Z, options):
        system = batch.BatchSystem(A.scaled, count)
        size = _CHUNK // (max(A.shape) * (1 if system.shares_faces else A.shape[1]))
        for first in range(0, count, size):
            where = slice(first, first + size)
            faces = None if starts is None else starts[:, where].T
            solved, good = _at_once(A, system, Z.with_values(Z.values[:, where]), faces, options)
            table.put(where, solved)
            table.done[where] = good
            advance(int(good.sum()))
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


def _suits_a_batch(A: Generators, Z: Numbers, options: Options) -> bool:
    n, m = A.shape
    return (
        options.arithmetic in ("float", "verified")
        and (options.method, options.max_iterations) == ("auto", None)
        and not (A.numbers.irrational or Z.irrational)
        and A.constraints is None
        and Z.shape[1] >= 8
        and 0 < m <= batch.LARGEST
        and m <= n <= 10_000
        and A.scaled.block(np.ones(m, dtype=bool)).factor.estimate > 1e-6
    )


def _at_once(
    A: Generators, system: batch.BatchSystem, Z: Numbers, faces: Array | None, options: Options
) -> tuple[Solved, Array]:
    """Results for all the points, and a mask of those that count."""
    problem = ScaledProblem(A.scaled, Z)
    if not (ordinary := problem.is_far_from_overflow).all():  # the others need care, one by one
        problem = ScaledProblem(A.scaled, Z.with_values(np.where(ordinary, Z.values, 0)))
    x, steps, good = batch.newton_on_many(system, problem.z.T, faces)
    good &= ordinary
    x = np.ascontiguousarray(x.T) * good
    if options.arithmetic == "float":
        return Solved(float_answer(A, problem, x), iterations=steps), good
    pair = Pair(x, np.zeros_like(x))
    residual, radius = enclose_many(problem, pair, 1)
    if (
        np.count_nonzero(good & ~is_sharp(residual, radius)) > len(good) / 500
    ):  # cheaper than one by one
        change = system.solve(x.T > 0, residual.slack.T * (x.T > 0)).T * (x > 0)
        pair = two_sum(x, change)
        residual, radius = enclose_many(problem, pair, 2)
    good &= is_sharp(residual, radius) & ~problem.is_zero
    return from_floats(A, problem, pair.high, residual, radius)._replace(iterations=steps), good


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
