"""`project`: checks the arguments and chooses the path."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.display.progress import progress_bar
from simcone.core.errors import IllPosedWarning, InputError, warn_caller
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import allows_underflow
from simcone.core.generators import Generators
from simcone.core.input.options import check_choice, check_count, check_digits, check_limit
from simcone.core.input.vectors import as_columns
from simcone.core.ndarray import Array, read_only
from simcone.core.waits import watched
from simcone.engine.active import active_bounds, on_bounds, pattern_from
from simcone.engine.answer import EXACT_PROBLEM, PROJECTION_ARITHMETICS, Options, Solved
from simcone.engine.ill_posed import CANCELLATION, find_cancellation
from simcone.engine.kernels.compiled import are_plain
from simcone.engine.kernels.projecting import solve_one_in_kernel, solve_plain
from simcone.engine.many_points import solve_many
from simcone.engine.one_point import solve_one
from simcone.functions.polyhedron import set_of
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
) -> Projection:
    """Project z onto the cone {Ax : x ≥ 0}, or onto a `Polyhedron`.

    A is a `Cone`, a `Polyhedron`, or a matrix of any shape and rank. z is a point, or has one in
    each column. `start` holds coefficients, or an earlier result, whose face is tried first.
    `method` is one of `METHODS`; "auto" always ends. Raises ConvergenceError, with the best
    iterate, if a named method fails or `max_iterations` steps are not enough. Gives an
    IllPosedWarning if rounding of the data drives the answer; "stable" is then the arithmetic.
    Many points are shared among `workers` threads, by default one for each core.

    >>> result = project([[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1])
    >>> [str(v) for v in result.point], result.face
    (['9/14', '-11/7', '-17/14'], (0, 2))
    """
    check_choice("arithmetic", arithmetic, PROJECTION_ARITHMETICS)
    check_choice("method", method, METHODS)
    digits, limit = check_digits(digits), check_limit(max_iterations)
    threads = None if workers is None else check_count("workers", workers, 1)
    # Checking one small problem takes far longer than solving it, so the kernels try it first.
    usual = method == "auto" and start is None and limit is None
    plain = usual and arithmetic in ("auto", "verified", "float") and are_plain(A, z)
    if plain and (found := solve_plain(A, z, arithmetic)):
        arithmetic = "verified" if arithmetic == "auto" else arithmetic
        return _result(Generators(_own_copy(A)), _own_copy(z), found, arithmetic, digits)
    generators = set_of(A)
    matrix = generators.numbers
    points = as_columns(z, "z", matrix.shape[0], generators.sides[0], matrix.labels.rows)
    if arithmetic == "auto":
        arithmetic = "verified" if generators.has_floats or points.has_floats else "exact"
    if arithmetic not in ("float", "mp"):
        matrix.require_rational(offer_arithmetic=True)
        points.require_rational(offer_arithmetic=True)
    if generators.constraints and method != "auto":
        raise InputError(f'the method "{method}" has no form for a Polyhedron; use "auto"')
    faces = None if start is None else _start_faces(start, generators, points)
    options = Options(arithmetic, method, digits, limit, threads)
    if points.values.ndim == 2:
        with watched(progress, "a projection", "points", points.shape[1]) as advance:
            solved = solve_many(generators, points, faces, options, advance)
    elif not plain and (found := solve_one_in_kernel(generators, points, faces, options)):
        solved = found
    elif progress:
        with progress_bar(progress, "steps", None) as advance:
            solved = solve_one(generators, points, faces, options, advance)
    else:
        solved = solve_one(generators, points, faces, options)
    return _result(generators, points, solved, arithmetic, digits, threads)


def _own_copy(doubles: Array) -> Numbers:
    return Numbers(read_only(doubles.copy("K")), True)


def _result(
    generators: Generators,
    points: Numbers,
    solved: Solved,
    arithmetic: str,
    digits: int,
    threads: int | None = None,
) -> Projection:
    result = Projection(
        arithmetic,
        solved.method,
        solved.iterations,
        solved.finishing_steps,
        solved.error_bound,
        solved.proof,
        digits if arithmetic == "mp" else None,
        generators.bare(),
        points,
        solved.answer,
        solved.backward_error,
        threads,
    )
    may_cancel = arithmetic in EXACT_PROBLEM and solved.largest_term > CANCELLATION / 4
    if may_cancel and (cause := find_cancellation(generators, points, solved.answer.coefficients)):
        warn_caller(cause.describe(generators, result.names), IllPosedWarning)
    return result


def _start_faces(start: Any, A: Generators, z: Numbers) -> Array:
    """The first pattern, with a column for each point if z has columns."""
    shape = (A.shape[1], *z.shape[1:])
    fit = "start", shape[0], A.sides[1], A.numbers.labels.columns
    if isinstance(start, Projection):
        masks = [
            as_columns(mask, *fit).values > 0 for mask in active_bounds(start._A, start._answer)
        ]
    else:
        masks = list(on_bounds(A.constraints, as_columns(start, *fit).rationalized(20).values))
    faces = pattern_from(A.constraints, *masks)
    if faces.shape == shape:
        return faces
    if faces.size != shape[0]:
        raise InputError(f"start has shape {faces.shape}, but the coefficients have shape {shape}")
    return np.broadcast_to(faces.reshape(shape[:1] + (1,) * (len(shape) - 1)), shape)
