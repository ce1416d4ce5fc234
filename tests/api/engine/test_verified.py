import math
import os
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hard import KINDS, few_and_many, hard_problems
from hypothesis import given
from oracle import exact, nearest_point, solve, squared, within
from problems import ALL_CASES, conditioned, hilbert, problems, real_case

import simcone
from simcone import project
from simcone.core.floats import rounding


def check_verified(A, z, truth):
    result = project(A, z, arithmetic="verified")
    assert within(result.point, truth, result.error_bound)
    assert (
        max(Fraction(result.error_bound) - Fraction(1e-322), 0) ** 2 <= squared(exact(z)) / 10**24
    )
    assert (result.coefficients >= 0).all()
    return result


def check_rounded(A, z, truth):
    result = project(A, z, arithmetic="rounded")
    assert result.point.tobytes() == (truth.astype(float) + 0.0).tobytes()
    assert within(result.point, truth, result.error_bound)
    A = exact(A)
    if (x := solve(A.T @ A, A.T @ truth)) is not None and max(x, default=0) < 1e308:
        assert result.coefficients.tolist() == x.astype(float).tolist()
    return result


@pytest.mark.parametrize("kind", KINDS)
@few_and_many
def test_hard_problems_against_the_oracle(kind, count):
    for i, (A, z, _) in enumerate(hard_problems(kind, count)):
        truth = nearest_point(A, z)
        results = check_verified(A, z, truth), check_rounded(A, z, truth)
        if i % 4 == 0:
            assert all(simcone.verify(result.certificate()) for result in results)


@given(problems())
def test_ties_and_empty_shapes(problem):
    truth = nearest_point(*problem)
    assert simcone.verify(check_verified(*problem, truth).certificate())
    check_rounded(*problem, truth)


@pytest.mark.parametrize("condition", [1, 1e4, 1e8, 1e12, 1e18])
@pytest.mark.parametrize("shape", [(70, 70), (90, 40), (40, 60)])
def test_larger_problems_against_exact_arithmetic(condition, shape):
    rng = np.random.default_rng(3)
    A, z = conditioned(rng, *shape, condition), rng.standard_normal(shape[0])
    truth = project(A, z, arithmetic="exact")
    assert simcone.verify(truth.certificate())
    assert simcone.verify(check_verified(A, z, truth.point).certificate())
    assert project(A, z, arithmetic="rounded").point.tolist() == truth.point.astype(float).tolist()


def test_float_input_is_verified_by_default():
    assert project([[1.0]], [2]).arithmetic == "verified"


@pytest.mark.parametrize("arithmetic", ["verified", "rounded"])
@pytest.mark.parametrize("m", [3, 30, 150])
def test_ordinary_problems_stay_on_the_fast_rung(arithmetic, m):
    rng = np.random.default_rng(m)
    for A in (rng.standard_normal((m, m)), rng.random((2 * m, m)), conditioned(rng, m, m, 1e4)):
        z = rng.standard_normal(len(A))
        assert project(A, z, arithmetic=arithmetic).proof == "floating-point"


def test_degenerate_problems_stay_on_the_fast_rung():
    rng, rungs = np.random.default_rng(0), Counter()
    for _ in range(10):
        A, wide = rng.standard_normal((30, 30)), rng.standard_normal((20, 80))
        x = rng.integers(0, 2, 30)
        polar = -np.linalg.solve(A.T, rng.integers(0, 2, 30) * (1 - x))
        for problem in [
            (A, A @ x),
            (A, A @ x + polar),
            (wide, wide @ rng.random(80)),
            (np.hstack([A, A[:, :9], -A[:, 9:12], 0 * A[:, :2]]), rng.standard_normal(30)),
        ]:
            rungs[project(*problem).proof] += 1
    assert rungs == {"floating-point": 40}


def test_the_fast_rung_declines_a_cone_that_doubles_cannot_resolve():
    # Both generators are needed, with coefficients of 1e40, to reach the second coordinate.
    result = project([[1.0, -1.0], [0.0, 1e-40], [0.0, 0.0]], [0.0, 1.0, 1.0])
    assert within(result.point, [0, 1, 0], result.error_bound)
    assert result.proof == "high-precision"


def test_rational_input_is_bounded_as_given():
    A = hilbert(14)
    z = np.linalg.solve(A.astype(float).T, np.ones(14))
    truth = project(A, z, arithmetic="exact").point
    check_verified(A, z, truth)
    # Rounded to doubles, these generators would be opposite and span a line, not a half-plane.
    thin = [[1, -1], [Fraction(1, 3), Fraction(-1, 3) + Fraction(1, 10**30)]]
    assert project(thin, [0, 1], arithmetic="verified").point == pytest.approx([0, 1], abs=1e-12)


def test_a_tie_between_two_doubles_goes_to_the_even_one():
    result = project([[7.0], [7.0]], [1.0, 1.0 + 2.0**-52], arithmetic="rounded")
    assert (result.point.tolist(), result.proof) == ([1.0, 1.0], "exact")


def test_rounded_gives_the_same_bits_on_other_threads_and_layouts():
    code = (
        "import numpy as np, simcone; g = np.random.default_rng(5);"
        "A, z = g.standard_normal((200, 200)), g.standard_normal(200);"
        "r = simcone.project(np.array(A, order='{}'), z, arithmetic='rounded');"
        "print(r.point.tobytes(), r.coefficients.tobytes(), r.polar.tobytes(), r.error_bound)"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code.format(order)],
            env=os.environ | {"OPENBLAS_NUM_THREADS": threads},
        )
        for order, threads in (("C", "1"), ("F", "2"))
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.slow) if name == "illc1850" else name
        for name in ALL_CASES
    ],
)
def test_real_problems(name):
    case = real_case(name)
    rounded = project(case["A"], case["z"], arithmetic="rounded")
    assert rounded.point.tobytes() == case["point"].tobytes()
    if "coefficients" in case:
        assert rounded.coefficients.tolist() == case["coefficients"].tolist()
    verified = project(case["A"], case["z"])
    assert within(verified.point, case["point"], verified.error_bound + rounded.error_bound)
    assert verified.error_bound <= 1e-12 * math.hypot(*case["z"])
    assert verified.proof == "floating-point" or case["A"].shape[1] < 100


def test_exponents_that_could_wrap_around_are_refused():
    with pytest.raises(simcone.LimitError, match="past the limit"):
        project([[1 << 2**28]], [1], arithmetic="rounded")


def test_nonstandard_rounding_is_refused(monkeypatch):
    monkeypatch.setattr(rounding, "EPSILON", rounding.EPSILON / 2)  # sums now seem to round down
    with pytest.raises(simcone.SimconeError, match="rounding mode"):
        project([[1.0]], [1.0])
