"""Columns that are exact combinations of several others, against the exact oracle."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from bounded import Bounded
from oracle import any_solution, exact, squared, within

import simcone
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.engine.table import Table

pytestmark = pytest.mark.usefixtures("kernels")


class OnCone(Bounded):
    def __init__(self, A, z):
        self.A, self.z, m = A, z, A.shape[1]
        self.lower, self.upper, self.E, self.f = [0] * m, [None] * m, np.zeros((0, m)), []


def dependent_columns(seed):
    """Four columns of rank 3 or less, and 8 points. Odd seeds have ties."""
    rng, grain = np.random.default_rng(seed), 1 if seed % 2 else 1024
    B = np.round(grain * rng.standard_normal((5, 3)))
    A = rng.permutation(np.column_stack([B, B @ rng.integers(-3, 4, 3)]), axis=1)
    return A, np.round(A @ rng.random((4, 8)) + grain * rng.standard_normal((5, 8)))


@pytest.mark.parametrize("seed", range(4))
def test_all_that_is_proved_is_true(seed):
    A, Z = dependent_columns(seed)
    result = simcone.project(A, Z)
    X = result.coefficients * 1.001
    X[:, ::2] = np.roll(X[:, ::2], 1, axis=0)
    audit = simcone.certify(A, Z, X)
    for j in range(4):
        case, x = OnCone(A, Z[:, j]), result.coefficients[:, j]
        assert within(result.point[:, j], case.point, result.error_bound[j])
        assert case.solutions_within(x, result.coefficient_bounds[:, j])
        assert result.unique[j] == (len(case.neighbours) == 1)
        assert not result.face_proved[j] or case.has_solution_with(case.states(x))
        error = squared(exact(A) @ exact(X[:, j]) - case.point)
        assert Fraction(audit.error_lower[j]) ** 2 <= error <= Fraction(audit.error_upper[j]) ** 2
        if audit.face_correct[j] is not None:
            assert audit.face_correct[j] == case.has_solution_with(case.states(X[:, j]))


def test_indicator_columns_stay_in_the_kernels(monkeypatch):
    monkeypatch.setattr(Table, "put", lambda *_: pytest.fail("a point left the kernels"))
    rng = np.random.default_rng(0)
    A = np.hstack([np.eye(k)[rng.integers(k, size=60)] for k in (2, 3, 4)])
    Z = A @ rng.standard_normal((9, 50)) + 1 + rng.standard_normal((60, 50))
    result = simcone.project(A, Z)
    assert np.allclose(A @ result.coefficients, result.point)
    assert result.face_proved.all()
    assert set(result.unique) == {True, False}
    assert simcone.certify(A, Z, 1.01 * result.coefficients).face_correct.all()


def test_a_face_that_spans_a_column_and_is_wrong_proves_nothing():
    # Without the last column, which is a − b, the solution would be 0.
    A = np.array([[1.0, 0, 1], [0, 1, -1], [0, 0, 0]])
    Z, X = np.tile([[-1.0], [-3], [1]], 8), np.tile([[1.0], [1], [0]], 8)
    audit = simcone.certify(A, Z, X)
    assert not audit.face_correct.any()
    assert np.allclose(audit.error_upper, 2, rtol=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_spanned_columns_of_every_face(seed):
    rng = np.random.default_rng(seed)
    A = rng.integers(-2, 3, (6, 3)) @ rng.integers(-1, 2, (3, 5)) * 2.0 ** rng.integers(-9, 9, 5)
    dependences = Generators(Numbers(A)).dependences
    for face in map(np.array, product([False, True], repeat=5)):
        spanned = [any_solution(A[:, face], column) is not None for column in A.T]
        assert np.array_equal(dependences.spanned_by(face), spanned & ~face)


def test_a_dependence_but_for_rounding_is_none():
    B = np.random.default_rng(0).random((6, 2))
    assert Generators(Numbers(np.column_stack([B, B @ [0.3, 0.7]]))).dependences is None
