"""Entries that look like one exact number, and are not."""

from fractions import Fraction

import flint
import mpmath
import numpy as np
import pandas as pd
import pytest

from simcone import InputError, project
from simcone.core.input.arrays import as_numbers

CONSTANTS = ["pi", "e", "degree", "ln2", "ln10", "phi", "euler", "catalan", "apery"]


@pytest.mark.parametrize("name", CONSTANTS)
def test_an_mpmath_constant_is_irrational(name):
    constant = getattr(mpmath.mp, name)
    with pytest.raises(InputError, match=r"z\[0\] = .* is not a rational number"):
        project([[1]], [constant], arithmetic="exact")
    point = project([[1]], [constant], arithmetic="mp").point[0]
    with mpmath.workdps(80):
        assert abs(point / constant - 1) < 1e-49


def test_exact_numbers_of_mpmath_and_arb_are_read_exactly():
    entries = [mpmath.fraction(-1, 3), mpmath.mpf(0.5), flint.arb(0.25), mpmath.eps]
    right = [Fraction(-1, 3), Fraction(1, 2), Fraction(1, 4), Fraction(1, 2**52)]
    assert as_numbers(entries, "z").fractions().tolist() == right


@pytest.mark.parametrize(
    "entry", [flint.arb(1, 0.5), flint.arb(1) / 3, mpmath.iv.mpf([1, 2]), mpmath.iv.pi]
)
def test_an_interval_is_refused(entry):
    with pytest.raises(InputError, match=r"z\[1\]: .* is an interval"):
        as_numbers([1, entry], "z")


@pytest.mark.parametrize("entry", [mpmath.khinchin, flint.arb("nan"), flint.arb("inf")])
def test_other_entries_without_an_exact_value_are_refused(entry):
    with pytest.raises(InputError, match=r"z\[0\]"):
        as_numbers([entry], "z")


class Subframe(pd.DataFrame):
    pass


SPARSE = pd.SparseDtype("int64", np.nan)
CONTAINERS = [
    lambda array: array,
    pd.Series,
    lambda array: pd.DataFrame({"a": array, "b": array}),
    lambda array: pd.DataFrame({"a": array, "b": [0.5, 1]}),
    lambda array: Subframe({"a": array, "b": array}),
]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    "dtype", [SPARSE, pd.SparseDtype(float), "Int64", "Float64", "boolean", "category"]
)
def test_a_gap_in_pandas_is_refused(container, dtype):
    with pytest.raises(InputError, match=r"A\[1"):
        as_numbers(container(pd.array([1, np.nan], dtype=dtype)), "A")


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("dtype", [SPARSE, pd.SparseDtype("int64", 0), "Int64", "category"])
def test_long_integers_in_pandas_stay_exact(container, dtype):
    numbers = as_numbers(container(pd.array([2**60 + 1, 0], dtype=dtype)), "A")
    assert numbers.fractions().flat[0] == 2**60 + 1
