"""How a `Projection` is shown."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simcone.core.display.summary import MAX_ITEMS, Summary, shortened
from simcone.core.exact.numbers import Names
from simcone.core.regions.cut import CutRegion
from simcone.engine.auditing.backward import what_moves
from simcone.engine.ill_posed import find_cancellation
from simcone.functions.projection_fields import ProjectionFields
from simcone.functions.projection_table import (
    WORDS,
    active_label,
    distance_label,
    shown_bounds,
    table_of_many,
    table_of_one,
)
from simcone.functions.scope import norm_of, reservations

_Field = Callable[[ProjectionFields], Any]


def projection_summary(whole: ProjectionFields) -> Summary:
    """Of many points, only those that are shown get proofs."""
    # By inequalities, the coefficients are only multipliers, and the point is the answer.
    has_table = (whole.names or whole.point_names) and not whole._A.polar and whole._z.count != 0
    if has_table:
        header, rows, shown, notes = (table_of_many if whole._z.count else table_of_one)(whole)
        facts = notes if whole._z.count else {**notes, **_beside_table(whole)}
    else:
        header, rows = (), ()
        shown, facts = _vectors(whole)
    first = whole._goal.headline("the projection", whole._bound) + norm_of(whole._A)
    first = ". ".join([first, *reservations(whole._A, whole.point_names)])
    if whole._goal.has_bounds:
        first += _caveat(shown)
        if len(shown) < (whole._z.count or 0):
            first += ". Coefficients are checked only for the points shown"
    if whole._goal.moves_data:
        facts["that problem"] = what_moves(whole._A, np.max(whole._bound, initial=0.0))
    if advice := ill_posed_advice(whole):
        first += ". The problem is ill-posed"
        facts["ill-posed"] = advice
    if whole._detour:
        facts["solved one by one"] = whole._detour
    return Summary(first, facts, header, rows, table_first=True)


def _beside_table(result: ProjectionFields) -> dict[str, Any]:
    facts = {"point name": result.point_names[0]} if result.point_names else {}
    return facts | _faces(result, lambda read: read(result), result.names) | _work(result)


def _vectors(whole: ProjectionFields) -> tuple[list[ProjectionFields], dict[str, Any]]:
    """The points that are shown, and all the facts about them."""
    places = shortened(range(whole._z.count or 0), MAX_ITEMS)
    shown = {j: whole.column(j) for j in places if j is not ...}

    def each(read: _Field) -> Any:
        if whole._z.count is None:
            return read(whole)
        return tuple(... if j is ... else read(shown[j]) for j in places)

    goal = whole._goal
    bounds: Any = 0 if goal.is_proved else "not proved"
    if goal.has_bounds:
        bounds = np.zeros(whole.coefficients.shape)
        kept = shortened(range(len(bounds)), MAX_ITEMS)
        for j, result in (shown if whole._z.count is not None else {...: whole}).items():
            bounds.T[j] = shown_bounds(result, kept)
    facts: dict[str, Any] = {"point names": whole.point_names} if whole.point_names else {}
    point_label = goal.marked("point") if goal.moves_data else "point"
    facts |= {point_label: whole.point, goal.marked("polar"): whole.polar}
    facts |= {"names": whole.names} if whole.names else {}
    facts |= {"coefficients": whole.coefficients, "coefficient bounds": bounds}
    if not whole._A.region.is_cone:
        facts[goal.marked("bound multipliers")] = whole.bound_multipliers
    facts |= _faces(whole, each, None) | _work(whole)
    return [whole] if whole._z.count is None else list(shown.values()), facts


def _faces(whole: ProjectionFields, each: Callable[[_Field], Any], names: Names) -> dict[str, Any]:
    facts = {"face": each(lambda result: _named(result.face, names))}
    if not whole._A.region.is_cone:
        facts["at lower"] = each(lambda result: _named(result.at_lower, names))
        facts["at upper"] = each(lambda result: _named(result.at_upper, names))
        if len(whole.multipliers):
            facts[whole._goal.marked("multipliers")] = whole.multipliers
    if isinstance(region := whole._A.region, CutRegion):
        rows = region.G.labels.rows
        facts[active_label(whole)] = each(lambda result: _named(result.active, rows))
        facts[whole._goal.marked("their multipliers")] = each(
            lambda result: result.inequality_multipliers[list(result.active)]
        )
    if not whole._goal.is_exact:
        facts["face proved"] = each(lambda result: WORDS[result.face_proved])
    if whole._goal.is_proved:
        # The coefficients of a shape are multipliers, which do not fix the point in a gap.
        is_point_open = whole._A.polar and whole._A.metric.left_out is not None
        facts["coefficients unique" if is_point_open else "unique"] = each(
            lambda result: WORDS[result.unique]
        )
    return facts


def _named(indices: tuple[int, ...], names: Names) -> tuple[Any, ...]:
    return tuple(names[j] for j in indices) if names else indices


def _work(whole: ProjectionFields) -> dict[str, Any]:
    facts = {distance_label(whole): whole.distance}
    facts |= {"method": whole.method, "iterations": whole.iterations}
    if np.any(whole.finishing_steps):
        facts["finishing steps"] = whole.finishing_steps
    if whole._goal.has_bounds:
        facts["proof"] = whole.proof
    return facts


def ill_posed_advice(result: ProjectionFields) -> str | None:
    if result.error_bound is None:
        return None
    found = find_cancellation(result._problem, result._answer.coefficients)
    return found.describe(result._A, result.names) if found else None


def _caveat(results: list[ProjectionFields]) -> str:
    """What the verdict must not be taken to cover."""
    doubts = []
    if not all(result.face_proved for result in results):
        doubts.append("the face")
    if any(map(_is_loose, results)):
        doubts.append("six digits of the coefficients")
    if not doubts:
        return ""
    scope = " for the data as given" if results[0]._goal.moves_data else ""
    return f". Not proved{scope}: {', or '.join(doubts)}"


def _is_loose(result: ProjectionFields) -> bool:
    worst = result.coefficient_bounds.max(initial=0)
    return bool(worst == math.inf or worst > 1e-6 * float(abs(result.coefficients).max(initial=0)))
