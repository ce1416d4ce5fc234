import numpy as np
import pytest
import sympy
from problems import CYCLE_A, CYCLE_Z

import simcone
from simcone import theory
from simcone.certificates import check_moreau

EYE = [[1, 0], [0, 1]]
CHECKS = [
    lambda value: theory.check_patterns(lambda step: value, EYE, [1, 2]),
    lambda value: theory.check_cones(lambda A: value, [EYE]),
]
NO_TRUTH_VALUES = [
    *([False], [], (False, "why"), (v for v in [False]), {False}, {"holds": False}, "False", None),
    *(np.array([False, False]), np.array([True]), np.array(0.5), 2, -1, 1.0, float("nan"), all),
    *(sympy.Symbol("t") > 0, sympy.Symbol("t"), sympy.Matrix([0]), object(), NotImplemented),
]


@pytest.mark.parametrize("check", CHECKS)
def test_only_truth_values_count(check):
    for value in NO_TRUTH_VALUES:
        with pytest.raises(simcone.InputError, match="must return true or false"):
            check(value)
    for kind in (bool, int, np.bool_, np.array, sympy.sympify):
        assert (check(kind(True)).status, check(kind(False)).status) == ("holds", "fails")


@pytest.mark.parametrize("check", CHECKS)
def test_a_result_counts_by_its_own_verdict(check):
    undecided = theory.Finding("", "not decided", "")
    holds, fails = theory.Finding("", "holds", ""), theory.Finding("", "fails", "")
    for result, status in [
        (simcone.certify(EYE, [1, 2], [1, 2]), "holds"),
        (simcone.certify(EYE, [1, 2], [1, 3]), "fails"),
        (simcone.certify(EYE, [1, 2], [1, 3], tolerance=2), "holds"),
        (simcone.certify(EYE, [1, 2], [1, 3], tolerance=0.5), "fails"),
        (check_moreau(EYE, [1, 2], point=[1, 2]), "holds"),
        (check_moreau(EYE, [1, 2], point=[1, 3]), "fails"),
        (simcone.Verdict(True, "cycle", ""), "holds"),
        (simcone.Verdict(False, "cycle", ""), "fails"),
        (theory.decide_termination(EYE), "holds"),
        (theory.decide_termination(CYCLE_A), "fails"),
        (theory.decide_termination(np.tri(8) @ np.tri(8), timeout=0), "not decided"),
        (theory.check_lemmas(CYCLE_A, CYCLE_Z)["one-third"], "hypothesis not met"),
        (theory.check_lemmas(CYCLE_A, CYCLE_Z), "holds"),
        (theory.LemmaReport((holds, undecided)), "not decided"),
        (theory.LemmaReport((undecided, fails)), "fails"),
    ]:
        assert check(result).status == status, result


@pytest.mark.parametrize("check", CHECKS)
def test_a_result_without_a_verdict_names_a_field(check):
    trace = simcone.newton(CYCLE_A, CYCLE_Z)
    for result, field in [
        (theory.atlas(CYCLE_A, CYCLE_Z), "cycles"),
        (trace, "status"),
        (trace.certificate(), "verify"),
        (simcone.project(EYE, [1, 2]), "point"),
    ]:
        with pytest.raises(simcone.InputError, match=f"no single verdict.*{field}"):
            check(result)


def test_not_decided_is_falsy_and_yields_to_a_later_failure():
    def run(*results):
        remaining = iter(results)
        return theory.check_cones(lambda A: next(remaining), [[[1]], [[2]], [[3]]])

    undecided = theory.Termination(None, "no time")
    found = run(True, undecided, True)
    assert (bool(found), found.holds, found.witness["A"].tolist()) == (False, False, [[2]])
    assert repr(found).startswith("Not decided")
    assert run(True, found, True).status == "not decided"
    assert run(undecided, False, True).status == "fails"


def test_the_witness_names_the_cone_even_if_the_predicate_studied_another():
    found = theory.check_cones(lambda A: theory.check_patterns(lambda s: False, 2 * A), [[[1]]])
    assert (found.witness["A"].tolist(), found.witness["inner A"].tolist()) == ([[1]], [[2]])
