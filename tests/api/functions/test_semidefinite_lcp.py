"""Singular M, problems without a solution, and the certificates of `solve_lcp` and `solve_ave`."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, is_positive_definite, solve, squared, within
from problems import conditioned

import simcone
from simcone import NoSolutionError, solve_ave, solve_lcp, verify
from simcone.core.definite import Symmetric
from simcone.core.input.arrays import as_matrix


def slack_by_brute_force(M, q):
    """The w that all solutions share, or None. If there is one, one has a nonsingular block."""
    for face in map(np.array, product([False, True], repeat=len(q))):
        x = exact([0] * len(q))
        part = solve(M[np.ix_(face, face)], -q[face]) if face.any() else []
        if part is not None:
            x[face] = part
            if min(*x, *(M @ x + q)) >= 0:
                return M @ x + q
    return None


def check_backward_error(M, q, result):
    x, q = exact(result.x), exact(q)
    w = exact(M) @ x + q
    defect = np.where(x > 0, w, np.minimum(w, 0))
    assert min(x) >= 0
    assert squared(defect) <= Fraction(result.backward_error) ** 2 * squared(q)
    assert result.backward_error <= 1e-12


def check_witness(M, q, error):
    y = error.witness
    assert min(y) >= 0 > exact(q) @ y
    assert error.proved == (max(exact(M) @ y) <= 0)


def gram_of(J):
    return np.triu(J @ J.T) + np.triu(J @ J.T, 1).T


@st.composite
def singular_problems(draw):
    m, small = draw(st.integers(1, 5)), st.integers(-3, 3)
    rank = draw(st.integers(0, m - 1))
    J = np.array(draw(st.lists(small, min_size=m * rank, max_size=m * rank)), int).reshape(m, rank)
    return J @ J.T, np.array(draw(st.lists(small, min_size=m, max_size=m)))


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float", "verified", "rounded"])
@given(singular_problems())
def test_singular_problems_agree_with_the_oracle(arithmetic, kind, problem):
    M, q = (part.astype(kind) for part in problem)
    if (w := slack_by_brute_force(exact(M), exact(q))) is None:
        with pytest.raises(NoSolutionError, match="there is no solution") as caught:
            solve_lcp(M, q, arithmetic=arithmetic)
        check_witness(M, q, caught.value)
        assert verify(caught.value.certificate())
        return
    result = solve_lcp(M, q, arithmetic=arithmetic)
    assert within(result.w, w, 0 if arithmetic == "exact" else 1e-9)
    assert within(exact(M) @ exact(result.x) + exact(q), w, 0 if arithmetic == "exact" else 1e-9)
    assert min(result.x) >= 0 == result.x @ result.w
    assert result.unique is None
    assert "the solution" not in str(result)
    if result.backward_error is not None:
        check_backward_error(M, q, result)
    if arithmetic not in ("mp", "float"):
        assert verify(result.certificate())


@pytest.mark.parametrize(("rank", "in_range"), [(79, True), (5, True), (60, False)])
@pytest.mark.parametrize("options", [{}, {"max_iterations": 10_000}, {"start": np.ones(80)}])
def test_a_matrix_singular_up_to_rounding_gets_a_backward_error(rank, in_range, options):
    rng = np.random.default_rng(rank)
    J = rng.standard_normal((80, rank))
    M, q = gram_of(J), J @ rng.standard_normal(rank) if in_range else rng.standard_normal(80)
    result = solve_lcp(M, q, **options)
    check_backward_error(M, q, result)
    assert (result.error_bound, result.unique) == (None, None)
    assert "q changed by at most" in str(result)
    assert verify(pickle.loads(pickle.dumps(result)).certificate())


def test_a_witness_up_to_rounding_says_so():
    rng = np.random.default_rng(0)
    M, q = gram_of(rng.standard_normal((80, 6))), rng.standard_normal(80)
    with pytest.raises(NoSolutionError, match="no solution up to rounding") as caught:
        solve_lcp(M, q)
    error = pickle.loads(pickle.dumps(caught.value))
    check_witness(M, q, error)
    assert within(exact(M) @ error.witness, [0] * 80, 1e-12)
    with pytest.raises(simcone.InputError, match="only up to rounding"):
        error.certificate()


def test_a_solution_blown_up_by_rounding_is_flagged():
    with pytest.warns(simcone.IllPosedWarning, match="driven by the rounding"):
        result = solve_lcp([[1, -1], [-1, 1 + 2.0**-52]], [0, -1])
    assert within(result.x, [2**52, 2**52], result.error_bound)


def test_only_floats_may_be_indefinite_by_rounding():
    M = np.array([[1, 1], [1, 1 - 2.0**-53]])
    check_backward_error(M, [-1, 0], solve_lcp(M, [-1, 0]))
    for refused in (exact(M), M - 1e-9 * np.eye(2), [[0, 1e-300], [1e-300, 1]]):
        with pytest.raises(simcone.InputError, match="not positive definite or semidefinite"):
            solve_lcp(refused, [-1, 0])


@pytest.mark.parametrize("condition", [1e5, 3e6, 1e7, 1e8])
def test_the_least_eigenvalue_is_a_lower_bound(condition):
    M = Symmetric(as_matrix(gram_of(conditioned(np.random.default_rng(1), 20, 20, condition)), "M"))
    assert M.least or condition > 3e6
    assert not M.least or is_positive_definite(exact(M.scaled) - M.least * exact(np.eye(20)))


@pytest.mark.parametrize("arithmetic", ["exact", "verified", "rounded"])
@pytest.mark.parametrize("solver", [solve_lcp, solve_ave])
@pytest.mark.parametrize("size", [0, 1, 12])
def test_certificates_of_regular_problems(solver, arithmetic, size):
    rng = np.random.default_rng(size)
    M = gram_of(rng.standard_normal((size, size))) + 4 * np.eye(size)
    result = solver(M, rng.standard_normal(size), arithmetic=arithmetic)
    certificate = result.certificate()
    assert verify(certificate)
    if result.error_bound:
        assert Fraction(certificate.to_dict()["upper"]) == result.error_bound


@pytest.mark.parametrize("solver", [solve_lcp, solve_ave])
def test_an_unproved_result_has_no_certificate(solver):
    with pytest.raises(simcone.InputError, match="not proved"):
        solver([[4]], [-1], arithmetic="float").certificate()
