"""`certify`: proved bounds on the error of an answer from any solver."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates import floating
from simcone.certificates.candidate import Candidate
from simcone.certificates.enclosure import Enclosure
from simcone.certificates.moreau import check_coefficients
from simcone.core.cone import description_of
from simcone.core.errors import InputError
from simcone.core.exact.integer import has_full_row_rank
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.input.options import as_coefficients, as_point, check_tolerance
from simcone.engine.ladder import Ladder
from simcone.functions.audit import Audit
from simcone.solvers.budget import Budget

TIGHT = Fraction(101, 100)  # the ladder climbs until upper ≤ TIGHT·lower
CHEAP = 3e10  # the work, some seconds, that an exact solve may take just to settle a detail


class Face(NamedTuple):
    correct: bool | None = None
    extra: tuple[int, ...] = ()
    missing: tuple[int, ...] = ()


@allows_underflow
def certify(A: Any, z: Any, x: Any = None, *, point: Any = None, tolerance: Any = None) -> Audit:
    """Bound the distance from Ax, or from `point`, to the projection of z. Any candidate will do.

    With a `tolerance`, the bounds are tightened until `.within_tolerance` is decided.

    >>> audit = certify([[1, 1], [0, 1]], [0, 2], [0.001, 1.0])
    >>> audit.error_lower <= 0.001 <= audit.error_upper, audit.face_correct, audit.extra
    (True, False, (0,))
    """
    if (x is None) == (point is None):
        raise InputError("give either x or point, and not both")
    limit = None if tolerance is None else check_tolerance(tolerance)
    generators = description_of(A)
    target = as_point(z, generators)
    if x is None:
        candidate = Candidate(generators, target, "point", as_point(point, generators, "point"))
    else:
        candidate = Candidate(generators, target, "coefficients", as_coefficients(x, generators))
    return audit(generators, target, candidate, limit)


def audit(A: Generators, z: Numbers, candidate: Candidate, limit: Fraction | None = None) -> Audit:
    start = np.zeros(A.shape[1], dtype=bool) if candidate.face is None else candidate.face
    ladder = Ladder(A, z, start, Budget())
    rungs = _enclosures(ladder, candidate)
    while True:
        enclosure = next(rungs)
        quick = enclosure.proof == floating.RUNG
        centre, radius = candidate.ball() if quick else (candidate.point, Fraction(0))
        offset, radius = centre - enclosure.centre, radius + enclosure.radius
        lower, upper = offset.norm_bounds()
        lower, upper = max(lower - radius, Fraction(0)), upper + radius
        within = None
        if limit is not None and (radius == 0 or not lower <= limit < upper):
            within = offset.dot(offset) <= limit**2 if radius == 0 else upper <= limit
        face = _judge_face(ladder, candidate, enclosure, upper == 0)
        if enclosure.proof == "exact":
            break
        if (limit is None or within is not None) and upper <= TIGHT * lower:
            open_face = face.correct is None and candidate.face is not None
            if not open_face or not _is_cheap(ladder):
                break
    return Audit(
        upper == 0,
        face.correct,
        face.extra,
        face.missing,
        within,
        enclosure.proof,
        (lower, upper),
        A.bare(),
        z,
        (candidate.kind, candidate.numbers),
        ladder.face,
    )


def _is_cheap(ladder: Ladder) -> bool:
    return ladder.problem.work(ladder.face) <= CHEAP


def _enclosures(ladder: Ladder, candidate: Candidate) -> Iterator[Enclosure]:
    yield from ladder.first_rung()
    x = candidate.given
    if candidate.face is not None and check_coefficients(ladder.problem, x, candidate.point):
        idle, radii = np.zeros_like(candidate.face), RationalVector(0 * x.numerators)
        yield Enclosure("exact", candidate.point, Fraction(0), x, idle, radii)
    yield from ladder.slow_rungs()
    yield ladder.exact()


def _judge_face(ladder: Ladder, candidate: Candidate, enclosure: Enclosure, exact: bool) -> Face:
    face = candidate.face
    if face is None:
        return Face(exact or None)
    positive, zero = enclosure.signs()
    if (
        np.array_equal(face, positive)
        and np.array_equal(face, ~zero)
        and enclosure.x_radii is not None
    ):
        return Face(True)
    extra = face & (zero if enclosure.unique else enclosure.idle)
    missing = (positive > face) & enclosure.unique
    if extra.any() or missing.any():
        return Face(False, _indices(extra), _indices(missing))
    return _among_many(ladder, face, positive) if enclosure.proof == "exact" else Face()


def _among_many(ladder: Ladder, face: Array, solution: Array) -> Face:
    """Where the coefficients may not be unique: project onto the face's own generators."""
    A, problem = ladder.A.numbers, ladder.problem
    part = Generators(A.with_values(A.values[:, face]))
    own = Ladder(part, ladder.z, np.ones(part.shape[1], dtype=bool), Budget()).exact()
    if (gains := problem.A.transposed_times(problem.z - own.centre).support()).any():
        return Face(False, (), _indices(gains & solution))
    if (used := own.x.support()).all():
        return Face(True)
    if has_full_row_rank(part.integers.flint):
        return Face(False, tuple(np.flatnonzero(face)[~used].tolist()))
    return Face()


def _indices(mask: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(mask).tolist())
