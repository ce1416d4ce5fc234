"""The entries of any dense container, in a numpy array that loses nothing of them."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names
from simcone.core.input.frames import Labelled, from_frame
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, object_array

_PROTOCOLS = "__array__", "__array_interface__"


class _Row(NamedTuple):
    entries: Any
    names: Names = None


def contents_of(data: Any, name: str) -> Labelled | None:
    """None if the data is no container. The entries may still be the caller's own memory."""
    if type(data) in (list, tuple):
        return _from_nested(data, name)
    if frame := from_frame(data, name):
        return frame
    if is_symbolic_matrix(data):
        shape = (data.rows, data.cols)
        check_shape(shape, name)
        return Labelled(object_array(data[i, j] for i, j in np.ndindex(shape)).reshape(shape))
    if isinstance(data, np.ma.MaskedArray) and not data.dtype.names and np.ma.is_masked(data):
        raise InputError(f"{place(name, np.argwhere(np.ma.getmaskarray(data))[0])} is masked")
    if isinstance(data, memoryview | ctypes.Array):
        return Labelled(_through_numpy(data, name))
    if isinstance(data, Sequence) and not isinstance(data, str | bytes | bytearray):
        return _from_nested(data, name)
    if any(hasattr(data, way) for way in _PROTOCOLS):
        return Labelled(_through_numpy(data, name))
    return None


def is_symbolic_matrix(data: Any) -> bool:
    """As those of sympy and mpmath. Labelled arrays, too, may have attributes of these names."""
    return all(type(getattr(data, side, None)) is int for side in ("rows", "cols"))


def place(name: str, index: Any) -> str:
    return f"{name}[{', '.join(str(i) for i in index)}]" if len(index) else name


def _through_numpy(data: Any, name: str) -> Array:
    try:
        return np.asarray(data)
    except (TypeError, ValueError, RuntimeError) as error:
        # Such as a tensor with gradients, or on a GPU. Its library says best what to do.
        raise InputError(
            f"{name}, of type {type(data).__name__}, cannot be read as an array: {error}"
        ) from error


def _from_nested(items: Sequence[Any], name: str) -> Labelled:
    if len(items) == 0 or (first := _row(items[0], name, 0)) is None:
        check_shape((len(items),), name)
        return Labelled(object_array(items))
    width, names, rows = len(first.entries), first.names, []
    check_shape((len(items), width), name)
    for i, item in enumerate(items):
        row = _row(item, name, i)
        if row is None or len(row.entries) != width:
            found = "is not a row" if row is None else f"has {len(row.entries)}"
            raise InputError(f"{name} is ragged: row 0 has {width} entries, but row {i} {found}")
        if names and row.names and row.names != names:
            raise InputError(
                f"row {i} of {name} is labelled otherwise than the rows before it; "
                "join the rows in a frame, which aligns them"
            )
        names = names or row.names
        rows.append(row.entries)
    entries = object_array(entry for row in rows for entry in row)
    return Labelled(entries.reshape(len(rows), width), None, names)


def _row(item: Any, name: str, i: int) -> _Row | None:
    """None if this item of a list is a single entry."""
    if isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim):
        return _Row(item)
    if isinstance(item, int | float | str | np.generic | np.ndarray):
        return None
    found = contents_of(item, place(name, [i]))
    return _Row(found.entries, found.rows) if found and found.entries.ndim else None
