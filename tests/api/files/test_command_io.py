import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import simcone

COMMAND = [sys.executable, "-m", "simcone"]


@pytest.mark.parametrize("A", ["1 2; 0 1", "[1, 2; 0, 1]", "[[1, 2], [0, 1]]"])
def test_a_problem_typed_inline(cli, A):
    assert cli("project", A, "1/2 -3", "--json").json["point"] == ["1/2", "0"]
    assert cli("project", A, "-1; 3", "--json").json["point"] == ["2/5", "1/5"]


@pytest.mark.parametrize("A", ["1 2; 0 x", "[[1, -2], [0, nan]]", "-1/2 2; 0 NA"])
def test_a_mistyped_inline_entry_is_named(cli, A):
    outcome = cli("project", A, "1 2")
    assert outcome.status == 2
    assert "entry[1, 1]" in outcome.err
    assert "No such file" in cli("project", "2026 run 1.csv", "1 2").err


def test_standard_input(cli):
    output = subprocess.check_output(
        [*COMMAND, "project", "A.csv", "-"], input="0 -2 -1", text=True
    )
    assert "9/14" in output
    assert "z from standard input: read 1 x 3" in output


def test_a_flag_settles_what_the_message_says(cli):
    Path("f.csv").write_text("0,1\n1.0,2.0\n0.0,1.0\n")
    refused = cli("project", "f.csv", "1 1")
    assert (refused.status, "--header A if it is" in refused.err) == (2, True)
    assert cli("project", "f.csv", "3 1", "--header", "A", "--json").json["coefficients"] == [
        "1",
        "1",
    ]


def test_decimal_commas_in_a_carry_over_to_a_column_z(cli):
    Path("a.csv").write_text("1,5;0\n0;1\n")
    Path("b.csv").write_text("1,5\n2,5\n")
    assert cli("project", "a.csv", "b.csv", "--json").json["point"] == ["3/2", "5/2"]
    assert "--decimal ','" in cli("project", "1 0; 0 1", "b.csv").err


@pytest.mark.parametrize("output", ["x.csv", "x.tsv", "x.json"])
def test_names_stay_text_and_exact_output_reads_back(cli, output):
    names = ("=cmd|x", '#\x1b[31m, "b"', "12")
    Path("n.csv").write_text('"","=cmd|x","#\x1b[31m, ""b""",12\np,1,-1,-1\nq,-2,2,1\nr,-1,0,-1\n')
    done = cli("project", "n.csv", "z.csv", "--output", output)
    assert (done.status, "\x1b" in done.out, "=cmd|x" in done.out) == (0, False, True)
    assert simcone.load(output).row_names == names
    assert output == "x.json" or "'=cmd" in Path(output).read_text()
    assert cli("certify", "n.csv", "z.csv", output, "--json").json["is_exact"]


def test_output_of_many_digits_and_of_several_points_reads_back(cli):
    assert cli("project", "3", f"1/{'7' * 5000}", "--output", "x.csv").status == 0
    assert simcone.load("x.csv").values.item().denominator == 7 * (10**5000 - 1) // 3
    assert cli("project", "1 0; 0 1", "0 1 2; 1 5 6", "--output", "x.csv").status == 0
    assert simcone.load("x.csv").values.tolist() == [[0, 1, 2], [1, 5, 6]]


@pytest.mark.parametrize(
    "options",
    [
        ("--output", "./A.csv"),
        ("--certificate", "link.csv"),
        ("--output", "o", "--certificate", "o"),
        ("--output", "."),
        ("--output", "x.npy"),
        ("--certificate", "no/c.json"),
    ],
)
def test_a_bad_output_fails_before_the_work(cli, monkeypatch, options):
    os.link("z.csv", "link.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setattr(simcone, "project", lambda *a, **k: pytest.fail("it started"))
    done = cli("project", "A.csv", "z.csv", *options)
    assert (done.status, "cannot write" in done.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_ctrl_c_ends_a_long_solve_and_leaves_no_file(cli):
    np.save("big.npy", np.random.default_rng(0).standard_normal((1200, 1200)))
    before = set(os.listdir())
    command = [*COMMAND, "project", "big.npy", "-", "--arithmetic", "exact", "--output", "x.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(b"1\n" * 1200 + b"\n" * 10**6)  # returns once the command is reading
        process.stdin.close()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (-signal.SIGINT, b"")
    assert set(os.listdir()) == before


def test_ctrl_c_during_a_write_leaves_a_whole_file(tmp_path):
    code = (
        "import os, signal; from simcone.core.atomic import write_atomically;"
        "signal.signal(signal.SIGINT, signal.SIG_DFL);"
        "os.fsync = lambda fd: signal.raise_signal(signal.SIGINT); write_atomically('x', 'whole')"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == -signal.SIGINT
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("x", "whole")]


@pytest.mark.parametrize(
    ("others", "scope"),
    [({"z": [1, -1]}, "this z"), ({}, "sampled z"), ({"weights": [1, 2]}, "sampled z")],
)
def test_check_uses_a_point_from_the_file_of_the_cone(cli, others, scope):
    np.savez("problem.npz", A=[[1, 1], [0, 1]], **others)
    report = cli("check", "problem.npz", "--json").json
    assert scope in report["rows"][1]["scope"]
    assert len(report["notes"]) == 1 + ("z" in others)


def test_check_does_not_pass_over_a_bad_point(cli):
    np.savez("problem.npz", A=[[1, 1], [0, 1]], z=[1, np.nan])
    assert cli("check", "problem.npz").status == 2


@pytest.mark.parametrize(
    ("arrays", "message"),
    [(["A"], "z is missing"), (["z"], "z is missing"), (["A", "weights"], "but not 'z'")],
)
def test_a_file_without_a_point_of_its_own_is_refused(cli, arrays, message):
    np.savez("problem.npz", **dict.fromkeys(arrays, np.eye(2)))
    outcome = cli("project", "problem.npz")
    assert outcome.status == 2
    assert message in outcome.err
