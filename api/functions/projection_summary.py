"""How a `Projection` is shown."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from simcone.core.display.summary import MAX_ITEMS, Summary, shortened, shortened_bounds
from simcone.engine.answer import EXACT_PROBLEM, UNPROVED, verdict
from simcone.engine.ill_posed import find_cancellation

if TYPE_CHECKING:
    from simcone.functions.projection import Projection

_WORDS = {True: "yes", False: "no", None: "not decided"}


def projection_summary(whole: Projection) -> Summary:
    """Of many points, only those that are shown get proofs."""
    proved = whole.arithmetic not in UNPROVED
    places = shortened(range(whole._count or 0), MAX_ITEMS)
    shown = {j: whole.column(j) for j in places if j is not ...}
    results = [whole] if whole._count is None else list(shown.values())

    def each(read: Callable[[Projection], Any]) -> Any:
        if whole._count is None:
            return read(whole)
        return tuple(... if j is ... else read(shown[j]) for j in places)

    bounds: Any = 0 if proved else "not proved"
    if proved and whole.arithmetic != "exact":
        bounds = np.zeros(whole.coefficients.shape)
        for j, result in (shown if whole._count is not None else {...: whole}).items():
            bounds.T[j] = shortened_bounds(result.coefficient_bounds)
    facts: dict[str, Any] = {"point": whole.point, "polar": whole.polar}
    rows: list[Any] = []
    if whole.names:
        beside = bounds if isinstance(bounds, np.ndarray) else [bounds] * len(whole.names)
        rows = list(zip(whole.names, whole.coefficients, beside))
    else:
        facts |= {"coefficients": whole.coefficients, "coefficient bounds": bounds}
    facts["face"] = each(lambda result: result.face)
    header: tuple[str, ...] = ("name", "coefficient", "bound")
    if whole._A.constraints:
        facts |= {"at lower": each(lambda r: r.at_lower), "at upper": each(lambda r: r.at_upper)}
        doubt = "" if whole.arithmetic == "exact" else " (not proved)"
        if len(whole.multipliers):
            facts[f"multipliers{doubt}"] = whole.multipliers
        if rows:
            header = ("name", "coefficient", "error at most", f"bound multiplier{doubt}")
            rows = [(*row, w) for row, w in zip(rows, whole.bound_multipliers)]
        else:
            facts[f"bound multipliers{doubt}"] = whole.bound_multipliers
    if whole.arithmetic != "exact":
        facts["face proved"] = each(lambda result: _WORDS[result.face_proved])
    if proved:
        facts["unique"] = each(lambda result: _WORDS[result.unique])
    facts |= {"distance": whole.distance, "method": whole.method, "iterations": whole.iterations}
    if np.any(whole.finishing_steps):
        facts["finishing steps"] = whole.finishing_steps
    if whole.arithmetic in ("verified", "rounded", "stable"):
        facts["proof"] = whole.proof
    bound = whole._backward_error if whole.arithmetic == "stable" else whole.error_bound
    first = verdict("projection", whole.arithmetic, bound)
    if proved:
        first += _caveat(results)
    if proved and ... in places and whole.arithmetic != "exact":
        first += ". Faces and coefficients are checked only for the points shown"
    if advice := ill_posed_advice(whole):
        first += ". The problem is ill-posed"
        facts["ill-posed"] = advice
    return Summary(first, facts, header, rows)


def ill_posed_advice(result: Projection) -> str | None:
    if result.arithmetic not in EXACT_PROBLEM:
        return None
    found = find_cancellation(result._A, result._z, result._answer.coefficients)
    return found.describe(result._A, result.names) if found else None


def _caveat(results: list[Projection]) -> str:
    """What the verdict must not be taken to cover."""
    doubts = []
    if not all(result.face_proved for result in results):
        doubts.append("the face")
    if any(result.arithmetic != "exact" and _is_loose(result) for result in results):
        doubts.append("six digits of the coefficients")
    if not doubts:
        return ""
    scope = " for the data as given" if results[0].arithmetic == "stable" else ""
    return f". Not proved{scope}: {', or '.join(doubts)}"


def _is_loose(result: Projection) -> bool:
    worst = result.coefficient_bounds.max(initial=0)
    return bool(worst == math.inf or worst > 1e-6 * float(abs(result.coefficients).max(initial=0)))
