"""`float`, `verified` and `certify`, against SciPy and DAQP."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
import peers
from measure import memory, race
from plan import Plan, Row, require
from tables import DOCS

from simcone import certify, project, random_problem

USUAL = ("gaussian", "near-orthogonal", "uniform", "conditioned")
CASES = Path(os.environ.get("SIMCONE_CASES", DOCS.parents[1] / "shared" / "cases"))

Times = dict[str, float]


def float_race(A: Any, z: Any, rounds: int, with_daqp: bool = True) -> Times:
    truth, x = project(A, z), peers.scipy_nnls(A, z)
    calls = {
        "SciPy": partial(peers.scipy_nnls, A, z),
        "float": partial(project, A, z, arithmetic="float"),
        "verified": partial(project, A, z),
        "certify": partial(certify, A, z, x),
    }
    found = race(calls | ({"DAQP": partial(peers.daqp_nnls, A, z)} if with_daqp else {}), rounds)
    scale = np.linalg.norm(z)
    require(truth.error_bound <= 1e-12 * scale, "verified")
    require(np.linalg.norm(found["float"].value.point - truth.point) <= 1e-9 * scale, "float")
    require(found["certify"].value.error_upper <= 1e-9 * scale, "SciPy")
    if with_daqp:
        require(np.linalg.norm(A @ found["DAQP"].value - truth.point) <= 1e-4 * scale, "DAQP")
    return {name: timed.seconds for name, timed in found.items()}


def family_race(plan: Plan, family: str, m: int, condition: float = 1e4) -> list[Times]:
    rounds, seeds = plan.rounds(3 if m <= 200 else 1), range(plan.rounds(5 if m <= 200 else 1))
    problems = (random_problem(family, m, condition=condition, rng=seed) for seed in seeds)
    return [
        float_race(A, z, rounds, with_daqp=family in USUAL and condition == 1e4)
        for A, z in problems
    ]


def ratio(runs: list[Times], top: tuple[str, ...], bottom: str) -> float:
    return median(min(run[name] for name in top) / run[bottom] for run in runs)


def milliseconds(label: str, runs: list[Times]) -> tuple[str, ...]:
    def cell(name: str) -> str:
        value = 1000 * median(run[name] for run in runs) if name in runs[0] else None
        return "-" if value is None else f"{value:.2g}" if value < 10 else f"{value:,.0f}"

    lead = ratio(runs, ("SciPy",), "verified")
    return (
        label,
        *map(cell, ("SciPy", "DAQP", "float", "verified", "certify")),
        f"{lead:.2g}×" if lead < 10 else f"{lead:.0f}×",
    )


def floats(plan: Plan, details: list[tuple[str, ...]]) -> Iterator[Row]:
    runs = {}
    for m in (200, 1000, 2000):
        runs[m] = [family_race(plan, family, plan.size(m)) for family in USUAL]
        names = (*USUAL[:3], "cond 1e4")
        details += [
            milliseconds(f"{name}, m = {plan.size(m)}", r) for name, r in zip(names, runs[m])
        ]

    def usual(m: int, top: tuple[str, ...], bottom: str) -> float:
        return geometric_mean(ratio(family, top, bottom) for family in runs[m])

    for m, target in ((200, 1.5), (1000, 3), (2000, 8)):
        work = f"`float`, m = {plan.size(m)}: speed over the faster of SciPy and DAQP"
        yield plan.row(work, usual(m, ("SciPy", "DAQP"), "float"), "≥", target)
    for m, target in ((1000, 1.5), (2000, 4)):
        work = f"`verified`, m = {plan.size(m)}: speed over SciPy"
        yield plan.row(work, usual(m, ("SciPy",), "verified"), "≥", target)
    m = plan.size(1000)
    yield plan.row(
        f"`certify`, m = {m}: time over `float`", usual(1000, ("certify",), "float"), "≤", 3
    )
    for name, family in (("cond 1e7", "conditioned"), ("monotone", "monotone")):
        details.append(milliseconds(f"{name}, m = {m}", hard := family_race(plan, family, m, 1e7)))
        yield plan.row(
            f"`float`, {name}, m = {m}: speed over SciPy",
            ratio(hard, ("SciPy",), "float"),
            "≥",
            0.7,
        )
    for name in ("illc1033", "illc1850"):
        if (path := CASES / f"{name}.npz").exists() and not plan.quick:
            with np.load(path) as case:
                details.append(milliseconds(name, [float_race(case["A"], case["z"], 3, False)]))


def peak_memory(plan: Plan) -> Iterator[Row]:
    A, z = random_problem("gaussian", m := plan.size(2000), rng=0)
    if used := memory("project", A, z):
        work = f"`verified`, Gaussian, m = {m}: peak memory over the bytes of A, which it includes"
        yield plan.row(work, (used[1] - used[0]) / A.nbytes, "≤", 8)
