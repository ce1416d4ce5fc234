"""Running numbered tasks on an executor whose workers may die."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from simcone.core.errors import InputError, SimconeError
from simcone.core.extras import require

ATTEMPTS = 4
IN_FLIGHT = 256  # tasks; enough to keep a cluster busy


def _start_worker() -> None:
    """Ctrl-C is for the parent to handle; and if the parent is killed, its workers must go too."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class LocalProcesses(Executor):
    """A process pool that starts anew when a worker's death has broken it."""

    def __init__(self, workers: int | None = None) -> None:
        self._workers = workers
        self._pool = ProcessPoolExecutor(workers, initializer=_start_worker)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            return self._pool.submit(fn, *args, **kwargs)
        except BrokenProcessPool:
            self._pool = ProcessPoolExecutor(self._workers, initializer=_start_worker)
            return self._pool.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    distributed = require("distributed", "cluster", "a search on a Dask cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor()


def results(
    executor: Executor, task: Callable[[int], Any], numbers: Iterable[int]
) -> Generator[tuple[int, Any], None, None]:
    """(number, task(number)) in the order of arrival. A task that fails is run again."""
    fresh, again, failures = iter(numbers), deque[int](), Counter[int]()
    running: dict[Future[Any], int] = {}
    try:
        while True:
            while len(running) < IN_FLIGHT:
                if (number := again.popleft() if again else next(fresh, None)) is None:
                    break
                running[executor.submit(task, number)] = number
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                number = running.pop(future)
                error = SimconeError("cancelled") if future.cancelled() else future.exception()
                if error is None:
                    yield number, future.result()
                    continue
                failures[number] += 1
                if failures[number] == ATTEMPTS:
                    raise SimconeError(
                        f"batch {number} failed {ATTEMPTS} times: {error!r}"
                    ) from error
                again.append(number)
    finally:
        for future in running:
            future.cancel()
