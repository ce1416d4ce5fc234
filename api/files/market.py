"""Matrix Market files. SciPy's reader would round the decimals."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.frozen import Array, read_only
from simcone.core.input.arrays import Numbers
from simcone.core.limits import check_shape
from simcone.files.cells import convert
from simcone.files.decoding import numbered_lines
from simcone.files.reading import Reading

_BANNER = re.compile(
    r"(?i)\s*%%?MatrixMarket\s+matrix\s+(array|coordinate)\s+(real|double|integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric)\s*"
)


def read_market(text: str, reading: Reading) -> Numbers:
    (_, first), *lines = numbered_lines(text)
    if not (banner := _BANNER.fullmatch(first)):
        raise InputError(
            f"line 1: only real Matrix Market matrices are read, not {excerpt(first, 70)}"
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    rows = [(number, line.split()) for number, line in lines if not line.lstrip().startswith("%")]
    if not rows:
        raise InputError("the line with the size is missing")
    sparse, (size_line, size), entries = layout == "coordinate", rows[0], rows[1:]
    _require_fields(rows[:1], 2 + sparse)
    n, m, *declared = (_count(word, size_line) for word in size)
    check_shape((n, m), "the declared matrix")
    mirror = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    if mirror and n != m:
        raise InputError(f"line {size_line}: a {symmetry} matrix must be square")
    expected = declared[0] if sparse else n * (n + mirror) // 2 if mirror else n * m
    if len(entries) != expected:
        raise InputError(
            f"line {size_line} declares {expected:,} entries, but {len(entries):,} follow"
        )
    has_values = not sparse or field != "pattern"
    _require_fields(entries, 2 * sparse + has_values)
    cells = [words[-1] if has_values else "1" for _, words in entries]
    numbers = convert(cells, lambda k: f"line {entries[k][0]}", reading)
    if sparse:
        i, j = _positions(entries, n, m, mirror)
    else:
        j, i = np.triu_indices(n, mirror < 0) if mirror else np.indices((m, n)).reshape(2, -1)
    matrix = np.zeros((n, m)) if numbers.is_double else np.full((n, m), Fraction(0), dtype=object)
    if mirror:
        matrix[j, i] = mirror * numbers.values
    matrix[i, j] = numbers.values
    return numbers.with_values(read_only(matrix))


def _require_fields(rows: list[tuple[int, list[str]]], count: int) -> None:
    for number, words in rows:
        if len(words) != count:
            raise InputError(f"line {number} has {len(words)} field(s), but must have {count}")


def _count(word: str, line: int) -> int:
    if not re.fullmatch("[0-9]{1,30}", word):
        raise InputError(f"line {line}: {excerpt(word)} is not a size or an index")
    return int(word)


def _positions(entries: list[tuple[int, list[str]]], n: int, m: int, mirror: int) -> Array:
    seen: dict[tuple[int, int], int] = {}
    positions = []
    for line, words in entries:
        i, j = _count(words[0], line), _count(words[1], line)
        if not (0 < i <= n and 0 < j <= m) or (mirror < 0 and i == j):
            raise InputError(f"line {line}: the matrix has no entry ({i}, {j}); indices start at 1")
        if (earlier := seen.setdefault((max(i, j), min(i, j)) if mirror else (i, j), line)) != line:
            raise InputError(f"line {line} gives the entry of line {earlier} again")
        positions.append((i - 1, j - 1))
    return np.array(positions, dtype=np.intp).reshape(-1, 2).T
