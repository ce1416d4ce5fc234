import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hard import quick_and_slow
from oracle import newton_step
from problems import ROOT

import simcone
from simcone.theory import SearchResult, search_cycles
from simcone.theory.search.executors import LocalProcesses, results


def content(result):
    return result.found, result.trials, [c.certificate().to_json() for c in result.cycles]


def search(*arguments, workers=1, **options):
    with ThreadPoolExecutor(workers) as pool:
        return search_cycles(*arguments, executor=pool, **options)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("minimize", [None, "entries", "condition"])
def test_one_seed_gives_one_result_of_true_cycles(minimize):
    result = search(3, 4000, rng=1, minimize=minimize)
    assert content(result) == content(search_cycles(3, 4000, rng=1, minimize=minimize))
    assert content(result) != content(search(3, 4000, rng=2, minimize=minimize))
    for cycle in result.cycles:
        assert simcone.verify(cycle.certificate())
        assert list(newton_step(cycle.A, cycle.z, cycle.patterns[-1])) == list(cycle.x0)
        assert np.linalg.cond(cycle.A.astype(float)) < cycle.condition


def test_there_are_no_cycles_in_the_plane():
    assert search(2, 20_000, rng=0).found == 0


@quick_and_slow("trials", 2000, 20_000)
def test_minimizing_the_entries(trials):
    best = search(3, trials, rng=0, max_entry=50, minimize="entries").cycles[0]
    assert np.abs(best.A).max() <= 12


def test_the_shipped_cycle_is_certified_and_the_search_finds_its_like(cli):
    command = "search --trials 20000 --minimize condition --certificate found.json --json"
    assert cli(*command.split()).json["cycles"][0]["condition"] < 5.85
    for path in ("found.json", ROOT / "examples" / "cycle.json"):
        verdict = simcone.verify(path)
        assert (verdict.proved, "cond(A) < 5.8" in verdict.reason) == (True, True)


def test_a_search_resumes_and_refuses_another_ones_file(tmp_path):
    path = tmp_path / "search.json"
    first = search(3, 4000, checkpoint=path)
    whole = search(3, 10_000, checkpoint=path)
    assert content(whole) == content(search(3, 10_000, rng=first.seed))
    with pytest.raises(simcone.InputError, match="dimension = 3, not 4"):
        search(4, checkpoint=path)
    assert content(SearchResult.load(path)) == content(whole)


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"batches": 3},
        {"seed": None},
        {"cycles": [{}]},
        {"cycles": [{"A": np.eye(3).tolist(), "z": [1, 1, 1], "pattern": [0, 0, 0]}]},
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change):
    search(3, 1, rng=0).save(path := tmp_path / "search.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(simcone.InputError, match="saved search"):
        SearchResult.load(path)


@pytest.mark.parametrize(
    ("stop", "further"),
    [
        (signal.SIGINT, 20_000),
        # Past every batch that was under way.
        pytest.param(signal.SIGINT, 600_000, marks=pytest.mark.slow),
        pytest.param(signal.SIGKILL, 600_000, marks=pytest.mark.slow),
    ],
)
def test_a_stopped_search_keeps_what_it_found(tmp_path, stop, further):
    path = tmp_path / "search.json"
    command = [
        sys.executable,
        "-m",
        "simcone",
        "search",
        "--trials",
        "1000000000",
        "--output",
        path,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        wait_until(lambda: path.exists() and SearchResult.load(path).found > 3)
        process.send_signal(stop)
        out, err = process.communicate(timeout=60)  # returns only once the workers are gone too
    assert b"Traceback" not in err
    assert stop == signal.SIGKILL or (process.returncode, out[:11]) == (3, b"Interrupted")
    trials = SearchResult.load(path).trials + further
    resumed = search_cycles(3, trials, checkpoint=path)
    assert content(resumed) == content(search_cycles(3, trials, rng=0))


def test_a_local_worker_may_die():
    with LocalProcesses(2) as pool:
        arrivals = results(pool, abs, range(2000))
        found = dict([next(arrivals)])
        os.kill(next(iter(pool._pool._processes)), signal.SIGKILL)
        assert found | dict(arrivals) == {k: k for k in range(2000)}


def test_a_task_that_always_fails_is_reported():
    with ThreadPoolExecutor(1) as pool, pytest.raises(simcone.SimconeError, match="batch 0 failed"):
        list(results(pool, lambda k: 1 / k, [0]))


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(cli, tmp_path):
    from distributed import Client, LocalCluster

    path, killed = tmp_path / "search.json", []
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill():
            wait_until(path.exists)
            killed.append(SearchResult.load(path).complete)
            os.kill(victim, signal.SIGKILL)

        (killer := threading.Thread(target=kill)).start()
        done = cli(
            "search",
            "--trials",
            200_000,
            "--scheduler",
            cluster.scheduler_address,
            "--output",
            path,
        )
        killer.join()
    assert (done.status, killed) == (0, [False])
    assert content(SearchResult.load(path)) == content(search(3, 200_000, rng=0))


def test_a_missing_extra_gives_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli("search", "--scheduler", "unused")
    assert (done.status, 'pip install ".[cluster]"' in done.err) == (2, True)
