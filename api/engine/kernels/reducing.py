"""The kernels on A itself, and on smaller matrices without its dependent columns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Solved
from simcone.engine.kernels.auditing import Findings, ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.merging import ask_merged, has_multiples, project_merged
from simcone.engine.kernels.projecting import project_deferring, project_in_kernels
from simcone.engine.kernels.spanned import (
    ask_without_spanned,
    has_dependences,
    project_without_spanned,
)
from simcone.engine.kernels.subsets import put_findings, put_points, table_for
from simcone.engine.table import Table

_MANY = 256  # points, beside which the search for multiples costs a few hundredths of the time


class _Way(NamedTuple):
    project: Callable[[Problem, Table[Solved], Array | None, Sharing], None]
    ask: Callable[[str, Problem, Numbers, Sharing, float], Findings | None]


_AS_GIVEN = _Way(partial(project_in_kernels, stable=False), ask)
_DEFERRING = _Way(project_deferring, ask)


def _ways(problem: Problem, as_given: _Way = _AS_GIVEN) -> Iterator[_Way]:
    """A search waits until a point has been declined, unless it is cheap beside the points."""
    if problem.count < _MANY:
        yield as_given
    if has_multiples(problem):
        yield _Way(project_merged, ask_merged)
    if problem.count >= _MANY:
        yield as_given
    if has_dependences(problem):
        yield _Way(project_without_spanned, ask_without_spanned)


def project_reducing(
    problem: Problem,
    table: Table[Solved],
    starts: Array | None,
    sharing: Sharing,
    *,
    declined: bool = False,
    defers: bool = False,
) -> None:
    """`project_in_kernels` in "verified". With `declined`, A itself has been tried already.

    If it `defers`, the points that are found on A itself are written on first use.
    """
    for way in _ways(problem, _DEFERRING if defers else _AS_GIVEN):
        if declined and way is _AS_GIVEN:
            continue
        if table.by_kernels.any():
            rest = np.flatnonzero(~table.by_kernels)
            part = problem.of_points(rest)
            own = table_for(part, table, rest)
            way.project(part, own, None if starts is None else starts[:, rest], sharing)
            put_points(table, rest, own.columns, own.by_kernels)
        else:
            way.project(problem, table, starts, sharing)
        if table.by_kernels.all():
            return


def ask_reducing(
    question: str, problem: Problem, candidates: Numbers, sharing: Sharing, limit: float = math.inf
) -> Findings | None:
    """`ask`, for any question but that of the backward error, which needs no independence."""
    if not candidates.is_double:
        return ask(question, problem, candidates, sharing, limit)
    found: Findings | None = None
    for way in _ways(problem):
        if found and found.is_decided.any():
            rest = np.flatnonzero(~found.is_decided)
            part = problem.of_points(rest)
            if more := way.ask(question, part, candidates.of_columns(rest), sharing, limit):
                put_findings(found, rest, more)
        else:
            found = way.ask(question, problem, candidates, sharing, limit)
        if found and found.is_decided.all():
            break
    return found
