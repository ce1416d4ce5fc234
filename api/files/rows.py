"""Rows of cells, from text or a sheet, and those that are left out before any is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from simcone.core.errors import InputError, excerpt
from simcone.files.reading import Reading

_EMPTY_ROWS = "empty row(s)"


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


def is_empty(row: Row) -> bool:
    """A lone `""` is not: that is how a writer of CSV marks an empty cell in a single column."""
    return not any(row.cells) and row.cells != [""]


def with_empty_rows(
    data: list[Row], start: int, empty_lines: Iterable[int], count: int, reading: Reading
) -> list[Row]:
    """Empty lines below `start` are missing values, if that gives just the rows that are wanted.

    Either all are, or all but those at the end. `count` is the number of columns in use.
    """
    if reading.height is None or (lacking := reading.height - len(data)) <= 0:
        return data
    if len(data) == 1 and count == reading.height:  # a vector, written as a row
        return data
    skipped = reading.skip_rows or ()
    lines = sorted(line for line in empty_lines if line > start and line not in skipped)
    if lacking not in (len(lines), sum(line < data[-1].line for line in lines)):
        return data
    reading.notes[:] = [note for note in reading.notes if not note.endswith(_EMPTY_ROWS)]
    reading.notes.append(f"{lacking} empty line(s) taken as missing values")
    return sorted([*data, *(Row(line, [""] * len(data[0].cells)) for line in lines[:lacking])])


def trimmed(rows: list[Row], reading: Reading) -> list[Row]:
    """Without empty rows, empty cells at the ends of rows, and a margin of empty columns."""
    kept = [row for row in rows if not is_empty(row)]
    if len(kept) < len(rows):
        reading.notes.append(f"skipped {len(rows) - len(kept)} {_EMPTY_ROWS}")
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
    if all(row.padded >= longest for row in rows[:-1] or rows):  # the last may be a remark
        return longest
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]
