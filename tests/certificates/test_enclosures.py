"""The judges must be sound for any proposal, and not only for those that our solvers make."""

from fractions import Fraction

import numpy as np
import pytest
from hard import KINDS, hard_problems, quick_and_slow
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, nearest_point, solve, squared, within
from problems import CYCLE_A, CYCLE_Z, entries

import simcone
from simcone.certificates.bounds.floating import enclose
from simcone.certificates.bounds.precise import enclose_precisely
from simcone.core.cone import generators_of
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import Pair
from simcone.core.forms.integers import Solution
from simcone.core.forms.scaled import Unit
from simcone.core.input.arrays import as_numbers
from simcone.core.problem import Problem


def enclosures(A, z, x):
    generators, point = generators_of(A), as_numbers(z, "z")
    problem = Problem(generators, point)
    floats = problem.scaled
    scaled = floats.as_scaled(x, Unit.COEFFICIENT)
    for depth in (1, 3):
        if found := enclose(generators, floats, x != 0, Pair(scaled, np.zeros_like(scaled)), depth):
            yield found.exactly(floats)
    yield enclose_precisely(floats, problem.integers, Solution(RationalVector.of(x), x > 0), 256)


@pytest.mark.parametrize("kind", KINDS)
@quick_and_slow("count", 8, 35)
def test_every_statement_of_an_enclosure_holds_for_poor_proposals(kind, count):
    for A, z, rng in hard_problems(kind, count):
        truth, true_A = nearest_point(A, z), exact(A)
        solution = solve(true_A.T @ true_A, true_A.T @ truth)
        good = np.minimum(simcone.project(A, z, arithmetic="float").coefficients, 1e300)
        noise = rng.standard_normal(len(good))
        for x in (good, good * (1 + 1e-6 * noise), good * (noise > -0.5), abs(noise), noise):
            for found in enclosures(A, z, x):
                assert within(found.centre.fractions(), truth, found.radius)
                assert (true_A.T @ (exact(z) - truth) < 0)[found.idle].all()
                if found.x_radii is not None and solution is not None:
                    assert (abs(found.x.fractions() - solution) <= found.x_radii.fractions()).all()
                if found.x_radii is not None and found.unique:
                    possible = true_A[:, ~found.idle]
                    assert solve(possible.T @ possible, [0] * possible.shape[1]) is not None


@pytest.fixture(scope="module")
def document():
    return simcone.certify(CYCLE_A, CYCLE_Z, [1, 0, 0.25]).certificate().to_dict()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"upper": "1/100"}, "at most"),
        ({"upper": "-1"}, "at most"),
        ({"lower": "1"}, "at least"),
        ({"candidate": ["2", "0", "0"]}, "at most"),
        ({"candidate_kind": "point"}, "at most"),
        ({"numerators": ["1", "-1", "0"]}, "negative"),
        ({"numerators": ["0", "0", "0"]}, "at most"),
        ({"polar_numerators": ["1", "0", "0"]}, "outside the polar"),
        ({"polar_numerators": ["0", "0", "0"]}, "at most"),
    ],
)
def test_a_false_error_bound_is_refuted(document, change, reason):
    assert simcone.verify(document)
    verdict = simcone.verify(document | change)
    assert (verdict.proved, reason in verdict.reason) == (False, True)


@pytest.mark.parametrize("change", [{"candidate_kind": "x"}, {"polar_denominator": "-1"}])
def test_a_malformed_error_bound_is_refused(document, change):
    with pytest.raises(simcone.InputError, match=next(iter(change))):
        simcone.verify(document | change)


@given(
    st.sampled_from(["z", "candidate", "numerators"]), st.integers(0, 2), entries, entries, entries
)
def test_whatever_is_accepted_is_true(document, field, index, value, lower, upper):
    changed = document | {field: list(document[field]), "lower": str(lower), "upper": str(upper)}
    changed[field][index] = str(value)
    if simcone.verify(changed):
        truth = nearest_point(CYCLE_A, changed["z"])
        error = squared(exact(CYCLE_A) @ exact(changed["candidate"]) - truth)
        assert max(Fraction(lower), 0) ** 2 <= error <= Fraction(upper) ** 2
