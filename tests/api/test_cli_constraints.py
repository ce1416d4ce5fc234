"""--lower, --upper, --free and --total."""

from pathlib import Path

import pytest


@pytest.fixture
def named(cli):
    Path("named.csv").write_text("a,b,c\n1,0,0\n0,1,0\n0,0,1\n")
    Path("caps.csv").write_text("name,cap\nc,3\na,1\nb,2\n")
    return lambda command, *rest: cli(command, "named.csv", "5 4 -5", *rest)


@pytest.mark.parametrize(
    ("options", "x"),
    [
        (["--upper", "0.1"], "1/10 1/10 0"),
        (["--lower", "-1"], "5 4 -1"),
        (["--lower", "-inf"], "5 4 -5"),
        (["--lower", "6 none -2", "--upper", "inf,1,1"], "6 1 -2"),
        (["--upper", "caps.csv"], "1 2 0"),
        (["--upper", "b=1/3,0=2"], "2 1/3 0"),
        (["--upper", "1", "--upper", "b=inf"], "1 4 0"),
        (["--upper", "1", "--free", "c,0"], "5 1 -5"),
        (["--total", "2"], "3/2 1/2 0"),
        (["--total", "1", "--free", "c"], "4 3 -6"),
        (["--total", "1", "--free", "c", "--except-free"], "1 0 -5"),
    ],
)
def test_forms_of_the_options(named, options, x):
    assert named("project", *options, "--json").json["coefficients"] == x.split()


def test_active_bounds_and_multipliers_are_reported(named):
    options = "--total", "2", "--upper", "a=1"
    result = named("project", *options, "--json").json
    assert [result[key] for key in ("face", "at_lower", "at_upper")] == [[1], [2], [0]]
    assert (result["multipliers"], result["bound_multipliers"]) == (["3"], ["1", "0", "-8"])
    assert "bound multiplier" in named("project", *options).out
    rough = named("project", *options, "--as-float64", "--json").json
    assert rough["arithmetic"] == "verified"
    assert "Not proved: multipliers and bound_multipliers" in rough["notes"]


def test_certify_and_certificates_heed_the_options(cli, named):
    assert (
        named("project", "--total", 2, "--output", "x.csv", "--certificate", "c.json").status == 0
    )
    assert cli("verify", "c.json").status == 0
    assert named("certify", "x.csv", "--total", 2, "--tolerance", 0).status == 0
    assert named("certify", "x.csv", "--total", 3, "--tolerance", "0.1").status == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--upper", "0.3", "--total", "1"], "the upper bounds add up to 0.9, below the total 1"),
        (["--upper", "1 2"], "--upper has 2 entries, but A has 3 columns"),
        (["--upper", "nan"], "upper[0] is NaN"),
        (["--upper", "a=big"], "--upper: "),
        (["--upper", "absent.csv"], "absent.csv"),
        (["--lower", "b=2", "--upper", "1"], "variable 'b'"),
        (["--free", "3"], "--free names '3', but A has the columns (a, b, c)"),
        (["--total", "one"], "--total: "),
        (["--total", "1", "--except-free"], "needs both"),
        (["--total", "1", "--method", "newton"], "no form for a Polyhedron"),
        (["--upper", "caps.csv", "--output", "caps.csv"], "already uses that file"),
    ],
)
def test_bad_options_are_named(named, options, words):
    done = named("project", *options)
    assert (done.status, words in done.err) == (2, True)
