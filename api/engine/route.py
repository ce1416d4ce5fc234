"""The whole way of a problem, for `project`, `nnls` and `certify` alike."""

from __future__ import annotations

from functools import partial

from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.shapes import Shape
from simcone.core.floats.rounding import allows_underflow
from simcone.core.limits import check_inequalities
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.goal import Goal
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.ladders.cone import ConeLadder
from simcone.engine.ladders.cut import CutLadder
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.ladders.shape import ShapeLadder
from simcone.engine.ladders.weighted import WeightedConeLadder, polyhedron_ladder
from simcone.engine.table import Row, Table
from simcone.solvers.budget import Budget

_QUIETLY = Sharing()


def run(goal: Goal[Row], problem: Problem, sharing: Sharing = _QUIETLY) -> Row:
    """The row of a single point, or the columns for many."""
    return filled_table(goal, problem, sharing).result()


@allows_underflow
def filled_table(goal: Goal[Row], problem: Problem, sharing: Sharing) -> Table[Row]:
    """Reach the goal for each point: for many at once where it can, and else on a ladder.

    If the solver fails on a point, the others are still solved, and the error carries them all.
    """
    table, failures = Table(problem, partial(goal.blank, problem)), {}
    kind = _kind_of_ladder(problem)
    if kind is ShapeLadder:
        goal.on_shape(problem, table, sharing)
    elif kind is not CutLadder:  # the kernels, and every shortcut on the way to them, know no G
        goal.in_kernels(problem, table, sharing)
    for j in table.undecided():
        point, own = problem.column(j), goal.column(j)
        try:
            ladder = kind(point, own.start(point), own.budget())
            table.put(j, own.reach(ladder), goal.storable)
        except ConvergenceError as error:
            failures[j] = error
        except InputError as error:
            raise table.placed(error, goal.place.format(j)) from None
        sharing.advance(1)
    if failures:
        raise goal.failure(problem, table, failures)
    return table


def ladder_for(problem: Problem, pattern: Array, budget: Budget) -> Ladder:
    """For one point."""
    return _kind_of_ladder(problem)(problem, pattern, budget)


def _kind_of_ladder(problem: Problem) -> type[Ladder]:
    if problem.region.inequality_count:
        check_inequalities(problem.A.shape, problem.region.inequality_count)
        return CutLadder
    if not problem.region.is_cone:
        return polyhedron_ladder(problem.metric)
    if isinstance(problem.A.numbers, Shape):
        return ShapeLadder
    return ConeLadder if problem.metric.is_plain else WeightedConeLadder
