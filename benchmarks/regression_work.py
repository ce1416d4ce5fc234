"""Tall problems and dependent columns, against SciPy."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import peers
import workloads
from measure import race
from plan import Plan, Row, require

from simcone import nnls, project
from simcone.core.ndarray import Array

Check = Callable[[Array, Array, Any, Array], bool]  # of A, z, our result and SciPy's x


def fits_as_well(A: Array, z: Array, result: Any, theirs: Array) -> bool:
    """Small coefficients, a residual no worse than that of a sane SciPy, and no slack to use."""
    x, lengths, scale = result[0], np.linalg.norm(A, axis=0), np.linalg.norm(z)
    residual = z - A @ x
    blown_up = theirs @ lengths > 1e6 * scale
    return bool(
        x.min() >= 0
        and x @ lengths <= 1e6 * scale
        and (A.T @ residual <= 1e-10 * lengths * scale).all()
        and (blown_up or np.linalg.norm(residual) <= np.linalg.norm(z - A @ theirs) + 1e-9 * scale)
    )


def is_proved_in_floats(A: Array, z: Array, result: Any, theirs: Array) -> bool:
    scale = np.linalg.norm(z)
    return bool(
        result.proof == "floating-point"
        and result.error_bound <= 1e-12 * scale
        and np.linalg.norm(result.point - A @ theirs) <= 1e-9 * scale
    )


def is_exact(A: Array, z: Array, result: Any, theirs: Array) -> bool:
    """Moreau's conditions, by numpy's integers and Python's fractions."""
    x = result.coefficients
    slack = (A.T @ z).astype(object) - (A.T @ A).astype(object) @ x
    return bool(min(x) >= 0 and max(slack) <= 0 and x @ slack == 0)


def regressions(plan: Plan) -> Iterator[Row]:
    n = plan.size(100_000)
    problems = {
        "tall": partial(workloads.tall, n=n),
        "dummies": partial(workloads.dummies, n=n),
        "centred_shares": partial(workloads.centred_shares, n=n, m=20),
        "low_rank": workloads.low_rank,
        "counts": partial(workloads.counts, n=n),
    }
    solvers: dict[str, tuple[Callable[..., Any], Check]] = {
        "nnls": (nnls, fits_as_well),
        "verified": (partial(project, arithmetic="verified"), is_proved_in_floats),
        "exact": (partial(project, arithmetic="exact"), is_exact),
    }
    for solver, problem, target in (
        ("nnls", "tall", 0.7),
        ("nnls", "dummies", 0.7),
        ("nnls", "centred_shares", 0.7),
        ("nnls", "low_rank", 0.7),
        ("verified", "tall", 1),
        ("verified", "dummies", 0.5),
        ("exact", "counts", 0.3),
    ):
        (solve, check), ratios = solvers[solver], []
        for seed in range(plan.rounds(3)):
            A, z = problems[problem](np.random.default_rng(seed))
            calls = {"ours": partial(solve, A, z), "SciPy": partial(peers.scipy_nnls, A, z)}
            ours, theirs = race(calls, plan.rounds(3)).values()
            require(check(A, z, ours.value, theirs.value), f"{solver} on {problem}")
            ratios.append(theirs.seconds / ours.seconds)
        work = f"`{solver}`, `{problem}`, {A.shape[0]:,} × {A.shape[1]}: speed over SciPy"
        yield plan.row(work, median(ratios), "≥", target)
