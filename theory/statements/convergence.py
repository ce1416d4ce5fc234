"""The statements with a norm in their hypothesis."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from flint import fmpq, fmpq_mat

from simcone.core.display.summary import bound_text
from simcone.core.exact.rational import sqrt_bounds
from simcone.core.exact.spectrum import Largest, diagonal, eigenvalue_bounds, identity, squared_norm
from simcone.theory.finding import HOLDS, NOT_MET, Finding, exported, failure
from simcone.theory.study import Pattern, Study, pattern_of, squared
from simcone.theory.termination import thresholds
from simcone.theory.termination.conditions import (
    contraction_norm,
    meets_one_third,
    meets_sharp,
    meets_wider,
)


def root_above(square: Any, bits: int = 80) -> Any:
    root = sqrt_bounds(exported(square), bits)[1]
    return fmpq(root.numerator, root.denominator)


def _root_below(square: fmpq) -> fmpq:
    return fmpq(*sqrt_bounds(exported(square), 30)[0].as_integer_ratio())


def _just_above(norms: Iterable[Largest], limit: Any) -> Any:
    """A rational above all the norms and below `limit`, which their squares must be below."""
    norms, bits = list(norms), 30
    while True:
        square = fmpq(0)
        for norm in norms:
            square = square if norm.below(square) else norm.bounds(bits)[1]
        if (bound := root_above(square, bits)) < limit:
            return bound
        bits *= 2


def _above_text(value: Any) -> str:
    return bound_text(exported(value), 1)


def neumann_bound(E: Any) -> Any:
    """A matrix with the norm 1/(1 − ‖E‖): [[0, E], [Eᵀ, 0]] has the eigenvalues ±σᵢ(E)."""
    zeros = [0] * E.nrows()
    rows = [zeros + row for row in E.tolist()] + [row + zeros for row in E.transpose().tolist()]
    return (identity(len(rows)) - fmpq_mat(rows)).inv()


def banach(study: Study, *, bound: Callable[[Any], Any] = neumann_bound) -> Finding:
    """If ‖E‖ < 1, then ‖(E − I)⁻¹‖ ≤ 1/(1 − ‖E‖); for the E = (I − AᵀA)G of the paper's proof."""
    name, scope, met = "banach", study.pattern_scope, 0
    for pattern in filter(any, study.patterns):
        E = (study.identity - study.B) * diagonal(pattern)
        if not (norm := squared_norm(E)).below(1):
            continue
        met += 1
        shifted = E - study.identity
        # The bound grows with ‖E‖, so a 1 × 1 matrix of no larger norm settles all but near ties.
        smaller = fmpq_mat([[_root_below(norm.bounds(20)[0])]])
        inverse = squared_norm(shifted.inv()) if shifted.det() else None
        if inverse is None or all(inverse.exceeds(squared_norm(bound(M))) for M in (smaller, E)):
            return failure(name, scope, "the inverse is too large", pattern=pattern, E=E)
    detail = f"|E| < 1 for {met} nonzero G, with E = (I - A'A)G"
    return Finding(name, HOLDS if met else NOT_MET, scope, detail)


def wrong_part(u: Any, pattern: Pattern) -> Any:
    """The squared distance from u to the closed orthant of `pattern`."""
    return sum((v * v for v, used in zip(u.entries(), pattern) if (v > 0) != used), fmpq(0))


def _linear_rate(name: str, study: Study, rate: Any, detail: str) -> Finding:
    """‖xₖ₊₁ − u‖ ≤ rate·‖xₖ − u‖ for every xₖ: on each orthant, take the one nearest to u."""
    for point, pattern in study.cases():
        x = point.step(pattern)
        if squared(x - point.u) > rate**2 * wrong_part(point.u, pattern):
            return failure(name, study.scope, "too slow a step", z=point.z, pattern=pattern, x=x)
    return Finding(name, HOLDS, study.scope, f"{detail}; rate {_above_text(rate)}")


def contraction(study: Study, *, rate: Callable[[Any], Any] = lambda a: 2 * a) -> Finding:
    """If ‖((AᵀA − I)G + I)⁻¹(AᵀA − I)‖ < a < 1/2 for all G, the error shrinks by 2a a step."""
    name, norms = "contraction", []
    for pattern in study.patterns:
        norms.append(contraction_norm(study.B, pattern))
        if not norms[-1].below(fmpq(1, 4)):
            return Finding(name, NOT_MET, study.pattern_scope, "a norm is 1/2 or more")
    a = _just_above(norms, fmpq(1, 2))
    return _linear_rate(name, study, rate(a), f"a = {_above_text(a)}")


def one_third(study: Study, *, bound: Callable[[Any], Any] = lambda b: b / (1 - b)) -> Finding:
    """If ‖AᵀA − I‖ < b < 1/3, the contraction lemma applies with a = b/(1 − b)."""
    name = "one-third"
    if not meets_one_third(study.B):
        return Finding(name, NOT_MET, "the whole cone", "|A'A - I| >= 1/3")
    b = _just_above([squared_norm(study.B - study.identity)], fmpq(1, 3))
    for pattern in study.patterns:
        if not contraction_norm(study.B, pattern).below(bound(b) ** 2):
            return failure(name, study.pattern_scope, "a norm is too large", pattern=pattern, b=b)
    return _linear_rate(name, study, 2 * bound(b), f"b = {_above_text(b)}")


def wider(study: Study, *, factor: Callable[[Any], Any] = lambda r: (r - 1 / r) / 2) -> Finding:
    """simcone's own: if cond(A) < 1 + √2, the method ends in finitely many steps from any start.

    Scaled so that AᵀA has its spectrum in [1/r, r], the wrongly signed part of u shrinks by the
    factor (r − 1/r)/2 in each step. That holds on every cone, and is checked on every cone.
    """
    name, met = "wider-theorem", meets_wider(study.B)
    least, most = eigenvalue_bounds(study.B)
    r = root_above(most / least)
    scale = r / most  # of AᵀA. Up to a common factor, it divides the positive entries of u.
    for point in study.points:
        u = fmpq_mat([[v / scale if v > 0 else v] for v in point.u.entries()])
        for pattern in study.patterns:
            following = pattern_of(point.step(pattern))
            if wrong_part(u, following) > factor(r) ** 2 * wrong_part(u, pattern):
                return failure(name, study.scope, "too slow a step", z=point.z, pattern=pattern)
            if met and (run := point.orbit(pattern))[-1] != run[-2]:
                return failure(name, study.scope, "a cycle", z=point.z, pattern=pattern)
    if not met:
        return Finding(name, NOT_MET, "the whole cone", "cond(A) >= 1 + sqrt 2")
    return Finding(name, HOLDS, study.scope, f"cond(A) <= {_above_text(r)}; not in the paper")


def sharp(
    study: Study, *, of_period: Callable[[int], thresholds.Squared] = thresholds.of_period
) -> Finding:
    """simcone's own: if cond(A) ≤ √((4 + π)/(4 − π)), the method ends from any start.

    On every cone, a cycle has a period k ≥ 3 and cond(A) above the threshold rₖ of that period.
    That is checked on every cone.
    """
    name, met = "sharp-theorem", meets_sharp(study.B)
    least, most = eigenvalue_bounds(study.B, 64)
    for point, pattern in study.cases():
        run = point.orbit(pattern)
        period = len(run) - 1 - run.index(run[-1])
        if period == 1:
            continue
        if met or period == 2 or thresholds.is_below(most / least, of_period(period)):
            detail = f"a cycle of period {period}"
            return failure(name, study.scope, detail, z=point.z, pattern=pattern)
    if not met:
        return Finding(name, NOT_MET, "the whole cone", "cond(A) > sqrt((4 + pi)/(4 - pi))")
    return Finding(name, HOLDS, study.scope, "cond(A) <= sqrt((4 + pi)/(4 - pi)); not in the paper")
