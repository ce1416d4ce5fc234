"""A headline is true for someone who reads nothing else."""

import pytest
from problems import CYCLE_A, CYCLE_Z

from simcone import compare, theory
from simcone.functions.compare import Comparison, Trial

NEAR = [[1, "1/10"], [0, 1]]


def headline(result):
    return repr(result).splitlines()[0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "No counterexample among 4 sampled z: the conjecture (all 8 patterns)"),
        ({"z": CYCLE_Z}, "Holds: the conjecture (all 8 patterns, this z)"),
        (
            {"z": CYCLE_Z, "samples": 1},
            "No counterexample among 2 sampled patterns: the conjecture (this z)",
        ),
    ],
)
def test_a_sample_shows_no_conjecture_to_hold(options, expected):
    finding = theory.check_patterns(lambda step: True, CYCLE_A, **options)
    assert (headline(finding), finding.status) == (expected, "holds")


def test_a_family_inherits_the_sampling_of_its_predicate():
    sampled = theory.check_cones(theory.check_lemmas, [NEAR])
    assert headline(sampled).startswith("No counterexample among the predicate's sampled cases")
    assert headline(theory.check_cones(theory.decide_termination, [NEAR])).startswith("Holds")


def test_the_lemmas_say_where_the_method_cycles_and_what_was_sampled():
    cycling = theory.check_lemmas(CYCLE_A, CYCLE_Z)
    assert cycling.holds
    assert headline(cycling).endswith("; the method cycles here")
    assert "some runs cycle" in cycling["finite-termination"].detail
    assert headline(theory.check_lemmas(NEAR, [1, 2])) == "No statement fails: 13 of 13 hold"
    assert headline(theory.check_lemmas(NEAR)).endswith("13 hold as far as 4 sampled z show")


def test_termination_names_what_it_is_about():
    assert headline(theory.atlas(CYCLE_A, [0, 0, 0])).endswith("converge, for this one point")
    assert headline(theory.decide_termination(NEAR)).endswith("start, on this cone")
    assert headline(theory.decide_termination(CYCLE_A)).endswith("it does not always end")
    family = theory.prove_threshold(3, 5)
    assert headline(family).endswith("on every cone of dimension 3 with cond(A) <= 5")


def test_the_fastest_method_comes_with_its_rivals_and_its_error():
    table = compare(CYCLE_A, CYCLE_Z, ["newton", "lemke"], arithmetic="exact")
    assert headline(table).startswith("Fastest: lemke, of those that always converged")
    assert headline(compare(CYCLE_A, CYCLE_Z, "newton")).startswith("None of these methods")
    rows = Trial(0, "auto", "converged", 1, 1.0, 0.25), Trial(0, "lemke", "converged", 1, 2.0, 0.0)
    assert headline(Comparison("float", rows)).startswith("Fastest: auto, with error at most 0.25")
    assert headline(Comparison("float", rows)).endswith("only auto can run compiled")
