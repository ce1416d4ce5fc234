"""The arithmetic "stable" on the polyhedra that the kernels take."""

from fractions import Fraction

import numpy as np
import pytest
from bounded import Bounded
from oracle import exact, squared, within

import simcone
from simcone.engine.kernels import stable
from simcone.engine.table import Table

pytestmark = pytest.mark.usefixtures("kernels")


def check_promise(A, z, result):
    """The point and its polar part are those of the coefficients, which a checker accepts."""
    Ax = exact(A) @ exact(result.coefficients)
    assert squared(exact(result.point) - Ax) <= Fraction(1e-30) * squared(Ax)
    r = exact(z) - Ax
    assert squared(exact(result.polar) - r) <= Fraction(2.0**-38) * squared(r)
    assert result.backward_error <= 1e-12
    certificate = result.certificate()
    assert simcone.verify(certificate)
    assert Fraction(certificate.to_dict()["bound"]) <= Fraction(1e-12)


@pytest.mark.parametrize("noise", [0.01, 0])
@pytest.mark.parametrize("region", [{"total": 1}, {"bounds": (-0.125, 0.25)}])
def test_no_point_leaves_the_kernels(region, noise, monkeypatch):
    rng = np.random.default_rng(0)
    A = rng.random((20, 6))
    Z = A @ rng.dirichlet(np.full(6, 3), 40).T + noise * rng.standard_normal((20, 40))
    Z[:, 10] = A[:, 2] / (1 if "total" in region else 8)  # fitted without any error
    with monkeypatch.context() as patch:
        patch.setattr(Table, "put", lambda *_: pytest.fail("a point left the kernels"))
        result = simcone.project(simcone.Polyhedron(A, **region), Z, arithmetic="stable")
    for j in range(0, 40, 10):
        check_promise(A, Z[:, j], result.column(j))


@pytest.mark.parametrize("noise", [Fraction(1, 100), Fraction(1, 10**19), 0])
def test_data_that_doubles_do_not_hold(noise):
    rng = np.random.default_rng(0)
    A = exact(rng.integers(1, 1000, (8, 3))) / 1000
    z = A @ (exact([1, 2, 4]) / 7) + noise * exact(rng.integers(-9, 9, 8))
    check_promise(A, z, simcone.project(simcone.Polyhedron(A, total=1), z, arithmetic="stable"))


@pytest.mark.parametrize("seed", [16 * k + kind for k in range(4) for kind in range(4)])
def test_ties_and_dependent_columns(seed):
    case = Bounded(seed)
    result = simcone.project(case.set, case.z, arithmetic="stable")
    check_promise(case.A, case.z, result)
    assert within(result.point, case.point, 1e-5 * (1 + np.abs(case.A).max()))


@pytest.mark.parametrize("limit", [None, 1e6])
def test_coefficients_stay_small_on_columns_that_are_dependent_but_for_rounding(limit):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(4), 30)
    polyhedron = simcone.Polyhedron(shares - shares.mean(axis=0), bounds=(0.125, limit))
    result = simcone.project(polyhedron, rng.standard_normal((30, 12)), arithmetic="stable")
    assert np.abs(result.coefficients).max() < 100


def test_large_coefficients_are_kept_only_on_independent_columns():
    x = np.array([[1e6, 1.0, 1.0], [-1e6, 1.0, 1e-30]])
    apart, alike = (np.array([[1, 1], [0, gap]]) for gap in (1e-6, 1e-15))
    assert stable._are_modest(apart, x).tolist() == [True, True, False]
    assert stable._are_modest(alike, x).tolist() == [False, True, False]
