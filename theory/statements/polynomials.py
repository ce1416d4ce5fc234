"""Determinants and real roots of integer polynomials, under a time limit."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq, fmpz_poly

from simcone.core.errors import LimitError
from simcone.core.input.options import check_tolerance
from simcone.core.ndarray import Array

MAX_DEGREE = 400  # factoring and finding roots cannot be interrupted; up to here they take seconds


class Deadline:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        seconds = min(check_tolerance(timeout, "timeout"), Fraction(10**6))
        self._end = time.monotonic() + float(seconds)

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise LimitError(f"the time limit of {self._timeout} s was reached; raise timeout=")


class Root(NamedTuple):
    """A real root of an irreducible polynomial, the one of that `rank` from the left."""

    lower: fmpq
    upper: fmpq
    polynomial: fmpz_poly
    rank: int


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(
            f"this needs a polynomial of degree {degree:,} or more, and the limit is {MAX_DEGREE}"
        )


def determinant(matrix: Array, deadline: Deadline) -> Any:
    """Up to its sign, by Bareiss's elimination. The entries may have several variables."""
    rows, divisor = matrix.tolist(), 1
    while rows:
        k = next((k for k, row in enumerate(rows) if row[0] != 0), None)
        if k is None:
            return fmpz_poly()
        pivot, *top = rows.pop(k)
        for i, (first, *rest) in enumerate(rows):
            deadline.check()
            rows[i] = [(pivot * v - first * w) // divisor for v, w in zip(rest, top, strict=True)]
        divisor = pivot
    return divisor


def real_roots(
    polynomials: Iterable[fmpz_poly],
    deadline: Deadline,
    others: Callable[[int], Iterable[Any]] = lambda bits: (),
) -> list[Any]:
    """The distinct real roots of nonzero polynomials, in order, in intervals that do not meet.

    `others` gives intervals around further, different numbers, which are sorted in.
    """
    factors: dict[tuple[int, ...], fmpz_poly] = {}
    for polynomial in polynomials:
        deadline.check()
        check_degree((polynomial // polynomial.gcd(polynomial.derivative())).degree())
        factors |= {tuple(map(int, f.coeffs())): f for f, _ in polynomial.factor()[1]}
    bits = 53
    while True:
        roots = list(others(bits))
        for factor in factors.values():
            deadline.check()
            roots += _isolated(factor, bits)
        roots.sort(key=lambda root: root.lower)
        if all(left.upper < right.lower for left, right in pairwise(roots)):
            return roots
        bits *= 2


def _isolated(factor: fmpz_poly, bits: int) -> list[Root]:
    """FLINT gives an imaginary part of exactly zero to the real roots, and to no others."""
    before, ctx.prec = ctx.prec, bits
    try:
        balls = [root.real for root, _ in factor.complex_roots() if root.imag.is_zero()]
        boxes = sorted((exact_value(b.mid()), exact_value(b.rad())) for b in balls)
    finally:
        ctx.prec = before
    return [Root(mid - radius, mid + radius, factor, k) for k, (mid, radius) in enumerate(boxes)]


def exact_value(exact: arb) -> fmpq:
    mantissa, exponent = exact.man_exp()
    return mantissa * fmpq(2) ** int(exponent)
