import copy
import dataclasses
import pickle
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, nearest_point, squared, within
from problems import (
    ALL_CASES,
    CYCLE_A,
    CYCLE_POINT,
    CYCLE_X,
    CYCLE_Z,
    SMALL_CASES,
    conditioned,
    hilbert,
    problems,
    real_case,
    vectors,
)

import simcone
from simcone import project
from simcone.certificates.certificate import projection_certificate
from simcone.engine.ladders import exact as exact_engine
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget

ARITHMETICS = ["exact", "mp", "float"]


@given(problems(), st.data())
def test_exact_agrees_with_the_oracle_from_any_start(problem, data):
    A, z = problem
    result = project(A, z, start=data.draw(st.none() | vectors(A.shape[1])))
    assert result.arithmetic == "exact"
    assert list(result.point) == list(nearest_point(A, z)) == list(A @ result.coefficients)
    assert list(result.point + result.polar) == list(z)
    assert result.face == tuple(j for j, v in enumerate(result.coefficients) if v > 0)
    assert all(type(v) is Fraction and v >= 0 for v in result.coefficients)
    assert result.distance_squared == squared(result.polar)
    assert simcone.verify(result.certificate())


@pytest.mark.parametrize(("arithmetic", "bound"), [("mp", 1e-48), ("float", 1e-11)])
@given(problems(), st.data())
def test_inexact_arithmetics_agree_with_the_oracle(arithmetic, bound, problem, data):
    A, z = problem
    result = project(A, z, arithmetic=arithmetic, start=data.draw(st.none() | vectors(A.shape[1])))
    assert within(result.point, nearest_point(A, z), bound)
    assert all(v >= 0 for v in result.coefficients)
    assert result.error_bound is None


def test_the_cycling_example_is_solved():
    result = project(CYCLE_A, CYCLE_Z)
    assert (list(result.point), list(result.coefficients)) == (CYCLE_POINT, CYCLE_X)
    assert result.distance == pytest.approx((9 / 14) ** 0.5)


@pytest.mark.parametrize("name", SMALL_CASES)
def test_real_problems_exactly(name):
    case = real_case(name)
    result = project(case["A"], case["z"], arithmetic="exact")
    assert [float(v) for v in result.point] == case["point"].tolist()


@pytest.mark.parametrize("name", ALL_CASES)
def test_real_problems_in_float(name):
    case = real_case(name)
    result = project(case["A"], case["z"], arithmetic="float")
    assert np.linalg.norm(result.point - case["point"]) <= 1e-8 * np.linalg.norm(case["z"])


@pytest.mark.parametrize("condition", [1e2, 1e7, 1e10])
def test_cones_on_which_plain_newton_wanders(condition):
    rng = np.random.default_rng(1)
    A, z = conditioned(rng, 60, 60, condition), rng.standard_normal(60)
    truth = project(A, z, arithmetic="exact").point
    assert within(project(A, z, arithmetic="float").point, truth, 1e-13 * condition)
    assert within(project(A, z, arithmetic="mp", digits=30).point, truth, 1e-29)


def test_exact_repairs_a_face_that_floats_cannot_see():
    A = hilbert(40)
    x = exact([j % 3 for j in range(40)])
    assert list(project(A, A @ x).coefficients) == list(x)


@pytest.mark.parametrize("arithmetic", ["exact", "mp"])
@pytest.mark.parametrize("power", [-5000, 5000])
def test_entries_beyond_the_range_of_doubles(arithmetic, power):
    scale = Fraction(10) ** power
    result = project(exact(CYCLE_A) / scale, exact(CYCLE_Z) * scale, arithmetic=arithmetic)
    assert within(exact(result.point) / scale, CYCLE_POINT, 1e-49)
    assert result.face == (0, 2)
    assert float(exact([result.distance])[0] / scale) == pytest.approx((9 / 14) ** 0.5)
    assert "e" in repr(result)


def test_a_float_result_that_overflows_is_refused():
    with pytest.raises(simcone.InputError, match="entry 0 of the projection is past the range"):
        project([[1]], ["1e400"], arithmetic="float")


def test_irrational_entries_work_where_no_proof_is_asked_for():
    A, z = sympy.Matrix([[1], [sympy.sqrt(2)]]), [3, 0]
    truth = [1, Fraction(str(sympy.sqrt(2).evalf(80)))]
    assert within(project(A, z, arithmetic="mp").point, truth, 1e-49)
    assert within(project(A, z, arithmetic="float").point, truth, 1e-15)
    with pytest.raises(simcone.InputError, match=r"A\[1, 0\] = sqrt\(2\) is not a rational"):
        project(A, z)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_several_points_get_a_column_each(arithmetic):
    Z = np.array([CYCLE_Z, [1, 2, 3], [0, 0, 0], [-1, 1, -1]]).T
    result = project(CYCLE_A, Z, arithmetic=arithmetic)
    assert result.point.shape == result.coefficients.shape == (3, 4)
    assert len(result.face) == len(result.distance) == len(result.iterations) == 4
    for j in range(4):
        assert within(result.point[:, j], nearest_point(CYCLE_A, Z[:, j]), 1e-13)
        assert list(result.column(j).point) == list(result.point[:, j])
    assert result.face[0] == (0, 2)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_running_out_of_steps_gives_the_best_iterate(arithmetic):
    with pytest.raises(simcone.ConvergenceError, match="limit of 2") as caught:
        project(CYCLE_A, CYCLE_Z, arithmetic=arithmetic, max_iterations=2)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.iterations) == ("iteration_limit", 2)
    assert within(error.best, [Fraction(5, 6), 0, 0], 1e-15)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_results_are_immutable_and_can_be_pickled(arithmetic):
    result = project(CYCLE_A, CYCLE_Z, arithmetic=arithmetic)
    point = list(result.point)
    for twin in (result, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert list(twin.point) == point
        with pytest.raises(ValueError, match="read-only"):
            twin.point[0] = 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            twin.point = None


def test_a_result_does_not_follow_later_changes_to_the_input():
    A = np.array(CYCLE_A, dtype=float)
    result = project(A, CYCLE_Z, arithmetic="exact")
    A[0, 0] = 5
    assert result.certificate().to_dict()["A"][0][0] == "1"


def test_global_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        before = mpmath.mp.prec, flint.ctx.prec
        result = project(CYCLE_A, CYCLE_Z, arithmetic="mp", digits=80)
        assert within(result.point, CYCLE_POINT, 1e-79)
        assert all(type(v) is mpmath.mpf for v in result.point)
        assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_a_wrong_exact_answer_never_leaves_the_library(monkeypatch):
    from simcone.solvers.systems.exact import ExactSystem

    right = ExactSystem.coefficients
    monkeypatch.setattr(ExactSystem, "coefficients", lambda *args: right(*args).shifted(1))
    with pytest.raises(simcone.SimconeError, match="its exact answer fails"):
        project(CYCLE_A, CYCLE_Z)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arithmetic": "double"}, "arithmetic must be one of"),
        ({"method": None}, "method must be one of"),
        ({"digits": 0}, "digits must be at least 1"),
        ({"max_iterations": 1.5}, "max_iterations must be an integer"),
        ({"start": [1, 2]}, "start has 2 entries, but A has 3 columns"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(simcone.InputError, match=message):
        project(CYCLE_A, CYCLE_Z, **options)


@pytest.mark.parametrize("fault", ["none", "missing", "extra", "singular"])
def test_a_large_face_is_confirmed_or_repaired(fault):
    A, z = simcone.random_problem("gaussian", 90, rng=0)
    A = np.column_stack([A, A[:, simcone.project(A, z).face[0]]])
    cone = simcone.Cone(A)
    truth = simcone.project(cone, z, arithmetic="exact")
    face = truth.coefficients > 0
    twins = [simcone.project(A[:, :90], z).face[0], 90]
    idle = next(j for j in np.flatnonzero(~face) if j not in twins)
    changes = {"none": [], "missing": [truth.face[5]], "extra": [idle], "singular": twins}[fault]
    face[changes] = fault != "missing"
    whole, budget = problem_of(cone, z), Budget()
    problem = whole.integers
    assert problem.work(face) > exact_engine._DEAR
    (x, _, _), point = exact_engine.confirm_or_repair(problem, face, budget)
    assert (budget.steps == 1) == (fault == "none")
    assert list(point.fractions()) == list(truth.point)
    assert simcone.verify(projection_certificate(whole, x))
