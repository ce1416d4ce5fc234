"""`project`: checks the arguments, and runs the goal of the arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simcone.core.cone import Cone, description_of
from simcone.core.display.progress import Advance, progress_bar
from simcone.core.errors import IllPosedWarning, InputError, warn_caller
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import allows_underflow
from simcone.core.generators import Generators
from simcone.core.input.options import check_choice, check_count, check_digits, check_limit
from simcone.core.input.points import NAN_POLICIES
from simcone.core.input.vectors import as_columns
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.core.waits import watched
from simcone.engine.answer import Solved
from simcone.engine.arithmetics.registry import GOALS, PROJECTION_ARITHMETICS
from simcone.engine.detours import detour
from simcone.engine.ill_posed import CANCELLATION, find_cancellation
from simcone.engine.kernels.bypass import pack_if_plain, solve_plain
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.route import filled_table
from simcone.functions.problem import problem_of
from simcone.functions.projection import Projection
from simcone.solvers.registry import METHODS


@allows_underflow
def project(
    A: Any,
    z: Any,
    *,
    arithmetic: str = "auto",
    method: str = "auto",
    digits: int = 50,
    start: Any = None,
    max_iterations: int | None = None,
    progress: bool = False,
    workers: int | None = None,
    weights: Any = None,
    nan_policy: str = "raise",
) -> Projection:
    """Project z onto the cone {Ax : x ≥ 0}, or onto a `Polyhedron`.

    A is a `Cone`, a `Polyhedron`, or a matrix of any shape and rank. z is a point, or has one in
    each column. `start` holds coefficients, or an earlier result, whose face is tried first.
    `method` is one of `METHODS`; "auto" always ends. Raises ConvergenceError, with the best
    iterate, if a named method fails or `max_iterations` steps are not enough. Gives an
    IllPosedWarning if rounding of the data drives the answer; "stable" is then the arithmetic.
    Many points are shared among `workers` threads, by default one for each core.

    With `weights` w ≥ 0, the least Σ wᵢ·(Ax − z)ᵢ² is found, and distances and bounds are in that
    norm. w has the shape of z, or is a vector with an entry for each row, even if z is square.
    A weight of 0 leaves its row out: `point` is only a prediction there. With nan_policy="omit",
    NaN, None, NA and masked entries of z get the weight 0, and `polar` is NaN there. If nothing is
    left of one point among many, a warning names it, and its coefficients mean nothing.

    >>> result = project([[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1])
    >>> [str(v) for v in result.point], result.face
    (['9/14', '-11/7', '-17/14'], (0, 2))
    >>> mean = project([[1], [1], [1]], [1, None, 5], weights=[3, 1, 1], nan_policy="omit")
    >>> [str(v) for v in mean.coefficients], [str(v) for v in mean.polar]
    (['2'], ['-1', 'nan', '3'])
    """
    check_choice("arithmetic", arithmetic, PROJECTION_ARITHMETICS)
    check_choice("method", method, METHODS)
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    digits, limit = check_digits(digits), check_limit(max_iterations)
    threads = None if workers is None else check_count("workers", workers, 1)
    for_floats = "verified" if arithmetic == "auto" else arithmetic
    packed, stable = None, GOALS[for_floats].moves_data
    is_usual = method == "auto" and start is None and limit is None and weights is None
    if is_usual and GOALS[for_floats].suits_kernels:
        packed = pack_if_plain(A, z, stable=stable)
    if packed:  # the bypass
        given = description_of(A) if type(A) is Cone else Generators(_own_copy(A))
        if solved := solve_plain(packed, given.shape, z, stable=stable):
            return _result(given, _own_copy(z), solved, for_floats, digits)
    problem = problem_of(A, z, weights, nan_policy)
    if arithmetic == "auto":
        arithmetic = for_floats if problem.has_floats else "exact"
    if method != "auto" and not problem.region.is_cone:
        raise InputError(f'the method "{method}" has no form for a Polyhedron; use "auto"')
    starts = None if start is None else _start_patterns(start, problem)
    declined = bool(packed) and problem.metric.is_plain  # a gap makes it another problem
    with _watching(problem, progress) as (on_point, on_step):
        goal = GOALS[arithmetic](digits, method, limit, starts, on_step, kernels_declined=declined)
        prepared = goal.prepared(problem)
        table = filled_table(goal, prepared, Sharing(threads, on_point))
    solved, slow = table.result(), detour(goal, prepared, table)
    if problem.z.count is not None:  # each point may have ended with another method
        solved = solved._replace(method=method)
    return _result(problem.A, problem.z, solved, arithmetic, digits, threads, slow)


@contextmanager
def _watching(problem: Problem, progress: bool) -> Iterator[tuple[Advance, Advance | None]]:
    """Whom to tell of each point, and of each step. A bar counts the steps of a single point."""
    if problem.z.count is None:
        with progress_bar(progress, "steps", None) as on_step:
            yield Sharing().advance, on_step if progress else None
    else:
        with watched(progress, "a projection", "points", problem.count) as on_point:
            yield on_point, None


def _own_copy(doubles: Array) -> Numbers:
    return Numbers(read_only(doubles.copy("K")), True)


def _result(
    A: Generators,
    z: Numbers,
    solved: Solved,
    arithmetic: str,
    digits: int,
    threads: int | None = None,
    slow: str | None = None,
) -> Projection:
    goal = GOALS[arithmetic]
    bounds_point = goal.is_proved and not goal.moves_data
    result = Projection(
        arithmetic,
        solved.method,
        solved.steps,
        solved.finishing_steps,
        solved.bound if bounds_point else None,
        solved.proof if goal.is_proved else None,
        digits if goal.has_digits else None,
        A.bare(),
        z,
        solved.answer,
        solved.bound if goal.moves_data else None,
        threads,
        slow,
    )
    largest = solved.largest_term if z.count is None else solved.largest_term.max(initial=0)
    may_cancel = bounds_point and largest > CANCELLATION / 4
    if may_cancel and (cause := find_cancellation(Problem(A, z), solved.answer.coefficients)):
        warn_caller(cause.describe(A, result.names), IllPosedWarning)
    return result


def _start_patterns(start: Any, problem: Problem) -> Array:
    """The first pattern, with a column for each point if z has columns."""
    A, region = problem.A, problem.region
    shape = (A.shape[1], *problem.z.shape[1:])
    fit = "start", shape[0], A.sides[1], A.numbers.labels.columns
    if isinstance(start, Projection):
        patterns = region.pattern_at(*(as_columns(mask, *fit).values > 0 for mask in start._held))
    else:
        patterns = region.pattern_as_given(as_columns(start, *fit).rationalized(20))
    if patterns.shape == shape:
        return patterns
    if patterns.size != shape[0]:
        raise InputError(
            f"start has shape {patterns.shape}, but the coefficients have shape {shape}"
        )
    return np.broadcast_to(patterns.reshape(shape[:1] + (1,) * (len(shape) - 1)), shape)
