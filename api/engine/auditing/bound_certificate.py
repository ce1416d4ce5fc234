"""The certificate for bounds on an error that have been proved already."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.witness import error_certificate
from simcone.core.errors import SimconeError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import Solution
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.engine.arithmetics.exact import confirm_or_repair
from simcone.engine.arithmetics.ladder import Ladder
from simcone.engine.arithmetics.shapes import ShapeLadder, ladder_for
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import solve_float, solve_precise


@allows_underflow
def bound_certificate(
    A: Generators,
    z: Numbers,
    candidate: tuple[str, Numbers],
    bounds: tuple[Fraction, Fraction],
    pattern: Array,
) -> Certificate:
    """Find a witness for bounds that hold. The exact solution always is one."""
    ladder = ladder_for(A.bare(), z, pattern, Budget())
    if A.constraints:  # a mere mask does not say at which bound the others are
        ladder.pattern = solve_float(ladder.scaled, pattern, ladder.budget).pattern
    claim = A, z, ladder.problem, Candidate(ladder.A, z, *candidate), bounds
    for near, bits, y in _witnesses(ladder):
        if found := error_certificate(*claim, near, bits, y):
            return found
    raise SimconeError("a defect in simcone: the exact projection contradicts a bound")


def _witnesses(ladder: Ladder) -> Iterator[tuple[Solution, int, RationalVector | None]]:
    """Ever better coefficients, their precision, and a point of the polar cone if one is known."""
    if isinstance(ladder, ShapeLadder):
        yield from ((Solution(x, ladder.pattern), 0, y) for x, y in ladder.witnesses())
        return
    for bits in ladder.precisions():
        solution = solve_precise(ladder.problem, ladder.pattern, bits, ladder.budget)
        ladder.pattern = solution.pattern
        if (x := feasible_near(ladder.scaled, solution.x, solution.pattern)) is not None:
            yield solution._replace(x=x), bits, None
    yield confirm_or_repair(ladder.problem, ladder.pattern, ladder.budget)[0], 0, None
