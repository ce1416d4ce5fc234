"""Small cones, with many points or with one, against SciPy and DAQP."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
import peers
import workloads
from float_work import USUAL, Times
from measure import race
from plan import Plan, Row, require
from threadpoolctl import threadpool_limits

from simcone import Polyhedron, Projection, certify, nnls, project, random_problem
from simcone.core.ndarray import Array

HEADER = ("Microseconds a point", "A", "SciPy", "DAQP", "`verified`", "Over SciPy", "Over DAQP")


class Work(NamedTuple):
    """The peers' loops take the same time for each point, so they get only a tenth of them."""

    name: str
    make: Callable[..., tuple[Array, Array]]
    count: int
    total: float | None = None

    def problem(self, plan: Plan) -> tuple[Array, Array]:
        return self.make(np.random.default_rng(0), plan.size(self.count))


def _heavy_row(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
    A, Z = workloads.spectra(rng, count)
    return np.vstack([A, np.full(A.shape[1], 1e5)]), np.vstack([Z, np.full(count, 1e5)])


SIX = (
    Work("`relaxation`", workloads.relaxation, 10_000),
    Work("`relaxation`, ridge 0.05", partial(workloads.relaxation, ridge=0.05), 10_000),
    Work("`signatures`", workloads.signatures, 5000),
    Work("`filters`", workloads.filters, 100),
    Work("`spectra`", workloads.spectra, 10_000),
    Work("`gaussian`, m = 10", workloads.gaussian, 50_000),
)
HARD = (
    Work("`filters`, noise 0.7", partial(workloads.filters, noise=0.7), 100),
    Work("`spectra`, a heavy row of 1e5", _heavy_row, 10_000),
)
SUM_TO_ONE = Work("`spectra`, `total=1`", workloads.spectra, 10_000, total=1)


def _verified(A: Array, Z: Array, total: float | None = None, workers: int = 1) -> Projection:
    return project(A if total is None else Polyhedron(A, total=total), Z, workers=workers)


def point_race(plan: Plan, work: Work, details: list[tuple[str, ...]]) -> Times:
    """Seconds for each point. DAQP's are those of its quickest way, even if that is inaccurate."""
    A, Z = work.problem(plan)
    points = np.ascontiguousarray(Z.T[: Z.shape[1] // 10])
    calls: dict[str, Callable[[], Any]] = {
        f"DAQP {warm}": partial(peers.daqp_loop(A, work.total, warm), points)
        for warm in (False, True)
    }
    if work.total is None:
        calls["SciPy"] = lambda: [peers.scipy_nnls(A, z) for z in points]
    found = race(calls | {"ours": partial(_verified, A, Z, work.total)}, plan.rounds(3))
    ours, scales = found.pop("ours"), np.linalg.norm(Z, axis=0)
    require((ours.value.error_bound <= 1e-12 * scales).all(), work.name)

    def error(peer: str) -> float:
        gaps = A @ np.transpose(found[peer].value) - ours.value.point[:, : len(points)]
        return float((np.linalg.norm(gaps, axis=0) / scales[: len(points)]).max())

    require(error("SciPy") <= 1e-9 if "SciPy" in found else error("DAQP False") <= 1e-4, work.name)
    quickest = min(("DAQP False", "DAQP True"), key=lambda name: found[name].seconds)
    times = {"ours": ours.seconds / Z.shape[1], "DAQP": found[quickest].seconds / len(points)}
    if "SciPy" in found:
        times["SciPy"] = found["SciPy"].seconds / len(points)
    details.append(_detail(work.name, A, times))
    return times


def _detail(name: str, A: Array, times: Times) -> tuple[str, ...]:
    def cell(of: str, unit: float, suffix: str = "") -> str:
        if of not in times:
            return "-"
        value = times[of] / unit
        return (f"{value:.1f}" if value < 10 else f"{value:,.0f}") + suffix

    return (
        name,
        f"{A.shape[0]} × {A.shape[1]}",
        *(cell(of, 1e-6) for of in ("SciPy", "DAQP", "ours")),
        *(cell(of, times["ours"], "×") for of in ("SciPy", "DAQP")),
    )


def _against_loops(plan: Plan, details: list[tuple[str, ...]]) -> Iterator[Row]:
    runs = [point_race(plan, work, details) for work in SIX]
    leads = [run["SciPy"] / run["ours"] for run in runs]
    six = "`verified`, many points, six workloads: speed over"
    yield plan.row(f"{six} a SciPy loop, geometric mean", geometric_mean(leads), "≥", 6)
    yield plan.row(f"{six} a SciPy loop, the least", min(leads), "≥", 3)
    least = min(min(run["SciPy"], run["DAQP"]) / run["ours"] for run in runs)
    yield plan.row(f"{six} the faster of SciPy and DAQP, the least", least, "≥", 1)
    for work, peer in ((HARD[0], "SciPy"), (HARD[1], "SciPy"), (SUM_TO_ONE, "DAQP")):
        run = point_race(plan, work, details)
        yield plan.row(f"{work.name}: speed over a {peer} loop", run[peer] / run["ours"], "≥", 2)


def _with_coefficient_bounds(A: Array, Z: Array) -> Any:
    return _verified(A, Z).coefficient_bounds


def _further_proofs(plan: Plan) -> Iterator[Row]:
    """The candidates are SciPy's, for a tenth of the points."""
    audits, readings = [], []
    for work in SIX:
        A, Z = work._replace(count=work.count // 10).problem(plan)
        X = np.transpose([peers.scipy_nnls(A, z) for z in Z.T])
        calls: dict[str, Callable[[], Any]] = {
            "project": partial(_verified, A, Z),
            "certify": partial(certify, A, Z, X, workers=1),
            "bounds": partial(_with_coefficient_bounds, A, Z),
        }
        solved, audit, bounds = race(calls, plan.rounds(3)).values()
        errors = np.linalg.norm(A @ X - solved.value.point, axis=0)  # SciPy 1.15 has large ones
        allowed = 0.01 * errors + 1e-11 * np.linalg.norm(Z, axis=0)
        require((abs(audit.value.error_upper - errors) <= allowed).all(), "certify")
        require(bounds.value.shape == X.shape and (bounds.value >= 0).all(), "coefficient_bounds")
        audits.append(audit.seconds / solved.seconds)
        readings.append(bounds.seconds / solved.seconds)
        print(f"  {work.name}: certify {audits[-1]:.1f}×, with bounds {readings[-1]:.1f}×")
    over = "six workloads: time over `project`"
    yield plan.row(f"`certify`, many candidates, {over}", geometric_mean(audits), "≤", 2)
    yield plan.row(f"`project` and `coefficient_bounds`, {over}", geometric_mean(readings), "≤", 3)


def _single_calls(plan: Plan) -> Iterator[Row]:
    for m, targets in ((10, (1.5, 3)), (30, (1, 1)), (100, (1, 1))):
        ratios: dict[str, list[float]] = {"nnls": [], "project": []}
        for family in USUAL:
            for seed in range(plan.rounds(3)):
                A, z = random_problem(family, m, condition=1e4, rng=seed)
                solvers = peers.scipy_nnls, nnls, project
                calls: dict[str, Any] = {f.__name__: partial(f, A, z) for f in solvers}
                found = race(calls, plan.rounds(2))
                theirs = found["scipy_nnls"]
                for point in A @ found["nnls"].value[0], found["project"].value.point:
                    error = np.linalg.norm(point - A @ theirs.value)
                    require(error <= 1e-9 * np.linalg.norm(z), f"one call, m = {m}")
                for name, column in ratios.items():
                    column.append(found[name].seconds / theirs.seconds)
        for (name, column), target in zip(ratios.items(), targets):
            work = f"`{name}`, one call, m = {m}: time over SciPy"
            yield plan.row(work, geometric_mean(column), "≤", target)


def _share_of_a_process(count: int) -> None:
    _verified(*workloads.relaxation(np.random.default_rng(0), count))


def _scaling(plan: Plan) -> Iterator[Row]:
    """Two processes show what a second core is worth on this machine."""
    count = plan.size(50_000)
    A, Z = workloads.relaxation(np.random.default_rng(0), count)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(_share_of_a_process, [count] * 2))
        calls: dict[str, Callable[[], Any]] = {
            "tenth": partial(_verified, A, Z[:, : count // 10].copy()),
            "one": partial(_verified, A, Z),
            "two": partial(_verified, A, Z, workers=2),
            "in turn": lambda: [pool.submit(_share_of_a_process, count).result() for _ in "12"],
            "at once": lambda: list(pool.map(_share_of_a_process, [count] * 2)),
        }
        tenth, one, two, in_turn, at_once = race(calls, plan.rounds(3)).values()
    require(np.array_equal(one.value.coefficients, two.value.coefficients), "two threads")
    work, gain = f"`relaxation`, {count:,} points", in_turn.seconds / at_once.seconds
    threads = f"{work}: speed of two threads over one (two processes: {gain:.1f}×)"
    yield plan.row(threads, one.seconds / two.seconds, "≥", 1.6)
    yield plan.row(f"{work}: time over a tenth of them", one.seconds / tenth.seconds, "≤", 12)


def many(plan: Plan, details: list[tuple[str, ...]]) -> Iterator[Row]:
    with threadpool_limits(1):
        yield from _against_loops(plan, details)
        yield from _single_calls(plan)
        yield from _scaling(plan)
        yield from _further_proofs(plan)
