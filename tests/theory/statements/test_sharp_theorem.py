import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from cones import assert_fails, assert_holds, cycling_study, near_identity
from hypothesis import given
from problems import simplicial_problems
from sympy.abc import t

import simcone
from simcone import theory
from simcone.theory.statements import convergence
from simcone.theory.statements.convergence import sharp
from simcone.theory.study import Study
from simcone.theory.termination import thresholds


@given(near_identity("48/100"))
def test_it_holds_on_every_pattern(problem):
    assert_holds(sharp, problem)


@given(simplicial_problems())
def test_no_cone_has_a_cycle_below_the_threshold_of_its_period(problem):
    assert sharp(Study(*problem)).status != "fails"


def test_an_extremal_cycle_does_not_refute_it():
    cycle = theory.sharp_cycle("3.265")
    assert sharp(Study(cycle.A, cycle.z)).status == "hypothesis not met"
    assert_fails(sharp(Study(cycle.A, cycle.z), of_period=lambda k: thresholds.of_period(k - 1)))


def test_a_cycle_under_the_hypothesis_would_be_caught(monkeypatch):
    monkeypatch.setattr(convergence, "meets_sharp", lambda B: True)
    assert_fails(sharp(cycling_study()))


@pytest.mark.parametrize("digits", [3, 17, 150])
def test_the_boundary_is_decided_exactly(digits):
    with mpmath.workdps(200):
        below = int(mpmath.sqrt((4 + mpmath.pi) / (4 - mpmath.pi)) * 10**digits)
    rotation = np.array([[3, -4], [4, 3]], dtype=object)
    for numerator, status in ((below, "holds"), (below + 1, "hypothesis not met")):
        A = np.diag([Fraction(numerator, 10**digits), 1]) @ rotation
        report = theory.check_lemmas(A, [1, -2])
        assert report["sharp-theorem"].status == status
        assert report["wider-theorem"].status == "hypothesis not met"


def sharp_range(A, **options):
    return theory.hypothesis_range(A, statement="sharp-theorem", **options)


def test_the_range_of_a_shear_is_closed_and_in_square_roots():
    found = sharp_range([[1, t], [0, 1]])
    assert (found.left_open, found.right_open, found.sup.atoms(sympy.Symbol)) == (
        False,
        False,
        set(),
    )
    r = theory.threshold()
    assert abs((found.sup - (r - 1) / sympy.sqrt(r)).evalf(60, chop=True)) < 1e-50


def test_a_singular_matrix_is_left_out_of_the_range():
    assert sharp_range([[t, 0], [0, 2 * t]]) == sympy.Reals - sympy.FiniteSet(0)
    assert sharp_range([[t, 0], [0, 3 * t]]) == sympy.EmptySet


@pytest.mark.parametrize("A", [[[1, t, 0], [0, 1, t], [0, 0, 1]], [[1, t**3 + t], [0, 2]]])
def test_other_ends_are_numbers_with_any_number_of_digits(A):
    found = pickle.loads(pickle.dumps(sharp_range(A)))
    assert (found.contains(0), found.contains(3)) == (True, False)
    for end in (found.inf, found.sup):
        with mpmath.workdps(60):
            matrix = mpmath.matrix(sympy.Matrix(A).subs(t, end.evalf(60)).tolist())
            values = mpmath.svd_r(matrix, compute_uv=False)
            assert abs(max(values) / min(values) - theory.threshold().evalf(60)) < 1e-50


def test_the_range_has_a_time_limit():
    with pytest.raises(simcone.LimitError, match="time limit"):
        sharp_range([[1, t], [0, 1]], timeout=1e-9)
