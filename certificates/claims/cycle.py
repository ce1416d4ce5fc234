"""The `cycle` and `gram-cycle` certificates."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from simcone.certificates.certificate import Certificate, build, written
from simcone.core.exact.codec import format_rational, fraction
from simcone.core.exact.linear import to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.spectrum import eigenvalue_bounds
from simcone.core.gram import Gram
from simcone.core.ndarray import Array


def spectrum_bounds(cone: Array | Gram) -> tuple[Fraction, Fraction]:
    """Short rationals strictly around the eigenvalues of AᵀA, for a nonsingular A or its `Gram`."""
    if isinstance(cone, Gram):
        B = to_flint(cone.matrix)
    else:
        A = to_flint(cone)
        B = A.transpose() * A
    lower, upper = eigenvalue_bounds(B, 24)
    return fraction(lower.p, lower.q), fraction(upper.p, upper.q)


def cycle_certificate(
    cone: Numbers | Gram, point: Numbers, iterates: Sequence[Array]
) -> Certificate:
    """`iterates` are exact, and each is the Newton step from the one before it, all round.

    The point is z beside a matrix A, and c = Aᵀz beside a `Gram`.
    """
    if isinstance(cone, Gram):
        claim, problem = "gram-cycle", {"B": written(cone._entries), "c": written(point)}
        lower, upper = spectrum_bounds(cone)
    else:
        claim, problem = "cycle", {"A": written(cone), "z": written(point)}
        lower, upper = spectrum_bounds(cone.fractions())
    return build(
        claim,
        **problem,
        iterates=[written(Numbers(x)) for x in iterates],
        eigenvalue_lower=format_rational(lower),
        eigenvalue_upper=format_rational(upper),
    )
