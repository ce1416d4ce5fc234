"""An answer whose points and polar parts are written on first use."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import Any

from simcone.core.ndarray import read_only
from simcone.engine.answer import Answer


class DeferredAnswer(Answer):
    """Every way to `point` or `polar` writes them first, so it can stand for any `Answer`.

    That includes unpacking and `_replace`. It pickles as a plain `Answer`.
    """

    _write: Callable[[], None] | None = None
    _lock: threading.Lock | None = None

    @classmethod
    def of(cls, answer: Answer, write: Callable[[], None]) -> DeferredAnswer:
        """`write` must fill the two arrays through views of its own, which stay writable."""
        deferred = cls(*answer)
        deferred._write, deferred._lock = write, threading.Lock()
        return deferred

    @property
    def point(self) -> Any:
        return self._written().point

    @property
    def polar(self) -> Any:
        return self._written().polar

    def __iter__(self) -> Iterator[Any]:
        return iter(self._written())

    def __getitem__(self, index: Any) -> Any:
        return self._written()[index]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._written().__reduce_ex__(protocol)

    def read_only(self) -> DeferredAnswer:
        for array in super().__iter__():
            read_only(array)
        return self

    def _written(self) -> Answer:
        if self._lock is not None:
            with self._lock:
                if self._write is not None:
                    self._write()
                    self._write = None
        return Answer(*super().__iter__())
