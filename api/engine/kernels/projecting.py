"""Projections in "verified", "stable" and "rounded" by the compiled kernels."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from simcone.core.errors import SimconeError
from simcone.core.exact.implicit import Implicit
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow, require_standard_arithmetic, two_sum
from simcone.core.forms.scaling import shifted
from simcone.core.ndarray import Array, as_table
from simcone.core.problem import Problem
from simcone.core.regions.box import FREE
from simcone.engine.answer import Solved, half_gaps
from simcone.engine.deferred import DeferredAnswer
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import Sharing, in_chunks
from simcone.engine.table import Table

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

# The most columns, and the fewest rows for each. Finding a point again takes a pass over A. The
# judge makes up for that where it can go by the Gram matrix, and elsewhere only on the narrowest.
_BY_GRAM, _BY_RESIDUAL = (64, 4), (16, 8)
_MANY, _ENTRIES = 8, 2**17  # points, and entries of z: smaller arrays seldom need fresh memory


def project_in_kernels(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing, *, stable: bool
) -> None:
    """Fill in the points that they do not decline. The judge takes `stable` only on a cone."""
    if (packed := compiled.packed_for(problem, stable=stable)) is None:
        return
    judge = compiled.judge
    aim = judge.STABLE if stable else problem.oriented(judge.VERIFIED, judge.VERIFIED_POLAR)[0]
    in_chunks(_solver(packed, aim, problem, table, starts), problem, sharing)


def suits_deferral(problem: Problem) -> bool:
    """Whether leaving the points for first use saves time, and costs a reader little."""
    A, (n, m) = problem.A, problem.A.shape
    if problem.count < _MANY or n * problem.count < _ENTRIES or isinstance(A.numbers, Implicit):
        return False
    if not problem.metric.is_plain:
        return False
    in_doubles = A.numbers.is_double and problem.z.is_double
    by_gram = in_doubles and not (A.polar or A.region.f.shape[0])
    columns, rows_for_each = _BY_GRAM if by_gram else _BY_RESIDUAL
    return m <= columns and n >= rows_for_each * m


def project_deferring(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing
) -> None:
    """`project_in_kernels` in "verified", with the points and polar parts left for first use.

    Till then x is kept as the judge had it, from which come the very points that were bounded.
    """
    if (packed := compiled.packed_for(problem)) is None:
        return
    judge, answer = compiled.judge, table.columns.answer
    aim = problem.oriented(judge.VERIFIED, judge.VERIFIED_POLAR)[0]
    pairs = np.full((2 * problem.A.shape[1], problem.count), np.nan, order="F")
    in_chunks(_solver(packed, aim, problem, table, starts, pairs), problem, sharing)
    Ax, residual = problem.oriented(answer.point.view(), answer.polar.view())
    write = partial(_restore, packed, problem.bare(), pairs, Ax, residual, sharing.workers)
    table.columns = table.columns._replace(answer=DeferredAnswer.of(answer, write))


def _restore(
    packed: Packed, problem: Problem, pairs: Array, Ax: Array, residual: Array, workers: int | None
) -> None:
    require_standard_arithmetic()
    points = compiled.parts_of(problem.z)

    def restore(part: slice) -> int:
        Z, lows = points.of_columns(part)
        if not packed.restore(Z, pairs[:, part], Ax[:, part], residual[:, part], lows):
            raise SimconeError("the kernels cannot write the points in this rounding mode")
        return Z.shape[1]

    in_chunks(restore, problem, Sharing(workers))


def round_in_kernels(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing
) -> None:
    """Fill in the points for which they decide every nearest double."""
    if problem.A.polar or not problem.metric.is_plain:
        return
    if (packed := compiled.packed_for(problem)) is None:
        return
    solve = _solver(packed, compiled.judge.ROUNDED, problem, table, starts)
    found, points = table.columns, compiled.parts_of(problem.z)

    @allows_underflow
    def solve_and_finish(part: slice) -> int:
        solve(part)
        Ax, is_done = found.answer.point[:, part], table.by_kernels[part]
        found.answer.polar[:, part], is_nearest = _difference(points.of_columns(part), Ax)
        for j in np.flatnonzero(is_done & ~is_nearest).tolist():  # as a rule, at a midpoint
            z = problem.column(part.start + j).exact_z
            found.answer.polar[:, part.start + j] = (z - RationalVector.of(Ax[:, j])).floats()
        bounds = found.bound[part]
        for j in np.flatnonzero(is_done & (bounds > 0)).tolist():
            bounds[j] = half_gaps(Ax[:, j], problem.metric)
        return int(np.count_nonzero(is_done))

    in_chunks(solve_and_finish, problem, sharing)


def _difference(z: compiled.Parts, point: Array) -> tuple[Array, Array]:
    """z − point, and a mask of the columns in which each entry is proved to be the nearest double.

    The test is that of "Nearest doubles" in docs/proofs.md, with 128u² for both factors.
    """
    if z.low is None:
        return z.high - point + 0.0, np.ones(point.shape[1], dtype=bool)
    rough = two_sum(z.high, -point)
    high, low = two_sum(rough.high, rough.low + z.low)
    doubt = compiled.PAIR_ERROR * (np.abs(z.high) + np.abs(high))
    half_gap = np.spacing(np.nextafter(np.abs(high), 0)) / 2
    is_nearest = (z.high == 0) | (doubt < half_gap - np.abs(low))
    return high + 0.0, is_nearest.all(axis=0)


def _mantissas_and_exponents(vector: RationalVector, places: list[int]) -> tuple[Array, Array]:
    """Of these entries, as columns. The entries themselves may be past the range of doubles."""
    entries = vector.part(np.array(places, dtype=int))
    lengths = np.array([v.bit_length() for v in entries.numerators], dtype=int)
    exponents = lengths - entries.denominator.bit_length()
    return entries.shifted(-exponents).floats()[:, None], exponents[:, None]


def _solver(
    packed: Packed,
    aim: int,
    problem: Problem,
    table: Table[Solved],
    starts: Array | None,
    pairs: Array | None = None,
) -> Callable[[slice], int]:
    """A function that fills in a part of the points, and counts those that were not declined.

    Given `pairs`, it fills those in place of the points and polar parts.
    """
    judge, found = compiled.judge, table.columns
    x, point, polar, support, multipliers = found.answer
    points, (Ax, residual) = compiled.parts_of(problem.z), problem.oriented(point, polar)
    # The kernels give the multipliers of the lifted rows, which are the independent equalities.
    rows = problem.region.independent
    lifted = RationalVector(np.ones(len(rows), dtype=object))
    mantissas, exponents = _mantissas_and_exponents(
        problem.A.plain.multipliers_as_given(lifted), rows
    )

    def solve(part: slice) -> int:
        own_x = x[:, part]
        facts = np.zeros((packed.facts, own_x.shape[1]), order="F")
        faces = None if starts is None else as_table(starts)[:, part] == FREE
        Z, lows = points.of_columns(part)
        given = compiled.PROPOSER, aim, Z, faces
        if pairs is None:
            packed.solve(
                *given,
                own_x,
                Ax[:, part],
                residual[:, part],
                facts,
                lows,
                None,
                *compiled.weights_of(problem, part),
            )
        else:
            packed.solve(*given, own_x, None, None, facts, lows, pairs[:, part])
        support[:, part] = problem.region.inside(own_x)
        if rows:
            multipliers[rows, part] = shifted(mantissas * facts[judge.FACTS :], exponents) + 0.0
        found.bound[part], found.steps[part] = facts[judge.BOUND], facts[judge.STEPS]
        found.largest_term[part] = facts[judge.LARGEST_TERM]
        table.by_kernels[part] = is_done = facts[judge.BOUND] < math.inf
        return int(np.count_nonzero(is_done))

    return solve
