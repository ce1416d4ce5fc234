"""Bounds as `scipy.optimize.minimize` takes them: its `Bounds`, and a pair for each variable."""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.core.display.summary import text
from simcone.core.errors import InputError, warn_caller
from simcone.core.input.entries import convert_entry

HOW_TO_WRITE_PAIRS = (
    "For a pair (low, high) for each variable, write bounds=scipy.optimize.Bounds(*zip(*pairs))"
)
_End = Fraction | float  # a float is an infinity


def sides_of_scipy(bounds: Any) -> tuple[Any, Any] | None:
    """(lower, upper) of a `scipy.optimize.Bounds`, which holds a number as a vector of one."""
    optimize = sys.modules.get("scipy.optimize")
    if optimize is None or not isinstance(bounds, optimize.Bounds):
        return None
    lower, upper = (np.squeeze(v) if np.size(v) == 1 else v for v in (bounds.lb, bounds.ub))
    return lower, upper


def looks_like_pairs(bounds: Any) -> bool:
    """Whether `bounds` could hold a pair for each variable. A tuple of two arrays does not."""
    if hasattr(bounds, "shape"):
        return tuple(bounds.shape[1:]) == (2,)
    if not isinstance(bounds, list | tuple) or not bounds:
        return False
    is_tuple_of_two = isinstance(bounds, tuple) and len(bounds) == 2
    if is_tuple_of_two and any(isinstance(side, np.ndarray) for side in bounds):
        return False
    return all(map(_is_pair, bounds))


def warn_if_meant_as_pairs(bounds: Any, is_any_fixed: bool) -> None:
    """For two variables, ((a, b), (c, d)) is both (lower, upper) and a pair for each.

    A tuple of lists is how the manual writes the first, so it is doubted only if it fixes a
    variable, as ([0, 1], [0, 1]) does.
    """
    is_as_in_manual = isinstance(bounds, tuple) and all(isinstance(v, list) for v in bounds)
    if is_as_in_manual and not is_any_fixed:
        return
    (a, b), (c, d) = np.asarray(bounds) if hasattr(bounds, "shape") else bounds
    as_read, as_pairs = [_interval(a, c), _interval(b, d)], [_interval(a, b), _interval(c, d)]
    is_empty = any(low > high or low == math.inf or high == -math.inf for low, high in as_pairs)
    if as_pairs == as_read or is_empty or all(low == high for low, high in as_pairs):
        return
    warn_caller(
        f"bounds is read as (lower, upper), which means {_in_words((a, c), (b, d))}. "
        f"As a pair for each variable it would mean {_in_words((a, b), (c, d))}. "
        f"{HOW_TO_WRITE_PAIRS}; to keep the first reading, "
        "bounds=scipy.optimize.Bounds(lower, upper)"
    )


def _is_pair(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.shape == (2,)
    if not isinstance(item, list | tuple) or len(item) != 2:
        return False
    return not any(isinstance(entry, list | tuple | np.ndarray) for entry in item)


def _interval(low: Any, high: Any) -> tuple[_End, _End]:
    return _end(low, -math.inf), _end(high, math.inf)


def _end(entry: Any, absent: float) -> _End:
    if entry is None:
        return absent
    try:
        value: Fraction = convert_entry(entry)[0]
    except InputError:  # the entries have passed as bounds, so this is an infinity
        return float(entry)
    return value


def _in_words(*pairs: tuple[Any, Any]) -> str:
    def shown(entry: Any, absent: str) -> str:
        return absent if entry is None else text(entry)

    return " and ".join(
        f"{shown(low, '-inf')} <= x[{j}] <= {shown(high, 'inf')}"
        for j, (low, high) in enumerate(pairs)
    )
