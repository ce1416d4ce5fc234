"""Finding the title, the header, the row names and the numbers in rows of cells.

No row or column of numbers is dropped on a guess: where two readings are plausible, this refuses.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from simcone.core.errors import InputError, excerpt
from simcone.core.input.arrays import Labels, Numbers
from simcone.files.cells import MISSING, convert, with_decimal_points
from simcone.files.reading import Reading

# Looser than a number on purpose, so that a mistyped row is reported, and not taken for a title.
_NUMBERISH = re.compile(r"[\W_]{0,3}\d")
_INDEX_NAME = re.compile(r"(?i)id|idx|index|row|rowname|no\.?|nr\.?|#|unnamed: 0")
_ESCAPED = re.compile(r"'+[=+\-@\t\r]")


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool = False  # its first cell is in quotes, and its last is not
    padded: int = 0  # the number of cells before empty ones were cut from its end


def is_numberish(cell: str) -> bool:
    return bool(_NUMBERISH.match(cell) or MISSING.fullmatch(cell))


def escaped(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if _ESCAPED.match(f"'{name}") else name


def _name(cell: str) -> str:
    return cell[1:] if _ESCAPED.match(cell) else cell


def read_rows(rows: list[Row], reading: Reading, semicolons: bool = False) -> Numbers:
    rows = _trimmed(rows, reading)
    header, data = _split(rows, reading)
    width = _width(data)
    named = _has_row_names(header, data, width, reading)
    if header and not 0 <= width - len(header.cells) <= named:
        if reading.header or any(row.padded >= len(header.cells) > width for row in data):
            raise InputError(
                f"line {data[0].line}, column {width + 1}: the header has {len(header.cells)} "
                "cells, but the "
                f"rows have {width}; if it is a title, give "
                f"{reading.flag('skip_lines', header.line)}"
            )
        reading.notes.append(f"skipped line {header.line} as a title")
        header = None
    if header is None and reading.header is None:
        _refuse_default_header(data, width, named, reading)
    for row in data:
        if len(row.cells) != width:
            _refuse_ragged(row, data, width, reading)
    count = width - named
    if count == 0:
        raise InputError("it holds row names, but no numbers")

    def place(index: int) -> str:
        return f"line {data[index // count].line}, column {index % count + named + 1}"

    cells = with_decimal_points(
        [cell for row in data for cell in row.cells[named:]], place, reading, semicolons
    )
    hint = (
        ""
        if header and named
        else f"; for names, see {reading.flag('header')} and {reading.flag('row_names')}"
    )
    numbers = convert(cells, place, reading, hint)
    reading.notes += [f"column names from line {header.line}"] if header else []
    reading.notes += ["row names from the first column"] * named
    labels = Labels(
        tuple(_name(row.cells[0]) for row in data) if named else None,
        tuple(map(_name, header.cells[-count:])) if header else None,
    )
    return numbers.with_values(numbers.values.reshape(len(data), count)).with_labels(labels)


def _trimmed(rows: list[Row], reading: Reading) -> list[Row]:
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


def _width(rows: list[Row]) -> int:
    """The usual number of cells; or more, if the shorter rows end in empty cells."""
    longest = max(len(row.cells) for row in rows)
    if all(row.padded >= longest for row in rows):
        return longest
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _split(rows: list[Row], reading: Reading) -> tuple[Row | None, list[Row]]:
    """The last line of text above the data, and the data."""
    if not rows:
        raise InputError("it holds no numbers")
    width = len(rows[-1].cells)

    def is_data(row: Row) -> bool:
        numberish = sum(map(is_numberish, row.cells))
        return (
            row.cells == [""]
            or 2 * numberish >= len(row.cells)
            or (numberish > 0 and len(row.cells) == width)
        )

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    below = rows[first + 1 :]
    if below and reading.header is not False:
        row, names = rows[first], [other.cells[0] for other in below]
        if reading.header and (first == 0 or len(rows[first - 1].cells) < len(row.cells) - 1):
            first += 1
        elif len(row.cells) > 1 and not row.cells[0]:
            # R and pandas leave the corner above the row names empty.
            default = row.cells[1:] == _counting(len(row.cells) - 1) and _could_be_index(names)
            first += bool(
                default or reading.row_names or _are_text(names) or all(r.quoted for r in below)
            )
    if first == len(rows):
        raise InputError(
            f"it holds no numbers; line {rows[-1].line} starts with {excerpt(rows[-1].cells[0])}"
        )
    header = rows[first - 1] if first and reading.header is not False else None
    if titles := rows[: first - (header is not None)]:
        reading.notes.append(f"skipped {len(titles)} line(s) of text from line {titles[0].line}")
    return header, rows[first:]


def _counting(length: int, first: int = 0) -> list[str]:
    return [str(i) for i in range(first, first + length)]


def _are_text(cells: list[str]) -> bool:
    """One is plainly a word, and none could be a number."""
    lettered = all(re.search(r"[^\W\d_eEdD]", cell) or not _NUMBERISH.match(cell) for cell in cells)
    return all(cells) and lettered and not all(map(is_numberish, cells))


def _could_be_index(cells: list[str]) -> bool:
    return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def _has_row_names(header: Row | None, data: list[Row], width: int, reading: Reading) -> bool:
    if reading.row_names is not None:
        return reading.row_names
    names, corner = [row.cells[0] for row in data], header.cells[0] if header else None
    if width == 1:
        return False
    fits, short = (header is not None and len(header.cells) == width - k for k in (0, 1))
    if _are_text(names) or (fits and not corner) or (short and all(row.quoted for row in data)):
        return True
    if short:  # R's write.table has no corner; but this could be a title
        doubtful = (
            _could_be_index(names) and not any(" " in cell for cell in header.cells)
            if header
            else False
        )
    elif fits:
        doubtful = bool(_INDEX_NAME.fullmatch(corner or "")) and _could_be_index(names)
    else:
        others = [cell for row in data[:50] for cell in row.cells[1:]]
        doubtful = (
            names == _counting(len(data))
            and len(data) > 1
            and _stands_out(others, len(data), width)
        )
    if doubtful:
        raise InputError(
            f"the first column ({', '.join(names[:3])}, ...) may be an index, as R and pandas "
            "write "
            f"it; {reading.either('row_names')}"
        )
    return False


def _stands_out(others: list[str], height: int, width: int) -> bool:
    """A square table of integers may well start with 0, 1, 2; any other is suspect."""
    return height != width or any("." in cell or "," in cell for cell in others)


def _refuse_default_header(data: list[Row], width: int, named: bool, reading: Reading) -> None:
    cells = data[0].cells[named:]
    if len(data) == 1 or cells != _counting(width - named):
        return
    others = [cell for row in data[1:50] for cell in row.cells[named:]]
    if len(cells) > 1 and _stands_out(others, len(data), len(cells)):
        raise InputError(
            f"line {data[0].line} (0, 1, ...) may be the header that pandas writes; "
            f"{reading.either('header')}"
        )
    if len(cells) > 1 or all("." in cell for cell in others):
        reading.notes.append(f"line {data[0].line} taken as data, not as a header of pandas")


def _refuse_ragged(row: Row, data: list[Row], width: int, reading: Reading) -> None:
    if len(row.cells) < width <= row.padded:
        raise InputError(f"line {row.line}, column {len(row.cells) + 1}: the cell is empty")
    usual = next(other for other in data if len(other.cells) == width)
    message = f"line {row.line} has {len(row.cells)} cell(s), but line {usual.line} has {width}"
    if row is data[0] and not all(map(is_numberish, row.cells)):
        message += f"; if it is a title, give {reading.flag('skip_lines', row.line)}"
    elif {len(row.cells), width} == {1, 2}:
        message += f"; for decimal commas, give {reading.flag('decimal', ',')}"
    raise InputError(message)
