"""Writing tables so that `load` reads them back."""

from __future__ import annotations

import io
import json
import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

from simcone.core.atomic import write_atomically
from simcone.core.errors import InputError
from simcone.core.exact.codec import format_rational
from simcone.core.exact.numbers import Labels
from simcone.core.input.vectors import is_counting
from simcone.core.ndarray import Array
from simcone.files.layout import escaped

STANDARD_OUTPUT = "-"


def plain(value: Any, digits: int = 17) -> Any:
    """The value in JSON's types. Exact and mpmath numbers become strings."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist(), digits)
    if isinstance(value, list | tuple):
        return [plain(item, digits) for item in value]
    if isinstance(value, Mapping):
        return {name: plain(item, digits) for name, item in value.items()}
    if isinstance(value, Fraction):
        return format_rational(value)
    if hasattr(value, "_mpf_"):
        return mpmath.nstr(value, digits)
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def is_binary(path: str) -> bool:
    return Path(path).suffix.lower() == ".npy"


def check_format(path: str, arithmetic: str, *, is_rounded: bool) -> None:
    if Path(path).suffix.lower() in (".npz", ".mat", ".mtx", ".gz", ".xls", ".xlsx"):
        raise InputError(f"cannot write {path}: use .csv, .tsv, .txt, .json or .npy")
    if is_binary(path) and is_rounded:
        raise InputError(f"cannot write {path}: .npy holds doubles; use .csv with --round")
    if is_binary(path) and arithmetic in ("exact", "mp"):
        raise InputError(
            f"cannot write {path}: .npy holds doubles; use .csv, or --arithmetic rounded"
        )


def write_array(path: str, doubles: Array) -> None:
    np.save(binary := io.BytesIO(), doubles)
    write_atomically(path, binary.getvalue())


def write_table(path: str, texts: Array, labels: Labels, title: str, *, as_strings: bool) -> None:
    """A vector or matrix of numerals. `title` heads the columns that have no name.

    JSON holds them `as_strings`, or else as numbers where it can.
    """
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        content = _json(texts, labels, as_strings)
    else:
        content = _delimited(texts, labels, title, "\t" if suffix == ".tsv" else ",")
    if path == STANDARD_OUTPUT:
        sys.stdout.buffer.write(content.encode())  # as in a file, whatever the locale
        sys.stdout.buffer.flush()
    else:
        write_atomically(path, content)


def _json(texts: Array, labels: Labels, as_strings: bool) -> str:
    """Lists; with names, the object of pandas' orient="split"."""

    def listed(part: Any) -> str:
        if isinstance(part, list):
            return f"[{', '.join(map(listed, part))}]"
        return f'"{part}"' if as_strings or "/" in part or part == "inf" else str(part)

    data = listed(texts.tolist())
    axes = zip(("index", "columns")[: texts.ndim], labels)
    names = "".join(f'"{axis}": {json.dumps(given)}, ' for axis, given in axes if given)
    return f'{{{names}"data": {data}}}\n' if names else f"{data}\n"


def _delimited(texts: Array, labels: Labels, title: str, delimiter: str) -> str:
    rows = (texts if texts.ndim == 2 else texts[:, None]).tolist()
    points = labels.columns or tuple(map(str, range(texts.shape[-1])))
    has_names = texts.ndim == 2 and not is_counting(points)
    header = [title]
    if texts.ndim == 2:
        header = [_quoted(name) if has_names else title + name for name in points]
    if labels.rows or has_names:
        # An empty corner marks the first row and column as names, whatever they look like.
        names = labels.rows or map(str, range(len(rows)))
        rows = [['""', *header], *([_quoted(name), *row] for name, row in zip(names, rows))]
    elif texts.ndim == 2:
        rows = [header, *rows]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def _quoted(name: str) -> str:
    """So that no name can read as a comment or as two cells."""
    return '"' + escaped(name).replace('"', '""') + '"'
