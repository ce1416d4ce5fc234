"""Each route through the general float solver, against a proved answer."""

import numpy as np
import pytest
from problems import conditioned

from simcone import Cone, certify, project, random_problem
from simcone.solvers import proposers, safeguarded

pytestmark = pytest.mark.usefixtures("general_path")


def error(A, z, **options):
    result = project(A, z, arithmetic="float", **options)
    return certify(A, z, result.coefficients).error_upper / np.linalg.norm(z)


@pytest.mark.parametrize("family", ["gaussian", "uniform", "monotone", "fathi", "conditioned"])
@pytest.mark.parametrize("m", [10, 70, 420])
@pytest.mark.parametrize("limit", [None, 10**6])
def test_square_cones(family, m, limit):
    A, z = random_problem(family, m, condition=1e7, rng=0)
    assert error(A, z + np.linspace(0, 3, m), max_iterations=limit) < 1e-9


@pytest.mark.parametrize("shape", [(300, 80), (80, 150), (30, 400)])
@pytest.mark.parametrize("order", "CF")
def test_other_shapes_and_layouts(shape, order):
    rng = np.random.default_rng(0)
    for A in (conditioned(rng, *shape, 1e3), rng.random(shape)):
        assert error(np.array(A, order=order), rng.standard_normal(shape[0]) + 1) < 1e-10


@pytest.mark.parametrize("m", [10, 420])
def test_it_never_depends_on_a_proposer(m, monkeypatch):
    monkeypatch.setattr(proposers, "nnls", lambda A, z, maxiter: (np.ones(A.shape[1]), 0))
    monkeypatch.setattr(safeguarded, "_DAMPED_SOLVES", 1)
    assert error(*random_problem("conditioned", m, condition=1e7, rng=0)) < 1e-9
    assert error(*random_problem("uniform", m, rng=0)) < 1e-12


@pytest.mark.parametrize("m", [10, 200])
def test_a_warm_start_takes_one_step_and_a_cone_keeps_its_work(m):
    A, z = random_problem("gaussian", m, rng=0)
    cone = Cone(A)
    cold = project(cone, z)
    warm = project(cone, z * (1 + 1e-9), start=cold)
    assert (warm.iterations, warm.face, cold.iterations > 2) == (1, cold.face, True)
    assert cone._matrix.scaled.has_gram


@pytest.mark.parametrize(("condition", "seed"), [(1e8, 29), (1e8, 5), (1e10, 21), (1e12, 24)])
def test_a_face_worse_than_its_pivots_show_loses_no_more_than_its_terms_round(condition, seed):
    A, z = random_problem("conditioned", 10, condition=condition, rng=seed)
    exact = project(A, z, arithmetic="exact")
    rounding = 2.0**-52 * np.linalg.norm(abs(A) @ exact.coefficients.astype(float))
    found = project(A, z, arithmetic="float")
    assert np.linalg.norm(found.point - exact.point.astype(float)) < 20 * rounding


def test_a_face_on_which_refinement_diverges_goes_to_qr():
    """Kahan's triangle has large pivots, and a tiny singular value."""
    m, angle = 40, 1.1
    A = (np.eye(m) - np.cos(angle) * np.triu(np.ones((m, m)), 1)) * np.sin(angle) ** np.c_[:m]
    A = np.linalg.qr(np.random.default_rng(0).standard_normal((m, m)))[0] @ A
    x = np.linspace(1, 2, m)
    found = project(A, A @ x, arithmetic="float")
    assert np.linalg.norm(found.point - A @ x) < 1e-13 * np.linalg.norm(x)
