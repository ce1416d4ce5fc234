"""The result of `project`."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate, projection_certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.exact.precision import digits_to_bits, to_mpf
from simcone.core.exact.rational import RationalVector, nearest, sqrt_bounds
from simcone.core.forms.scaling import column_norms
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_names, column_of
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, object_array, read_only
from simcone.core.regions.region import Constraints
from simcone.engine.active import active_bounds, bound_multipliers
from simcone.engine.answer import UNPROVED, Answer, exported
from simcone.engine.auditing.backward_error import backward_certificate
from simcone.engine.auditing.bound_certificate import bound_certificate
from simcone.engine.auditing.coefficients import CoefficientProof, prove_coefficients
from simcone.engine.auditing.many_coefficients import (
    CoefficientProofs,
    backward_errors,
    prove_many,
    prove_one,
)
from simcone.functions.certify import certify
from simcone.functions.frames import field_in_pandas
from simcone.functions.projection_summary import projection_summary

_FOR_EACH_COLUMN = ("coefficients", "coefficient_bounds", "bound_multipliers")
_FOR_EACH_POINT = (
    *("distance", "distance_squared", "error_bound", "backward_error", "face", "face_proved"),
    *("unique", "at_lower", "at_upper", "proof", "iterations", "finishing_steps"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Projection(Frozen, Displayable):
    """z = point + polar, with point = A·coefficients in the cone and polar in the polar cone.

    `error_bound` is a proved bound on ‖point − P_K(z)‖₂, or None where there is none, and
    `proof` names what proved the result. `coefficient_bounds`, `face_proved`, `unique` and
    `backward_error` are worked out on first use. `method` took the last of the `iterations`
    steps. If a named method only proposed, "auto" took `finishing_steps` more.
    With several points, each field has a column or an entry for each.
    """

    _main = "point"

    arithmetic: str
    method: str
    iterations: Any
    finishing_steps: Any
    error_bound: Any
    proof: Any
    digits: int | None
    _A: Generators
    _z: Numbers
    _answer: Answer
    _backward_error: Any = None  # "stable" proves it as it solves
    _workers: int | None = None

    @cached_property
    def point(self) -> Array:
        return self._array(self._answer.point, self._A.shape[0])

    @cached_property
    def polar(self) -> Array:
        return self._array(self._answer.polar, self._A.shape[0])

    @cached_property
    def coefficients(self) -> Array:
        return self._array(self._answer.coefficients, self._A.shape[1], self._A.constraints)

    @cached_property
    def face(self) -> tuple[Any, ...]:
        """The sorted indices of the coefficients that are off their bounds: on a cone, positive."""
        return _indices(self._answer.support)

    @cached_property
    def at_lower(self) -> tuple[Any, ...]:
        """The indices of the coefficients at their lower bound, which on a cone is 0."""
        return _indices(active_bounds(self._A, self._answer)[0])

    @cached_property
    def at_upper(self) -> tuple[Any, ...]:
        """Those at their upper bound. A variable whose bounds are equal is at both."""
        return _indices(active_bounds(self._A, self._answer)[1])

    @cached_property
    def multipliers(self) -> Array:
        """ν, with an entry for the total, and then for each row of E. Proved only in `exact`."""
        if self._A.constraints is None:
            return read_only(np.zeros((0, *self._z.shape[1:]), self.point.dtype))
        return self._array(self._answer.multipliers, self._A.constraints.f.shape[0])

    @cached_property
    def bound_multipliers(self) -> Array:
        """w = Aᵀ·polar − Eᵀν: 0 on the face, ≤ 0 at a lower bound and ≥ 0 at an upper one.

        Proved only in `exact`.
        """
        A = self._A.rationalized(2 * (self.digits or 0) + 20)
        return self._array(bound_multipliers(A, self._answer), A.shape[1])

    @cached_property
    def coefficient_bounds(self) -> Any:
        """|coefficients[j] − x*[j]| ≤ bounds[j], for one exact solution x*.

        inf where no bound could be proved, and None in `float` and `mp`.
        """
        if self.arithmetic in UNPROVED:
            return None
        if self.arithmetic == "exact":
            return read_only(np.zeros(self._answer.support.shape))
        return self._proved.bounds

    @cached_property
    def face_proved(self) -> Any:
        """Whether `face` is proved to be the face of an exact solution."""
        if self.arithmetic in (*UNPROVED, "exact"):
            return self._for_each(self.arithmetic == "exact")
        return self._proved.face_proved

    @cached_property
    def unique(self) -> Any:
        """Whether only one x gives the projection: True or False if proved, and otherwise None."""
        if self.arithmetic in UNPROVED:
            return None
        if self.arithmetic != "exact":
            return self._proved.unique
        if self._count is None:
            return self._A.is_independent or self._proved.unique
        if self._A.is_independent:
            return (True,) * self._count
        return tuple(self.column(j).unique for j in range(self._count))

    @cached_property
    def backward_error(self) -> Any:
        """A proved bound on the relative change to z, and to each generator, that makes
        `coefficients` an exact solution. None in `float` and `mp`.
        """
        if self.arithmetic in (*UNPROVED, "stable"):
            return self._backward_error
        if self.arithmetic == "exact":
            return self._for_each(0.0)
        return backward_errors(self._A, self._z, Numbers(self.coefficients), self._workers)

    @cached_property
    def distance(self) -> Any:
        """‖polar‖₂ as a float; as an mpmath number in `mp`, and past the range of doubles."""
        polar = self._answer.polar
        if isinstance(polar, np.ndarray):
            return column_norms(polar)
        if isinstance(polar, tuple):
            return read_only(np.array([self._norm(column) for column in polar]))
        return self._norm(polar)

    @cached_property
    def distance_squared(self) -> Any:
        """‖polar‖₂², which is a `Fraction` in exact arithmetic."""
        if self.arithmetic not in ("exact", "mp"):
            return self.distance * self.distance
        polar = self._answer.polar
        if isinstance(polar, tuple):
            return read_only(object_array(map(self._square, polar)))
        return self._square(polar)

    @property
    def names(self) -> Names:
        """The names of the coefficients, if the columns of A have names."""
        return column_names(self._A.numbers)

    @property
    def point_names(self) -> Names:
        """The names of the points, if the columns of z have names."""
        return column_names(self._z)

    def to_pandas(self, field: str = "coefficients") -> Any:
        """A field with its names: a DataFrame with a column for each point, or else a Series.

        Exact numbers stay `Fraction`s; `.astype(float)` rounds them.
        """
        of_A, of_z = self._A.numbers.labels, self._z.labels
        vectors = dict.fromkeys(_FOR_EACH_COLUMN, of_A.columns) | {"multipliers": None}
        vectors |= dict.fromkeys(("point", "polar"), of_z.rows or of_A.rows)
        return field_in_pandas(self, field, vectors, _FOR_EACH_POINT, of_z.columns, self._count)

    def column(self, index: int) -> Projection:
        """The result for one of several points."""
        if self._z.values.ndim == 1:
            raise InputError("this is the projection of one point, so it has no columns")
        j = check_count("the column", index, 0, self._z.shape[1] - 1)
        parts: list[Any] = [
            p[j] if isinstance(p, tuple) else p if p is None else p[:, j] for p in self._answer
        ]
        result = replace(
            self,
            iterations=int(self.iterations[j]),
            finishing_steps=int(self.finishing_steps[j]),
            error_bound=None if self.error_bound is None else float(self.error_bound[j]),
            proof=None if self.proof is None else self.proof[j],
            _z=column_of(self._z, j),
            _answer=Answer(*parts),
            _backward_error=None
            if self._backward_error is None
            else float(self._backward_error[j]),
        )
        if proofs := vars(self).get("_proved"):
            vars(result)["_proved"] = proofs.column(j)
        return result

    def certificate(self) -> Certificate:
        """Of a `projection` in "exact", a `backward-error` in "stable", or an `error-bound`.

        A `backward-error` finds its witness anew, so its bound can be a little above
        `backward_error`. It is never above 1e-12.
        """
        if self._z.values.ndim == 2:
            raise InputError("a certificate is for one point: use .column(j).certificate()")
        if self.arithmetic == "exact":
            x, multipliers = self._answer.coefficients, self._answer.multipliers
            return projection_certificate(self._A, self._z, x, multipliers)
        if self.arithmetic == "stable":
            x = Numbers(self.coefficients)
            return backward_certificate(self._A, self._z, x, self._backward_error)
        if self.error_bound is None or self.error_bound == math.inf:
            return certify(self._A, self._z, point=self.point).certificate()
        candidate = "point", Numbers(self.point)
        bounds = Fraction(0), Fraction(self.error_bound)
        return bound_certificate(self._A, self._z, candidate, bounds, self._answer.support)

    def _array(self, part: Any, height: int, within: Constraints | None = None) -> Array:
        if isinstance(part, tuple):
            columns = [self._array(column, height, within) for column in part]
            return read_only(np.column_stack(columns) if columns else np.empty((height, 0), object))
        if isinstance(part, RationalVector):
            part = exported(part, "mp" if self.digits else "exact", self.digits or 0, within)
        return read_only(part)

    def _square(self, vector: RationalVector) -> Any:
        square = vector.dot(vector)
        if self.digits:  # mpmath's own product would round to its global precision
            return to_mpf(*square.as_integer_ratio(), digits_to_bits(self.digits))
        return square

    def _norm(self, vector: RationalVector) -> Any:
        if self.digits:
            bits = digits_to_bits(self.digits)
            return to_mpf(*sqrt_bounds(vector.dot(vector), bits + 10)[0].as_integer_ratio(), bits)
        norm: Fraction = vector.norm_bounds()[0]
        if norm and not sys.float_info.min <= norm <= sys.float_info.max:
            return to_mpf(*norm.as_integer_ratio(), 53)
        return nearest(*norm.as_integer_ratio())

    @cached_property
    def _proved(self) -> CoefficientProof | CoefficientProofs:
        """Not for "float" and "mp"."""
        x, support = self._answer.coefficients, self._answer.support
        if isinstance(x, RationalVector):
            return prove_coefficients(self._A, self._z, x)
        if x.ndim == 1:
            return prove_one(self._A, self._z, Numbers(x), support)
        return prove_many(self._A, self._z, Numbers(x), support, self._workers)

    @property
    def _count(self) -> int | None:
        """Of points, if z has columns."""
        return self._z.shape[1] if self._z.values.ndim == 2 else None

    def _for_each(self, value: Any) -> Any:
        return value if self._count is None else read_only(np.full(self._count, value))

    def _summary(self) -> Summary:
        return projection_summary(self)


def _indices(mask: Array) -> tuple[Any, ...]:
    """For one point, or a tuple for each."""
    if mask.ndim == 1:
        return tuple(np.flatnonzero(mask).tolist())
    return tuple(map(_indices, mask.T))
