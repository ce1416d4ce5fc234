"""What can be proved of any coefficients: their error, their face, and uniqueness.

The proofs are in docs/proofs.md. Work that would take more than some seconds is left undone.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.linalg

from simcone.certificates.enclosure import Enclosure
from simcone.certificates.moreau import check_coefficients
from simcone.certificates.uniqueness import has_other_solutions, is_only_solution
from simcone.core.errors import ConvergenceError, LimitError
from simcone.core.exact.integer import IntegerProblem, independent_rows
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.problem import Unit
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.limits import LONG_EXACT_WORK
from simcone.engine.exact import confirm_or_repair
from simcone.engine.ladder import Ladder
from simcone.solvers.budget import Budget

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
    A: Generators, z: Numbers, x: RationalVector, face: Array | None = None
) -> CoefficientProof:
    """Judge any x, and the mask `face`, which is where x > 0 unless it is given."""
    face = x.support() if face is None else face
    ladder = Ladder(A, z, face, Budget())
    proof = CoefficientProof(read_only(np.full(len(x), np.inf)), False, None)
    last = None
    for enclosure in _solutions(ladder):
        last, unique = enclosure, proof.unique
        if unique is None:
            unique = _uniqueness(ladder, enclosure)
        proof = _better(proof, _measured(x, face, enclosure))._replace(unique=unique)
        if unique is not None and _is_sharp(enclosure, face):
            break
    is_near = proof.face_proved and proof.bounds.max(initial=0) <= TIGHT * x.floats().max(initial=0)
    if not (proof.unique or is_near) and last and (near := _solution_near(ladder, x, last.idle)):
        proof = _better(proof, _measured(x, face, near))._replace(unique=proof.unique)
    return proof


def _solutions(ladder: Ladder) -> Iterator[Enclosure]:
    """Ever tighter enclosures of the coefficients of a solution."""
    return (enclosure for enclosure in _rungs(ladder) if enclosure.x_radii is not None)


def _rungs(ladder: Ladder) -> Iterator[Enclosure]:
    start = ladder.pattern
    if ladder.scaled.is_zero:
        yield _exactly(RationalVector.of(np.zeros(len(start))), np.zeros_like(start))
        return
    if found := ladder.refined():
        yield found.exactly(ladder.scaled)
    if not found or found.x_radii is None:
        ladder.pattern = start
        yield from ladder.first_rung()
    if ladder.A.numbers.values.size > _ENTRIES:
        return
    if np.count_nonzero(start) <= ladder.A.shape[0] and (not found or found.x_radii is None):
        ladder.pattern = start  # floats could not judge it, so they may have left a right face
    with suppress(*_GIVING_UP):
        for bits in ladder.precisions()[:2]:
            if ladder.problem.work(ladder.face) < 1e8:
                break
            n, k = ladder.A.shape[0], np.count_nonzero(ladder.face)
            ladder.budget = _budget(bits * (k**3 + n * k * k / 20 + ladder.A.numbers.values.size))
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


def _exactly(x: RationalVector, idle: Array) -> Enclosure:
    """Of the coefficients alone: the centre is left empty."""
    zeros = RationalVector(0 * x.numerators)
    return Enclosure("exact", RationalVector(x.numerators[:0]), Fraction(0), x, idle, zeros)


def _measured(x: RationalVector, face: Array, solution: Enclosure) -> CoefficientProof:
    assert solution.x_radii is not None
    positive, zero = solution.signs()
    gap = x - solution.x.masked(~zero)
    bounds = RationalVector(np.abs(gap.numerators), gap.denominator)
    bounds += solution.x_radii.masked(~zero)
    doubles = np.array([round_up(bounds[j]) for j in range(len(x))], dtype=float)
    return CoefficientProof(read_only(doubles), bool(np.where(face, positive, zero).all()), None)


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
    A, positive = ladder.A, solution.signs()[0]
    if solution.unique:
        return True
    if A.scaled.is_zero.any() or A.shape[1] > np.count_nonzero(positive) >= A.shape[0]:
        return False
    if A.scaled.block(~solution.idle).sigma:
        return True
    with suppress(LimitError):
        if _can_eliminate(ladder, ~solution.idle):
            if solution.proof == "exact":
                return is_only_solution(A.integers, positive, ~solution.idle, _WORK)
            if has_other_solutions(A.integers, positive, ~solution.idle):
                return False
    return None


def _can_eliminate(ladder: Ladder, columns: Array) -> bool:
    """Elimination costs about as much as an exact solve for each column past the rank."""
    if ladder.A.numbers.values.size > _ENTRIES:
        return False
    basis = columns & (np.cumsum(columns) <= ladder.A.shape[0])
    return bool(ladder.problem.work(basis) * (1 + np.count_nonzero(columns) / 20) <= _WORK)


def _solution_near(ladder: Ladder, x: RationalVector, idle: Array) -> Enclosure | None:
    """Keep x outside a basis of its face, solve for the rest, and check the sum exactly."""
    used = x.support() & ~idle
    with suppress(*_GIVING_UP):
        if not used.any() or not _can_eliminate(ladder, used):
            return None
        problem, weights = ladder.problem, ladder.scaled.as_scaled(x, Unit.COEFFICIENT).part(used)
        columns = ladder.A.scaled.columns(np.flatnonzero(used))
        columns *= weights.shifted(-weights.exponent()).floats()
        order = np.flatnonzero(used)[scipy.linalg.qr(columns, mode="r", pivoting=True)[-1]]
        rows, basis = problem.A.rows(order), np.zeros_like(used)
        basis[order[independent_rows(rows * rows.transpose())]] = True
        kept, rest = x.masked(used & ~basis), copy(problem)
        rest.z = problem.z - problem.A.times(kept)
        near = kept + confirm_or_repair(rest, basis, _exact_budget(problem, basis))[0].x
        if check_coefficients(problem, near, problem.A.times(near)):
            return _exactly(near, idle)
    return None
