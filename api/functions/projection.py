"""The result of `project`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from simcone.certificates.certificate import Certificate
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.regions.cut import CutRegion
from simcone.functions.certify import certify
from simcone.functions.frames import field_in_pandas
from simcone.functions.projection_fields import ProjectionFields
from simcone.functions.projection_summary import projection_summary

_FOR_EACH_COLUMN = ("coefficients", "coefficient_bounds", "bound_multipliers")
_FOR_EACH_POINT = (
    *("distance", "distance_squared", "error_bound", "backward_error", "face", "face_proved"),
    *("unique", "at_lower", "at_upper", "active", "proof", "iterations", "finishing_steps"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Projection(ProjectionFields):
    """z = point + polar, with point = A·coefficients in the cone and polar in the polar cone.

    `error_bound` is a proved bound on ‖point − P_K(z)‖₂, or None where there is none, and
    `proof` names what proved the result. `coefficient_bounds`, `face_proved`, `unique` and
    `backward_error` are worked out on first use. `method` took the last of the `iterations`
    steps. If a named method only proposed, "auto" took `finishing_steps` more.
    With several points, each field has a column or an entry for each.
    """

    _main = "point"

    def to_pandas(self, field: str = "coefficients") -> Any:
        """A field with its names: a DataFrame with a column for each point, or else a Series.

        Exact numbers stay `Fraction`s; `.astype(float)` rounds them.
        """
        of_A, of_z = self._A.numbers.labels, self._z.labels
        vectors = dict.fromkeys(_FOR_EACH_COLUMN, of_A.columns) | {"multipliers": None}
        region = self._A.region
        rows = region.G.labels.rows if isinstance(region, CutRegion) else None
        vectors |= {"inequality_multipliers": rows}
        vectors |= dict.fromkeys(("point", "polar"), of_z.rows or of_A.rows)
        return field_in_pandas(self, field, vectors, _FOR_EACH_POINT, of_z.columns, self._z.count)

    def certificate(self) -> Certificate:
        """Of a `projection` in "exact", a `backward-error` in "stable", or an `error-bound`.

        A `backward-error` finds its witness anew, so its bound can be a little above
        `backward_error`. It is never above 1e-12.
        """
        if self._z.count is not None:
            raise InputError("a certificate is for one point: use .column(j).certificate()")
        found = self._goal.certificate(self._problem, self._answer, self._bound)
        return found or certify(self._A, self._z, point=self.point).certificate()

    def _summary(self) -> Summary:
        return projection_summary(self)
