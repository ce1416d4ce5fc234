"""The result of `certify`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from simcone.certificates.certificate import Certificate
from simcone.core.display.summary import Summary
from simcone.core.display.typeset import sympy_value
from simcone.core.errors import InputError
from simcone.core.exact.numbers import exported_values
from simcone.engine.auditing.certifying import bound_certificate
from simcone.functions.audit_fields import AuditFields
from simcone.functions.audit_summary import summary_of_many, summary_of_one
from simcone.functions.frames import field_in_pandas

_FOR_EACH_CANDIDATE = (
    *("diagnosis", "error_lower", "error_upper", "is_exact", "within_tolerance", "face_correct"),
    *("extra", "missing", "wrong_indices", "backward_error", "unique", "proof", "zeroed"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Audit(AuditFields):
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

    def to_pandas(self, field: str = "coefficients") -> Any:
        """A field with its names: a DataFrame with a column for each candidate, or else a Series.

        "coefficients" gives x as it was judged, and "point" the candidates of a `point=`.
        """
        given, of_A = self._candidate[1], self._A.numbers.labels
        vectors = {"point": self._z.labels.rows or of_A.rows}
        if not self._is_point:
            vectors = dict.fromkeys(("coefficients", "coefficient_bounds"), of_A.columns)
        labelled = self._z if self._z.count is not None else given
        points = self.point_names or labelled.labels.columns
        count = given.shape[1] if self._is_many else None
        is_candidate = field in ("coefficients", "point")
        source = SimpleNamespace(**{field: exported_values(given)}) if is_candidate else self
        return field_in_pandas(source, field, vectors, _FOR_EACH_CANDIDATE, points, count)

    def certificate(self) -> Certificate:
        """An `error-bound` certificate for the two bounds, which holds x as it was judged."""
        if self._is_many:
            raise InputError("a certificate is for one candidate: use .column(j).certificate()")
        lower, upper = Fraction(self.error_lower), self._exact_bounds[1]
        if 2.0**-1022 < self.error_upper < math.inf:
            upper = Fraction(self.error_upper)
        face = self._judged.face
        return bound_certificate(self._problem, self._candidate, (lower, upper), face)

    def _main_in_sympy(self) -> Any:
        import sympy

        if self._is_many:
            return sympy.Tuple(*(self.column(j).to_sympy() for j in range(self._problem.count)))
        return sympy.Interval(*sympy_value(self._exact_bounds))

    def _summary(self) -> Summary:
        return summary_of_many(self) if self._is_many else summary_of_one(self, *self._exact_bounds)
