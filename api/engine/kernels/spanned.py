"""The kernels without the columns that a face spans; docs/batches.md has the argument."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from simcone.core.exact.implicit import Implicit
from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.box import AT_LOWER
from simcone.engine.answer import Solved
from simcone.engine.kernels import compiled
from simcone.engine.kernels.auditing import Findings, ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.projecting import project_in_kernels
from simcone.engine.kernels.subsets import blank_findings, put_findings, put_points, table_for
from simcone.engine.table import Table

# Within these, the exact search costs no more than the general path would for the points.
_FEWEST, _COLUMNS, _ENTRIES = 8, 64, 2**18


def has_dependences(problem: Problem) -> bool:
    """For many points on a narrow cone; otherwise they are not sought."""
    A, (n, m) = problem.A, problem.A.shape
    if not (compiled.INSTRUCTIONS and A.region.is_cone) or isinstance(A.numbers, Implicit):
        return False
    suits = problem.count >= _FEWEST and 0 < m <= min(n, _COLUMNS) and n * m <= _ENTRIES
    return suits and A.dependences is not None


def _parts(problem: Problem, faces: Array, wanted: Array) -> Iterator[tuple[Problem, Array, Array]]:
    """The `wanted` points whose faces span the same other columns, and the problem without those.

    Beside each problem come a mask of its columns, and the indices of its points.
    """
    A, dependences = problem.A, problem.A.dependences
    assert dependences is not None
    by_face: dict[bytes, list[int]] = {}
    for j in np.flatnonzero(wanted).tolist():
        by_face.setdefault((faces[:, j] & dependences.involved).tobytes(), []).append(j)
    by_span: dict[bytes, list[int]] = {}
    for face, points in by_face.items():
        spanned = dependences.spanned_by(np.frombuffer(face, bool))
        by_span.setdefault(spanned.tobytes(), []).extend(points)
    for key, points in by_span.items():
        kept, places = ~np.frombuffer(key, bool), np.array(points)
        if kept.any() and not kept.all():
            B = A.of_columns(np.flatnonzero(kept))
            yield Problem(B, problem.z).of_points(places), kept, places


def project_without_spanned(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing
) -> None:
    """The "stable" answer suggests the face, which must then be proved."""
    quietly = Sharing(sharing.workers)
    project_in_kernels(problem, table, starts, quietly, stable=True)
    has_face, table.by_kernels = table.by_kernels, np.zeros_like(table.by_kernels)
    faces = table.columns.answer.support.copy()
    for part, kept, points in _parts(problem, faces, has_face):
        own, face = table_for(part, table, points), faces[np.ix_(kept, points)]
        project_in_kernels(part, own, face, quietly, stable=False)
        answer = own.columns.answer
        if (proof := ask("COEFFICIENTS", part, Numbers(answer.coefficients), quietly)) is None:
            continue
        keeps_face = (answer.support | ~face).all(axis=0)
        is_proved = own.by_kernels & keeps_face & proof.is_decided & proof.face_correct
        x = _spread(answer.coefficients, kept, 0)
        spread = answer._replace(coefficients=x, support=x > 0)
        put_points(table, points, own.columns._replace(answer=spread), is_proved)
        sharing.advance(int(np.count_nonzero(is_proved)))


def ask_without_spanned(
    question: str, problem: Problem, candidates: Numbers, sharing: Sharing, limit: float
) -> Findings | None:
    """It decides only about coefficients, and only if their face is correct."""
    if question in ("POINT_ERROR", "POLAR_ERROR"):
        return None
    x, whole = candidates.values, None
    for part, kept, points in _parts(problem, x > 0, np.min(x, axis=0) >= 0):
        given = Numbers(x[np.ix_(kept, points)])
        if (found := ask(question, part, given, Sharing(sharing.workers), limit)) is None:
            continue
        found = found._replace(
            is_decided=found.is_decided & found.face_correct,
            unique=np.zeros_like(found.unique),
            entries=_spread(found.entries, kept, AT_LOWER if question == "ERROR_AND_FACE" else 0),
        )
        whole = whole or blank_findings(found, problem.count)
        put_findings(whole, points, found)
        sharing.advance(int(np.count_nonzero(found.is_decided)))
    return whole


def _spread(rows: Array, kept: Array, elsewhere: int) -> Array:
    whole = np.full((len(kept), rows.shape[1]), elsewhere, rows.dtype)
    whole[kept] = rows
    return whole
