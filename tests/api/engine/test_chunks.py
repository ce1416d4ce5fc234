"""Long work on many points: progress, Ctrl-C, memory and other processes."""

import pickle
import signal
import threading
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

from simcone import Cone, InputError, Polyhedron, project
from simcone.engine.kernels import chunks
from simcone.functions.problem import problem_of

RNG = np.random.default_rng(0)
A, Z = RNG.standard_normal((60, 20)), RNG.standard_normal((60, 12_000))

each_set = pytest.mark.parametrize(
    "make", [Cone, lambda A: Polyhedron(A, bounds=(0, 0.5), total=1)], ids=["cone", "polyhedron"]
)


def watch_the_bar(monkeypatch, advance):
    @contextmanager
    def bar(shown, title, total):
        assert (shown, total) == (True, Z.shape[1])
        yield advance

    monkeypatch.setattr("simcone.core.waits.progress_bar", bar)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_bar_moves_after_each_chunk_and_counts_a_declined_point_once(
    workers, kernels, monkeypatch
):
    steps, points = [], Z.copy()
    points[:, 5] *= 1e200
    watch_the_bar(monkeypatch, steps.append)
    project(A, points, progress=True, workers=workers)
    assert (sum(steps), steps[-1]) == (Z.shape[1], 1)
    assert max(steps) < Z.shape[1] / 2


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_leaves_no_thread_and_a_usable_cone(workers, either_path, monkeypatch):
    K, threads = Cone(A), threading.active_count()
    with monkeypatch.context() as patch:
        watch_the_bar(patch, lambda steps: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt), python_handles_ctrl_c():
            project(K, Z, progress=True, workers=workers)
    assert threading.active_count() <= threads
    assert np.array_equal(project(K, Z[:, :9]).point, project(A, Z[:, :9]).point)


@contextmanager
def python_handles_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_drops_the_chunks_that_have_not_begun(workers, monkeypatch):
    begun, stopping = [], threading.Event()

    class Pool(chunks.ThreadPoolExecutor):
        def shutdown(self, wait=True, **options):
            super().shutdown(False, **options)
            stopping.set()
            super().shutdown(wait)

    def solve(part):
        begun.append(part)
        assert part.start == 0 or stopping.wait(60)
        return 1

    def interrupt(steps):
        raise KeyboardInterrupt

    monkeypatch.setattr(chunks, "ThreadPoolExecutor", Pool)
    with pytest.raises(KeyboardInterrupt):
        chunks.in_chunks(
            solve, problem_of(A, np.zeros((60, 10**5))), chunks.Sharing(workers, interrupt)
        )
    assert 1 <= len(begun) <= workers + 1


def memory_beyond_the_result(K, points, **options):
    tracemalloc.start()
    try:
        result = project(K, points, **options)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < 1.1 * (3 * points.nbytes + result.coefficients.nbytes) + 10**5
    return peak - kept


@each_set
@pytest.mark.parametrize("warm", [False, True])
def test_a_further_point_costs_only_a_few_numbers_of_passing_memory(make, warm, kernels):
    K, used = make(A), []
    for points in (Z[:, :6000], Z):
        first = project(K, points)
        used.append(memory_beyond_the_result(K, points, start=first if warm else None))
    assert (used[1] - used[0]) / 6000 < 100 + warm * A.shape[1]


@each_set
def test_a_set_and_its_results_can_be_pickled_after_use(make):
    K = make(A)
    result = project(K, Z[:, :9])
    K, copy = pickle.loads(pickle.dumps((K, result)))
    assert np.array_equal(project(K, Z[:, :9]).point, copy.point)


def test_the_number_of_workers_is_checked(cli):
    with pytest.raises(InputError, match="workers"):
        project(A, Z, workers=0)
    command = "project", "A.csv", "A.csv", "--arithmetic", "verified", "--json"
    assert cli(*command, "--workers", 2).json == cli(*command).json
    refused = cli(*command, "--workers", 0)
    assert (refused.status, "workers" in refused.err) == (2, True)
