"""Work past which simcone shows a bar, or warns of the wait."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from simcone.core.display.progress import progress_bar
from simcone.core.errors import warn_caller

LONG_WAIT = 10.0  # seconds that may pass with no word
FLOPS = 5e10  # a second, of BLAS on two cores; it serves only to estimate a wait
_SAMPLE = 0.2  # of a long wait: the time over which a loop's pace is measured


def warn_of_wait(task: str, seconds: float, advice: str) -> None:
    """Comes before work whose time can be estimated, if only to an order of magnitude."""
    if seconds > LONG_WAIT:
        warn_caller(f"{task} may take {_duration(seconds)}; {advice}")


def warn_of_dense_solves(shape: tuple[int, ...], count: int, advice: str) -> None:
    """Each costs AᵀA, some ten Cholesky factors and a proof: about five times nm·min(n, m)."""
    n, m = shape
    task = f"{'a solve' if count == 1 else f'{count:,} solves'} on a dense {n:,} x {m:,} matrix"
    warn_of_wait(task, min(5 * count * n * m * min(n, m), 10**30) / FLOPS, advice)


def _duration(seconds: float) -> str:
    """
    >>> _duration(15), _duration(4000), _duration(1e12)
    ('about a minute or less', 'hours', 'years')
    """
    for most, words in ((90, "about a minute or less"), (3600, "minutes"), (86_400, "hours")):
        if seconds < most:
            return words
    return "days" if seconds < 365 * 86_400 else "years"


class Wait:
    """The clock of a loop. It warns once, when the loop has run long or its pace says it will."""

    __slots__ = ("_advice", "_began", "_done", "_first", "_task", "_total", "_warned")

    def __init__(self, task: str, advice: str, total: int | None = None) -> None:
        self._task, self._advice, self._total = task, advice, total
        self._began, self._done, self._warned = monotonic(), 0, False
        self._first: tuple[float, int] | None = None  # the pace leaves out the cost of starting

    def advance(self, steps: int) -> None:
        self._done += steps
        if self._warned or not steps or self._done == self._total:
            return
        now = monotonic()
        if (left := self._seconds_left(now)) > 2 * LONG_WAIT:  # twice, since a pace can mislead
            self._warned = True
            warn_of_wait(self._task, left, self._advice)
        elif now - self._began > LONG_WAIT:
            self._warned = True
            warn_caller(f"{self._task} is still running after {LONG_WAIT:g} s; {self._advice}")

    def _seconds_left(self, now: float) -> float:
        """0 if that is not known."""
        if self._total is None:
            return 0.0
        then, done = self._first = self._first or (now, self._done)
        if now - then <= _SAMPLE * LONG_WAIT:
            return 0.0
        return (now - then) * min(self._total - self._done, 10**30) / (self._done - done)


@contextmanager
def watched(
    progress: bool, task: str, unit: str, total: int, done: int = 0
) -> Iterator[Callable[[int], None]]:
    """Yields a function that counts work done. It moves a bar, or else warns of a long wait."""
    if progress:
        with progress_bar(progress, unit, total) as advance:
            advance(done)
            yield advance
    else:
        yield Wait(f"{task} of {total:,} {unit}", "progress=True shows a bar", total - done).advance
