"""A line on the terminal that says what a command is busy with."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from simcone.core.display.summary import printable

_MANY = 100  # points, from which a terminal gets a bar without being asked


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def status(activity: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that shows the share that is done. The line is wiped at the end."""
    if not on_terminal():
        yield lambda share: None
        return
    activity = printable(activity)[: max(shutil.get_terminal_size().columns - 10, 10)]

    def show(text: str) -> None:
        print(text, end="\r", file=sys.stderr, flush=True)  # so a warning writes over it

    show(f"{activity} ...")
    try:
        yield lambda share: show(f"{activity} ... {share:.0%}")
    finally:
        show(" " * len(f"{activity} ... 100%"))


@contextmanager
def working(activity: str, shape: tuple[int, ...], progress: bool) -> Iterator[bool]:
    """Yields whether to draw a bar over the columns of `shape`. If not, shows the activity."""
    if progress or (on_terminal() and len(shape) == 2 and min(shape) > 1 and shape[1] >= _MANY):
        yield True
    else:
        with status(activity):
            yield False
