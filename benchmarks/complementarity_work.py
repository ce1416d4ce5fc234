"""Semidefinite LCPs, against an eigendecomposition and one NNLS."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import peers
import workloads
from measure import race
from plan import Plan, Row, require

from simcone import solve_lcp


def complementarity(plan: Plan) -> Iterator[Row]:
    problems = [("stacked_boxes", workloads.stacked_boxes(n)) for n in (1, 10, 30, plan.size(100))]
    contact = workloads.redundant_contact(np.random.default_rng(0), plan.size(300))
    for name, (M, q) in [*problems, ("redundant_contact", contact)]:
        calls = {"ours": partial(solve_lcp, M, q), "peer": partial(peers.eigh_and_nnls, M, q)}
        ours, theirs = race(calls, plan.rounds(5)).values()
        gap = np.linalg.norm(M @ (ours.value.x - theirs.value))
        require(gap <= 1e-8 * np.linalg.norm(q), f"solve_lcp on {name}")
        work = f"`solve_lcp`, `{name}`, m = {len(q)}: time over `eigh` and one NNLS"
        yield plan.row(work, ours.seconds / theirs.seconds, "≤", 2)
