"""The user's bounds and equalities, checked one by one."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from simcone.core.constraints import Constraints
from simcone.core.display.summary import text
from simcone.core.errors import InputError, excerpt
from simcone.core.frozen import Array, object_array, read_only
from simcone.core.input.arrays import Names, Numbers, as_matrix, as_numbers, narrowest
from simcone.core.input.vectors import as_vector


def as_constraints(A: Numbers, bounds: Any, total: Any, equalities: Any) -> Constraints:
    """Whether any x meets them all is not decided here."""
    m, names = A.shape[1], A.labels.columns
    given_lower, given_upper = _two(bounds, "bounds", "(lower, upper)")
    lower, has_lower = _bound(given_lower, "lower", -math.inf, m, names)
    upper, has_upper = _bound(given_upper, "upper", math.inf, m, names)
    for j in np.flatnonzero(has_lower & has_upper & (lower.values > upper.values))[:1]:
        raise InputError(
            f"the lower bound {text(lower.values[j])} of {variable(j, names)} is above its "
            f"upper bound {text(upper.values[j])}"
        )
    rows = [] if total is None else [_total(total, m)]
    rows += [] if equalities is None else [_equalities(equalities, m)]
    E = _joined([Numbers(np.zeros((0, m))), *(row[0] for row in rows)])
    f = _joined([Numbers(np.zeros(0)), *(row[1] for row in rows)])
    return Constraints(lower, upper, has_lower, has_upper, E, f, total is not None)


def variable(j: int, names: Names) -> str:
    return f"variable {excerpt(names[j]) if names else j}"


def _two(pair: Any, name: str, form: str) -> tuple[Any, Any]:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"{name} must be a pair {form}, not {excerpt(pair)}")
    first, second = pair
    return first, second


def _bound(given: Any, name: str, absent: float, m: int, names: Names) -> tuple[Numbers, Array]:
    """The bounds, with 0 where there is none, and a mask of those that there are."""
    is_one = np.ndim(np.asarray(given, dtype=object)) == 0
    entries = object_array([given]) if is_one else np.array(given, dtype=object)
    present = object_array(v is not None and v != absent for v in entries.flat).astype(bool)
    entries = np.where(present.reshape(entries.shape), entries, 0)
    numbers = as_numbers(entries, name)
    numbers.require_rational()
    if is_one:
        return numbers.with_values(np.repeat(numbers.values, m)), np.repeat(present, m)
    numbers = as_vector(numbers, name, m, "A has {} columns", names)
    return numbers, read_only(present)


def _total(total: Any, m: int) -> tuple[Numbers, Numbers]:
    value = as_numbers([total], "total")
    value.require_rational()
    if value.shape != (1,):
        raise InputError(f"total must be one number, not {excerpt(total)}")
    return Numbers(np.ones((1, m))), value


def _equalities(equalities: Any, m: int) -> tuple[Numbers, Numbers]:
    given_E, given_f = _two(equalities, "equalities", "(E, f)")
    E = as_matrix(given_E, "E")
    if E.shape[1] != m:
        raise InputError(f"E has {E.shape[1]} columns, but A has {m}")
    f = as_vector(given_f, "f", E.shape[0], "E has {} rows", E.labels.rows)
    E.require_rational()
    f.require_rational()
    return E, f


def _joined(parts: list[Numbers]) -> Numbers:
    if all(part.is_double for part in parts):
        values = np.concatenate([part.values for part in parts])
    else:
        values = narrowest(np.concatenate([part.fractions() for part in parts]))
    return replace(Numbers(read_only(values)), has_floats=any(p.has_floats for p in parts))
