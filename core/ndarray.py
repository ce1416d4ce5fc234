"""The type of every array here, and two ways to make one."""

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
