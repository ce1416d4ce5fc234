"""What the kernels find for some of the points, and how it joins what is known of all."""

from __future__ import annotations

import numpy as np

from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, Solved
from simcone.engine.kernels.auditing import Findings
from simcone.engine.table import Table

_FACTS = "bound", "steps", "largest_term"


def table_for(part: Problem, whole: Table[Solved], points: Array) -> Table[Solved]:
    """Room for `part`, which has these points of the whole, and may have fewer columns."""
    found, shape = whole.columns, (part.A.shape[1], len(points))
    answer = Answer(*(np.asfortranarray(field[:, points]) for field in found.answer))
    x, support = np.zeros(shape, order="F"), np.zeros(shape, bool, "F")
    answer = answer._replace(coefficients=x, support=support)
    facts = {name: getattr(found, name)[points] for name in _FACTS}
    return Table(part, lambda: found._replace(answer=answer, **facts))


def put_points(whole: Table[Solved], points: Array, found: Solved, is_decided: Array) -> None:
    for field, values in zip(whole.columns.answer, found.answer):
        field[:, points] = values
    for name in _FACTS:
        getattr(whole.columns, name)[points] = getattr(found, name)
    whole.by_kernels[points] = is_decided


def put_findings(whole: Findings, points: Array, found: Findings) -> None:
    for field, values in zip(whole, found):
        field[..., points] = values


def blank_findings(like: Findings, count: int) -> Findings:
    """For `count` points, none of them decided."""
    return Findings(*(np.zeros((*field.shape[:-1], count), field.dtype, "F") for field in like))
