"""Inequalities Gx ≤ h, against Clarabel. Both times include setting the problem up."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import peers
import workloads
from float_work import CASES
from measure import race
from plan import Plan, Row, require

from simcone import Polyhedron, Projection, project
from simcone.core.ndarray import Array

PUBLISHED = {"ksip": 3, "dualc1": 3, "hs118": 20, "qpcblend": 300}  # times Clarabel's time, at most


def _verified(
    A: Array, z: Array, lower: Array, upper: Array, E: Array, f: Array, G: Array, h: Array
) -> Projection:
    equalities = (E, f) if len(f) else None
    given = Polyhedron(A, bounds=(lower, upper), equalities=equalities, inequalities=(G, h))
    return project(given, z, arithmetic="verified")


def _times(plan: Plan, name: str, data: dict[str, Array]) -> tuple[float, float]:
    """Ours, and Clarabel's."""
    calls = {"ours": partial(_verified, **data), "Clarabel": partial(peers.clarabel_fit, **data)}
    ours, theirs = race(calls, plan.rounds(5)).values()
    distance, size = np.linalg.norm(data["A"] @ theirs.value - data["z"]), np.linalg.norm(data["z"])
    is_proved = ours.value.error_bound <= 1e-12 * max(size, np.linalg.norm(ours.value.point))
    require(is_proved and abs(ours.value.distance - distance) <= 1e-6 * distance, name)
    return ours.seconds, theirs.seconds


def _rising(sites: int) -> dict[str, Array]:
    A, z, G, h = workloads.rising_polynomial(np.random.default_rng(0), sites)
    none, E = np.full(A.shape[1], np.inf), np.zeros((0, A.shape[1]))
    return {"A": A, "z": z, "lower": -none, "upper": none, "E": E, "f": np.zeros(0), "G": G, "h": h}


def inequalities(plan: Plan) -> Iterator[Row]:
    seconds = []
    for sites in (plan.size(200), plan.size(2000)):
        work = f"`rising_polynomial` at {sites:,} sites"
        ours, theirs = _times(plan, work, _rising(sites))
        seconds.append(ours)
        yield plan.row(f"{work}: time over Clarabel's", ours / theirs, "≤", 3)
    growth = seconds[1] / seconds[0]
    yield plan.row("`rising_polynomial`: time for ten times the rows", growth, "≤", 12)
    for name, target in PUBLISHED.items():
        if (path := CASES / "inequalities" / f"{name}.npz").exists() and not plan.quick:
            ours, theirs = _times(plan, name, dict(np.load(path)))
            yield plan.row(f"`{name}`: time over Clarabel's", ours / theirs, "≤", target)


def _random(n: int, m: int, k: int, copies: int = 1, points: tuple[int, ...] = ()) -> float:
    """Seconds for free unknowns under k normal rows, each of which comes in `copies`."""
    rng, began = np.random.default_rng(0), time.process_time()
    A, z = rng.standard_normal((n, m)), 10 * rng.standard_normal((n, *points))
    rows = np.tile(rng.standard_normal((k, m)), (copies, 1)), np.tile(rng.random(k), copies)
    project(Polyhedron(A, bounds=(None, None), inequalities=rows), z)
    return time.process_time() - began


def sizes() -> Iterator[str]:
    """The rows of the table in docs/inequalities.md."""
    usual = (
        (100, 50, 200),
        (400, 200, 1000),
        (1000, 500, 1000),
        (60, 10, 200_000),
        (100_000, 10, 100),
    )
    for n, m, k in usual:
        yield f"| {n:,} × {m} | {k:,} rows | Random | {_random(n, m, k):.2g} s |"
    for m in (50, 150, 300):
        seconds = _random(2 * m, m, 2 * m, copies=2)
        yield f"| {2 * m} × {m} | {4 * m:,} rows | Each row twice | {seconds:.2g} s |"
    yield f"| 30 × 5 | 40 rows | 1,000 points | {_random(30, 5, 40, points=(1000,)):.2g} s |"


if __name__ == "__main__":
    print(*sizes(), sep="\n")
