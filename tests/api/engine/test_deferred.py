"""The points of a tall, narrow batch are written on first use, and no user can tell."""

import copy
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from kernel_trials import trial
from oracle import nearest_point, within
from proposers import judged

import simcone
from simcone import Cone, Polyhedron, project
from simcone.engine.answer import Answer
from simcone.engine.kernels import chunks, compiled, projecting

pytestmark = pytest.mark.usefixtures("kernels")

RNG = np.random.default_rng(0)
A = RNG.integers(1, 99, (101, 5)) / 64
Z = A @ RNG.standard_normal((5, 27)) + RNG.standard_normal((101, 27))
Z[:, 3] = 0
BANDED = A * (np.arange(101)[:, None] >= [0, 0, 20, 20, 50])
MIXED = Z * np.where(np.arange(27) % 9 == 1, 1e-300, 1)  # the kernels decline so short a point
CASES = {
    "cone": (A, Z),
    "by columns": (A, np.asfortranarray(Z)),
    "banded": (BANDED, Z),
    "inequalities": (Cone.from_inequalities(-A.T), Z),
    "box": (Polyhedron(A, bounds=(-0.5, 0.25)), Z),
    "total": (Polyhedron(A, total=1), Z),
    "equalities": (Polyhedron(A, total=1, equalities=([[1, -1, 0, 2, 0]], [0])), Z),
    "thirds": (np.vectorize(Fraction)(A) / 3, np.vectorize(Fraction)(Z) / 3),
    "mixed": (A, MIXED),
    "repeated": (A[:, [0, 1, 2, 3, 0]], Z),
    "repeated, many": (A[:, [0, 1, 2, 3, 0]], np.hstack([Z] * 10 + [MIXED])),
    "spanned": (np.column_stack([A[:, :4], A[:, 0] - A[:, 1]]), Z),
}
FIELDS = "point", "polar", "coefficients", "distance", "bound_multipliers"


@pytest.fixture
def writes(monkeypatch):
    """Defers at any size, in several chunks. It lists the times that points were written later."""
    calls, restore = [], projecting._restore
    monkeypatch.setattr(projecting, "_ENTRIES", 0)
    monkeypatch.setattr(projecting, "_restore", lambda *args: calls.append(restore(*args)))
    monkeypatch.setattr(chunks, "_WORK", 5e4)
    return calls


def bits(result):
    return [np.asarray(getattr(result, name)).tobytes() for name in FIELDS]


@pytest.mark.parametrize("case", CASES)
def test_the_bits_are_those_of_points_written_at_once(case, request):
    at_once = project(*CASES[case], arithmetic="verified")
    writes = request.getfixturevalue("writes")
    later = project(*CASES[case], arithmetic="verified", workers=2)
    assert bits(later) == bits(at_once)
    assert (later.error_bound <= 1.03 * at_once.error_bound).all()
    assert len(writes) == 1
    assert not later.point.flags.writeable
    assert not later.polar.flags.writeable


@pytest.mark.parametrize("matrix", [A, BANDED], ids=["full", "banded"])
def test_the_bounds_hold_for_the_points_that_come_later(matrix, writes):
    points = np.column_stack([MIXED[:, :7], matrix @ np.arange(1, 6) + Z[:, 0] / 100])
    result = project(matrix, points)
    for point, bound, z in zip(result.point.T, result.error_bound, points.T):
        assert within(point, nearest_point(matrix, z), bound)
    assert writes


@pytest.mark.parametrize("shape", ["cone", "box"])
def test_bounds_by_the_gram_matrix_hold_on_hard_problems(shape):
    shares = np.concatenate([trial("points later", shape, seed, 48)[1] for seed in range(4, 16)])
    assert len(shares) > 400
    assert shares.max() <= 1


@pytest.mark.parametrize(("change", "is_sharp"), [(0, True), (2.0**-48, False)])
def test_the_gram_matrix_proves_only_a_good_proposal(change, is_sharp):
    def fault(trial, propose):
        found = propose()
        trial.high[0] *= 1 + change
        return found

    judge, points = compiled.judge, A @ np.ones((5, 8)) + Z[:, 4:12] / 100
    packed = judge.Packed(A)
    packed.share()
    _, found, _, bounds = judged(packed, judge.VERIFIED, points, 5, fault, later=True)
    by_residual = judged(packed, judge.VERIFIED, points, 5, fault)[3]
    assert ((bounds != by_residual) == is_sharp).all()
    assert within(found[:, 0], nearest_point(A, points[:, 0]), bounds[0])


def test_coefficients_and_their_proofs_write_no_points(writes):
    result = project(A, Z)
    assert result.coefficient_bounds.max() < 1e-12
    assert result.face_proved.all()
    assert project(A, Z, start=result).face == result.face
    assert not writes


USES = {
    "polar": lambda result: result.polar.tobytes(),
    "distance": lambda result: result.distance.tobytes(),
    "column": lambda result: bits(result.column(5)),
    "certificate": lambda result: bool(simcone.verify(result.column(5).certificate())),
    "display": str,
    "copy": lambda result: bits(copy.copy(result)),
    "deep copy": lambda result: bits(copy.deepcopy(result)),
    "pickle": lambda result: bits(pickle.loads(pickle.dumps(result))),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_each_first_use_finds_the_points(use, request):
    expected = use(project(A, Z))
    writes = request.getfixturevalue("writes")
    assert use(project(A, Z)) == expected
    assert len(writes) == 1


def test_a_change_to_the_input_does_not_reach_the_points(writes):
    matrix, points = A.copy(), Z.copy()
    result = project(matrix, points)
    matrix[:], points[:] = 1, 1
    assert bits(result) == bits(project(A, Z))


def test_threads_write_the_points_once(writes):
    result = project(A, Z)
    with ThreadPoolExecutor(4) as pool:
        found = set(pool.map(lambda j: result.column(j % 2).point.tobytes(), range(8)))
    assert found == {result.point[:, j].tobytes() for j in range(2)}
    assert len(writes) == 1


def test_a_pickle_opens_without_the_kernels(writes):
    result = project(A, Z)
    stored = pickle.dumps(result)
    assert type(pickle.loads(stored)._answer) is Answer
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).point.tobytes().hex())"
    without = os.environ | {"SIMCONE_KERNELS": "0"}
    printed = subprocess.check_output([sys.executable, "-c", code], input=stored, env=without)
    assert printed.decode().strip() == result.point.tobytes().hex()


def test_the_kernel_refuses_arrays_that_do_not_fit():
    packed, pairs, room = compiled.judge.Packed(A), np.zeros((10, 27)), np.zeros_like(Z, order="F")
    for given in (Z[1:], pairs, room, room), (Z, pairs[1:], room, room), (Z, pairs, room, Z.copy()):
        with pytest.raises(ValueError, match="the kernel needs"):
            packed.restore(*given)
