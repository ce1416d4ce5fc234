"""The points z of a problem, of which entries may be missing."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_numbers
from simcone.core.input.gaps import as_numbers_with_gaps, split
from simcone.core.input.vectors import as_columns

NAN_POLICIES = "raise", "omit"


def as_points(z: Any, A: Generators, nan_policy: str) -> Numbers:
    """A point, or one in each column. Only "omit" lets gaps through."""
    fit = "z", A.shape[0], A.sides[0], A.numbers.labels.rows
    if nan_policy == "omit":
        return as_columns(z, *fit, read=as_numbers_with_gaps)
    return as_columns(z, *fit, read=_without_gaps)


def _without_gaps(data: Any, name: str) -> Numbers:
    """The error names the option, if that would get the data accepted."""
    try:
        return as_numbers(data, name)
    except InputError as error:
        numbers, missing = split(as_numbers_with_gaps(data, name))
        if missing is None:
            raise
        if len(numbers.shape) > 2:  # its shape is the first thing to mend
            return numbers
        raise InputError(f'{error}; to leave out missing entries, give nan_policy="omit"') from None
