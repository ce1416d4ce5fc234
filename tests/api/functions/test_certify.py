import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from hard import KINDS, few_and_many, hard_problems
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, nearest_point, solve, squared
from problems import CYCLE_A, CYCLE_POINT, CYCLE_X, CYCLE_Z, problems, real_case, vectors

import simcone
from simcone import certify, project


def check_bounds(audit, error_squared):
    lower, upper = audit.error_lower, audit.error_upper
    assert Fraction(lower) ** 2 <= error_squared
    assert upper == np.inf or error_squared <= Fraction(upper) ** 2
    assert upper <= 1.02 * lower + 1e-322 or lower > 1e308
    assert audit.is_exact == (error_squared == 0)


def check_face(audit, A, x, truth):
    A = exact(A)
    if (solution := solve(A.T @ A, A.T @ truth)) is not None:
        wrong = set(np.flatnonzero((solution > 0) != (exact(x) > 0)))
        assert audit.face_correct == (not wrong)
        assert set(audit.wrong_indices) <= wrong
        assert bool(audit.wrong_indices) == bool(wrong)


@pytest.mark.parametrize("kind", KINDS)
@few_and_many
def test_bounds_hold_and_are_tight(kind, count):
    for i, (A, z, rng) in enumerate(hard_problems(kind, count // 2)):
        truth, proposal = nearest_point(A, z), project(A, z, arithmetic="float")
        good = np.minimum(proposal.coefficients, 1e308)
        noise = rng.standard_normal(len(good))
        other = [good - 1e-14 * abs(noise), good + 1e-9, noise * 10.0 ** rng.integers(-300, 300)]
        for x in (good, other[i % 3]):
            audit = certify(A, z, x)
            check_bounds(audit, squared(exact(A) @ exact(x) - truth))
            check_face(audit, A, x, truth)
        by_point = certify(A, z, point=proposal.point)
        check_bounds(by_point, squared(exact(proposal.point) - truth))
        if i % 4 == 0:
            assert simcone.verify(audit.certificate())
            assert simcone.verify(by_point.certificate())


@given(problems(), st.data())
def test_ties_and_empty_shapes(problem, data):
    A, z = problem
    truth = nearest_point(A, z)
    for x in (project(A, z).coefficients, data.draw(vectors(A.shape[1]))):
        audit = certify(A, z, x)
        check_bounds(audit, squared(A @ x - truth))
        check_face(audit, A, x, truth)
        assert simcone.verify(audit.certificate())
        if audit.face_correct:
            assert list(nearest_point(A[:, x > 0], z)) == list(truth)


def test_an_ordinary_answer_is_judged_on_the_fast_rung():
    rng = np.random.default_rng(0)
    A, z = rng.standard_normal((150, 150)), rng.standard_normal(150)
    audit = pickle.loads(pickle.dumps(certify(A, z, scipy.optimize.nnls(A, z)[0])))
    assert (audit.proof, audit.face_correct, audit.is_exact) == ("floating-point", True, False)
    assert 0 < audit.error_lower <= audit.error_upper < 1e-12
    assert simcone.verify(audit.certificate())
    inside = A @ (1 + rng.random(150))
    assert certify(A, inside, point=inside).proof == "floating-point"


@pytest.mark.parametrize(
    ("x", "verdict"),
    [
        ([0.5, 0.5, 0], (True, (), ())),
        ([0, 0.9, 0], (True, (), ())),
        ([0, 0, 0], (False, (), (0,))),
        ([1, 0, 1e-9], (False, (2,), ())),
    ],
)
def test_a_face_is_correct_if_any_solution_has_it(x, verdict):
    audit = certify([[1, 1, 0], [0, 0, 1]], [1, -1], x)
    assert (audit.face_correct, audit.extra, audit.missing) == verdict


@pytest.mark.parametrize("z", [[2, -1], [2, 0]])
def test_a_generator_that_no_solution_uses_is_not_missing(z):
    assert certify([[1, 1, 1], [0, 0, 1]], z, [0, 0, 0]).missing in [(0,), (1,)]


def test_a_tolerance_is_decided_even_at_the_very_error():
    point = [CYCLE_POINT[0] + Fraction(1, 3), *CYCLE_POINT[1:]]
    for tolerance, within in [("1/3", True), (Fraction(1, 3) - Fraction(1, 10**3000), False)]:
        assert (
            certify(CYCLE_A, CYCLE_Z, point=point, tolerance=tolerance).within_tolerance is within
        )
    assert certify(CYCLE_A, CYCLE_Z, CYCLE_X, tolerance=0).within_tolerance


@pytest.mark.parametrize("arithmetic", ["float", "mp"])
def test_unproved_results_can_be_certified(arithmetic):
    certificate = project(CYCLE_A, CYCLE_Z, arithmetic=arithmetic).certificate()
    assert simcone.verify(certificate)
    assert Fraction(certificate.to_dict()["upper"]) < (1e-14 if arithmetic == "float" else 1e-49)


def test_scipy_picks_the_wrong_face_on_a_real_problem():
    case = real_case("weighted_monotone_fit")
    x = scipy.optimize.nnls(case["A"], case["z"], maxiter=10_000)[0]
    wrong = np.flatnonzero((x > 0) != (case["coefficients"] > 0)).tolist()
    if not wrong:
        pytest.skip("this SciPy and BLAS find the right face")
    audit = certify(case["A"], case["z"], x)
    assert (audit.face_correct, list(audit.wrong_indices)) == (False, wrong)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either x or point"),
        ({"x": [1, 2]}, "x has 2 entries"),
        ({"point": [1, 2, np.nan]}, r"point\[2\]"),
        ({"x": CYCLE_X, "tolerance": -1}, "tolerance must be"),
        ({"x": CYCLE_X, "tolerance": "small"}, "tolerance: 'small'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(simcone.InputError, match=message):
        certify(CYCLE_A, CYCLE_Z, **options)


def test_the_command_exits_by_the_tolerance(cli):
    Path("x.csv").write_text("0.9286\n0\n0.2857\n")
    command = ("certify", "A.csv", "z.csv", "x.csv")
    assert cli(*command, "--tolerance", "1e-3", "--certificate", "out.json").status == 0
    assert cli("verify", "out.json", "--json").json["claim"] == "error-bound"
    refuted = cli(*command, "--tolerance", "1e-6", "--json")
    assert (refuted.status, refuted.json["face_correct"]) == (1, True)
    assert cli(*command, "--point", "--json").json["error_lower"] > 1
