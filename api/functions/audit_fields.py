"""What is proved of a candidate, stored or worked out on first use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.errors import InputError, unpacked
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.exact.rational import RationalVector, round_down, round_up
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_names
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, as_table, indices_of, read_only
from simcone.core.problem import Problem
from simcone.core.state import State
from simcone.engine.auditing.backward import BackwardGoal
from simcone.engine.auditing.breach import pulls_on_gaps
from simcone.engine.auditing.coefficients import CoefficientGoal
from simcone.engine.auditing.diagnosis import Audited, diagnose, diagnose_many
from simcone.engine.auditing.error import ErrorGoal, Judgement, exactly
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.route import run
from simcone.engine.table import entry


@dataclass(frozen=True, eq=False, repr=False)
class AuditFields(Frozen, Displayable):
    """See `Audit`, which adds the ways to show and save them."""

    _judged: Judgement
    _A: Generators
    _z: Numbers
    _candidate: tuple[str, Numbers]
    zero: Fraction = Fraction(0)
    zeroed: Any = 0
    _workers: int | None = None

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        found = unpacked(state, type(self))
        if "_bounds" in found:  # earlier releases stored the parts of the judgement one by one
            found = found | {"_judged": _gathered(found)}
        super().__setstate__(found)

    @property
    def error_lower(self) -> Any:
        return self._judged.lower if self._is_many else round_down(self._exact_bounds[0])

    @property
    def error_upper(self) -> Any:
        return self._judged.upper if self._is_many else round_up(self._exact_bounds[1])

    @property
    def is_exact(self) -> Any:
        return self._judged.upper == 0

    @property
    def within_tolerance(self) -> Any:
        return self._judged.within

    @property
    def face_correct(self) -> Any:
        return self._judged.face_correct

    @cached_property
    def extra(self) -> tuple[Any, ...]:
        return indices_of(self._judged.extra)

    @cached_property
    def missing(self) -> tuple[Any, ...]:
        return indices_of(self._judged.missing)

    @cached_property
    def wrong_indices(self) -> tuple[Any, ...]:
        return indices_of(self._judged.extra | self._judged.missing)

    @property
    def proof(self) -> Any:
        return self._judged.proof

    @property
    def names(self) -> Names:
        """The names of the coefficients, if the columns of A have names."""
        return column_names(self._A.numbers)

    @property
    def point_names(self) -> Names:
        """The names of the columns of z, or else those of the candidates."""
        is_shared = self._is_many and self._z.count is None
        return (None if is_shared else column_names(self._z)) or column_names(self._candidate[1])

    @cached_property
    def backward_error(self) -> Any:
        """x exactly solves a problem whose columns and z are this near, relative to their norms.

        It is an upper bound: a large one does not prove that there is no nearer problem.
        """
        if self._is_point:
            return None
        return run(BackwardGoal(self._candidate[1]), self._problem, Sharing(self._workers))

    @property
    def coefficient_bounds(self) -> Array | None:
        """|x[j] − x*[j]| ≤ coefficient_bounds[j] for one exact solution x*; inf if not decided."""
        return None if self._is_point else self._coefficients[0]

    @property
    def unique(self) -> Any:
        """Whether x* is the only solution, or None if that is not decided."""
        return None if self._is_point else self._coefficients[1]

    @cached_property
    def diagnosis(self) -> Any:
        """A sentence: "right", "right for data within rounding", "wrong" or "not decided": why."""
        if self._is_point:
            return None
        found = Audited(
            self._candidate[1], self._judged, self.backward_error, self._coefficients[0]
        )
        return (diagnose_many if self._is_many else diagnose)(self._problem, found)

    @allows_underflow
    def column(self, index: int) -> Self:
        """The result for one of several candidates."""
        if not self._is_many:
            raise InputError("this is the audit of one candidate, so it has no columns")
        kind, candidates = self._candidate
        j = check_count("the column", index, 0, candidates.shape[1] - 1)
        A, z = self._A.of_point(j), self._z.column(j)
        given, stored = candidates.column(j), entry(self._judged, j)
        judged = exactly(stored) or run(ErrorGoal(given, kind), Problem(A, z))
        judged = judged._replace(within=stored.within)
        zeroed = int(self.zeroed[j])
        return replace(self, _judged=judged, _A=A, _z=z, _candidate=(kind, given), zeroed=zeroed)

    @property
    def _problem(self) -> Problem:
        return Problem(self._A, self._z).beside(self._candidate[1])

    @property
    def _exact_bounds(self) -> tuple[Fraction, Fraction]:
        """Of one candidate. The kernels give doubles."""
        return Fraction(self._judged.lower), Fraction(self._judged.upper)

    @property
    def _is_many(self) -> bool:
        return self._candidate[1].count is not None

    @property
    def _is_point(self) -> bool:
        return self._candidate[0] == "point"

    @cached_property
    def _coefficients(self) -> tuple[Array, Any]:
        """The bounds on the coefficients, and whether the solution is unique."""
        x = self._candidate[1]
        proof = run(CoefficientGoal(x), self._problem, Sharing(self._workers))
        bounds = proof.bounds.copy(order="K")
        by_candidate = as_table(bounds)
        for j in np.flatnonzero(self.is_exact & by_candidate.any(axis=0)).tolist():
            A, given = self._A.of_point(j), RationalVector.given(x.column(j))
            if A.region.hold_for(given) and not any(pulls_on_gaps(A, given)):
                by_candidate[:, j] = 0  # x is itself a solution
        unique = read_only(np.array(proof.unique, dtype=object)) if self._is_many else proof.unique
        return read_only(bounds), unique


def _gathered(parts: dict[str, Any]) -> Judgement:
    (lower, upper), face = parts["_bounds"], parts["_face"]
    extra, missing = (np.isin(range(len(face)), parts[name]) for name in ("extra", "missing"))
    within, correct = parts["within_tolerance"], parts["face_correct"]
    return Judgement(lower, upper, within, correct, extra, missing, parts["proof"], face)
