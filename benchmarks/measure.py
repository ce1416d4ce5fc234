"""Time, memory, and what they were measured on."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
import threadpoolctl

PAUSE = 0.15  # until the BLAS threads of the last call stop spinning, if there are any
STATUS = Path("/proc/self/status")

_CHILD = """
import re, sys, numpy as np, simcone
def peak(): return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
simcone.project([[1.0]], [1.0]); simcone.theory.atlas([[1]], [1])
idle = peak()
A, z = np.load(sys.argv[2]), np.load(sys.argv[3])
if not isinstance(A, np.ndarray):
    import scipy.sparse
    A = scipy.sparse.load_npz(sys.argv[2])
simcone.theory.atlas(A, z) if sys.argv[1] == "atlas" else simcone.project(A, z)
print(idle, peak())
"""


class Timed(NamedTuple):
    seconds: float
    value: Any


def race(calls: dict[str, Callable[[], Any]], rounds: int) -> dict[str, Timed]:
    """Median times. The calls take turns, so that a slow spell of the machine hits them all."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    values = {}
    pause = PAUSE if any(lib["num_threads"] > 1 for lib in threadpoolctl.threadpool_info()) else 0
    for _ in range(rounds):
        for name, call in calls.items():
            time.sleep(pause)
            laps, began = [], time.perf_counter()
            while not laps or time.perf_counter() - began < 0.02 * rounds:
                start = time.perf_counter()
                values[name] = call()
                laps.append(time.perf_counter() - start)
            times[name].append(median(laps))
    return {name: Timed(median(times[name]), values[name]) for name in calls}


def memory(job: str, A: Any, z: Any) -> tuple[int, int] | None:
    """The resident bytes of a fresh process when idle, and at its peak. None outside Linux."""
    if not STATUS.exists():
        return None
    with tempfile.TemporaryDirectory() as folder:
        is_sparse = scipy.sparse.issparse(A)
        paths = [
            os.path.join(folder, name) for name in ("A.npz" if is_sparse else "A.npy", "z.npy")
        ]
        (scipy.sparse.save_npz if is_sparse else np.save)(paths[0], A)
        np.save(paths[1], z)
        idle, peak = subprocess.check_output([sys.executable, "-c", _CHILD, job, *paths]).split()
    return int(idle), int(peak)


def allocated(call: Callable[[], Any]) -> int:
    """The peak of the bytes that Python and numpy allocate in one call."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def environment() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ("numpy", "scipy", "python-flint", "mpmath", "sympy", "daqp")
    libraries = sorted(
        f"{lib['internal_api']} {lib['version']} "
        f"({lib.get('architecture')} kernel, {lib['num_threads']} threads)"
        for lib in threadpoolctl.threadpool_info()
        if lib["user_api"] == "blas"
    )
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, {', '.join(f'{p} {version(p)}' for p in packages)};\n"
        f"{', '.join(libraries)}."
    )
