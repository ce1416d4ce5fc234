"""The backward error of any coefficients."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.core.display.summary import bound_text
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.auditing.base import AuditGoal
from simcone.engine.kernels.auditing import ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.table import Table


class BackwardGoal(AuditGoal[Any]):
    """A proved upper bound; inf if nothing feasible has the signs of x."""

    def blank(self, problem: Problem) -> Array:
        return np.zeros(problem.count)

    def in_kernels(self, problem: Problem, table: Table[Any], sharing: Sharing) -> None:
        if found := ask("BACKWARD_ERROR", problem, self.given, sharing):
            table.columns[:], table.by_kernels = found.upper, found.is_decided

    def climb(self, ladder: Ladder) -> float:
        is_infinite = (np.abs(self.given.values) == math.inf).any()
        return math.inf if is_infinite else ladder.backward_error(self.given)


def what_moves(A: Generators, backward_error: float) -> str:
    """What a finite backward error allows to change, and by what measure."""
    share = bound_text(backward_error, 1)
    if A.region.is_cone:
        part = "row of C" if A.polar else "column of A"
        return f"each {part}, and z, moves by at most {share} of its length"
    # A bound l becomes l/d, and |d − 1| ≤ η < 1 gives |1/d − 1| ≤ η/(1 − η).
    eta = Fraction(backward_error)
    bounds = f"at most {bound_text(eta / (1 - eta), 1)} times its size" if eta < 1 else "any amount"
    matrices = "A, of E and of G" if A.region.inequality_count else "A and of E"
    return (
        f"each column of {matrices} moves by at most {share} of its length, z by at most "
        f"{share} of the longer of z and Ax, and each bound on x by {bounds}"
    )
