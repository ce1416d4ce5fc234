"""Finding the title, the header, the row names and the numbers in rows of cells.

No row or column of numbers is dropped on a guess: where two readings are plausible, this refuses.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from simcone.core.errors import InputError, excerpt
from simcone.core.input.arrays import Labels, Numbers
from simcone.files.cells import TRUTH, convert, with_decimal_points, with_truth_values
from simcone.files.headings import are_labels, are_units, is_numberish, may_be_header
from simcone.files.reading import Reading
from simcone.files.selection import chosen, parse_selection

_INDEX_NAME = re.compile(r"(?i)id|idx|index|row|rowname|no\.?|nr\.?|#|unnamed: 0")
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum:?|mean:?|average:?")
_AXIS = re.compile(r"(?i)(year|month|day|date|time|wave(length|number)|nm|frequency|band)s?\b")
_ESCAPED = re.compile(r"'+[=+\-@\t\r]")


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool = False  # its first cell is in quotes, and its last is not
    padded: int = 0  # the number of cells before empty ones were cut from its end


def escaped(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if _ESCAPED.match(f"'{name}") else name


def _name(cell: str) -> str:
    return cell[1:] if _ESCAPED.match(cell) else cell


def read_rows(rows: list[Row], reading: Reading, semicolons: bool = False) -> Numbers:
    header, data = _split(_without_units(_trimmed(rows, reading), reading), reading)
    width = _width(data)
    if reading.key and header and all(row.padded >= len(header.cells) for row in data):
        width = max(width, len(header.cells))  # a column that is left out may be empty
    named = _has_row_names(header, data, width, reading, ask=not reading.key)
    if reading.key and header and len(header.cells) == width - 1:
        named = _has_row_names(header, data, width, reading, ask=True)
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
        if named and may_be_header([row.cells for row in data[:50]]):
            raise InputError(
                f"line {data[0].line} ({', '.join(map(excerpt, data[0].cells[:3]))}, ...) may be "
                f"a header; {reading.either('header')}"
            )
    for row in data:
        if reading.key and len(row.cells) < width <= row.padded:
            row.cells.extend([""] * (width - len(row.cells)))
        if len(row.cells) != width:
            _refuse_ragged(row, data, width, reading)
    if width == named:
        raise InputError("it holds row names, but no numbers")
    names = [""] * (width - len(header.cells)) + list(map(_name, header.cells)) if header else []
    name_column, columns = 0 if named else None, list(range(named, width))
    if reading.key or reading.name_column:
        name_column, columns, data = _select(header, names, data, named, reading)
    count = len(columns)
    if len(data) > 1 and (word := next(filter(_SUMMARY.fullmatch, data[-1].cells), None)):
        reading.notes.append(f"line {data[-1].line} ({word!r}) taken as data, like the others")
    if names and name_column is None and count > 1 and columns[0] == 0 and _AXIS.match(names[0]):
        reading.notes.append(f"{excerpt(names[0])} taken as data (@ makes it the row names)")

    def place(index: int) -> str:
        return f"line {data[index // count].line}, column {columns[index % count] + 1}"

    cells = with_truth_values([row.cells[k] for row in data for k in columns], reading)
    cells = with_decimal_points(cells, place, reading, semicolons)
    numbers = convert(cells, place, reading, _hint(names, data, columns, named, reading))
    reading.notes += [f"column names from line {header.line}"] if header else []
    if name_column is not None:
        origin = excerpt(names[name_column]) if name_column else "the first column"
        reading.notes.append(f"row names from {origin}")
    labels = Labels(
        None if name_column is None else tuple(_name(row.cells[name_column]) for row in data),
        tuple(names[k] for k in columns) if header else None,
    )
    return numbers.with_values(numbers.values.reshape(len(data), count)).with_labels(labels)


def _select(
    header: Row | None, names: list[str], data: list[Row], named: bool, reading: Reading
) -> tuple[int | None, list[int], list[Row]]:
    """The column of row names, those of numbers, and the rows. The rest may hold anything."""
    text, reading.key, width = reading.key or "", None, len(data[0].cells)
    marked = [k for k, name in enumerate(names) if name and f",@{name}," in f",{text},"]
    marked = marked or [k for k, name in enumerate(names) if name == reading.name_column]
    name_column = marked[0] if marked else 0 if named else None
    rows = [] if name_column is None else [_name(row.cells[name_column]) for row in data]
    hint = "" if header else f"; if line {data[0].line} is a header, give {reading.flag('header')}"
    if not reading.transpose and set(re.split(r",-?|\.\.", text.lstrip("-"))) & set(rows):
        hint = f"; to choose rows, give {reading.flag('transpose')}"
    # Axis 0 has the columns of the result, which are the file's rows if it is transposed.
    across = int(reading.transpose)
    items = reading.items = parse_selection(text, [rows, names] if across else [names], hint)
    if marks := [item for item in items if item.sign == "@"]:
        if len(marks) > 1 or len(marks[0].places) > 1 or marks[0].axis != across:
            raise InputError("@ must mark one column of the file, which holds the names")
        name_column = marks[0].places[0]
        reading.name_column = names[name_column]
    candidates = [k for k in range(named, width) if k != name_column]
    columns = chosen(items, across, candidates)
    takes = any(not item.sign and item.axis == across for item in items)
    if name_column is None and 0 in columns and not takes:
        _has_row_names(header, data, width, reading, ask=True)
    if name_column == 0 and any(
        i.sign == "-" and i.axis == across and 0 in i.places for i in items
    ):
        name_column = None
    if across:
        data = [data[k] for k in chosen(items, 0, range(len(data)))]
    return name_column, columns, data


def _hint(
    names: list[str], data: list[Row], columns: list[int], named: bool, reading: Reading
) -> str:
    """What to try if a cell is no number."""
    for k in columns if names else ():
        if are_labels([row.cells[k] for row in data[:20]]):
            return (
                f"; to leave that column out, add :-{names[k]} to the file's name, or "
                f":@{names[k]} for row names, or list the columns to use, as in :a,b or :a..c"
            )
    if names and named:
        return ""
    return f"; for names, see {reading.flag('header')} and {reading.flag('row_names')}"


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


def _without_units(rows: list[Row], reading: Reading) -> list[Row]:
    for k, (above, row, below) in enumerate(zip(rows, rows[1:], rows[2:]), 1):
        if len(above.cells) == len(below.cells) and any(map(is_numberish, above.cells)):
            break
        if (
            len(above.cells) >= len(below.cells) - 1
            and min(len(above.cells), row.padded) >= min(len(below.cells), 2)
            and any(map(is_numberish, below.cells))
            and any(row.cells)
            and are_units(row.cells, above.cells, below.cells)
        ):
            reading.notes.append(f"skipped line {row.line} as units")
            return rows[:k] + rows[k + 1 :]
    return rows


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
            or all(cell.lower() in TRUTH for cell in row.cells)
            or 2 * numberish >= len(row.cells)
            or (numberish > 0 and len(row.cells) == width)
        )

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    # Columns that are not chosen may hold words or nothing, so one number under a header is data.
    for i in range(1, first) if reading.key else ():
        if len(rows[i - 1].cells) == rows[-1].padded and any(map(is_numberish, rows[i].cells)):
            first = i
            break
    below = rows[first + 1 :]
    if below and reading.header is not False:
        row, names = rows[first], [other.cells[0] for other in below]
        if reading.header and (first == 0 or len(rows[first - 1].cells) < len(row.cells) - 1):
            first += 1
        elif len(row.cells) > 1 and not row.cells[0]:
            # R and pandas leave the corner above the row names empty.
            default = row.cells[1:] == _counting(len(row.cells) - 1) and _could_be_index(names)
            first += bool(
                default or reading.row_names or are_labels(names) or all(r.quoted for r in below)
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


def _could_be_index(cells: list[str]) -> bool:
    return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def _has_row_names(
    header: Row | None, data: list[Row], width: int, reading: Reading, *, ask: bool
) -> bool:
    if reading.row_names is not None:
        return reading.row_names
    names, corner = [row.cells[0] for row in data], header.cells[0] if header else None
    if width == 1:
        return False
    fits, short = (header is not None and len(header.cells) == width - k for k in (0, 1))
    if are_labels(names) or (fits and not corner) or (short and all(row.quoted for row in data)):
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
    if doubtful and ask:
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
