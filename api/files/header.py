"""Telling the title, the header and the units from the data below them."""

from __future__ import annotations

from simcone.core.errors import InputError, excerpt
from simcone.files.cells import TRUTH, is_plain_formula
from simcone.files.headings import (
    are_labels,
    are_units,
    could_be_index,
    counting,
    is_numberish,
    stands_out,
)
from simcone.files.reading import Reading
from simcone.files.rows import Row


def header_and_data(rows: list[Row], reading: Reading) -> tuple[Row | None, list[Row]]:
    return _split(_without_units(rows, reading), reading)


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


def _split(rows: list[Row], reading: Reading) -> tuple[Row | None, list[Row]]:
    """The line of text that names the columns, and the data."""
    if not rows:
        raise InputError("it holds no numbers")
    # The last row may end in gaps, so the widest of its like counts too.
    alike = (r for r in rows[-50:] if r.padded == rows[-1].padded and is_numberish(r.cells[-1]))
    widths = len(rows[-1].cells), max((len(row.cells) for row in alike), default=0)

    def is_data(row: Row) -> bool:
        numberish = sum(map(is_numberish, row.cells))
        return (
            row.cells == [""]
            or all(cell.lower() in TRUTH for cell in row.cells)
            or 2 * numberish >= len(row.cells)
            or (numberish == len(row.cells) - row.cells.count("") and row.padded == rows[-1].padded)
            or (numberish > 0 and len(row.cells) in widths)
            or (len(row.cells) in widths and any(map(is_plain_formula, row.cells)))
        )

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    for i in range(1, first):
        if len(rows[i - 1].cells) == rows[-1].padded and _is_sparse_data(rows, i, reading):
            first = i
            break
    below = rows[first + 1 :]
    if below and reading.header is not False:
        row, names = rows[first], [other.cells[0] for other in below]
        if reading.header and (first == 0 or len(rows[first - 1].cells) < len(row.cells) - 1):
            first += 1
        elif len(row.cells) > 1 and not row.cells[0]:
            # R and pandas leave the corner above the row names empty.
            default = row.cells[1:] == counting(len(row.cells) - 1) and could_be_index(names)
            first += bool(
                default or reading.row_names or are_labels(names) or all(r.quoted for r in below)
            )
    if first == len(rows):
        raise InputError(
            f"it holds no numbers; line {rows[-1].line} starts with {excerpt(rows[-1].cells[0])}"
        )
    header = _names_among(rows[:first]) if first and reading.header is not False else None
    if titles := [row for row in rows[:first] if row is not header]:
        reading.notes.append(f"skipped {len(titles)} line(s) of text from line {titles[0].line}")
    return header, rows[first:]


def _is_sparse_data(rows: list[Row], i: int, reading: Reading) -> bool:
    """Whether a row with few numbers, just under a header, is data and no second header."""
    cells = rows[i].cells
    if reading.key and any(map(is_numberish, cells)):  # other columns may hold words or nothing
        return True
    is_full = rows[i].padded == rows[-1].padded > 1
    has_name = are_labels([cells[0], rows[-1].cells[0]])
    return is_full and has_name and all(not cell or is_numberish(cell) for cell in cells[1:])


def refuse_empty_corner(data: list[Row], width: int, reading: Reading) -> None:
    """A first cell that is empty is a missing value, or the corner above an index."""
    if reading.allows_gaps and width > 1 and len(data) > 1 and not data[0].cells[0]:
        raise InputError(
            f"line {data[0].line}, column 1: the cell is empty, so that line may be a header "
            f"above row names; give {reading.flag('header')} and {reading.flag('row_names')} if it "
            f"is, or {reading.flag('header', False)} if a value is missing"
        )


def _names_among(texts: list[Row]) -> Row:
    """The last row of text, unless it only describes columns that a row above it names.

    That is so below a row of units, and where it repeats itself: `run 1, run 1, run 2`.
    """
    block = texts[-1:]
    for row in reversed(texts[:-1]):
        if len(row.cells) != len(block[0].cells) or row.line + 1 != block[0].line:
            break
        block.insert(0, row)
    if len(block[0].cells) == 1:
        return block[-1]
    distinct = [row for row in block if len(set(row.cells)) == len(row.cells)]
    for row, units, below in zip(block, block[1:], block[2:]):
        if row in distinct and are_units(units.cells, row.cells, below.cells):
            return row
    return (distinct or block)[-1]


def refuse_default_header(data: list[Row], width: int, named: bool, reading: Reading) -> None:
    cells = data[0].cells[named:]
    if len(data) == 1 or cells != counting(width - named):
        return
    others = [cell for row in data[1:50] for cell in row.cells[named:]]
    if len(cells) > 1 and stands_out(others, len(data), len(cells)):
        raise InputError(
            f"line {data[0].line} (0, 1, ...) may be the header that pandas writes; "
            f"{reading.either('header')}"
        )
    if len(cells) > 1 or all("." in cell for cell in others):
        reading.notes.append(f"line {data[0].line} taken as data, not as a header of pandas")
