"""The sharp bounds on cond(A): as exact sympy numbers, and their squares between rationals."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import arb, fmpq

from simcone.core.errors import InputError
from simcone.core.exact.precision import working_precision
from simcone.core.input.options import check_count

if TYPE_CHECKING:
    import sympy

Squared = Callable[[], arb]  # a threshold of cond(AᵀA), as a ball at FLINT's working precision


def general() -> arb:
    """For every dimension."""
    return (4 + arb.pi()) / (4 - arb.pi())


def three_dimensions() -> arb:
    return (3 + 2 * arb(2).sqrt()) ** 2


def five_dimensions() -> arb:
    """For four dimensions too."""
    return 5 + 4 * arb(2).sqrt()


def mean_eigenvalue(period: int) -> arb:
    """Lₖ = (2/k)·cot(π/2k), the mean of 2·sin(πn/k). It increases with k to 4/π."""
    return 2 * (arb.pi() / (2 * period)).cot() / period


def of_period(period: int) -> Squared:
    return lambda: 1 + 2 / (mean_eigenvalue(period) - 1)


def enclosure(ball: Callable[[], arb], bits: int) -> tuple[fmpq, fmpq]:
    """Rationals below and above the number that `ball` works out, to about `bits` bits."""
    with working_precision(bits + 16):
        value = ball()
        ends = value.lower().man_exp(), value.upper().man_exp()
    lower, upper = (mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in ends)
    return lower, upper


def is_below(value: fmpq, irrational: Squared) -> bool:
    bits = 64
    while True:
        lower, upper = enclosure(irrational, bits)
        if not lower <= value <= upper:
            return bool(value < lower)
        bits *= 2


def threshold(*, dimension: int | None = None, period: int | None = None) -> sympy.Expr:
    """The largest r such that no cone with cond(A) ≤ r has a cycle; `sympy.oo` if none has one.

    It is over all cones and cycles, or those of one `dimension`, or of one `period`. Where the
    value is not known, an InputError says what is.

    >>> round(float(threshold()), 5), threshold(dimension=3), threshold(period=3)
    (2.88437, 2*sqrt(2) + 3, sqrt(3) + 2)
    """
    import sympy

    m = None if dimension is None else check_count("dimension", dimension, 1)
    k = None if period is None else check_count("period", period, 2)
    if k == 2 or m in (1, 2):
        return sympy.oo
    if m is not None and k is not None and (k - 1).bit_length() > m:
        return sympy.oo  # k > 2ᵐ, so there are fewer patterns than the period
    if m == 3:  # all its cycles have period 3
        return 3 + 2 * sympy.sqrt(2) if k in (None, 3) else sympy.oo
    if k is not None:
        if m is not None and m < 2 * k and k != 4:
            raise InputError(
                f"the threshold for period {k} in dimension {m} is not known. It is at least "
                f"threshold(period={k}), and equal to that from dimension {2 * k} on"
            )
        return _of_period(k)
    if m is None:
        return sympy.sqrt((4 + sympy.pi) / (4 - sympy.pi))
    if m > 5:
        raise InputError(
            f"the threshold in dimension {m} is not known: that is open from dimension 6 on. It is "
            f"at least threshold() = 2.88436..., and there is a cycle below {_known_cycle(m)}"
        )
    return _of_period(4)


def _of_period(k: int) -> sympy.Expr:
    import sympy

    if k <= 4:  # the general formula, simplified
        return 2 + sympy.sqrt(3) if k == 3 else sympy.sqrt(5 + 4 * sympy.sqrt(2))
    twice_cot = 2 * sympy.cot(sympy.pi / (2 * k), evaluate=False)
    return sympy.sqrt((twice_cot + k) / (twice_cot - k))


def _known_cycle(m: int) -> str:
    """Four decimals of a condition number below which dimension m ≥ 6 has a cycle."""
    if m < 10:
        return "3.2082"  # the example in docs/threshold.md, with further orthogonal columns
    upper = enclosure(of_period(m // 2), 64)[1]
    return f"{int((upper * 10**8).floor().isqrt() + 1) / 10**4:.4f}"
