from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, is_positive_definite, nearest_point, solve, squared, within
from problems import (
    CYCLE_A,
    CYCLE_X,
    CYCLE_Z,
    conditioned,
    hilbert,
    matrices,
    simplicial_problems,
    vectors,
)

import simcone
from simcone import solve_ave, solve_lcp

ARITHMETICS = ["exact", "mp", "float", "verified", "rounded"]


def check(x, bound, truth, arithmetic):
    assert within(x, truth, {"mp": 1e-44, "float": 1e-6}.get(arithmetic, bound))
    if arithmetic == "rounded":
        assert list(x) == list(truth.astype(float))
    if arithmetic == "verified":
        assert Fraction(max(bound - 1e-322, 0)) ** 2 <= squared(truth) / 10**24


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@given(simplicial_problems(), st.data())
def test_lcp_agrees_with_the_oracle(arithmetic, problem, data):
    A, z = problem
    M, q, truth = A.T @ A, -A.T @ z, solve(A, nearest_point(A, z))
    result = solve_lcp(M, q, arithmetic=arithmetic, start=data.draw(st.none() | vectors(len(z))))
    check(result.x, result.error_bound, truth, arithmetic)
    assert within(result.w, M @ truth + q, 0 if arithmetic == "exact" else 1e-6)
    assert min(*result.x, *result.w) >= 0


@pytest.mark.parametrize("arithmetic", ["verified", "rounded"])
@pytest.mark.parametrize("condition", [1, 1e3, 1e6])
def test_lcp_bounds_on_badly_scaled_doubles(arithmetic, condition):
    rng = np.random.default_rng(0)
    for _ in range(10):
        A = conditioned(rng, 12, 12, condition) * 10 ** rng.uniform(-50, 50, 12)
        M, q = np.triu(A.T @ A) + np.triu(A.T @ A, 1).T, rng.standard_normal(12) @ A
        truth = solve_lcp(M, q, arithmetic="exact").x
        w = exact(M) @ truth + exact(q)
        assert min(*truth, *w) >= 0 == truth @ w
        result = solve_lcp(M, q, arithmetic=arithmetic)
        check(result.x, result.error_bound, truth, arithmetic)


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "verified"])
def test_lcp_needs_no_cholesky_factor_in_doubles(arithmetic):
    M, x = hilbert(20), exact([j % 2 for j in range(20)])
    result = solve_lcp(M, -M @ x, arithmetic=arithmetic)
    check(result.x, result.error_bound, x, arithmetic)


def test_lcp_ends_where_newton_cycles():
    A = exact(CYCLE_A)
    assert list(solve_lcp(A.T @ A, -A.T @ CYCLE_Z).x) == CYCLE_X
    with pytest.raises(simcone.ConvergenceError) as caught:
        solve_lcp(A.T @ A, -A.T @ CYCLE_Z, max_iterations=2)
    assert within(caught.value.best, ["5/6", 0, 0], 1e-15)


@given(matrices(3, 3), st.sampled_from([0, 1, -1]))
def test_definiteness_is_decided_exactly(A, nudge):
    A[2] = A[0]
    M = A.T @ A + exact(np.eye(3)) * Fraction(nudge, 10**40)
    if nudge >= 0:
        result = solve_lcp(M, [1, 1, 1])
        assert list(result.x) == [0, 0, 0]
        assert result.unique is (is_positive_definite(M) or None)
    else:
        with pytest.raises(simcone.InputError, match="M is not positive definite"):
            solve_lcp(M, [1, 1, 1])


@pytest.mark.parametrize(
    ("M", "message"),
    [
        ([[1, 1], [0, 1]], r"M\[0, 1\] differs"),
        ([[1], [1]], "square"),
        ([[1, 1e300], [1e300, 1e-300]], "not positive"),
    ],
)
def test_lcp_refuses_other_matrices(M, message):
    with pytest.raises(simcone.InputError, match=message):
        solve_lcp(M, [1, 1])


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@given(matrices(3, 3), vectors(3))
def test_ave_finds_a_planted_solution(arithmetic, E, x):
    C = E + 20 * exact(np.eye(3))  # singular values above 4: one solution, and convergence
    result = solve_ave(C, C @ x - abs(x), arithmetic=arithmetic)
    check(result.x, result.error_bound, x, arithmetic)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize(("C", "status"), [([["1/2"]], "cycle"), ([[1]], "singular")])
def test_ave_reports_its_failures(arithmetic, C, status):
    with pytest.raises(simcone.ConvergenceError, match=status) as caught:
        solve_ave(C, [1], arithmetic=arithmetic)
    assert (caught.value.status, len(caught.value.best)) == (status, 1)


def test_a_float_near_solution_of_an_unsolvable_ave_is_not_proved():
    C, b = [[4, 0], [0, 0.5]], [3, 1e-30]
    assert solve_ave(C, b, arithmetic="float").x == pytest.approx([1, 0])
    with pytest.raises(simcone.ConvergenceError, match="cycle"):
        solve_ave(C, b)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("solver", [solve_lcp, solve_ave])
def test_empty_problems(solver, arithmetic):
    assert solver(np.zeros((0, 0)), [], arithmetic=arithmetic).x.shape == (0,)
