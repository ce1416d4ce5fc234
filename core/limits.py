"""Sizes past which simcone refuses, and work past which it warns of the wait.

It must refuse in time, because FLINT aborts the process when memory runs out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from simcone.core.display.progress import progress_bar
from simcone.core.errors import LimitError, warn_caller

MAX_DIGITS = 1_000_000  # in one written number
MAX_EXPONENT = 100_000  # decimal, in either direction
MAX_ENTRIES = 100_000_000  # of one matrix once dense: 800 MB of doubles
MAX_EXACT_ENTRIES = 25_000_000  # of a sparse matrix that exact elimination makes dense
MAX_TEXT_CELLS = 25_000_000  # of one text file or sheet, where each costs about 200 bytes
MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**29  # counting this much takes under two seconds
MAX_MATRIX_BITS = 8 * 2**30  # of one matrix of exact numbers: 1 GiB
MAX_ANSWER_BITS = 3_000_000  # of one number in an exact answer; keeps it below MAX_DIGITS
MAX_EXACT_WORK = 2e14  # see `IntegerProblem.work`; some hours
LONG_EXACT_WORK = 2e9  # of one call to FLINT; a few seconds
LONG_WAIT = 10.0  # seconds that may pass with no word
FLOPS = 5e10  # a second, of BLAS on two cores; it serves only to estimate a wait
_SAMPLE = 0.2  # of a long wait: the time over which a loop's pace is measured


def check_shape(shape: tuple[int, ...], name: str) -> None:
    """Refuse a matrix that would be too large once dense. An empty axis counts as one entry."""
    if math.prod(max(int(length), 1) for length in shape) > MAX_ENTRIES:
        size = " x ".join(map(str, shape))
        raise LimitError(f"{name} is {size}, past the limit of {MAX_ENTRIES:,} entries")


def check_bits(bits: float, name: str) -> None:
    """Refuse a matrix whose exact entries would take too much memory."""
    if bits > MAX_MATRIX_BITS:
        raise LimitError(
            f"{name} needs more than the limit of {MAX_MATRIX_BITS // 2**33} GiB as exact numbers"
        )


def warn_if_long(work: float) -> None:
    """Comes before a call to FLINT, which Python cannot interrupt.

    The text gives only an order of magnitude, so that Python shows one warning for all the steps
    of a solve.
    """
    if work <= LONG_EXACT_WORK:
        return
    length = "seconds to minutes" if work < 100 * LONG_EXACT_WORK else "minutes to hours"
    warn_caller(
        f"exact arithmetic can take {length} a step at this size, and in Python Ctrl-C waits "
        'for the step to end; where arithmetic="verified" is offered, it needs far less'
    )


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
