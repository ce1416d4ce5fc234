"""`certify`: proved bounds on the error of an answer from any solver."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.candidates import paired, snapped
from simcone.core.input.options import check_count, check_tolerance
from simcone.core.input.vectors import as_columns
from simcone.core.ndarray import read_only
from simcone.core.waits import watched
from simcone.engine.auditing.many import judge_many, judge_one
from simcone.functions.audit import Audit
from simcone.functions.polyhedron import set_of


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
) -> Audit:
    """Bound the distance from Ax, or from `point`, to the projection of z. Any candidate will do.

    x or `point` may hold a candidate in each column, for one z or for a column of z each. Entries
    of x of size at most `zero` are read as 0 (on a polyhedron, those that near a bound are moved
    onto it), and the result is about that x. With a `tolerance`, the bounds are tightened until
    `.within_tolerance` is decided. That is about the point: for x itself, see
    `.coefficient_bounds` and `.diagnosis`. Many candidates are shared among `workers` threads, by
    default one for each core.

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
    generators = set_of(A)
    labels, (n, m), (rows, columns) = generators.numbers.labels, generators.shape, generators.sides
    points = as_columns(z, "z", n, rows, labels.rows)
    if x is None:
        kind, name, given = "point", "point", as_columns(point, "point", n, rows, labels.rows)
    else:
        kind, name, given = "coefficients", "x", as_columns(x, "x", m, columns, labels.columns)
    points, given = paired(points, given, name)
    for numbers in (generators.numbers, points, given):
        numbers.require_rational()
    given, changed = snapped(given, cutoff, generators.constraints)
    is_one = given.values.ndim == 1
    with watched(progress, "an audit", "candidates", 1 if is_one else given.shape[1]) as advance:
        if is_one:
            judged = judge_one(generators, points, kind, given, limit)
            advance(1)
        else:
            judged = judge_many(generators, points, kind, given, limit, threads, advance)
    zeroed = int(changed) if is_one else read_only(changed)
    return Audit(judged, generators.bare(), points, (kind, given), cutoff, zeroed, threads)
