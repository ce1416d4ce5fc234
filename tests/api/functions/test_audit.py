"""What `certify` says of the coefficients, and of many candidates."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import sympy
from hard import KINDS, few_and_many, hard_problems
from oracle import exact, nearest_point, solve, squared
from problems import CYCLE_A, CYCLE_X, CYCLE_Z, ROOT

import simcone
from simcone import InputError, certify, project
from simcone.theory.predicates import outcome_of

EYE = np.eye(2)
FIELDS = (
    *("error_lower", "error_upper", "is_exact", "within_tolerance", "face_correct", "proof"),
    *("extra", "missing", "wrong_indices", "backward_error", "unique", "diagnosis", "zeroed"),
)


def kind(audit):
    return audit.diagnosis.partition(":")[0]


@pytest.mark.parametrize("family", KINDS)
@few_and_many
def test_a_batch_against_the_oracle(family, count):
    for A, z, rng in hard_problems(family, count // 4):
        good = np.minimum(project(A, z, arithmetic="float").coefficients, 1e308)
        noise = rng.standard_normal(len(good))
        X = np.column_stack(
            [good, good + 1e-11 * noise, abs(noise) * 10.0 ** rng.integers(-9, 300)]
        )
        audit = certify(A, z, X, zero=1e-10, tolerance=1e-6)
        truth, B = nearest_point(A, z), exact(A)
        solution = solve(B.T @ B, B.T @ truth)
        for j, x in enumerate(exact(np.where(abs(X) <= 1e-10, 0, X)).T):
            one, error = audit.column(j), squared(B @ x - truth)
            assert Fraction(audit.error_lower[j]) ** 2 <= error
            assert audit.error_upper[j] == np.inf or error <= Fraction(audit.error_upper[j]) ** 2
            assert audit.is_exact[j] == (error == 0)
            assert audit.within_tolerance[j] == (error <= Fraction(1e-6) ** 2)
            assert audit.diagnosis[j] == one.diagnosis
            if kind(one) == "wrong":
                assert error > 0 or min(x) < 0
            if solution is not None:
                assert audit.unique[j] is True
                assert all(map(Fraction.__le__, abs(x - solution), one.coefficient_bounds.tolist()))
                if kind(one) == "right":
                    assert max(abs(x - solution)) <= max(abs(x)) / 10**9
        assert simcone.verify(one.certificate())


def test_each_field_of_a_batch_is_that_of_its_column():
    rng = np.random.default_rng(0)
    A, Z = rng.standard_normal((6, 4)), rng.standard_normal((6, 7))
    X = project(A, Z).coefficients + np.logspace(-16, -2, 7) * rng.standard_normal((4, 7))
    audit = pickle.loads(pickle.dumps(certify(A, Z, X, tolerance=1e-9, zero=1e-12)))
    for j in range(7):
        alone = certify(A, Z[:, j], X[:, j], tolerance=1e-9, zero=1e-12)
        for name in FIELDS:
            assert getattr(audit, name)[j] == getattr(alone, name) == getattr(audit.column(j), name)
        assert list(audit.coefficient_bounds[:, j]) == list(alone.coefficient_bounds)
    assert repr(audit).split("worst")[1].splitlines()[1].split()[0] == "6"
    assert len(audit.to_sympy()) == 7
    with pytest.raises(ValueError, match="read-only"):
        audit.error_upper[0] = 0


def test_one_column_is_one_candidate_and_none_is_a_batch():
    audit = certify(EYE, [[1], [2]], [[1], [2]])
    assert audit.is_exact is True
    with pytest.raises(InputError, match="no columns"):
        audit.column(0)
    empty = certify(EYE, np.zeros((2, 0)), np.zeros((2, 0)))
    assert empty.coefficient_bounds.shape == (2, 0)
    assert "0 candidates" in repr(empty)


def test_a_column_keeps_bounds_that_doubles_cannot_hold():
    audit = certify([[1]], [1], [[10**400, 1 + Fraction(1, 10**400)]], tolerance=1)
    assert audit.error_upper[0] == np.inf
    assert list(audit.is_exact) == [False, False]
    assert "9.99e399 and 1.01e400" in repr(audit.column(0))
    assert all(simcone.verify(audit.column(j).certificate()) for j in range(2))


def test_a_large_batch_is_shown_without_diagnosing_all(capsys):
    Z = np.random.default_rng(0).random((2, 201))
    audit = certify(EYE, Z, Z + np.eye(1, 201, 77), progress=True)
    assert "201/201" in capsys.readouterr().err
    assert "200 yes, 1 no" in repr(audit)
    assert "_coefficients" not in vars(audit)


def test_a_small_error_in_the_point_does_not_pass_for_a_right_x():
    A = scipy.linalg.hilbert(12)
    z = A.sum(axis=1)
    audit = certify(A, z, np.ones(12), tolerance=1e-12)
    error = abs(1 - project(A, z, arithmetic="exact").coefficients)
    assert audit.within_tolerance
    assert 0.1 < max(error) <= audit.coefficient_bounds.max() <= 1.01 * max(error)
    assert kind(audit) == "right for data within rounding"
    assert "the problem is at fault" in repr(audit)
    assert "for the point only" in repr(audit)


@pytest.mark.parametrize(
    ("A", "z", "x", "words"),
    [
        (CYCLE_A, CYCLE_Z, CYCLE_X, "right: x is an exact solution"),
        ([[3]], [1], [1 / 3], "right: x is within 1.86e-17"),
        (EYE, [1, -1], [1, 1e-13], "but the face is not correct"),
        (EYE, [1, -1], [2, 0], "wrong: the point is off by at least"),
        ([[1, 1]], [1], [2, -1], "wrong: x[1] is negative by about 1.00"),
        ([[1e-30, 0], [0, 1]], [1, 1], [1e30, 2], "wrong"),
        ([[1e-30, 0], [0, 1]], [1, 1e-20], [1e30, 2e-20], "right"),
    ],
)
def test_the_diagnosis(A, z, x, words):
    assert words in certify(A, z, x).diagnosis


def test_a_point_has_no_coefficients_to_judge():
    for point in ([1, 0], EYE):
        audit = certify(EYE, [1, -1], point=point)
        assert audit.backward_error is audit.coefficient_bounds is audit.unique is None
        assert audit.diagnosis is None
        assert "diagnosis" not in repr(audit)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/pickles-*/audit.pickle")))
def test_an_old_pickle_works_out_the_new_fields(path):
    old, new = pickle.loads(path.read_bytes()), certify(CYCLE_A, CYCLE_Z, [1, 0, 0.25], tolerance=1)
    assert repr(old) == repr(new)
    assert list(old.coefficient_bounds) == list(new.coefficient_bounds)


@pytest.mark.parametrize("tiny", [1e-9, -1e-9, "1e-8"])
def test_zero_changes_what_is_judged_and_says_so(tiny):
    assert not certify(EYE, [1, -1], [1, tiny]).is_exact
    audit = certify(EYE, [1, -1], [1, tiny], zero="1e-8")
    assert (audit.is_exact, audit.zeroed, audit.zero) == (True, 1, Fraction(1, 10**8))
    assert "1 entry of size up to 1e-08 read as 0" in repr(audit).splitlines()[0]
    assert audit.certificate().to_dict()["candidate"] == ["1", "0"]
    assert simcone.verify(audit.certificate())


def test_zero_leaves_larger_entries_of_either_sign():
    assert certify(EYE, [1, -1], [0.1, -0.2], zero="0.1").zeroed == 0  # the double exceeds 1/10


def test_columns_are_named_and_paired_by_name():
    A = pd.DataFrame(EYE, columns=["oak", "elm"])
    Z = pd.DataFrame({"north": [1, -1], "south": [2, 3]})
    X = pd.DataFrame({"south": [2, 3], "north": [1, 1]})
    audit = certify(A, Z, X)
    assert (audit.point_names, audit.extra) == (("north", "south"), ((1,), ()))
    assert "north" in repr(audit)
    assert "(elm)" in repr(audit)
    assert "(elm)" in repr(audit.column(0))
    assert certify(A, [2, 3], X).point_names == ("south", "north")
    with pytest.raises(InputError, match="has no column 'north'"):
        certify(A, Z, X.rename(columns={"north": "west"}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: certify(EYE, EYE, np.ones((2, 3))), "z has 2 columns, but x has 3"),
        (lambda: certify(EYE, EYE, [1, 1]), "z has 2 columns, but x has 1"),
        (lambda: certify(EYE, [1, 1], [1, 1], zero=-1), "zero must be"),
        (lambda: certify(EYE, [1, 1], point=[1, 1], zero=1), "not to a point"),
        (lambda: certify(EYE, EYE, EYE).certificate(), r"column\(j\)"),
        (lambda: certify(EYE, EYE, EYE).column(2), "at most 1"),
        (lambda: certify([[sympy.sqrt(3) / 2]], [1], [1]), "rational input; replace it"),
        (lambda: certify([[1]], [1], [[1, sympy.pi]]), r"x\[0, 1\].*input; replace it"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_batch_as_a_predicate_holds_if_each_candidate_does():
    X = [[1, 1], [2, 3]]
    assert outcome_of(certify(EYE, X, X)).status == "holds"
    assert outcome_of(certify(EYE, [1, 2], X, tolerance=2)).status == "holds"
    outcome = outcome_of(certify(EYE, [1, 2], X))
    assert (outcome.status, outcome.detail[-11:]) == ("fails", "candidate 1")


def test_the_command_takes_many_columns_and_a_zero(cli):
    Path("Z.csv").write_text("north,south\n1,2\n-1,3\n")
    Path("X.csv").write_text("north,south\n1,2\n1e-9,3\n")
    command = ("certify", "1 0; 0 1", "Z.csv", "X.csv", "--tolerance", "1e-12")
    refuted = cli(*command, "--json")
    assert (refuted.status, refuted.json["within_tolerance"]) == (1, [False, True])
    assert refuted.json["point_names"] == ["north", "south"]
    assert refuted.json["coefficient_bounds"][1][0] >= 1e-9
    passed = cli(*command, "--zero", "1e-8")
    assert passed.status == 0
    assert "read as 0" in passed.out
    assert cli(*command, "--certificate", "out.json").status == 2


def test_the_command_names_the_input_that_is_missing(cli):
    assert "x is missing" in cli("certify", "A.csv", "z.csv").err
    assert "point is missing" in cli("certify", "A.csv", "z.csv", "--point").err
    assert "z is missing" in cli("certify", "A.csv").err
    for other, given in (("x", "1 -1"), ("z", "1 0")):
        held = [1, 0] if other == "x" else [1, -1]
        Path("both.json").write_text(json.dumps({"A": [[1, 0], [0, 1]], other: held}))
        assert cli("certify", "both.json", given, "--json").json["is_exact"]
