"""Arrays of each layout and shape. `make sanitize` runs these under AddressSanitizer."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from oracle import bounded_solutions, exact, nearest_point, within

from simcone import Cone, Polyhedron, certify, nnls, project
from simcone.engine.kernels import chunks, compiled


def strided(array):
    return np.repeat(np.repeat(array, 2, 0), 3, -1)[::2, ::3]


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": strided,
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "broadcast": lambda array: np.broadcast_to(array[:, :1].copy(), array.shape),
    "unaligned": unaligned,
    "byte-swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "read-only": read_only,
}
SETS = {
    "cone": Cone,
    "polar": lambda A: Cone.from_inequalities(A.T),
    "box": lambda A: Polyhedron(A, bounds=(-0.25, 0.5)),
    "free": lambda A: Polyhedron(A, bounds=(None, None)),
    "simplex": lambda A: Polyhedron(A, total=1),
}
# Around the kernels' blocks of 8, which also hold two more columns, or one more row.
SHAPES = [
    (1, 1),
    (1, 9),
    (9, 1),
    (2, 33),
    (33, 2),
    (7, 6),
    (8, 7),
    (8, 8),
    (9, 9),
    (15, 10),
    (24, 14),
]

each_layout = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
each_set = pytest.mark.parametrize("make", SETS.values(), ids=SETS)


def problem(n, m, count):
    rng = np.random.default_rng([n, m])
    return (
        rng.standard_normal((n, m)),
        rng.standard_normal((n, count)),
        rng.random((m, count)) > 0.5,
    )


def assert_near_the_exact_points(K, Z, result, step=1):
    truth = project(K, Z[:, ::step], arithmetic="exact").point
    for point, bound, true in zip(result.point.T[::step], result.error_bound[::step], truth.T):
        assert within(point, true, bound)


@each_layout
def test_projections(layout):
    A, Z, start = map(layout, problem(5, 3, 9))
    many = project(A, Z, start=layout(start.astype(float)))
    on_simplex = project(Polyhedron(A, total=1), Z)
    for j in (0, 8):
        z = Z[:, j]
        truth, one = nearest_point(A, z), project(A, z)
        assert within(many.point[:, j], truth, many.error_bound[j])
        assert within(one.point, truth, one.error_bound)
        assert within(A @ nnls(A, z)[0], truth, 1e-12)
        x = bounded_solutions(A, z, [0] * 3, [None] * 3, [[1] * 3], [1])[0]
        assert within(on_simplex.point[:, j], exact(A) @ x, on_simplex.error_bound[j])


@each_layout
def test_audits(layout):
    A, Z, X = (layout(array.astype(float)) for array in problem(5, 3, 9))
    audit = certify(A, Z, X)
    for j in (0, 8):
        point, truth = exact(A) @ exact(X[:, j]), nearest_point(A, Z[:, j])
        assert within(point, truth, audit.error_upper[j])


@each_set
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_shapes(shape, make):
    A, Z, start = problem(*shape, 9)
    K = make(A)
    assert_near_the_exact_points(K, Z[:, :1], project(K, Z[:, :1]))
    result = project(K, Z, start=start)
    assert_near_the_exact_points(K, Z, result, 8)
    assert certify(K, Z, result.coefficients).error_upper.max() < 1e-9
    assert np.allclose(project(K, Z, arithmetic="stable").point, result.point, 0, 1e-9)


@each_set
@pytest.mark.parametrize("shape", [(3, 5), (9, 8)], ids=str)
def test_zero_repeated_and_nearly_repeated_columns(shape, make):
    A, Z, start = problem(*shape, 9)
    A[:, 0], A[:, 1], A[:, 2], A[-1], Z[:, 4] = 0, A[:, 3], A[:, 4] + 1e-7 * Z[:, 1], 0, 0
    for K, picked in ((make(A), slice(3, 6)), (make(0 * A), slice(1))):
        result = project(K, Z[:, picked], start=start[:, picked])
        assert_near_the_exact_points(K, Z[:, picked], result)
        assert result.coefficient_bounds.shape == result.coefficients.shape


@each_set
def test_no_points(make):
    A, Z, start = problem(3, 2, 0)
    assert project(make(A), Z, start=start).coefficients.shape == (2, 0)
    assert certify(make(A), Z, start).error_upper.shape == (0,)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)], ids=str)
def test_an_empty_matrix(shape):
    for z in (np.ones(shape[0]), np.ones((shape[0], 9))):
        result = project(np.zeros(shape), z)
        assert np.array_equal(result.polar, z)
        assert np.array_equal(result.coefficients, np.zeros((shape[1], *z.shape[1:])))


@each_set
def test_threads_change_no_bit(make, kernels, monkeypatch):
    monkeypatch.setattr(chunks, "_WORK", 1)
    A, Z, start = problem(12, 9, 203)
    K, alone = make(A), project(make(A), Z, start=start, workers=1)
    with ThreadPoolExecutor(3) as callers:
        results = list(callers.map(lambda k: project(K, Z, start=start, workers=k), (2, 3, 7)))
    for result in results:
        for field in ("coefficients", "point", "polar", "error_bound", "iterations"):
            assert np.array_equal(getattr(result, field), getattr(alone, field))


def in_kernel(A, Z, starts, wide=True):
    """`project` copies its input, so only this hands each layout to the compiled code."""
    judge, (n, m), count = compiled.judge, A.shape, Z.shape[1]
    filled = [np.zeros((rows, count), order="F") for rows in (m, n, n, judge.FACTS)]
    if not count:  # numpy gives empty arrays the strides of C order
        filled[1:3] = None, None
    judge.Packed(A, wide=wide).solve(compiled.PROPOSER, judge.VERIFIED, Z, starts, *filled)
    return filled[0], filled[1], filled[3][judge.BOUND]


@each_layout
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_kernels_read_each_layout_alike_with_and_without_avx2(shape, layout, kernels):
    A, Z, starts = map(layout, problem(*shape, 11))
    if not A.dtype.isnative:
        with pytest.raises(TypeError, match="native doubles"):
            in_kernel(A, Z, starts)
        return
    expected = in_kernel(A.copy(), Z.copy(), starts.copy())
    assert np.isfinite(expected[-1]).any() or A.strides[1] == 0  # equal columns may be declined
    for wide in (True, False):
        assert all(map(np.array_equal, in_kernel(A, Z, starts, wide), expected))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 3)], ids=str)
@pytest.mark.parametrize("count", [0, 2])
def test_the_kernels_decline_what_is_empty_or_not_finite(shape, count, kernels):
    bounds = in_kernel(np.ones(shape), np.full((shape[0], count), np.nan), None)[-1]
    assert bounds.tolist() == [np.inf] * count
