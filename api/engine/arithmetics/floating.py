"""The arithmetic "float": doubles, without a proof."""

from __future__ import annotations

from simcone.core.forms.scaled import Unit
from simcone.core.problem import Problem
from simcone.engine.answer import Solved, answer_by_products
from simcone.engine.arithmetics.base import Unproved
from simcone.engine.arithmetics.verified import VerifiedGoal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.route import ladder_for
from simcone.engine.table import Table
from simcone.solvers.arithmetic import Float


class FloatGoal(Unproved):
    name = "float"
    suits_kernels = True

    def prepared(self, problem: Problem) -> Problem:
        return problem

    def on_shape(self, problem: Problem, table: Table[Solved], sharing: Sharing) -> None:
        verified = VerifiedGoal(method=self.method, max_iterations=self.max_iterations)
        verified.on_shape(problem, table, sharing)

    def climb(self, ladder: Ladder) -> Solved:
        """Where a ladder has no unproved way, a proved one costs no more."""
        if answer := ladder.unproved_in_floats():
            return Solved(answer)
        ladder = ladder_for(ladder.problem.rationalized(20), ladder.pattern, ladder.budget)
        return ladder.stable_answer() or VerifiedGoal().climb(ladder)

    def by_method(self, ladder: Ladder) -> Solved:
        x = ladder.problem.scaled.as_scaled(self._run_method(ladder, Float()), Unit.COEFFICIENT)
        return Solved(answer_by_products(ladder.problem, x))
