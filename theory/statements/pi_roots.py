"""Real roots of polynomials in t whose coefficients are integer polynomials in π.

Import this only when it is needed: it loads sympy.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from flint import acb_poly, arb, arb_poly, ctx, fmpq, fmpz_poly

from simcone._stored import by_kind
from simcone.theory.statements.polynomials import exact_value

PiPolynomial = Sequence[fmpz_poly]  # the coefficients of 1, t, t², …


class PiBox(NamedTuple):
    """A real root of a polynomial that is irreducible over Q(π), the one of that `rank`."""

    lower: fmpq
    upper: fmpq
    polynomial: PiPolynomial
    rank: int

    def in_sympy(self, t: Any) -> Any:
        """In square roots if the polynomial is a quadratic in t or t², and else as a `PiRoot`."""
        terms = (
            int(c) * sympy.pi**j * t**i
            for i, coefficient in enumerate(self.polynomial)
            for j, c in enumerate(coefficient.coeffs())
        )
        expression, degree = sympy.Add(*terms), len(self.polynomial) - 1
        if degree <= 2 or (degree == 4 and self.polynomial[1] == self.polynomial[3] == 0):
            for root in sympy.roots(sympy.Poly(expression, t)):
                if root.is_real and _rational(self.lower) < root < _rational(self.upper):
                    return root
        return PiRoot(expression, t, sympy.Integer(self.rank))


def _rational(value: fmpq) -> Any:
    return sympy.Rational(int(value.p), int(value.q))


def isolated(polynomial: PiPolynomial, bits: int, check: Callable[[], None]) -> list[PiBox]:
    """The real roots of a squarefree polynomial, in order, each to about 2⁻ᵇⁱᵗˢ."""
    precision = 2 * bits
    while True:
        check()
        before, ctx.prec = ctx.prec, precision + 64
        try:
            boxes = _boxes(arb_poly([arb_poly(c)(arb.pi()) for c in polynomial]), precision // 2)
        finally:
            ctx.prec = before
        if boxes is not None:
            return [PiBox(*box, polynomial, rank) for rank, box in enumerate(boxes)]
        precision *= 2


def _boxes(polynomial: arb_poly, bits: int) -> list[tuple[fmpq, fmpq]] | None:
    """None if the precision is too low.

    Each ball holds one root, so there are no more real roots than balls that meet the real line.
    A change of sign in each of as many disjoint intervals finds them all.
    """
    try:
        balls = acb_poly(polynomial).roots(tol=arb(2) ** -bits, maxprec=2 * ctx.prec)
    except ValueError:
        return None
    room = fmpq(1, 2**bits)
    boxes = sorted(
        (exact_value(ball.real.lower()) - room, exact_value(ball.real.upper()) + room)
        for ball in balls
        if ball.imag.contains(0)
    )
    are_apart = all(left[1] < right[0] for left, right in pairwise(boxes))
    change = all(polynomial(arb(lower)) * polynomial(arb(upper)) < 0 for lower, upper in boxes)
    return boxes if are_apart and change else None


@by_kind
class PiRoot(sympy.Expr):  # type: ignore[misc]
    """PiRoot(f, t, k) is the real root of f(t) with k real roots below it.

    It stands in for `sympy.CRootOf`, which takes no π. `evalf` gives any number of digits.
    """

    is_real = is_number = is_commutative = True
    is_zero = False

    @property
    def free_symbols(self) -> set[Any]:
        return set()

    def _eval_subs(self, old: Any, new: Any) -> PiRoot:
        return self  # t is bound

    def _eval_evalf(self, prec: int) -> Any:
        expression, t, rank = self.args
        polynomial = [
            fmpz_poly([int(c) for c in reversed(sympy.Poly(coefficient, sympy.pi).all_coeffs())])
            for coefficient in reversed(sympy.Poly(expression, t).all_coeffs())
        ]
        bits = prec + 8
        while True:
            box = isolated(polynomial, bits, lambda: None)[int(rank)]
            if (box.upper - box.lower) * 2 ** (prec + 2) < abs(box.lower):
                return sympy.Float(_rational(box.lower), precision=prec)
            bits *= 2
