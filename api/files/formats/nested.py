"""Matrices as nested lists: JSON, Mathematica's braces, and those typed on the command line."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from simcone.certificates.checker import Malformed, check_nesting, unique_keys
from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.input.containers import place
from simcone.files.cells import convert
from simcone.files.reading import Reading
from simcone.files.summaries import point_out_summary_names

_INLINE = re.compile(r"[-+−\s\[(]*\.?[0-9][-+−0-9\s.,;/eEdD\[\]()]*")
_TWO_NUMBERS = re.compile(r"[\[( ]*+[-+]?[0-9./]++[,; ]++[-+]?[0-9./]++[,; \])]")
_MATRIX_MARKS = re.compile(
    r"\s*(?:\[|[-+]?[0-9][0-9./]*[ ,;]|(?!--).*(?:; ?[-+]?[0-9]|\b(?:sqrt|exp|log|sin|cos)\(|√))"
)
_BRACED = re.compile(r"\s*\{\s*(?:\{|[-+−]?\.?[0-9]|-?(?:Sqrt\[|Pi\b))")
_EXTENSION = re.compile(r"\.[A-Za-z]\w{1,4}(?::|$)")


def read_json(text: str, reading: Reading) -> Numbers:
    try:
        check_nesting(text)
        hooks: dict[str, Any] = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), str)
        document = json.loads(text, object_pairs_hook=unique_keys, **hooks)
    except Malformed as error:
        raise LimitError(str(error)) from None
    except ValueError as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    name = "entry"
    if isinstance(document, dict) and not _is_frame(document):
        name = reading.choose(
            [key for key, value in document.items() if isinstance(value, list | dict)]
        )
        document = document[name]
    if not _is_frame(document):
        return _from_lists(document, name[:30], reading)
    numbers = _from_lists(document["data"], "data", reading)
    names = [document.get(axis) for axis in ("index", "columns")[: len(numbers.shape)]]
    for given, length in zip(names, numbers.shape):
        if given is not None and not (isinstance(given, list) and len(given) == length):
            raise InputError("its index or its columns do not fit its data")
    labels = Labels(*(tuple(map(str, given)) if given else None for given in names))
    point_out_summary_names(labels.rows or (), reading)
    return numbers.with_labels(labels)


def _is_frame(document: Any) -> bool:
    """As pandas writes with orient="split"."""
    return (
        isinstance(document, dict)
        and "data" in document
        and set(document) <= {"data", "index", "columns", "name"}
    )


def _from_lists(rows: Any, name: str, reading: Reading) -> Numbers:
    if not isinstance(rows, list):
        raise InputError(
            'it must hold a list of numbers or of rows; from pandas, use orient="split"'
        )
    shape: tuple[int, ...] = (len(rows),)
    cells = rows
    if rows and isinstance(rows[0], list):
        shape = (len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            if not isinstance(row, list) or len(row) != shape[1]:
                raise InputError(f"it is ragged: row 0 has {shape[1]} entries, and row {i} has not")
        cells = [cell for row in rows for cell in row]

    def where(index: int) -> str:
        return place(name, np.unravel_index(index, shape))

    for index, cell in enumerate(cells):
        if cell is None and reading.allows_gaps:
            cells[index] = "null"
        elif not isinstance(cell, str):
            kind = "null" if cell is None else f"a {type(cell).__name__}"
            raise InputError(f"{where(index)} is {kind}, not a number")
    numbers = convert(cells, where, reading)
    return numbers.reshaped(*shape)


def is_braced(text: str) -> bool:
    return bool(_BRACED.match(text))


def read_braces(text: str, reading: Reading) -> Numbers:
    """Lists as Mathematica writes them: {{1, 1/2}, {1.5*^-3, 0.25`20.}}."""

    def quoted(entry: re.Match[str]) -> str:
        number = re.sub(r"`+[0-9.]*", "", entry[0].strip()).replace("*^", "e")
        return json.dumps(number) if number else ""

    unbroken = re.sub(r"\\\r?\n\s*", "", text).strip().removesuffix(";")
    listed = re.sub(r"[^{},]+", quoted, unbroken).replace("{", "[").replace("}", "]")
    try:
        check_nesting(listed)
        rows = json.loads(listed)
    except Malformed as error:
        raise LimitError(str(error)) from None
    except ValueError:
        raise InputError(
            "its braces do not pair up, or a comma or an entry is missing; write {{1, 2}, {3, 4}}"
        ) from None
    return _from_lists(rows, "entry", reading)


def is_inline(argument: str) -> bool:
    """Also with a mistyped entry, which should not be reported as a missing file."""
    if _INLINE.fullmatch(re.sub(r"\b(?:NA|NaN|nan)(?=[\s,;])", "0", argument)):
        return True
    if _TWO_NUMBERS.match(argument):
        return True
    is_marked = is_braced(argument) or bool(_MATRIX_MARKS.match(argument))
    return is_marked and not _EXTENSION.search(argument)


def read_inline(argument: str, reading: Reading) -> Numbers:
    """Rows end with a semicolon, a line end or a bracket; spaces or commas part the entries."""
    if is_braced(argument):
        return read_braces(argument, reading)
    if call := re.search(r"[A-Za-z]+(?:\([^()]*\)|\[[^\[\]]*\])", argument):
        raise InputError(f"{excerpt(call[0])} is a formula; write a decimal or a fraction")
    rows = [row.strip("[]() \t") for row in re.split(r"[;\n]|[\])]\s*,?\s*[\[(]", argument)]
    cells = [re.split(r"\s*,\s*|\s+", row) for row in rows if row]
    if any("," in row and re.search(r"[0-9]\s+[-+−.0-9]", row) for row in rows):
        raise InputError(
            "a row has both commas and spaces between its numbers; write decimals with a point"
        )
    return _from_lists(cells, "entry", reading)
