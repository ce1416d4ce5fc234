"""The coefficients of a `Projection` as a table, for columns or points that have names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING
from fractions import Fraction
from typing import Any, NamedTuple

from simcone.core.display.summary import MAX_ITEMS, bound_as_shown, printable, shortened, text
from simcone.core.exact.decimals import decimal_text, exact_value, rounded
from simcone.core.ndarray import Array
from simcone.core.regions.cut import CutRegion
from simcone.functions.projection_fields import ProjectionFields

WORDS = {True: "yes", False: "no", None: "not decided"}
_WIDTH = 100  # characters in a line
_NAME = 28  # characters of a name
_ROWS = 30
_DIGITS = 6


class CoefficientTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    shown: list[ProjectionFields]  # the points that it covers
    notes: dict[str, str]


def table_of_one(result: ProjectionFields) -> CoefficientTable:
    """A row for each coefficient, in full."""
    kept, notes = _rows_to_show([result])
    columns: dict[str, Any] = {"name": _row_names(result), "coefficient": result.coefficients}
    if result._goal.has_bounds:
        columns["error at most"] = shown_bounds(result, kept)
    if not result._A.region.is_cone:
        label = result._goal.marked("bound multiplier")
        columns[label] = list(map(_brief, result.bound_multipliers))
    rows = [[... if i is ... else column[i] for column in columns.values()] for i in kept]
    return CoefficientTable(list(columns), rows, [result], notes)


def table_of_many(whole: ProjectionFields) -> CoefficientTable:
    """A column for each of the first points, as many as fit in a line."""
    count = whole._z.count or 0
    shown = [whole.column(j) for j in range(min(count, MAX_ITEMS))]
    kept, notes = _rows_to_show(shown)
    names, titles = _row_names(whole), whole._z.labels.columns or range(count)
    margin = ["", *("..." if i is ... else names[i] for i in kept), "", *_about(shown[0])]
    columns, room = [margin], _WIDTH - _width(margin)
    for title, result in zip(titles, shown):
        column = [_cut(str(title)), *_cells(result, kept), "", *_about(result).values()]
        room -= _width(column)
        if room < (0 if len(columns) == count else len("  ...")) and len(columns) > 1:
            break
        columns.append(column)
    shown = shown[: len(columns) - 1]
    if len(shown) < count:
        columns.append(["..."] + [""] * (len(margin) - 1))
        notes["points"] = f"the first {len(shown)} of {count:,}; to_pandas() or --output gives all"
    if any(cell.startswith("~") and "+/-" in cell for column in columns for cell in column):
        notes["~"] = f"shown to {_DIGITS} digits; the bounds are for the coefficients in full"
    header, *rows = zip(*columns)
    return CoefficientTable(header, rows, shown, notes)


def shown_bounds(result: ProjectionFields, kept: list[Any]) -> Array:
    """The bounds on the coefficients; in the rows that are kept, on their printed digits too."""
    bounds = result.coefficient_bounds.copy()
    for i in kept:
        if i is not ...:
            bounds[i] = bound_as_shown(bounds[i], result.coefficients[i])
    return bounds


def distance_label(result: ProjectionFields) -> str:
    """No bound covers the distance, and even in "exact" it is a rounded square root."""
    return "distance (rounded)" if result._goal.is_exact else result._goal.marked("distance")


def active_label(result: ProjectionFields) -> str:
    return "active in that problem" if result._goal.moves_data else "active"


def _rows_to_show(shown: list[ProjectionFields]) -> tuple[list[Any], dict[str, str]]:
    """Of a long table, the zeros give way first."""
    every = range(len(shown[0].coefficients))
    if len(every) <= _ROWS:
        return list(every), {}
    used = [i for i in every if any(result.coefficients[i] for result in shown)] or list(every)
    zeros = len(every) - len(used)
    return shortened(used, _ROWS), {"left out": f"{zeros:,} rows of zeros"} if zeros else {}


def _row_names(result: ProjectionFields) -> list[str]:
    names = result._A.numbers.labels.columns or range(result._A.shape[1])
    return [_cut(str(name)) for name in names]


def _cells(result: ProjectionFields, kept: list[Any]) -> list[str]:
    values = ["" if i is ... else _brief(result.coefficients[i]) for i in kept]
    if not result._goal.has_bounds:
        return values
    bounds = [0 if i is ... else result.coefficient_bounds[i] for i in kept]
    width = max(map(len, values), default=0)
    return [f"{v:{width}} +/- {_one_digit(b)}" if b else v for v, b in zip(values, bounds)]


def _about(result: ProjectionFields) -> dict[str, str]:
    about = {distance_label(result): _brief(result.distance)}
    if not (metric := result._A.metric).is_plain:
        left_out = 0 if metric.left_out is None else int(metric.left_out.sum())
        about["rows used"] = f"{result._A.shape[0] - left_out:,}"
    if isinstance(result._A.region, CutRegion):
        about[active_label(result)] = _cut(text(result.active))
    if result._goal.has_bounds:
        about["face proved"] = WORDS[result.face_proved]
    if result._goal.is_proved:
        about["unique"] = WORDS[result.unique]
    return about


def _brief(value: Any) -> str:
    """A short fraction, or a few digits; with `~` unless they are the number itself."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    exact = exact_value(value)
    near = rounded(exact, _DIGITS)
    if Fraction(near) == exact:
        return decimal_text(near)
    if isinstance(value, Fraction) and len(text(value)) <= _DIGITS + 1:
        return text(value)
    return "~" + decimal_text(near, zeros=True)


def _one_digit(bound: float) -> str:
    return "inf" if bound == math.inf else decimal_text(rounded(Fraction(bound), 1, ROUND_CEILING))


def _cut(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _NAME else f"{name[: _NAME - 13]}...{name[-10:]}"


def _width(column: Sequence[str]) -> int:
    return 2 + max(map(len, column))
