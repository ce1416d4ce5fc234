from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat
from hypothesis import given
from oracle import exact, is_positive_definite
from problems import CYCLE_A, simplicial_cones

import simcone
from simcone import theory
from simcone.core.exact.linear import from_flint, to_flint
from simcone.theory.termination import thresholds
from simcone.theory.termination.conditions import sufficient_condition

GENERAL = sympy.sqrt((4 + sympy.pi) / (4 - sympy.pi))
THREE, FIVE = 3 + 2 * sympy.sqrt(2), sympy.sqrt(5 + 4 * sympy.sqrt(2))


def test_the_thresholds_by_dimension():
    found = [theory.threshold(dimension=m) for m in (1, 2, 3, 4, 5, None)]
    assert found == [sympy.oo, sympy.oo, THREE, FIVE, FIVE, GENERAL]


@pytest.mark.parametrize("k", [3, 4, 5, 6, 12, 101])
def test_a_period_has_the_threshold_of_its_mean_eigenvalue(k):
    L = sum(2 * sympy.sin((sympy.pi * n / k).evalf(70)) for n in range(k)) / k
    assert abs(theory.threshold(period=k).evalf(70) ** 2 - (L + 1) / (L - 1)) < 1e-60
    lower, upper = (
        sympy.Rational(str(v)) for v in thresholds.enclosure(thresholds.of_period(k), 99)
    )
    assert lower < (L + 1) / (L - 1) < upper < lower + sympy.Rational(1, 2**90)


def test_the_thresholds_by_period_fall_to_the_general_one():
    values = [theory.threshold(period=k).evalf(30) for k in (*range(2, 20), 10**6)]
    assert all(a > b for a, b in pairwise(values))
    assert 0 < values[-1] - GENERAL.evalf(30) < 1e-11


@pytest.mark.parametrize(
    ("m", "k", "value"),
    [(3, 3, THREE), (3, 4, sympy.oo), (4, 4, FIVE), (4, 17, sympy.oo), (6, 3, 2 + sympy.sqrt(3))],
)
def test_a_dimension_and_a_period(m, k, value):
    assert theory.threshold(dimension=m, period=k) == value


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dimension": 6}, "not known.* cycle below 3.2"),
        ({"dimension": 10}, "not known.* cycle below 3.1073"),
        ({"dimension": 5, "period": 3}, "not known.* from dimension 6 on"),
        ({"dimension": 0}, "dimension"),
        ({"period": 1}, "period"),
        ({"period": 3.5}, "period"),
    ],
)
def test_what_is_not_known_or_not_meant_is_refused(options, words):
    with pytest.raises(simcone.InputError, match=words):
        theory.threshold(**options)


def assert_is_true(condition, B):
    scaling = exact([str(v) for v in condition.scaling])
    scaled, identity = from_flint(B) * np.outer(scaling, scaling), exact(np.eye(len(scaling)))
    lower, upper = Fraction(str(condition.lower)), Fraction(str(condition.upper))
    assert min(*scaling, lower) > 0
    assert is_positive_definite(scaled - lower * identity)
    assert is_positive_definite(upper * identity - scaled)
    limit = {1: sympy.oo, 2: sympy.oo, 3: THREE, 4: FIVE, 5: FIVE}.get(len(scaling), GENERAL)
    assert sympy.Rational(upper / lower) < limit**2


@given(simplicial_cones())
def test_a_condition_that_is_found_is_true(A):
    B = to_flint(A.T @ A)
    if condition := sufficient_condition(B):
        assert_is_true(condition, B)
    else:
        assert len(A) > 2
        assert np.linalg.cond(A.astype(float)) > 3.26


def with_condition(r, m):
    """cond(B) = r², and no scaling lowers that."""
    B = fmpq_mat(np.eye(m, dtype=int).tolist())
    B[0, 1] = B[1, 0] = (r * r - 1) / (r * r + 1)
    return B


@pytest.mark.parametrize(("m", "limit"), [(3, THREE), (4, FIVE), (5, FIVE), (6, GENERAL)])
def test_each_threshold_is_used_to_forty_digits_and_not_passed(m, limit):
    below = fmpq(int(limit.evalf(60) * 10**40), 10**40)
    assert_is_true(sufficient_condition(B := with_condition(below, m)), B)
    assert sufficient_condition(with_condition(below + fmpq(1, 10**40), m)) is None


def test_scaling_the_columns_helps():
    D = fmpq_mat(np.diag([1, 1000, 7, 1, 30, 2]).tolist())
    condition = sufficient_condition(B := D * with_condition(fmpq(288, 100), 6) * D)
    assert condition.reason == "cond(A) <= sqrt((4 + pi)/(4 - pi)) after scaling the columns"
    assert_is_true(condition, B)


def test_no_condition_covers_a_cone_with_a_cycle():
    near = (theory.sharp_cycle(r).A for r in ("5.829", "3.265", "3"))
    for A in (exact(CYCLE_A), *near):
        assert sufficient_condition(to_flint(A.T @ A)) is None
