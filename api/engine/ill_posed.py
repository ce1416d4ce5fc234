"""Noticing an exact answer that rounding of the data drives. This advises, and proves nothing."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from simcone.core.display.summary import MAX_ITEMS, shortened, text
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.numbers import Names
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape
from simcone.core.forms.rooting import weighted_norms
from simcone.core.forms.scaled import Unit
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.engine.kernels.compiled import has_parts, parts_of
from simcone.engine.table import entry

CANCELLATION = 1e3  # a term of Ax over ‖z‖, below which the columns are not even looked at
_SEARCHED = 500  # of a large sparse matrix, the columns with the largest terms
_SUSPECTS = 8  # points
_DEPENDENT = 1e-12  # a singular value of unit columns that "stable" may put down to rounding


class Cancellation(NamedTuple):
    """The columns whose terms cancel, at the first point where some do; None is the only point."""

    columns: list[int]
    point: int | None

    def describe(self, A: Generators, names: Names) -> str:
        labels = [names[j] if names else j for j in self.columns]
        listed = ", ".join(map(text, shortened(labels, MAX_ITEMS)))
        which = f"rows {listed} of C" if A.polar else f"columns {listed} of A"
        where = "" if self.point is None else f" (first for column {self.point} of z)"
        return (
            f"{which} are dependent but for rounding, which drives the exact answer{where}: its "
            'large coefficients cancel. Use arithmetic="stable"'
        )


def find_cancellation(problem: Problem, x: Any) -> Cancellation | None:
    """For the coefficients of an `Answer`, if most of them lie along a near-null direction."""
    A = problem.A
    if isinstance(A.numbers, Shape):  # its fit is well-posed, however large the multipliers
        return None
    if not problem.has_floats:
        return None
    if problem.metric.is_by_point:
        return _under_own_weights(problem, x)
    if A.region.inequality_count and not A.least_distance.has_ridge:
        return None
    terms = _terms(problem, x)
    if not np.abs(terms).max(initial=0) > CANCELLATION:
        return None
    table = np.nan_to_num(terms.reshape(len(terms), -1), posinf=0, neginf=0)
    sizes = np.abs(table)
    if A.lifted.scaled.is_large_and_sparse and len(sizes) > _SEARCHED:
        sizes[sizes <= np.sort(sizes, axis=0)[-_SEARCHED - 1]] = 0
    suspects = np.flatnonzero(sizes.max(axis=0) > CANCELLATION)
    if len(suspects) > 1 and not len(_null_space(A, sizes[:, suspects].max(axis=1) > 0)):
        return None
    spaces: dict[bytes, Array] = {}
    for point in suspects.tolist():
        face = sizes[:, point] > 0
        if (null := spaces.get(face.tobytes())) is None:
            null = spaces[face.tobytes()] = _null_space(A, face)
        if isinstance(A.region, CutRegion):
            own = x if terms.ndim == 1 else entry(x, point)
            null = _along_active_rows(A, A.region, own, face, null)
        weights = table[face, point] / sizes[:, point].max()
        along = np.abs(null.T @ (null @ weights))
        if along.max() > 0.5:
            columns = np.flatnonzero(face)[along > 1e-3].tolist()
            return Cancellation(columns, point if terms.ndim == 2 else None)
    return None


def _along_active_rows(A: Generators, region: CutRegion, x: Any, face: Array, null: Array) -> Array:
    """The part of a null space that the active rows leave open. They drive the rest."""
    doubles = x.floats() if isinstance(x, RationalVector) else x
    active = region.doubtful_rows(doubles, _DEPENDENT * np.abs(doubles))
    with np.errstate(all="ignore"):
        rows = np.ldexp(region.in_floats[0][active], -A.lifted.scaled.exponents)[:, face]
        rows = np.nan_to_num(rows / np.abs(rows).max(axis=1, keepdims=True))
    if not (len(rows) and len(null)):
        return null
    _, values, directions = np.linalg.svd(np.linalg.qr(rows @ null.T, mode="r"))
    left_open: Array = directions[np.count_nonzero(values > _DEPENDENT) :] @ null
    return left_open


def _under_own_weights(problem: Problem, x: Any) -> Cancellation | None:
    """Each point has a matrix of its own, so only the few with the largest terms are looked at."""
    if not isinstance(x, np.ndarray) or isinstance(problem.A.numbers, Implicit):
        return None
    with np.errstate(all="ignore"):
        sizes = np.ldexp(np.abs(x), problem.A.length_exponents()).max(axis=0, initial=0)
        terms = np.nan_to_num(sizes / weighted_norms(problem.z.floats(), problem.metric))
    for j in np.argsort(-terms, kind="stable")[:_SUSPECTS].tolist():
        if terms[j] > CANCELLATION / 4 and (found := find_cancellation(problem.column(j), x[:, j])):
            return found._replace(point=j)
    return None


def _terms(problem: Problem, x: Any) -> Array:
    """‖aⱼ‖xⱼ/‖z‖, within a factor of about 2. Equalities count as rows."""
    if not problem.region.is_cone and isinstance(x, np.ndarray) and x.ndim == 2:
        terms = np.zeros(x.shape)
        for j in _may_cancel(problem, x):  # bounds are scaled for one point at a time
            terms[:, j] = _terms(problem.column(j), x[:, j])
        return terms
    if isinstance(x, tuple):
        columns = [_terms(problem.column(j), part) for j, part in enumerate(x)]
        return np.array(columns).reshape(len(x), problem.A.shape[1]).T
    scaled: Array | RationalVector = problem.scaled.as_scaled(x, Unit.COEFFICIENT)
    return scaled.floats() if isinstance(scaled, RationalVector) else scaled


def _may_cancel(problem: Problem, x: Array) -> list[int]:
    """The points that may have a large term. Equalities and bounds only make the terms smaller."""
    if x.dtype != float or not has_parts(problem.z):
        return list(range(problem.count))
    with np.errstate(all="ignore"):
        sizes = np.ldexp(np.abs(x), problem.A.lifted.scaled.exponents[:, None])
        lengths = weighted_norms(parts_of(problem.z).high, problem.metric).astype(float)
        is_small = sizes.max(axis=0, initial=0) / lengths < CANCELLATION / 4
    places: list[int] = np.flatnonzero(~(is_small & np.isfinite(lengths))).tolist()
    return places


def _null_space(A: Generators, face: Array) -> Array:
    """Orthonormal rows that span the combinations of these columns that nearly vanish."""
    scaled: Any = A.lifted.scaled
    block = (scaled.compact if scaled.is_sparse else scaled.columns)(np.flatnonzero(face))
    triangle = np.linalg.qr(block, mode="r")
    _, values, directions = np.linalg.svd(triangle)
    null: Array = directions[np.count_nonzero(values > _DEPENDENT) :]
    return null
