"""Ever tighter enclosures of one projection: floating point, high precision, then exact."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from simcone.certificates.enclosure import Enclosure
from simcone.certificates.floating import FloatEnclosure, enclose
from simcone.certificates.precise import enclose_precisely
from simcone.core.exact.integer import IntegerProblem, has_full_row_rank
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.problem import ScaledProblem
from simcone.core.floats.rounding import Pair, require_standard_arithmetic
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.exact import confirm_or_repair
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import (
    newton_until_stall,
    on_normal_equations,
    solve_float,
    solve_precise,
)
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.refined import DEPTH, RefinedIterate, RefinedSystem

_TALL = 100  # rows for each generator, past which a proof that may fail is worth trying before a QR


class Ladder:
    """Each rung starts from the face on which the one before it ended."""

    def __init__(self, A: Generators, z: Numbers, face: Array, budget: Budget) -> None:
        A.numbers.require_rational(offer_arithmetic=True)
        z.require_rational(offer_arithmetic=True)
        require_standard_arithmetic()
        self.A, self.z, self.face, self.budget = A, z, face, budget
        self.scaled = ScaledProblem(A.scaled, z)

    @cached_property
    def problem(self) -> IntegerProblem:
        return IntegerProblem(self.A.integers, self.z)

    def propose(self) -> Pair:
        """Solve in floats. Returns the scaled coefficients of the face."""
        return self._adopt(solve_float(self.scaled, self.face, self.budget))

    def proposals(self) -> Iterator[Pair]:
        """As `propose`, but first the answer of the normal equations, even if it is in doubt.

        Exactly dependent generators always leave such a doubt, which a proof can settle. On a tall
        matrix, the rounding of their slacks can even pass for a wrong sign.
        """
        found = on_normal_equations(self.scaled, self.face, self.budget)
        n, m = self.A.shape
        if found.solved or n > _TALL * m:
            yield self._adopt(found.x)
        if found.doubtful or not found.solved:
            careful = lawson_hanson(QRSystem(self.scaled), found.x > 0, self.budget)
            yield self._adopt(careful.positive_part())

    def _adopt(self, x: Array) -> Pair:
        self.face = x > 0
        x = x[self.face]
        return Pair(x, np.zeros_like(x))

    def refined(self, enough: float = 0.0) -> FloatEnclosure | None:
        system = RefinedSystem(self.scaled)
        iterate = newton_until_stall(system, self.face, self.budget)
        if iterate is not None and iterate.violations:
            iterate = lawson_hanson(system, iterate.support(), self.budget)
        if not isinstance(iterate, RefinedIterate):
            return None
        self.face = iterate.support()
        x = Pair(*(part[self.face[iterate.face]] for part in iterate.x))
        return enclose(self.A, self.scaled, self.face, x, DEPTH, enough)

    def precisions(self) -> tuple[int, ...]:
        """The second is enough to show that an entry or a coefficient rounds to zero."""
        return 256, 1280 + min(max(self.scaled.coefficient_bits, 0), 2200), 8192

    def precise(self, bits: int) -> RationalVector:
        x = solve_precise(self.problem, self.face, bits, self.budget)
        self.face = x.support()
        return x

    def exact(self) -> Enclosure:
        problem = self.problem
        x, point = confirm_or_repair(problem, self.face, self.budget)
        self.face = x.support()
        idle = problem.A.transposed_times(point - problem.z).support()
        radii = RationalVector(0 * x.numerators)
        unique = has_full_row_rank(problem.A.rows(~idle))
        return Enclosure("exact", point, Fraction(0), x, idle, radii, unique)

    def slow_rungs(self) -> Iterator[Enclosure]:
        for bits in self.precisions():
            yield enclose_precisely(self.scaled, self.problem, self.precise(bits), bits)
            if self.problem.answer_bits(self.face) < 4 * bits:  # an exact solve costs less
                return

    def first_rung(self) -> Iterator[Enclosure]:
        self.propose()
        if first := self.refined():
            enclosure = first.exactly(self.scaled)
            if np.count_nonzero(enclosure.signs()[0]) == self.A.shape[0]:
                # z − P_K(z) is orthogonal to n independent generators.
                z = RationalVector.given(self.z)
                enclosure = replace(enclosure, centre=z, radius=Fraction(0))
            yield enclosure
