"""Frames and labelled arrays of pandas, polars, Arrow and xarray, as numpy arrays with names.

A library's own conversion gives all columns one type, which rounds large integers and turns dates
into numbers. So each library only hands over its columns, and `_side_by_side` joins them. None is
imported here: whoever holds one of its objects has loaded it.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, object_array


class Labelled(NamedTuple):
    """Entries as they were given, not yet checked, with the names of their rows and columns."""

    entries: Array
    rows: Names = None
    columns: Names = None


def from_frame(data: Any, name: str) -> Labelled | None:
    """None if the data is no frame or labelled array of these libraries."""
    for module, read in _READERS.items():
        if (library := sys.modules.get(module)) and (found := read(library, data, name)):
            return found
    return None


def fits_doubles(array: Array) -> bool:
    """Whether the array's type and range show that doubles hold each entry exactly."""
    if array.dtype.kind in "biu":
        return -(2**53) <= int(array.min(initial=0)) <= int(array.max(initial=0)) <= 2**53
    return array.dtype.kind == "f" and array.itemsize <= 8


def _side_by_side(columns: list[Array], height: int) -> Array:
    if not columns:
        return np.zeros((height, 0))
    if len({column.dtype for column in columns}) == 1:
        return np.array(columns).T
    if all(map(fits_doubles, columns)):
        has_floats = any(column.dtype.kind == "f" for column in columns)
        return np.array(columns, dtype=float if has_floats else np.int64).T
    # Not `astype(object)`, which makes integers of dates in nanoseconds.
    return np.array([object_array(column) for column in columns]).T


def _names(labels: Iterable[Any]) -> Names:
    return tuple(map(str, labels))


def _with_nan_for_null(values: list[Any]) -> Array:
    """As pandas marks a gap. None would mean "no bound" among bounds."""
    return object_array(math.nan if value is None else value for value in values)


def _from_pandas(pandas: Any, data: Any, name: str) -> Labelled | None:
    vectors = pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray
    if not isinstance(data, (pandas.DataFrame, *vectors)):
        return None
    check_shape(data.shape, name)
    if isinstance(data, vectors):
        entries = _pandas_column(data)
    elif len(dtypes := set(data.dtypes)) == 1 and isinstance(dtypes.pop(), np.dtype):
        entries = np.asarray(data)  # one block already, and a Series for each column is slow
    else:
        entries = _side_by_side([_pandas_column(column) for _, column in data.items()], len(data))
    return Labelled(entries, *map(_names, getattr(data, "axes", ())))


def _pandas_column(column: Any) -> Array:
    if isinstance(column.dtype, np.dtype) or column.dtype.kind == "f":
        return np.asarray(column)
    return np.asarray(column.astype(object), dtype=object)


def _from_polars(polars: Any, data: Any, name: str) -> Labelled | None:
    if isinstance(data, polars.LazyFrame):
        raise InputError(f"{name} is a LazyFrame, which holds no numbers yet; call its .collect()")
    if not isinstance(data, polars.DataFrame | polars.Series):
        return None
    check_shape(data.shape, name)
    if isinstance(data, polars.DataFrame):
        columns = [_polars_column(polars, column) for column in data.get_columns()]
        return Labelled(_side_by_side(columns, data.height), None, _names(data.columns))
    if data.dtype == polars.Struct:
        return _from_polars(polars, data.struct.unnest(), name)
    if data.dtype == polars.Array:  # a row in each entry, all of one type
        return Labelled(data.to_numpy())
    return Labelled(_polars_column(polars, data))


def _polars_column(polars: Any, column: Any) -> Array:
    kind = column.dtype
    is_whole = kind == polars.Boolean or (kind.is_integer() and "128" not in str(kind))
    if kind.is_float() or (is_whole and not column.null_count()):  # a null float becomes NaN
        return np.asarray(column.to_numpy())
    if kind.is_temporal():  # refused later; Python's dates cannot hold them all
        return np.asarray(column.to_numpy())
    return _with_nan_for_null(column.to_list())


def _from_arrow(arrow: Any, data: Any, name: str) -> Labelled | None:
    if isinstance(data, arrow.Array | arrow.ChunkedArray):
        check_shape((len(data),), name)
        return Labelled(_arrow_column(arrow, data))
    if not isinstance(data, arrow.Table | arrow.RecordBatch):
        return None
    check_shape(data.shape, name)
    # A table that came from pandas stores the index among its columns, and says which those are.
    index = (data.schema.pandas_metadata or {}).get("index_columns", [])
    levels = [data[label].to_pylist() for label in index if label in data.column_names]
    rows = _names(levels[0] if len(levels) == 1 else zip(*levels)) if levels else None
    kept = [j for j, label in enumerate(data.column_names) if label not in index]
    entries = _side_by_side([_arrow_column(arrow, data.column(j)) for j in kept], data.num_rows)
    return Labelled(entries, rows, _names(data.column_names[j] for j in kept))


def _arrow_column(arrow: Any, column: Any) -> Array:
    is_whole = arrow.types.is_integer(column.type) or arrow.types.is_boolean(column.type)
    if arrow.types.is_floating(column.type) or (is_whole and not column.null_count):
        return np.asarray(column)
    if arrow.types.is_temporal(column.type):  # refused later; Python's dates cannot hold them all
        return object_array(column)
    return _with_nan_for_null(column.to_pylist())


def _from_xarray(xarray: Any, data: Any, name: str) -> Labelled | None:
    if isinstance(data, xarray.DataArray):
        check_shape(data.shape, name)
        return Labelled(np.asarray(data), *(_coordinate(data, dim) for dim in data.dims[:2]))
    if not isinstance(data, xarray.Dataset):
        return None
    variables = list(data.data_vars.values())
    if len({variable.dims for variable in variables}) != 1 or variables[0].ndim != 1:
        raise InputError(
            f"{name} is a Dataset whose variables are not columns along one dimension; "
            "choose one of them"
        )
    first = variables[0]
    check_shape((first.size, len(variables)), name)
    entries = _side_by_side(list(map(np.asarray, variables)), first.size)
    return Labelled(entries, _coordinate(data, first.dims[0]), _names(data.data_vars))


def _coordinate(data: Any, dimension: Any) -> Names:
    return _names(data[dimension].to_index()) if dimension in data.coords else None


_READERS: dict[str, Callable[[Any, Any, str], Labelled | None]] = {
    "pandas": _from_pandas,
    "polars": _from_polars,
    "pyarrow": _from_arrow,
    "xarray": _from_xarray,
}
