"""The `cycle` and `gram-cycle` certificates."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from simcone.certificates.certificate import Certificate, build, written
from simcone.core.exact.codec import format_rational, fraction
from simcone.core.exact.linear import to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.spectrum import eigenvalue_bounds
from simcone.core.ndarray import Array


def spectrum_bounds(B: fmpq_mat) -> tuple[Fraction, Fraction]:
    """Short rationals strictly around the eigenvalues of a positive definite B."""
    lower, upper = eigenvalue_bounds(B, 24)
    return fraction(lower.p, lower.q), fraction(upper.p, upper.q)


def cycle_certificate(A: Numbers, z: Numbers, iterates: Sequence[Array]) -> Certificate:
    """`iterates` are exact, and each is the Newton step from the one before it, all round."""
    matrix = to_flint(A.fractions())
    lower, upper = map(format_rational, spectrum_bounds(matrix.transpose() * matrix))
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
    lower, upper = map(format_rational, spectrum_bounds(to_flint(B.fractions())))
    return build(
        "gram-cycle",
        B=written(B),
        c=written(c),
        iterates=[written(Numbers(x)) for x in iterates],
        eigenvalue_lower=lower,
        eigenvalue_upper=upper,
    )
