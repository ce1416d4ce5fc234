"""Weights on cones and polyhedra, against the oracle and against repeated rows."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from hard import quick_and_slow
from oracle import exact
from weighted import SETS, WEIGHTS, Weighted, weighted_square

from simcone import METHODS, Cone, IllPosedWarning, InputError, Polyhedron, certify, project

KINDS = [
    pair for pair in itertools.product(SETS, WEIGHTS) if pair != ("inequalities", "with zeros")
]
SEEDS = quick_and_slow("seeds", range(2), range(2, 10))
pytestmark = pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")


def check_verified(p, result, z, w):
    solutions, point = p.truth(z, w)
    size = max(weighted_square(z, w), weighted_square(point, w))
    square = Fraction(result.error_bound) ** 2
    assert (
        weighted_square(exact(result.point) - point, w)
        <= square
        <= size / 10**24 + Fraction(1, 10**600)
    )
    assert result.distance**2 == pytest.approx(
        float(weighted_square(exact(z) - point, w)), abs=1e-11 * float(size)
    )
    if result.unique is not None:
        assert len(solutions) == 1 or not result.unique
    if result.unique:
        assert all(abs(exact(result.coefficients) - solutions[0]) <= result.coefficient_bounds)


@SEEDS
@pytest.mark.parametrize(("shape", "kind"), KINDS)
def test_each_arithmetic_keeps_its_promise(shape, kind, seeds, either_path):
    for seed in seeds:
        p = Weighted(shape, kind, seed)
        (solutions, point), counted = p.truth(p.z, p.w), p.w != 0

        def solved(arithmetic, p=p):
            return project(p.set, p.z, weights=p.w, arithmetic=arithmetic)

        truth = solved("exact")
        assert list(truth.point[counted]) == list(point[counted])
        assert list(truth.point + truth.polar) == list(exact(p.z))
        assert truth.distance_squared == weighted_square(exact(p.z) - point, p.w)
        assert len(solutions) == 1 or not truth.unique
        assert list(solved("rounded").point[counted]) == list(point[counted].astype(float))
        check_verified(p, solved("verified"), p.z, p.w)
        assert solved("stable").backward_error <= 1e-12
        size = max(weighted_square(p.z, p.w), weighted_square(point, p.w))
        assert weighted_square(exact(solved("mp").point) - point, p.w) <= size / 10**90
        if kind != "wide":
            for arithmetic in ("float", "stable"):
                assert (
                    weighted_square(exact(solved(arithmetic).point) - point, p.w) <= size / 10**20
                )


@pytest.mark.parametrize(("shape", "kind"), KINDS)
def test_each_point_may_have_its_own_weights(shape, kind, either_path):
    p = Weighted(shape, kind, 3, count=9)
    for w in (p.w, p.w[:, 0]):
        result = pickle.loads(pickle.dumps(project(p.set, p.z, weights=w)))
        assert result.coefficient_bounds.shape == result.coefficients.shape
        for j in (0, 4, 8):
            own = w[:, j] if w.ndim == 2 else w
            check_verified(p, result.column(j), p.z[:, j], own)
            assert result.distance[j] == pytest.approx(result.column(j).distance)


@SEEDS
@pytest.mark.parametrize(("shape", "kind"), KINDS)
def test_certify_measures_with_the_weights(shape, kind, seeds, either_path):
    for seed in seeds:
        p = Weighted(shape, kind, seed)
        solutions, point = p.truth(p.z, p.w)
        x = solutions[0].astype(float) + p.rng.choice([0, 1e-9, 0.1]) * p.rng.random(p.A.shape[1])
        Ax = exact(p.A) @ exact(x)
        own = exact(p.z) - Ax / exact(p.w) if shape == "inequalities" else Ax
        for given, candidate in ({"x": x}, own), ({"point": own.astype(float)}, own.astype(float)):
            audit = certify(p.set, p.z, **given, weights=p.w)
            lower, upper = Fraction(audit.error_lower), Fraction(audit.error_upper)
            assert lower**2 <= weighted_square(exact(candidate) - point, p.w) <= upper**2
            assert upper <= 1.011 * lower
            assert str(audit)


@pytest.mark.parametrize("options", [{}, {"total": 1}, {"bounds": (-1, 1)}])
def test_whole_weights_repeat_their_rows(options):
    rng = np.random.default_rng(0)
    A, Z, w = rng.integers(-5, 6, (12, 5)), rng.integers(-9, 10, (12, 3)), rng.integers(0, 4, 12)
    repeated = project(Polyhedron(np.repeat(A, w, 0), **options), np.repeat(Z, w, 0))
    result = project(Polyhedron(A, **options), Z, weights=w)
    assert result.arithmetic == "exact"
    for field in "coefficients", "distance_squared", "multipliers", "bound_multipliers", "unique":
        assert np.array_equal(getattr(result, field), getattr(repeated, field))
    assert np.array_equal(result.point, A @ result.coefficients)
    floats = project(Polyhedron(A, **options), Z, weights=w * 1.0)
    for field in "point", "polar", "distance", "multipliers", "bound_multipliers":
        assert getattr(floats, field) == pytest.approx(getattr(result, field).astype(float))


@pytest.mark.parametrize("arithmetic", ["verified", "stable", "float", "rounded"])
@pytest.mark.parametrize("least", [0, 1e-60, 1e-320])
def test_a_row_of_little_weight_keeps_its_digits(arithmetic, least, either_path):
    A, z = np.array([[1.0, 0], [0, 1], [1, 1], [3, 7]]), np.array([1, 2, 4, 1e3])
    result = project(A, z, weights=[0.3, 0.3, 0.3, least], arithmetic=arithmetic)
    assert result.point == pytest.approx(A @ [4 / 3, 7 / 3], rel=1e-14)
    assert result.polar == pytest.approx(z - result.point, rel=1e-13)


@pytest.mark.parametrize("scale", [1e-300, 1e300, Fraction(1, 10**400)])
def test_only_the_ratios_of_the_weights_count(scale):
    K, z, w = Polyhedron([[1, 0], [0, 1], [1, 2]], total=1), [1, 2, 4], [1, 2, 4]
    truth = project(K, z, weights=w).coefficients
    for arithmetic in "verified", "stable", "exact":
        result = project(K, z, weights=[scale * v for v in w], arithmetic=arithmetic)
        assert result.coefficients.astype(float) == pytest.approx(truth.astype(float))


def test_a_row_that_is_left_out_does_not_make_the_solution_unique(either_path):
    A, z = np.array([[1.0, 1], [2, 2], [0, 1]]), np.array([1.0, 2, 0.5])
    for arithmetic in "verified", "exact":
        assert project(A, z, weights=[1, 1, 1], arithmetic=arithmetic).unique
        assert project(A, z, weights=[1, 1, 0], arithmetic=arithmetic).unique is False
    audit = certify(np.eye(2), np.zeros((2, 2)), np.zeros((2, 2)), weights=[[1, 1], [1, 0]])
    assert list(audit.unique) == [True, False]


def test_z_may_be_zero_in_the_rows_that_count(either_path):
    result = project(np.ones((2, 1)), [0.0, 5.0], weights=[2, 0], arithmetic="stable")
    assert (list(result.coefficients), list(result.polar)) == ([0], [0, 5])
    assert certify(np.ones((2, 1)), [0.0, 5.0], [1e-20], weights=[2, 0]).backward_error >= 1


def test_a_sparse_matrix_stays_sparse():
    rng = np.random.default_rng(0)
    A = scipy.sparse.random(3000, 1500, density=0.004, format="csc", rng=rng)
    z, w = rng.standard_normal(3000), rng.choice([0, 0.3, 1, 7], 3000)
    result = project(A, z, weights=w)
    scaled = project(scipy.sparse.diags(np.sqrt(w)) @ A, np.sqrt(w) * z)
    assert result.proof == "floating-point"
    assert result.distance == pytest.approx(scaled.distance, rel=1e-12)
    assert result.point == pytest.approx(A @ result.coefficients)


def test_sparse_and_dense_round_alike():
    rng = np.random.default_rng(1)
    A = scipy.sparse.random(1100, 40, density=0.05, format="csc", rng=rng)
    z, w = rng.standard_normal(1100), rng.choice([0, 0.3, 1, 7], 1100)
    sparse, dense = (project(B, z, weights=w, arithmetic="rounded") for B in (A, A.toarray()))
    assert np.array_equal(sparse.coefficients, dense.coefficients)
    truth = project(A, z, weights=w, arithmetic="exact").coefficients
    assert np.array_equal(truth.astype(float), dense.coefficients)


@pytest.mark.parametrize("method", METHODS)
def test_named_methods_take_weights_in_floats(method):
    A, z, w = np.array([[1.0, 0.2], [0.1, 1]]), np.array([-1.0, 2]), [3.0, 0.5]
    truth = project(A, z, weights=w, arithmetic="exact").point.astype(float)
    for arithmetic in "float", "verified":
        result = project(A, z, weights=w, method=method, arithmetic=arithmetic)
        assert result.point == pytest.approx(truth, abs=1e-8)


def test_what_cannot_take_weights_says_so():
    with pytest.raises(InputError, match="lemke takes weights and missing values only in floats"):
        project([[1, 0], [0, 1]], [1, 2], weights=[1, 2], method="lemke")
    with pytest.raises(InputError, match=r"z\[1\] is missing or has the weight 0.*Polyhedron"):
        project(Cone.from_inequalities([[1, -1]]), [1, 2], weights=[1, 0])


@pytest.mark.filterwarnings("error")
def test_weights_of_a_point_can_make_it_ill_posed():
    A = np.array([[1, -1], [1, -1 + 2.0**-45], [1, 1]])
    Z, w = np.tile([[0.0], [1], [0]], 2), np.array([[1.0, 1], [1, 1], [1, 0]])
    with pytest.warns(IllPosedWarning, match="column 1 of z"):
        project(A, Z, weights=w)


@pytest.mark.parametrize("weights", [[1, 2, 3, 0], [[1, 1], [2, 2], [3, 0], [0, 1]]])
def test_a_perfect_stable_fit_predicts_the_rows_that_are_left_out(weights, either_path):
    A = np.array([[1.0, 0], [0, 1], [1, 1], [3, 5]])
    Z = A @ [[1.0, 1], [2, 2]]
    result = project(Polyhedron(A, bounds=(0, 10)), Z, weights=weights, arithmetic="stable")
    assert np.array_equal(result.point, Z)


def test_a_candidate_past_a_bound_is_diagnosed_under_its_own_weights():
    A, Z = np.array([[1.0, 0], [0, 1], [1, 1]]), np.array([[1.0, 2], [2, 1], [3, 3]])
    audit = certify(A, Z, [[-0.1, 2], [1, 1]], weights=[[1, 2], [1, 1], [2, 1]])
    assert [sentence.partition(":")[0] for sentence in audit.diagnosis] == ["wrong", "right"]


def test_irrational_columns_may_differ_only_in_a_row_that_is_left_out():
    A = [[sympy.sqrt(2), sympy.sqrt(2)], [0, 1]]
    with pytest.raises(InputError, match="dependent columns"):
        project(A, [1, 1], weights=[1, 0], arithmetic="float", method="newton")


def test_a_prediction_past_the_range_of_doubles_is_an_error():
    with pytest.raises(InputError, match="entry 0 of the projection is past the range"):
        project([[1e300], [1.0]], [0, 1e20], weights=[0, 1])
