"""Working precision for mpmath and Arb, and conversions to and from their numbers."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import flint
import mpmath
import numpy as np
from mpmath import libmp

from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array, object_array

_LOCK = threading.RLock()


def digits_to_bits(digits: int) -> int:
    return int(libmp.dps_to_prec(digits))


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Both libraries keep their precision in a global: set it under a lock, and put it back."""
    with _LOCK:
        saved = flint.ctx.prec, mpmath.mp.prec
        flint.ctx.prec = mpmath.mp.prec = bits
        try:
            yield
        finally:
            flint.ctx.prec, mpmath.mp.prec = saved


def to_mpf(numerator: int, denominator: int, bits: int, rounding: str = "n") -> Any:
    """The ratio, rounded to `bits` bits whatever the global precision; "c" is up, "f" down."""
    shift = bits + 3 - numerator.bit_length() + denominator.bit_length()
    quotient, rest = divmod(abs(numerator) << max(shift, 0), denominator << max(-shift, 0))
    sticky = (quotient << 1 | (rest > 0)) * (1 if numerator >= 0 else -1)
    return mpmath.mp.make_mpf(libmp.from_man_exp(sticky, -shift - 1, bits, rounding))


def to_mpf_array(vector: RationalVector, bits: int, rounding: str = "n") -> Array:
    return object_array(to_mpf(v, vector.denominator, bits, rounding) for v in vector.numerators)


def dyadic_vector(pairs: list[tuple[Any, Any]]) -> RationalVector:
    """The vector of mantissa · 2**exponent."""
    mantissas = object_array(int(mantissa) for mantissa, _ in pairs)
    return RationalVector(mantissas).shifted(np.array([int(e) for _, e in pairs], dtype=np.int64))


def mantissa_and_exponent(value: Any) -> tuple[int, int]:
    sign, mantissa, exponent, _ = mpmath.mp.convert(value)._mpf_
    return (-1) ** sign * int(mantissa), int(exponent)
