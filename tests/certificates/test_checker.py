import ast
import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutation import WORDS, changed_copies, released
from oracle import exact, nearest_point
from problems import CYCLE_A, CYCLE_Z, ROOT, entries, problems

import simcone
from simcone.certificates import checker

VALID = {
    "format": "simcone-certificate",
    "version": 1,
    "claim": "projection",
    "A": [["1", "-1", "-1"], ["-2", "2", "1"], ["-1", "0", "-1"]],
    "z": ["0", "-2", "-1"],
    "numerators": ["13", "0", "4"],
    "denominator": "14",
}


def run_alone(folder, content, python=sys.executable):
    """The checker, copied away from the package and run with no site-packages."""
    shutil.copy(checker.__file__, folder)
    (folder / "out.json").write_text(content)
    command = [python, "-I", "-S", "-O", "checker.py", "out.json"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_the_format(tmp_path):
    certificate = simcone.project(CYCLE_A, CYCLE_Z).certificate()
    certificate.save(tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == VALID
    assert simcone.Certificate.load(tmp_path / "out.json") == certificate
    assert simcone.verify(tmp_path / "out.json")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"numerators": ["13", "-1", "4"]}, "coefficient 1 is negative"),
        ({"numerators": ["0", "0", "0"]}, "outside the polar cone: generator 0"),
        ({"A": [["1"]], "z": ["1"], "numerators": ["15"]}, "not orthogonal"),
    ],
)
def test_each_condition_is_checked(change, reason):
    verdict = simcone.verify(VALID | change)
    assert not verdict
    assert reason in verdict.reason


@pytest.mark.parametrize(
    "change",
    [
        *(
            {"denominator": v}
            for v in ("0", "-0", "-14", "14/0", "14/-1", 14, "14.0", "1_4", "١٤", "14\n")
        ),
        {"numerators": ["-13", "0", "-4"], "denominator": "-14"},
        {"numerators": ["0", "0", "0"], "denominator": "0"},
        {"numerators": ["13", "0"]},
        {"numerators": ["13", "0", "4", "0"]},
        {"numerators": "134"},
        {"z": ["0", "-2"]},
        {"A": VALID["A"][:2]},
        {"A": [*VALID["A"][:2], ["-1", "0"]]},
        *({"version": v} for v in (0, 3, "1", 1.0, True, None)),
        *({"claim": v} for v in ("other", "", None, ["projection"])),
        {"format": "other"},
        {"point": ["1", "2", "3"]},
    ],
)
def test_malformed_documents(change):
    with pytest.raises(simcone.InputError):
        simcone.verify(VALID | change)


@pytest.mark.parametrize("field", VALID)
def test_missing_fields(field):
    with pytest.raises(simcone.InputError, match=f"'{field}' is missing"):
        simcone.verify({name: value for name, value in VALID.items() if name != field})


@given(problems(), st.data())
def test_a_changed_number_is_accepted_only_if_the_claim_stays_true(problem, data):
    A, z = problem
    document = simcone.project(A, z).certificate().to_dict()
    lists = [v for v in (*document["A"], document["z"], document["numerators"]) if v]
    if lists:
        chosen = data.draw(st.sampled_from(lists))
        chosen[data.draw(st.integers(0, len(chosen) - 1))] = str(data.draw(entries))
    A, z = exact(document["A"]).reshape(A.shape), exact(document["z"])
    x = exact(document["numerators"]) / Fraction(document["denominator"])
    assert bool(simcone.verify(document)) == (
        all(x >= 0) and list(A @ x) == list(nearest_point(A, z))
    )


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (json.dumps(VALID), 0),
        (json.dumps(VALID | {"denominator": "15"}), 1),
        (json.dumps(VALID)[:-1], 2),
        (json.dumps(VALID)[:-1] + ', "denominator": "14"}', 2),
        ("[" * 100_000, 2),
        ("1" * 5000, 2),
    ],
    ids=["true", "false", "cut", "repeated", "deep", "long"],
)
def test_the_checker_runs_by_itself(tmp_path, content, status):
    done = run_alone(tmp_path, content)
    assert done.returncode == status
    assert "Traceback" not in done.stderr


def test_numbers_far_past_pythons_digit_limit(tmp_path):
    big = 7**30000
    document = simcone.project([[big, 1], [big + 1, 0]], [1, 2]).certificate().to_dict()
    assert len(document["denominator"]) > 50_000
    assert run_alone(tmp_path, json.dumps(document)).returncode == 0
    document["denominator"] = document["denominator"][:-1] + "0"
    assert run_alone(tmp_path, json.dumps(document)).returncode == 1


def interpreter(version):
    installed = Path.home().glob(f".pyenv/versions/{version}.*/bin/python")
    for python in filter(None, [*installed, shutil.which(f"python{version}")]):
        if subprocess.run([python, "-V"], capture_output=True, check=False).returncode == 0:
            return python
    pytest.skip(f"Python {version} is not installed")


@pytest.mark.parametrize("version", ["3.9", "3.10", "3.13"])
def test_other_pythons_give_the_same_verdicts(tmp_path, version):
    python = interpreter(version)
    for claim in checker.CLAIMS:
        document = checker.load(next((ROOT / "tests" / "released").glob(f"{claim}-[0-9]*.json")))
        done = run_alone(tmp_path, json.dumps(document), python)
        assert (done.returncode, done.stdout) == (0, f"Proved: {simcone.verify(document).reason}\n")
    assert run_alone(tmp_path, json.dumps(VALID | {"denominator": "15"}), python).returncode == 1
    assert run_alone(tmp_path, "[" * 100_000, python).returncode == 2


def test_an_older_python_does_not_decide(tmp_path):
    done = run_alone(tmp_path, json.dumps(VALID), interpreter("3.8"))
    assert (done.returncode, "needs Python 3.9" in done.stderr) == (3, True)


@pytest.mark.parametrize(
    "module",
    ["1 / 0", "raise KeyboardInterrupt", "raise MemoryError", "", "import sys; sys.stderr.close()"],
)
def test_a_crash_is_not_a_verdict(tmp_path, module):
    """A json.py beside the checker breaks it, in the import or later."""
    (tmp_path / "json.py").write_text(module)
    command = [sys.executable, "-E", "-S", shutil.copy(checker.__file__, tmp_path)]
    done = subprocess.run(
        [*command, ROOT / "examples" / "cycle.json"], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout) == (3, "")
    assert done.stderr.count("\n") == done.stderr.count("Not decided") == ("close" not in module)


@pytest.mark.parametrize("crash", [EOFError(), SystemExit(), SystemExit("why"), GeneratorExit()])
def test_a_crash_of_the_command_is_not_a_verdict(cli, monkeypatch, crash):
    def check(document):
        raise crash

    monkeypatch.setitem(simcone.certificates.certificate._CHECKERS, "python", check)
    assert cli("verify", ROOT / "examples" / "cycle.json").status == 3


@given(st.text('[]{}"\\n'), st.integers(30, 35))
def test_brackets_in_strings_are_not_nesting(text, depth):
    content = f"[{json.dumps(text)}, {'[' * (depth - 1)}{json.dumps(text)}{']' * depth}"
    if depth <= checker.MAX_NESTING:
        checker.check_nesting(content)
    else:
        with pytest.raises(checker.Malformed, match="nested too deeply"):
            checker.check_nesting(content)


def test_the_trusted_base_is_small_and_has_no_assert():
    source = Path(checker.__file__).read_text()
    assert len(source.splitlines()) < 1485
    assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source)))


def parts_of_the_checker():
    """The statements of each numbered part. Part 0 is the opening."""
    texts = re.split(r"^# \d\. .*", Path(checker.__file__).read_text(), flags=re.MULTILINE)
    return [ast.parse(text).body for text in texts]


def names_defined(statements):
    assigned = [t.id for s in statements if isinstance(s, ast.Assign) for t in s.targets]
    return {*assigned, *(s.name for s in statements if hasattr(s, "name"))}


def globals_used(statement):
    nodes = list(ast.walk(statement))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    local = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    local |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    return {name.id for name in names} - local


def test_the_referee_of_a_projection_can_skip_what_the_contents_say():
    assert "parts 1, 2, 3 and 8, and skip parts 4 to 7" in checker.__doc__
    parts = parts_of_the_checker()
    assert len(parts) == 9
    skipped = set().union(*map(names_defined, parts[4:8]))
    table, *way_to_a_verdict = parts[8]
    assert globals_used(table) & skipped
    for statement in [*parts[0], *parts[1], *parts[2], *parts[3], *way_to_a_verdict]:
        assert not globals_used(statement) & skipped
    for claim, row in checker.CLAIMS.items():
        if re.fullmatch("(?!lcp|ave).*(projection|error-bound|backward-error)", claim):
            assert {function.__name__ for function in row[:2]} <= names_defined(parts[3])


@pytest.mark.parametrize("claim", [c for c in checker.CLAIMS if c[:3] in ("pol", "lcp", "ave")])
def test_every_field_counts(claim):
    document = released(claim)
    for name in document.keys() - WORDS:
        is_mere_scale = (claim, name) == ("lcp-infeasible", "denominator")
        assert all(map(simcone.verify, changed_copies(document, [name]))) == is_mere_scale, name
        with pytest.raises(simcone.InputError, match="is missing"):
            simcone.verify({key: value for key, value in document.items() if key != name})
        with pytest.raises(simcone.InputError):
            simcone.verify(document | {name: [*document[name], "1"]})
