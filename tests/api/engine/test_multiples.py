"""Columns that are exact multiples of one another, against the exact oracle."""

from fractions import Fraction

import numpy as np
import pytest
from bounded import Bounded
from oracle import exact, squared, within

import simcone
from simcone.core.exact.numbers import Numbers
from simcone.core.forms.multiples import is_multiple
from simcone.core.generators import Generators
from simcone.engine.kernels import reducing
from simcone.engine.table import Table

RATIOS = [(1,), (-1,), (2, 0.25), (-4, 1), (3,), (-3,), (-3, -0.5), (2.0**-60,), (-3, -6)]


class Repeated(Bounded):
    """Multiples of one column among others, on a cone or with a total. Odd seeds have ties."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        grain = 1 if seed % 2 else 1024
        n, ratios = int(rng.integers(2, 6)), RATIOS[seed // 2 % len(RATIOS)]
        B = np.round(grain * rng.standard_normal((n, 4 - len(ratios))))
        self.A = rng.permutation(np.column_stack([B, np.outer(B[:, 0], ratios)]), axis=1)
        self.z = np.round(2 * grain * rng.standard_normal(n))
        self.lower, self.upper, self.E, self.f = [0] * 4, [None] * 4, np.zeros((0, 4)), []
        self.set = self.A
        if seed % 5 == 0:
            self.set, self.E, self.f = simcone.Polyhedron(self.A, total=1), np.ones((1, 4)), [1]

    def is_unique(self):
        return len(self.neighbours) == 1


@pytest.fixture(params=[1, 256], ids=["merged first", "merged last"])
def either_order(request, monkeypatch, kernels):
    monkeypatch.setattr(reducing, "_MANY", request.param)


@pytest.fixture
def no_ladder(monkeypatch, kernels):
    monkeypatch.setattr(Table, "put", lambda *_: pytest.fail("a point left the kernels"))


def check_projection(case):
    result = simcone.project(case.set, case.z[:, None]).column(0)
    x = result.coefficients
    assert within(result.point, case.point, result.error_bound)
    assert np.allclose(case.A @ x, result.point, atol=1e-8)
    assert not np.signbit(x).any()
    assert result.face == tuple(np.flatnonzero(x))
    result = simcone.project(case.set, case.z)
    assert case.solutions_within(result.coefficients, result.coefficient_bounds)
    assert result.unique == case.is_unique()
    assert not result.face_proved or case.has_solution_with(case.states(result.coefficients))


def check_audits(case):
    right = simcone.project(case.set, case.z).coefficients
    masks = case.rng.random((3, 4)) < 0.4
    X = np.column_stack([right, right * 1.001, np.roll(right, 1), *masks, right - 0.5 * masks[0]])
    audits = simcone.certify(case.set, case.z, X)
    for j, x in enumerate(X.T):
        error = squared(exact(case.A) @ exact(x) - case.point)
        assert Fraction(audits.error_lower[j]) ** 2 <= error <= Fraction(audits.error_upper[j]) ** 2
        if audits.face_correct[j] is not None:
            assert audits.face_correct[j] == case.has_solution_with(case.states(x))
        if audits.proof[j] != "exact":  # that rung also blames what the fit on the face leaves out
            assert all(x[k] > 0 == other[k] for k in audits.extra[j] for other in case.neighbours)
            assert all(x[k] <= 0 < other[k] for k in audits.missing[j] for other in case.neighbours)
    audit = simcone.certify(case.set, case.z, point=case.A @ X[:, 1])
    assert within(case.A @ X[:, 1], case.point, audit.error_upper)
    assert simcone.verify(audit.certificate())


@pytest.mark.parametrize(
    "seed", [*range(0, 12, 3), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 36, 3))]
)
def test_all_that_is_proved_is_true(seed, either_order):
    case = Repeated(seed)
    check_projection(case)
    check_audits(case)


def test_a_face_with_the_wrong_one_of_two_opposite_columns_is_not_correct(either_order):
    A, z = np.array([[1.0, -2.0, 0.0], [1.0, -2.0, 1.0], [1.0, -2.0, 3.0]]), [1.1, 2.3, 4.2]
    audit = simcone.certify(A, z, np.array([[1.0, 0, 1], [0, 1.0, 1]]).T)
    assert audit.face_correct.tolist() == [True, False]


@pytest.mark.parametrize("ratios", [(1,), (-1,), (3, 0.5), (3, -3, -8)])
def test_no_point_leaves_the_kernels(ratios, no_ladder):
    rng = np.random.default_rng(0)
    B, Z = np.round(1000 * rng.random((30, 5))), rng.standard_normal((30, 300))
    Z[:, 7] = 0
    A = np.column_stack([B, np.outer(B[:, 2], ratios)])
    assert np.allclose(simcone.project(A, Z).point, A @ simcone.project(A, Z).coefficients)
    result = simcone.project(A, Z[:, 8:], start=np.ones(A.shape[1]))
    assert result.face_proved.all()
    assert result.coefficient_bounds.max() < 1e-15
    is_shared = (result.coefficients[2] > 0) | (min(ratios) < 0)
    assert result.unique == tuple(~is_shared)
    assert result.backward_error.max() < 1e-12
    assert simcone.certify(A, Z[:, 8:], result.coefficients * 1.01).face_correct.all()
    assert simcone.project(A, Z[:, 0].copy()).face_proved


@pytest.mark.parametrize(
    ("base", "other", "expected"),
    [
        ([1, 3], [-2, -6], True),
        ([3, 9], [1, 3], True),
        ([1, 0.1], [3, 3 * 0.1], False),
        ([1, 1], [1, 1 + 2**-52], False),
        ([1, 5e-324], [0.25, 0], False),
        ([0.25, 0], [1, 5e-324], False),
        ([1, 2], [0, 0], False),
        ([2.0**-600, 0], [2.0**600, 0], True),
    ],
)
def test_a_multiple_is_exact(base, other, expected):
    assert is_multiple(np.array(base, float), np.array(other, float)) == expected


def test_columns_that_only_round_alike_are_kept_apart():
    assert Generators(Numbers(np.array([[3, 1], [1, 1 / 3]]))).merged is None


def test_fractions_that_round_to_one_double_are_kept_apart():
    tenth = Fraction(1, 10)
    A = exact([[tenth, tenth + tenth**40, -2 * tenth], [1, 1, -2]])
    multiples = Generators(Numbers(A)).merged.multiples
    assert (multiples.kept.tolist(), multiples.opposite.tolist()) == ([0, 1], [2])


def test_a_difference_in_a_row_that_is_not_sampled_counts():
    A = np.ones((1000, 3))
    A[1, 2] = 2
    assert Generators(Numbers(A)).merged.multiples.kept.tolist() == [0, 2]


def test_bounds_and_equalities_tell_equal_columns_apart(either_order):
    A, z = np.array([[1.0, 1.0], [2.0, 2.0]]), np.array([3.0, 6.0])
    capped = simcone.Polyhedron(A, bounds=(0, [1, None]))
    assert np.allclose(simcone.project(capped, z).point, z)
    tied = simcone.Polyhedron(A, bounds=(0, None), equalities=([[1.0, -2.0]], [0.0]))
    assert np.allclose(simcone.project(tied, z).coefficients, [2, 1])
