"""The shape cones against their dense form and the exact oracle, and at sizes with no matrix."""

import math
import pickle
from fractions import Fraction

import numpy as np
import oracle
import pytest
from shapes import KINDS

import simcone
from simcone import Cone, ConvergenceError, InputError, Polyhedron, certify, project
from simcone.certificates import check_moreau
from simcone.certificates.bounds.shapes import enclose_pair, isotonic_radius
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Convex, Sites
from simcone.core.floats.rounding import Pair
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_numbers
from simcone.core.problem import Problem


def small(kind, seed):
    """The cone, its dense form, and data. The sites are counted, tied or shuffled."""
    rng = np.random.default_rng(seed)
    K = KINDS[kind]([5, rng.permutation([0, 1, 1, 3, 4]), rng.random(5)][seed % 3])
    by_generators = kind in ("nonnegative", "falling to 0")
    dense = Cone(K.generators) if by_generators else Cone.from_inequalities(K.inequalities)
    A = K.generators if by_generators else -K.inequalities.T
    z = rng.integers(0, 2, 5) * 1.0 if seed % 2 else rng.standard_normal(5)
    return K, dense, A, z, by_generators


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 18))]
)
@pytest.mark.parametrize("kind", KINDS)
def test_a_shape_means_what_its_matrix_does(kind, seed):
    K, dense, A, z, by_generators = small(kind, seed)
    nearest = oracle.nearest_point(A, z)
    truth = nearest if by_generators else oracle.exact(z) - nearest
    exact, before = (project(cone, z, arithmetic="exact") for cone in (K, dense))
    assert list(exact.point) == list(truth)
    assert list(exact.coefficients) == list(before.coefficients)
    assert (exact.face, exact.unique) == (before.face, before.unique)
    assert list(project(K.polar(), z, arithmetic="exact").polar) == list(truth)
    assert list(project(K, z, arithmetic="rounded").point) == list(map(float, truth))
    assert project(K, z, arithmetic="stable").backward_error <= 1e-15
    found = project(pickle.loads(pickle.dumps(K)), z)
    assert oracle.within(found.point, truth, found.error_bound)
    errors = abs(oracle.exact(found.coefficients) - exact.coefficients)
    assert (errors <= found.coefficient_bounds).all()
    assert found.coefficient_bounds.max() < 1e-9
    assert found.bound_multipliers == pytest.approx(before.bound_multipliers.astype(float))
    for x in (exact.coefficients, exact.coefficients + 1, 0 * exact.coefficients):
        ours, theirs = certify(K, z, x), certify(dense, z, x)
        assert ours.diagnosis.split(":")[0] == theirs.diagnosis.split(":")[0]
        assert theirs.face_correct in (None, ours.face_correct)


def test_the_multipliers_of_a_tie_may_grow_together():
    K, z = Cone.monotone([0, 1, 1]), [0, 3, 1]
    x = project(K, z).coefficients + np.array([0, 5, 5])
    assert check_moreau(K, z, coefficients=x)
    assert certify(K, z, x).diagnosis == "right: x is an exact solution"


def test_a_wrong_multiplier_has_a_large_backward_error():
    """x = 1 solves it. With x = 2, z − Ax = (0, 2) must be orthogonal to (1, −1)."""
    assert certify(Cone.monotone(2), [2, 0], [1]).backward_error == 0
    assert 0.1 < certify(Cone.monotone(2), [2, 0], [2]).backward_error < math.inf


def test_stable_refuses_a_multiplier_that_underflows():
    with pytest.raises(InputError, match="past the range"):
        project(Cone.monotone(2), [5e-324, 0], arithmetic="stable")


@pytest.mark.parametrize(
    ("fit", "sums", "least"),
    [
        ([1, 3, 2], [0, 0, 0], math.inf),  # falls
        ([2, 2, 2], [-1, 0, 0], math.inf),  # a negative multiplier
        ([0, 3, 3], [1, 1, 0], math.inf),  # a multiplier on a rise
        ([1, 2, 2], [0, 1, 1], math.inf),  # a sum is left over
        ([1, 2, 2], [0, math.nan, 0], math.inf),
        ([1, 2, 2], [0, 0.5, 0], math.sqrt(0.5)),  # a valid pair for other data
    ],
)
def test_the_isotonic_judge_rejects(fit, sums, least):
    pair = Pair(np.array(sums, float), np.zeros(3))
    radius = isotonic_radius(Sites.counted(3), np.array([1.0, 3, 2]), np.array(fit, float), pair)
    assert least <= radius <= 1.01 * least


@pytest.mark.parametrize(("x", "y"), [([-1], [0, 0, 0]), ([0], [0, 1, 0]), ([1], [1, 0, 1])])
def test_the_judge_of_pairs_rejects(x, y):
    shape = Convex(Sites.counted(3))
    problem = Problem(Generators(shape), as_numbers([0, 1, 0], "z")).integers
    vectors = (RationalVector.of(np.array(v, float)) for v in (x, y))
    assert enclose_pair(shape, problem, *vectors) is None
    rough = enclose_pair(shape, problem, *(RationalVector.of(np.zeros(k)) for k in (1, 3)))
    assert rough.x_radii[0] >= Fraction(1, 3)


@pytest.mark.parametrize(
    ("kind", "method"), [("increasing", "pool-adjacent-violators"), ("convex", "support-reduction")]
)
def test_no_feature_needs_the_matrix(kind, method, monkeypatch):
    monkeypatch.setattr("simcone.core.limits.MAX_ENTRIES", 10_000)
    rng = np.random.default_rng(0)
    sites = rng.integers(0, 150, 300)
    K, z = KINDS[kind](sites), (rng.random(300) < (sites / 150) ** 2) * 1.0
    found = project(K, z)
    assert (found.method, found.unique) == (method, False)
    assert found.backward_error < 1e-12
    assert found.bound_multipliers.max() < 1e-9
    assert "Proved" in repr(found)
    assert "300" in repr(K)
    audit = certify(K, z, np.outer(found.coefficients, [1, 2]))
    assert [text.split(":")[0] for text in audit.diagnosis] == ["right", "wrong"]
    if kind == "convex":
        with pytest.raises(ConvergenceError):
            project(K, z, max_iterations=1)


@pytest.mark.parametrize("arithmetic", ["exact", "verified", "rounded", "stable", "float"])
def test_a_shape_serves_as_a_plain_matrix_for_a_named_method_and_a_polyhedron(arithmetic):
    z, options = [1.0, 0, 2], {"arithmetic": arithmetic}
    by_name = project(Cone.monotone(3), z, method="lemke", **options)
    assert by_name.point.astype(float) == pytest.approx([0.5, 0.5, 2])
    capped = Polyhedron(Cone.monotone(3, nonnegative=True), total=1)
    assert project(capped, z, **options).point.astype(float) == pytest.approx([0.5, 0.5, 1])


@pytest.mark.parametrize("shape", [Cone.monotone, Cone.convex])
def test_sites_may_be_one_column_of_a_file(shape, tmp_path):
    (path := tmp_path / "sites.csv").write_text("0.3\n0.1\n0.7\n0.2\n")
    sites, z = [Fraction(k, 10) for k in (3, 1, 7, 2)], [1, 0, 2, 5]
    assert list(project(shape(simcone.load(path)), z).point) == list(project(shape(sites), z).point)
