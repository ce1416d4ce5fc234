"""Writing coefficients so that `load` reads them back."""

from __future__ import annotations

import io
import json
import math
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

from simcone.core.atomic import write_atomically
from simcone.core.errors import InputError
from simcone.core.exact.codec import format_rational
from simcone.core.frozen import Array
from simcone.files.layout import escaped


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


def check_format(path: str, arithmetic: str) -> None:
    suffix = Path(path).suffix.lower()
    if suffix in (".npz", ".mat", ".mtx", ".gz", ".xls", ".xlsx"):
        raise InputError(f"cannot write {path}: use .csv, .tsv, .txt, .json or .npy")
    if suffix == ".npy" and arithmetic in ("exact", "mp"):
        raise InputError(
            f"cannot write {path}: .npy holds doubles; use .csv, or --arithmetic rounded"
        )


def write_coefficients(path: str, x: Array, names: tuple[str, ...] | None, digits: int) -> None:
    suffix = Path(path).suffix.lower()
    if suffix == ".npy":
        np.save(binary := io.BytesIO(), x)
        write_atomically(path, binary.getvalue())
    elif suffix == ".json":
        values = plain(x, digits)
        write_atomically(
            path, json.dumps({"index": names, "data": values} if names else values) + "\n"
        )
    else:
        rows = plain(x if x.ndim == 2 else x[:, None], digits)
        header = ["x"] if x.ndim == 1 else [f"x{j}" for j in range(x.shape[1])]
        if names:  # an empty corner marks the first column as names, whatever they look like
            rows = [["", *header], *([escaped(name), *row] for name, row in zip(names, rows))]
        elif x.ndim == 2:
            rows = [header, *rows]
        delimiter, text = "\t" if suffix == ".tsv" else ",", io.StringIO()
        for row in rows:
            text.write(
                delimiter.join(
                    _cell(value, named=bool(names) and k == 0) for k, value in enumerate(row)
                )
                + "\n"
            )
        write_atomically(path, text.getvalue())


def _cell(value: Any, named: bool) -> str:
    """Names go in quotes, so that none can read as a comment or as two cells."""
    return '"' + value.replace('"', '""') + '"' if named else str(value)
