"""What can be proved of any coefficients: their error, their face, and uniqueness.

The proofs are in docs/proofs.md. Work that would take more than some seconds is left undone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.linalg

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.uniqueness import has_other_solutions, is_only_solution
from simcone.certificates.optimality import is_solution
from simcone.core.errors import ConvergenceError, LimitError
from simcone.core.exact.integer import independent_rows
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.feasible import room_of
from simcone.core.forms.integers import IntegerProblem
from simcone.core.forms.scaled import Unit
from simcone.core.generators import Generators
from simcone.core.limits import LONG_EXACT_WORK
from simcone.core.ndarray import Array, read_only
from simcone.core.regions.box import free_in
from simcone.core.regions.region import Constraints, freedom, pattern_of
from simcone.engine.arithmetics.exact import confirm_or_repair
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.shapes import ladder_for, shape_of
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem

TIGHT = 2.0**-34  # of the largest coefficient: a bound that needs no improving
_WORK = 5e10  # for each slow rung, in the units of `IntegerProblem.work`
_ENTRIES = 4_000_000  # of a matrix that is worth converting to integers
_GIVING_UP = (ConvergenceError, LimitError)


class CoefficientProof(NamedTuple):
    """|x[j] − x*[j]| ≤ bounds[j] for one exact solution x*. Undecided is inf, False and None."""

    bounds: Array
    face_proved: bool
    unique: bool | None


@allows_underflow
def prove_coefficients(
    A: Generators, z: Numbers, x: RationalVector, pattern: Array | None = None
) -> CoefficientProof:
    """Judge any x, and `pattern`, which is that of x unless it is given."""
    pattern = pattern_of(A.constraints, x) if pattern is None else pattern
    ladder = ladder_for(A, z, pattern, Budget())
    proof = CoefficientProof(read_only(np.full(len(x), np.inf)), False, None)
    last = None
    for enclosure in _solutions(ladder):
        last, unique = enclosure, proof.unique
        if unique is None:
            unique = _uniqueness(ladder, enclosure)
        proof = _better(proof, _measured(x, pattern, enclosure))._replace(unique=unique)
        if unique is not None and _is_sharp(enclosure, free_in(pattern)):
            break
    largest = np.abs(x.floats()).max(initial=0)
    is_near = proof.face_proved and proof.bounds.max(initial=0) <= TIGHT * largest
    if (
        not (proof.unique or is_near)
        and last
        and (near := _solution_near(ladder, x, pattern, last))
    ):
        proof = _better(proof, _measured(x, pattern, near))._replace(unique=proof.unique)
    return proof


def _solutions(ladder: Ladder) -> Iterator[Enclosure]:
    """Ever tighter enclosures of the coefficients of a solution."""
    return (enclosure for enclosure in _rungs(ladder) if enclosure.x_radii is not None)


def _rungs(ladder: Ladder) -> Iterator[Enclosure]:
    start = ladder.pattern
    if ladder.is_zero:
        yield _exactly(RationalVector.of(np.zeros(len(start))), np.zeros(len(start), dtype=bool))
        return
    if shape_of(ladder.A):
        yield from ladder.slow_rungs()
        if ladder.exact_work() <= _WORK:
            yield ladder.exact()
        return
    if found := ladder.refined():
        yield found.exactly(ladder.scaled)
    if not found or found.x_radii is None:
        ladder.pattern = start
        yield from ladder.first_rung()
    if math.prod(ladder.A.shape) > _ENTRIES:
        return
    n = ladder.scaled.A.shape[0]
    if np.count_nonzero(free_in(start)) <= n and (not found or found.x_radii is None):
        ladder.pattern = start  # floats could not judge it, so they may have left a right face
    with suppress(*_GIVING_UP):
        for bits in ladder.precisions()[:2]:
            if ladder.problem.work(ladder.face) < 1e8:
                break
            k = np.count_nonzero(ladder.face)
            ladder.budget = _budget(bits * (k**3 + n * k * k / 20 + math.prod(ladder.A.shape)))
            if enclosure := ladder.precise(bits):
                yield enclosure
    with suppress(*_GIVING_UP):
        ladder.budget = _exact_budget(ladder.problem, ladder.face)
        yield ladder.exact()


def _budget(step: float) -> Budget:
    """As many steps of this cost as a rung may take."""
    if step > _WORK:
        raise LimitError("a step would take too long")
    return Budget(int(_WORK / max(step, 1e6)) + 1)


def _exact_budget(problem: IntegerProblem, face: Array) -> Budget:
    if (step := problem.work(face)) > LONG_EXACT_WORK:
        raise LimitError("an exact step would take too long")
    return _budget(step)


def _exactly(x: RationalVector, idle: Array, constraints: Constraints | None = None) -> Enclosure:
    """Of the coefficients alone: the centre is left empty."""
    zeros = RationalVector(0 * x.numerators)
    centre = RationalVector(x.numerators[:0])
    return Enclosure("exact", centre, Fraction(0), x, idle, zeros, constraints=constraints)


def _measured(x: RationalVector, pattern: Array, solution: Enclosure) -> CoefficientProof:
    assert solution.x_radii is not None
    bounds = abs(x - solution.x) + solution.x_radii.masked(~solution.signs()[1])
    doubles = bounds.floats()
    finite = np.isfinite(doubles)
    below = (bounds - RationalVector.of(np.where(finite, doubles, 0.0))).support()
    with np.errstate(over="ignore"):
        doubles[below] = np.nextafter(doubles[below], np.inf)
    return CoefficientProof(read_only(doubles), solution.has_pattern(pattern), None)


def _better(old: CoefficientProof, new: CoefficientProof) -> CoefficientProof:
    """The bounds of two solutions must not be mixed, so one set is kept whole."""
    best = new if new.bounds.max(initial=0) <= old.bounds.max(initial=0) else old
    return best._replace(face_proved=old.face_proved or new.face_proved)


def _is_sharp(solution: Enclosure, face: Array) -> bool:
    """Whether the radii are small, and the signs confirm or contradict the face."""
    assert solution.x_radii is not None
    positive, zero = solution.signs()
    decided = (positive | zero).all() or np.where(face, zero, positive).any()
    radii = solution.x_radii.masked(~zero)
    small = not radii.support().any() or (
        positive.any() and radii.exponent() < solution.x.exponent() - 40
    )
    return bool(decided and small)


def _uniqueness(ladder: Ladder, solution: Enclosure) -> bool | None:
    """Equalities are rows of the matrix here, and a variable with equal bounds is left out."""
    if solution.unique:
        return True
    if shape := shape_of(ladder.A):  # the two multipliers of a tie can grow together
        return shape.is_independent
    A, inside = ladder.A.lifted, solution.signs()[0]
    can_fall, can_rise = freedom(solution.constraints, solution.x)
    movable = can_fall | can_rise
    tight = movable & ~solution.idle
    if (A.scaled.is_zero & movable).any():
        return False
    if np.count_nonzero(movable) > A.shape[0] <= np.count_nonzero(inside):
        return False
    if A.scaled.block(tight).sigma:
        return True
    with suppress(LimitError):
        if _can_eliminate(ladder, tight):
            if solution.proof == "exact":
                return is_only_solution(A.integers, inside, tight, ~can_rise, _WORK)
            if has_other_solutions(A.integers, inside, tight):
                return False
    return None


def _can_eliminate(ladder: Ladder, columns: Array) -> bool:
    """Elimination costs about as much as an exact solve for each column past the rank."""
    if math.prod(ladder.A.shape) > _ENTRIES:
        return False
    basis = columns & (np.cumsum(columns) <= ladder.scaled.A.shape[0])
    return bool(ladder.problem.work(basis) * (1 + np.count_nonzero(columns) / 20) <= _WORK)


def _solution_near(
    ladder: Ladder, x: RationalVector, pattern: Array, known: Enclosure
) -> Enclosure | None:
    """Keep x outside a basis of its face, solve for the rest, and check the sum exactly."""
    constraints, idle = ladder.A.constraints, known.idle
    x = constraints.pinned(x, pattern) if constraints else x.positive_part()
    used = np.logical_and(*freedom(constraints, x)) & ~idle
    with suppress(*_GIVING_UP, SingularFace):
        if (shape := shape_of(ladder.A)) and not shape.is_independent:
            return _with_ties_near(shape.links, x, known)
        if not used.any() or not _can_eliminate(ladder, used):
            return None
        problem, basis = ladder.problem, _basis(ladder, x, used)
        kept, rest = x.masked(~(basis | idle)) + known.x.masked(idle), copy(problem)
        rest.z, rest.box = problem.z - problem.A.times(kept), None
        budget = _exact_budget(problem, basis)
        if constraints:
            found = ExactSystem(rest).solution_on(basis)
        else:
            found = confirm_or_repair(rest, basis, budget)[0]
        point = problem.A.times(near := kept + found.x)
        for multipliers in (found.multipliers, known.multipliers)[: 1 + bool(problem.equalities)]:
            if is_solution(problem, found._replace(x=near, multipliers=multipliers), point):
                return _exactly(near, idle, constraints)
    return None


def _with_ties_near(links: int, x: RationalVector, known: Enclosure) -> Enclosure:
    """On a shape cone, solutions differ only by what the two multipliers of a tie share."""
    shared = np.repeat(x.numerators[links:].reshape(-1, 2).min(axis=1), 2)
    return replace(
        known,
        x=known.x + RationalVector(np.append(0 * x.numerators[:links], shared), x.denominator),
    )


def _basis(ladder: Ladder, x: RationalVector, used: Array) -> Array:
    """Independent columns that span those in use, and have the most room to move."""
    problem, scaled = ladder.scaled, ladder.scaled.as_scaled(x, Unit.COEFFICIENT).part(used)
    if problem.box is None:
        room = scaled.shifted(-scaled.exponent()).floats()
    else:
        room = room_of(problem, x)[used]
    columns = problem.A.columns(np.flatnonzero(used)) * room
    order = np.flatnonzero(used)[scipy.linalg.qr(columns, mode="r", pivoting=True)[-1]]
    rows, basis = ladder.problem.A.rows(order), np.zeros_like(used)
    basis[order[independent_rows(rows * rows.transpose())]] = True
    return basis
