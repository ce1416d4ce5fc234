"""The type of every array here, and a few ways to make or read one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


def object_array(items: Iterable[Any]) -> Array:
    """A vector of Python objects. numpy never gets to pick a narrower type for them."""
    return np.fromiter(items, dtype=object)


def indices_of(mask: Array) -> tuple[Any, ...]:
    """The places that a mask holds, or a tuple of them for each of its columns."""
    if mask.ndim == 1:
        return tuple(np.flatnonzero(mask).tolist())
    return tuple(map(indices_of, mask.T))


def as_table(values: Array) -> Array:
    """A vector counts as a single column."""
    return values if values.ndim == 2 else values[:, None]
