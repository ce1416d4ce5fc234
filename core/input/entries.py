"""One entry of the user's input, converted without rounding."""

from __future__ import annotations

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.codec import fraction, from_mpf, parse_rational


def convert_entry(value: Any) -> tuple[Any, bool]:
    """The entry as a `Fraction` (unless it is irrational), and whether it is a float."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value, False
    if isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return Fraction(int(value)), False
    if isinstance(value, float | np.floating):
        if not np.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        return fraction(*value.as_integer_ratio()), True
    if isinstance(value, str | Decimal):
        return parse_rational(str(value)), False
    if isinstance(value, np.ndarray) and value.ndim == 0 and value.dtype != object:
        return convert_entry(math.nan if np.ma.is_masked(value) else value[()])
    library = type(value).__module__.partition(".")[0]
    if library == "sympy":
        return _from_sympy(value)
    if library == "mpmath" and hasattr(value, "func") and hasattr(value, "_mpf_"):
        return _from_constant(value)
    if _has_width(value):
        raise InputError(f"{value} is an interval, not one number; its midpoint is one")
    if hasattr(value, "_mpf_"):
        return from_mpf(value), True
    if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        raise InputError(f"{value} is complex")
    rational = isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64)
    if rational or (library == "flint" and hasattr(value, "denominator")):
        return fraction(int(value.numerator), int(value.denominator)), False
    raise InputError(f"{excerpt(value)} is not a real number")


def _has_width(value: Any) -> bool:
    """Whether this is a ball of Arb or an interval of mpmath that holds more than one number."""
    if hasattr(value, "_mpi_"):
        return bool(value._mpi_[0] != value._mpi_[1])
    return isinstance(value, arb) and not value.is_exact()


def _from_constant(value: Any) -> tuple[Any, bool]:
    """An mpmath constant is a rule for any precision, and its `_mpf_` is only one rounding."""
    import sympy

    context = value.context
    if value is context.eps:
        return from_mpf(value), True
    if re.fullmatch(r"-?\d+/\d+", value.name):  # from mpmath.fraction
        return parse_rational(value.name), False
    twins = {
        "pi": sympy.pi,
        "e": sympy.E,
        "degree": sympy.pi / 180,
        "ln2": sympy.log(2),
        "ln10": sympy.log(10),
        "phi": sympy.GoldenRatio,
        "euler": sympy.EulerGamma,
        "catalan": sympy.Catalan,
        "apery": sympy.zeta(3),
    }
    for name, twin in twins.items():
        if value is getattr(context, name):
            return twin, False
    raise InputError(
        f"the mpmath constant {excerpt(value.name)} has no exact form here; "
        "round it with mpmath.mpf if you mean that"
    )


def _from_sympy(value: Any) -> tuple[Any, bool]:
    if getattr(value, "is_Rational", False):
        return fraction(int(value.p), int(value.q)), False
    if getattr(value, "is_Float", False):
        return from_mpf(value), True
    if getattr(value, "is_number", False) and value.is_real:
        return value, False
    raise InputError(f"{excerpt(str(value))} is not a finite real number")
