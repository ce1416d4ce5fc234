"""`stable`, the proofs about coefficients, and `certify`, on polyhedra."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from bounded import Bounded
from oracle import exact, squared
from scipy.optimize import lsq_linear

from simcone import IllPosedWarning, Polyhedron, certify, project, verify

ULP = Fraction(1, 2**52)
quiet = pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")
SEEDS = [range(16), pytest.param(range(16, 48), marks=pytest.mark.slow)]


def assert_certified(result):
    """The checker shares no code with the proof, and must accept the promised bound."""
    document = result.certificate().to_dict()
    assert document["claim"] == "polyhedron-backward-error"
    assert verify(document)
    assert result.backward_error <= Fraction(document["bound"]) <= 1e-12


@quiet
@pytest.mark.parametrize("seeds", SEEDS)
def test_what_is_proved_of_coefficients_holds(seeds):
    for seed in seeds:
        case = Bounded(seed)
        arithmetic = ("verified", "stable", "rounded")[seed % 3]
        result = project(case.set, case.z, arithmetic=arithmetic)
        assert case.solutions_within(result.coefficients, result.coefficient_bounds), seed
        assert result.unique == (len(case.neighbours) == 1), seed
        assert project(case.set, case.z, arithmetic="exact").unique == result.unique, seed
        if result.face_proved:
            assert case.has_solution_with(case.states(result.coefficients, ULP)), seed
        if arithmetic != "verified":
            assert result.backward_error <= 1e-12, seed
        if arithmetic == "stable":
            assert_certified(result)


@pytest.mark.parametrize("seeds", SEEDS)
def test_what_an_audit_says_holds(seeds):
    for seed in seeds:
        case = Bounded(seed)
        size = (0, 1e-15, 1e-6, 1, 0)[seed % 5]
        x = case.solution.astype(float) + size * case.rng.standard_normal(len(case.lower))
        audit = certify(case.set, case.z, x)
        error = squared(exact(case.A) @ exact(x) - case.point)
        assert Fraction(audit.error_lower) ** 2 <= error <= Fraction(audit.error_upper) ** 2, seed
        assert case.solutions_within(x, audit.coefficient_bounds), seed
        if audit.face_correct is not None and size != 1e-15:
            assert audit.face_correct == case.has_solution_with(case.states(x, ULP)), seed
        assert size or audit.diagnosis.startswith("right"), seed


@pytest.mark.parametrize("bounds", [(0, None), (None, 0), (None, None), (-1e6, 1e6)])
def test_stable_keeps_coefficients_small_where_rounding_drives_the_exact_ones(bounds):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(5), 40)
    A, z = shares - shares.mean(axis=0), rng.standard_normal(40)
    largest = 0
    for point in (z, -z):
        result = project(Polyhedron(A, bounds=bounds), point, arithmetic="stable")
        assert abs(result.coefficients).max() < 10
        assert result.backward_error <= 1e-12
        assert_certified(result)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            size = abs(project(Polyhedron(A, bounds=bounds), point).coefficients).max()
        assert [w.category for w in caught] == [IllPosedWarning] * int(size > 1e5)
        largest = max(largest, size)
    assert largest > 1e5


def test_stable_fits_a_free_intercept_beside_dummies():
    rng = np.random.default_rng(1)
    groups = np.eye(4)[rng.integers(4, size=60)]
    A, z = np.column_stack([np.full(60, 0.3), groups * 0.7]), rng.standard_normal(60) - 2
    result = project(Polyhedron(A, bounds=([None, 0, 0, 0, 0], None)), z, arithmetic="stable")
    assert abs(result.coefficients).max() < 20
    assert result.unique is False
    assert np.allclose(result.point, groups @ (z @ groups / groups.sum(axis=0)))


def test_stable_takes_a_variable_that_only_an_equality_sees():
    result = project(Polyhedron([[1.0, 0]], total=1), [0.3], arithmetic="stable")
    assert result.coefficients.tolist() == [0.3, 0.7]
    assert result.backward_error < 1e-15
    assert_certified(result)


def test_a_tie_at_a_vertex_is_put_on_its_bound():
    segment, z = Polyhedron([[1.0, 1], [-1, -1], [-2, -1]], bounds=(0, 1), total=1), [1, 1, -1]
    assert project(segment, z, arithmetic="stable").coefficients.tolist() == [0, 1]
    assert certify(segment, z, [3e-31, 1.0]).backward_error < 1e-15


def test_the_wrong_bound_is_not_the_right_face():
    audit = certify(Polyhedron(np.eye(2), bounds=(0, 1)), [2, 0.5], [0, 0.5])
    assert (audit.face_correct, audit.extra, audit.missing) == (False, (), (0,))


def test_a_diagnosis_names_the_constraint_that_is_broken():
    simplex, z = Polyhedron(np.eye(3), bounds=(0, 0.8), total=1), [0.1, 0.2, 0.7]
    X = np.array([z, [0.1, 0.2, 0.6], [0.05, 0.05, 0.9]]).T
    rounded, short, high = certify(simplex, z, X).diagnosis
    assert rounded.startswith("right: ")
    assert "x misses the total by" in rounded
    assert short.startswith("wrong: x misses the total by")
    assert high.startswith("wrong: x[2] is above its upper bound by")


def test_an_infeasible_x_with_the_right_point_is_no_solution():
    audit = certify(Polyhedron([[1, 1]], bounds=(0, 1)), [2], [2, 0])
    assert audit.is_exact
    assert audit.coefficient_bounds.tolist() == [1, 1]
    assert audit.diagnosis.startswith("wrong")


@pytest.mark.parametrize("number", [float, Fraction])
def test_zero_moves_entries_onto_the_nearer_bound(number):
    box = Polyhedron(np.eye(3), bounds=(-1, 1))
    x = [number("-0.9999"), number("0.00005"), number("1.0001")]
    audit = certify(box, [-2, x[1], 2], x, zero=0.001)
    assert audit.zeroed == 2
    assert audit.diagnosis == "right: x is an exact solution"
    assert "2 entries moved onto a bound" in str(audit)


def test_the_answer_of_another_solver_is_right():
    rng = np.random.default_rng(2)
    A, z = rng.standard_normal((30, 20)), 3 * rng.standard_normal(30)
    box, x = Polyhedron(A, bounds=(-0.2, 0.3)), lsq_linear(A, z, (-0.2, 0.3), "bvls").x
    audit = certify(box, z, x, zero=1e-14)
    assert audit.face_correct
    assert audit.diagnosis.startswith("right")
    assert audit.backward_error < 1e-12
    assert certify(box, z, point=A @ x).error_upper < 1e-12
