"""Running numbered tasks on an executor whose workers may die."""

from __future__ import annotations

import logging
import multiprocessing
import os
import pickle
import signal
import threading
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import loky  # type: ignore[import-untyped]

from simcone.core.errors import InputError, SimconeError
from simcone.core.extras import require

T = TypeVar("T")

ATTEMPTS = 4
IN_FLIGHT = 256  # tasks; enough to keep a cluster busy
WATCH_SECONDS = 0.5  # between looks at the scheduler while no task ends


def _start_worker(lifeline: Connection) -> None:
    """Ctrl-C is for the parent to handle; and if the parent is killed, its workers must go too."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()  # nothing is ever sent: this ends when the parent does
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A process that starts in here cannot be interrupted while it is still importing."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # its start would lift the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


@contextmanager
def surviving_broken_pipes() -> Iterator[None]:
    """A command ends silently on SIGPIPE, which a write to a dead worker or scheduler sends too."""
    with ExitStack() as stack:
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and hasattr(signal, "SIGPIPE"):
            handler = signal.signal(signal.SIGPIPE, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGPIPE, handler or signal.SIG_DFL)
        yield


class LocalProcesses(Executor):
    """A process pool that starts anew when a worker's death has broken it.

    Loky's workers are fresh interpreters that do not import the main script. So that script needs
    no main guard, and no copy of a process with threads is left running.
    """

    def __init__(self, workers: int | None = None) -> None:
        self._workers = workers
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)
        self._pool = self._new_pool()

    def _new_pool(self) -> loky.ProcessPoolExecutor:
        return loky.ProcessPoolExecutor(
            self._workers,
            context=loky.backend.get_context("loky"),
            initializer=_start_worker,
            initargs=(self._lifeline,),
        )

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with suppress(BrokenProcessPool), _ctrl_c_held_back():
            return self._pool.submit(fn, *args, **kwargs)
        self._pool.shutdown()
        self._pool = self._new_pool()
        with _ctrl_c_held_back():
            return self._pool.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always waits for the tasks that their owner has not cancelled."""
        with surviving_broken_pipes(), self._lifeline, self._held_end:
            self._pool.shutdown()


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """For the command line. Logging is off meanwhile: Dask logs a traceback for each lost task."""
    distributed = require("distributed", "cluster", "a search on a Dask cluster")
    with surviving_broken_pipes(), ExitStack() as stack:
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        try:
            client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            yield client.get_executor()
        finally:
            with suppress(OSError):  # a timeout, if the scheduler is gone
                client.close()


def portable(function: Any) -> Any | None:
    """A lambda or a notebook's function in a form that any process can take, if it has one."""
    wrapped = loky.wrap_non_picklable_objects(function, keep_wrapper=False)
    try:
        pickle.loads(pickle.dumps(wrapped))
    except Exception:  # whatever the function refers to has its own
        return None
    return wrapped


def _scheduler_is_gone(executor: Executor) -> bool:
    """Dask's executor does not say so itself, and the tasks that it then accepts never end."""
    if not type(executor).__module__.startswith("distributed."):
        return False
    client = executor._client  # type: ignore[attr-defined]
    stream = client.scheduler_comm
    return client.status != "running" or stream is None or stream.closed()


def _require_scheduler(executor: Executor) -> None:
    if _scheduler_is_gone(executor):
        raise SimconeError("the connection to the Dask scheduler was lost") from None


def _attempt(task: Callable[[int], T], number: int, _unique: str) -> T:
    """Dask answers a call that it has seen before from its cache, even with an error."""
    return task(number)


def _submit(executor: Executor, task: Callable[[int], T], number: int) -> Future[T]:
    _require_scheduler(executor)
    try:
        return executor.submit(_attempt, task, number, uuid.uuid4().hex)
    except Exception as error:  # each kind of executor has its own
        _require_scheduler(executor)
        raise SimconeError(f"the executor did not take batch {number}: {error!r}") from error


def results(
    executor: Executor, task: Callable[[int], T], numbers: Iterable[int]
) -> Generator[tuple[int, T], None, None]:
    """(number, task(number)) in the order of arrival. A task that fails is run again."""
    fresh, again, failures = iter(numbers), deque[int](), Counter[int]()
    running: dict[Future[T], int] = {}
    try:
        while True:
            while len(running) < IN_FLIGHT:
                if (number := again.popleft() if again else next(fresh, None)) is None:
                    break
                running[_submit(executor, task, number)] = number
            if not running:
                return
            _require_scheduler(executor)
            for future in wait(running, WATCH_SECONDS, FIRST_COMPLETED).done:
                number = running.pop(future)
                error = SimconeError("cancelled") if future.cancelled() else future.exception()
                if error is None:
                    yield number, future.result()
                    continue
                if isinstance(error, InputError):  # another attempt would end the same way
                    raise error
                failures[number] += 1
                if failures[number] == ATTEMPTS:
                    raise SimconeError(
                        f"batch {number} failed {ATTEMPTS} times: {error!r}"
                    ) from error
                again.append(number)
    finally:
        for future in running:
            if not _scheduler_is_gone(executor):  # or each would wait for its answer
                future.cancel()
