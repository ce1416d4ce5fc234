"""Totals and means that a spreadsheet keeps beside its data, and that must not be fitted."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cache

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.ndarray import Array
from simcone.files.cells import GAPS
from simcone.files.reading import Caution, Reading
from simcone.files.rows import Row

_TOTAL = re.compile(r"(?i)(?:grand |sub-?)?totals?:?")
_SUMMARY = re.compile(
    rf"{_TOTAL.pattern}|(?:sum|mean|average|avg\.?|median|std\.? ?dev\.?|standard deviation|summe"
    r"|gesamt|insgesamt|mittelwert|somme|moyenne|totale|totaal|suma|soma|promedio|итого|合计|合計):?"
)
_STATISTIC = re.compile(r"(?i)(?:n|count|min(?:imum)?|max(?:imum)?|s\.?d\.?|std|stdev|sem?):?")
_DECIMAL = re.compile(r"[-+]?(?=\.?[0-9])[0-9]*(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,2}))?")
# Their rows are columns of A, or constraints, whatever their names.
_COEFFICIENTS = ("x", "x0", "lower", "upper", "G", "h")
_NEAR_THE_END = 8  # rows; room for a count, a mean, a deviation and the quartiles
_FEWEST_ABOVE = 4  # with fewer, a row is too often the sum of the others by design
_MOST_COLUMNS = 24  # more add time, and no certainty
# How unlikely an agreement must be. One column agrees by chance far more often than several do.
_RARE, _RARE_IN_ONE_COLUMN = 1e-3, 1e-5


def question_summary_rows(header: Row | None, data: list[Row], reading: Reading) -> None:
    """Refuse a row that sums up the others. Warn of one that only has such a name."""
    if reading.skip_rows == () or reading.role in _COEFFICIENTS or len(data) < 2:
        return
    column = cache(lambda k: _values([row.cells[k] if k < len(row.cells) else "" for row in data]))
    tail = max(len(data) - _NEAR_THE_END, 0)
    for i, row in enumerate(data):
        word = next(filter(_SUMMARY.fullmatch, row.cells[:2]), None)
        kind, start = None, i
        if word and i >= tail:
            while start > tail and _STATISTIC.fullmatch(data[start - 1].cells[0]):
                start -= 1
            kind = _kind(row, column, start, None) if start > 1 else None
        elif header and i >= max(tail, _FEWEST_ABOVE):
            kind = _kind(row, column, i, _suspicion(data, i))
        # `--output` quotes its names, and a generator may well be called "total".
        is_likely = kind or (word and _TOTAL.fullmatch(word) and not row.quoted)
        if is_likely and reading.skip_rows is None:  # a user who skips rows has the last word
            footer = data[start:] if kind else [row]
            raise InputError(
                f"line {row.line} ({excerpt(word or row.cells[0])}, ...) may be the "
                f"{kind or 'total'} of other rows; {_choice(footer, reading)}"
            )
        if word or kind:
            taken = f"line {row.line} ({excerpt(word or row.cells[0])}) taken as data"
            reading.cautions.append(Caution(f"{taken}; {_choice([row], reading)}"))


def _choice(rows: list[Row], reading: Reading) -> str:
    first, last = rows[0].line, rows[-1].line
    lines = [*(reading.skip_rows or ()), *(row.line for row in rows)]
    if reading.skip_rows:
        return f"give {reading.flag('skip_rows', lines)} to leave it out too"
    return (
        f"give {reading.flag('skip_rows', lines)} to leave "
        f"{'it' if first == last else f'lines {first} to {last}'} out, or "
        f"{reading.flag('skip_rows', [])} if it is data"
    )


def point_out_summary_names(names: tuple[str, ...], reading: Reading) -> None:
    """For a format whose rows cannot be skipped."""
    if reading.skip_rows is None and reading.role not in _COEFFICIENTS:
        for name in filter(_SUMMARY.fullmatch, names):
            text = (
                f"the row {excerpt(name)} taken as data; remove it from the file, or give "
                f"{reading.flag('skip_rows', [])} if it is data"
            )
            reading.cautions.append(Caution(text))


def point_out_summary_column(headings: list[str], reading: Reading) -> None:
    for heading in filter(_SUMMARY.fullmatch, headings):
        text = (
            f"the column {excerpt(heading)} taken as data; to leave it out, add :-{heading} to the "
            "file's name, or list the columns to use"
        )
        reading.cautions.append(Caution(text, heading))


def _suspicion(data: list[Row], i: int) -> float:
    """By what factor the place of a row makes a summary likelier: near the end, or below a gap."""
    is_apart = data[i].line - data[i - 1].line > data[i - 1].line - data[i - 2].line
    rows_below = len(data) - 1 - i
    return 4 / (1 + rows_below) * (50 if is_apart else 1)


def _kind(
    row: Row, column: Callable[[int], Array], count: int, suspicion: float | None
) -> str | None:
    """Whether the row is the "sum" or the "mean" of the first `count` entries of each column.

    `suspicion` is None for a row with such a name: then it is enough that most columns agree.
    """
    for kind in ("sum", "mean"):
        chances: list[float | None] = []
        for k, cell in enumerate(row.cells[:_MOST_COLUMNS]):
            above = column(k)[:count]
            if _decimal(cell) and len(above := above[~np.isnan(above)]):
                chances.append(_chance(cell, above, kind))
            if suspicion and None in chances[1:]:
                break
        if len(chances) > 2 and chances[0] is None:  # the first column may count the rows
            del chances[0]
        agreeing = [chance for chance in chances if chance is not None]
        if suspicion is None:
            agrees = 2 * len(agreeing) > len(chances)
        else:
            telling = sum(chance < 1 for chance in agreeing)
            limit = suspicion * (_RARE if telling > 1 else _RARE_IN_ONE_COLUMN)
            agrees = len(agreeing) == len(chances) and math.prod(agreeing) <= limit
        if agrees:
            return kind
    return None


def _chance(cell: str, above: Array, kind: str) -> float | None:
    """Roughly how often data would agree as well with their sum or mean; None if it does not."""
    value, unit = _value(cell), _last_place(cell)
    expected = above.sum() if kind == "sum" else above.mean()
    tolerance = unit / 2 + 1e-12 * np.abs(above).max()
    if kind == "sum" and unit < 1:  # the terms may have been rounded after they were added
        tolerance *= math.sqrt(len(above))
    if abs(value - expected) > tolerance:
        return None
    spread = np.ptp(above)
    if np.count_nonzero(above) > 1 and np.abs(above - value).min() > spread + tolerance:
        # Data seldom lie so far from the rest, and a program's sum is right to the last digit.
        is_exact = math.isclose(value, expected)
        return _RARE_IN_ONE_COLUMN if is_exact else tolerance / max(abs(value), unit) / 10
    if value == 0 or spread == 0:
        return 1.0
    share_as_near = np.mean(np.abs(above - value) <= tolerance)
    return float(min(1, max(2 * tolerance / spread, share_as_near)))


def _values(cells: list[str]) -> Array:
    """NaN for what is no number, or too large to add up."""
    try:
        values = np.array([math.nan if cell in GAPS else float(cell) for cell in cells])
    except ValueError:
        values = np.array(list(map(_value, cells)))
    return np.where(np.abs(values) < 1e200, values, np.nan)


def _decimal(cell: str) -> re.Match[str] | None:
    """Whichever of point and comma comes last is taken for the decimal mark."""
    if "," in cell:
        is_grouped = cell.rfind(".") > cell.rfind(",")
        cell = cell.replace(",", "") if is_grouped else cell.replace(".", "").replace(",", ".")
    return _DECIMAL.fullmatch(cell.replace("−", "-")) if len(cell) < 50 else None


def _value(cell: str) -> float:
    return float(match[0]) if (match := _decimal(cell)) else math.nan


def _last_place(cell: str) -> float:
    """The value of the last digit: 0.01 for 2.50."""
    decimals, exponent = match.groups("") if (match := _decimal(cell)) else ("", "")
    return float(10.0 ** (int(exponent or 0) - len(decimals)))
