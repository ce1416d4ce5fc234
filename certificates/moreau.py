"""Moreau's three conditions, decided exactly.

For K = A·R₊ᵐ with A of any shape and rank, p = P_K(z) if and only if
(1) p lies in K, (2) z − p lies in the polar cone, and (3) ⟨p, z − p⟩ = 0.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.core.cone import description_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, text
from simcone.core.errors import InputError, SimconeError
from simcone.core.exact.membership import represent
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem
from simcone.core.frozen import Frozen
from simcone.core.input.options import as_coefficients, as_point
from simcone.core.ndarray import Array
from simcone.core.problem import Problem

_MESSAGES = {
    "coefficient": "coefficient {index} is {amount} < 0",
    "residual": "coordinate {index} is {amount} away from a combination of the generators",
    "slack": "the inner product of generator {index} with z - p is {amount} > 0",
    "inequality": "row {index} of Cp is {amount} < 0",
    "inner product": "the inner product of p with z - p is {amount}, not 0",
}


@dataclass(frozen=True)
class Violation(Frozen):
    """Where a condition fails, and by how much.

    `condition` is "in_cone", "in_polar" or "orthogonal". `quantity` says what `amount` is: a
    "coefficient", a "residual" coordinate, a "slack", an "inequality", or the whole "inner
    product". For the last, `index` is the first generator with a nonzero term, or None if p has
    no coefficients.
    """

    condition: str
    quantity: str
    index: int | None
    amount: Fraction

    def __repr__(self) -> str:
        return _MESSAGES[self.quantity].format(index=self.index, amount=text(self.amount))


@dataclass(frozen=True, repr=False)
class MoreauCheck(Frozen, Displayable):
    """The first violation of each condition that fails. Truthy if there is none."""

    violations: tuple[Violation, ...]

    @property
    def in_cone(self) -> bool:
        return self.violation("in_cone") is None

    @property
    def in_polar(self) -> bool:
        return self.violation("in_polar") is None

    @property
    def orthogonal(self) -> bool:
        return self.violation("orthogonal") is None

    @property
    def holds(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.holds

    def violation(self, condition: str) -> Violation | None:
        return next((v for v in self.violations if v.condition == condition), None)

    def _summary(self) -> Summary:
        verdict = "Proved: this is the projection" if self else "Refuted: a condition fails"
        conditions = ("in_cone", "in_polar", "orthogonal")
        return Summary(verdict, {c: str(self.violation(c) or "holds") for c in conditions})


def check_moreau(A: Any, z: Any, *, coefficients: Any = None, point: Any = None) -> MoreauCheck:
    """Decide the conditions for p = A·coefficients, or for p = point.

    Given coefficients, the first condition is that they are nonnegative.

    >>> check = check_moreau([[1, 1], [0, 1]], [0, 2], coefficients=[0, "1/2"])
    >>> check.in_cone, check.in_polar, check.orthogonal
    (True, False, False)
    >>> check.violation("in_polar")
    the inner product of generator 1 with z - p is 1 > 0
    """
    if (coefficients is None) == (point is None):
        raise InputError("give either coefficients or point, and not both")
    generators = description_of(A)
    whole = Problem(generators, as_point(z, generators))
    problem = whole.integers
    if point is not None:
        p = RationalVector.given(as_point(point, generators, "point"))
        check = check_point(problem, whole.point_from(p))
    else:
        x = RationalVector.given(as_coefficients(coefficients, generators, "coefficients"))
        check = check_coefficients(problem, x, problem.A.times(x))
    return MoreauCheck(tuple(map(_mirrored, check.violations))) if generators.polar else check


def _mirrored(violation: Violation) -> Violation:
    """For a cone given by inequalities, the first two conditions were checked on its polar."""
    if violation.condition == "in_polar":
        return Violation("in_cone", "inequality", violation.index, -violation.amount)
    return (
        replace(violation, condition="in_polar") if violation.condition == "in_cone" else violation
    )


def check_coefficients(
    problem: IntegerProblem, x: RationalVector, Ax: RationalVector
) -> MoreauCheck:
    """The conditions for x. `Ax` must be `problem.A.times(x)`."""
    return check_slack(x, problem.A.transposed_times(problem.z - Ax))


def check_slack(x: RationalVector, slack: RationalVector) -> MoreauCheck:
    """The conditions for x. `slack` must be Aᵀ(z − Ax)."""
    found = (_negative_coefficient(x), _positive_slack(slack), _not_complementary(x, slack))
    return MoreauCheck(tuple(filter(None, found)))


def require_projection(problem: IntegerProblem, x: RationalVector) -> RationalVector:
    """Ax, once it has passed the conditions."""
    point = problem.A.times(x)
    require_conditions(check_coefficients(problem, x, point))
    return point


def require_conditions(check: MoreauCheck) -> None:
    """For an answer of simcone's own."""
    if not check:
        raise SimconeError(f"a defect in simcone: its exact answer fails, as {check.violations[0]}")


def check_point(problem: IntegerProblem, point: RationalVector) -> MoreauCheck:
    x = represent(problem.A, point)
    gap = point - problem.A.times(x)
    if (index := _first(gap.numerators != 0)) is None:
        return check_coefficients(problem, x, point)
    polar = problem.z - point
    product = point.dot(polar)
    found = (
        Violation("in_cone", "residual", index, gap[index]),
        _positive_slack(problem.A.transposed_times(polar)),
        Violation("orthogonal", "inner product", None, product) if product else None,
    )
    return MoreauCheck(tuple(filter(None, found)))


def _negative_coefficient(x: RationalVector) -> Violation | None:
    """(1) Ax lies in K, since x ≥ 0."""
    index = _first(x.numerators < 0)
    return None if index is None else Violation("in_cone", "coefficient", index, x[index])


def _positive_slack(slack: RationalVector) -> Violation | None:
    """(2) The polar cone is {y : Aᵀy ≤ 0}, so the slack Aᵀ(z − p) has no positive entry."""
    index = _first(slack.numerators > 0)
    return None if index is None else Violation("in_polar", "slack", index, slack[index])


def _not_complementary(x: RationalVector, slack: RationalVector) -> Violation | None:
    """(3) ⟨Ax, z − Ax⟩ = xᵀ·slack is zero."""
    index = _first((x.numerators != 0) & (slack.numerators != 0))
    if index is None or (product := x.dot(slack)) == 0:
        return None
    return Violation("orthogonal", "inner product", index, product)


def _first(mask: Array) -> int | None:
    return int(np.argmax(mask)) if mask.any() else None
