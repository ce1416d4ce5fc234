import doctest
import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from problems import ROOT

import simcone

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def environment():
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    return os.environ | {"PATH": path}


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pages_with("python")
def test_python_examples(page):
    source = "\n".join(blocks(page, "python"))
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > failed == 0


@pages_with("sh")
def test_commands(page, tmp_path, cli):
    """Those that install or test are left to `.ci/run`. Only some need a shell."""
    for folder in ("examples", "certificates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    lines = "".join(blocks(page, "sh")).splitlines()
    commands = [line for line in lines if line.split()[0] not in ("make", "pip", "pytest")]
    assert commands
    for command in commands:
        program, *arguments = shlex.split(command, comments=True)
        if program == "simcone" and not set("|<>&$") & set(command):
            assert cli(*arguments).status == 0, command
        else:
            subprocess.run(command, shell=True, check=True, env=environment())


@pages_with("console")
def test_shown_output(page, kernels):
    """Only the kernels give the same bounds on every machine."""
    for exchange in "".join(blocks(page, "console")).split("$ ")[1:]:
        command, _, shown = exchange.partition("\n")
        printed = subprocess.check_output(
            command, shell=True, cwd=ROOT, text=True, env=environment()
        )
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pages_with("json")
def test_certificates(page):
    assert all(simcone.verify(json.loads(block)) for block in blocks(page, "json"))


def anchors(page):
    titles = re.findall("^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("notebooks/*.ipynb"))], ids=lambda p: p.name
)
def test_links(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")([\w./-]*)#?([\w-]*)[)"]', page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def table_of_statements():
    """For each row: its name, the module and function, the test file, and the cell for Coq."""
    table = (ROOT / "docs" / "theory.md").read_text("utf-8")
    return re.findall(r"^\| `([\w-]+)` \|.*\| `(\w+)\.(\w+)` \| `(\w+\.py)` \|(.*)\|$", table, re.M)


def test_the_table_of_statements_names_real_functions_and_tests():
    rows = table_of_statements()
    assert [row[0] for row in rows] == [row.name for row in simcone.theory.check_lemmas([[1]])]
    for _, module, function, test, _ in rows:
        assert hasattr(importlib.import_module(f"simcone.theory.statements.{module}"), function)
        assert (ROOT / "tests" / "theory" / "statements" / test).exists()


def coq_names(folder, pattern):
    files = (ROOT / "theory" / "coq" / folder).glob("*.v")
    source = "\n".join(file.read_text("utf-8") for file in files)
    code = re.sub(r"\(\*.*?\*\)", "", source, flags=re.S)
    return set(re.findall(pattern, code, re.M))


def test_each_row_of_the_table_names_statements_that_coq_proves():
    stated = coq_names("statements", r"^Definition (\w+) :=")
    proved = coq_names("proofs", r"^Theorem \w+ : (\w+)\.$")
    for row, *_, cell in table_of_statements():
        names = set(re.findall("`(.*?)`", cell))
        assert names, row
        assert names <= stated, row
        assert names <= proved, row


def test_every_public_function_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for module in (simcone, simcone.certificates, simcone.theory, simcone.plot):
        assert [name for name in module.__all__ if name.islower() and name not in text] == []
