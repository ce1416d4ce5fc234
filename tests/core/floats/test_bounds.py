"""Each floating-point bound on its own, against exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from hard import KINDS, hard_problems
from oracle import exact, is_positive_definite, squared, within
from problems import conditioned

from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import gram, product
from simcone.core.floats.rounding import two_sum
from simcone.core.floats.singular import Factor, exceeds_half, factorize, smallest_singular_value
from simcone.core.floats.splitting import STRIP, SplitMatrix
from simcone.core.forms.residual import on_all_columns, on_columns
from simcone.core.forms.scaled import Unit
from simcone.functions.problem import problem_of


def scaled_and_truth(A, z):
    problem = problem_of(A, z).scaled
    true_z = problem.as_scaled(RationalVector.of(exact(z)), Unit.LENGTH).fractions()
    return problem, exact(A) / (np.array(Fraction(2)) ** exact(problem.A.exponents)), true_z


def pair(rng, high):
    return two_sum(high, high * 2.0**-53 * rng.uniform(-1, 1, high.shape))


@pytest.mark.parametrize("depth", [1, 2, 3])
@pytest.mark.parametrize("length", [1, 2, 31, 127, 128, 2047])
@pytest.mark.parametrize("least", [-1, 0.999])  # sums of equal signs come nearest to overflowing
def test_split_products(depth, length, least):
    rng = np.random.default_rng(length)
    M = pair(rng, rng.uniform(least, 1, (5, length)))
    v = pair(rng, rng.uniform(least, 1, (length, 2)) * [2.0**80, 2.0**-300])
    truth = (exact(M.high) + exact(M.low)) @ (exact(v.high) + exact(v.low))
    for (high, low), bound in (
        SplitMatrix(*M, depth).times(v),
        SplitMatrix(M.high.T, M.low.T, depth).times(v, transposed=True),
    ):
        assert (abs(exact(high) + exact(low) - truth) <= exact(bound)).all()
        assert bound[0] < 2.0**80 * length**2 * (1e-21 if depth == 1 else 1e-27)


@pytest.mark.parametrize("depth", [1, 3])
@pytest.mark.parametrize("rows", [STRIP, STRIP + 1, 4 * STRIP + 7])
@pytest.mark.parametrize(("least", "order"), [(-1, "F"), (0.999, "C")])
def test_split_products_of_a_matrix_in_strips(depth, rows, least, order):
    rng = np.random.default_rng(rows)
    M = pair(rng, np.array(rng.uniform(least, 1, (rows, 2)), order=order))
    matrix, true_M = SplitMatrix(*M, depth), exact(M.high) + exact(M.low)
    for transposed, factor in ((False, true_M), (True, true_M.T)):
        v = pair(rng, rng.uniform(least, 1, factor.shape[1]))
        (high, low), bound = matrix.times(v, transposed)
        truth = factor @ (exact(v.high) + exact(v.low))
        assert (abs(exact(high) + exact(low) - truth) <= Fraction(bound)).all()
        assert bound < len(v.high) * (1e-18 if depth == 1 else 2e-27)  # linear in the length


@pytest.mark.parametrize("kind", KINDS)
def test_residuals_and_singular_values(kind):
    for A, z, rng in hard_problems(kind, 60):
        problem, true_A, true_z = scaled_and_truth(A, z)
        unit = problem.A
        assert all(s == 0 or 0.249 < s <= 1 for s in map(squared, [*true_A.T, true_z]))
        face, depth = rng.random(A.shape[1]) < 0.7, int(rng.integers(1, 4))
        block, x = unit.block(face), pair(rng, rng.random(face.sum()) * 10 ** rng.uniform(-9, 9))
        partial = on_columns(block.split(depth), problem, x)
        found = on_all_columns(unit, block, depth, partial)
        point, r = true_A[:, face] @ (exact(x.high) + exact(x.low)), sum(map(exact, found.r))
        assert within(sum(map(exact, found.point)), point, found.error)
        assert within(r, true_z - point, found.error)
        assert (abs(exact(found.slack) - true_A.T @ r) <= exact(found.slack_error)).all()
        if block.sigma:
            shift = Fraction(block.sigma) ** 2 * exact(np.eye(face.sum()))
            assert is_positive_definite(true_A[:, face].T @ true_A[:, face] - shift)


@pytest.mark.parametrize("condition", [1, 1e3, 1e6, 1e9, 1e11])
def test_the_singular_value_bound_succeeds_and_is_close(condition):
    H = conditioned(np.random.default_rng(0), 60, 40, condition)
    sigma = smallest_singular_value(H, gram(H), factorize(H, gram(H)))
    assert 0.02 / condition < sigma < 1 / condition


@pytest.mark.parametrize("estimate", [1.0, 1e-4, 1e-8, 1e-14])
def test_a_singular_matrix_gets_no_bound_whatever_lapack_says(estimate):
    H = np.array([[0.5, 0.25], [0.5, 0.25], [0.25, 0.125]])
    assert smallest_singular_value(H, gram(H), Factor(np.eye(2), estimate)) == 0


def test_a_false_cholesky_factor_is_noticed(monkeypatch):
    monkeypatch.setattr("simcone.core.floats.singular.lapack.dpotrf", lambda C: (np.eye(2), 0))
    assert not exceeds_half(np.array([[1.0, 1.0], [0.0, 1.0]]), 0.0, 0.1)


@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
def test_products_in_every_layout(orders):
    rng = np.random.default_rng(0)
    a, b = (
        np.array(rng.integers(-9, 9, s), float, order=o)
        for s, o in zip([(99, 120), (120, 7)], orders)
    )
    assert np.array_equal(product(a, b), a @ b)
    assert np.array_equal(product(a, b[:, 0]), a @ b[:, 0])
    assert np.array_equal(gram(a), np.triu(a.T @ a))
