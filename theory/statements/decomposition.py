"""Moreau's theorem, and the lemmas that turn a projection into an equation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from simcone.core.exact.spectrum import diagonal
from simcone.theory.finding import HOLDS, Finding, failure
from simcone.theory.study import Pattern, Point, Study, pattern_of, positive_part, squared


def _nonnegative(matrix: Any) -> bool:
    return all(v >= 0 for v in matrix.entries())


def moreau(study: Study, *, orthogonal: Callable[[Any], bool] = lambda t: t == 0) -> Finding:
    """z = x + y with x in K, y in the polar and ⟨x, y⟩ = 0 ⇔ x and y are the two projections."""
    name, A = "moreau", study.A
    for point in study.points:
        x, y = point.projection, point.polar_projection
        if x + y != point.z or not orthogonal(study.inner(x, y)[0, 0]):
            return failure(name, study.scope, "the projections do not split z", z=point.z, x=x, y=y)
        for pattern in study.patterns:
            coefficients = diagonal(pattern) * point.step(pattern)
            other = A * coefficients
            rest = point.z - other
            if other == x or not _nonnegative(coefficients):
                continue
            splits = _nonnegative(-study.inner(A, rest)) and orthogonal(
                study.inner(other, rest)[0, 0]
            )
            if splits or study.squared_length(rest) <= study.squared_length(y):
                detail = "another point of K splits z, or is as near"
                return failure(name, study.scope, detail, z=point.z, x=other)
    return Finding(name, HOLDS, study.scope)


def polar_cone(study: Study, *, generators: Callable[[Study], Any] = lambda s: s.polar) -> Finding:
    """The polar of A·R₊ᵐ is −A⁻ᵀ·R₊ᵐ.

    The polar is {y : Aᵀy ≤ 0}. It holds the cone of L if −AᵀL ≥ 0, and lies in it if the inverse
    of that matrix is nonnegative too.
    """
    name, scope, L = "polar-cone", "the whole cone", generators(study)
    products = -study.inner(study.A, L)
    if products.det() == 0 or not _nonnegative(products) or not _nonnegative(products.inv()):
        return failure(name, scope, "these do not generate the polar", generators=L)
    return Finding(name, HOLDS, scope)


def unique_decomposition(study: Study, *, sign: int = 1) -> Finding:
    """Exactly one x has z = Ax⁺ − A⁻ᵀx⁻, and these two parts are the projections."""

    def solve(point: Point, pattern: Pattern) -> Any:
        G = diagonal(pattern)
        return (study.A * G - sign * study.polar * (study.identity - G)).solve(point.z)

    def is_right(point: Point, x: Any) -> bool:
        parts = study.A * positive_part(x), study.polar * positive_part(-x)
        return parts == (point.projection, point.polar_projection)

    return _one_solution("unique-decomposition", study, solve, is_right)


def equivalent_equation(study: Study, *, part: Callable[[Any], Any] = positive_part) -> Finding:
    """(AᵀA − I)x⁺ + x = Aᵀz has exactly one solution u, and P_K(z) = Au⁺."""

    def is_right(point: Point, u: Any) -> bool:
        return bool(squared(point.residual(u)) == 0 and study.A * part(u) == point.projection)

    return _one_solution("equivalent-equation", study, Point.step, is_right)


def _one_solution(
    name: str,
    study: Study,
    solve: Callable[[Point, Pattern], Any],
    is_right: Callable[[Point, Any], bool],
) -> Finding:
    """An equation that is linear on each orthant: solve it on each, and keep what stays there."""
    for point in study.points:
        found = [x for p in study.patterns if pattern_of(x := solve(point, p)) == p]
        if len(found) != 1:
            return failure(name, study.scope, f"{len(found)} solutions", z=point.z)
        if not is_right(point, found[0]):
            return failure(name, study.scope, "not the projection", z=point.z, x=found[0])
    return Finding(name, HOLDS, study.scope)
