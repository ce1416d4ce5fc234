"""The kernels on a matrix whose repeated columns are merged; docs/batches.md has the argument."""

from __future__ import annotations

import numpy as np

from simcone.core.exact.implicit import Implicit
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Merged
from simcone.core.ndarray import Array, as_table
from simcone.core.problem import Problem
from simcone.core.regions.box import AT_LOWER, FREE
from simcone.engine.answer import Solved
from simcone.engine.kernels import compiled
from simcone.engine.kernels.auditing import Findings, ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.projecting import project_in_kernels
from simcone.engine.table import Table


def has_multiples(problem: Problem) -> bool:
    """Among the columns of A. Only what suits the kernels is searched."""
    A = problem.A.numbers
    if not compiled.INSTRUCTIONS or isinstance(A, Implicit):
        return False
    is_narrow = A.is_double and compiled.is_narrow(A.values, stable=True)
    return (is_narrow or compiled.is_small(A.shape, problem.count)) and problem.A.merged is not None


def _merged(problem: Problem) -> Merged:
    assert problem.A.merged is not None
    return problem.A.merged


def project_merged(
    problem: Problem, table: Table[Solved], starts: Array | None, sharing: Sharing
) -> None:
    (multiples, B), found = _merged(problem), table.columns
    smaller, y = Problem(B, problem.z), np.zeros((B.shape[1], problem.count), order="F")
    answer = found.answer._replace(coefficients=y, support=np.zeros_like(y, dtype=bool))
    own = Table(smaller, lambda: found._replace(answer=answer))
    faces = None if starts is None else multiples.totals(as_table(starts) == FREE) > 0
    project_in_kernels(smaller, own, faces, sharing, stable=False)
    found.answer.coefficients[:] = x = multiples.spread(y)
    found.answer.support[:], table.by_kernels = problem.region.inside(x), own.by_kernels


def ask_merged(
    question: str,
    problem: Problem,
    candidates: Numbers,
    sharing: Sharing,
    limit: float,
) -> Findings | None:
    merged = _merged(problem)
    smaller, quietly = Problem(merged.generators, problem.z), Sharing(sharing.workers)
    given = as_table(candidates.values)
    if question.startswith("COEFFICIENT"):
        found = _coefficients(merged, question, smaller, given, quietly)
    elif question == "ERROR_AND_FACE":
        found = _error_and_face(merged, smaller, given, quietly, limit)
    elif found := ask(question, smaller, candidates, quietly, limit):  # about a point
        carriers = merged.multiples.carriers(np.zeros((problem.A.shape[1], 1)))
        found = _with_marks_on(carriers, merged, found)
    if found:
        sharing.advance(int(np.count_nonzero(found.is_decided)))
    return found


def _coefficients(
    merged: Merged, question: str, smaller: Problem, x: Array, sharing: Sharing
) -> Findings | None:
    """For the solution that puts each y* on the column that carries y."""
    multiples = merged.multiples
    y, is_exact = multiples.collected(x)
    if (found := ask(question, smaller, Numbers(y), sharing)) is None:
        return None
    keeps_sign, is_zero = found.entries < np.abs(y), (y == 0) & (found.entries == 0)
    is_shared = keeps_sign[multiples.is_merged].any(axis=0) | bool(multiples.free.size)
    is_unused = is_zero[multiples.is_merged].all(axis=0)
    with np.errstate(over="ignore"):
        quotients = found.entries[multiples.group_of] / np.abs(multiples.ratios[:, None])
    carriers = multiples.carriers(x)
    # A quotient by a power of two is exact unless it underflows.
    underflows = carriers & (found.entries[multiples.group_of] > 0) & ~(quotients > 2.0**-1000)
    is_decided = found.is_decided & is_exact & ~underflows.any(axis=0)
    is_decided &= keeps_sign[multiples.free].all(axis=0) & (is_shared | is_unused | ~found.unique)
    bounds = np.asfortranarray(np.where(carriers, quotients, 0.0))
    return found._replace(is_decided=is_decided, unique=found.unique & ~is_shared, entries=bounds)


def _error_and_face(
    merged: Merged, smaller: Problem, x: Array, sharing: Sharing, limit: float
) -> Findings | None:
    multiples = merged.multiples
    y, is_exact = multiples.collected(x)
    if (found := ask("ERROR_AND_FACE", smaller, Numbers(y), sharing, limit)) is None:
        return None
    # Where a whole group is missing from the face, no one column of it is to blame.
    is_missing = (found.entries[multiples.is_merged] & compiled.judge.MISSING).any(axis=0)
    is_decided = found.is_decided & is_exact & ~is_missing
    if multiples.free.size:  # the face of x also says which sign each free y has
        if (signed := _coefficients(merged, "COEFFICIENTS", smaller, x, sharing)) is None:
            return None
        is_decided &= ~found.face_correct | (signed.is_decided & signed.face_correct)
    return _with_marks_on(multiples.carriers(x), merged, found._replace(is_decided=is_decided))


def _with_marks_on(carriers: Array, merged: Merged, found: Findings) -> Findings:
    marks = np.where(carriers, found.entries[merged.multiples.group_of], np.int8(AT_LOWER))
    return found._replace(entries=marks)
