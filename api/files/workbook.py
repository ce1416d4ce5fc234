"""Excel workbooks, through openpyxl. No formula is evaluated."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from typing import Any

from simcone.core.errors import InputError, LimitError
from simcone.core.extras import require
from simcone.core.input.arrays import Numbers
from simcone.core.limits import MAX_TEXT_CELLS
from simcone.files.layout import Row, read_rows
from simcone.files.reading import Reading


def read_workbook(content: bytes, reading: Reading) -> Numbers:
    openpyxl = require("openpyxl", "excel", "reading .xlsx")
    with warnings.catch_warnings(action="ignore"):
        stored, written = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=flag)
            for flag in (True, False)
        )
        name = reading.choose([s.title for s in written.worksheets if next(_rows(s), None)])
        rows = [Row(line, [_text(v) for v in values]) for line, values in _rows(stored[name])]
        filled = {row.line: row.cells for row in rows}
        for line, values in _rows(written[name]):
            for column, value in enumerate(values):
                if _text(value) and not any(filled.get(line, [])[column : column + 1]):
                    raise InputError(
                        f"line {line}, column {column + 1}: the formula has no stored value; "
                        "open and save the workbook"
                    )
    width = max((len(row.cells) for row in rows), default=0)
    _check_size(width * len(rows))
    padded = [
        Row(line, cells + [""] * (width - len(cells)))
        for line, cells, *_ in rows
        if line > reading.skip_lines
    ]
    return read_rows(padded, reading)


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
    return "" if value is None else str(value).strip()
