"""Bounds and equalities in each form that users have, and the words for an empty set."""

import re
import warnings
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
import xarray as xr
from scipy.optimize import Bounds

from simcone import InputError, Polyhedron, project

A = pd.DataFrame(np.eye(3, dtype=int), columns=list("abc"))


def fit(z=(5, 5, -5), **constraints):
    return list(project(Polyhedron(A, **constraints), z, arithmetic="exact").coefficients)


@pytest.mark.parametrize(
    "upper",
    [
        [1, None, 2],
        np.array([1, inf, 2]),
        np.array([[1], [inf], [2]], dtype=np.float32),
        ["1", "inf", Decimal(2)],
        [1, mpmath.inf, 2],
        sympy.Matrix([1, sympy.oo, 2]),
        pd.Series({"b": inf, "c": 2, "a": 1}),
        pd.Series({"b": None, "c": 2, "a": 1}, dtype=object),
        pd.Series([1, inf, 2]),
        {"c": 2, "a": 1},
        {0: 1, 2: 2},
    ],
)
def test_forms_of_a_bound(upper):
    assert fit((5, 5, 5), bounds=(0, upper)) == [1, 5, 2]


def test_a_dict_leaves_the_other_lower_bounds_at_zero():
    assert fit((-5, -5, -5), bounds=({"b": None, "c": -1}, None)) == [0, -5, -1]


def test_an_infinity_does_not_count_as_a_float():
    for bounds in ((-inf, inf), ([0, -inf, 0], np.full(3, inf))):
        assert project(Polyhedron(A, bounds=bounds), [1, 2, 3]).arithmetic == "exact"
    assert project(Polyhedron(A, bounds=(0, 0.5)), [1, 2, 3]).arithmetic == "verified"


def test_large_integers_are_not_rounded():
    assert fit([2**70] * 3, bounds=(0, [2**63 + 1, 0.5, inf])) == [2**63 + 1, 0.5, 2**70]


def test_equalities_are_matched_by_name():
    E = pd.DataFrame([[1, 0, 0], [0, 0, 1]], columns=list("cab"), index=["first", "second"])
    assert fit(equalities=(E, pd.Series({"second": 2, "first": 1}))) == [5, 2, 1]
    assert fit(equalities=(E.loc["first"], Fraction(1, 3))) == [5, 5, Fraction(1, 3)]


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        ({"bounds": (nan, 1)}, "lower is NaN"),
        ({"bounds": (0, np.array([1, nan, 1]))}, "upper[1] is NaN; for no bound, give None or inf"),
        ({"bounds": ([0, 0, inf], None)}, "lower[2] is +inf, which no number meets"),
        ({"bounds": (None, -inf)}, "upper is -inf"),
        ({"bounds": ({"b": 2}, 1)}, "lower bound 2 of variable 'b' is above its upper bound 1"),
        ({"bounds": (0.1, "0.1")}, "a float means its exact binary value"),
        ({"bounds": (0, [1, 1])}, "upper has 2 entries, but A has 3 columns"),
        ({"bounds": (0, [1, [1, 2], 1])}, "upper[1]"),
        ({"bounds": (0, {"d": 1})}, "upper names 'd', but A has the columns (a, b, c)"),
        ({"bounds": (0, pd.Series(1, list("abd")))}, "upper is matched to A by name"),
        ({"bounds": (0, np.ma.array([1, 1, 1], mask=[0, 1, 0]))}, "upper[1] is masked"),
        ({"bounds": (0, sympy.pi)}, "not a rational number"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be a pair (lower, upper)"),
        ({"bounds": {"lower": 0, "upper": 1}}, "bounds must be a pair"),
        ({"total": [1, 2]}, "total must be one number"),
        ({"total": nan}, "total: nan is not a finite number"),
        ({"equalities": ([[1, 1]], [1])}, "E has 2 columns, but A has 3"),
        ({"equalities": ([[1, 1, 1]], [1, 2])}, "f has 2 entries, but E has 1 rows"),
        ({"equalities": (pd.Series(1, list("abd")), 1)}, "has no column 'c'"),
        ({"bounds": (0, 0.3), "total": 1}, "the upper bounds add up to 0.9, below the total 1"),
        ({"bounds": ("4/9", 1), "total": 1}, "the lower bounds add up to 4/3, above the total 1"),
        (
            {"bounds": (0, 1 / 3), "total": 1},
            "add up to 5.55e-17 below the total 1. That is only rounding",
        ),
        ({"equalities": ([0, 0, 0], 2)}, "equality 0 has no variable, and asks for 0 = 2"),
        (
            {"bounds": (0, 1), "total": 1, "equalities": ([1, -1, 0], 2)},
            "within the lower bound of variable 'b' and the upper bound of variable 'a', the left "
            "side of equality 0 is at most 1, below its right side 2",
        ),
        (
            {"total": 1, "equalities": ([[1, -1, 0], [2, 2, 2]], [0, 3])},
            "empty: the total and equality 1 contradict each other",
        ),
        (
            {"total": 1, "equalities": (pd.DataFrame([[1, 1, 0]], ["pair"]), [2])},
            "no x meets the total and equality 'pair' within the lower bound of variable 'c'",
        ),
        (
            {"equalities": ([[1, 0, 0], [0, 1, 0], [1, 1, 0]], [0.1, 0.2, 0.300000000000002])},
            "equalities 0, 1, 2 contradict each other. That is only rounding",
        ),
    ],
)
def test_bad_constraints_are_named(constraints, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        Polyhedron(A, **constraints)
    assert ("only rounding" in str(caught.value)) == ("only rounding" in words)


def test_exact_thirds_leave_one_point():
    assert fit(bounds=(0, "1/3"), total=1) == [Fraction(1, 3)] * 3


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (Bounds(0, 1), [1, 1, 0]),
        (Bounds(), [5, 5, -5]),
        (Bounds([0, 0, -2], 3), [3, 3, -2]),
        (Bounds(*zip((0, 1), (None, 2), (-1, None))), [1, 2, -1]),
    ],
)
def test_scipys_bounds(bounds, x):
    assert fit(bounds=bounds) == x


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, 1), (0, 1)],
        ((0, 1), (0, 1)),
        [[0, 1], [0, 1]],
        ([0, 1], [0, 1]),
        np.array([[0, 1], [0, 1]]),
    ],
)
def test_two_pairs_for_two_variables_get_a_warning_with_both_readings(bounds):
    both = r"0 <= x\[0\] <= 0 and 1 <= x\[1\] <= 1\..* 0 <= x\[0\] <= 1 and 0 <= x\[1\] <= 1\."
    with pytest.warns(UserWarning, match=both) as caught:
        K = Polyhedron(np.eye(2), bounds=bounds)
    assert caught[0].filename == __file__
    assert project(K, [0.25, 0.5]).point.tolist() == [0, 1]
    as_advised = Polyhedron(np.eye(2), bounds=Bounds(*zip(*bounds)))
    assert project(as_advised, [0.25, 0.5]).point.tolist() == [0.25, 0.5]


def test_zipped_pairs_and_labelled_ones_get_the_warning():
    for bounds in (zip([0, 0], [1, 1]), xr.DataArray([[0, 1], [0, 1]])):
        with pytest.warns(UserWarning, match=re.escape("mean 0 <= x[0] <= 1 and 0 <= x[1] <= 1")):
            Polyhedron(np.eye(2), bounds=bounds)


def test_pairs_with_no_upper_bound_get_the_warning():
    with pytest.warns(UserWarning, match=re.escape("mean 0 <= x[0] <= inf and 0 <= x[1] <= inf")):
        Polyhedron(np.eye(2), bounds=[(0, None), (0, None)])


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (([0, 1], [2, 3]), [2, 3]),
        ([(0, 0), (1, 1)], [1, 1]),
        ([(0, 1), (1, 2)], [1, 2]),
        ([(1, 0), (2, "inf")], [2, 5]),
        ([[[0], [1]], [[0], [1]]], [0, 1]),
        ((np.array([0, 1]), np.array([0, 1])), [0, 1]),
        (Bounds([0, 1], [0, 1]), [0, 1]),
    ],
)
def test_bounds_with_one_sensible_reading_get_no_warning(bounds, x):
    with warnings.catch_warnings(action="error"):
        assert project(Polyhedron(np.eye(2), bounds=bounds), [5, 5]).point.tolist() == x


@pytest.mark.parametrize(
    "pairs", [[(0, 1)], [(0, 1)] * 3, np.ones((4, 2)), [(0, inf)] * 2, [(0, 5), (1, 2)]]
)
def test_a_pair_for_each_variable_is_told_how_to_write_it(pairs):
    with pytest.raises(InputError, match=re.escape("bounds=scipy.optimize.Bounds(*zip(*pairs))")):
        Polyhedron(np.eye(len(pairs)), bounds=pairs)
