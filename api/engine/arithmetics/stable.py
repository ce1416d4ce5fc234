"""The arithmetic "stable": the exact solution of a problem within 1e-12 of the given one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate
from simcone.core.display.summary import bound_text
from simcone.core.exact.numbers import Numbers
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, Solved
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.arithmetics.rounded import RoundedGoal
from simcone.engine.arithmetics.verified import TARGET
from simcone.engine.auditing.certifying import backward_certificate
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.kernels.projecting import project_in_kernels
from simcone.engine.kernels.stable import project_stably
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.ladders.stable_fit import STABLE_TARGET, past_range
from simcone.engine.table import Table


class StableGoal(ProjectionGoal):
    moves_data = suits_kernels = True

    def _project_in_kernels(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        if not problem.region.is_cone:
            project_stably(problem, table, self.starts, sharing, STABLE_TARGET)
        elif not self.kernels_declined:
            project_in_kernels(problem, table, self.starts, sharing, stable=True)

    def climb(self, ladder: Ladder) -> Solved:
        """The ladder of a shape has no way of its own."""
        return ladder.stable_answer() or _by_rounding(ladder)

    def headline(self, answer: str, bound: Any) -> str:
        change = bound_text(np.max(bound, initial=0.0), 1)
        return f"Proved: the coefficients solve a problem within {change} of this one, relatively"

    def certificate(self, problem: Problem, answer: Answer, bound: Any) -> Certificate:
        return backward_certificate(problem, Numbers(answer.coefficients), bound)


def _by_rounding(ladder: Ladder) -> Solved:
    """Correctly rounded coefficients solve the problem whose columns make up for their rounding."""
    solved = RoundedGoal().climb(ladder)
    x = solved.answer.coefficients
    lost = ladder.face & ~((x >= 2.0**-1022) & (x < math.inf))
    if solved.proof == "exact" and not lost.any():
        return solved._replace(bound=2.0**-53)
    if np.isinf(x).any() or (bound := ladder.backward_error(Numbers(x))) > TARGET:
        raise past_range(int(np.argmax(lost)))
    return solved._replace(bound=bound)
