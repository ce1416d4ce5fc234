"""Making a cycle simpler: smaller entries, or a smaller condition number."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.optimize

from simcone.core.ndarray import Array
from simcone.theory.cycle import Cycle
from simcone.theory.rules import Rule
from simcone.theory.screening import float_steps
from simcone.theory.search.rule_cycle import AnyCycle, confirm_under


def entry_size(cycle: AnyCycle) -> tuple[Any, ...]:
    sizes = np.abs(np.append(cycle.A, cycle.z))
    return sizes.max(), sizes.sum()


def with_smaller_entries(cycle: AnyCycle, rule: Rule) -> AnyCycle:
    """Move one integer entry at a time towards 0, largest first, while a cycle remains."""
    while True:
        table = np.column_stack([cycle.A, cycle.z]).astype(np.int64)
        for position in np.argsort(-np.abs(table), axis=None, kind="stable"):
            trial = table.copy()
            value = table.flat[position]
            trial.flat[position] -= np.sign(value) * max(abs(value) // 8, 1)
            if value and (
                smaller := confirm_under(rule, trial[:, :-1], trial[:, -1], cycle.patterns[0])
            ):
                cycle = smaller
                break
        else:
            return cycle


def with_smaller_condition(cycle: AnyCycle, rule: Rule) -> AnyCycle:
    """Minimise cond(A) in floats while the iterates keep their signs, then round."""
    patterns, m = np.array(cycle.patterns, dtype=bool), len(cycle.z)
    steps = np.roll(cycle.iterates, -1 if isinstance(cycle, Cycle) else 0, axis=0)
    signs, upper = 2.0 * (steps > 0) - 1, np.triu_indices(m)

    def unpack(v: Array) -> tuple[Array, Array]:
        A = np.zeros((m, m))
        A[upper] = v[:-m]  # a rotation changes nothing, so A may be triangular
        return A / np.linalg.norm(A), v[-m:] / np.linalg.norm(v[-m:])

    def margins(v: Array) -> Array:
        A, z = unpack(v)
        result: Array = (signs * float_steps(A.T @ A, z @ A, patterns)).ravel() - 2e-4
        return result

    Q, R = np.linalg.qr(cycle.A.astype(float))
    z = cycle.z.astype(float) @ Q
    with np.errstate(all="ignore"):
        try:
            found = scipy.optimize.minimize(
                lambda v: np.log(np.linalg.cond(unpack(v)[0])),
                np.append(R[upper] / np.linalg.norm(R), z / np.linalg.norm(z)),
                method="SLSQP",
                constraints={"type": "ineq", "fun": margins},
                options={"maxiter": 150, "ftol": 1e-10},
            )
        except np.linalg.LinAlgError:
            return cycle
        A, z = unpack(found.x)
    if not (found.fun < 30 and np.isfinite(z).all()):
        return cycle
    for scale in np.geomspace(20, 50_000, 100).round():
        matrix, point = (np.rint(scale * v).astype(np.int64) for v in (A, z))
        better = confirm_under(rule, matrix, point, cycle.patterns[0])
        if better and better.condition < min(1.002 * np.exp(found.fun), cycle.condition):
            return better
    return cycle
