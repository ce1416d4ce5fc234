"""Arrays of doubles reach the kernels unchecked, and must fare as checked ones do."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import workloads
from oracle import exact

from simcone import Cone, InputError, Polyhedron, nnls, project, verify
from simcone.engine.kernels import compiled
from simcone.engine.kernels.bypass import are_plain, nnls_plain

needs_kernels = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason="needs the kernels")


def problem(n, m, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, m)), rng.standard_normal(n)


@pytest.mark.parametrize("arithmetic", ["auto", "verified", "float"])
def test_the_result_is_that_of_checked_input(arithmetic):
    A, z = problem(7, 5)
    plain, checked = (project(B, z, arithmetic=arithmetic) for B in (A, Cone(A)))
    for name in ("arithmetic", "point", "polar", "face", "error_bound", "proof", "iterations"):
        assert np.array_equal(getattr(plain, name), getattr(checked, name))


def test_a_result_owns_its_data():
    A, z = problem(6, 6)
    result, expected = project(A, z), project(A, z).certificate().to_json()
    A[:], z[:] = 1, 2
    certificate = pickle.loads(pickle.dumps(result)).certificate()
    assert certificate.to_json() == expected
    assert verify(certificate)


@pytest.mark.parametrize("solve", [project, nnls])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_an_entry_that_is_not_finite_is_named(solve, bad):
    A, z = problem(4, 3)
    z[1] = bad
    with pytest.raises(InputError, match=r"[zb]\[1\]: .* not a finite number"):
        solve(A, z)
    A[2, 1] = bad
    with pytest.raises(InputError, match=r"A\[2, 1\]: .* not a finite number"):
        solve(A, np.zeros(4))


@pytest.mark.parametrize("seed", range(20))
def test_a_wide_problem_gets_scipys_solution(seed):
    A, z = problem(8, 30, seed)
    A *= np.geomspace(0.1, 10, 30)
    assert np.allclose(nnls(A, z)[0], scipy.optimize.nnls(A, z)[0], rtol=1e-9, atol=1e-12)


@needs_kernels
@pytest.mark.parametrize("seed", range(5))
def test_the_kernels_fit_a_rounded_product_with_small_coefficients(seed):
    rng = np.random.default_rng(seed)
    basis, z = problem(60, 5, seed)
    A = basis @ rng.standard_normal((5, 40))
    x, distance = nnls_plain(A, z, None)
    assert 0 <= x.min() <= x.max() < 100
    assert distance == pytest.approx(np.linalg.lstsq(basis, z)[1][0] ** 0.5, rel=1e-12)


@needs_kernels
@pytest.mark.parametrize("limits", [{}, {"total": 1}, {"bounds": (0.125, 0.5), "total": 1.5}])
def test_many_points_on_a_tall_matrix_are_refined_to_the_last_bits(limits):
    rng = np.random.default_rng(0)
    A = 1 + rng.random((40, 6)) / 100
    Z = A @ rng.dirichlet(np.ones(6), 9).T + rng.standard_normal((40, 9)) / 300
    region = Polyhedron(A, **limits) if limits else A
    found, truth = project(region, Z), project(region, Z, arithmetic="exact")
    assert set(found.proof) == {"floating-point"}
    assert np.allclose(found.coefficients, truth.coefficients.astype(float), rtol=1e-15, atol=0)


@needs_kernels
@pytest.mark.parametrize("spread", [1, 1e-3])
@pytest.mark.parametrize("order", "CF")
def test_one_point_on_a_very_tall_matrix_is_proved_by_the_kernels(spread, order):
    A, z = problem(30_000, 5)
    A = np.asarray(1 + spread * A, order=order)
    z = A @ [1, -1, 2, 0, 1] + z
    found, truth = project(A, z), project(A, z, arithmetic="exact")
    assert are_plain(A, z)
    assert (found.method, found.face, found.face_proved) == ("lawson-hanson", truth.face, True)
    assert all(abs(truth.coefficients - exact(found.coefficients)) <= found.coefficient_bounds)
    errors = truth.point - exact(found.point)
    assert errors @ errors <= Fraction(found.error_bound) ** 2


@needs_kernels
@pytest.mark.parametrize("make", [workloads.dummies, workloads.centred_shares])
def test_of_very_tall_dependent_columns_the_kernels_take_only_stable(make):
    A, z = make(np.random.default_rng(0), 20_000)
    assert (are_plain(A, z), are_plain(A, z, stable=True)) == (False, True)
    x, distance = nnls_plain(A, z, None)
    assert 0 <= x.min() <= x.max() < 10
    assert distance == pytest.approx(project(A, z, arithmetic="stable", max_iterations=99).distance)
    assert np.array_equal(x, project(A, z, arithmetic="stable").coefficients)


@pytest.mark.parametrize("solve", [project, nnls])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_entry_of_a_very_tall_matrix_that_is_not_finite_is_named(solve, bad):
    A, z = problem(30_000, 3)
    A[0, 1] = bad
    with pytest.raises(InputError, match=r"A\[0, 1\]: .* not a finite number"):
        solve(A, z)


@needs_kernels
@pytest.mark.parametrize("arithmetic", ["verified", "float", "stable"])
@pytest.mark.parametrize("make", [np.asarray, Cone])
def test_the_bypass_gives_what_the_route_gives(make, arithmetic, monkeypatch):
    A, z = problem(8, 5, 0)
    by_route = repr(project(A, z.tolist(), arithmetic=arithmetic))
    with monkeypatch.context() as patch:
        patch.setattr("simcone.functions.project.filled_table", None)
        result = project(make(A), z, arithmetic=arithmetic)
    assert repr(result) == by_route
