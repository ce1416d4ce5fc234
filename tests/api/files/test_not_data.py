"""Counters, axes and totals are never fitted in silence, and never dropped on a guess."""

from pathlib import Path

import numpy as np
import pytest
from scratch import text

import simcone

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = ["2,7,1,4.5", "6,1,5,8.1", "3,2,2,4.2", "5,4,1,6.4", "1,1,4,3.3"]
PLAIN = "a,b,c,y\n" + "".join(f"{row}\n" for row in ROWS)
NAMED = "s,a,b,c,y\n" + "".join(f"r{k},{row}\n" for k, row in enumerate(ROWS))
SUM, MEAN = "17,15,13,26.5", "3.4,3,2.6,5.3"


def counted(heading):
    return f"{heading},a,b,c,y\n" + "".join(f"{k},{row}\n" for k, row in enumerate(ROWS, 1))


@pytest.mark.parametrize("heading", ["Sample", "Obs", "X", "Run No.", "sample_id", "PatientID"])
def test_a_counter_is_a_question(heading):
    with pytest.raises(simcone.InputError, match=rf"'{heading}'.*row_names=True.*row_names=False"):
        text(counted(heading))
    assert text(counted(heading), row_names=True).values.tolist() == text(PLAIN).values.tolist()
    assert text(counted(heading), row_names=False).shape == (5, 5)
    assert text(counted(heading), key=f"{heading},a").shape == (5, 2)


def test_a_count_under_another_heading_is_a_warning(cli):
    with pytest.warns(UserWarning, match="'t' taken as data"):
        assert text(counted("t")).shape == (5, 5)
    outcome = cli("project", "f.csv", "f.csv:y", "--json")
    assert outcome.err.startswith("warning: f.csv: 't' taken as data")
    assert outcome.json["names"] == ["t", "a", "b", "c"]
    assert cli("project", "f.csv", "f.csv:y", "--no-row-names", "A").err == ""
    assert cli("project", "f.csv", "f.csv:t").err == ""


def test_measurements_under_a_word_for_a_counter_are_data():
    assert text(PLAIN.replace("a", "X")).shape == (5, 4)


@pytest.mark.parametrize("heading", ["nm", "depth"])
def test_two_files_that_start_with_the_same_column(cli, heading):
    Path("a.csv").write_text(f"{heading},p,q\n450,1,0\n550,0,1\n")
    Path("b.csv").write_text(f"{heading},mix\n550,3\n450,2\n")
    asked = cli("project", "a.csv", "b.csv")
    assert asked.status == 2
    assert f"'{heading}'; give --row-names A --row-names z if it names the rows, or" in asked.err
    assert "give --row-names z if" in cli("project", f"a.csv:@{heading}", "b.csv").err
    found = cli("project", "a.csv", "b.csv", "--row-names", "A", "--row-names", "z", "--json")
    assert found.json["coefficients"] == ["2", "3"]
    found = cli("project", "a.csv", "b.csv", "--no-row-names", "A,z", "--json")
    assert found.json["names"] == [heading, "p", "q"]
    found = cli("project", "a.csv", f"a.csv:@{heading},q", "--json")
    assert (found.json["names"], found.err) == (["p"], "")


def test_default_headings_may_agree(cli):
    Path("a.csv").write_text("V1,V2\n1,0\n0,1\n")
    Path("b.csv").write_text("V1,V2\n5,3\n4,2\n")
    assert [cli("project", "a.csv", z).status for z in ("a.csv", "b.csv")] == [0, 0]


@pytest.mark.parametrize(
    ("table", "footer", "lines"),
    [
        (NAMED, f"Mean,{MEAN}\nSD,2.07,2.55,1.82,1.93\n", [7, 8]),
        (NAMED, f"Min,1,1,1,3.3\nMean,{MEAN}\n", [7, 8]),
        (NAMED, f"Summe,{SUM}\n", [7]),
        (NAMED, f"Yhteensä,{SUM}\n", [7]),
        (NAMED, f",{SUM}\n", [7]),
        (NAMED, "Total,9,9,9,9\n", [7]),
        (PLAIN, f"\n{SUM}\n", [8]),
        ("a,b\n1,-2\n-1,3\n2,1\n0,-1\n", "\n2,1\n", [7]),
        (PLAIN, f"{MEAN}\n", [7]),
        ("y\n4.5\n8.1\n4.2\n6.4\n", "23.2\n", [6]),
        ("a;b\n1,5;2\n2,5;7\n3,25;1\n4;1\n", "11,25;11\n", [6]),
    ],
)
def test_a_row_that_sums_up_is_a_question(table, footer, lines):
    with pytest.raises(simcone.InputError, match=r"may be the (sum|mean|total)") as asked:
        text(table + footer)
    assert f"skip_rows={lines} to leave" in str(asked.value)
    assert text(table + footer, skip_rows=lines).values.tolist() == text(table).values.tolist()


def test_rows_are_left_out_or_kept_on_the_command_line(cli):
    Path("whole.csv").write_text(NAMED)
    Path("f.csv").write_text(f"{NAMED}Mean,{MEAN}\nSD,2,2,2,2\n")
    arguments = "project", "f.csv", "f.csv:y", "--json"
    assert (
        "--skip-rows A=7,8 to leave lines 7 to 8 out, or --skip-rows A=none" in cli(*arguments).err
    )
    expected = cli("project", "whole.csv", "whole.csv:y", "--json").json["point"]
    for rows in ("A=7,8", "A=Mean,SD"):
        assert cli(*arguments, "--skip-rows", rows).json["point"] == expected
    assert len(cli(*arguments, "--skip-rows", "A=none").json["point"]) == 7
    for rows, message in (("A=9", "no row on line 9"), ("A=mean", "named 'mean'"), ("7", "takes")):
        assert message in cli(*arguments, "--skip-rows", rows).err


@pytest.mark.parametrize("rows", [7, "Total", [1.5], [True]])
def test_skip_rows_takes_a_list(rows):
    with pytest.raises(simcone.InputError, match="must be a list"):
        text(NAMED, skip_rows=rows)


def test_rows_to_skip_are_never_ignored():
    with pytest.raises(simcone.InputError, match="text and in workbooks only"):
        text("[[1, 2], [3, 4]]", skip_rows=[1])


def test_a_name_alone_is_a_warning():
    with pytest.warns(UserWarning, match=r"line 7 \('sum'\) taken as data"):
        assert text(f"{NAMED}sum,1,1,1,1\n").shape == (6, 4)
    with pytest.warns(UserWarning, match="the column 'Total' taken as data"):
        assert text("a,b,Total\n5,2,7\n1,3,4\n").shape == (2, 3)
    with pytest.warns(UserWarning, match=r"skip_rows=\[2, 7\] to leave it out too"):
        assert text(f"{NAMED}Total,{SUM}\n", skip_rows=[2]).shape == (5, 4)


def test_a_total_in_json_is_a_warning():
    frame = '{"index": ["p", "q", "Total"], "data": [1, 3, 4]}'
    with pytest.warns(UserWarning, match="the row 'Total' taken as data"):
        text(frame)
    assert text(frame, skip_rows=[]).values.tolist() == [1, 3, 4]


def test_a_remark_below_the_table_can_be_left_out():
    with pytest.raises(simcone.InputError, match=r"remark, give skip_rows=\[7\]"):
        text(PLAIN + "(5 rows)\n")
    assert text(PLAIN + "(5 rows)\n", skip_rows=[7]).shape == (5, 4)


def test_a_generator_may_be_called_total(cli):
    Path("a.csv").write_text("p,q,total\n1,0,0\n0,1,0\n0,0,1\n")
    cli("project", "a.csv:p..", "1 2 3", "--output", "x.csv")
    outcome = cli("certify", "a.csv:p..", "1 2 3", "x.csv", "--tolerance", "0")
    assert (outcome.status, outcome.err) == (0, "")


def test_plain_matrices_and_ordinary_tables_are_not_questioned():
    assert text("\n".join([*ROWS, SUM])).shape == (6, 4)
    assert text("a,b\n" + "1,0\n" * 6).shape == (6, 2)
    rng = np.random.default_rng(0)
    for _ in range(200):
        shape = rng.integers(5, 15), rng.integers(1, 5)
        values = rng.integers(-30, 90, shape) / rng.choice([1, 10])
        np.savetxt("f.csv", values, "%g", ",", header=",".join("abcd"[: shape[1]]), comments="")
        assert simcone.load("f.csv").shape == shape
