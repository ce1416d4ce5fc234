import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from problems import CYCLE_A


def test_project_then_verify(cli):
    done = cli("project", "A.csv", "z.csv", "--certificate", "out.json", "--output", "x.csv")
    assert done.status == 0
    assert done.out.startswith("Proved")
    assert "(9/14, -11/7, -17/14)" in done.out
    assert Path("x.csv").read_text().split() == ["13/14", "0", "2/7"]
    assert cli("verify", "out.json").status == 0
    Path("out.json").write_text(Path("out.json").read_text().replace('"13"', '"12"'))
    refuted = cli("verify", "out.json", "--json")
    assert (refuted.status, refuted.json["proved"]) == (1, False)


def test_json_has_the_python_field_names_and_exact_strings(cli):
    result = cli("project", "A.csv", "z.csv", "--json").json
    assert (result["point"], result["face"]) == (["9/14", "-11/7", "-17/14"], [0, 2])
    precise = cli("project", "A.csv", "z.csv", "--json", "--arithmetic", "mp", "--digits", 20).json
    assert precise["point"][0] == "0.64285714285714285714"


def test_whitespace_and_npy(cli):
    np.save("A.npy", np.array(CYCLE_A))
    Path("z.txt").write_text("0  -2\t-1\n")
    assert cli("project", "A.npy", "z.txt", "--json").json["coefficients"] == ["13/14", "0", "2/7"]


def test_decimals_mean_what_they_say_unless_told_otherwise(cli):
    Path("one.csv").write_text("1\n")
    Path("tenth.csv").write_text("0.1\n")
    arguments = ("project", "one.csv", "tenth.csv", "--arithmetic", "exact", "--json")
    assert cli(*arguments).json["point"] == ["1/10"]
    assert cli(*arguments, "--as-float64").json["point"] == [f"3602879701896397/{2**55}"]


def test_newton_shows_the_cycle(cli):
    done = cli("newton", "A.csv", "z.csv")
    assert (done.status, "Cycle: 100 -> 111 -> 001 -> 100" in done.out) == (0, True)
    Path("x0.csv").write_text("1,0,1\n")
    assert (
        cli("newton", "A.csv", "z.csv", "--start", "x0.csv", "--json").json["status"] == "converged"
    )


@pytest.mark.parametrize("command", ["project", "newton"])
def test_running_out_of_steps_is_not_decided(cli, command):
    assert cli(command, "A.csv", "z.csv", "--max-iterations", 1).status == 3


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("1,2\n3,nan\n5,6\n", ("project", "bad.csv", "z.csv"), "nan"),
        ("1,2\n3\n5,6\n", ("project", "bad.csv", "z.csv"), "has 1"),
        ("1,2\n", ("project", "A.csv", "bad.csv"), "z has 2 entries, but A has 3 rows"),
        ("1,2,3\n2,4,6\n0,0,1\n", ("newton", "bad.csv", "z.csv"), "singular"),
        ("{", ("verify", "bad.csv"), "not valid JSON"),
        ("", ("project", "absent.csv", "z.csv"), "absent.csv"),
        ("", ("project", "A.csv", "z.csv", "--arithmetic", "x"), "arithmetic must be"),
        ("", ("project", "A.csv", "z.csv", "--output", "no/x.csv"), "cannot write"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, content, arguments, message):
    Path("bad.csv").write_text(content)
    done = cli(*arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_newton_side_by_side(cli):
    runs = cli("newton", "A.csv", "z.csv", "--side-by-side", "--json").json
    assert (runs["first_difference"], runs["mp"]["status"]) == (None, "cycle")
    assert (runs["float"]["passes_moreau"], len(runs["deviations"]["mp"])) == (None, 5)
    runs = cli("newton", "3 0; 0 3", "1 0", "--side-by-side", "--json").json
    assert (runs["exact"]["passes_moreau"], runs["exact"]["point"]) == (True, ["1", "0"])
    assert (runs["float"]["passes_moreau"], runs["float"]["error_bound"]) == (False, 2.0**-54)


def test_a_broken_install_is_not_taken_for_a_refutation():
    code = "import sys; sys.modules['typer'] = None; from simcone.cli import main; main()"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 3
