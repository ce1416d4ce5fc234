"""The claims about polyhedra: results write true ones, and the checker accepts no false one."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from hard import quick_and_slow
from mutation import changed_copies, quotient, released
from oracle import bounded_solutions, exact, squared

import simcone
from simcone.engine.ladders.rungs import MatrixRungs

CLAIMS = ["polyhedron-projection", "polyhedron-error-bound", "polyhedron-backward-error"]
THIRD = Fraction(1, 3)


def random_problem(seed):
    """Every kind of bound, with ties, dependent columns and redundant equalities among them."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 5, 2)
    data = rng.integers(-2, 3, (n, m + 1)) if seed % 2 else rng.standard_normal((n, m + 1))
    lower = [[None, 0, -1, THIRD][i] for i in rng.integers(4, size=m)]
    upper = [[None, None, 1, THIRD][i] for i in rng.integers(4, size=m)]
    E = rng.integers(-1, 2, (seed % 3, m))
    equalities = (E, [THIRD * int(v) for v in E.sum(axis=1)]) if len(E) else None
    return simcone.Polyhedron(data[:, 1:], bounds=(lower, upper), equalities=equalities), data[:, 0]


def true_point(document):
    """The projection for the problem in the file, by brute force; None if the set is empty."""
    lower, upper = ([v and Fraction(v) for v in document[k]] for k in ("x_lower", "x_upper"))
    A, z, E, f = (exact(document[name]) for name in "AzEf")
    for x in bounded_solutions(A, z, lower, upper, E, f):
        return A @ x
    return None


def is_true(document):
    A, truth = exact(document["A"]), true_point(document)
    if truth is None:
        return False
    if document["claim"] == "polyhedron-projection":
        return list(A @ quotient(document)) == list(truth)
    candidate = exact(document["candidate"])
    error = squared((candidate if document["candidate_kind"] == "point" else A @ candidate) - truth)
    lower, upper = Fraction(document["lower"]), Fraction(document["upper"])
    return upper >= 0 and max(lower, 0) ** 2 <= error <= upper**2


@pytest.mark.parametrize("arithmetic", ["exact", "verified", "rounded", "float", "mp"])
@quick_and_slow("count", 12, 40)
def test_results_write_true_claims_about_their_polyhedron(arithmetic, count):
    for seed in range(count):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", simcone.IllPosedWarning)
            certificate = simcone.project(
                *random_problem(seed), arithmetic=arithmetic
            ).certificate()
        assert certificate.claim == CLAIMS[arithmetic != "exact"]
        assert simcone.verify(certificate), seed
        assert is_true(certificate.to_dict()), seed


def test_a_witness_needs_no_exact_solve_with_every_kind_of_bound(monkeypatch):
    rng = np.random.default_rng(0)
    bounds = [None, 0, None, 0] * 8, [None, None, 0.1, 0.1] * 8
    polyhedron = simcone.Polyhedron(rng.standard_normal((50, 32)), bounds=bounds, total=1)
    result = simcone.project(polyhedron, rng.standard_normal(50))
    monkeypatch.setattr(MatrixRungs, "exact", None)
    assert simcone.verify(result.certificate())


@pytest.mark.parametrize("claim", CLAIMS[:2])
def test_a_changed_number_is_accepted_only_if_the_claim_stays_true(claim):
    for document in changed_copies(released(claim)):
        assert not simcone.verify(document) or is_true(document)


@pytest.mark.parametrize(
    ("claim", "change", "reason"),
    [
        (0, {"x_upper": ["1/2", None, None]}, "coefficient 0 is outside its bounds"),
        (0, {"x_lower": ["0", "0", "0"]}, "coefficient 1 is outside its bounds"),
        (0, {"f": ["3"]}, "equality 0 does not hold"),
        (0, {"x_upper": ["2", None, None]}, "variable 0 is not at the bound"),
        (0, {"x_upper": [None] * 3}, "variable 0 points where it has no bound"),
        (1, {"multiplier_denominator": f"{2 * 10**30 + 1}/{10**30}"}, "variable 1 points where"),
        (1, {"x_upper": ["1001/1000", None, None]}, "at most 'upper'"),
        (1, {"lower": "1/300"}, "at least 'lower'"),
        (2, {"coefficients": ["1", "-1/2", "0"]}, "uses generator 2"),
        (2, {"coefficients": ["-1", "-1/2", "3/2"], "bound": "9"}, "moves coefficient 0"),
        (2, {"bound": "1/1000"}, "moves coefficient 0"),
        (2, {"x_upper": ["2", None, None]}, "moves generator 0"),
        (2, {"z": ["4", "-1", "3"]}, "moves z"),
        (2, {"polar_numerators": ["0"] * 3}, "multipliers, but y = 0"),
    ],
)
def test_each_condition_is_checked(claim, change, reason):
    verdict = simcone.verify(released(CLAIMS[claim]) | change)
    assert not verdict
    assert reason in verdict.reason


def test_an_accepted_backward_error_has_its_nearby_problem():
    """Build the problem that the manual describes, and solve it by brute force."""
    original = released(CLAIMS[2]) | {"bound": "1/5"}
    for document in filter(simcone.verify, [original, *changed_copies(original)]):
        A, z, E, x = (exact(document[name]) for name in ("A", "z", "E", "coefficients"))
        witness, y, nu = (quotient(document, prefix) for prefix in ("", "polar_", "multiplier_"))
        d, w = witness / x, A.T @ y - E.T @ nu
        moved = dict(document)
        for side, points_at in (("x_lower", w < 0), ("x_upper", w > 0)):
            bounds = [v and Fraction(v) for v in document[side]]
            w = np.where(points_at & (witness == bounds), 0, w)
            moved[side] = [None if v is None else str(v / s) for v, s in zip(bounds, d)]
        near_A = A * d - np.outer(y, d * w) / squared(y)
        near_z, limit = near_A @ x + y, Fraction(document["bound"]) ** 2
        assert list(true_point(moved | {"A": near_A, "z": near_z, "E": E * d})) == list(near_A @ x)
        assert all(squared(a - b) <= limit * squared(b) for a, b in zip(near_A.T, A.T))
        assert squared(near_z - z) <= limit * max(squared(z), squared(A @ x))
