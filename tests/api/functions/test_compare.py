import csv
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import within
from problems import CYCLE_A, CYCLE_POINT, CYCLE_Z

import simcone
from simcone import compare, project, random_problem


def test_one_problem_has_a_row_for_each_method_with_a_true_bound():
    table = pickle.loads(pickle.dumps(compare(CYCLE_A, CYCLE_Z)))
    assert tuple(row.method for row in table) == simcone.METHODS
    for row in table:
        if row.status == "converged":
            point = project(CYCLE_A, CYCLE_Z, method=row.method, arithmetic="float").point
            assert within(point, CYCLE_POINT, row.error)
            assert row.error < 1e-8
        else:
            assert (row.status, row.error > 0.01) == ("cycle", True)


def test_a_method_that_does_not_apply_says_so():
    assert compare([[1, 2]], [1], "picard").rows[0].status == "not_applicable"


@pytest.mark.parametrize("family", simcone.FAMILIES)
def test_families_are_seeded(family):
    options = {"family": family, "dimension": 6, "count": 2, "max_iterations": 200}
    first, second = (compare(**options).rows for _ in range(2))
    assert [row._replace(seconds=0) for row in first] == [row._replace(seconds=0) for row in second]
    assert all(row.status == "converged" for row in first if row.method == "auto")


def test_families_are_what_they_say():
    assert simcone.theory.check_lemmas(random_problem("near-orthogonal", 4, rng=0)[0])[
        "one-third"
    ].holds
    assert np.linalg.cond(random_problem("conditioned", 9, condition=1e6)[0]) == pytest.approx(1e6)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"A": CYCLE_A},
        {"family": "x"},
        {"family": "fathi", "z": [1]},
        {"family": "fathi", "methods": ["x"]},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(simcone.InputError, match=r"give either|must be one of"):
        compare(**options)


def test_the_command_exports_csv(cli):
    done = cli(
        "compare", "A.csv", "z.csv", "--method", "newton", "--method", "lemke", "--output", "t.csv"
    )
    assert done.out.startswith("Fastest: lemke")
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["cycle", "converged"]
    assert len(cli("compare", "--family", "fathi", "--dimension", 3, "--json").json["rows"]) == 90
    assert cli("project", "A.csv", "z.csv", "--method", "newton").status == 3


def test_several_dimensions():
    options = {"family": "gaussian", "count": 2, "methods": ["lemke", "lawson-hanson"]}
    table = pickle.loads(pickle.dumps(compare(dimension=[3, 6, 3], **options)))
    frame, one = table.to_pandas(), compare(dimension=3, **options)
    assert list(frame) == [*simcone.Trial._fields, "dimension"]
    assert frame["dimension"].tolist() == [3] * 4 + [6] * 4
    assert frame["problem"].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert [row.error for row in one] == frame["error"].tolist()[:4]
    assert one.to_csv().startswith("problem,method,status,steps,seconds,error\n")
    assert [line[-2:] for line in table.to_csv().splitlines()[1::4]] == [",3", ",6"]
    assert repr(table).startswith("Fastest at m = 6: ")
    assert [line.split()[0] for line in repr(table).splitlines()[2:]] == ["3", "3", "6", "6"]
    medians = frame[frame["method"] == "lemke"].groupby("dimension")["steps"].median()
    line = simcone.plot.comparison(table, by="steps", ax=Figure().subplots()).lines[0]
    assert line.get_xydata().tolist() == [[3, medians[3]], [6, medians[6]]]


@pytest.mark.parametrize("dimension", [[], [3, 0], [3, 2.5], "12", None])
def test_bad_dimensions(dimension):
    with pytest.raises(simcone.InputError, match="dimension"):
        compare(family="fathi", dimension=dimension)


def test_the_command_takes_several_dimensions(cli):
    options = "--family fathi --method lemke --count 1 --dimension 2 --dimension 4 --json"
    assert [row["dimension"] for row in cli("compare", *options.split()).json["rows"]] == [2, 4]
