"""Goldfarb and Idnani's dual active-set method in exact arithmetic, for columns of any rank.

Each iterate solves the problem with only the constraints of its basis. A step takes in one that is
violated, and lets go of those whose multipliers reach 0 on the way. Constraints are numbered with
the rows first, and then one for each variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.integer import check_exact_solve, flint_matrix, independent_rows
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.forms.quadratic import Basis, BasisSystem, Quadratic, Stationary
from simcone.core.ndarray import Array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE, RESTING
from simcone.solvers.budget import Budget
from simcone.solvers.systems.base import SingularFace, solve_in_flint

NAME = "dual-active-set"


class Vertex(NamedTuple):
    """A basis, and the exact solution of its system."""

    basis: Basis
    found: Stationary


def dual_steps(system: BasisSystem, c: RationalVector, budget: Budget) -> Vertex | None:
    """The optimal vertex, from any basis. None if one returns, which takes dependent columns."""
    method, seen = _DualMethod(system.form, c, budget), set()
    vertex = method.start(system)
    while violated := method.worst_violation(vertex):
        if (key := (vertex.basis.rows, vertex.basis.pattern.tobytes())) in seen:
            return None
        seen.add(key)
        vertex = method.taking_in(vertex, *violated)
    return vertex


class _DualMethod:
    def __init__(self, form: Quadratic, c: RationalVector, budget: Budget) -> None:
        self._form, self._c, self._budget = form, c, budget

    def start(self, system: BasisSystem) -> Vertex:
        """Shrink the basis until its system is regular, and no multiplier has the wrong sign."""
        try:
            vertex = self._solved(system)
        except SingularFace:
            vertex = self._vertex(_regular_part(system))
        while (wrong := self._signs(vertex.basis) * self._forces(vertex).numerators < 0).any():
            vertex = self._vertex(self._without(vertex.basis, int(np.argmax(wrong))))
        return vertex

    def worst_violation(self, vertex: Vertex) -> tuple[int, int] | None:
        """A constraint, and the sign that its multiplier is to take."""
        return max(self._violations(vertex), default=(0, None), key=lambda found: found[0])[1]

    def _violations(self, vertex: Vertex) -> Iterator[tuple[float, tuple[int, int]]]:
        """Each with a rough size. The rows of the basis hold."""
        form, region = self._form, self._form.region
        x = form.coefficients(vertex.found.xi)
        if len(set(region.independent) - set(vertex.basis.rows)):
            gap = region.gap(x).numerators
            yield from (
                (np.inf, (i, -1 if gap[i] > 0 else 1)) for i in region.independent if gap[i]
            )
        excess = x - region.clipped(x)
        for j in np.flatnonzero(excess.numerators).tolist():
            size = abs(excess.part(slice(j, j + 1))).floats()[0]
            yield size, (form.row_count + j, 1 if excess.numerators[j] > 0 else -1)
        doubtful = region.doubtful_rows(x.floats())
        doubtful[[i - form.equalities for i in vertex.basis.rows if i >= form.equalities]] = False
        if (rows := np.flatnonzero(doubtful)).size:
            room = region.room(x, rows)
            with np.errstate(all="ignore"):
                sizes = np.nan_to_num(
                    -room.floats() / np.abs(region.in_floats[0][rows]).max(axis=1, initial=0)
                )
            for place in np.flatnonzero(room.numerators < 0).tolist():
                yield sizes[place], (form.equalities + int(rows[place]), 1)

    def taking_in(self, vertex: Vertex, entering: int, sign: int) -> Vertex:
        """Move the multipliers towards those of the larger basis, as far as their signs allow."""
        basis, forces = self._with(vertex.basis, entering, sign), self._forces(vertex)
        try:
            target = self._vertex(basis)
        except SingularFace:  # the new normal is a combination of the others
            ray = self._ray(vertex.basis, entering, sign)
            if (blocked := self._first_blocked(basis, forces, ray)) is None:
                raise InputError("the polyhedron is empty") from None
            forces, basis = _moved(forces, ray, blocked[0]), self._without(basis, blocked[1])
            target = self._vertex(basis)
        while True:
            direction = self._forces(target) - forces
            blocked = self._first_blocked(basis, forces, direction)
            if blocked is None or blocked[0] >= 1:
                return target
            forces, basis = _moved(forces, direction, blocked[0]), self._without(basis, blocked[1])
            target = self._vertex(basis)

    def _ray(self, basis: Basis, entering: int, sign: int) -> RationalVector:
        """The change of the multipliers that leaves the slacks of the free variables at 0."""
        form, m = self._form, len(basis.pattern)
        unit = RationalVector.filled(Fraction(sign), np.arange(form.row_count + m) == entering)
        normal = unit.numerators[form.row_count :]
        if entering < form.row_count:
            normal = sign * form.row(entering).normal
        system = BasisSystem(form, basis)
        right = np.append(normal[system.free], np.zeros(len(basis.rows), dtype=object))
        shares = self._solution(system, RationalVector(right)).part(slice(system.size, None))
        rest = RationalVector(normal) - RationalVector(
            system.N.T @ shares.numerators, shares.denominator
        )
        return unit - self._forces(Vertex(basis, Stationary(rest, shares, rest)))

    def _first_blocked(
        self, basis: Basis, forces: RationalVector, direction: RationalVector
    ) -> tuple[Fraction, int] | None:
        """The step at which a multiplier reaches 0, and which. A resting variable may have none."""
        rates = direction.numerators
        falling = self._signs(basis) * rates < 0
        falling[self._form.row_count :] |= (basis.pattern == RESTING) & (
            rates[self._form.row_count :] != 0
        )
        steps = ((-forces[i] / direction[i], i) for i in np.flatnonzero(falling).tolist())
        return min(steps, default=None)

    def _forces(self, vertex: Vertex) -> RationalVector:
        """The multiplier of each constraint. That of a bound is the slack of its variable."""
        count, (_, multipliers, slack) = self._form.row_count, vertex.found
        places = np.arange(count + len(slack))
        return multipliers.spread(np.isin(places, vertex.basis.rows)) + slack.spread(
            places >= count
        )

    def _signs(self, basis: Basis) -> Array:
        """Those that the multipliers may have, and 0 for no rule."""
        of_rows = np.arange(self._form.row_count) >= self._form.equalities
        of_bounds = (basis.pattern == AT_UPPER).astype(int) - (basis.pattern == AT_LOWER)
        return np.append(of_rows, of_bounds).astype(object)

    def _with(self, basis: Basis, constraint: int, sign: int) -> Basis:
        if constraint < self._form.row_count:
            return basis._replace(rows=tuple(sorted((*basis.rows, constraint))))
        return self._in_state(basis, constraint, AT_UPPER if sign > 0 else AT_LOWER)

    def _without(self, basis: Basis, constraint: int) -> Basis:
        if constraint < self._form.row_count:
            return basis._replace(rows=tuple(i for i in basis.rows if i != constraint))
        return self._in_state(basis, constraint, FREE)

    def _in_state(self, basis: Basis, constraint: int, state: int) -> Basis:
        pattern = basis.pattern.copy()
        pattern[constraint - self._form.row_count] = state
        return basis._replace(pattern=pattern)

    def _vertex(self, basis: Basis) -> Vertex:
        return self._solved(BasisSystem(self._form, basis))

    def _solved(self, system: BasisSystem) -> Vertex:
        y = self._solution(system, system.right_side(self._c))
        return Vertex(system.basis, system.stationary(self._c, y))

    def _solution(self, system: BasisSystem, right: RationalVector) -> RationalVector:
        self._budget.spend()
        if not len(right):
            return right
        check_exact_solve(len(right), system.answer_bits)
        y, denominator = solve_in_flint(system.flint, flint_matrix(right.numerators)).numer_denom()
        return RationalVector(to_integers(y), int(denominator) * right.denominator)


def _regular_part(system: BasisSystem) -> Basis:
    """Without dependent rows, and with the variables that are then still open at rest.

    K is symmetric, so independent rows that span all others give a regular principal submatrix.
    """
    kept = np.isin(np.arange(len(system.K)), independent_rows(system.flint))
    rows, pattern, rest = system.basis
    pattern = pattern.copy()
    pattern[np.flatnonzero(system.free)[~kept[: system.size]]] = RESTING
    return Basis(tuple(i for i, k in zip(rows, kept[system.size :]) if k), pattern, rest)


def _moved(start: RationalVector, direction: RationalVector, step: Fraction) -> RationalVector:
    moved = RationalVector(
        direction.numerators * step.numerator, direction.denominator * step.denominator
    )
    return (start + moved).reduced()
