"""Checks of the options and vectors that the public functions share."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.core.input.entries import convert_entry
from simcone.core.input.vectors import as_vector


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}")


def check_count(name: str, value: Any, least: int, most: int = 2**63) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be an integer, not {excerpt(value)}")
    if not least <= value <= most:
        bound = f"at least {least}" if value < least else f"at most {most:,}"
        raise InputError(f"{name} must be {bound}")
    return int(value)


def check_limit(max_iterations: Any) -> int | None:
    return None if max_iterations is None else check_count("max_iterations", max_iterations, 0)


def check_digits(digits: Any) -> int:
    return check_count("digits", digits, 1, 100_000)


def as_point(data: Any, A: Generators, name: str = "z") -> Numbers:
    """A vector with an entry for each row of A."""
    return as_vector(data, name, A.shape[0], A.sides[0], A.numbers.labels.rows)


def as_coefficients(data: Any, A: Generators, name: str = "x") -> Numbers:
    """A vector with an entry for each column of A."""
    return as_vector(data, name, A.shape[1], A.sides[1], A.numbers.labels.columns)


def check_tolerance(value: Any, name: str = "tolerance") -> Fraction:
    try:
        tolerance = convert_entry(value)[0]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not isinstance(tolerance, Fraction) or tolerance < 0:
        raise InputError(f"{name} must be a nonnegative rational number")
    return tolerance


def random_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError("rng must be a nonnegative integer or a numpy generator") from None
