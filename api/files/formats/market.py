"""Matrix Market files. SciPy's reader would round the decimals."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.exact.implicit import SparseNumbers, is_sparse
from simcone.core.exact.numbers import Numbers, narrowest
from simcone.core.input.gaps import NumbersWithGaps, split
from simcone.core.limits import MAX_ENTRIES, check_shape
from simcone.core.ndarray import Array, read_only
from simcone.files.cells import ROUNDED, check_exponents, convert
from simcone.files.decoding import unix_lines
from simcone.files.formats.compressed import check_sides
from simcone.files.reading import Reading

_MARK = re.compile(r"(?i)%%?MatrixMarket")
_HEAD = 100_000  # characters in which to look for it
_BANNER = re.compile(
    r"(?i)\s*%%?MatrixMarket\s+matrix\s+(array|coordinate)\s+"
    r"(real|double|(?:unsigned-)?integer|pattern)\s+(general|symmetric|hermitian|skew-symmetric)\s*"
)

_LINE = re.compile(r"(?m)^[^\S\n]*+[^%\s].*")  # neither blank nor a comment
_INDEX = r"[0-9]{1,15}+"
_DECIMAL = r"[-+]?+(?:[0-9]{1,30}+\.?+[0-9]{0,30}+|\.[0-9]{1,30}+)(?:[eE][-+]?+[0-9]{1,2}+)?+"
_NOTED_ENTRIES = 1_000_000  # from here on, it matters that a matrix is held dense
_PIECE = 2**18  # characters that are split into words at one time


class _Entries(NamedTuple):
    lines: Array
    indices: Array  # a row for each entry: its row and column from 1, or nothing
    values: Array
    missing: Array  # a mask; `values` has 0 there


def is_market(text: str, name: str) -> bool:
    """Also with a banner that is misplaced or lost, since the entries would pass for a table.

    Without a banner, the name must say so, and the first line must count the others.
    """
    if _MARK.search(text, 0, _HEAD):
        return True
    if not name.lower().endswith((".mtx", ".mtx.gz")):
        return False
    lines = _LINE.finditer(unix_lines(text))
    size = next(lines, None)
    return size is not None and size[0].split()[2:] == [str(sum(1 for _ in lines))]


def read_market(text: str, reading: Reading) -> Numbers:
    text, reading.allows_infinity = unix_lines(text), False
    first = text.lstrip().partition("\n")[0]
    if not _MARK.match(first):
        raise InputError(
            f"line 1: a Matrix Market file must start with %%MatrixMarket, not {excerpt(first, 70)}"
        )
    if not (banner := _BANNER.fullmatch(first)):
        raise InputError(
            f"line 1: only real Matrix Market matrices are read, not {excerpt(first, 70)}"
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    if not (size := _LINE.search(text)):
        raise InputError("the line with the size is missing")
    sparse, size_line = layout == "coordinate", text.count("\n", 0, size.start()) + 1
    words = _fields(size[0], size_line, 2 + sparse)
    n, m, *declared = (_count(word, size_line) for word in words)
    (check_sides if sparse else check_shape)((n, m), "the declared matrix")
    mirror = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[symmetry]
    if mirror and n != m:
        raise InputError(f"line {size_line}: a {symmetry} matrix must be square")
    check_exponents(text := text[size.end() + 1 :])
    pieces = []
    for line, piece in _pieces(text, size_line + 1):
        found = _entries(piece, line, 2 * sparse, not sparse or field != "pattern", reading)
        if sparse and found.values.dtype != float and n * m > MAX_ENTRIES:
            _refuse_fractions(found, n, m, reading)
        pieces.append(found)
    reading.notes[:] = dict.fromkeys(reading.notes)
    if any(found.values.dtype != float for found in pieces):
        pieces = [found._replace(values=Numbers(found.values).fractions()) for found in pieces]
    entries = _Entries(*map(np.concatenate, zip(*pieces)))
    del text, pieces
    expected = declared[0] if sparse else n * (n + mirror) // 2 if mirror else n * m
    if len(entries.lines) != expected:
        raise InputError(
            f"line {size_line} declares {expected:,} entries, but {len(entries.lines):,} follow"
        )
    if sparse:
        i, j = _positions(entries, n, m, mirror)
    else:
        j, i = np.triu_indices(n, mirror < 0) if mirror else np.indices((m, n)).reshape(2, -1)
    values, missing = entries.values, entries.missing
    if mirror:
        off = i != j
        i, j = np.append(i, j[off]), np.append(j, i[off])
        values = np.append(values, mirror * values[off])
        missing = np.append(missing, missing[off])
    matrix = _matrix(values, i, j, (n, m), reading)
    if not missing.any():
        return matrix
    check_shape((n, m), "the declared matrix, which has missing values,")
    gaps = np.zeros((n, m), dtype=bool)
    gaps[i, j] = missing
    return NumbersWithGaps(matrix.dense(), gaps)


def _matrix(values: Array, i: Array, j: Array, shape: tuple[int, int], reading: Reading) -> Numbers:
    is_double = values.dtype == float
    if is_sparse(shape, len(values)):
        if is_double:
            kept = values != 0
            return SparseNumbers(
                csc_array((values[kept], (i[kept], j[kept])), shape), reading.as_float64
            )
        if math.prod(shape) > _NOTED_ENTRIES:
            reading.notes.append(f"held dense; {reading.flag('as_float64')} keeps it sparse")
    check_shape(shape, "the declared matrix")
    matrix = np.zeros(shape) if is_double else np.full(shape, Fraction(0), dtype=object)
    matrix[i, j] = values
    return Numbers(read_only(matrix), reading.as_float64)


def _pieces(text: str, line: int) -> Iterator[tuple[int, str]]:
    """At least one run of whole lines, each with the number of its first."""
    start = 0
    while end := text.find("\n", start + _PIECE) + 1:
        yield line, text[start:end]
        start, line = end, line + text.count("\n", start, end)
    yield line, text[start:].rstrip() + "\n"


def _entries(piece: str, line: int, indices: int, has_values: bool, reading: Reading) -> _Entries:
    fields = [_INDEX] * indices + ([_DECIMAL] if has_values else [])
    if _is_regular(piece, fields) and (
        not has_values or _means_doubles(piece, len(fields), reading)
    ):
        table = np.loadtxt(io.StringIO(piece), ndmin=2)
        values = table[:, -1].copy() if has_values else np.ones(len(table))
        if reading.as_float64:
            reading.notes.append(ROUNDED)
        else:
            values += 0.0  # no exact number is -0
        lines, no_gaps = line + np.arange(len(table)), np.zeros(len(table), dtype=bool)
        return _Entries(lines, table[:, :indices].astype(np.int64), values, no_gaps)
    rows = [
        (number, _fields(row, number, len(fields)))
        for number, row in enumerate(piece.split("\n"), line)
        if _LINE.match(row)
    ]
    places = [_count(word, number, 18) for number, words in rows for word in words[:indices]]
    cells = [words[-1] if has_values else "1" for _, words in rows]
    numbers, missing = split(convert(cells, lambda k: f"line {rows[k][0]}", reading))
    return _Entries(
        np.array([number for number, _ in rows], dtype=np.int64),
        np.array(places, dtype=np.int64).reshape(len(rows), indices),
        numbers.values,
        np.zeros(len(rows), dtype=bool) if missing is None else missing,
    )


def _is_regular(piece: str, fields: list[str]) -> bool:
    line = r"[ \t]++".join(fields)
    return bool(re.fullmatch(rf"(?:[ \t]*+{line}[ \t]*+\n)++", piece))


def _means_doubles(piece: str, fields: int, reading: Reading) -> bool:
    """Whether numpy may read the regular lines. Each distinct number is looked at once."""
    if reading.as_float64 or not re.search("[.eE]|[0-9]{16}", piece):
        return True
    cells = list(set(piece.split()[fields - 1 :: fields]))
    return all(convert(part, str, reading).is_double for part in (cells[:10], cells[10:]))


def _refuse_fractions(entries: _Entries, n: int, m: int, reading: Reading) -> None:
    k = next(
        k for k in range(len(entries.lines)) if narrowest(entries.values[k : k + 1]).dtype != float
    )
    raise LimitError(
        f"line {entries.lines[k]}: this number is no double, and a sparse matrix holds only "
        f"doubles; {n} x {m} is past the limit of {MAX_ENTRIES:,} entries for an exact dense "
        f"one, so give {reading.flag('as_float64')} to round the numbers"
    )


def _fields(row: str, line: int, count: int) -> list[str]:
    if len(words := row.split()) != count:
        raise InputError(f"line {line} has {len(words)} field(s), but must have {count}")
    return words


def _count(word: str, line: int, digits: int = 30) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= 30) or int(word) >= 10**digits:
        raise InputError(f"line {line}: {excerpt(word)} is not a size or an index")
    return int(word)


def _positions(entries: _Entries, n: int, m: int, mirror: int) -> tuple[Array, Array]:
    lines, (i, j) = entries.lines, entries.indices.T
    for k in np.flatnonzero((i < 1) | (i > n) | (j < 1) | (j > m))[:1]:
        raise InputError(
            f"line {lines[k]}: the matrix has no entry ({i[k]}, {j[k]}); indices start at 1"
        )
    if mirror < 0:
        for k in np.flatnonzero((i == j) & (entries.values != 0))[:1]:
            raise InputError(
                f"line {lines[k]}: a skew-symmetric matrix has no entry ({i[k]}, {j[k]}) but 0"
            )
    places = np.minimum(i, j) * n + np.maximum(i, j) if mirror else j * n + i
    order = np.argsort(places, kind="stable")
    if len(repeats := np.flatnonzero(np.diff(places[order]) == 0)):
        k = repeats[order[repeats + 1].argmin()]
        raise InputError(
            f"line {lines[order[k + 1]]} gives the entry of line {lines[order[k]]} again"
        )
    return i - 1, j - 1
