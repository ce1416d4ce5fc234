"""Shape cones and sparse matrices, in `verified`. Every time includes building the cone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import workloads
from measure import allocated, memory, race
from plan import Plan, Row, require
from scipy.optimize import isotonic_regression, lsq_linear

from simcone import Cone, Projection, project
from simcone.core.ndarray import Array


def large(plan: Plan) -> Iterator[Row]:
    shrink = 200 if plan.quick else 1
    yield from _isotonic(plan, 1_000_000 // shrink)
    yield from _weighted_isotonic(plan, 1_000_000 // shrink)
    yield from _convex(plan, 2000 // shrink, 10_000 // shrink)
    yield from _sparse(plan, 20_000 // shrink)


def _verified(cone: Callable[[Any], Cone], given: Any, z: Array) -> Projection:
    return project(cone(given), z, arithmetic="verified")


def _require_proved(result: Projection, z: Array, what: str, theirs: Array | None = None) -> None:
    scale = np.linalg.norm(z)
    require(result.error_bound <= 1e-12 * scale, what)
    require(theirs is None or np.linalg.norm(result.point - theirs) <= 1e-8 * scale, what)


def _isotonic(plan: Plan, n: int) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for name, z in (("`ramp`", workloads.ramp(rng, n)), ("0s and 1s", workloads.outcomes(rng, n))):
        solve = partial(_verified, Cone.monotone, n, z)
        calls = {"ours": solve, "SciPy": partial(isotonic_regression, z)}
        ours, theirs = race(calls, plan.rounds(5)).values()
        work = f"Isotonic, {name}, {n:,} values"
        _require_proved(ours.value, z, work, theirs.value.x)
        ratio = ours.seconds / theirs.seconds
        yield plan.row(f"{work}: time over `isotonic_regression`", ratio, "≤", 20)
        yield plan.row(f"{work}: peak bytes a value", allocated(solve) / n, "≤", 300, "")


def _weighted_isotonic(plan: Plan, n: int) -> Iterator[Row]:
    """The worst of five kinds of weights. SciPy refuses 0, so it gets the other entries alone."""
    rng = np.random.default_rng(0)
    kinds = (
        rng.uniform(0.1, 5, n),
        rng.lognormal(0, 2, n),
        rng.integers(1, 20, n).astype(float),
        rng.random(n) * (rng.random(n) < 0.9),
        rng.uniform(0.01, 10, n) ** -2,
    )
    for name, z in (("`ramp`", workloads.ramp(rng, n)), ("0s and 1s", workloads.outcomes(rng, n))):
        work = f"Weighted isotonic, {name}, {n:,} values"
        ratio = max(_time_over_scipy(plan, z, weights, work) for weights in kinds)
        yield plan.row(f"{work}: time over `isotonic_regression`", ratio, "≤", 15)


def _time_over_scipy(plan: Plan, z: Array, weights: Array, work: str) -> float:
    kept = weights > 0
    calls = {
        "ours": lambda: project(Cone.monotone(len(z)), z, weights=weights, arithmetic="verified"),
        "SciPy": partial(isotonic_regression, z[kept], weights=weights[kept]),
    }
    ours, theirs = race(calls, plan.rounds(3)).values()
    fit, roots = ours.value.point, np.sqrt(weights)
    scale = np.linalg.norm(roots * z)
    require(ours.value.error_bound <= 1e-12 * scale and (np.diff(fit) >= 0).all(), work)
    require(np.linalg.norm(roots[kept] * (fit[kept] - theirs.value.x)) <= 1e-8 * scale, work)
    return ours.seconds / theirs.seconds


def _convex(plan: Plan, few: int, many: int) -> Iterator[Row]:
    sites, z = workloads.parabola(np.random.default_rng(0), few)
    ones = np.ones(few)
    hinges = np.column_stack(
        [ones, -ones, sites, -sites, np.maximum(sites[:, None] - sites[1:-1], 0)]
    )
    calls = {
        "ours": partial(_verified, Cone.convex, sites, z),
        "SciPy": partial(peers.scipy_nnls, hinges, z),
    }
    ours, theirs = race(calls, plan.rounds(5)).values()
    work = f"Convex, {few:,} sites: speed over `nnls` on the generators"
    _require_proved(ours.value, z, work, hinges @ theirs.value)
    yield plan.row(work, theirs.seconds / ours.seconds, "≥", 1)
    growth = _growth(plan, Cone.convex, workloads.parabola, many)
    yield plan.row(f"Convex, {10 * many:,} sites: time over ours at {many:,}", growth, "≤", 20)


def _sparse(plan: Plan, n: int) -> Iterator[Row]:
    rng = np.random.default_rng
    scattered = workloads.scattered(rng(0), n, n // 4)
    work = f"`scattered`, {n:,} × {n // 4:,}"
    yield _against_lsq_linear(plan, work, *scattered, 1.5)
    yield from _peak(plan, work, *scattered)
    yield _against_lsq_linear(plan, f"`blur`, {n:,} columns", *workloads.blur(rng(0), n), 10)
    work, growth = f"`blur`, {10 * n:,} columns", _growth(plan, Cone, workloads.blur, n)
    yield plan.row(f"{work}: time over ours at {n:,}", growth, "≤", 15)
    yield from _peak(plan, work, *workloads.blur(rng(0), 10 * n))


def _against_lsq_linear(plan: Plan, work: str, A: Any, z: Array, target: float) -> Row:
    """SciPy stops short of the solution, so its residual is only a ceiling on ours."""
    calls = {
        "ours": partial(_verified, Cone, A, z),
        "SciPy": partial(lsq_linear, A, z, (0, np.inf)),
    }
    ours, theirs = race(calls, plan.rounds(3)).values()
    _require_proved(ours.value, z, work, A @ ours.value.coefficients)
    require(ours.value.distance <= np.linalg.norm(z - A @ theirs.value.x) * (1 + 1e-9), work)
    return plan.row(f"{work}: speed over `lsq_linear`", theirs.seconds / ours.seconds, "≥", target)


def _growth(plan: Plan, cone: Callable[[Any], Cone], workload: Callable[..., Any], n: int) -> float:
    """The time at ten times the size, over the time at this one."""
    problems = {str(size): workload(np.random.default_rng(0), size) for size in (n, 10 * n)}
    calls: dict[str, Callable[[], Any]] = {
        size: partial(_verified, cone, *problem) for size, problem in problems.items()
    }
    found = race(calls, plan.rounds(3))
    for size, (_, z) in problems.items():
        _require_proved(found[size].value, z, f"{workload.__name__} at {size}")
    small, big = found.values()
    return big.seconds / small.seconds


def _peak(plan: Plan, work: str, A: Any, z: Array) -> Iterator[Row]:
    """At the quick sizes, this would measure only the start of Python."""
    if not plan.quick and (used := memory("project", A, z)):
        yield plan.row(f"{work}: peak memory of the process", used[1] / 2**20, "≤", 1024, " MiB")
