"""The checker in Coq: its theorems, its verdicts, and its agreement with the one in Python."""

import json
import re
import shutil
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hard import KINDS, hard_problems
from mutation import changed_copies, released
from problems import CYCLE_A, CYCLE_Z, ROOT

import simcone
from simcone import Certificate, InputError, LimitError, certify, project, verify
from simcone.certificates.coq import library, source
from simcone.certificates.coq.assumptions import check_proofs

CLAIMS = ["projection", "error-bound", "backward-error", "cycle"]
needs_coq = pytest.mark.skipif(
    not (shutil.which("coqc") or shutil.which("rocq")), reason="Coq is absent: apt install coq"
)
pytestmark = pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")


def answers_of_coq(documents):
    """What its checkers compute for the theorems of `to_coq`, all in one run of Coq."""
    report = 'lazymatch goal with |- ?answer = true => idtac "answer" answer end. Abort.'
    parts = []
    for k, document in enumerate(documents):
        imports, _, rest = source.theorem_of(document).source().partition("Definition")
        rest = re.sub("lazymatch.*", report, rest, flags=re.S)
        parts.append(f"Module M{k}.\nDefinition{rest}\nEnd M{k}.")
    imports = re.sub(r"Import Claims \w+", f"Import Claims {' '.join(source.CHECKERS)}", imports)
    built = library.built(source.CHECKERS, library.SOURCES)
    printed = library.check_source(imports + "\n".join(parts), built)
    return [word == "true" for word in re.findall(r"answer (true|false)", printed)]


def assert_the_checkers_agree(documents):
    expected = [verify(document).proved for document in documents]
    assert answers_of_coq(documents) == expected
    return Counter(expected)


@needs_coq
@pytest.mark.parametrize(
    ("stride", "refuted", "proved"), [(17, 20, 4), pytest.param(2, 200, 15, marks=pytest.mark.slow)]
)
def test_the_checkers_agree_on_mutated_certificates(stride, refuted, proved):
    documents = [released(claim) for claim in CLAIMS]
    for claim in CLAIMS:
        documents += list(changed_copies(released(claim)))[::stride]
    verdicts = assert_the_checkers_agree(documents)
    assert verdicts[False] > refuted
    assert verdicts[True] > proved


def certificates_of(A, z, rng):
    yield project(A, z, arithmetic="exact").certificate()
    yield certify(A, z, np.abs(rng.standard_normal(A.shape[1]))).certificate()
    for arithmetic in ("verified", "stable"):
        yield project(A, z, arithmetic=arithmetic).certificate()


@needs_coq
@pytest.mark.slow
def test_the_checkers_agree_on_hard_problems_and_on_tighter_bounds():
    documents = []
    for kind in set(KINDS) - {"scaled", "columns", "rows", "subnormal"}:
        for problem in hard_problems(kind, 5):
            for certificate in certificates_of(*problem):
                documents.append(document := certificate.to_dict())
                for name in {"upper", "bound"} & document.keys():
                    documents.append(document | {name: str(Fraction(document[name]) * 9 / 10)})
    verdicts = assert_the_checkers_agree(documents)
    assert verdicts[True] >= 180
    assert verdicts[False] > 30


@needs_coq
def test_the_checkers_agree_on_empty_and_compact_matrices():
    rng, documents = np.random.default_rng(0), []
    for shape in ((0, 0), (2, 0), (0, 2), (2, 2)):
        documents += [c.to_dict() for c in certificates_of(np.zeros(shape), np.ones(shape[0]), rng)]
    for path in sorted(ROOT.glob("tests/released/*-2.json")):
        if (document := json.loads(path.read_text())).get("claim") in CLAIMS:
            documents.append(document)
    assert assert_the_checkers_agree(documents) == {True: len(documents)}


@needs_coq
@pytest.mark.parametrize("claim", CLAIMS)
def test_coq_proves_a_true_claim(claim):
    verdict = verify(released(claim), checker="coq")
    assert (verdict.proved, verdict.claim) == (True, claim)
    assert repr(verdict).startswith("Proved: Coq has checked that")


@needs_coq
def test_the_command_refutes_a_false_claim(cli, tmp_path):
    (tmp_path / "false.json").write_text(json.dumps(released("error-bound") | {"upper": "0"}))
    outcome = cli("verify", "false.json", "--coq")
    assert (outcome.status, outcome.out.split(":")[0]) == (1, "Refuted")


@needs_coq
def test_a_timeout_or_another_error_is_not_decided(monkeypatch):
    library.built(source.CHECKERS, library.SOURCES)
    monkeypatch.setattr(source, "_TEMPLATE", "Theorem claim : nonsense.")
    assert repr(verify(released("cycle"), checker="coq")).startswith("Not decided: Coq stopped")
    monkeypatch.setattr(library, "TIMEOUT", 1e-4)
    verdict = verify(released("cycle"), checker="coq")
    assert (verdict.proved, bool(verdict), "did not finish" in verdict.reason) == (
        None,
        False,
        True,
    )


@needs_coq
def test_a_cache_that_cannot_be_written_is_named(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SIMCONE_CACHE", str(tmp_path / "file" / "cache"))
    assert "SIMCONE_CACHE names another" in verify(released("cycle"), checker="coq").reason


def test_without_coq_the_verdict_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = cli("verify", "cycle.json", "--coq")
    assert (outcome.status, outcome.out.split(":")[0]) == (3, "Not decided")
    assert "apt install coq" in outcome.out
    assert cli("verify", "cycle.json", "--coq", "--json").json["proved"] is None


def test_another_claim_is_not_decided():
    verdict = verify(released("lcp-solution"), checker="coq")
    assert (verdict.proved, "lcp-solution is not covered" in verdict.reason) == (None, True)
    with pytest.raises(InputError, match="Coq checks only"):
        Certificate.load(ROOT / "tests/released/lcp-solution-1.json").to_coq()


@pytest.mark.parametrize(
    ("A", "words"),
    [(np.eye(source.MAX_SIDE + 1, dtype=int), "61 x 61"), ([[2**900_000] * 5], "bits in all")],
)
def test_a_large_certificate_is_refused_before_coq_is_sought(A, words, monkeypatch):
    certificate = project(A, np.zeros(len(A), dtype=int)).certificate()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(LimitError, match=words):
        verify(certificate, checker="coq")


@pytest.mark.parametrize("text", ["1]. Axiom cheat : False. (*", "1 (* *)", "0x10", "1\n"])
def test_only_parsed_integers_reach_the_source(text):
    for change in ({"z": [text, "0", "0"]}, {text: "1"}, {"denominator": text}):
        with pytest.raises(InputError):
            verify(released("projection") | change, checker="coq")


def test_the_source_is_short_and_states_the_claim():
    text = project(CYCLE_A, CYCLE_Z).certificate().to_coq()
    assert "Definition x := over 14 [13; 0; 4]." in text
    assert "is_solution 3 3 (mat A) (vec z) (vec x)" in text
    assert len(text.splitlines()) < 25


def test_an_unknown_checker_is_refused():
    with pytest.raises(InputError, match="checker must be one of python, coq"):
        simcone.verify(released("cycle"), checker="lean")


PROOF = "Theorem truth : Truth.\nProof. exact I. Qed.\n"


def small_library(folder, proof=PROOF, statements="Definition Truth := True.\n"):
    (folder / "statements").mkdir(parents=True)
    (folder / "statements" / "Small.v").write_text(statements)
    main = f"From Simcone Require Export Small.\n{proof}Definition checkers := tt.\n"
    (folder / "Main.v").write_text(main)
    return folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SIMCONE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "sources"


@needs_coq
def test_make_proofs_accepts_a_whole_proof(folder):
    assert check_proofs(small_library(folder)).endswith("1 statements in 2 files, assuming nothing")
    (folder / "Forgotten.v").touch()
    with pytest.raises(library.CoqError, match=r"does not import Forgotten\.v"):
        check_proofs(folder)


@needs_coq
@pytest.mark.parametrize(
    ("proof", "words"),
    [
        ("Theorem truth : Truth.\nAdmitted.\n", "on trust, by Admitted"),
        (f"Axiom unused : False.\n{PROOF}", "on trust, by Axiom"),
        (f"Unset Guard Checking.\n{PROOF}", "on trust, by Checking"),
        (
            "From Coq Require ProofIrrelevance.\n"
            "Definition truth : Truth := let _ := ProofIrrelevance.proof_irrelevance in I.\n",
            "assume ProofIrrelevance.proof_irrelevance",
        ),
        ("Theorem truth : Truth.\nProof. exact 0. Qed.\n", "Coq stopped"),
        ("Theorem truth : 0 = 0.\nProof. reflexivity. Qed.\n", "Coq stopped"),
        ("", "Coq stopped"),
    ],
)
def test_make_proofs_rejects(proof, words, folder):
    with pytest.raises(library.CoqError, match=words):
        check_proofs(small_library(folder, proof))
