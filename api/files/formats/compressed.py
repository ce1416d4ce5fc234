"""Sparse matrices from their index arrays, which SciPy's compiled code would follow unchecked."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse

from simcone.core.errors import InputError, excerpt
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array

Part = Callable[[str], Array]  # by the name that `scipy.sparse.save_npz` gives it
Entries = tuple[Array, Array, Array]  # rows, columns and values


def check_sides(shape: tuple[int, ...], name: str) -> None:
    check_shape((max(shape),), f"a side of {name}")


def from_parts(form: str, shape: tuple[int, ...], part: Part, name: str) -> scipy.sparse.coo_array:
    """A vector comes as one row. Entries at one place add up, as they do in SciPy."""
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise InputError(f"its shape {excerpt(shape)} is that of neither a matrix nor a vector")
    check_sides(shape, name)
    (n, m), data = (1, *shape)[-2:], part("data")
    axes = {"coo": 1, "csr": 1, "csc": 1, "dia": 2, "bsr": 3}.get(form)
    if axes is None:
        raise InputError(f"{excerpt(form)} is not a sparse format")
    if data.ndim != axes or data.dtype.kind not in "biufc":
        raise InputError(f"its 'data' must be numbers with {axes} axes in the format {form}")
    if form == "coo":
        rows = _indices(part, "row", n, len(data)) if len(shape) == 2 else np.zeros(len(data), int)
        columns = _indices(part, "col", m, len(data))
    elif form == "csr":
        rows, columns = _expanded(part, n, m, len(data))
    elif form == "csc":
        columns, rows = _expanded(part, m, n, len(data))
    else:
        rows, columns, data = (_diagonals if form == "dia" else _blocks)(part, n, m, data)
    return scipy.sparse.coo_array((data, (rows, columns)), shape=(n, m))


def _integers(part: Part, name: str, count: int) -> Array:
    array = part(name)
    if array.dtype.kind not in "iu" or array.shape != (count,):
        raise InputError(
            f"its {name!r} must be {count:,} integers, not {array.dtype} of shape {array.shape}"
        )
    return array


def _indices(part: Part, name: str, end: int, count: int) -> Array:
    array = _integers(part, name, count)
    for k in np.flatnonzero((array < 0) | (array >= end))[:1]:
        raise InputError(f"its {name}[{k}] is {array[k]}, outside 0 to {end - 1}")
    return array.astype(np.intp)


def _expanded(part: Part, major: int, minor: int, count: int) -> tuple[Array, Array]:
    """Both indices of each entry, of which `indptr` compresses the first."""
    starts = _indices(part, "indptr", count + 1, major + 1)
    if starts[0] != 0 or starts[-1] != count or (np.diff(starts) < 0).any():
        raise InputError(f"its 'indptr' must rise from 0 to {count:,}, the number of entries")
    return np.repeat(np.arange(major), np.diff(starts)), _indices(part, "indices", minor, count)


def _diagonals(part: Part, n: int, m: int, data: Array) -> Entries:
    offsets = np.clip(_integers(part, "offsets", len(data)).astype(float), -n, m).astype(np.intp)
    diagonals, columns = np.nonzero(data[:, :m])
    rows = columns - offsets[diagonals]
    inside = (rows >= 0) & (rows < n)
    return rows[inside], columns[inside], data[diagonals, columns][inside]


def _blocks(part: Part, n: int, m: int, data: Array) -> Entries:
    count, height, width = data.shape
    if not (height and width) or n % height or m % width:
        raise InputError(f"its blocks of {height} x {width} do not tile {n} x {m}")
    rows, columns = _expanded(part, n // height, m // width, count)
    block, i, j = np.nonzero(data)
    return rows[block] * height + i, columns[block] * width + j, data[block, i, j]
