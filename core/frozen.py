"""Immutability for results that hold arrays, and the state through which they pickle."""

from __future__ import annotations

from dataclasses import MISSING, Field, fields
from typing import Any

import numpy as np

from simcone._stored import by_kind
from simcone.core.errors import InputError, unpacked
from simcone.core.ndarray import read_only
from simcone.core.state import State, packed
from simcone.core.state import _Mpf as _Mpf  # released pickles look for it here

CACHE = {"cache": True}  # the metadata of a field that is not stored, and so needs a default


@by_kind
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


class Rechecked(Frozen):
    """A result whose construction is its proof.

    Unpickling skips `__init__`, so the check of a new result is run again on a stored one.
    """

    def __post_init__(self) -> None:
        """Raise an InputError unless the fields are what the class claims."""
        raise NotImplementedError

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()


def _stored_fields(record: Any) -> list[Field[Any]]:
    return [field for field in fields(record) if not field.metadata.get("cache")]


def _default(field: Field[Any], owner: type) -> Any:
    if field.default_factory is not MISSING:
        return field.default_factory()
    if field.default is MISSING:
        raise InputError(f"this pickle of a {owner.__name__} lacks the field {field.name}")
    return field.default
