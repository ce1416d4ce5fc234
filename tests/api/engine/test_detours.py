"""A batch says how many of its points took the general path, and why."""

import pickle

import numpy as np
import pytest

from simcone import Cone, Polyhedron, project
from simcone.engine.kernels import compiled

A = np.array([[2.0, 1, 0], [0, 1, 1], [1, 0, 3], [1, 1, 1]])
Z = np.random.default_rng(0).standard_normal((4, 100))
ROUNDED = "coefficients", "rounded"
KERNELS = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason="needs the kernels")


def said(result):
    return " ".join(str(result).split()).partition("solved one by one")[2]


@pytest.mark.parametrize(
    ("K", "options", "reason"),
    [
        (A, {"method": "lawson-hanson"}, "a method or a limit"),
        (Cone.convex(4), {"arithmetic": "float"}, "only monotone fits"),
        pytest.param(
            Polyhedron(A, bounds=(0, "1/3")),
            {"arithmetic": "float"},
            "the kernels cannot hold the numbers of the set",
            marks=KERNELS,
        ),
        pytest.param(
            Cone.from_inequalities(A.T),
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


@KERNELS
@pytest.mark.parametrize("arithmetic", ["verified", "stable", "rounded"])
@pytest.mark.parametrize("count", [2, 8])
def test_several_equalities_stay_in_the_kernels(count, arithmetic):
    rng = np.random.default_rng(count)
    A, E, Z = rng.random((20, 12)), rng.random((count, 12)), rng.standard_normal((20, 100))
    E, f = np.vstack([E[:1] * 2, E]), np.append(E[0].sum() * 2, E.sum(axis=1))  # one is implied
    result = project(K := Polyhedron(A, equalities=(E, f)), Z, arithmetic=arithmetic)
    assert not said(result)
    truth = project(K, Z[:, :5], arithmetic="exact")
    for field in "coefficients", "multipliers":
        gaps = getattr(result, field)[:, :5] - getattr(truth, field).astype(float)
        assert np.abs(gaps).max() <= (0 if (field, arithmetic) == ROUNDED else 1e-11)


def test_nothing_is_said_of_few_points_or_in_exact():
    assert not said(project(A, Z[:, :99], method="lawson-hanson", arithmetic="float"))
    assert not said(project(A, Z, arithmetic="exact"))


def test_monotone_fits_in_float_are_pooled_and_claim_nothing():
    result, truth = (project(Cone.monotone(4), Z, arithmetic=name) for name in ("float", "exact"))
    assert (said(result), result.error_bound, result.proof) == ("", None, None)
    assert np.allclose(result.point, truth.point.astype(float), rtol=0, atol=1e-14)
