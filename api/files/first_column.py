"""Whether the first column holds numbers to fit, or only names or counts the rows."""

from __future__ import annotations

import re

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.files.headings import are_labels, could_be_index, counting, is_axis_name, stands_out
from simcone.files.reading import Caution, Reading
from simcone.files.rows import Row
from simcone.files.table import Table

_INDEX_NAME = re.compile(
    r"(?i)id|idx|index|row|rowname|no\.?|nr\.?|#|unnamed: 0|\.\.\.1|.+[ _.-]id|(?-i:.*[a-z]I[dD])"
)
_COUNTER_NAME = re.compile(
    r"(?i)(?:sample|obs|observation|case|subject|participant|patient|specimen|run|trial|record"
    r"|item|entry|row|line|serial|probe|muestra|échantillon)s?\.?"
    r"(?:[ _.]?(?:no|nr|num|number|#)\.?)?"
    r"|number|num|n[°º]|s[./ ]*no?\.?|lfd\.? ?nr\.?|(?-i:X)"  # X is what R calls an empty corner
)
_SHORTEST_TREND = 3  # 1, 2 alone are ordinary numbers


def has_row_names(
    header: Row | None, data: list[Row], width: int, reading: Reading, *, ask: bool
) -> bool:
    if reading.row_names is not None:
        return reading.row_names
    names, corner = [row.cells[0] for row in data], header.cells[0] if header else None
    if width == 1:
        return False
    headings = header.cells if header else []
    fits, short = len(headings) == width, len(headings) == width - 1
    if are_labels(names) or (fits and not corner) or (short and all(row.quoted for row in data)):
        return True
    if short:  # R's write.table has no corner; but this could be a title
        doubtful = could_be_index(names) and not any(" " in cell for cell in headings)
    elif fits:
        doubtful = bool(
            (_INDEX_NAME.fullmatch(corner or "") and could_be_index(names))
            or (_COUNTER_NAME.fullmatch(corner or "") and _counts(names))
        )
    else:
        others = [cell for row in data[:50] for cell in row.cells[1:]]
        doubtful = (
            names == counting(len(data)) and len(data) > 1 and stands_out(others, len(data), width)
        )
    if doubtful and ask:
        column = f"the first column, {excerpt(corner)}" if fits else "the first column"
        raise InputError(
            f"{column} ({', '.join(names[:3])}, ...) may be an index, as R and pandas write it; "
            f"{reading.either('row_names')}"
        )
    return False


def _counts(cells: list[str]) -> bool:
    """Whether they are 1, 2, …, n or 0, 1, …, also if written as 01 or 1.0."""
    plain = [re.sub(r"^0+(?=[0-9])|[.,]0*$", "", cell) for cell in cells]
    return len(cells) > 1 and plain in (counting(len(cells)), counting(len(cells), 1))


def point_out_labels(heading: str, data: list[Row], reading: Reading) -> None:
    """Warn of a first column that is taken as data, if it may only label the rows."""
    cells = [row.cells[0] for row in data]
    if is_axis_name(heading) or (len(cells) >= _SHORTEST_TREND and _counts(cells)):
        text = (
            f"{excerpt(heading)} taken as data, though it may only label the rows "
            f"({', '.join(cells[:3])}, ...); give {reading.flag('row_names')} if it does, or "
            f"{reading.flag('row_names', False)} if it is data"
        )
        reading.cautions.append(Caution(text, heading))


def question_shared_column(matrix: tuple[Reading, Table], point: tuple[Reading, Table]) -> None:
    """Refuse a first column, such as nm, that would be both a generator and a point.

    Also refuse it as data in one file, if it names the rows of the other.
    """
    readings, tables = (matrix[0], point[0]), (matrix[1], point[1])
    headings = {reading.unsettled_heading or reading.label_heading for reading in readings}
    unsettled = [reading for reading in readings if reading.unsettled_heading]
    if len(headings) > 1 or not unsettled or any(reading.transpose for reading in readings):
        return
    heading = headings.pop() or ""
    if len(unsettled) == 2 and not (is_axis_name(heading) or _share_only_the_start(*tables)):
        return
    as_names, as_data = (
        " ".join(reading.flag("row_names", choice) for reading in unsettled)
        for choice in (True, False)
    )
    raise InputError(
        f"{tables[0].source} and {tables[1].source} both have the column {excerpt(heading)}; give "
        f"{as_names} if it names the rows, or {as_data} if it is data"
    )


def _share_only_the_start(matrix: Table, point: Table) -> bool:
    """Headings such as V1 agree by default, and a cone may be given its own generators."""
    first, second = matrix._entries, point._entries
    if sorted(first.column(0).values) != sorted(second.column(0).values):
        return False
    return first.shape != second.shape or not np.array_equal(first.values, second.values)
