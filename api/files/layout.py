"""From rows of cells to the chosen numbers, with their names.

No row or column of numbers is dropped on a guess: where two readings are plausible, this refuses.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import chain

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.numbers import Labels, Numbers
from simcone.files.cells import convert, refuse_uncalculated, with_decimal_points, with_truth_values
from simcone.files.first_column import has_row_names, point_out_labels
from simcone.files.header import header_and_data, refuse_default_header, refuse_empty_corner
from simcone.files.headings import are_labels, is_numberish, may_be_header
from simcone.files.reading import Reading
from simcone.files.rows import Row, is_empty, trimmed, usual_width, with_empty_rows, without_skipped
from simcone.files.selection import chosen, parse_selection
from simcone.files.summaries import point_out_summary_column, question_summary_rows

_ESCAPED = re.compile(r"'+[=+\-@\t\r]")


def escaped(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if _ESCAPED.match(f"'{name}") else name


def _name(cell: str) -> str:
    return cell[1:] if _ESCAPED.match(cell) else cell


def read_rows(
    rows: list[Row],
    reading: Reading,
    semicolons: bool = False,
    comment: Row | None = None,
    blank_lines: Iterable[int] = (),
) -> Numbers:
    """The `comment` is the header if there is no other, and it has a name for each column."""
    empty_lines = chain(blank_lines, (row.line for row in rows if is_empty(row)))
    rows = trimmed(without_skipped(rows, reading), reading)
    if not reading.key:
        refuse_uncalculated(chain.from_iterable(row.cells for row in rows))
    header, data = header_and_data(rows, reading)
    above, width = rows[: len(rows) - len(data)], usual_width(data)
    if header is None and comment and len(comment.cells) == width:
        header = comment
    question_summary_rows(header, data, reading)
    may_be_empty = reading.key or reading.allows_gaps  # of a whole column
    if may_be_empty and header and all(row.padded >= len(header.cells) for row in data):
        width = max(width, len(header.cells))
    named = has_row_names(header, data, width, reading, ask=not reading.key)
    if reading.key and header and len(header.cells) == width - 1:
        named = has_row_names(header, data, width, reading, ask=True)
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
        refuse_default_header(data, width, named, reading)
        refuse_empty_corner(data, width, reading)
        if named and may_be_header([row.cells for row in data[:50]]):
            raise InputError(
                f"line {data[0].line} ({', '.join(map(excerpt, data[0].cells[:3]))}, ...) may be "
                f"a header; {reading.either('header')}"
            )
    longest = max(row.padded for row in data)
    for row in data:
        # On a line that is shorter than others, a separator at the end need not mark a gap.
        ends_in_gaps = reading.allows_gaps and row.padded == longest
        if (reading.key or ends_in_gaps) and len(row.cells) < width <= row.padded:
            row.cells.extend([""] * (width - len(row.cells)))
        if len(row.cells) != width:
            _refuse_ragged(row, data, width, reading)
    if width == named:
        raise InputError("it holds row names, but no numbers")
    names = [""] * (width - len(header.cells)) + list(map(_name, header.cells)) if header else []
    name_column, columns = 0 if named else None, list(range(named, width))
    if reading.key or reading.name_column:
        name_column, columns, data = _select(header, names, data, named, reading)
        used = columns if name_column is None else [name_column, *columns]
        refuse_uncalculated(r.cells[k] for r in above + data for k in used if k < len(r.cells))
    if name_column is None and not reading.transpose:
        data = with_empty_rows(
            data, above[-1].line if above else 0, empty_lines, len(columns), reading
        )
    reading.is_table = True
    count = len(columns)
    if names:
        _review_columns(names, data, columns, name_column, reading)

    def place(index: int) -> str:
        return f"line {data[index // count].line}, column {columns[index % count] + 1}"

    cells = with_truth_values([row.cells[k] for row in data for k in columns], reading)
    cells = with_decimal_points(cells, place, reading, semicolons)
    numbers = convert(cells, place, reading, lambda: _hint(names, data, columns, named, reading))
    reading.notes += [f"column names from line {header.line}"] if header else []
    if name_column is not None:
        origin = excerpt(names[name_column]) if name_column else "the first column"
        reading.notes.append(f"row names from {origin}")
    labels = Labels(
        None if name_column is None else tuple(_name(row.cells[name_column]) for row in data),
        tuple(names[k] for k in columns) if header else None,
    )
    return numbers.reshaped(len(data), count).with_labels(labels)


def _review_columns(
    names: list[str], data: list[Row], columns: list[int], name_column: int | None, reading: Reading
) -> None:
    """Point out columns that may be no data, unless the user asked for them by name."""
    if name_column is not None:
        reading.label_heading = names[name_column]
    across = int(reading.transpose)
    if len(columns) < 2 or any(not item.sign and item.axis == across for item in reading.items):
        return
    point_out_summary_column([names[k] for k in columns], reading)
    if name_column is None and columns[0] == 0 and reading.row_names is None:
        reading.unsettled_heading = names[0]
        point_out_labels(names[0], data, reading)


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
        has_row_names(header, data, width, reading, ask=True)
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


def _refuse_ragged(row: Row, data: list[Row], width: int, reading: Reading) -> None:
    if len(row.cells) < width <= row.padded:
        why = ", and other lines have more cells" if reading.allows_gaps else ""
        raise InputError(f"line {row.line}, column {len(row.cells) + 1}: the cell is empty{why}")
    usual = next(other for other in data if len(other.cells) == width)
    message = f"line {row.line} has {len(row.cells)} cell(s), but line {usual.line} has {width}"
    if row is data[0] and not all(map(is_numberish, row.cells)):
        message += f"; if it is a title, give {reading.flag('skip_lines', row.line)}"
    elif row is data[-1] and re.search(r"[^\W\d_]{2}|```", row.cells[0]) and len(row.cells) == 1:
        message += f"; if it is a remark, give {reading.flag('skip_rows', [row.line])}"
    elif {len(row.cells), width} == {1, 2}:
        message += f"; for decimal commas, give {reading.flag('decimal', ',')}"
    raise InputError(message)
