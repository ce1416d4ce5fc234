"""The user's matrices and vectors, checked and copied without rounding."""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from typing import Any, cast

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.implicit import SparseNumbers, is_sparse
from simcone.core.exact.numbers import Labels, Numbers, narrowest
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import require_standard_arithmetic
from simcone.core.input.containers import contents_of, place
from simcone.core.input.entries import convert_entry
from simcone.core.input.frames import fits_doubles
from simcone.core.limits import check_bits, check_shape
from simcone.core.ndarray import Array, object_array, read_only


def as_numbers(data: Any, name: str) -> Numbers:
    """Convert any supported container. Errors name the entry, as in `A[2, 0]`."""
    require_standard_arithmetic()
    if type(data) is np.ndarray:
        return _from_array(data, name)
    if isinstance(data, Numbers):
        return data
    if isinstance(numbers := getattr(data, "__dict__", {}).get("_numbers"), Numbers):
        return numbers
    if hasattr(type(data), "_as_columns"):  # a file that refuses, and names the line
        return cast(Numbers, data._numbers)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        return _from_sparse(data, name)
    if contents := contents_of(data, name):
        numbers = _from_array(contents.entries, name)
        labels = Labels(contents.rows, contents.columns)
        return numbers if labels == Labels() else numbers.with_labels(labels)
    if reason := getattr(type(data), "_not_an_array", None):
        raise InputError(f"{name} is {reason}")
    raise InputError(f"{name} must be an array or a list of numbers, not {excerpt(data)}")


def as_matrix(data: Any, name: str) -> Numbers:
    matrix = as_numbers(data, name)
    if len(matrix.shape) != 2:
        raise InputError(f"{name} must be a matrix, but its shape is {matrix.shape}")
    return matrix


def _from_array(array: Array, name: str) -> Numbers:
    kind = array.dtype.kind
    if array.size > 2**20:
        check_shape(array.shape, name)
    types = set(map(type, array.flat)) if kind == "O" else None
    if types == {float}:
        array, kind = array.astype(float), "f"
    elif types == {int} and max(map(abs, array.flat)) <= 2**53:
        array, kind = array.astype(np.int64), "i"
    if kind == "f" and array.itemsize <= 8:
        values = array.astype(float)
        squares = column_squares(values) if values.ndim in (1, 2) else None
        # One pass gives the norms, which solvers need, and clears nearly all input.
        if (
            squares is None
            or not (squares if values.ndim == 1 else squares.max(initial=0)) < math.inf
        ):
            for index in np.argwhere(~np.isfinite(values))[:1]:
                raise InputError(
                    f"{place(name, index)}: {values[tuple(index)]} is not a finite number"
                )
        return Numbers(read_only(values), values.size > 0, squares=squares)
    if fits_doubles(array):
        return Numbers(read_only(array.astype(float)))
    if kind == "c" and np.any(array.imag):
        index = tuple(np.argwhere(array.imag)[0])
        raise InputError(f"{place(name, index)}: {array[index]} is complex")
    return _entry_by_entry(array, name)


def _entry_by_entry(array: Array, name: str) -> Numbers:
    entries, has_floats, irrational, bits = [], False, None, 0
    for position, value in enumerate(array.flat):
        try:
            entry, is_float = convert_entry(value)
        except InputError as error:
            where = place(name, np.unravel_index(position, array.shape))
            raise type(error)(f"{where}: {error}") from None
        if type(entry) is Fraction:
            bits += entry.numerator.bit_length() + entry.denominator.bit_length()
            check_bits(bits, name)
        elif irrational is None:
            irrational = f"{place(name, np.unravel_index(position, array.shape))} = {entry}"
        entries.append(entry)
        has_floats |= is_float
    values = object_array(entries).reshape(array.shape)
    values = values if irrational else narrowest(values)
    return Numbers(read_only(values), has_floats, irrational=irrational)


def _from_sparse(data: Any, name: str) -> Numbers:
    """A private copy of one of SciPy's sparse matrices; a dense one, where that is the quicker."""
    from scipy.sparse import csc_array

    if not is_sparse(data.shape, data.nnz):
        check_shape(data.shape, name)
        return as_numbers(data.toarray(), name)
    check_shape((max(data.shape),), f"a side of {name}")
    matrix = csc_array(data, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for k in np.flatnonzero(~np.isfinite(matrix.data) | (matrix.data.imag != 0))[:1]:
        where = matrix.indices[k], np.searchsorted(matrix.indptr, k, side="right") - 1
        raise InputError(f"{place(name, where)}: {matrix.data[k]} is not a finite real number")
    entries = as_numbers(matrix.data, name)
    if not entries.is_double:
        check_shape(data.shape, f"{name} has entries that are no doubles, and as a dense matrix it")
        return as_numbers(data.toarray(), name)
    matrix.data = entries.values.copy()
    return SparseNumbers(matrix, data.dtype.kind == "f")
