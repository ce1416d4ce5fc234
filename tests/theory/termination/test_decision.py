import sys

import numpy as np
import pytest
from cones import NEARLY_ORTHOGONAL
from hypothesis import given, settings
from problems import CYCLE_A, CYCLE_Z, simplicial_cones

import simcone
from simcone.core.cone import generators_of
from simcone.theory import atlas, decide_termination
from simcone.theory.termination import decision, regions, smt


def assert_cycles(A, answer):
    assert (answer.terminates, bool(answer)) == (False, False)
    trace = simcone.newton(A, answer.witness.z, answer.witness.x0, arithmetic="exact")
    assert trace.cycle == answer.witness.patterns
    assert simcone.verify(answer.certificate())


@pytest.mark.parametrize(
    ("A", "ground"),
    [
        (NEARLY_ORTHOGONAL, "the paper's theorem"),
        ([[2, 1], [0, 2]], "sqrt 2"),
        ([["2e400", 1], [0, 2]], "after scaling the columns"),
        ([[1, 50], [0, 1]], "z3 shows that no z gives a cycle"),
        ([[1, 50.1], [0, 1]], "regions shows that no z gives a cycle"),
    ],
)
def test_each_ground_for_termination(A, ground):
    answer = decide_termination(A)
    assert (answer.terminates, answer.reason.endswith(ground)) == (True, True)


@pytest.mark.parametrize("finder", ["sampling", "z3", "regions"])
def test_each_way_to_find_a_cycle(finder, monkeypatch):
    if finder != "sampling":
        monkeypatch.setattr(decision, "_sample", lambda *arguments: None)
    if finder == "regions":
        monkeypatch.setitem(sys.modules, "z3", None)
    answer = decide_termination(CYCLE_A)
    assert finder in answer.reason
    assert_cycles(CYCLE_A, answer)


@settings(max_examples=40)
@given(simplicial_cones())
def test_the_two_complete_procedures_agree(A):
    generators = generators_of(A)
    rows = generators.integers.generators
    answers = [module.cycling_right_side(rows @ rows.T, 60) for module in (regions, smt)]
    assert (answers[0] is None) == (answers[1] is None)
    assert all(c is None or decision._cycle_for(generators, c) for c in answers)


def test_random_cones_of_dimension_four_are_decided():
    rng, verdicts = np.random.default_rng(0), set()
    for A in rng.standard_normal((12, 4, 4)):
        verdicts.add((answer := decide_termination(A)).terminates)
        if answer.terminates:
            assert not any(atlas(A, z).cycles for z in rng.standard_normal((50, 4)))
        else:
            assert_cycles(A, answer)
    assert verdicts == {True, False}


def test_the_time_limit_gives_no_verdict_and_names_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    answer = decide_termination(np.tril(np.ones((6, 6))), timeout=0)
    assert (answer.terminates, 'pip install ".[smt]"' in answer.reason) == (None, True)
    assert decide_termination(np.tril(np.ones((9, 9))), timeout=0).terminates is None


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda d: {"iterates": d["iterates"][::-1]}, "not the Newton step"),
        (lambda d: {"iterates": d["iterates"][:2]}, "not the Newton step"),
        (lambda d: {"z": ["0", "-2", "-2"]}, "not the Newton step"),
        (lambda d: {"iterates": d["iterates"] * 2}, "different sign patterns"),
        (lambda d: {"iterates": [["13/14", "-3/14", "2/7"]]}, "two or more"),
        (lambda d: {"eigenvalue_lower": "0"}, "eigenvalues"),
        (lambda d: {"eigenvalue_lower": "1"}, "eigenvalues"),
        (lambda d: {"eigenvalue_upper": "10"}, "eigenvalues"),
        (lambda d: {"A": [d["A"][0]] * 3}, "eigenvalues"),
    ],
)
def test_a_false_cycle_is_refuted(change, reason):
    document = simcone.newton(CYCLE_A, CYCLE_Z).certificate().to_dict()
    assert simcone.verify(document)
    verdict = simcone.verify(document | change(document))
    assert (verdict.proved, reason in verdict.reason) == (False, True)
