"""Proved bounds on the error of one candidate, and a judgement of its face."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.bounds import floating
from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.moreau import check_coefficients
from simcone.core.exact.integer import has_full_row_rank
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.region import pattern_of
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.shapes import ladder_for, shape_of
from simcone.engine.auditing.coefficients import prove_coefficients
from simcone.solvers.budget import Budget

TIGHT = Fraction(101, 100)  # the ladder climbs until upper ≤ TIGHT·lower
CHEAP = 3e10  # the work, some seconds, that an exact solve may take just to settle a detail


class Face(NamedTuple):
    correct: bool | None = None
    extra: tuple[int, ...] = ()
    missing: tuple[int, ...] = ()


class Judgement(NamedTuple):
    """lower ≤ error ≤ upper; `extra` and `missing` are masks, and `face` is the last pattern.

    For many candidates each field has an entry or a column for each, and the bounds are doubles.
    """

    lower: Any
    upper: Any
    within: Any
    face_correct: Any
    extra: Array
    missing: Array
    proof: Any
    face: Array


def judge(A: Generators, z: Numbers, candidate: Candidate, limit: Fraction | None) -> Judgement:
    """Climb the ladder until the bounds are tight, and the `limit` on the error is decided."""
    start = np.zeros(A.shape[1], dtype=bool) if candidate.pattern is None else candidate.pattern
    ladder = ladder_for(A, z, start, Budget())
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
    extra, missing = (mask_of(indices, A.shape[1]) for indices in (face.extra, face.missing))
    return Judgement(
        lower, upper, within, face.correct, extra, missing, enclosure.proof, ladder.pattern
    )


def _is_cheap(ladder: Ladder) -> bool:
    return ladder.exact_work() <= CHEAP


def _enclosures(ladder: Ladder, candidate: Candidate) -> Iterator[Enclosure]:
    yield from ladder.first_rung()
    x = candidate.given
    is_on_cone = candidate.face is not None and ladder.A.constraints is None
    if is_on_cone and check_coefficients(ladder.problem, x, candidate.point):
        idle, radii = np.zeros(len(x), dtype=bool), RationalVector(0 * x.numerators)
        yield Enclosure("exact", candidate.point, Fraction(0), x, idle, radii)
    yield from ladder.slow_rungs()
    yield ladder.exact()


def _judge_face(ladder: Ladder, candidate: Candidate, enclosure: Enclosure, exact: bool) -> Face:
    face, pattern = candidate.face, candidate.pattern
    if face is None or pattern is None:
        return Face(exact or None)
    if enclosure.has_pattern(pattern):
        return Face(True)
    inside, at_bound = enclosure.signs()
    held = at_bound if enclosure.unique else enclosure.idle  # where x is, in every solution
    extra = face & held
    missing = (inside & enclosure.unique | held & ~enclosure.agrees_with(pattern)) > face
    if extra.any() or missing.any():
        return Face(False, indices_of(extra), indices_of(missing))
    if enclosure.proof != "exact":
        return Face()
    if (shape := shape_of(ladder.A)) and not shape.is_independent:
        return _among_ties(shape.links, face, inside)
    if (constraints := ladder.A.constraints) is None:
        return _among_many(ladder, face, inside)
    x = candidate.given
    if exact and constraints.hold_for(x) and np.array_equal(pattern_of(constraints, x), pattern):
        return Face(True)
    return Face(prove_coefficients(ladder.A, ladder.z, x, pattern).face_proved or None)


def _among_ties(links: int, face: Array, solution: Array) -> Face:
    """On a shape cone, solutions differ only by what the two multipliers of a tie share."""
    shared = np.repeat(face[links:].reshape(-1, 2).all(axis=1), 2)
    nearest = solution | np.append(np.zeros(links, dtype=bool), shared)
    extra, missing = indices_of(face > nearest), indices_of(nearest > face)
    return Face(not (extra or missing), extra, missing)


def _among_many(ladder: Ladder, face: Array, solution: Array) -> Face:
    """Where the coefficients may not be unique: project onto the face's own generators."""
    A, problem = ladder.A.numbers, ladder.problem
    part = Generators(A.of_columns(np.flatnonzero(face)))
    own = Ladder(part, ladder.z, np.ones(part.shape[1], dtype=bool), Budget()).exact()
    if (gains := problem.A.transposed_times(problem.z - own.centre).support()).any():
        return Face(False, (), indices_of(gains & solution))
    if (used := own.x.support()).all():
        return Face(True)
    if has_full_row_rank(part.integers.flint):
        return Face(False, tuple(np.flatnonzero(face)[~used].tolist()))
    return Face()


def indices_of(mask: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(mask).tolist())


def mask_of(indices: tuple[int, ...], length: int) -> Array:
    mask = np.zeros(length, dtype=bool)
    mask[list(indices)] = True
    return mask
