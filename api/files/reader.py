"""`load`: the one reader. The content of a file decides its format."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterable
from numbers import Integral

from simcone.core.atomic import PathLike
from simcone.core.errors import InputError, excerpt, warn_caller
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.input.gaps import split
from simcone.core.input.options import check_choice, check_count
from simcone.files import unpack
from simcone.files.decoding import decode
from simcone.files.formats import binary
from simcone.files.formats.market import is_market, read_market
from simcone.files.formats.nested import is_braced, read_braces, read_json
from simcone.files.formats.text import read_text
from simcone.files.formats.workbook import read_workbook
from simcone.files.reading import Reading
from simcone.files.selection import chosen, parse_selection, split_path
from simcone.files.table import Table, TableWithGaps, TableWithInfinity, first_gap

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", **{mark: mark for mark in ",;|:\t "}}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"\x89HDF": "an HDF5 file; save it as .npy",
    b"PAR1\x15": "a Parquet file; save it as CSV, or in Python pass on pandas.read_parquet(path)",
    b"ARROW1\0": "a Feather file; save it as CSV, or in Python pass on pandas.read_feather(path)",
    b"SQLite format 3\0": "an SQLite database; export the table as CSV",
    b"<stata_dta>": "a Stata file; export it as CSV",
    b"$FL2@(#)": "an SPSS file; export it as CSV",
    b"RDX3\nX\n": "R's own format; save it with write.csv",
    b"X\n\0\0\0": "R's own format; save it with write.csv",
    b"\x80\x04\x95": "a pickle, which is never loaded",
    b"\x80\x05\x95": "a pickle, which is never loaded",
}


def load(
    path: PathLike,
    *,
    key: str | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    skip_lines: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    as_float64: bool = False,
    transpose: bool = False,
    skip_rows: Iterable[int | str] | None = None,
) -> Table:
    """Read a matrix or vector from text, .npy, .npz, .mat, Matrix Market, JSON or .xlsx.

    "-" is standard input. A selection, as in "table.csv:y" or as `key`, picks an array, a sheet, or
    columns: "a,b", "a..c", "-y" for all but y, "@id" for the row names, or "Sheet1:a,b".
    `transpose` makes columns of the file's rows. `skip_rows` leaves out rows by line number or
    name, as in [7, "Total"]; [] says that all are data. Decimals mean what they say, unless
    `as_float64` is set. The other options settle what a file leaves ambiguous; the error that it
    then raises names the one to use.

    `NA`, `NaN` and empty cells are read as NaN. Such a table serves as z with nan_policy="omit";
    any other use of it is an error that names the first of them.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in (source := os.fsdecode(path)):
        raise InputError(f"load takes a path, not {excerpt(path)}")
    for name, value in (("header", header), ("row_names", row_names)):
        if value is not None and not isinstance(value, bool):
            raise InputError(f"{name} must be True, False or None")
    if not isinstance(transpose, bool):
        raise InputError("transpose must be True or False")
    if not isinstance(key, str | None):
        raise InputError(f'key must be a string, such as "a,b", not {excerpt(key)}')
    source, selection = split_path(source)
    key = ":".join(filter(None, (selection, key))) or None
    reading = Reading(key, header, row_names, skip_lines, delimiter, decimal, encoding, as_float64)
    reading.transpose = transpose
    reading.allows_infinity = reading.allows_gaps = True
    reading.skip_rows = None if skip_rows is None else _rows_to_skip(skip_rows)
    table = table_from(source, reading, lambda: parse(unpack.read_bytes(source), source, reading))
    for caution in reading.cautions:
        warn_caller(f"{table.source}: {caution.text}", UserWarning)
    return table


def _rows_to_skip(given: object) -> tuple[int | str, ...]:
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        rows = tuple(given)
        if all(isinstance(row, Integral | str) and not isinstance(row, bool) for row in rows):
            return tuple(row if isinstance(row, str) else int(row) for row in rows)
    raise InputError(f"skip_rows must be a list of line numbers or names, not {excerpt(given)}")


def table_from(source: str, reading: Reading, read: Callable[[], Numbers]) -> Table:
    """Check the options, read, and put the source at the head of any error."""
    check_count("skip_lines", reading.skip_lines, 0)
    if reading.decimal is not None:
        check_choice("decimal", reading.decimal, (".", ","))
    if reading.delimiter is not None:
        if reading.delimiter not in _DELIMITERS:
            raise InputError("delimiter must be tab, space, or one of , ; | :")
        reading.delimiter = _DELIMITERS[reading.delimiter]
    source = "standard input" if source == "-" else source
    try:
        numbers = read()
        if len(numbers.shape) not in (1, 2):
            raise InputError(
                f"it holds neither a matrix nor a vector, but the shape {numbers.shape}"
            )
        if reading.skip_rows and not reading.is_table:
            raise InputError("rows can be skipped in tables of text and in workbooks only")
        if reading.transpose and len(numbers.shape) == 2:
            numbers = _transposed(numbers)
            reading.notes.append("transposed")
        if reading.key:  # text and workbooks have applied it, before they converted any cell
            names = numbers.labels.columns or ()
            reading.items = parse_selection(reading.key, [names])
            if any(item.sign == "@" for item in reading.items):
                raise InputError("@ chooses the row names of text and workbooks only")
            numbers = named_columns(numbers, chosen(reading.items, 0, range(len(names))))
            reading.gap = None  # it may have been in another column
        if reading.items and (names := numbers.labels.columns or ()):
            shown = names if len(names) <= 6 else (*names[:3], "...", names[-1])
            reading.notes.append(f"took {', '.join(shown)}")
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    notes = (*reading.notes, *(caution.text.partition(";")[0] for caution in reading.cautions))
    if reading.infinity:
        return TableWithInfinity(source, notes, numbers, reading.infinity)
    filled, missing = split(numbers)
    if missing is None:
        return Table(source, notes, filled, reading.doubt)
    return TableWithGaps(source, notes, numbers, reading.gap or first_gap(numbers), reading.doubt)


def named_columns(numbers: Numbers, places: list[int]) -> Numbers:
    rows, names = numbers.labels
    part = numbers.rearranged(lambda entries: entries[:, places])
    return part.with_labels(Labels(rows, names and tuple(names[k] for k in places)))


def _transposed(numbers: Numbers) -> Numbers:
    labels = Labels(*numbers.labels[::-1])
    if isinstance(numbers, SparseNumbers):
        return SparseNumbers(numbers.matrix.T.tocsc(), numbers.has_floats, labels)
    return numbers.rearranged(lambda entries: entries.T.copy()).with_labels(labels)


def parse(content: bytes, name: str, reading: Reading) -> Numbers:
    if content.startswith(b"\x1f\x8b"):
        content = unpack.gunzip(content)
    for magic, kind in _REFUSED.items():
        if content.startswith(magic):
            raise InputError(f"it is {kind}")
    if content.startswith(b"\x93NUMPY"):
        return binary.read_npy(io.BytesIO(content), len(content), reading)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with unpack.foreign(".npz or .xlsx"), unpack.open_zip(content) as archive:
            if "[Content_Types].xml" in archive.namelist():
                return read_workbook(content, archive, reading)
            return binary.read_npz(archive, reading)
    version_4 = name.lower().endswith(".mat") and b"\0\0" in content[:8]
    if version_4 or (content.startswith(b"MATLAB ") and b"\0" in content[:140]):
        return binary.read_mat(content, reading)
    unpack.check_cell_count(unpack.in_pieces(content))
    text = decode(content, reading)
    if is_market(text, name):
        return read_market(text, reading)
    if is_braced(text) and not name.lower().endswith(".json"):
        return read_braces(text, reading)
    if re.match(r'\s*(\{\s*["}]|\[\s*[-0-9"\[\]{])', text) or name.lower().endswith(".json"):
        return read_json(text, reading)
    return read_text(text, reading)
