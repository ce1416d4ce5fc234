"""Immutability for results that hold arrays, and the state through which they pickle."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import MISSING, Field, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from simcone.core.errors import InputError

Array: TypeAlias = NDArray[Any]
State: TypeAlias = tuple[int, dict[str, Any]]

STATE_VERSION = 1  # raise it when a stored field changes its meaning; version 0 was `__dict__`
CACHE = {"cache": True}  # the metadata of a field that is not stored, and so needs a default


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


def object_array(items: Iterable[Any]) -> Array:
    """A vector of Python objects. numpy never gets to pick a narrower type for them."""
    return np.fromiter(items, dtype=object)


class Frozen:
    """A base for dataclasses. They pickle and copy as a version and their fields, without caches.

    Their arrays come back read-only. A field that an older pickle lacks takes its default.
    """

    def __getstate__(self) -> State:
        return packed({field.name: getattr(self, field.name) for field in _stored_fields(self)})

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        found = unpacked(state, type(self))
        stored = {field.name for field in _stored_fields(self)} & found.keys()
        for field in fields(self):  # type: ignore[arg-type]
            value = found[field.name] if field.name in stored else _default(field, type(self))
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, np.ndarray):
                    read_only(item)
            object.__setattr__(self, field.name, value)


def packed(values: dict[str, Any]) -> State:
    return STATE_VERSION, _mapped(values, _pack_number)


def unpacked(state: State | dict[str, Any], owner: type) -> dict[str, Any]:
    if isinstance(state, dict):
        return state
    if state[0] > STATE_VERSION:
        raise InputError(
            f"this {owner.__name__} was pickled by a newer simcone, in version {state[0]} of the "
            f"state; this one reads up to version {STATE_VERSION}, so upgrade it"
        )
    return dict(_mapped(state[1], _unpack_number))


def _stored_fields(record: Any) -> list[Field[Any]]:
    return [field for field in fields(record) if not field.metadata.get("cache")]


def _default(field: Field[Any], owner: type) -> Any:
    if field.default_factory is not MISSING:
        return field.default_factory()
    if field.default is MISSING:
        raise InputError(f"this pickle of a {owner.__name__} lacks the field {field.name}")
    return field.default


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
