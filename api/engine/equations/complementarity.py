"""Solving an LCP with a semidefinite matrix, or showing that it has no solution."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simcone.certificates.bounds.complementarity import (
    defect_of,
    enclose_lcp,
    least_solution_size,
    slack_of,
)
from simcone.certificates.certificate import Certificate, quotient_fields
from simcone.certificates.claims.equations import (
    EquationData,
    equation_certificate,
)
from simcone.core.definite import PATIENT_TEST, QUICK_TEST, Semidefinite
from simcone.core.display.summary import bound_text
from simcone.core.errors import (
    ConvergenceError,
    IllPosedWarning,
    InputError,
    warn_caller,
)
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector, round_up
from simcone.core.floats.blas import product
from simcone.core.ndarray import Array, read_only
from simcone.engine.arithmetics.registry import exported
from simcone.engine.equations.lcp_ladder import first_good_answer, lcp_proposals
from simcone.solvers.budget import Budget
from simcone.solvers.semidefinite import exact_ray, float_rays, null_vector_near
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.gram import FloatGramSystem, GramSystem

_GOOD, _TOLERABLE = 1e-12, 1e-6  # backward errors: the one aimed at, and the worst one returned
_SMALL = 40  # rows, up to which the exact solver is as good as free


class NoSolutionError(InputError):
    """The LCP has no solution: `witness` is a y ≥ 0 with My ≤ 0 and qᵀy < 0, in `Fraction`s.

    If `proved` is False, My is 0 only up to rounding, and a huge solution may exist.
    """

    witness: Array
    proved: bool
    _problem: EquationData

    def certificate(self) -> Certificate:
        """A certificate that there is no solution. Raises InputError unless that is `proved`."""
        if not self.proved:
            raise InputError("the witness holds only up to rounding, so it has no certificate")
        return equation_certificate(
            "lcp-infeasible", self._problem, **quotient_fields(RationalVector.of(self.witness))
        )


class LCPAnswer(NamedTuple):
    x: Array
    w: Array
    error_bound: float | None = None
    backward_error: float | None = None
    solution: Array | None = None  # the exact one that `error_bound` is about, if not unique


class LCPRun:
    """One problem in one arithmetic. `M.definite` says whether a solution is proved unique."""

    def __init__(
        self, M: Numbers, q: Numbers, arithmetic: str, digits: int, budget: Budget
    ) -> None:
        self._in_doubles = arithmetic in ("verified", "float")
        self.M = Semidefinite(M, QUICK_TEST if self._in_doubles and M.has_floats else PATIENT_TEST)
        self._given, self._q = (M, q), RationalVector.given(q)
        self._arithmetic, self._digits, self._budget = arithmetic, digits, budget

    def solve(self, face: Array) -> LCPAnswer:
        M, q = self.M, self._q
        try:
            return self._definite(face) if M.definite else self._semidefinite(face)
        except ConvergenceError as error:
            offers = self._budget.offered() if M.definite else []
            if best := min(offers, key=lambda x: x.dot(M.times(x) + q + q), default=None):
                error.best = exported(best, self._arithmetic, self._digits)
            raise

    def _definite(self, face: Array) -> LCPAnswer:
        bits = 2 * digits_to_bits(self._digits) + 64
        # The bits of each proposal after that in floats; None is exact.
        fixed: dict[str, list[int | None]] = {"float": [], "mp": [bits], "exact": [None]}
        precisions = fixed.get(self._arithmetic, [128, 1400, None])
        if not self.M.least and self.M.numbers.has_floats and (-self._q).support().any():
            rays = float_rays(self.M, -self._q, np.zeros_like(face), Budget())
            if self._is_witness(next(rays)):
                self._warn()
                precisions = precisions or [None]
        proposals = lcp_proposals(self.M, -self._q, face, precisions, self._budget)
        return LCPAnswer(
            *first_good_answer(self.M, self._q, proposals, self._arithmetic, self._digits)
        )

    def _semidefinite(self, face: Array) -> LCPAnswer:
        M, c = self.M, -self._q
        if not c.support().any():
            return self._exact_answer(RationalVector(0 * c.numerators))
        if (alone := c.support() & (M.scaled.diagonal() == 0)).any():
            raise self._no_solution(RationalVector(alone.astype(int).astype(object)))
        best, least, near = None, _TOLERABLE, None
        for ray in float_rays(M, c, face, self._budget):
            face = ray > 0
            if self._is_witness(ray):
                near = self._as_witness(ray)
                break
            error, answer = self._in_floats(face)
            if error <= least:
                best, least = answer, error
            if error <= _GOOD:
                break
        if self._in_doubles and best and least <= _GOOD:
            return best
        if self._in_doubles and M.numbers.has_floats:
            if near:
                raise self._no_solution(near)
            if best and len(c) > _SMALL:
                return best
            if len(c) > _SMALL:
                raise ConvergenceError(
                    "M is singular up to rounding, and floats found neither a solution nor a "
                    'witness that there is none; arithmetic="exact" may, but takes far longer',
                    iterations=self._budget.steps,
                )
        x = self._exactly(face)
        if near and M.numbers.has_floats:
            self._warn()
        return self._exact_answer(x)

    def _in_floats(self, face: Array) -> tuple[float, LCPAnswer | None]:
        M, q = self.M, self._q
        system = FloatGramSystem(M, (-q).masked(face))
        try:
            iterate = system.step(face)
            if iterate.leaving.any():  # ties, which rounding made negative
                iterate = system.step(iterate.support())
        except SingularFace:
            return np.inf, None
        x = system.coefficients(iterate).floats()
        if not np.isfinite(x).all():
            return np.inf, None
        first = self._judged(x)
        if first[0] <= _GOOD:
            return first
        # One correction from the accurate slack.
        slack = slack_of(M, q, RationalVector.of(x))[0].masked(iterate.face)
        system = FloatGramSystem(M, -slack)
        x = np.where(iterate.face, np.maximum(x + system.vector(system.step(iterate.face)), 0), 0)
        return min(first, self._judged(x), key=lambda judged: judged[0])

    def _judged(self, x: Array) -> tuple[float, LCPAnswer | None]:
        """The answer, and the worse of its backward errors as given and once scaled."""
        if not np.isfinite(x).all():
            return np.inf, None
        M, q = self.M, self._q
        w, defect = defect_of(M, q, RationalVector.of(x))
        error = _ratio(defect, q)
        scaled = _ratio(defect.shifted(-M.exponents), (-q).positive_part().shifted(-M.exponents))
        answer = LCPAnswer(x, w.floats())
        if self._arithmetic == "verified":
            answer = answer._replace(error_bound=None if error else 0.0, backward_error=error)
        return max(error, scaled), answer

    def _is_witness(self, ray: Array) -> bool:
        """Whether My is 0 up to rounding, and qᵀy is negative by more than rounding explains."""
        M = self.M
        if not np.abs(product(M.scaled, ray)).max() < M.tolerance * ray.max():
            return False
        terms = self._q.times(RationalVector.of(ray).shifted(-M.exponents))
        pull = (-self._q).positive_part().shifted(-M.exponents).norm_bounds()[1]
        gain = Fraction(-sum(terms.numerators), terms.denominator)
        size = Fraction(sum(abs(terms.numerators)), terms.denominator)
        return gain * 10**10 > size + pull * Fraction(ray.max())

    def _as_witness(self, ray: Array) -> RationalVector:
        """The ray for M as given. Raises if it leads to an exact witness."""
        y = null_vector_near(self.M, ray)
        if y and least_solution_size(self.M, self._q, y) is None:
            raise self._no_solution(y)
        return RationalVector.of(ray / ray.max()).shifted(-self.M.exponents)

    def _exactly(self, face: Array) -> RationalVector:
        M, q = self.M, self._q
        system = GramSystem(M, -q)
        self._budget.spend()
        try:
            if not (iterate := system.step(face)).violations:
                return system.coefficients(iterate)
        except SingularFace:
            face = np.zeros_like(face)
        y = exact_ray(M, -q, face, self._budget)
        if least_solution_size(M, q, y) is None:
            raise self._no_solution(y)
        if (t := 1 + q.dot(y)) > 0:
            x = RationalVector(y.numerators * t.denominator, y.denominator * t.numerator)
            if enclose_lcp(M, q, x):
                return x
        raise M.refusal(
            "it is slightly indefinite, and no exact solution was found; for a matrix of floats, "
            'arithmetic="verified" looks for a solution up to rounding'
        )

    def _exact_answer(self, x: RationalVector) -> LCPAnswer:
        found = first_good_answer(self.M, self._q, iter([x]), self._arithmetic, self._digits)
        return LCPAnswer(*found, solution=x.fractions())

    def _no_solution(self, y: RationalVector) -> NoSolutionError:
        size = least_solution_size(self.M, self._q, y)
        rows = np.flatnonzero(y.support())
        place = ", ".join(map(str, rows[:8])) + (", ..." if len(rows) > 8 else "")
        witness = f"a y >= 0 that is positive at {place} (`witness`) has q'y < 0"
        error = NoSolutionError(
            f"there is no solution: {witness} and My <= 0"
            if size is None
            else f"there is no solution up to rounding: {witness}, and My = 0 but for rounding. "
            f"Proved is only that a solution would have sum(x) >= {bound_text(size, -1)}"
        )
        error.witness, error.proved = read_only(y.fractions()), size is None
        error._problem = self._given
        return error

    def _warn(self) -> None:
        warn_caller(
            "x is driven by the rounding of M: within rounding of it is a matrix for which there "
            "is no solution",
            IllPosedWarning,
        )


def _ratio(top: RationalVector, bottom: RationalVector) -> float:
    """An upper bound on the ratio of the norms."""
    return round_up(top.norm_bounds()[1] / bottom.norm_bounds()[0])
