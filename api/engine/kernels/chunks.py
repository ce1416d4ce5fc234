"""Many points in chunks, on several threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from simcone.core.problem import Problem

_WORK = 4e7  # multiplications in a chunk, roughly: some hundredths of a second


class Sharing(NamedTuple):
    """The threads among which the points are shared, and whom to tell how many are done."""

    workers: int | None = None
    advance: Callable[[int], None] = lambda _: None


def in_chunks(solve: Callable[[slice], int], problem: Problem, sharing: Sharing) -> None:
    """Call `solve` on parts of the points, and `advance` by what it returns.

    The parts depend on the shape of the matrix alone. Ctrl-C waits only for those that have begun.
    """
    (n, m), count, (workers, advance) = problem.A.shape, problem.count, sharing
    size = 8 * int(_WORK / (8 * (5000 + m * (8 * n + min(n, m) ** 2 / 2))) + 1)
    parts = [slice(first, first + size) for first in range(0, count, size)]
    if len(parts) < 2 or (threads := workers or _cores()) == 1:
        for part in parts:
            advance(solve(part))
        return
    pool = ThreadPoolExecutor(threads)
    try:
        for done in pool.map(solve, parts):
            advance(done)
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    from loky import cpu_count  # it heeds affinity and a container's limit

    return int(cpu_count())
