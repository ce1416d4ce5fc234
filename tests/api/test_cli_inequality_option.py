"""`--inequalities G h`."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def files(cli):
    Path("A.csv").write_text("a,b\n1,0\n0,1\n")
    Path("G.csv").write_text("name,b,a\ncap,0,1\nspare,1,0\ntotal,1,1\n")
    Path("h.csv").write_text("name,h\ntotal,3\ncap,0.5\nspare,inf\n")


def test_files_are_matched_by_name(cli, files):
    outcome = cli("project", "A.csv", "4 4", "--inequalities", "G.csv", "h.csv", "--json")
    assert json.loads(outcome[1])["coefficients"] == ["1/2", "5/2"]


@pytest.mark.parametrize(("x", "status"), [("0.5 2.5", 0), ("0.5 2", 1)])
def test_certify(cli, files, x, status):
    cuts = "--inequalities", "G.csv", "h.csv"
    assert cli("certify", "A.csv", "4 4", x, *cuts, "--tolerance", "1e-9")[0] == status


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["G.csv", "h.csv", "--total", "4"], "the total and inequality 'total' contradict"),
        (["1 1", "-1"], "the left side of inequality 0 is at least 0"),
        (["-1 0; 1 0", "-2 1"], "inequalities 0, 1 contradict"),
        (["G.csv", "1 2"], "h has 2 entries, but G has 3 rows"),
        (["1 1 1", "2"], "G has 3 columns, but A has 2"),
    ],
)
def test_errors(cli, files, options, words):
    status, _, error = cli("project", "A.csv", "4 4", "--inequalities", *options)
    assert status == 2
    assert words in " ".join(error.split())
