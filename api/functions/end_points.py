"""Where runs of Newton's method ended, judged exactly."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from simcone.certificates.moreau import check_slack, require_conditions
from simcone.core.exact.rational import RationalVector, sqrt_bounds
from simcone.core.generators import Generators
from simcone.core.gram import Gram
from simcone.core.problem import Problem
from simcone.functions.newton_trace import NewtonTrace
from simcone.functions.project import project
from simcone.functions.solve_lcp import solve_lcp


class EndPoint(NamedTuple):
    """What is proved about Au⁺, where u is the last iterate of a run."""

    passes_moreau: bool
    distance: Fraction  # to the projection: an upper bound that is right to 30 digits


class EndPointJudge:
    """Judges on the problem of an exact run, from B = AᵀA and c = Aᵀz alone."""

    def __init__(self, exact: NewtonTrace) -> None:
        self._exact, A = exact, exact._A
        if isinstance(A, Gram):
            self._times_B, self._c = A._definite.times, RationalVector.given(exact._z)
        else:
            problem = Problem(Generators(A), exact._z).integers
            self._times_B = lambda x: problem.A.transposed_times(problem.A.times(x))
            self._c = problem.A.transposed_times(problem.z)

    def end_point(self, run: NewtonTrace) -> EndPoint | None:
        """None unless the run converged to a finite vector."""
        u = run._exact_iterate(-1) if run.status == "converged" else None
        if u is None:
            return None
        x = u.positive_part()
        passes = check_slack(x, self._c - self._times_B(x)).holds
        return EndPoint(passes, self._length(x - self._solution))

    def length_of_projection(self) -> Fraction:
        return self._length(self._solution)

    def _length(self, x: RationalVector) -> Fraction:
        """An upper bound on ‖Ax‖ = √(xᵀBx)."""
        return sqrt_bounds(x.dot(self._times_B(x)))[1]

    @cached_property
    def _solution(self) -> RationalVector:
        """The coefficients of the projection. A rounded run can end where the exact one cycles."""
        A, z = self._exact._A, self._exact._z
        if self._exact.solution is not None:
            found = self._exact.solution
        elif isinstance(A, Gram):
            found = solve_lcp(A.matrix, -z.fractions(), arithmetic="exact").x
        else:
            found = project(Generators(A), z, arithmetic="exact").coefficients
        x = RationalVector.of(found).positive_part()
        require_conditions(check_slack(x, self._c - self._times_B(x)))
        return x
