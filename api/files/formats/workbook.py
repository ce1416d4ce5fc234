"""Excel workbooks, through openpyxl. No formula is evaluated."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from simcone.core.errors import LimitError
from simcone.core.exact.numbers import Numbers
from simcone.core.extras import require
from simcone.core.limits import MAX_TEXT_CELLS
from simcone.files.cells import Stored, Uncalculated
from simcone.files.layout import read_rows
from simcone.files.reading import Reading
from simcone.files.rows import Row

# Programs that write formulas without computing them store a 0, and ask Excel to recalculate.
_STALE = re.compile(
    rb"""<(?:\w+:)?calcPr\b[^>]*(?:fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false))"""
)


def read_workbook(content: bytes, archive: zipfile.ZipFile, reading: Reading) -> Numbers:
    openpyxl = require("openpyxl", "excel", "reading .xlsx")
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = any(_STALE.search(archive.read(name)) for name in books)
    with warnings.catch_warnings(action="ignore"):
        stored, written = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=flag)
            for flag in (True, False)
        )
        sheets = [s.title for s in written.worksheets if next(_rows(s), None)]
        name = reading.choose(sheets, has_columns=True)
        filled = {line: [_text(v) for v in values] for line, values in _rows(stored[name])}
        for line, values in _rows(written[name]):
            cells = filled.setdefault(line, [])
            cells += [""] * (len(values) - len(cells))
            # Among numbers a formula passes for a missing one, and in a header for a word.
            stand_in = "?" if any(type(value) in (int, float) for value in values) else "formula"
            for column, value in enumerate(values):
                if cells[column] != _text(value) and (is_stale or not cells[column]):
                    address = f"{openpyxl.utils.get_column_letter(column + 1)}{line}"
                    fault = "has not been calculated" if cells[column] else "has no stored value"
                    cells[column] = unknown = Uncalculated(stand_in)
                    unknown.error = (
                        f"line {line}, column {column + 1}: the formula in {address} {fault}; "
                        "open the workbook, recalculate it and save it"
                    )
    rows = [Row(line, cells) for line, cells in sorted(filled.items())]
    width = max((len(row.cells) for row in rows), default=0)
    _check_size(width * len(rows))
    padded = [
        Row(line, cells + [""] * (width - len(cells)))
        for line, cells, *_ in rows
        if line > reading.skip_lines
    ]
    lines = range(reading.skip_lines + 1, max(filled, default=0))
    return read_rows(padded, reading, blank_lines=(line for line in lines if line not in filled))


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # the declared size can be anything
    count = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        _check_size(count := count + len(values) + 20)
        if any(value is not None for value in values):
            yield line, values


def _check_size(cells: int) -> None:
    if cells > MAX_TEXT_CELLS:
        raise LimitError(f"the sheet is past the limit of {MAX_TEXT_CELLS:,} cells")


def _text(value: Any) -> str:
    """A number is the shortest decimal of its double, which is what was typed."""
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else str(value).strip()
