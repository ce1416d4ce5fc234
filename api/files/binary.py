"""numpy's and MATLAB's binary files. Sizes are checked first, and nothing is unpickled."""

from __future__ import annotations

import io
import math
import struct
import warnings
import zipfile
from typing import IO

import numpy as np
import scipy.io
import scipy.sparse

from simcone.core.errors import InputError
from simcone.core.input.arrays import Numbers, as_numbers
from simcone.core.limits import check_shape
from simcone.files.reading import Reading
from simcone.files.unpack import check_inflated, foreign

_NUMERIC = ("double", "single", "sparse", "logical", "int", "uint")


def read_npy(file: IO[bytes], size: int) -> Numbers:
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
        array = npy.read_array(file, allow_pickle=False)
    return as_numbers(array, "array")


def read_npz(archive: zipfile.ZipFile, reading: Reading) -> Numbers:
    members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
    if {"format", "shape", "data"} <= set(members) and not reading.key:
        raise InputError("it is a sparse matrix in parts; save it with scipy.io.mmwrite")
    member = members[reading.choose(list(members))]
    with archive.open(member) as file:
        return read_npy(file, member.file_size)


def read_mat(content: bytes, reading: Reading) -> Numbers:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it with -v7")
    with foreign("MATLAB"), warnings.catch_warnings(action="error"):
        if content.startswith(b"MATLAB"):
            _check_elements(content)
        variables = {name: rest for name, *rest in scipy.io.whosmat(io.BytesIO(content))}
        name = reading.choose(list(variables))
        shape, kind = variables[name]
        if not kind.startswith(_NUMERIC):
            raise InputError(f"{name!r} is of class {kind}, not a numeric matrix")
        check_shape(shape, repr(name))
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            array = scipy.io.loadmat(io.BytesIO(content), variable_names=[name])[name]
        if scipy.sparse.issparse(array):
            array = array.tocsc()
            array.check_format(full_check=True)
    return as_numbers(array, name)


def _check_elements(content: bytes) -> None:
    order, position, total = "<" if content[126:128] == b"IM" else ">", 128, 0
    while position < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        if (end := position + 8 + size) > len(content):
            raise InputError("it is truncated")
        if kind == 15:  # compressed
            total = check_inflated(content[position + 8 : end], total)
        position = end
