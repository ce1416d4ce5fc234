"""Results whose construction is their proof."""

from __future__ import annotations

from typing import Any

from simcone.core.frozen import Frozen
from simcone.core.state import State


class Rechecked(Frozen):
    """Unpickling skips `__init__`, so the check of a new result is run again on a stored one."""

    def __post_init__(self) -> None:
        """Raise an InputError unless the fields are what the class claims."""
        raise NotImplementedError

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()
