"""Answers that are to be judged: paired with their points, and snapped to nearby bounds."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.numbers import Names, Numbers
from simcone.core.exact.rational import round_down
from simcone.core.input.vectors import is_counting
from simcone.core.ndarray import Array, read_only
from simcone.core.regions.region import Region


def paired(z: Numbers, candidates: Numbers, name: str) -> tuple[Numbers, Numbers]:
    """Two vectors; one point and a matrix of candidates; or two matrices, column for column."""
    z, candidates = without_single_column(z), without_single_column(candidates)
    if z.count is None:
        return z, candidates
    count = 1 if candidates.count is None else candidates.count
    if count != z.shape[1]:
        raise InputError(
            f"z has {z.shape[1]} columns, but {name} has {count}: each point needs its candidate"
        )
    return z, columns_in_order(candidates, z.labels.columns, name)


def snapped(x: Numbers, zero: Fraction, region: Region) -> tuple[Numbers, Array]:
    """x with each entry within `zero` of a bound on the nearer one, and the changes by column."""
    if zero == 0:
        return x, np.zeros(x.shape[1:], dtype=int)
    box, limit = region.box_for(x), round_down(zero) if x.is_double else zero
    given = x.values.T
    with np.errstate(over="ignore"):
        above, below = np.abs(given - box.lower), np.abs(given - box.upper)
    to_upper = box.has_upper & (below <= limit)
    to_lower = box.has_lower & (above <= limit) & ~(to_upper & (below < above))
    values = np.where(to_lower, box.lower, np.where(to_upper, box.upper, given)).T.copy()
    return x.with_values(read_only(values)).with_labels(x.labels), (values != x.values).sum(axis=0)


def column_names(numbers: Numbers) -> Names:
    names = numbers.labels.columns
    return None if names is None or is_counting(names) else names


def without_single_column(numbers: Numbers) -> Numbers:
    if numbers.shape[1:] != (1,):
        return numbers
    return numbers.reshaped(-1).with_labels(numbers.labels)


def columns_in_order(candidates: Numbers, wanted: Names, name: str) -> Numbers:
    """Columns pair by name if they share names, and otherwise by position."""
    found = candidates.labels.columns
    if not found or not wanted or found == wanted or set(found).isdisjoint(wanted):
        return candidates
    position = {label: j for j, label in enumerate(found)}
    if absent := [label for label in wanted if label not in position]:
        if is_counting(found) or is_counting(wanted):
            return candidates
        raise InputError(f"{name} is matched to z by name, but has no column {excerpt(absent[0])}")
    if len(set(wanted)) < len(wanted):
        raise InputError(f"{name} cannot be matched to z by name, because a name is repeated")
    order = np.array([position[label] for label in wanted])
    labels = candidates.labels._replace(columns=wanted)
    return candidates.of_columns(order).with_labels(labels)
