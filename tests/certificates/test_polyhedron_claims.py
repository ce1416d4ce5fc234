"""The claims about polyhedra: results write true ones, and the checker accepts no false one."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from hard import quick_and_slow
from mutation import changed_copies, released
from stated import is_true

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
    original = released(CLAIMS[2]) | {"bound": "1/5"}
    assert simcone.verify(original)
    assert all(map(is_true, filter(simcone.verify, [original, *changed_copies(original)])))
