"""`weights=` and `nan_policy=`: what they accept, and what they refuse."""

import re
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from oracle import bounded_solutions, exact

from simcone import InputError, Polyhedron, certify, project

ONES = [[1], [1], [1]]  # the projection is the weighted mean
ARITHMETICS = ["exact", "verified", "rounded", "stable", "float", "mp"]


def means(z, A=ONES, **options):
    return project(A, z, **{"arithmetic": "exact"} | options).coefficients[0]


def polars_series(values):
    return pytest.importorskip("polars").Series(values)


def arrow_array(values):
    return pytest.importorskip("pyarrow").array(values)


@pytest.mark.parametrize(
    ("make", "arithmetic"),
    [
        (lambda: [1, None, 4], "exact"),
        (lambda: [1, nan, 4], "exact"),
        (lambda: ["1.0", Decimal("NaN"), Fraction(4)], "exact"),
        (lambda: [1, sympy.nan, 4], "exact"),
        (lambda: [1, mpmath.nan, 4], "exact"),
        (lambda: np.ma.array([1, 9, 4], mask=[0, 1, 0]), "exact"),
        (lambda: list(np.ma.array([1, 9, 4], mask=[0, 1, 0])), "exact"),
        (lambda: pd.Series([1, None, 4], dtype="Int64"), "exact"),
        (lambda: polars_series([1, None, 4]), "exact"),
        (lambda: arrow_array([1, None, 4]), "exact"),
        (lambda: [1.0, None, 4.0], "verified"),
        (lambda: np.array([1, nan, 4]), "verified"),
        (lambda: np.array([1, nan, 4], dtype=np.float32), "verified"),
        (lambda: np.ma.masked_invalid([1, inf, 4]), "verified"),
        (lambda: pd.Series([1, None, 4], dtype="Float64"), "verified"),
        (lambda: polars_series([1.0, None, 4.0]), "verified"),
        (lambda: arrow_array([1.0, None, 4.0]), "verified"),
        (lambda: scipy.sparse.csc_array([[1], [nan], [4]]), "verified"),
    ],
)
def test_each_kind_of_gap(make, arithmetic):
    result = project(ONES, make(), nan_policy="omit")
    assert result.arithmetic == arithmetic
    assert result.polar.astype(float).ravel() == pytest.approx([-1.5, nan, 1.5], nan_ok=True)
    with pytest.raises(InputError, match=r'z\[1.*nan_policy="omit"'):
        project(ONES, make())


@pytest.mark.parametrize("seed", range(12))
def test_gaps_and_weights_against_the_oracle(seed):
    rng = np.random.default_rng(seed)
    A, z = rng.integers(-2, 3, (5, 2)), rng.integers(-3, 4, (5, 3)) * 1.0
    w = rng.integers(1, 4, z.shape if seed % 2 else 5)
    z[1:][rng.random((4, 3)) < 0.4] = nan
    result = project(A, z, weights=w, nan_policy="omit", arithmetic="exact")
    for j, kept in enumerate(~np.isnan(z.T)):
        own = exact((w[:, j] if seed % 2 else w)[kept])
        rows, point = exact(A[kept]), exact(z[kept, j])
        x = bounded_solutions(rows, point, [0, 0], [None, None], (), (), weights=own)[0]
        assert list(result.point[kept, j]) == list(rows @ x)


def test_nothing_missing_is_the_plain_problem():
    assert project(ONES, [1, 2, 3], nan_policy="omit")._A.metric.is_plain


def test_a_gap_in_plain_doubles_leaves_the_input_alone():
    z = np.array([1, nan, 4])
    assert project(np.ones((3, 1)), z, nan_policy="omit").coefficients == pytest.approx([2.5])
    assert np.isnan(z[1])


def test_shapes_of_weights():
    z = [[0, 0, 0], [3, 6, 9], [7, 7, 7]]
    for by_row in ([2, 1, 0], [[2], [1], [0]], pd.DataFrame({"w": [2, 1, 0]})):
        assert list(means(z, weights=by_row)) == [1, 2, 3]
    assert list(means(z, weights=np.eye(3, dtype=bool))) == [0, 6, 7]
    assert means([1, None, 4], weights=[2, nan, 1], nan_policy="omit") == 2


def test_names_are_matched():
    z = pd.DataFrame({"p": [0, 3, 7], "q": [1, None, 5]}, index=list("abc"))
    w = pd.DataFrame({"q": [1, 3, nan], "p": [0, 2, 1]}, index=list("cab"))
    named = pd.DataFrame(ONES, index=list("bca"))
    for A in (ONES, pd.DataFrame(ONES), named):
        assert list(means(z, A, weights=w, nan_policy="omit")) == [1, 2]
        assert means(z["p"], A, weights=w["p"]) == 1


SQUARE = pd.DataFrame(np.eye(3), columns=list("pqr"))
NAMED = pd.Series([1, 2, 3], list("abc"))


@pytest.mark.parametrize(
    ("z", "weights", "message"),
    [
        ([1, 2, 3], [1, -1, 1], "weights[1] is negative"),
        ([1, 2, 3], [1, Fraction(-1, 10**400), 1], "weights[1] is negative"),
        (NAMED, pd.Series([-1, 1, 1], list("cab")), "weights['c'] is negative"),
        (NAMED, pd.Series([1, 1, 1], list("abd")), "matched to z by name, but has no row 'c'"),
        ([1, None, 3], [1, 1, nan], "weights[2] is NaN"),
        ([[1, 1], [None, 2], [3, 3]], [1, nan, 1], "weights[1] is NaN"),
        ([1, 2, 3], [1, inf, 1], "weights[1]: inf is not a finite"),
        ([1, 2, 3], [1, sympy.pi, 1], "weights[1] = pi is not a rational"),
        ([1, 2, 3], [1, 1], "weights has 2 entries"),
        ([1, 2, 3], np.ones((3, 2)), "weights has shape (3, 2), but z has shape (3,)"),
        (SQUARE, pd.Series([1, 2, 3], list("pqr")), "names of the columns of z"),
        (SQUARE, [0, 0, 0], "nothing is left"),
        ([None, 2, None], [1, 0, 1], "nothing is left"),
        ([[None]] * 3, None, "each entry of z is missing"),
        (np.array([nan, inf, 1]), None, "z[1]: inf is not a finite"),
    ],
)
def test_refusals(z, weights, message):
    with pytest.raises(InputError, match=re.escape(message)):
        project(ONES, z, weights=weights, nan_policy="omit")


def test_only_z_may_have_gaps():
    with pytest.raises(InputError, match=r"A\[1, 0\]: nan is not a finite number$"):
        project([[1], [nan]], [1, nan], nan_policy="omit")
    with pytest.raises(InputError, match="nan_policy must be one of raise, omit"):
        project(np.eye(2), np.ones(2), nan_policy="propagate")


@pytest.mark.parametrize("nan_policy", ["raise", "omit"])
@pytest.mark.parametrize("axis", range(3))
def test_the_advice_for_a_cube_works(axis, nan_policy):
    cube = np.moveaxis(np.ones((4, 5, 3)) * [1, nan, 4], 2, axis)
    with pytest.raises(InputError, match="columns of a matrix") as error:
        project(ONES, cube, nan_policy=nan_policy)
    flat = eval(re.search("give (.*) if", str(error.value))[1], {"np": np, "z": cube})
    assert list(means(flat, nan_policy="omit")) == [2.5] * 20


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("A", [ONES, Polyhedron(ONES, bounds=(1, 9))])
def test_a_point_with_nothing_left(A, arithmetic):
    z = pd.DataFrame({"full": [1, nan, 4], "void": [nan] * 3})
    with pytest.warns(UserWarning, match="nothing is left of point 'void'"):
        result = project(A, z, nan_policy="omit", arithmetic=arithmetic)
    assert float(result.coefficients[0, 0]) == pytest.approx(2.5)
    if arithmetic not in ("float", "mp"):
        assert list(result.unique) == [True, False]


def test_a_candidate_may_have_gaps_in_the_rows_left_out():
    options = {"nan_policy": "omit"}
    assert certify(ONES, [1, None, 3], point=[2, nan, 2], **options).is_exact
    assert certify(ONES, [[1], [None], [3]], point=[2, nan, 2], **options).is_exact
    both = certify(ONES, [1, 7, 3], point=[[2, 3], [nan, 0], [2, 2]], weights=[4, 0, 4])
    assert list(both.is_exact) == [True, False]
    assert both.error_lower[1] <= 2 <= both.error_upper[1]
    with pytest.raises(InputError, match=r"point\[0\] is NaN or missing, but its weight is not 0"):
        certify(ONES, [1, None, 3], point=[nan, 2, 2], **options)
