"""Each headline, diagnosis and verdict, read by someone who reads nothing else."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from hypothesis import example, given
from hypothesis import strategies as st

import simcone
from simcone import Cone, Polyhedron, certify, project, verify
from simcone.core.display.summary import bound_text

BOX = Polyhedron(np.eye(2), bounds=(0, 1))


def headline(result):
    return repr(result).splitlines()[0]


def labels(result):
    return [re.split(r"\s{2,}", line.strip())[0] for line in repr(result).splitlines()[1:]]


def test_a_right_point_does_not_pass_for_a_right_x():
    audit = certify([[1, 1]], [1], [5, -4])
    assert headline(audit) == (
        "Proved: Ax is the projection, but x is no solution: x[1] is negative by about 4.00"
    )
    assert verify(audit.certificate()).reason == (
        "the distance from Ax to the projection of z onto the cone is between 0 and 0. "
        "The candidate x itself may still be wrong"
    )


def test_a_nearly_right_point_does_not_either():
    assert "x is wrong; x[1] is negative" in headline(certify([[1, 1]], [1], [5.1, -4.1 + 1e-15]))
    A = scipy.linalg.hilbert(12)
    assert "right only for data within" in headline(certify(A, A.sum(axis=1), np.ones(12)))


@pytest.mark.parametrize(
    ("count", "words"), [(2, "x: 2 wrong"), (201, "does not show that their x are right")]
)
def test_nor_do_many(count, words):
    assert words in headline(certify([[1, 1]], [1], np.tile([[5], [-4]], count)))


@pytest.mark.parametrize(
    ("K", "candidate", "words"),
    [
        (BOX, {"x": [1, 1]}, "from Ax to the projection of z onto the polyhedron"),
        (BOX, {"point": [1, 1]}, "the candidate point to the projection of z onto the polyhedron"),
        (Cone.monotone(2), {"x": [1]}, "from z + C^T x to the projection of z onto the cone {y :"),
    ],
)
def test_the_checker_names_the_point_and_the_set(K, candidate, words):
    assert words in verify(certify(K, [2, 0], **candidate).certificate()).reason


def test_the_checker_does_not_blame_the_candidate_for_its_witness():
    document = certify([[1]], [1], [1]).certificate().to_dict() | {"numerators": ["-1"]}
    assert verify(document).reason == "in the witness, coefficient 0 is negative"


@pytest.mark.parametrize(
    ("K", "x", "words"),
    [
        (BOX, [-1e-17, 7.0], "x[1] is above its upper bound by about 6.00"),
        (BOX, [-5.0, -1e-300], "x[0] is below its lower bound by about 5.00"),
        (np.eye(2), [-5.0, -1e-300], "x[0] is negative by about 5.00"),
        (np.diag([1e-30, 1]), [5e29, -1.0], "x[1] is negative by about 1.00"),
    ],
)
def test_the_diagnosis_names_the_breach_that_matters(K, x, words):
    expected = f"wrong: {words}, which is more than rounding"
    assert certify(K, [0.5, 0.5], x).diagnosis == expected
    assert certify(K, [0.5, 0.5], np.column_stack([x, x])).diagnosis == (expected,) * 2


def test_a_breach_of_the_size_of_rounding_is_not_called_more():
    diagnosis = certify(BOX, [0.5, 0.5], [-1e-17, 0.5]).diagnosis
    assert diagnosis.startswith("wrong: the point is off by at least 0.")
    assert "clipping" not in diagnosis


@pytest.mark.parametrize("make", [Cone, lambda A: Polyhedron(A, bounds=(0, 5))])
@pytest.mark.parametrize("order", [3, 12])
def test_the_diagnosis_says_that_clipping_mends_x(make, order):
    A, x = scipy.linalg.hilbert(order), np.append(np.ones(order - 1), 0)
    K, z = make(A), A @ x
    kind = certify(K, z, x).diagnosis.partition(":")[0]
    x[-1] = -3e-17
    for diagnosis in (
        certify(K, z, x).diagnosis,
        *certify(K, z, np.column_stack([x, x])).diagnosis,
    ):
        assert diagnosis.startswith(f"{kind}: ")
        assert kind.startswith("right")
        assert "clipping mends that" in diagnosis


def test_a_backward_error_says_what_moves():
    K = Polyhedron([[1.0]], bounds=(0, 1))
    shown = repr(certify(K, [2000.0], [1000.0]))
    document = project(K, [2000.0], arithmetic="stable").certificate().to_dict()
    verdict = verify(document | {"coefficients": ["1000"], "bound": "999/1000"})
    assert verdict
    for sentence in (shown, verdict.reason):
        assert "of the longer of z and Ax" in sentence
        assert float(re.search(r"each bound on x by at most (\S+) times", sentence)[1]) >= 999
    assert "each bound on x by any amount" in verify(document | {"bound": "1"}).reason


@pytest.mark.parametrize("arithmetic", ["verified", "rounded", "stable"])
@pytest.mark.parametrize("z", [[2.0, 0.5], [[2.0, 1], [0.5, 3]]])
@pytest.mark.parametrize("A", [np.eye(2), pd.DataFrame(np.eye(2), columns=["oak", "elm"])])
def test_what_has_no_bound_is_marked(A, z, arithmetic):
    result = project(Polyhedron(A, total=1), z, arithmetic=arithmetic)
    assert "distance (not proved)" in labels(result)
    assert not {"distance", "polar", "multipliers", "bound multipliers"} & set(labels(result))
    assert arithmetic != "stable" or "point" not in labels(result)


def test_an_exact_distance_is_marked_as_rounded_and_the_w_of_an_lcp_as_unproved():
    assert "distance (rounded)" in labels(project([[1], [1]], [1, 0]))
    assert "w (not proved)" in labels(simcone.solve_lcp([[3.0]], [1.0]))


@given(st.floats(min_value=5e-324, allow_infinity=False), st.sampled_from([-1, 1]))
@example(1e-300, 1)
@example(9.999e20, 1)
@example(999.9, 1)
@example(1e23, -1)
def test_a_shown_bound_has_three_digits_and_is_a_bound(value, direction):
    shown = bound_text(value, direction)
    assert re.fullmatch(r"[1-9]\.\d\d(e-?\d+)?|0\.0*[1-9]\d\d|[1-9]\d\.\d|[1-9]\d\d", shown)
    assert 0 <= direction * (Fraction(shown) - Fraction(value)) <= Fraction(value) / 100
