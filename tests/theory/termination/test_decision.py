import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy
from cones import NEARLY_ORTHOGONAL
from hypothesis import given, settings
from problems import CYCLE_A, CYCLE_Z, ROOT, simplicial_cones

import simcone
from simcone.certificates.claims.termination import WrittenCone
from simcone.core.cone import generators_of
from simcone.core.gram import gram_of
from simcone.theory import atlas, decide_termination
from simcone.theory.termination import farkas, smt, witnesses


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
        ([[1, 50], [0, 1]], "dimension 1 or 2 has a cycle"),
        ([[1, 0, 0], [9, 1, 0], [9, 9, 1]], "z3 shows that no z gives a cycle"),
        ([[1, 0, 0], [9, 1, 0], [9, 9.1, 1]], "Farkas vectors show that no z gives a cycle"),
    ],
)
@pytest.mark.parametrize("field", ["A", "B"])
def test_each_ground_for_termination_has_a_certificate(A, ground, field):
    answer = decide_termination(A if field == "A" else gram_of(A, "the test"))
    assert (answer.terminates, answer.reason.endswith(ground)) == (True, True)
    certificate = pickle.loads(pickle.dumps(answer)).certificate()
    assert simcone.verify(certificate)
    assert {"A", "B"} & set(certificate.to_dict()) == {field}


def test_an_irrational_cone_is_certified_by_its_gram_matrix():
    certificate = decide_termination([[1, "1/2"], [0, sympy.sqrt(3) / 2]]).certificate()
    assert certificate.to_dict()["B"] == [["1", "1/2"], ["1/2", "1"]]


def test_a_true_without_a_proof_has_no_certificate():
    old = pickle.loads((ROOT / "tests/released/pickles-0/termination.pickle").read_bytes())
    with pytest.raises(simcone.InputError, match="holds no matrix"):
        old.certificate()
    with pytest.raises(simcone.InputError, match="no proof of termination"):
        simcone.theory.Termination(True, "stated").certificate()


@pytest.mark.parametrize("finder", ["sampling", "z3", "walk"])
@pytest.mark.parametrize("given_as", [np.array, lambda A: gram_of(A, "the test")], ids=["A", "B"])
def test_each_way_to_find_a_cycle(finder, given_as, monkeypatch):
    if finder != "sampling":
        monkeypatch.setattr(witnesses, "sample", lambda *arguments: None)
    if finder == "walk":
        monkeypatch.setitem(sys.modules, "z3", None)
    cone = given_as(np.array(CYCLE_A) * [Fraction(1, 2), 1, Fraction(2, 3)])
    answer = decide_termination(cone)
    assert finder in answer.reason
    assert_cycles(cone, answer)


@settings(max_examples=settings().max_examples // 2)
@given(simplicial_cones())
def test_the_two_complete_procedures_agree(A):
    written = WrittenCone.of(generators_of(A))
    N = written.integer_gram()[0]
    vectors, c = farkas.walk(N)
    assert (c is None) == (smt.cycling_right_side(np.array(N, dtype=object), 60) is None)
    assert (c is None) == simcone.verify(written.farkas_certificate(vectors)).proved


@pytest.mark.parametrize("residual", [0.0, 1.0])
def test_the_walk_is_right_when_the_floats_are_wrong(residual, monkeypatch):
    monkeypatch.setattr(farkas, "nnls", lambda M, b: (np.ones(M.shape[1]), residual))
    written = WrittenCone.of(generators_of([[1, 0, 0], [9, 1, 0], [9, 9, 1]]))
    assert simcone.verify(written.farkas_certificate(farkas.walk(written.integer_gram()[0])[0]))


@pytest.mark.parametrize(
    ("rows", "flags", "status", "claim"),
    [
        ("1,0,0\n9,1,0\n9,9,1", [], 0, "farkas-termination"),
        ("2,1\n1,2", ["--gram"], 0, "gram-eigenvalue-termination"),
        ("1,-1,-1\n-2,2,1\n-1,0,-1", ["--json"], 1, "cycle"),
        ("1,0,0\n9,1,0\n9,9.000001,1", ["--timeout", "0"], 3, None),
    ],
)
def test_the_command(cli, tmp_path, rows, flags, status, claim):
    (tmp_path / "A.csv").write_text(rows)
    path = tmp_path / "proof.json"
    assert cli("terminates", tmp_path / "A.csv", "--certificate", path, *flags).status == status
    assert (simcone.verify(path).claim if path.exists() else None) == claim


def test_random_cones_of_dimension_four_are_decided():
    rng, verdicts = np.random.default_rng(0), set()
    for A in rng.standard_normal((12, 4, 4)):
        verdicts.add((answer := decide_termination(A)).terminates)
        if answer.terminates:
            assert simcone.verify(answer.certificate())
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
