"""The certificates for bounds that have been proved already. Each finds its witness anew."""

from __future__ import annotations

from fractions import Fraction

from simcone.certificates.bounds.backward import witness_certificate
from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.witness import error_certificate
from simcone.core.errors import SimconeError
from simcone.core.exact.numbers import Numbers
from simcone.core.floats.rounding import allows_underflow
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.route import ladder_for
from simcone.solvers.budget import Budget


@allows_underflow
def bound_certificate(
    problem: Problem,
    candidate: tuple[str, Numbers],
    bounds: tuple[Fraction, Fraction],
    pattern: Array,
) -> Certificate:
    """An `error-bound` certificate. The exact solution always is a witness."""
    problem = problem.bare()
    judged = Candidate(problem, *candidate)
    for near, bits, y in ladder_for(problem, pattern, Budget()).error_witnesses():
        if found := error_certificate(problem, judged, bounds, near, bits, y):
            return found
    raise SimconeError("a defect in simcone: the exact projection contradicts a bound")


@allows_underflow
def backward_certificate(problem: Problem, x: Numbers, bound: float) -> Certificate:
    """A `backward-error` certificate for `bound`, or for the least bound above it that is found."""
    problem = problem.bare()
    ladder = ladder_for(problem, problem.region.pattern_as_given(x), Budget())
    witness = ladder.backward_witness(x, bound)
    return witness_certificate(problem, x, witness._replace(bound=max(bound, witness.bound)))
