"""Ax, z − Ax and Aᵀ(z − Ax) on a scaled problem, each with a proved error."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simcone.core.floats.rounding import EPSILON, Pair, gamma, norm_up, two_sum, up
from simcone.core.floats.splitting import SplitMatrix
from simcone.core.forms.matrix import Block, ScaledMatrix
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.ndarray import Array


class Residual(NamedTuple):
    """‖point − Ax‖ ≤ error and ‖r − (z − Ax)‖ ≤ error; |slack − Aᵀr| ≤ slack_error entrywise."""

    point: Pair
    r: Pair
    error: float
    slack: Array
    slack_error: Array


def on_columns(
    matrix: SplitMatrix, problem: ScaledProblem, x: Pair, multipliers: Pair | None = None
) -> Residual:
    """The residual for the columns of `matrix` alone. It needs |x| ≤ HUGE.

    `multipliers`, also at most HUGE, take the place of the residual in the rows of the equalities;
    `error` is about the other rows of r.
    """
    point, entry_error = matrix.times(x)
    high, low = two_sum(problem.z, -point.high)
    r = two_sum(high, low + (-point.low if problem.z_low is None else problem.z_low - point.low))
    # The two sums of low parts round by at most 4·EPSILON²·(1 + |point|); z's δ is 9.5·EPSILON².
    largest = np.abs(point.high).max(initial=0)
    error = up(math.sqrt(len(high)) * (entry_error + EPSILON**2 * (14 + 5 * largest)))
    if multipliers is not None and problem.equalities:
        r.high[-problem.equalities :], r.low[-problem.equalities :] = multipliers
    return Residual(point, r, error, *_slack(matrix, r))


def _slack(matrix: SplitMatrix, r: Pair) -> tuple[Array, Array]:
    slack, error = matrix.times(r, transposed=True)
    return slack.high, up(error + np.abs(slack.low))


def on_all_columns(A: ScaledMatrix, block: Block, depth: int, partial: Residual) -> Residual:
    """Extend a residual on `block` by the other slacks: accurately, unless clearly negative."""
    r = partial.r
    slack = A.transposed_times(r.high)
    # |a|ᵀ|r| ≤ ‖r‖ by Cauchy and Schwarz. The low parts and δ of a column have a norm of at most
    # 2·EPSILON·√n, and r.low has one of at most EPSILON·‖r‖.
    plain = up(gamma(3 * A.shape[0] + 2) * norm_up(r.high))
    errors = np.full(len(slack), plain)
    slack[block.columns], errors[block.columns] = partial.slack, partial.slack_error
    doubtful = (np.abs(slack) <= 2 * plain) > block.face
    if doubtful.any():
        slack[doubtful], errors[doubtful] = _slack(A.block(doubtful, keep=False).split(depth), r)
    return partial._replace(slack=slack, slack_error=errors)
