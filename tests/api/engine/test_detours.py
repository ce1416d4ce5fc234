"""A batch says how many of its points took the general path, and why."""

import pickle

import numpy as np
import pytest

from simcone import Cone, Polyhedron, project
from simcone.engine.kernels import compiled

A = np.array([[2.0, 1, 0], [0, 1, 1], [1, 0, 3], [1, 1, 1]])
Z = np.random.default_rng(0).standard_normal((4, 100))
KERNELS = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason="needs the kernels")


def said(result):
    return " ".join(str(result).split()).partition("solved one by one")[2]


@pytest.mark.parametrize(
    ("K", "options", "reason"),
    [
        (A, {"method": "lawson-hanson"}, "a method or a limit"),
        (Cone.convex(4), {"arithmetic": "float"}, "only monotone fits"),
        pytest.param(
            Polyhedron(A, equalities=([[1, 1, 1], [0, 1, 2]], [1, 1])),
            {"arithmetic": "float"},
            "the kernels take one equality at most",
            marks=KERNELS,
        ),
        pytest.param(
            Polyhedron(A, total=1),
            {"arithmetic": "rounded"},
            "the kernels round only",
            marks=KERNELS,
        ),
    ],
)
def test_the_count_and_the_reason_are_shown(K, options, reason):
    result = project(K, Z, **options)
    assert f"100 of 100 points, as {reason}" in said(result)
    assert said(pickle.loads(pickle.dumps(result))) == said(result)
    assert not said(result.column(0))


def test_missing_kernels_are_the_reason(monkeypatch):
    monkeypatch.setattr(compiled, "INSTRUCTIONS", None)
    monkeypatch.setattr(compiled, "STATUS", "general path: the kernels were not compiled")
    assert "as the kernels were not compiled" in said(project(A, Z, arithmetic="float"))


@KERNELS
def test_nothing_is_said_of_a_quick_batch():
    assert not said(project(A, Z))


def test_nothing_is_said_of_few_points_or_in_exact():
    assert not said(project(A, Z[:, :99], method="lawson-hanson", arithmetic="float"))
    assert not said(project(A, Z, arithmetic="exact"))


def test_monotone_fits_in_float_are_pooled_and_claim_nothing():
    result, truth = (project(Cone.monotone(4), Z, arithmetic=name) for name in ("float", "exact"))
    assert (said(result), result.error_bound, result.proof) == ("", None, None)
    assert np.allclose(result.point, truth.point.astype(float), rtol=0, atol=1e-14)
