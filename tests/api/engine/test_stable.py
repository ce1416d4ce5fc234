import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import workloads
from hard import KINDS, few_and_many, hard_problems
from oracle import exact, nearest_point, squared
from problems import CYCLE_A, CYCLE_Z, conditioned

import simcone
from simcone import Cone, project
from simcone.core.input.arrays import as_numbers
from simcone.engine.auditing.certifying import backward_certificate
from simcone.engine.route import ladder_for
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget


def backward_error(A, z, x):
    """On the general path."""
    x = as_numbers(x, "x")
    return ladder_for(problem_of(A, z), x.values > 0, Budget()).backward_error(x)


def assert_solves_a_problem_within(A, z, x, bound, document):
    """Build the nearby problem from the witness, and let the oracle solve it."""
    A, z, x = exact(A), exact(z), exact(x)
    stretched = exact(document["numerators"]) / Fraction(document["denominator"])
    y = exact(document["polar_numerators"]) / Fraction(document["polar_denominator"])
    moved = A * [s / v if v else 1 for s, v in zip(stretched, x)]
    if squared(y):
        moved -= np.outer(y, [w if v else max(w, 0) for w, v in zip(y @ moved, x)]) / squared(y)
    assert list(nearest_point(moved, moved @ x + y)) == list(moved @ x)
    for new, old in [*zip(moved.T, A.T), (moved @ x + y, z)]:
        assert squared(new - old) <= Fraction(bound) ** 2 * squared(old)


@pytest.mark.parametrize("kind", KINDS)
@few_and_many
def test_the_promise_holds_on_hard_problems(kind, count):
    for A, z, _ in hard_problems(kind, count // 2):
        try:
            result = project(A, z, arithmetic="stable")
        except simcone.InputError:
            x = project(A, z, arithmetic="exact").coefficients
            assert any(v and not 2.0**-1022 < v < 2.0**1023 for v in x)
            continue
        assert (result.error_bound, result.backward_error <= 1e-12) == (None, True)
        certificate = result.certificate()
        assert simcone.verify(certificate)
        # The certificate finds its own witness, which may be a hair, or some roundings, worse.
        bound = Fraction(certificate.to_dict()["bound"])
        assert result.backward_error <= bound <= min(max(1.1 * result.backward_error, 1e-14), 1e-12)
        assert_solves_a_problem_within(A, z, result.coefficients, bound, certificate.to_dict())
        assert backward_error(A, z, result.coefficients) <= 1e-12


@pytest.mark.parametrize("kind", KINDS)
@few_and_many
def test_the_bound_for_a_poor_candidate_holds(kind, count):
    for A, z, rng in hard_problems(kind, count // 4):
        good = np.minimum(project(A, z, arithmetic="float").coefficients, 1e300)
        noise = rng.standard_normal(len(good))
        for x in (good, good * (1 + 1e-6 * noise), good * (noise > -0.5), abs(noise)):
            if (bound := 1.1 * backward_error(A, z, x)) < math.inf:
                document = backward_certificate(problem_of(A, z), as_numbers(x, "x"), 0.0).to_dict()
                assert_solves_a_problem_within(A, z, x, bound, document)


def test_a_wrong_candidate_has_a_large_backward_error():
    assert backward_error(np.eye(2), [1.0, 1], [1.0, 0.5]) > 0.2
    assert backward_error(np.eye(2), [1.0, 1], [1.0, -1e-30]) == math.inf


@pytest.mark.parametrize("power", [-1, 1])
def test_a_coefficient_that_doubles_cannot_hold_is_refused(power):
    with pytest.raises(simcone.InputError, match="coefficient 1 is past the range"):
        project([[0, 1e300**-power]], [1e300**power], arithmetic="stable")


@pytest.mark.parametrize("offset", [0, 10, 1000])
def test_coefficients_stay_small_where_columns_are_dependent_but_for_rounding(offset):
    for seed in range(30):
        A, z = workloads.centred_shares(np.random.default_rng(seed), 200)
        A = A + offset - (A + offset).mean(axis=0)
        assert simcone.nnls(A, z)[0].max() < 5


def test_the_fit_is_no_worse_than_scipys():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        relaxation, signals = workloads.relaxation(rng, 1)
        for A, z in [
            workloads.centred_shares(rng, 60),
            workloads.low_rank(rng, 30, 20, 4),
            (relaxation, signals[:, 0]),
            (conditioned(rng, 12, 8, 10 ** rng.uniform(6, 17)), rng.standard_normal(12)),
        ]:
            ours, theirs = simcone.nnls(A, z)[0], scipy.optimize.nnls(A, z, maxiter=9999)[0]
            fits = [squared(exact(A) @ exact(x) - exact(z)) for x in (ours, theirs)]
            assert fits[0] <= fits[1] * (1 + Fraction(1, 10**9)) or theirs.max() > 1e8


def test_many_points_and_inequalities():
    Z = np.array([[1.0, 3, 2, 4], [4, 3, 2, 1]]).T
    result = project(Cone.monotone(4), Z, arithmetic="stable")
    assert result.point.T.tolist() == [[1, 2.5, 2.5, 4], [2.5] * 4]
    assert (result.backward_error <= 1e-12).tolist() == [True, True]
    assert simcone.verify(result.column(1).certificate()).claim == "inequality-backward-error"


@pytest.fixture(scope="module")
def document():
    return project(CYCLE_A, CYCLE_Z, arithmetic="stable").certificate().to_dict()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"bound": "0"}, "more than the bound"),
        ({"bound": "-1"}, "negative"),
        ({"A": [["1", "-1", "-1"], ["-2", "-2", "1"], ["-1", "0", "-1"]]}, "generator 1"),
        ({"z": ["0", "-2", "-1000000001/1000000000"]}, "moves z"),
        ({"coefficients": ["1", "0", "2/7"]}, "generator 0"),
        ({"coefficients": ["13/14", "-1", "2/7"]}, "negative"),
        ({"coefficients": ["13/14", "0", "0"]}, "uses generator 2"),
        ({"numerators": ["0", "0", "0"]}, "generator 0"),
        ({"denominator": "1"}, "generator 0"),
        ({"polar_numerators": ["0", "0", "0"]}, "moves z"),
        ({"polar_numerators": ["1", "0", "0"]}, "generator 0"),
        ({"polar_denominator": "1"}, "moves z"),
    ],
)
def test_a_forged_certificate_is_refuted(document, change, reason):
    assert simcone.verify(document)
    verdict = simcone.verify(document | change)
    assert (verdict.proved, reason in verdict.reason) == (False, True)
