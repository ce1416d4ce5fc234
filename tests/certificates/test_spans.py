"""Exact dependences must be found, and near ones rejected."""

from fractions import Fraction

import numpy as np
import pytest
import workloads
from oracle import exact, nearest_point, solve, within

import simcone
from simcone.certificates.bounds.floating import enclose
from simcone.certificates.bounds.spans import annihilates, in_span
from simcone.core.cone import generators_of
from simcone.core.floats.rounding import Pair
from simcone.core.floats.splitting import STRIP
from simcone.core.forms.scaled import Unit
from simcone.core.input.arrays import as_numbers
from simcone.core.ndarray import object_array
from simcone.core.problem import Problem

# The last column from three independent ones, of 20-bit integers or of indicators.
DEPENDENCES = {
    "total": lambda B: B.sum(axis=1),
    "difference": lambda B: B[:, 0] - B[:, 1],
    "duplicate": lambda B: -B[:, 1],
    "multiple": lambda B: 3 * B[:, 0],
    "tiny multiple": lambda B: 2.0**-700 * B[:, 0],
    "huge multiple": lambda B: 5 * 2.0**900 * B[:, 0],
    "long multiple": lambda B: 0.1 * B[:, 2],
    "unequal parts": lambda B: 2.0**30 * B[:, 0] + B[:, 1],
    "fractions": lambda B: exact(B) @ exact(["1/3", "5/100003", "2/7"]),
}


def dependent(kind, n, seed=0):
    rng = np.random.default_rng(seed)
    B = np.column_stack([rng.integers(1, 2**20, (n, 2)), np.arange(n) % 2]).astype(float)
    return np.column_stack([B, DEPENDENCES[kind](B)])


def last_is_spanned(A):
    last = np.arange(A.shape[1]) == A.shape[1] - 1
    with np.errstate(under="ignore"):
        return in_span(generators_of(A), ~last, last)[-1]


@pytest.mark.parametrize("n", [6, STRIP + 2])
@pytest.mark.parametrize("kind", DEPENDENCES)
def test_a_dependence_is_found_unless_one_entry_is_off_by_a_rounding(kind, n):
    A = dependent(kind, n)
    assert last_is_spanned(A)
    for row in (0, n - 1):
        near = A.copy()
        rational = A.dtype == object
        near[row, 3] = (
            A[row, 3] + Fraction(1, 10**60) if rational else np.nextafter(A[row, 3], 1e308)
        )
        assert not last_is_spanned(near)


@pytest.mark.parametrize("row", [0, 8191, 8192, 19_999])
@pytest.mark.parametrize("weight", [3, 3**30])
def test_every_row_is_read(row, weight):
    A, weights = np.tile([1.0, weight], (20_000, 1)), object_array([weight, -1])
    assert annihilates(as_numbers(A, "A"), np.arange(2), weights)
    A[row, 1] = np.nextafter(A[row, 1], 0)
    assert not annihilates(as_numbers(A, "A"), np.arange(2), weights)


def test_rounded_totals_are_spanned_only_where_the_oracle_agrees():
    verdicts = set()
    for seed in range(60):
        B = np.random.default_rng(seed).random((4, 2))
        total, true_B = B.sum(axis=1), exact(B)
        truth = (true_B @ solve(true_B.T @ true_B, true_B.T @ exact(total)) == exact(total)).all()
        assert last_is_spanned(np.column_stack([B, total])) == truth
        verdicts.add(bool(truth))
    assert verdicts == {False, True}


def test_the_zero_test_agrees_with_fractions_across_the_range_of_doubles():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(600):
        u, v = (int(rng.integers(1, 2 ** int(rng.integers(1, 45)))) for _ in range(2))
        exponents = rng.choice([-1074, -1060, -500, -30, 0, 60, 900], (3, 1))
        column = np.ldexp(rng.integers(-(2**12), 2**12, (3, 1)).astype(float), exponents)
        A = np.hstack([column * v, column * u, rng.choice([0, 0, 0, 0, 5e-324, 1e-200], (3, 1))])
        weights = object_array([u << 3, -v << 3, int(rng.integers(2))])
        truth = not (exact(A) @ weights).any()
        assert annihilates(as_numbers(A, "A"), np.arange(3), weights) == truth
        verdicts.add(truth)
    assert verdicts == {False, True}


@pytest.mark.parametrize("kind", ["total", "difference", "multiple", "long multiple"])
@pytest.mark.parametrize("nudge", [0, 2.0**-52, 1e-9])
def test_enclosures_hold_on_dependent_and_nearly_dependent_columns(kind, nudge):
    for seed in range(5):
        A, rng = dependent(kind, 6, seed), np.random.default_rng(seed)
        A[1, 3] *= 1 + nudge
        z = A[:, :3] @ [1, 2, 1e6] + 1e4 * rng.standard_normal(6)
        truth, generators = nearest_point(A, z), generators_of(A)
        problem, face = Problem(generators, as_numbers(z, "z")).scaled, np.arange(4) < 3
        x = problem.as_scaled(np.append(np.linalg.lstsq(A[:, :3], z)[0], 0), Unit.COEFFICIENT)
        found = enclose(generators, problem, face, Pair(x * face, 0 * x), 1).exactly(problem)
        assert within(found.centre.fractions(), truth, found.radius)
        if not nudge:
            assert found.radius < 1e-9 * np.linalg.norm(z)
            assert found.x_radii is not None
            assert not found.unique
        result = simcone.project(A, z)
        assert within(result.point, truth, result.error_bound)


@pytest.mark.parametrize("arithmetic", ["verified", "rounded"])
def test_full_sets_of_indicators_stay_on_the_first_rung(arithmetic):
    A, z = workloads.dummies(np.random.default_rng(0), STRIP + 500)
    result = simcone.project(A, z, arithmetic=arithmetic)
    truth = simcone.project(A, z, arithmetic="exact").point
    assert result.proof == "floating-point"
    assert within(result.point, truth, result.error_bound)
