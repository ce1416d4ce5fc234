"""What a projection holds, stored or worked out on first use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from simcone.core.display.displayable import Displayable
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.candidates import column_names
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, indices_of, read_only
from simcone.core.problem import Problem
from simcone.core.state import State
from simcone.engine.answer import Answer
from simcone.engine.arithmetics.base import ProjectionGoal
from simcone.engine.arithmetics.registry import goal_of
from simcone.engine.auditing.coefficients import CoefficientProof, faces_proved
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.table import entry

_BY_POINT = "iterations", "finishing_steps", "error_bound", "proof", "_answer", "_backward_error"


@dataclass(frozen=True, eq=False, repr=False)
class ProjectionFields(Frozen, Displayable):
    """See `Projection`, which adds the ways to show and save them."""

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
    _detour: str | None = None  # how many points took the general path, and why

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        super().__setstate__(state)
        if (answer := self._answer).multipliers is None:  # released pickles of cones have none
            none = self._goal.without_multipliers(answer.coefficients)
            object.__setattr__(self, "_answer", answer._replace(multipliers=none))

    @cached_property
    def point(self) -> Array:
        return self._goal.array(self._answer.point, self._A.shape[0])

    @cached_property
    def polar(self) -> Array:
        polar = self._goal.array(self._answer.polar, self._A.shape[0])
        return read_only(self._A.metric.with_gaps(polar))

    @cached_property
    def coefficients(self) -> Array:
        return self._goal.coefficient_array(self._answer.coefficients, self._A)

    @cached_property
    def face(self) -> tuple[Any, ...]:
        """The sorted indices of the coefficients that are off their bounds: on a cone, positive."""
        return indices_of(self._answer.support)

    @cached_property
    def at_lower(self) -> tuple[Any, ...]:
        """The indices of the coefficients at their lower bound, which on a cone is 0."""
        return indices_of(self._held[0])

    @cached_property
    def at_upper(self) -> tuple[Any, ...]:
        """Those at their upper bound. A variable whose bounds are equal is at both."""
        return indices_of(self._held[1])

    @cached_property
    def multipliers(self) -> Array:
        """ν, with an entry for the total, and then for each row of E. Proved only in `exact`."""
        return self._all_multipliers[: self._A.region.f.shape[0]]

    @cached_property
    def active(self) -> tuple[Any, ...]:
        """The sorted indices of the rows of G that hold with equality at the solution.

        That is the exact solution to which `coefficients` are near, and in `stable` that of the
        nearby problem.
        """
        return indices_of(getattr(self._answer, "active", self._answer.support[:0]))

    @cached_property
    def inequality_multipliers(self) -> Array:
        """μ ≥ 0, with an entry for each row of G, and 0 off `active`. Proved only in `exact`."""
        return self._all_multipliers[self._A.region.f.shape[0] :]

    @cached_property
    def bound_multipliers(self) -> Array:
        """w = Aᵀ·polar − Eᵀν − Gᵀμ: 0 on the face, ≤ 0 at a lower bound and ≥ 0 at an upper one.

        Proved only in `exact`.
        """
        return self._goal.bound_multipliers(self._problem, self._answer)

    @cached_property
    def coefficient_bounds(self) -> Any:
        """|coefficients[j] − x*[j]| ≤ bounds[j], for one exact solution x*.

        inf where no bound could be proved, and None in `float` and `mp`.
        """
        bounds = self._proved.bounds
        return None if bounds is None else read_only(bounds)

    @cached_property
    def face_proved(self) -> Any:
        """Whether `face` is proved to be the face of an exact solution."""
        if not isinstance(proof := self._proved, CoefficientProof):
            return proof.face_proved
        return faces_proved(proof, self._problem, self._answer.coefficients, Sharing(self._workers))

    @cached_property
    def unique(self) -> Any:
        """Whether only one x gives the projection: True or False if proved, and otherwise None."""
        return self._proved.unique

    @cached_property
    def backward_error(self) -> Any:
        """A proved bound on the relative change to z, and to each generator, that makes
        `coefficients` an exact solution. None in `float` and `mp`.
        """
        if self._backward_error is not None:
            return self._backward_error
        return self._goal.backward_error(self._problem, self._answer, Sharing(self._workers))

    @cached_property
    def distance(self) -> Any:
        """‖polar‖₂ as a float; as an mpmath number in `mp`, and past the range of doubles."""
        return self._goal.distance(self._answer.polar, self._A.metric)

    @cached_property
    def distance_squared(self) -> Any:
        """‖polar‖₂², which is a `Fraction` in exact arithmetic."""
        return self._goal.distance_squared(self._answer.polar, self._A.metric)

    @property
    def names(self) -> Names:
        """The names of the coefficients, if the columns of A have names."""
        return column_names(self._A.numbers)

    @property
    def point_names(self) -> Names:
        """The names of the points, if the columns of z have names."""
        return column_names(self._z)

    def column(self, index: int) -> Self:
        """The result for one of several points."""
        if self._z.count is None:
            raise InputError("this is the projection of one point, so it has no columns")
        j = check_count("the column", index, 0, self._z.count - 1)
        own = {name: entry(getattr(self, name), j) for name in _BY_POINT}
        result = replace(self, _A=self._A.of_point(j), _z=self._z.column(j), _detour=None, **own)
        if isinstance(proofs := vars(self).get("_proved"), CoefficientProof):
            vars(result)["_proved"] = entry(proofs, j)
        return result

    @cached_property
    def _all_multipliers(self) -> Array:
        region = self._A.region
        height = region.f.shape[0] + region.inequality_count
        return self._goal.array(self._answer.multipliers, height)

    @property
    def _problem(self) -> Problem:
        return Problem(self._A, self._z)

    @property
    def _goal(self) -> ProjectionGoal:
        return goal_of(self.arithmetic, self.digits or 0)

    @property
    def _bound(self) -> Any:
        """The one that the arithmetic promises."""
        return self._backward_error if self.error_bound is None else self.error_bound

    @property
    def _held(self) -> tuple[Array, Array]:
        """Masks of the coefficients at their lower bound, and at their upper one."""
        can_fall, can_rise = self._goal.freedom(self._answer.coefficients, self._A.region)
        return ~(can_fall | self._answer.support), ~(can_rise | self._answer.support)

    @cached_property
    def _proved(self) -> Any:
        return self._goal.coefficient_proof(self._problem, self._answer, Sharing(self._workers))
