"""What `project` writes, read back by `load` and by pandas."""

import io
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simcone import load

PROBLEM = "project", "A.csv", "z.csv"


@pytest.mark.parametrize("path", ["x.csv", "x.tsv", "x.json"])
@pytest.mark.parametrize("points", [("north", 'a, "b"; c'), ("2020", "2021"), ("1.5", "NA")])
@pytest.mark.parametrize("names", [("oak", "elm"), None])
def test_names_read_back(cli, path, points, names):
    pd.DataFrame([[3, 0], [0, 7]], columns=names).to_json("B.json", orient="split")
    pd.DataFrame([[1, 2], [-1, 1]], columns=points).to_json("Z.json", orient="split")
    assert cli("project", "B.json", "Z.json", "--output", path, "--round", 4).status == 0
    table, expected = load(path), [[0.3333, 0.6667], [0, 0.1429]]
    assert (table.column_names, table.values.astype(float).tolist()) == (points, expected)
    if path == "x.json":
        frame = pd.read_json(path, orient="split", convert_axes=False, precise_float=True)
    else:
        frame = pd.read_csv(path, sep="\t" if path == "x.tsv" else ",", index_col=0)
    assert (tuple(frame.columns), frame.values.tolist()) == (points, expected)
    assert names is None or table.row_names == tuple(frame.index) == names


@pytest.mark.parametrize("rounding", [(), ("--round", 3), ("--round", 25)])
@pytest.mark.parametrize("arithmetic", ["exact", "verified", "rounded", "stable"])
def test_bounds_hold_for_the_coefficients_as_written(cli, arithmetic, rounding):
    files = "--output", "x.csv", "--output-bounds", "b.csv"
    assert cli(*PROBLEM, "--arithmetic", arithmetic, *files, *rounding).status == 0
    errors = abs(load("x.csv").values.ravel() - [Fraction(13, 14), 0, Fraction(2, 7)])
    bounds = load("b.csv").values.ravel()
    assert (errors <= bounds).all()
    assert (bounds <= errors * Fraction(102, 100) + Fraction(1, 10**14)).all()


@pytest.mark.parametrize(
    "options",
    [
        ("--round", 2),
        ("--arithmetic", "mp", "--digits", 20),
        ("--arithmetic", "verified"),
        ("--arithmetic", "verified", "--round", 2),
    ],
)
def test_no_decimal_crosses_a_bound(cli, options):
    lower = [Fraction(1, 3), 0, Fraction("0.12345"), Fraction(1, 7), Fraction(0.1)]
    upper = [1, Fraction(2, 3), Fraction("0.12345"), Fraction(1, 7), 1]
    limits = "--lower", " ".join(map(str, lower)), "--upper", " ".join(map(str, upper))
    np.savetxt("I.txt", np.eye(5), fmt="%d")
    done = cli("project", "I.txt", "0 5 1 1 -1", *limits, "--output", "x.csv", *options)
    x = load("x.csv").values.ravel()
    assert ((lower <= x) & (x <= upper)).all()
    assert np.allclose(x.astype(float), [1 / 3, 2 / 3, 0.12345, 1 / 7, 0.1], atol=0.0101)
    assert Path("x.csv").read_text().count("/") == 1
    assert "no decimal lies within the bounds" in done.out


def test_standard_output_holds_only_the_table(cli):
    done = cli(*PROBLEM, "--output", "x.csv", "--output-point", "-", "--round", 5)
    assert np.loadtxt(io.StringIO(done.out)).tolist() == [0.64286, -1.5714, -1.2143]
    assert done.err.startswith("Proved")
    assert not Path("-").exists()


def test_long_fractions_stay_and_the_flag_is_mentioned(cli):
    assert "--round" in cli("project", "7" * 30, "1", "--output", "x.csv").out
    assert Path("x.csv").read_text() == f"1/{'7' * 30}\n"
    assert "--round" not in cli(*PROBLEM, "--output", "x.csv").out


def test_binary_files(cli):
    files = "--output", "x.csv", "--output-point", "p.npy", "--output-bounds", "b.npy"
    cli(*PROBLEM, "--arithmetic", "rounded", *files)
    assert np.load("p.npy").tolist() == [9 / 14, -11 / 7, -17 / 14]
    assert abs(load("x.csv").values[0, 0] - Fraction(13, 14)) <= np.load("b.npy")[0] < 1e-15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--output", "-", "--output-point", "-"), "only one table"),
        (("--output", "-", "--json"), "not both"),
        (("--output", "x.csv", "--output-bounds", "x.csv"), "already uses"),
        (("--output-bounds", "b.csv", "--arithmetic", "float"), "proves no bounds"),
        (("--output", "x.npy", "--round", 3, "--arithmetic", "float"), "holds doubles"),
        (("--output", "x.csv", "--round", 0), "--round"),
        (("--round", 3), "give --output"),
    ],
)
def test_refusals(cli, options, message):
    done = cli(*PROBLEM, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
