"""Arrays of each layout and shape. `make sanitize` runs these under AddressSanitizer."""

import io
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from oracle import bounded_solutions, exact, nearest_point, within

import simcone
from simcone import Cone, Polyhedron, certify, nnls, project
from simcone.certificates import check_moreau
from simcone.engine.kernels import chunks, compiled
from simcone.engine.kernels.bypass import pack_if_plain, solve_plain


def strided(array):
    return np.repeat(np.repeat(array, 2, 0), 3, -1)[::2, ::3]


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def from_matlab(array):
    scipy.io.savemat(file := io.BytesIO(), {"array": array})
    return scipy.io.loadmat(file)["array"]


def marked(array):
    """The machine's own byte order, but spelled out, as in the buffer format `<d`."""
    return array.view(array.dtype.newbyteorder("<" if sys.byteorder == "little" else ">"))


def with_fields(array):
    """Its dtype equals the plain one, and its buffer is that of a record."""
    return array.view(np.dtype((array.dtype, [("value", array.dtype)])))


class Subclass(np.ndarray):
    pass


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": strided,
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "broadcast": lambda array: np.broadcast_to(array[:, :1].copy(), array.shape),
    "unaligned": unaligned,
    "byte-swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "read-only": read_only,
    "marked": marked,
    "marked and unaligned": lambda array: unaligned(marked(array)),
    "with fields": with_fields,
}
LABELLINGS = {
    "loadmat": from_matlab,
    "ctypes": lambda array: np.ctypeslib.as_array(np.ctypeslib.as_ctypes(array.copy())),
    "metadata": lambda array: array.view(np.dtype(array.dtype, metadata={"unit": "m"})),
    "unpickled": lambda array: pickle.loads(pickle.dumps(array)),
    "subclass": lambda array: marked(array).view(Subclass),
    "masked": lambda array: np.ma.array(marked(array)),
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


def answers_of_each_function(given):
    """`given` makes each argument from a plain matrix. A vector is one column of such a one."""
    rng = np.random.default_rng(0)
    square = np.eye(3) * 4 + rng.random((3, 3))
    A, Z, X, S, M = map(
        given, (*problem(5, 3, 9)[:2], rng.random((3, 9)), square, square + square.T)
    )
    limits = given(np.array([[-1, 0.5], [0, 1], [-np.inf, 2]]))
    z, x, row = Z[:, 0], X[:, 0], given(np.ones((1, 3)))
    box = Polyhedron(A, bounds=(limits[:, 0], limits[:, 1]), equalities=(row, row[0, :1]))
    for K in (A, Cone.from_inequalities(A.T), box):
        for points, candidates in ((z, x), (Z, X)):
            result, audit = project(K, points), certify(K, points, candidates)
            yield from (result.coefficients, result.error_bound, result.coefficient_bounds)
            yield from (audit.error_upper, audit.coefficient_bounds, audit.backward_error)
            yield certify(K, points, point=points).error_upper
            yield project(K, points, start=candidates, arithmetic="stable").point
    yield from (project(A, z, arithmetic=way).point for way in ("float", "exact", "rounded"))
    yield simcone.verify(project(A, z).certificate()).proved
    yield from nnls(A, z)
    yield from nnls(A.T, x)
    yield check_moreau(A, z, coefficients=x).holds
    yield simcone.newton(S, x, x).solution
    yield simcone.newton(simcone.Gram(M), x).solution
    yield simcone.newton_side_by_side(S, x).float.solution
    yield from (simcone.solve_lcp(M, Z[:3, 0]).x, simcone.solve_ave(S, x).x)
    yield [trial.steps for trial in simcone.compare(S, x, methods=["auto"]).rows]
    yield from (project(shape(z), Z).point for shape in (Cone.monotone, Cone.convex))


@pytest.fixture(scope="module")
def plain_answers():
    return list(answers_of_each_function(np.array))


@pytest.mark.parametrize("name", [name for name in LAYOUTS | LABELLINGS if name != "broadcast"])
def test_each_function_answers_as_for_a_plain_array(name, plain_answers):
    answers = answers_of_each_function((LAYOUTS | LABELLINGS)[name])
    for found, expected in zip(answers, plain_answers, strict=True):
        assert np.allclose(np.array(found, float), np.array(expected, float), 1e-9, 1e-12, True)


def test_a_sparse_matrix_from_loadmat():
    A, z = from_matlab(scipy.sparse.eye_array(300).tocsc()), marked(np.arange(300.0) - 100)
    assert np.array_equal(nnls(A, z)[0], np.maximum(z, 0))


def test_the_kernels_take_an_array_from_loadmat(kernels):
    A, Z = map(from_matlab, problem(5, 3, 1)[:2])
    packed = pack_if_plain(A, Z[:, 0], stable=False)
    assert solve_plain(packed, A.shape, Z[:, 0], stable=False) is not None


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
    if not A.dtype.isnative or A.dtype.names:
        plain_A, plain_Z = A.astype(float), Z.astype(float)
        assert np.isinf(in_kernel(A, plain_Z, None)[-1]).all()
        assert np.isinf(in_kernel(plain_A, Z, None)[-1]).all()
        return
    expected = in_kernel(A.astype(float, "C"), Z.astype(float, "C"), starts.copy())
    assert np.isfinite(expected[-1]).any() or A.strides[1] == 0  # equal columns may be declined
    for wide in (True, False):
        assert all(map(np.array_equal, in_kernel(A, Z, starts, wide), expected))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 3)], ids=str)
@pytest.mark.parametrize("count", [0, 2])
def test_the_kernels_decline_what_is_empty_or_not_finite(shape, count, kernels):
    bounds = in_kernel(np.ones(shape), np.full((shape[0], count), np.nan), None)[-1]
    assert bounds.tolist() == [np.inf] * count


@pytest.mark.parametrize(("n", "m"), [(1, 1), (7, 3), (8, 9), (9, 2), (33, 17), (100, 4)])
@pytest.mark.parametrize("count", [1, 9])
def test_weights_of_any_layout_give_the_same_bits(n, m, count):
    rng = np.random.default_rng([n, m])
    A, Z, W = rng.random((n, m)), rng.random((n, count)), rng.random((n, 2 * count))[::-1, ::2]
    for K in A, Polyhedron(A, total=1):
        for weights in W, W[:, 0]:
            plain = project(K, Z, weights=np.ascontiguousarray(weights))
            other = project(K, np.asfortranarray(Z), weights=np.asfortranarray(weights))
            assert np.array_equal(plain.point, other.point)
            assert np.array_equal(plain.coefficient_bounds, other.coefficient_bounds)
