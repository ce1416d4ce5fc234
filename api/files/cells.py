"""Written numbers, converted exactly or to the nearest doubles."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.exact.codec import parse_rational
from simcone.core.exact.decimal_numbers import narrowest_numbers
from simcone.core.exact.numbers import Numbers, narrowest, nearest
from simcone.core.input.gaps import NumbersWithGaps
from simcone.core.limits import MAX_EXPONENT, check_bits
from simcone.core.ndarray import Array, object_array, read_only
from simcone.files.bulk import read_decimals
from simcone.files.reading import Reading

MISSING = re.compile(
    r"(?i)[+\-−]?(na|nan|n/a|n\.a\.|<na>|null|none|nat|inf|infinity|∞|missing|[-−–—?.]"
    r"|#(n/a|nv|div/0!|value!|wert!|ref!|name\?|num!|null!|spill!|calc!|#+))"
)
# Those of `MISSING` that can mean nothing else: a dash may stand for 0, and #REF! is a fault.
GAPS = frozenset(
    spelling
    for word in (
        "",
        "NA",
        "NaN",
        "-NaN",
        "N/A",
        "n.a.",
        "<NA>",
        "#N/A",
        "#NV",
        "null",
        "None",
        "missing",
    )
    for spelling in (word, word.lower(), word.upper(), word.title())
)
_LONG_EXPONENT = re.compile(r"[eEdD][+\-−]?0*+([0-9]{3,9})(?![0-9])")
_PLAIN = re.compile(r"[+-]?[0-9]{1,30}+(?:\.[0-9]{0,30}+)?(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = {
    ".": re.compile(r"[+\-−]?[1-9][0-9]{0,2}([,'’ \xa0\u202f])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?"),
    ",": re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.'’ \xa0\u202f])[0-9]{3}(\1[0-9]{3})*(,[0-9]*)?"),
}

_PREFIX = r"(?:\\|(?:np|numpy|math|sympy|sp)\.)?"
_FUNCTION = rf"{_PREFIX}(?:sqrt|cbrt|exp|log(?:10|2)?|ln|sin|cos|tan|frac)"
_CONSTANT = rf"{_PREFIX}(?:pi|π)"
# Arithmetic on numbers alone, so that a heading such as log(dose) is none; or a spreadsheet's.
FORMULA = re.compile(
    rf"(?i)(?=.*(?:{_FUNCTION}|{_CONSTANT}|√))(?=.*(?:[0-9]|{_CONSTANT}))"
    rf"(?:{_FUNCTION}(?=[(\[{{])|{_CONSTANT}(?![0-9]| [0-9]|-[0-9])|[-+−0-9.*/^√ ()\[\]{{}}])++"
    r"|=[-+(]*(?:\$?[A-Z]{1,3}\$?[0-9]|[A-Z.]+\(|[0-9]).*"
)
_INFINITY = re.compile(r"(?i)[-+]?inf(?:inity)?")
_PROGRESS_STEP = 20_000  # cells
TRUTH = {"true": "1", "false": "0"}
ROUNDED = "numbers rounded to doubles"

Place = Callable[[int], str]


class Stored(str):
    """A number that a workbook holds as one, so that no choice of decimal mark applies to it."""


class Uncalculated(str):
    """Stands in for a workbook's formula whose result is not known. It is never read."""

    error: str


def refuse_uncalculated(cells: Iterable[str]) -> None:
    for cell in cells:
        if type(cell) is Uncalculated:
            raise InputError(cell.error)


def is_plain_formula(cell: str) -> bool:
    """A formula that could hardly be a name, as pi could."""
    return bool(re.search(r"[(\[{*/√=]", cell) and FORMULA.fullmatch(cell))


def check_exponents(text: str) -> None:
    """Refuse numbers that are short to write, but too long to hold."""
    if not _holds_any(text, "eEdD"):
        return
    powers = (int(match[1]) for match in _LONG_EXPONENT.finditer(text))
    check_bits(sum(p for p in powers if p <= MAX_EXPONENT) * math.log2(10), "it")


def _holds_any(text: str, parts: Iterable[str]) -> bool:
    """On a long text this is many times faster than a regular expression."""
    return any(part in text for part in parts)


def convert(
    cells: list[str], place: Place, reading: Reading, hint: Callable[[], str] = str
) -> Numbers:
    """A flat vector. `place` names the position of a cell, and `hint` ends an error's message."""
    joined = " ".join(cells)
    check_exponents(joined)
    numbers, missing = _in_bulk(cells, reading), None
    if numbers is None and reading.allows_gaps and not GAPS.isdisjoint(cells):
        cells, missing = _without_gaps(cells, place, reading)
        numbers = _in_bulk(cells, reading)
    numbers = numbers or _cell_by_cell(cells, place, reading, hint)
    if reading.as_float64:
        reading.notes.append(ROUNDED)
    elif _holds_any(joined, ".eEdD"):
        reading.notes.append("decimals taken exactly")
    return numbers if missing is None else NumbersWithGaps(numbers, missing)


def _without_gaps(cells: list[str], place: Place, reading: Reading) -> tuple[list[str], Array]:
    """With 0 in each gap, so that the rest can be read in bulk; and a mask of the gaps."""
    missing = np.fromiter(map(GAPS.__contains__, cells), bool, len(cells))
    filled, places = cells.copy(), np.flatnonzero(missing).tolist()
    for index in places:
        filled[index] = "0"
    reading.gap = reading.gap or f"{place(places[0])}: {_is_missing(cells[places[0]])}"
    return filled, missing


def _is_missing(cell: str) -> str:
    return f"{excerpt(cell)} marks a missing value" if cell else "the cell is empty"


def _in_bulk(cells: list[str], reading: Reading) -> Numbers | None:
    if (decimals := read_decimals(cells, reading.on_progress)) is None:
        return None
    if reading.as_float64:
        return Numbers(read_only(np.fromiter(map(float, cells), float)), True)
    return narrowest_numbers(decimals)


def _cell_by_cell(
    cells: list[str], place: Place, reading: Reading, hint: Callable[[], str]
) -> Numbers:
    known: dict[str, Fraction | float] = {}
    for index, cell in enumerate(cells):
        if reading.on_progress and index % _PROGRESS_STEP == _PROGRESS_STEP - 1:
            reading.on_progress(index / len(cells))
        if cell not in known:
            try:
                known[cell] = _double(cell) if reading.as_float64 else _exact(cell)
            except InputError as error:
                if reading.allows_infinity and _INFINITY.fullmatch(cell):
                    known[cell] = float(cell)
                    reading.infinity = reading.infinity or f"{place(index)}: {error}"
                    continue
                missing = not cell or MISSING.fullmatch(cell) or isinstance(error, LimitError)
                raise type(error)(f"{place(index)}: {error}{'' if missing else hint()}") from None
    if reading.as_float64:
        return Numbers(read_only(np.array([known[cell] for cell in cells], dtype=float)), True)
    entries = object_array(map(known.__getitem__, cells))
    return Numbers(read_only(entries if reading.infinity else narrowest(entries)))


def _exact(cell: str) -> Fraction:
    if not cell:
        raise InputError(_is_missing(cell))
    try:
        return parse_rational(cell)
    except InputError:
        if MISSING.fullmatch(cell) and "inf" not in cell.lower():
            advice = "" if cell in GAPS else ", or perhaps a 0 or a fault; write a number, or NA"
            raise InputError(_is_missing(cell) + advice) from None
        if FORMULA.fullmatch(cell):
            raise InputError(
                f"{excerpt(cell)} is a formula; write a decimal or a fraction"
            ) from None
        raise


def _double(cell: str) -> float:
    value = float(cell) if _PLAIN.fullmatch(cell) else nearest(*_exact(cell).as_integer_ratio())
    if math.isinf(value):
        raise InputError(f"{excerpt(cell)} is past the range of doubles")
    return value


def with_truth_values(cells: list[str], reading: Reading) -> list[str]:
    may_have_any = _holds_any("".join(cells).lower(), TRUTH)
    if not (may_have_any and any(cell.lower() in TRUTH for cell in set(cells))):
        return cells
    reading.notes.append("true and false taken as 1 and 0")
    return [TRUTH.get(cell.lower(), cell) for cell in cells]


def with_decimal_points(
    cells: list[str], place: Place, reading: Reading, semicolons: bool
) -> list[str]:
    """The cells with points for decimal marks, and no marks between thousands."""
    joined = "\n".join(cells)
    if reading.decimal != "," and not semicolons and not _holds_any(joined, ",'’ \xa0\u202f"):
        return cells
    mark = reading.decimal or _decimal_mark(cells, place, reading, semicolons)
    if mark == "," and "," in joined:
        reading.notes.append("decimal commas")
        reading.has_decimal_comma = True
    result: list[str] = []
    for index, cell in enumerate(cells):
        if isinstance(cell, Stored):
            result.append(cell)
            continue
        grouped = _GROUPED[mark].fullmatch(cell)
        # "1.234" among decimal commas could be a slip, and a plain space could part two numbers.
        if grouped and (
            reading.decimal
            or (grouped[1] != " " and any(grouped.groups()[1:]))
            or grouped[1] not in "., "
        ):
            cell = cell.replace(grouped[1], "")
            if (note := f"{grouped[1]!r} taken as a mark between thousands") not in reading.notes:
                reading.notes.append(note)
        elif ("," if mark == "." else ".") in cell and re.fullmatch(r"[-+−0-9.,eE]{2,}", cell):
            raise InputError(
                f"{place(index)}: {excerpt(cell)} does not fit the decimal mark '{mark}' of the "
                "other "
                f"numbers; if it has a mark between thousands, give {reading.flag('decimal', mark)}"
            )
        result.append(
            cell.replace(",", ".")
            if mark == "," and re.match(r"[-+−]?[0-9]*,[0-9]", cell)
            else cell
        )
    return result


def _decimal_mark(cells: list[str], place: Place, reading: Reading, semicolons: bool) -> str:
    doubtful = None
    for index, cell in enumerate(cells):
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or not cell[-1].isdigit() or isinstance(cell, Stored):
            continue
        mark = cell[last]
        other = "," if mark == "." else "."
        if not _GROUPED[other].fullmatch(cell):
            return mark
        if cell.count(mark) > 1:
            return other
        if doubtful is None and (mark == "," or semicolons):
            doubtful = index
    if doubtful is not None:
        raise InputError(
            f"{place(doubtful)}: {excerpt(cells[doubtful])} has either a decimal mark or a mark "
            "between "
            f"thousands; give {reading.flag('decimal', '.')} or {reading.flag('decimal', ',')}"
        )
    return "."
