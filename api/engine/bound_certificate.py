"""The certificate for bounds on an error that have been proved already."""

from __future__ import annotations

from fractions import Fraction

from simcone.certificates.candidate import Candidate
from simcone.certificates.certificate import Certificate
from simcone.certificates.witness import error_certificate
from simcone.core.errors import SimconeError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.shapes import ladder_for
from simcone.solvers.budget import Budget
from simcone.solvers.safeguarded import solve_float


@allows_underflow
def bound_certificate(
    A: Generators,
    z: Numbers,
    candidate: tuple[str, Numbers],
    bounds: tuple[Fraction, Fraction],
    face: Array,
) -> Certificate:
    """Find a witness for bounds that hold. The exact solution always is one."""
    ladder = ladder_for(A.bare(), z, face, Budget())
    if A.constraints:  # a face does not say at which bound the others are
        ladder.pattern = solve_float(ladder.scaled, face, ladder.budget).pattern
    claim = A, z, ladder.problem, Candidate(ladder.A, z, *candidate), bounds
    for bits in ladder.precisions():
        if (near := ladder.precise(bits)) and (found := error_certificate(*claim, near, bits)):
            return found
    if found := error_certificate(*claim, ladder.exact(), 0):
        return found
    raise SimconeError("a defect in simcone: the exact projection contradicts a bound")
