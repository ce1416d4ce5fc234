"""numpy's and MATLAB's binary files. Sizes are checked first, and nothing is unpickled."""

from __future__ import annotations

import io
import math
import struct
import warnings
import zipfile
from functools import partial, reduce
from typing import IO, Any

import numpy as np
import scipy  # which loads scipy.io on first use

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.input.arrays import as_numbers
from simcone.core.input.gaps import as_numbers_with_gaps
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array
from simcone.files.formats.compressed import check_sides, from_parts
from simcone.files.reading import Reading
from simcone.files.unpack import check_inflated, foreign

_NUMERIC = ("double", "single", "sparse", "logical", "int", "uint")


def read_npy(file: IO[bytes], size: int, reading: Reading) -> Numbers:
    return _numbers(_array(file, size), "array", reading)


def _numbers(array: Any, name: str, reading: Reading) -> Numbers:
    return (as_numbers_with_gaps if reading.allows_gaps else as_numbers)(array, name)


def _array(file: IO[bytes], size: int) -> Array:
    npy = np.lib.format
    with foreign(".npy"), warnings.catch_warnings(action="ignore"):
        first = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(
                "it holds pickled objects, which are never loaded; save numbers or strings"
            )
        check_shape(shape, "the array")
        if (needed := math.prod(shape) * dtype.itemsize) > size - file.tell():
            raise InputError(f"it is truncated: its shape {shape} needs {needed:,} bytes")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def read_npz(archive: zipfile.ZipFile, reading: Reading) -> Numbers:
    members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}

    def part(name: str) -> Array:
        if name in ("row", "col") and "coords" in members:
            return np.asarray(part("coords")[0 if name == "row" else -1])
        if name not in members:
            raise InputError(f"it is a sparse matrix without its {name!r}")
        with archive.open(members[name]) as file:
            return _array(file, members[name].file_size)

    if reading.key or not {"format", "shape", "data"} <= set(members):
        return _numbers(part(reading.choose(list(members))), "array", reading)
    form, shape = part("format"), part("shape")
    if form.size != 1 or shape.dtype.kind not in "iu" or shape.ndim != 1 or len(shape) > 2:
        raise InputError("its 'format' and 'shape' are not those of a sparse matrix or vector")
    matrix = from_parts(form.astype(str).item(), tuple(shape.tolist()), part, "array")
    numbers = _numbers(matrix, "array", reading)
    return numbers if len(shape) == 2 else numbers.dense().reshaped(-1)


def read_mat(content: bytes, reading: Reading) -> Numbers:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it with -v7")
    with foreign("MATLAB"), warnings.catch_warnings(action="error"):
        if content.startswith(b"MATLAB"):
            _check_elements(content)
        variables = {name: rest for name, *rest in scipy.io.whosmat(io.BytesIO(content))}
        name = reading.choose(list(variables), mark=".", has_columns=_is_one_struct(variables))
        shape, kind = variables[name]
        if not kind.startswith((*_NUMERIC, "struct")):
            raise InputError(f"{name!r} is of class {kind}, not a numeric matrix")
        # A logical matrix may be sparse too.
        (check_sides if kind in ("sparse", "logical") else check_shape)(shape, repr(name))
        array, path = _variable(content, [name]), [name]
        while array.dtype.names:
            reading.struct = ".".join(path)
            if array.size != 1:
                raise InputError(f"{reading.struct!r} is an array of structs; save one of them")
            path.append(reading.choose(list(array.dtype.names), mark="."))
            array = array[path[-1]].item()
        name = ".".join(path)
        if array.dtype.kind not in "biufc":
            raise InputError(f"{name!r} is not a numeric matrix")
        # MATLAB stores doubles that are whole numbers as the smallest integers that hold them.
        if scipy.sparse.issparse(array):
            if array.dtype.kind in "iu" and kind != "logical":
                array.data = array.data.astype(float)
            array = from_parts(array.format, array.shape, partial(getattr, array), name)
        elif array.dtype.kind in "iu":
            array = _variable(content, path, as_declared=True)
    return _numbers(array, name, reading)


def _is_one_struct(variables: dict[str, Any]) -> bool:
    return [kind for _, kind in variables.values()] == ["struct"]


def _variable(content: bytes, path: list[str], *, as_declared: bool = False) -> Any:
    """With the declared types, SciPy drops imaginary parts, and warns of it."""
    with warnings.catch_warnings(
        action="ignore", category=Warning if as_declared else DeprecationWarning
    ):
        found = scipy.io.loadmat(
            io.BytesIO(content), variable_names=path[:1], mat_dtype=as_declared
        )
    return reduce(lambda struct, field: struct[field].item(), path[1:], found[path[0]])


def _check_elements(content: bytes) -> None:
    order, position, total = "<" if content[126:128] == b"IM" else ">", 128, 0
    while position < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        if (end := position + 8 + size) > len(content):
            raise InputError("it is truncated")
        if kind == 15:  # compressed
            total = check_inflated(content[position + 8 : end], total)
        position = end
