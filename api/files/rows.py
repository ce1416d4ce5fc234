"""Rows of cells, from text or a sheet, and those that are left out before any is read."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from simcone.core.errors import InputError, excerpt
from simcone.files.reading import Reading


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool = False  # its first cell is in quotes, and its last is not
    padded: int = 0  # the number of cells before empty ones were cut from its end


def without_skipped(rows: list[Row], reading: Reading) -> list[Row]:
    """Without the rows that `skip_rows` gives, by their lines or by their first cells."""
    if not reading.skip_rows:
        return rows
    wanted = set(reading.skip_rows)
    known = [{row.line, next(filter(None, row.cells), "")} for row in rows]
    present = set().union(*known)
    for missing in (given for given in reading.skip_rows if given not in present):
        which = f"on line {missing}" if isinstance(missing, int) else f"named {excerpt(missing)}"
        raise InputError(f"it has no row {which} to skip")
    kept = [row for row, keys in zip(rows, known) if not keys & wanted]
    reading.notes.append(f"skipped {len(rows) - len(kept)} row(s), as asked")
    return kept


def trimmed(rows: list[Row], reading: Reading) -> list[Row]:
    """Without empty rows, empty cells at the ends of rows, and a margin of empty columns."""
    kept = [row for row in rows if any(row.cells) or row.cells == [""]]
    if len(kept) < len(rows):
        reading.notes.append(f"skipped {len(rows) - len(kept)} empty row(s)")
    margin = min((next((i for i, c in enumerate(row.cells) if c), 0) for row in kept), default=0)
    if margin:
        reading.notes.append(f"skipped {margin} empty column(s) on the left")
    result = []
    for row in kept:
        end = len(row.cells)
        while end > 1 and not row.cells[end - 1]:
            end -= 1
        result.append(row._replace(cells=row.cells[margin:end], padded=len(row.cells) - margin))
    if result and min(row.padded - len(row.cells) for row in result) > 0:
        reading.notes.append("skipped an empty last column")
    return result


def usual_width(rows: list[Row]) -> int:
    """The usual number of cells; or more, if the shorter rows end in empty cells."""
    longest = max(len(row.cells) for row in rows)
    if all(row.padded >= longest for row in rows):
        return longest
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]
