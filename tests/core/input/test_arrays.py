from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import simcone
from simcone.core.input.arrays import as_numbers

SQUARE = [[1, 2], [0, 3]]


@pytest.mark.parametrize(
    "data",
    [
        SQUARE,
        tuple(map(tuple, SQUARE)),
        [np.array(row) for row in SQUARE],
        [["1", Decimal("2.0")], [False, Fraction(6, 2)]],
        *(np.array(SQUARE, dtype=t) for t in ("u1", ">i4", "f2", "f4", "g", "O", "U3")),
        np.asfortranarray(SQUARE),
        np.ma.array(SQUARE),
        scipy.sparse.csr_array(SQUARE),
        scipy.sparse.coo_matrix(SQUARE),
        pd.DataFrame(SQUARE),
        pd.DataFrame(SQUARE, dtype="Int64"),
        sympy.Matrix(SQUARE),
        mpmath.matrix(SQUARE),
    ],
)
def test_containers(data):
    assert as_numbers(data, "A").fractions().tolist() == SQUARE


@pytest.mark.parametrize(
    ("data", "values", "has_floats"),
    [
        ([2**63 + 1, -1], [2**63 + 1, -1], False),
        ([2**63 + 1, 0.5], [2**63 + 1, Fraction(1, 2)], True),
        (np.array([2**62 + 1]), [2**62 + 1], False),
        ([Fraction(np.int64(2**62))], [2**62], False),
        (["0.1", "1/3", "1e-400"], [Fraction(1, 10), Fraction(1, 3), Fraction(1, 10**400)], False),
        ([0.1], [Fraction(3602879701896397, 2**55)], True),
        (np.array([0.1], dtype="f4"), [Fraction(13421773, 2**27)], True),
        ([mpmath.ldexp(-3, -2000)], [Fraction(-3, 2**2000)], True),
        (pd.DataFrame({"a": [2**60 + 1], "b": [0.5]}), [2**60 + 1, Fraction(1, 2)], True),
    ],
)
def test_no_entry_is_rounded(data, values, has_floats):
    numbers = as_numbers(data, "z")
    assert list(numbers.fractions().ravel() * 4) == [4 * v for v in values]
    assert numbers.has_floats == has_floats


@pytest.mark.parametrize(
    ("A", "z", "message"),
    [
        ([[1, float("nan")], [0, 1]], [1, 1], r"A\[0, 1\]: nan is not a finite"),
        (np.eye(2), np.array([1, -np.inf]), r"z\[1\]: -inf is not a finite"),
        (np.eye(2), [1, Decimal("NaN")], r"z\[1\]: 'NaN' is not a finite"),
        (np.eye(2), [mpmath.inf, 1], r"z\[0\]: \+?inf is not a finite"),
        (np.eye(2), [1, sympy.I], r"z\[1\]: 'I' is not a finite real"),
        (np.eye(2), [1, sympy.Symbol("t")], r"z\[1\]: 't' is not a finite real"),
        (np.array([[1, 2], [3j, 4]]), [1, 1], r"A\[1, 0\]: 3j is complex"),
        ([[1, "two"], [0, 1]], [1, 1], r"A\[0, 1\]: 'two' is not a real number"),
        ([[1, None], [0, 1]], [1, 1], r"A\[0, 1\]: a value of type NoneType"),
        ([[1, "1/0"]], [1], "divides by zero"),
        ([[1, "1e999999999"]], [1], "exponent"),
        ([[1, Decimal("1e999999999")]], [1], "exponent"),
        (np.array([[1]], dtype="m8[s]"), [1], "not a real number"),
        (np.ma.array(SQUARE, mask=[[0, 0], [1, 0]]), [1, 1], r"A\[1, 0\] is masked"),
        ([[1, 2], [3]], [1, 1], "ragged: row 0 has 2 entries, but row 1 has 1"),
        ([[1, 2], 3], [1, 1], "row 1 is not a row"),
        ([1, 2], [1, 1], r"A must be a matrix, but its shape is \(2,\)"),
        (SQUARE, [1, 1, 1], "z has 3 entries, but A has 2 rows"),
        (SQUARE, np.zeros((2, 2, 2)), "z must be a vector"),
        (SQUARE, 5, "z must be an array"),
        ("A.csv", [1], "A must be an array"),
        (scipy.sparse.coo_array((10**9, 10**6)), [1], "past the limit"),
    ],
)
def test_bad_input_says_what_and_where(A, z, message):
    with pytest.raises(simcone.InputError, match=message):
        simcone.project(A, z)


def test_labelled_rows_are_matched_by_name():
    A = pd.DataFrame([[1, 0], [0, 1]], index=["p", "q"], columns=["first", "second"])
    result = simcone.project(A, pd.Series({"q": 2, "p": -1}))
    assert (list(result.coefficients), result.names) == ([0, 2], ("first", "second"))
    with pytest.raises(simcone.InputError, match="has no row 'p'"):
        simcone.project(A, pd.Series({"q": 2, "r": -1}))
