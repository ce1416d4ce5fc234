"""The `threshold` certificate: each class of cycles is excluded by a small semidefinite program.

Clarabel only proposes. Its answer is rounded to integers, and kept if the checker accepts it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from simcone.certificates import checker
from simcone.certificates.certificate import Certificate, build
from simcone.certificates.checker import Exclusion, Histories, Rows
from simcone.core.display.progress import progress_bar
from simcone.core.exact.codec import format_rational
from simcone.core.extras import require
from simcone.core.ndarray import Array
from simcone.theory.termination.smt import Undecided


class Proposal(NamedTuple):
    """In floats, for the forms divided by b. Z is the form less the `surplus` of its history."""

    G: Array
    K: Array
    surplus: dict[tuple[int, ...], Array]


def threshold_certificate(
    m: int, condition: Fraction, *, least_period: int = 2, progress: bool = False
) -> Certificate:
    """No cone up to that condition number has a cycle that long. Raises Undecided."""
    cycles = [cycle for cycle in checker.possible_cycles(m) if len(cycle[0]) >= least_period]
    cycles.sort(key=lambda cycle: len(cycle[0]))  # the short ones are the first to fail
    coverage, exclusions = checker.Coverage(), []
    with progress_bar(progress, "possible cycles", len(cycles)) as advance:
        for cycle in cycles:
            may_be_symmetric = True
            while gap := coverage.gap(cycle):
                found = _exclude(gap, condition, skew=False) if may_be_symmetric else None
                may_be_symmetric = False
                if not (found := found or _exclude(gap, condition, skew=True)):
                    histories = " ".join(map(checker.written_history, gap))
                    raise Undecided(f"no proof excludes a cycle with the signs {histories}")
                coverage.add(found)
                exclusions.append(found)
            advance(1)
    return build(
        "threshold",
        dimension=str(m),
        condition=format_rational(condition),
        least_period=str(least_period),
        exclusions=[
            {
                "histories": list(map(checker.written_history, histories)),
                "G": _written(G),
                "K": _written(K),
                "Z": list(map(_written, Zs)),
            }
            for histories, G, K, Zs in exclusions
        ],
    )


def _written(M: Rows) -> list[list[str]]:
    return [list(map(str, row)) for row in M]


def _exclude(histories: Histories, condition: Fraction, *, skew: bool) -> Exclusion | None:
    ratio = condition.numerator, condition.denominator
    proposal = _propose(histories, float(((condition - 1) / (condition + 1)) ** 2), skew)
    if proposal is None:
        return None
    for digits in (2, 3, 4, 6, 9, 12):
        exclusion = _rounded(histories, proposal, ratio, 10**digits)
        try:
            checker.require_exclusion(exclusion, ratio, "the proposal")
        except checker.Refuted:
            continue
        return exclusion
    return None


def _rounded(
    histories: Histories, proposal: Proposal, condition: checker.Ratio, scale: int
) -> Exclusion:
    def integers(M: Array, factor: int) -> Rows:
        return [[round(v * scale) * factor for v in row] for row in M.tolist()]

    b = sum(condition) ** 2
    G, K = integers(proposal.G, 1), integers(proposal.K, b)

    def below(signs: tuple[int, ...]) -> Rows:
        M = checker.history_form(signs, G, K, condition)
        if signs not in proposal.surplus or checker.is_positive_below([], M):
            return []
        surplus = integers(proposal.surplus[signs], b)
        return [[v - max(n, 0) for v, n in zip(*rows)] for rows in zip(M, surplus)]

    return Exclusion(histories, G, K, [below(signs) for signs in histories])


@cache
def _basis(order: int, sign: int, diagonal: bool) -> Array:
    """Of the symmetric (sign 1) or skew (sign -1) matrices, along the first axis."""
    rows, columns = np.tril_indices(order, 0 if diagonal else -1)
    basis, each = np.zeros((len(rows), order, order)), np.arange(len(rows))
    basis[each, rows, columns], basis[each, columns, rows] = 1, sign
    return basis


def _packed(matrices: Array) -> Array:
    """Symmetric matrices as columns, in Clarabel's scaled triangle."""
    rows, columns = np.tril_indices(matrices.shape[-1])
    return (matrices[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))).T


def _propose(histories: Histories, contraction: float, skew: bool) -> Proposal | None:
    """Maximise t, with trace G ≤ 1, G ⪰ tI, each surplus ≥ 0, and each form − surplus ⪰ tI.

    The unknowns are the entries off the diagonal of a k × k Laplacian, of which G is a corner.
    The forms are sparse in those.
    """
    clarabel = require("clarabel", "sdp", "prove_threshold")
    k = len(histories[0])
    varying = [signs for signs in dict.fromkeys(histories) if len(set(signs)) > 1]
    pairs = _basis(k, 1, False)
    laplacians = pairs.sum(axis=2)[:, :, None] * np.eye(k) - pairs
    differences = np.eye(k)[1:] - np.eye(k)[0]
    skews = differences.T @ _basis(k - 1, -1, False)[: None if skew else 0] @ differences
    shared = 1 + len(pairs) + len(skews)  # t, G and K come first, and then the surpluses
    own = len(varying) * len(pairs)

    def block(t: Array, G: Array, K: Array) -> Array:
        return _packed(np.concatenate([t[None], G, K]))

    corners = laplacians[:, 1:, 1:]
    trace = np.concatenate([[0], -np.trace(corners, axis1=1, axis2=2), np.zeros(len(skews))])
    forms = []
    for signs in varying:
        x = np.array(signs, dtype=float)
        y = x * np.roll(x, 1)
        of_G = laplacians * (np.outer(x, x) - contraction * np.outer(y, y))
        forms.append(block(-np.eye(k), of_G, skews * (np.outer(x, y) - np.outer(y, x))))
    slacks = sparse.bmat(
        [
            [sparse.coo_matrix(trace), None],
            [None, sparse.identity(own)],
            [sparse.coo_matrix(block(-np.eye(k - 1), corners, 0 * skews[:, 1:, 1:])), None],
            [
                sparse.coo_matrix(np.vstack(forms)),
                sparse.block_diag([sparse.coo_matrix(-_packed(pairs))] * len(varying)),
            ],
        ],
        format="csc",
    )
    cones = [clarabel.NonnegativeConeT(1 + own), clarabel.PSDTriangleConeT(k - 1)]
    cones += [clarabel.PSDTriangleConeT(k)] * len(varying)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    height, width = slacks.shape
    cost, offset = -np.eye(1, width)[0], np.eye(1, height)[0]
    no_quadratic = sparse.csc_matrix((width, width))
    solver = clarabel.DefaultSolver(no_quadratic, cost, -slacks, offset, cones, settings)
    values = np.array(solver.solve().x)
    if not (np.isfinite(values).all() and values[0] > 0):
        return None
    _, of_G, of_K, rest = np.split(values, [1, 1 + len(pairs), shared])
    surpluses = np.tensordot(rest.reshape(len(varying), -1), pairs, 1)
    K = np.tensordot(of_K, skews[:, 1:, 1:], 1)
    return Proposal(np.tensordot(of_G, corners, 1), K, dict(zip(varying, surpluses)))
