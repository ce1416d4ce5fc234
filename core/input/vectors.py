"""Vectors that must fit a matrix: their length, and the order of their named rows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from simcone.core.errors import InputError, excerpt, warn_caller
from simcone.core.exact.numbers import Labels, Names, Numbers
from simcone.core.input.arrays import as_numbers
from simcone.core.input.containers import is_symbolic_matrix


def as_columns(
    data: Any,
    name: str,
    length: int,
    what: str,
    names: Names = None,
    *,
    read: Callable[[Any, str], Numbers] = as_numbers,
    owner: str | None = None,
) -> Numbers:
    """A vector of `length` entries, or a matrix with such columns.

    `what` says where the length comes from, as in "A has {} rows". If the data has row names and
    `names` are given, its rows are put in that order. They are that matrix's, or `owner`'s.
    """
    from_file = hasattr(type(data), "_as_columns")
    columns = read(data, name).dense()
    if from_file:
        columns = data._as_columns(columns, length, names)
    shape = columns.shape
    if len(shape) not in (1, 2):
        advice = _how_to_flatten(name, shape, length) if name in ("z", "weights") else ""
        raise InputError(f"{name} must be a vector, but its shape is {shape}{advice}")
    if shape[0] != length:
        found = f"{shape[0]} entries" if len(shape) == 1 else f"shape {shape}"
        raise InputError(f"{name} has {found}, but {what.format(length)}")
    if not from_file and _looks_transposed(columns.labels, names):
        warn_caller(
            f"the names that the rows of {name} should have are on its columns; "
            f"if each row of {name} is one vector, transpose it"
        )
    if order := order_by_name(columns.labels.rows, names, name, owner=owner or what.split()[0]):
        labels = columns.labels._replace(rows=names)
        columns = columns.rearranged(lambda entries: entries[order]).with_labels(labels)
    if shape[1:] == (1,) and is_symbolic_matrix(data):  # these libraries have no vector type
        return columns.reshaped(-1).with_labels(columns.labels)
    return columns


def as_vector(data: Any, name: str, length: int, what: str, names: Names = None) -> Numbers:
    """As `as_columns`, for exactly one column."""
    vector = as_columns(data, name, length, what, names)
    if vector.count is None:
        return vector
    if vector.shape[1] != 1:
        raise InputError(f"{name} must be one vector here, but its shape is {vector.shape}")
    return vector.reshaped(-1).with_labels(vector.labels)


def _how_to_flatten(name: str, shape: tuple[int, ...], length: int) -> str:
    """For an image cube, which has a point for each pixel."""
    ways = []
    for axis in (k for k, size in enumerate(shape) if size == length):
        if axis == 0:
            way = f"{name}.reshape({length}, -1)"
        elif axis == len(shape) - 1:
            way = f"{name}.reshape(-1, {length}).T"
        else:
            way = f"np.moveaxis({name}, {axis}, 0).reshape({length}, -1)"
        ways.append(f"{way} if each point lies along axis {axis}")
    if not ways:
        return f", and no axis has the length {length} of a point" if shape else ""
    return f". Many points go in the columns of a matrix: give {', or '.join(ways)}"


def is_counting(names: tuple[str, ...]) -> bool:
    """0, 1, … and 1, 2, … are what pandas and R write where there are no names."""
    return any(names == tuple(map(str, range(k, len(names) + k))) for k in (0, 1))


def _looks_transposed(labels: Labels, wanted: Names) -> bool:
    """A square matrix fits either way, and rows without names would be paired by position."""
    if not (wanted and labels.columns) or len(wanted) < 2 or is_counting(wanted):
        return False
    return set(labels.columns) == set(wanted) and (not labels.rows or is_counting(labels.rows))


def _match_by_name(found: tuple[str, ...], wanted: tuple[str, ...]) -> bool:
    if found == wanted:
        return False
    return set(found) == set(wanted) or not (is_counting(found) or is_counting(wanted))


def order_by_name(
    found: Names, wanted: Names, name: str, part: str = "row", owner: str = "A"
) -> list[int] | None:
    """Where each wanted name is found; None if the two are to be paired by position."""
    if not (found and wanted and _match_by_name(found, wanted)):
        return None
    position = {label: i for i, label in enumerate(found)}
    if missing := [label for label in wanted if label not in position]:
        raise InputError(
            f"{name} is matched to {owner} by name, but has no {part} {excerpt(missing[0])}"
        )
    if len(set(wanted)) < len(wanted):
        raise InputError(f"{name} cannot be matched to {owner} by name, because a name is repeated")
    return [position[label] for label in wanted]
