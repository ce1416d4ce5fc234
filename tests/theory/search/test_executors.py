import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import simcone
from simcone.theory import SearchResult, search_cycles
from simcone.theory.search.executors import results

UNGUARDED = """
import multiprocessing, os
from simcone.theory import search_cycles
multiprocessing.set_start_method({method!r})
os.fork = None
print("started")
print(search_cycles(3, 4000, rng=1).found)
"""


def local_cluster():
    from distributed import LocalCluster

    return LocalCluster(
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        dashboard_address=None,
    )


def start_search(path, *options):
    command = [sys.executable, "-m", "simcone", "search", "--trials", "1000000000"]
    return subprocess.Popen(
        [*command, "--output", path, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None
        time.sleep(0.02)


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_script_needs_no_main_guard_and_is_not_forked(tmp_path, method):
    (script := tmp_path / "script.py").write_text(UNGUARDED.format(method=method))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    with ThreadPoolExecutor(1) as pool:
        found = search_cycles(3, 4000, rng=1, executor=pool).found
    assert (done.stdout, done.stderr) == (f"started\n{found}\n", "")


def test_ctrl_c_reaches_the_workers_too(tmp_path):
    with start_search(path := tmp_path / "search.json", "--workers", "2") as process:
        wait_for(path, process)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out[:11], err) == (3, "Interrupted", "")


def test_a_dask_task_that_fails_once_runs_again(tmp_path):
    def fails_once(number):
        if not (mark := tmp_path / str(number)).exists():
            mark.touch()
            raise OSError("not this time")
        return -number

    with local_cluster() as cluster, cluster.get_client() as client:
        assert dict(results(client.get_executor(), fails_once, range(3))) == {0: 0, 1: -1, 2: -2}


def test_a_scheduler_that_goes_away_gives_one_line_and_keeps_the_file(tmp_path):
    path = tmp_path / "search.json"
    with local_cluster() as cluster:
        process = start_search(path, "--scheduler", cluster.scheduler_address)
        try:
            wait_for(path, process)
            cluster.close()
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    saved = SearchResult.load(path)
    assert (process.returncode, out, saved.complete) == (3, "", False)
    assert saved.trials > 0
    assert err == (
        "Not decided: the connection to the Dask scheduler was lost; "
        f"{path} keeps {saved.trials:,} trials, and the same search resumes from it\n"
    )


def test_an_executor_that_takes_no_work_is_reported():
    (pool := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(simcone.SimconeError, match="did not take batch 0"):
        search_cycles(3, executor=pool)
