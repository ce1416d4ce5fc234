"""One projection in one arithmetic, in each form that a named method may want."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.forms.scaled import Moderate, Unit
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.solvers.arithmetic import Arithmetic, Multiprecision
from simcone.solvers.budget import Budget
from simcone.solvers.ridge import FloatRidgeSystem, ObjectRidgeSystem, RidgeSystem
from simcone.solvers.systems.base import FaceSystem
from simcone.solvers.systems.exact import DyadicSystem, ExactSystem
from simcone.solvers.systems.floating import QRSystem
from simcone.solvers.systems.normal import SturdySystem


class Task:
    """`start` is a mask of the first face, or None for the method's own start."""

    def __init__(
        self, problem: Problem, arithmetic: Arithmetic, start: Array | None, budget: Budget
    ) -> None:
        self._problem, self.arithmetic, self.budget = problem, arithmetic, budget
        self.start, self.size = start, problem.A.shape[1]

    @property
    def face(self) -> Array:
        return np.zeros(self.size, dtype=bool) if self.start is None else self.start

    def system(self, updating: bool = False) -> FaceSystem:
        """With `updating`, for a method that changes one generator at a time."""
        if self.arithmetic.name == "float":
            return (QRSystem if updating else SturdySystem)(self._problem.scaled)
        if self.arithmetic.name == "exact":
            return ExactSystem(self._problem.integers)
        return DyadicSystem(self._problem.integers, 2 * self.arithmetic.bits)

    @cached_property
    def ridge_arithmetic(self) -> Arithmetic:
        """In mp it has twice the bits, since the normal equations square the condition number."""
        is_mp = self.arithmetic.name == "mp"
        return Multiprecision(2 * self.arithmetic.bits) if is_mp else self.arithmetic

    def ridge_system(self) -> RidgeSystem:
        """To be made and used in the context of `ridge_arithmetic`."""
        problem, arithmetic = self._problem, self.ridge_arithmetic
        if arithmetic.name == "float":
            return FloatRidgeSystem(problem.scaled)
        A, z = map(arithmetic.array, self._unweighted)
        return ObjectRidgeSystem(A, z, arithmetic, ExactSystem(problem.integers).independent)

    @property
    def _unweighted(self) -> tuple[Numbers, Numbers]:
        """A and z, for a method that works on their entries. Only floats hold √W times those."""
        if not self._problem.metric.is_plain:
            raise InputError(
                f"the method {self.budget.method} takes weights and missing values only in floats, "
                f'and not in "{self.arithmetic.name}"; use "auto", "newton" or "lawson-hanson"'
            )
        return self._problem.A.numbers, self._problem.z

    @cached_property
    def _moderate(self) -> Moderate:
        return self._problem.scaled.moderate()

    @cached_property
    def A(self) -> Array:
        is_float = self.arithmetic.name == "float"
        return self._moderate.A if is_float else self.arithmetic.array(self._unweighted[0])

    @cached_property
    def z(self) -> Array:
        is_float = self.arithmetic.name == "float"
        return self._moderate.z if is_float else self.arithmetic.array(self._unweighted[1])

    def zeros(self) -> Array:
        return self.arithmetic.constant(np.zeros(self.size))

    def coefficients(self, x: Array) -> Any:
        """The positive part of coefficients for `A` and `z`, for the problem as given."""
        x = np.where(x > 0, x, self.zeros())
        if self.arithmetic.name == "float":
            return self._problem.scaled.as_given(x * self._moderate.weights, Unit.COEFFICIENT)
        return self.arithmetic.export(x)

    @cached_property
    def norms(self) -> Array:
        """Of the generators. Not in exact arithmetic."""
        norms: Array = (self.A * self.A).sum(axis=0) ** 0.5
        return norms

    @cached_property
    def _z_norm(self) -> Any:
        return (self.z @ self.z) ** 0.5

    def is_solved(self, x: Array, slack: Array, tolerance: Any) -> bool:
        """Whether x ≥ 0 meets Moreau's conditions to a relative tolerance. This proves nothing."""
        defect = np.where(x > 0, abs(slack), slack)
        return bool((defect <= tolerance * (self._z_norm + x @ self.norms) * self.norms).all())
