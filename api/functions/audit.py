"""The result of `certify`, and the certificate for bounds that have been proved."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from simcone.certificates.candidate import Candidate
from simcone.certificates.certificate import Certificate
from simcone.certificates.witness import error_certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, bound_text
from simcone.core.display.typeset import sympy_value
from simcone.core.errors import SimconeError
from simcone.core.exact.rational import round_down, round_up
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, Frozen
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.engine.ladder import Ladder
from simcone.solvers.budget import Budget


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Frozen, Displayable):
    """How wrong a candidate is. Everything that is not None is proved.

    error_lower ≤ ‖candidate − P_K(z)‖₂ ≤ error_upper, and `is_exact` says whether that is 0.
    The face {j : xⱼ > 0} is correct if an exact solution has the same. If it is not, `extra`
    holds indices that do not belong in it, and `missing` indices that it lacks and a solution uses.
    """

    is_exact: bool
    face_correct: bool | None
    extra: tuple[int, ...]
    missing: tuple[int, ...]
    within_tolerance: bool | None
    proof: str
    _bounds: tuple[Fraction, Fraction]
    _A: Generators
    _z: Numbers
    _candidate: tuple[str, Numbers]
    _face: Array

    @property
    def error_lower(self) -> float:
        return round_down(self._bounds[0])

    @property
    def error_upper(self) -> float:
        return round_up(self._bounds[1])

    @property
    def wrong_indices(self) -> tuple[int, ...]:
        return tuple(sorted(self.extra + self.missing))

    def certificate(self) -> Certificate:
        """An `error-bound` certificate for the two bounds."""
        lower, upper = Fraction(self.error_lower), self._bounds[1]
        if 2.0**-1022 < self.error_upper < math.inf:
            upper = Fraction(self.error_upper)
        return bound_certificate(self._A, self._z, self._candidate, (lower, upper), self._face)

    def _main_in_sympy(self) -> Any:
        import sympy

        return sympy.Interval(*sympy_value(self._bounds))

    def _summary(self) -> Summary:
        lower, upper = self._bounds
        verdict = f"the error is between {bound_text(lower, -1)} and {bound_text(upper, 1)}"
        words = {True: "yes", False: "no", None: "not decided"}
        facts: dict[str, Any] = {"exact": words[self.is_exact]}
        facts["face correct"] = words[self.face_correct]
        facts |= {name: getattr(self, name) for name in ("extra", "missing") if getattr(self, name)}
        if self.within_tolerance is not None:
            facts["within tolerance"] = words[self.within_tolerance]
        facts["proof"] = self.proof
        return Summary(
            f"Proved: {'the candidate is the projection' if self.is_exact else verdict}", facts
        )


@allows_underflow
def bound_certificate(
    A: Generators,
    z: Numbers,
    candidate: tuple[str, Numbers],
    bounds: tuple[Fraction, Fraction],
    face: Array,
) -> Certificate:
    """Find a witness for bounds that hold. The exact solution always is one."""
    ladder = Ladder(A.bare(), z, face, Budget())
    claim = A, z, ladder.problem, Candidate(ladder.A, z, *candidate), bounds
    for bits in ladder.precisions():
        if found := error_certificate(*claim, ladder.precise(bits), bits):
            return found
    if found := error_certificate(*claim, ladder.exact().x, 0):
        return found
    raise SimconeError("a defect in simcone: the exact projection contradicts a bound")
