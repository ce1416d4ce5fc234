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
from simcone.core.exact.precision import digits_to_bits, to_mpf, to_mpf_array
from simcone.core.exact.rational import RationalVector, nearest, sqrt_bounds
from simcone.core.floats.scaling import column_norms
from simcone.core.frozen import Array, Frozen, object_array, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.input.options import check_count
from simcone.core.input.vectors import is_counting
from simcone.engine.answer import Answer, verdict
from simcone.functions.audit import bound_certificate
from simcone.functions.certify import certify


@dataclass(frozen=True, eq=False, repr=False)
class Projection(Frozen, Displayable):
    """z = point + polar, with point = A·coefficients in the cone and polar in the polar cone.

    `error_bound` is a proved bound on ‖point − P_K(z)‖₂, or None where nothing is proved, and
    `proof` names what proved it; the coefficients have no such bound. `method` took the last of
    the `iterations` steps. If a named method only proposed, "auto" took `finishing_steps` more.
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

    @cached_property
    def point(self) -> Array:
        return self._array(self._answer.point)

    @cached_property
    def polar(self) -> Array:
        return self._array(self._answer.polar)

    @cached_property
    def coefficients(self) -> Array:
        return self._array(self._answer.coefficients, 1)

    @cached_property
    def face(self) -> tuple[Any, ...]:
        """The sorted indices of the positive coefficients."""
        support = self._answer.support
        if support.ndim == 1:
            return tuple(np.flatnonzero(support).tolist())
        return tuple(tuple(np.flatnonzero(column).tolist()) for column in support.T)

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
    def names(self) -> tuple[str, ...] | None:
        """The names of the coefficients, if the columns of A have names."""
        names = self._A.numbers.labels.columns
        return None if names is None or is_counting(names) else names

    def column(self, index: int) -> Projection:
        """The result for one of several points."""
        if self._z.values.ndim == 1:
            raise InputError("this is the projection of one point, so it has no columns")
        j = check_count("the column", index, 0, self._z.shape[1] - 1)
        parts = [part[j] if isinstance(part, tuple) else part[:, j] for part in self._answer]
        return replace(
            self,
            iterations=int(self.iterations[j]),
            finishing_steps=int(self.finishing_steps[j]),
            error_bound=None if self.error_bound is None else float(self.error_bound[j]),
            proof=None if self.proof is None else self.proof[j],
            _z=self._z.with_values(self._z.values[:, j]),
            _answer=Answer(*parts),
        )

    def certificate(self) -> Certificate:
        """A `projection` certificate in exact arithmetic, and otherwise an `error-bound` one."""
        if self._z.values.ndim == 2:
            raise InputError("a certificate is for one point: use .column(j).certificate()")
        if self.arithmetic == "exact":
            return projection_certificate(self._A, self._z, self._answer.coefficients)
        if self.error_bound is None or self.error_bound == math.inf:
            return certify(self._A, self._z, point=self.point).certificate()
        candidate = "point", Numbers(self.point)
        bounds = Fraction(0), Fraction(self.error_bound)
        return bound_certificate(self._A, self._z, candidate, bounds, self._answer.support)

    def _array(self, part: Any, axis: int = 0) -> Array:
        if isinstance(part, tuple):
            columns = [self._array(column) for column in part]
            height = self._A.shape[axis]
            return read_only(np.column_stack(columns) if columns else np.empty((height, 0), object))
        if isinstance(part, RationalVector):
            part = (
                to_mpf_array(part, digits_to_bits(self.digits)) if self.digits else part.fractions()
            )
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

    def _summary(self) -> Summary:
        facts = {name: getattr(self, name) for name in ("point", "polar", "coefficients", "face")}
        facts |= {"distance": self.distance, "method": self.method, "iterations": self.iterations}
        if np.any(self.finishing_steps):
            facts["finishing steps"] = self.finishing_steps
        if self.arithmetic in ("verified", "rounded"):
            facts["proof"] = self.proof
        rows = list(zip(self.names, facts.pop("coefficients"))) if self.names else []
        first = verdict("projection", self.arithmetic, self.error_bound)
        return Summary(first, facts, ("name", "coefficient"), rows)
