"""The plain form in which a pickle holds any value."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from simcone._stored import by_kind
from simcone.core.ndarray import object_array, read_only

State: TypeAlias = tuple[int, dict[str, Any]]

STATE_VERSION = 1  # raise it when a stored field changes its meaning; version 0 was `__dict__`


def packed(values: dict[str, Any]) -> State:
    return STATE_VERSION, _mapped(values, _pack_number)


def restored(values: dict[str, Any]) -> dict[str, Any]:
    """The inverse of what `packed` does to the values."""
    return dict(_mapped(values, _unpack_number))


@by_kind
class _Mpf(NamedTuple):
    """The parts of an mpmath number. mpmath 1.4 would round its own pickle on loading."""

    sign: int
    mantissa: int
    exponent: int
    bits: int


def _pack_number(value: Any) -> Any:
    return _Mpf(*map(int, value._mpf_)) if type(value).__name__ == "mpf" else value


def _unpack_number(value: Any) -> Any:
    if not isinstance(value, _Mpf):
        return value
    import mpmath

    mantissa = mpmath.libmp.MPZ(value.mantissa)
    return mpmath.mp.make_mpf((value.sign, mantissa, value.exponent, value.bits))


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """`value` with each item changed, through plain containers and arrays of objects."""
    if type(value) in (tuple, list):
        return type(value)(_mapped(item, change) for item in value)
    if type(value) is dict:
        return {key: _mapped(item, change) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == object:
        array = object_array(map(change, value.flat)).reshape(value.shape)
        return array if value.flags.writeable else read_only(array)
    return change(value)
