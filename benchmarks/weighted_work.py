"""Many points with weights, or with missing values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import workloads
from measure import race
from plan import Plan, Row, require
from threadpoolctl import threadpool_limits

from simcone import project
from simcone.core.ndarray import Array

_POINTS = 5000


def _scaled_loop(A: Array, Z: Array, weights: Array) -> list[Array]:
    return [
        peers.scipy_nnls(A * root[:, None], z * root) for z, root in zip(Z.T, np.sqrt(weights.T))
    ]


def _loop_over_known(A: Array, Z: Array) -> list[Array]:
    return [peers.scipy_nnls(A[known], z[known]) for z, known in zip(Z.T, ~np.isnan(Z.T))]


def _speed(plan: Plan, A: Array, Z: Array, weights: Array | None) -> float:
    """Over SciPy's loop, which gets a tenth of the points."""
    few = np.s_[:, : Z.shape[1] // 10]
    calls: dict[str, Callable[[], Any]] = {
        "ours": partial(project, A, Z, weights=weights, nan_policy="omit", workers=1),
        "peer": partial(_loop_over_known, A, Z[few].copy("F"))
        if weights is None
        else partial(_scaled_loop, A, Z[few].copy("F"), weights[few].copy("F")),
    }
    ours, peer = race(calls, plan.rounds(3)).values()
    gaps = (A @ np.transpose(peer.value) - ours.value.point[few]) * ~np.isnan(Z[few])
    require(np.abs(gaps).max() <= 1e-8 * np.nanmax(np.abs(Z)), "weights for each entry")
    return peer.seconds / len(peer.value) / (ours.seconds / Z.shape[1])


def _cost_of_row_weights(plan: Plan, A: Array, Z: Array, weights: Array) -> float:
    solve = partial(project, A, Z, workers=1)
    calls: dict[str, Callable[[], Any]] = {
        "without": solve,
        "with": partial(solve, weights=weights),
    }
    without, found = race(calls, plan.rounds(5)).values()
    x = _scaled_loop(A, Z[:, :1], weights[:, None])[0]
    require(np.abs(A @ x - found.value.point[:, 0]).max() <= 1e-8 * Z[:, 0].max(), "row weights")
    return found.seconds / without.seconds


def weighted(plan: Plan) -> Iterator[Row]:
    with threadpool_limits(1):
        for make in workloads.signatures, workloads.relaxation:
            rng, name = np.random.default_rng(0), f"`{make.__name__}`"
            A, Z = make(rng, plan.size(_POINTS))
            weights = rng.lognormal(size=Z.shape)
            cost = _cost_of_row_weights(plan, A, Z, weights[:, 0].copy())
            yield plan.row(f"{name}, weights for each row: time over none", cost, "≤", 1.5)
            over = "speed over a SciPy loop"
            speed = _speed(plan, A, Z, weights)
            yield plan.row(f"{name}, weights for each entry: {over}", speed, "≥", 2)
            speed = _speed(plan, A, np.where(rng.random(Z.shape) < 0.05, np.nan, Z), None)
            yield plan.row(f"{name}, 5% missing: {over}", speed, "≥", 2)
