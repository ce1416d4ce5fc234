"""The `cycle` and `gram-cycle` certificates."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from simcone.certificates.certificate import Certificate, build, written
from simcone.core.exact.codec import format_rational, fraction
from simcone.core.exact.linear import to_flint
from simcone.core.exact.spectrum import eigenvalue_bounds
from simcone.core.frozen import Array
from simcone.core.input.arrays import Numbers


def spectrum_bounds(A: Array) -> tuple[Fraction, Fraction]:
    """Short rationals strictly around the eigenvalues of AᵀA, for a nonsingular rational A."""
    matrix = to_flint(A)
    lower, upper = eigenvalue_bounds(matrix.transpose() * matrix, 24)
    return fraction(lower.p, lower.q), fraction(upper.p, upper.q)


def cycle_certificate(A: Numbers, z: Numbers, iterates: Sequence[Array]) -> Certificate:
    """`iterates` are exact, and each is the Newton step from the one before it, all round."""
    lower, upper = map(format_rational, spectrum_bounds(A.fractions()))
    return build(
        "cycle",
        A=written(A),
        z=written(z),
        iterates=[written(Numbers(x)) for x in iterates],
        eigenvalue_lower=lower,
        eigenvalue_upper=upper,
    )


def gram_cycle_certificate(B: Numbers, c: Numbers, iterates: Sequence[Array]) -> Certificate:
    """The same for a positive definite B = AᵀA and c = Aᵀz."""
    lower, upper = eigenvalue_bounds(to_flint(B.fractions()), 24)
    return build(
        "gram-cycle",
        B=written(B),
        c=written(c),
        iterates=[written(Numbers(x)) for x in iterates],
        eigenvalue_lower=format_rational(fraction(lower.p, lower.q)),
        eigenvalue_upper=format_rational(fraction(upper.p, upper.q)),
    )
