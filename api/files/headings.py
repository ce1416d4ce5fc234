"""What cells and rows look like: numbers, labels, units, or a header made of numbers."""

from __future__ import annotations

import re
from itertools import pairwise

from simcone.files.cells import FORMULA, MISSING, TRUTH, is_plain_formula

# Looser than a number on purpose, so that a mistyped row is reported, and not taken for a title.
_NUMBERISH = re.compile(r"[\W_]{0,3}\d")
# Starts like a number, but is no mistyped one and no quantity: a date, a time, 2001_at or 3T3.
_CODE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ T].*)?|\d{4}-\d\d|\d\d?:\d\d(?::[\d.]+)?"
    r"|(?=.*[^\W\d_]).*\w[_:]\w.*|\d+-?(?![eEdDxXoOlI][-\d])[A-Za-z]+-?\d.*|\d+-[A-Za-z]{2}.*"
)
_ONE_UNIT = (
    r"(?:[pnµμumcdkMG]?(?:g|m|s|[lL]|M|mol|Pa|Hz|V|W|J|eV|bar)|[mµμ]A|K|°[CF]?|h|min|kcal|deg|%|‰"
    r"|(?:wt|vol|at|mol)\.? ?%|pp[mbt]|a\.?u\.?|counts?|days?|years?|USD|EUR)(?:\^?-?[123]|[²³])?"
)
_UNIT = re.compile(rf"\(\D.*\)|\[\D.*\]|(?:1/)?{_ONE_UNIT}(?:[/·* ]{_ONE_UNIT})*")
_NO_UNIT = ("", "-", "–", "—")
_HEADING = re.compile(
    r"(?i)(?:class|name|label|id|sample|type|kind|category|group|material|species|compound|gene"
    r"|endmember|component|spectrum|country|region|wavelength|wavenumber|wl|lambda|band|channel"
    r"|frequency|m/z|nm)(?:e?s)?(?:[ _]?(?:name|id)|[ _]nm| ?[(\[].*)?"
)
_AXIS = re.compile(r"(?i)(year|month|day|date|time|wave(length|number)|nm|frequency|band)s?(\b|_)")
_YEAR = re.compile(r"(?:19|20)\d\d")


def is_numberish(cell: str) -> bool:
    return bool(_NUMBERISH.match(cell) or MISSING.fullmatch(cell))


def are_labels(cells: list[str]) -> bool:
    """One is plainly a word or a code, and none could be a number."""
    if not all(cells) or all(cell.lower() in TRUTH or FORMULA.fullmatch(cell) for cell in cells):
        return False
    if any(map(is_plain_formula, cells)):
        return False
    return all(
        re.search(r"[^\W\d_eEdD]", cell) or not _NUMBERISH.match(cell) or _CODE.fullmatch(cell)
        for cell in cells
    ) and any(not is_numberish(cell) or _CODE.fullmatch(cell) for cell in cells)


def are_units(cells: list[str], above: list[str], below: list[str]) -> bool:
    """Whether a row gives the units of the header above it, and is no header or data itself."""
    if len(cells) > len(above) or any(map(is_numberish, above)):
        return False
    if re.fullmatch(r"(?i)units?:?", cells[0]):
        return not any(re.fullmatch(r"[-+−]?[\d.,]+(?:[eE].*)?", cell) for cell in cells)
    if not all(cell in _NO_UNIT or _UNIT.fullmatch(cell) for cell in cells):
        repeats = len(set(cells[1:])) == 1 < len(cells) - 1 == len(set(above)) - 1
        return repeats and not any(is_numberish(cell) or cell.lower() in TRUTH for cell in cells)
    # Dashes alone are missing values, unless the row lacks the name that the next one has.
    return any(cell not in _NO_UNIT for cell in cells) or not cells[0] or are_labels(below[:1])


def may_be_header(rows: list[list[str]]) -> bool:
    """Whether the first of some named rows stands out, as wavelengths or years would."""
    first, *others = rows
    return bool(others) and any(
        looks(first) and not any(map(looks, others))
        for looks in (lambda row: _HEADING.fullmatch(row[0]), lambda row: _is_axis(row[1:]))
    )


def _is_axis(cells: list[str]) -> bool:
    try:
        steps = [b - a for a, b in pairwise(float(cell.replace(",", ".")) for cell in cells)]
    except ValueError:
        return False
    one_way = max(sum(step > 0 for step in steps), sum(step < 0 for step in steps))
    enough = 1 if all(map(_YEAR.fullmatch, cells)) else 7
    return len(steps) >= enough and one_way >= 0.95 * len(steps)


def is_axis_name(heading: str) -> bool:
    return bool(_AXIS.match(heading))


def counting(length: int, first: int = 0) -> list[str]:
    return [str(i) for i in range(first, first + length)]


def could_be_index(cells: list[str]) -> bool:
    return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def stands_out(others: list[str], height: int, width: int) -> bool:
    """A square table of integers may well start with 0, 1, 2; any other is suspect."""
    return height != width or any("." in cell or "," in cell for cell in others)
