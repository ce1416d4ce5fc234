"""The result of `certify`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.certificate import Certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.display.typeset import sympy_value
from simcone.core.errors import InputError, unpacked
from simcone.core.exact.numbers import Names, Numbers, exported_values
from simcone.core.exact.rational import RationalVector, round_down, round_up
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_names, column_of, naming_column
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, read_only
from simcone.core.regions.region import is_feasible
from simcone.core.state import State
from simcone.engine.auditing.bound_certificate import bound_certificate
from simcone.engine.auditing.diagnosis import diagnose, diagnose_many
from simcone.engine.auditing.many import entry_of
from simcone.engine.auditing.many_coefficients import backward_errors, prove_many, prove_one
from simcone.engine.auditing.one import Judgement, indices_of, judge, mask_of
from simcone.functions.audit_summary import summary_of_many, summary_of_one
from simcone.functions.frames import field_in_pandas

T = TypeVar("T")
_FOR_EACH_CANDIDATE = (
    *("diagnosis", "error_lower", "error_upper", "is_exact", "within_tolerance", "face_correct"),
    *("extra", "missing", "wrong_indices", "backward_error", "unique", "proof", "zeroed"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Frozen, Displayable):
    """How wrong a candidate is. Everything that is not None is proved.

    error_lower ≤ ‖point − P_K(z)‖₂ ≤ error_upper for the candidate's point. `is_exact` says whether
    that is 0, and `within_tolerance` is about it too: x can be far off while its point is near.
    The face {j : xⱼ > 0} is correct if an exact solution has the same. If it is not, `extra`
    holds indices that do not belong in it, and `missing` indices that it lacks and a solution uses.
    On a polyhedron the face holds the xⱼ between their bounds, each other xⱼ must be at the right
    bound, and one at the wrong bound is `missing`.

    `backward_error`, `coefficient_bounds`, `unique` and `diagnosis` are worked out on first use,
    and are None for a `point=`. All is about x after `zeroed` entries, of size at most `zero`,
    were read as 0; on a polyhedron, after entries that near a bound were moved onto it. With
    several candidates, each field has an entry or a column for each.
    """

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
        return self._judged.lower if self._is_many else round_down(self._judged.lower)

    @property
    def error_upper(self) -> Any:
        return self._judged.upper if self._is_many else round_up(self._judged.upper)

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
        return _listed(self._judged.extra)

    @cached_property
    def missing(self) -> tuple[Any, ...]:
        return _listed(self._judged.missing)

    @cached_property
    def wrong_indices(self) -> tuple[Any, ...]:
        return _listed(self._judged.extra | self._judged.missing)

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
        is_shared = self._is_many and self._z.values.ndim == 1
        return (None if is_shared else column_names(self._z)) or column_names(self._candidate[1])

    @cached_property
    def backward_error(self) -> Any:
        """x exactly solves a problem whose columns and z are this near, relative to their norms.

        It is an upper bound: a large one does not prove that there is no nearer problem.
        """
        if self._is_point:
            return None
        return backward_errors(self._A, self._z, self._candidate[1], self._workers)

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
        errors, bounds, x = self.backward_error, self._coefficients[0], self._candidate[1]
        if not self._is_many:
            return diagnose(self._A, self._z, x, self._judged, errors, bounds)
        return diagnose_many(self._A, self._z, x, self._judged, errors, bounds)

    @allows_underflow
    def column(self, index: int) -> Audit:
        """The result for one of several candidates."""
        if not self._is_many:
            raise InputError("this is the audit of one candidate, so it has no columns")
        kind, candidates = self._candidate
        j = check_count("the column", index, 0, candidates.shape[1] - 1)
        z, given = column_of(self._z, j), column_of(candidates, j)
        if (judged := entry_of(self._judged, j)) is None:
            within = None if self.within_tolerance is None else bool(self.within_tolerance[j])
            judged = judge(self._A, z, Candidate(self._A, z, kind, given), None)
            judged = judged._replace(within=within)
        zeroed = int(self.zeroed[j])
        return replace(self, _judged=judged, _z=z, _candidate=(kind, given), zeroed=zeroed)

    def to_pandas(self, field: str = "coefficients") -> Any:
        """A field with its names: a DataFrame with a column for each candidate, or else a Series.

        "coefficients" gives x as it was judged, and "point" the candidates of a `point=`.
        """
        given, of_A = self._candidate[1], self._A.numbers.labels
        vectors = {"point": self._z.labels.rows or of_A.rows}
        if not self._is_point:
            vectors = dict.fromkeys(("coefficients", "coefficient_bounds"), of_A.columns)
        labelled = self._z if self._z.values.ndim == 2 else given
        points = self.point_names or labelled.labels.columns
        count = given.shape[1] if self._is_many else None
        is_candidate = field in ("coefficients", "point")
        source = SimpleNamespace(**{field: exported_values(given)}) if is_candidate else self
        return field_in_pandas(source, field, vectors, _FOR_EACH_CANDIDATE, points, count)

    def certificate(self) -> Certificate:
        """An `error-bound` certificate for the two bounds, which holds x as it was judged."""
        if self._is_many:
            raise InputError("a certificate is for one candidate: use .column(j).certificate()")
        lower, upper = Fraction(self.error_lower), self._judged.upper
        if 2.0**-1022 < self.error_upper < math.inf:
            upper = Fraction(self.error_upper)
        face = self._judged.face
        return bound_certificate(self._A, self._z, self._candidate, (lower, upper), face)

    @property
    def _is_many(self) -> bool:
        return self._candidate[1].values.ndim == 2

    @property
    def _is_point(self) -> bool:
        return self._candidate[0] == "point"

    @cached_property
    def _coefficients(self) -> tuple[Array, Any]:
        """The bounds on the coefficients, and whether the solution is unique."""
        x, constraints = self._candidate[1], self._A.constraints
        if not self._is_many:
            proof = prove_one(self._A, self._z, x)
            is_solution = self.is_exact and is_feasible(constraints, RationalVector.given(x))
            return read_only(np.zeros(x.shape)) if is_solution else proof.bounds, proof.unique
        proofs = prove_many(self._A, self._z, x, workers=self._workers)
        bounds = proofs.bounds.copy(order="K")
        for j in np.flatnonzero(self.is_exact & bounds.any(axis=0)).tolist():
            if is_feasible(constraints, RationalVector.given(column_of(x, j))):
                bounds[:, j] = 0
        return read_only(bounds), read_only(np.array(proofs.unique, dtype=object))

    def _each(self, field: Callable[[Audit], T]) -> Iterator[T]:
        for j in range(self._candidate[1].shape[1]):
            with naming_column(j):
                value = field(self.column(j))
            yield value

    def _main_in_sympy(self) -> Any:
        import sympy

        if self._is_many:
            return sympy.Tuple(*self._each(Audit._main_in_sympy))
        return sympy.Interval(*sympy_value((self._judged.lower, self._judged.upper)))

    def _summary(self) -> Summary:
        if self._is_many:
            return summary_of_many(self)
        return summary_of_one(self, self._judged.lower, self._judged.upper)


def _listed(mask: Array) -> tuple[Any, ...]:
    return indices_of(mask) if mask.ndim == 1 else tuple(map(indices_of, mask.T))


def _gathered(parts: dict[str, Any]) -> Judgement:
    (lower, upper), face = parts["_bounds"], parts["_face"]
    extra, missing = (mask_of(parts[name], len(face)) for name in ("extra", "missing"))
    within, correct = parts["within_tolerance"], parts["face_correct"]
    return Judgement(lower, upper, within, correct, extra, missing, parts["proof"], face)
