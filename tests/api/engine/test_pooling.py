"""Many monotone fits at once, each against the exact answer."""

import math
import tracemalloc

import numpy as np
import oracle
import pytest

from simcone import Cone, ConvergenceError, project
from simcone.certificates.bounds.shapes import isotonic_coefficients, isotonic_radius
from simcone.core.cone import description_of
from simcone.core.exact.shapes import Monotone, Sites, Steps
from simcone.core.floats.rounding import Pair
from simcone.core.generators import Generators
from simcone.engine.ladders.shape import ShapeLadder
from simcone.solvers.shapes import isotonic

SITES = {"counted": 5, "tied": [3, 1, 0, 1, 3], "all tied": [2, 2, 2], "one": 1}


@pytest.fixture
def on_ladders(monkeypatch):
    """The points that are given a ladder."""
    points, begin = [], ShapeLadder.__init__

    def recorded(self, problem, *rest):
        points.append(problem.z.values)
        begin(self, problem, *rest)

    monkeypatch.setattr(ShapeLadder, "__init__", recorded)
    return points


def mixed(n):
    """Columns of very different sizes, with exact and near ties, constant ones and zeros."""
    rng = np.random.default_rng(n)
    noise = rng.standard_normal((n, 6))
    columns = [
        noise[:, :3] * [1e80, 1e-80, 1],
        np.zeros(n),
        1e9 + 1e-6 * noise[:, 3],
        rng.integers(0, 2, (n, 2)),
        rng.integers(-2, 3, (n, 2)) / 10,
        np.full(n, -0.1),
        noise[:, 4] * 10.0 ** rng.integers(-30, 30, n),
    ]
    return np.column_stack(columns)


def assert_within_bounds(found, truths):
    for point, truth, bound in zip(found.point.T, truths, found.error_bound, strict=True):
        assert oracle.within(point, truth, bound)


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("increasing", [True, False])
@pytest.mark.parametrize("sites", SITES)
def test_each_column_is_within_its_own_bound(sites, increasing, nonnegative, on_ladders):
    K = Cone.monotone(SITES[sites], increasing=increasing, nonnegative=nonnegative)
    A = K.generators if nonnegative else -K.inequalities.T
    Z = mixed(len(A))
    nearest = [oracle.nearest_point(A, z) for z in Z.T]
    rests = [oracle.exact(z) - point for z, point in zip(Z.T, nearest)]
    polar = Cone(Generators(description_of(K).numbers, nonnegative))  # as for a large shape
    for cone, is_generated in ((K, nonnegative), (polar, not nonnegative)):
        found = project(cone, Z)
        assert_within_bounds(found, nearest if is_generated else rests)
        sizes = np.linalg.norm(Z, axis=0)
        assert (found.error_bound <= 1e-12 * sizes).all()
        assert (abs(found.point + found.polar - Z) <= 1e-15 * sizes).all()
        Ax = found.point if is_generated else found.polar
        assert (abs(A.astype(float) @ found.coefficients - Ax) <= 1e-14 * sizes).all()
        assert (found.coefficients >= 0).all()
    assert not on_ladders


@pytest.mark.parametrize("sites", [50, np.arange(50) % 17])
def test_a_batch_of_several_chunks_agrees_with_single_fits(sites, on_ladders):
    K, Z = Cone.monotone(sites), np.random.default_rng(0).standard_normal((50, 700))
    found = project(K, Z)
    assert not on_ladders
    for j in range(0, 700, 29):
        single = project(K, Z[:, j])
        assert single.method == "pool-adjacent-violators"
        assert np.array_equal(single.point, found.point[:, j])
        assert (single.face, single.iterations) == (found.face[j], found.iterations[j])


def test_columns_past_the_range_of_the_proof_take_a_ladder(on_ladders):
    Z = np.outer([2.0, 1, 3], [1, 1e300, 1e-200, 0, 2.0**-1070, 4])
    found = project(Cone.monotone(3), Z)
    assert np.array_equal(np.transpose(on_ladders), Z[:, [1, 2, 4]])
    assert_within_bounds(found, project(Cone.monotone(3), Z, arithmetic="exact").point.T)


@pytest.mark.parametrize("wrong", [[0, 3, 5, 6], [0, 2, 4, 5, 6]])
def test_wrong_pools_prove_nothing(wrong, monkeypatch, on_ladders):
    """The right ones begin at 0, 2, 3 and 5. One of the wrong ones runs across the columns."""
    pools = isotonic._pools
    monkeypatch.setattr(
        isotonic,
        "_pools",
        lambda sites, z, w: np.array(wrong) if z.ndim == 2 else pools(sites, z, w),
    )
    found = project(Cone.monotone(3), np.array([[2.0, 6], [0, 2], [5, 9]]))
    assert found.point.T.tolist() == [[1, 1, 5], [4, 4, 9]]
    assert on_ladders


@pytest.mark.parametrize(
    ("fit", "high", "low"),
    [
        ([1, 3, 2], [0, 0, 0], [0, 0, 0]),  # falls
        ([2, 2, 2], [-1, 0, 0], [0, 0, 0]),  # a negative multiplier
        ([0, 3, 3], [1, 1, 0], [0, 0, 0]),  # a multiplier on a rise
        ([1, 2, 2], [0, 1, 1], [0, 0, 0]),  # a sum is left over
        ([1, 2, 2], [0, 0, 0], [0, -1, 0]),  # not a pair
        ([1, 2, 2], [0, 0, math.nan], [0, 0, 0]),
    ],
)
def test_the_judge_rejects_one_row_and_keeps_its_neighbours(fit, high, low):
    z = np.tile([1.0, 3, 2], (3, 1))
    fits, highs, lows = (
        np.array([right, wrong, right], float)
        for right, wrong in (([1, 2.5, 2.5], fit), ([0, 0.5, 0], high), ([0, 0, 0], low))
    )
    first, middle, last = isotonic_radius(Sites.counted(3), z, fits, Pair(highs, lows))
    assert middle == math.inf
    assert first == last < 1e-15


def test_a_limit_and_a_named_method_are_still_heeded():
    Z = np.array([[2.0, 6], [0, 2], [5, 1]])
    with pytest.raises(ConvergenceError):
        project(Cone.monotone(3), Z, max_iterations=0)
    assert project(Cone.monotone(3), Z, method="lemke").iterations[1] > 1


def test_passing_memory_does_not_grow_with_the_points():
    Z = np.random.default_rng(0).standard_normal((50, 20_000))
    tracemalloc.start()
    try:
        found = project(Cone.monotone(50), Z)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert found.point.shape == Z.shape
    assert peak - kept < Z.nbytes / 2


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("increasing", [True, False])
@pytest.mark.parametrize("sites", SITES)
def test_the_coefficients_of_a_batch_are_within_bounds(sites, increasing, nonnegative, on_ladders):
    K = Cone.monotone(SITES[sites], increasing=increasing, nonnegative=nonnegative)
    n, rng = description_of(K).shape[0], np.random.default_rng(0)
    plain = rng.standard_normal((n, 8))
    near_ties = rng.integers(-1, 2, (n, 20)) + rng.integers(-2, 3, (n, 20)) * np.logspace(
        -17, -13, 20
    )
    Z = np.column_stack([plain, mixed(n), near_ties])
    found, exact = project(K, Z), project(K, Z, arithmetic="exact")
    on_ladders.clear()
    errors = abs(oracle.exact(found.coefficients) - exact.coefficients)
    assert (errors <= found.coefficient_bounds).all()
    assert not {z.tobytes() for z in plain.T} & {z.tobytes() for z in on_ladders}
    assert list(found.face_proved) == [a == b for a, b in zip(found.face, exact.face)]
    assert found.unique == exact.unique


@pytest.mark.parametrize(
    ("kind", "sites", "x", "fit", "sums"),
    [
        (Monotone, [0, 1], [0], [1, 1.15], [0, 0]),  # the rise may be none
        (Monotone, [0, 1], [0.12], [1, 1], [0.12, 0]),  # the multiplier may be 0
        (Monotone, [0, 0], [0.09, 0], [1, 1], [0.09, 0]),  # either of a tie may be the positive one
        (Steps, [0, 1], [1, 0.15], [1, 1.15], [0, 0]),
        (Steps, [0, 1], [1, 0], [1, 1], [0.12, 0]),
        (Steps, [0, 1], [0, 1], [-0.09, 1], [0, 0]),  # the first level may be positive
    ],
)
def test_a_face_within_the_radius_of_another_is_not_decided(kind, sites, x, fit, sums):
    shape = kind(description_of(Cone.monotone(sites)).numbers.sites, True)
    x, fit, high = (np.array([row, row], float) for row in (x, fit, sums))
    _, is_decided = isotonic_coefficients(
        shape, x, fit, Pair(high, 0 * high), np.array([0.1, 0.01])
    )
    assert is_decided.tolist() == [False, True]


@pytest.mark.parametrize("repeats", [3, 7, 1000])
def test_an_increasing_point_is_its_own_fit_however_small_its_entries(repeats):
    z = np.repeat(np.logspace(-40, 0, 41) / 3, repeats)
    assert np.array_equal(project(Cone.monotone(len(z)), z).point, z)
