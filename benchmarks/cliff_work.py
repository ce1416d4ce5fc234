"""Batches that are one ordinary step away from clean doubles, against a loop of SciPy."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import peers
import scipy.optimize
import scipy.sparse
import workloads
from measure import race
from plan import Plan, Row, require
from tables import table
from threadpoolctl import threadpool_limits

from simcone import Cone, Polyhedron, Projection, load, project
from simcone.core.ndarray import Array

_FIELDS = "coefficient_bounds", "face_proved", "unique", "backward_error", "bound_multipliers"
_FEW, _MANY = 16, 2000  # points
_SLOW = 5e-4  # seconds a point, from which a few points show the pace
_SCRIPT = """
import sys, pandas, scipy.optimize
A, Z = (pandas.read_csv(path, header=None).to_numpy(float) for path in sys.argv[1:3])
pandas.DataFrame([scipy.optimize.nnls(A, z)[0] for z in Z.T]).T.to_csv(sys.argv[3])
"""


class Batch(NamedTuple):
    """`make_set` builds our set from A. The peer fits each point by A alone, unless it is given."""

    A: Array
    Z: Array
    make_set: Callable[[Any], Any] = Cone
    peer: Callable[[Array], Any] | None = None


def _batches() -> dict[str, Batch]:
    rng = np.random.default_rng(0)
    A, Z = workloads.spectra(rng, _MANY)
    (n, m), ones = A.shape, np.ones((len(A), 1))
    sparse_x = rng.dirichlet(np.ones(m), _MANY).T * (rng.random((m, _MANY)) < 0.3)
    E = np.vstack([np.ones(m), np.arange(m)])
    groups = np.hstack([np.eye(k)[rng.integers(k, size=n)] for k in (2, 4, 6)])
    band = sum(0.7**k * np.eye(300, k=-k) for k in range(12))
    values = np.arange(50)[:, None] + 10 * rng.standard_normal((50, _MANY))
    steps, isotonic = np.tri(50), scipy.optimize.isotonic_regression
    rows = np.vstack([np.ones(m), rng.random((7, m))])
    eight = rows, rows.mean(axis=1)
    return {
        "`signatures`": Batch(*workloads.signatures(rng, _MANY)),
        "`spectra`": Batch(A, Z),
        "`spectra`, no noise": Batch(A, A @ sparse_x),
        "`spectra`, a repeated column": Batch(np.hstack([A, A[:, :1]]), Z),
        "`spectra`, columns of 1 and −1": Batch(np.hstack([A, ones, -ones]), Z),
        "`spectra`, 0 ≤ x ≤ 1/2": Batch(A, Z, partial(Polyhedron, bounds=(0, 0.5))),
        "`spectra`, `total=1`": Batch(A, Z, partial(Polyhedron, total=1)),
        "`spectra`, two equalities": Batch(A, Z, partial(Polyhedron, equalities=(E, [1, 5]))),
        "`spectra`, eight equalities": Batch(A, Z, partial(Polyhedron, equalities=eight)),
        "Three full sets of indicators": Batch(groups, Z),
        "A sparse band of 300": Batch(
            band, rng.random((300, _MANY)), lambda _: Cone(scipy.sparse.csc_array(band))
        ),
        "Isotonic, 50 values": Batch(steps, values, lambda _: Cone.monotone(50), isotonic),
        "Convex, 50 values": Batch(np.cumsum(steps, axis=0), values, lambda _: Cone.convex(50)),
    }


def _as_decimals(values: Array) -> Any:
    """As a file with eight digits holds them."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "table.csv"), values, fmt="%.8g", delimiter=",")
        return load(path)


def _solved(K: Any, Z: Any, arithmetic: str, fields: tuple[str, ...]) -> Projection:
    result = project(K, Z, arithmetic=arithmetic, workers=1)
    for name in fields:
        getattr(result, name)
    return result


def _speed(
    plan: Plan,
    batch: Batch,
    arithmetic: str = "verified",
    fields: tuple[str, ...] = (),
    read: Callable[[Array], Any] = np.asarray,
    count: int = _MANY,
    rounds: int = 1,
) -> float:
    """Over the peer, for each point. Reading a file is not timed."""

    def ours(count: int) -> Callable[[], Projection]:
        A, Z = read(batch.A), read(batch.Z[:, :count].copy())
        return lambda: _solved(batch.make_set(A), Z, arithmetic, fields)

    trial, began = ours(_FEW), time.perf_counter()
    trial()
    count = _FEW if time.perf_counter() - began > 4 * _FEW * _SLOW else plan.size(count)
    peer = batch.peer or partial(peers.scipy_nnls, batch.A)
    points = batch.Z.T[: max(count // 10, _FEW)].copy()
    found = race(
        {"ours": ours(count), "peer": lambda: list(map(peer, points))}, plan.rounds(rounds)
    )
    result, first = found["ours"].value, batch.Z[:, 0]
    truth = project(batch.make_set(batch.A), first, arithmetic="rounded").point
    require(np.linalg.norm(result.point[:, 0] - truth) <= 1e-6 * np.linalg.norm(first), "a batch")
    return found["peer"].seconds / len(points) / (found["ours"].seconds / count)


def _whole_process(plan: Plan) -> float:
    A, Z = workloads.signatures(np.random.default_rng(0), plan.size(5000))
    with tempfile.TemporaryDirectory() as folder:
        a, z, x = (str(Path(folder, name)) for name in ("A.csv", "Z.csv", "x.csv"))
        np.savetxt(a, A, fmt="%.8g", delimiter=",")
        np.savetxt(z, Z, fmt="%d", delimiter=",")

        def run(*arguments: str) -> None:
            Path(x).unlink(missing_ok=True)
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

        calls: dict[str, Callable[[], Any]] = {
            "ours": partial(run, "-m", "simcone", "project", a, z, "--output", x),
            "script": partial(run, "-c", _SCRIPT, a, z, x),
        }
        ours, script = race(calls, plan.rounds(3)).values()
    return script.seconds / ours.seconds


def steps_away(plan: Plan) -> Iterator[Row]:
    batches, bounds = _batches(), ("coefficient_bounds",)
    with_bounds = ", with `coefficient_bounds`"
    rows: list[tuple[str, str, dict[str, Any], float]] = [
        ("`signatures`", f", decimals{with_bounds}", {"fields": bounds, "read": _as_decimals}, 4),
        ("`spectra`, no noise", with_bounds, {"fields": bounds}, 2),
        ("`spectra`, a repeated column", "", {}, 2),
        ("`spectra`, columns of 1 and −1", "", {}, 2),
        ("`spectra`, two equalities", "", {}, 1),
        ("`spectra`, eight equalities", "", {}, 1),
        ("`spectra`, `total=1`", ", `stable`", {"arithmetic": "stable"}, 1),
        ("`signatures`", ", `rounded`", {"arithmetic": "rounded"}, 1),
        ("Isotonic, 50 values", ", 500 fits", {"count": 500}, 1),
    ]
    with threadpool_limits(1):
        for name, detail, options, target in rows:
            speed = _speed(plan, batches[name], rounds=5, **options)
            yield plan.row(f"{name}{detail}: speed over a SciPy loop", speed, "≥", target)
    command = "`simcone project` on 5,000 `signatures`: speed over a script with pandas and SciPy"
    yield plan.row(command, _whole_process(plan), "≥", 0.8)


def worst_cliffs(plan: Plan) -> str:
    """Each set in its worst way, over the inputs and arithmetics, with every field read."""
    inputs, rows = {"doubles": np.asarray, "decimals": _as_decimals}, []
    batches = list(_batches().items())[: 1 if plan.quick else None]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name, batch in batches:
            ways = product(inputs, ("verified", "stable", "rounded", "float"))
            worst, given, arithmetic = min(
                (_speed(plan, batch, way[1], _FIELDS, inputs[way[0]]), *way) for way in ways
            )
            plain = _speed(plan, batch)
            rows.append((worst, name, f"{plain:.2g}×", f"{given}, `{arithmetic}`", f"{worst:.2g}×"))
    header = "Set", "Doubles, `verified`", "The worst way, with every field read", "Its speed"
    return table(header, [row[1:] for row in sorted(rows)[:10]])
