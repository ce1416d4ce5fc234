"""Where the columns are dependent: whether there are other solutions, and one near a given x."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from copy import copy

import numpy as np
import scipy.linalg

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.uniqueness import has_other_solutions, is_only_solution
from simcone.certificates.optimality import is_solution
from simcone.core.errors import LimitError
from simcone.core.exact.integer import independent_rows
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.feasible import room_of
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.ladders.exact import AFFORDABLE, AFFORDABLE_ENTRIES, GIVING_UP, exact_budget
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import SingularFace


def is_unique(problem: Problem, solution: Enclosure) -> bool | None:
    """Equalities are rows of the matrix here, and a variable with equal bounds is left out."""
    A, inside = problem.A.lifted, solution.signs()[0]
    can_fall, can_rise = problem.region.freedom(solution.x)
    movable = can_fall | can_rise
    tight = movable & ~solution.idle
    if (A.scaled.is_zero & movable).any():
        return False
    if np.count_nonzero(movable) > A.shape[0] <= np.count_nonzero(inside):
        return False
    if A.scaled.block(tight).sigma:
        return True
    with suppress(LimitError):
        if _can_eliminate(problem, tight):
            if solution.proof == "exact":
                return is_only_solution(A.integers, inside, tight, ~can_rise, AFFORDABLE)
            if has_other_solutions(A.integers, inside, tight):
                return False
    return None


def nearby_solution(
    problem: Problem,
    x: RationalVector,
    known: Enclosure,
    solve_on: Callable[[IntegerProblem, Array, Budget], Solution],
) -> Enclosure | None:
    """Keep x outside a basis of its face, solve for the rest, and check the sum exactly."""
    region, idle = problem.region, known.idle
    used = np.logical_and(*region.freedom(x)) & ~idle
    with suppress(*GIVING_UP, SingularFace):
        if not used.any() or not _can_eliminate(problem, used):
            return None
        whole, basis = problem.integers, _basis(problem, x, used)
        kept, rest = x.masked(~(basis | idle)) + known.x.masked(idle), copy(whole)
        rest.z, rest.box = whole.z - whole.A.times(kept), None
        found = solve_on(rest, basis, exact_budget(whole, basis))
        point = whole.A.times(near := kept + found.x)
        tries = [found.multipliers]
        if whole.equalities:  # the basis may leave their multipliers open
            tries.append(known.multipliers)
        for multipliers in tries:
            if is_solution(whole, Solution(near, found.pattern, multipliers), point):
                return Enclosure.of_solution(
                    region, point.part(problem.scaled.own_rows), near, idle
                )
    return None


def _can_eliminate(problem: Problem, columns: Array) -> bool:
    """Elimination costs about as much as an exact solve for each column past the rank."""
    if math.prod(problem.A.shape) > AFFORDABLE_ENTRIES:
        return False
    basis = columns & (np.cumsum(columns) <= problem.scaled.A.shape[0])
    return bool(problem.integers.work(basis) * (1 + np.count_nonzero(columns) / 20) <= AFFORDABLE)


def _basis(problem: Problem, x: RationalVector, used: Array) -> Array:
    """Independent columns that span those in use, and have the most room to move."""
    if problem.scaled.box is None:
        scaled = problem.scaled.as_scaled(x, Unit.COEFFICIENT).part(used)
        room = scaled.shifted(-scaled.exponent()).floats()
    else:
        room = room_of(problem.scaled, x)[used]
    columns = problem.scaled.A.columns(np.flatnonzero(used)) * room
    order = np.flatnonzero(used)[scipy.linalg.qr(columns, mode="r", pivoting=True)[-1]]
    rows, basis = problem.integers.A.rows(order), np.zeros_like(used)
    basis[order[independent_rows(rows * rows.transpose())]] = True
    return basis
