"""The user's bounds, equalities and inequalities, checked one by one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from simcone.core.display.summary import text
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.numbers import Labels, Names, Numbers, exported_values, narrowest
from simcone.core.input.arrays import as_numbers
from simcone.core.input.containers import contents_of, place
from simcone.core.input.frames import Labelled
from simcone.core.input.pairs import (
    HOW_TO_WRITE_PAIRS,
    looks_like_pairs,
    sides_of_scipy,
    warn_if_meant_as_pairs,
)
from simcone.core.input.vectors import as_vector, is_counting, order_by_name
from simcone.core.limits import check_inequalities
from simcone.core.ndarray import Array, object_array, read_only
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region

NOT_FINITE = re.compile(r"(?ai)[-+]?(inf|infinity|nan)")
_ABSENT = {"lower": -math.inf, "upper": math.inf}
_DEFAULT = {"lower": 0, "upper": None}
_COLUMNS = "A has {} columns"


def as_region(A: Numbers, bounds: Any, total: Any, equalities: Any) -> Region:
    """Whether any x meets them all is not decided here."""
    m, names = A.shape[1], A.labels.columns
    if isinstance(bounds, Iterator):  # such as zip(lower, upper), which can be read only once
        bounds = list(islice(bounds, m + 3))
    try:
        lower, has_lower, upper, has_upper = _box(bounds, m, names)
    except InputError as error:
        if not looks_like_pairs(bounds):
            raise
        raise type(error)(f"{error}. {HOW_TO_WRITE_PAIRS}") from None
    if looks_like_pairs(bounds):
        is_fixed = has_lower & has_upper & (lower.values == upper.values)
        warn_if_meant_as_pairs(bounds, bool(is_fixed.any()))
    rows = [] if total is None else [_total(total, m)]
    rows += [] if equalities is None else [_equalities(equalities, m, names)]
    E = joined([Numbers(np.zeros((0, m))), *(row[0] for row in rows)])
    f = joined([Numbers(np.zeros(0)), *(row[1] for row in rows)])
    if rows and (row_names := rows[-1][0].labels.rows):
        E = E.with_labels(Labels(("total",) * (total is not None) + row_names))
    return Region(lower, upper, has_lower, has_upper, E, f, total is not None)


def with_inequalities(region: Region, inequalities: Any, A: Numbers) -> tuple[Region, Array]:
    """The region cut by Gx ≤ h, and a mask of the rows whose h is finite. The others hold a 0."""
    if inequalities is None:
        return region, read_only(np.ones(0, dtype=bool))
    given_G, given_h = _two(inequalities, "inequalities", "(G, h)")
    G = as_numbers(given_G, "G")
    if row_count := G.shape[0] if len(G.shape) == 2 else 1:
        check_inequalities(A.shape, row_count)  # before a sparse G is made dense
    G = _left_sides(G, "G", A.shape[1], A.labels.columns)
    count, rows = G.shape[0], G.labels.rows
    given_h = _as_sequence(given_h, "h")
    if not hasattr(type(given_h), "_as_columns") and _contents(given_h, "h").entries.ndim == 0:
        raise InputError(f"h must be an array or a list of numbers, not {excerpt(given_h)}")
    h, has_h = _limits(given_h, "h", math.inf, count, "G has {} rows", rows)
    return CutRegion.of(region, G.with_labels(_own_rows(G)), h) if count else region, has_h


def with_finite_sides(region: Region, has_h: Array) -> Region:
    """A row with an infinite h becomes 0 ≤ 1, which keeps its place and is never active."""
    if not isinstance(region, CutRegion) or has_h.all():
        return region
    G = region.G.without_rows(~has_h).with_labels(region.G.labels)
    one = np.array(1.0 if region.h.is_double else Fraction(1))
    return replace(region, G=G, h=region.h.rearranged(lambda h: np.where(has_h, h, one)))


def label(j: int, names: Names) -> str:
    """A row or column as the user knows it."""
    return excerpt(names[j]) if names and not is_counting(names) else str(j)


def column_of(key: Any, name: str, m: int, names: Names) -> int:
    """The column of A with this name, or else with this index. `name` is who asks."""
    if names and not is_counting(names) and str(key) in names:
        if names.count(str(key)) > 1:
            raise InputError(f"{name} names {excerpt(key)}, but A has several such columns")
        return names.index(str(key))
    digits = str(key)
    if digits.isascii() and digits.isdecimal() and len(digits) < 12 and int(digits) < m:
        return int(digits)
    known = f"the columns {text(names)}" if names and not is_counting(names) else "no column names"
    raise InputError(f"{name} names {excerpt(key)}, but A has {known}, and indices below {m}")


def _box(bounds: Any, m: int, names: Names) -> tuple[Numbers, Array, Numbers, Array]:
    """The lower bounds and their mask, then the upper ones and theirs."""
    sides = sides_of_scipy(bounds) or _two(bounds, "bounds", "(lower, upper) of numbers or vectors")
    lower, has_lower = _bound(sides[0], "lower", m, names)
    upper, has_upper = _bound(sides[1], "upper", m, names)
    for j in np.flatnonzero(has_lower & has_upper & (lower.values > upper.values))[:1]:
        low, high = (text(exported_values(part)[j]) for part in (lower, upper))
        is_rounding = lower.has_floats != upper.has_floats and _are_close(lower, upper, j)
        raise InputError(
            f"the lower bound {low} of variable {label(j, names)} is above its upper bound {high}"
            + "; a float means its exact binary value" * is_rounding
        )
    return lower, has_lower, upper, has_upper


def _two(pair: Any, name: str, form: str) -> tuple[Any, Any]:
    is_unordered = isinstance(pair, str | bytes | Mapping | Set) or hasattr(pair, "columns")
    if not is_unordered:
        with suppress(TypeError, ValueError, NotImplementedError):
            first, second = pair
            return first, second
    raise InputError(f"{name} must be a pair {form}, not {excerpt(pair)}")


def _are_close(lower: Numbers, upper: Numbers, j: int) -> bool:
    low, high = lower.fractions()[j], upper.fractions()[j]
    return bool((low - high) * 10**12 <= abs(low))


def _bound(given: Any, side: str, m: int, names: Names) -> tuple[Numbers, Array]:
    """The bounds in the order of A's columns. A mapping changes the default bounds."""
    if isinstance(given, Mapping):
        entries = object_array([_DEFAULT[side]] * m)
        for key, value in given.items():
            entries[column_of(key, side, m, names)] = value
        given = entries
    return _limits(given, side, _ABSENT[side], m, _COLUMNS, names)


def _limits(
    given: Any, name: str, absent: float, length: int, what: str, names: Names
) -> tuple[Numbers, Array]:
    """As `as_vector`, with 0 in place of None and `absent`, and a mask of the other entries.

    One number serves for all.
    """
    if hasattr(type(given), "_as_columns"):  # a file holds no infinity
        return as_vector(given, name, length, what, names), read_only(np.ones(length, dtype=bool))
    if given is None:
        return Numbers(read_only(np.zeros(length))), read_only(np.zeros(length, dtype=bool))
    if type(given) is np.ndarray and given.dtype == float and given.shape == (length,):
        present = given != absent
        if np.isfinite(values := np.where(present, given, 0.0)).all():  # or else say where, below
            return Numbers(read_only(values), bool(present.any())), read_only(present)
    entries, rows, _ = _entries(given, name)
    present = _present(entries, name, absent)
    if entries.dtype.kind in "fO":
        entries = np.where(present, entries, 0) if present.any() else np.zeros(entries.shape, int)
    numbers = as_numbers(entries, name)
    numbers.require_rational()
    if entries.ndim == 0:
        order = np.zeros(length, dtype=int)
    else:
        places = np.arange(float(entries.size)).reshape(entries.shape)
        matched = as_vector(Numbers(places, labels=Labels(rows)), name, length, what, names)
        order = matched.values.astype(int)
    values = read_only(numbers.values.reshape(-1)[order])
    return numbers.with_values(values), read_only(present.reshape(-1)[order])


def _entries(given: Any, name: str) -> Labelled:
    """An array that loses nothing of what was given."""
    contents = _contents(given, name)
    if contents.entries.dtype.kind in "biufO":
        return contents
    as_objects = object_array(contents.entries.flat).reshape(contents.entries.shape)
    return contents._replace(entries=as_objects)


def _contents(given: Any, name: str) -> Labelled:
    """What is no container counts as a single entry."""
    return contents_of(given, name) or Labelled(object_array([given]).reshape(()))


def _present(entries: Array, name: str, absent: float) -> Array:
    """A mask of the entries that are bounds. NaN and the wrong infinity are refused."""
    kinds = entries
    if entries.dtype == object:
        kinds = np.array([_kind(v, absent) for v in entries.flat]).reshape(entries.shape)
    for index in np.argwhere(np.isnan(kinds) | (kinds == -absent))[:1]:
        found = kinds[tuple(index)]
        problem = "NaN" if np.isnan(found) else f"{found:+}, which no number meets"
        raise InputError(f"{place(name, index)} is {problem}; for no bound, give None or {absent}")
    return np.asarray(kinds != absent)


def _kind(entry: Any, absent: float) -> float:
    """NaN or an infinity if the entry is one, in any number type, and otherwise 0."""
    if entry is None:
        return absent
    if isinstance(entry, str | Decimal):
        word = str(entry).strip()
        return float(word) if NOT_FINITE.fullmatch(word) else 0.0
    if isinstance(entry, float | np.floating):
        return 0.0 if np.isfinite(entry) else float(entry)
    if type(entry).__module__.partition(".")[0] in ("sympy", "mpmath"):
        return next((end for end in (math.inf, -math.inf) if entry == end), 0.0)
    return 0.0


def _total(total: Any, m: int) -> tuple[Numbers, Numbers]:
    if (entry := _contents(total, "total").entries).ndim:
        raise InputError(f"total must be one number, not {excerpt(total)}")
    value = as_numbers(entry, "total")
    value.require_rational()
    return Numbers(np.ones((1, m))), value.with_values(value.values.reshape(1))


def _equalities(equalities: Any, m: int, names: Names) -> tuple[Numbers, Numbers]:
    given_E, given_f = _two(equalities, "equalities", "(E, f)")
    E = _left_sides(given_E, "E", m, names)
    f = as_vector(_as_sequence(given_f, "f"), "f", E.shape[0], "E has {} rows", E.labels.rows)
    f.require_rational()
    return E.with_labels(_own_rows(E)), f


def _left_sides(given: Any, name: str, m: int, names: Names) -> Numbers:
    """A dense matrix with its columns in the order of A's. One row may come as a vector."""
    matrix = as_numbers(given, name)
    if len(matrix.shape) == 1:
        matrix = matrix.reshaped(1, -1).with_labels(Labels(columns=matrix.labels.rows))
    if len(matrix.shape) != 2:
        raise InputError(f"{name} must be a matrix, but its shape is {matrix.shape}")
    if matrix.shape[1] != m:
        raise InputError(f"{name} has {matrix.shape[1]} columns, but A has {m}")
    matrix = matrix.dense()
    matrix.require_rational()
    if order := order_by_name(matrix.labels.columns, names, name, "column"):
        return matrix.of_columns(np.array(order)).with_labels(matrix.labels)
    return matrix


def _own_rows(matrix: Numbers) -> Labels:
    """The names of the rows alone, unless they only count."""
    rows = matrix.labels.rows
    return Labels(None if rows is None or is_counting(rows) else rows)


def _as_sequence(given: Any, name: str) -> Any:
    """The right side of one row may come as a number."""
    if np.isscalar(given) or hasattr(given, "_mpf_") or hasattr(given, "denominator"):
        return [given]
    if isinstance(given, Decimal) or getattr(given, "is_number", None) is True:
        return [given]
    if getattr(given, "shape", None) == ():
        return _contents(given, name).entries.reshape(1)
    return given


def joined(parts: list[Numbers]) -> Numbers:
    """One below the other, without labels."""
    if all(part.is_double for part in parts):
        values = np.concatenate([part.values for part in parts])
    else:
        values = narrowest(np.concatenate([part.fractions() for part in parts]))
    return Numbers(read_only(values), any(part.has_floats for part in parts))
