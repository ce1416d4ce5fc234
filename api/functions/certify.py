"""`certify`: proved bounds on the error of an answer from any solver."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.arrays import as_numbers
from simcone.core.input.candidates import paired, snapped
from simcone.core.input.gaps import as_numbers_with_gaps
from simcone.core.input.options import check_choice, check_count, check_tolerance
from simcone.core.input.points import NAN_POLICIES
from simcone.core.input.vectors import as_columns
from simcone.core.input.weights import without_left_out_gaps
from simcone.core.ndarray import read_only
from simcone.core.problem import Problem
from simcone.core.waits import watched
from simcone.engine.auditing.error import ErrorGoal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.route import run
from simcone.functions.audit import Audit
from simcone.functions.problem import problem_of


@allows_underflow
def certify(
    A: Any,
    z: Any,
    x: Any = None,
    *,
    point: Any = None,
    tolerance: Any = None,
    zero: Any = 0,
    progress: bool = False,
    workers: int | None = None,
    weights: Any = None,
    nan_policy: str = "raise",
) -> Audit:
    """Bound the distance from Ax, or from `point`, to the projection of z. Any candidate will do.

    x or `point` may hold a candidate in each column, for one z or for a column of z each. Entries
    of x of size at most `zero` are read as 0 (on a polyhedron, those that near a bound are moved
    onto it), and the result is about that x. With a `tolerance`, the bounds are tightened until
    `.within_tolerance` is decided. That is about the point: for x itself, see
    `.coefficient_bounds` and `.diagnosis`. Many candidates are shared among `workers` threads, by
    default one for each core.

    `weights` and `nan_policy` are as in `project`. The error is then in the weighted norm, which
    says nothing of the rows that are left out, and `point` may hold NaN in those.

    >>> audit = certify([[1, 1], [0, 1]], [0, 2], [0.001, 1.0])
    >>> audit.error_lower <= 0.001 <= audit.error_upper, audit.face_correct, audit.extra
    (True, False, (0,))
    >>> certify([[1, 1], [0, 1]], [0, 2], [0.001, 1.0], zero=0.01).diagnosis
    'right: x is an exact solution'
    """
    if (x is None) == (point is None):
        raise InputError("give either x or point, and not both")
    limit = None if tolerance is None else check_tolerance(tolerance)
    cutoff = check_tolerance(zero, "zero")
    if cutoff and x is None:
        raise InputError("zero applies to coefficients, and not to a point")
    threads = None if workers is None else check_count("workers", workers, 1)
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    problem = problem_of(A, z, weights, nan_policy)
    A = problem.A.of_point(0) if problem.z.count == 1 else problem.A  # one column is one point
    labels, (n, m), (rows, columns) = A.numbers.labels, A.shape, A.sides
    if x is None:
        kind = name = "point"
        read = as_numbers if A.metric.left_out is None else as_numbers_with_gaps
        given = as_columns(point, "point", n, rows, labels.rows, read=read)
    else:
        kind, name, given = "coefficients", "x", as_columns(x, "x", m, columns, labels.columns)
    points, given = paired(problem.z, given, name)
    given = without_left_out_gaps(given, A.metric)
    for numbers in (A.numbers, points, given):
        numbers.require_rational()
    given, changed = snapped(given, cutoff, A.region)
    problem = Problem(A, points).beside(given)
    with watched(progress, "an audit", "candidates", problem.count) as advance:
        judged = run(ErrorGoal(given, kind, limit), problem, Sharing(threads, advance))
    zeroed = int(changed) if given.count is None else read_only(changed)
    return Audit(judged, A.bare(), points, (kind, given), cutoff, zeroed, threads)
