"""FILE:SELECTION and transposing, in `load` and on the command line."""

import ntpath
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import simcone
from simcone.files.selection import split_path

TABLE = "id,site,a,b,c,y,remark\n7,north,1,0,2,3,wet\n8,south,0,1,2,5,\n9,east,0,0,1,1,NA\n"
COLUMNS = {"a": [1, 0, 0], "b": [0, 1, 0], "c": [2, 2, 1], "y": [3, 5, 1], "id": [7, 8, 9]}
SITES = ("north", "south", "east")
SPECTRA = "Class,origin,400,410,420\nsoil,lab,1,0,1\nleaf,lab,0,1,1\nbad,,NA,1,1\nmix,field,2,3,5\n"


@pytest.fixture(autouse=True)
def files(in_scratch):
    Path("t.csv").write_text(TABLE)
    Path("s.csv").write_text(SPECTRA)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
    book.save(path)


@pytest.mark.parametrize(
    ("selection", "columns", "rows"),
    [
        ("y", "y", None),
        ("c, a", "c a", None),
        ("a..c", "a b c", None),
        ("a..y,-b", "a c y", None),
        ("..c,-site", "id a b c", None),
        ("@site,-id,-y..", "a b c", SITES),
        ("b,@id", "b", ("7", "8", "9")),
    ],
)
def test_columns_of_text_and_workbooks(selection, columns, rows):
    workbook("t.xlsx", data=TABLE)
    for table in (
        simcone.load(f"t.csv:{selection}"),
        simcone.load(f"t.xlsx:{selection}"),
        simcone.load("t.xlsx:data", key=selection),
    ):
        assert (table.column_names, table.row_names) == (tuple(columns.split()), rows)
        assert table.values.T.tolist() == [COLUMNS[name] for name in columns.split()]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("t.csv:nonsense", "no column 'nonsense', but has 'id', 'site'"),
        ("t.csv:a..Y", "no column 'Y', but has 'y'"),
        ("t.csv:c..a", "comes before"),
        ("t.csv:a,-a", "leaves no numbers"),
        ("t.csv:@id,@site", "one column"),
        ("t.csv:@id,-remark", "line 2, column 2: .* add :-site"),
        ("t.csv:-site,-remark", "may be an index"),
        ("bare.csv:2", "no column names.* header=True"),
        ("bare.npy:y", "no column names"),
        ("two.xlsx:y", "holds 'one', 'two'.* :COLUMNS"),
    ],
)
def test_a_selection_is_never_ignored(argument, message):
    Path("bare.csv").write_text("1,2,3\n4,5,6\n")
    np.save("bare.npy", np.eye(2))
    workbook("two.xlsx", one=TABLE, two=TABLE)
    with pytest.raises(simcone.InputError, match=message):
        simcone.load(argument)


def test_columns_that_are_not_chosen_may_hold_anything():
    Path("f.csv").write_text("name,site,kind,y,remark\np,north,ore,1,wet\nq,south,,2,\n")
    table = simcone.load("f.csv:y")
    assert (table.values.tolist(), table.row_names) == ([[1], [2]], ("p", "q"))


def test_names_with_the_characters_of_the_syntax():
    names = ["a", "b", "a,b", "-a", "a..b", "@b", "Na:K", "Sepal..cm."]
    frame = pd.DataFrame([range(10, 18)] * 2, columns=names)
    frame.to_csv("odd.csv", index=False)
    frame.to_json("odd.json", orient="split")
    for path in ("odd.csv", "odd.json"):
        for k, name in enumerate(names):
            assert simcone.load(f"{path}:{name}").values.tolist() == [[10 + k]] * 2
        assert simcone.load(f"{path}:Na:K..Sepal..cm.,a,b").column_names == (*names[6:], "a,b")


def test_a_drive_letter_is_no_file(monkeypatch):
    monkeypatch.setattr(os.path, "splitdrive", ntpath.splitdrive)
    monkeypatch.setattr(os.path, "isfile", {"C", r"C:\t.csv"}.__contains__)
    assert split_path(r"C:\t.csv:y") == (r"C:\t.csv", "y")
    assert split_path(r"C:\other.csv") == (r"C:\other.csv", None)


def test_transposing():
    table = simcone.load("s.csv:leaf,soil,410..", header=True, transpose=True)
    assert (table.column_names, table.row_names) == (("leaf", "soil"), ("410", "420"))
    assert table.values.tolist() == [[1, 0], [1, 1]]
    with pytest.raises(simcone.InputError, match="to choose rows, give transpose=True"):
        simcone.load("s.csv:leaf", header=True)
    scipy.sparse.save_npz("s.npz", sparse := scipy.sparse.eye(900, 700, k=3, format="csc"))
    assert np.array_equal(simcone.load("s.npz", transpose=True), sparse.T.toarray())


@pytest.mark.parametrize("A", ["a..c", "@site,-id,-remark"])
def test_z_from_the_table_of_a(cli, A):
    found = cli("project", f"t.csv:{A}", "t.csv:y", "--json").json
    assert (found["names"], found["coefficients"]) == (["a", "b", "c"], ["1", "3", "1"])
    assert cli("certify", f"t.csv:{A}", "t.csv:y", "1 3 1", "--tolerance", "0").status == 0


def test_z_does_not_explain_itself_in_silence(cli):
    Path("one.csv").write_text("a,b,y\n1,0,2\n0,1,-3\n1,1,1\n")
    found = cli("project", "one.csv", "./one.csv:y", "--json").json
    assert (found["names"], found["coefficients"]) == (["a", "b"], ["3/2", "0"])
    assert "left out y" in found["notes"][0]
    assert "y, which explains itself" in cli("project", "one.csv:a..y", "one.csv:y").out


def test_spectra_in_rows(cli):
    flags = "--header", "A", "--transpose", "A,z", "--json"
    found = cli("project", "s.csv:-origin,-bad", "s.csv:-origin,mix", *flags).json
    assert (found["names"], found["coefficients"]) == (["soil", "leaf"], ["2", "3"])


def test_fields_of_matlab_structs(cli):
    problems = {name: {"A": np.eye(2), "z": [k, -1.0]} for k, name in enumerate("pq", 1)}
    scipy.io.savemat("two.mat", problems)
    scipy.io.savemat("one.mat", {"prob": problems["p"]})
    assert simcone.load("two.mat:q.z").values.tolist() == [[2, -1]]
    assert cli("project", "two.mat:q.A", "--json").json["point"] == [2, 0]
    assert cli("project", "one.mat", "--json").json["point"] == [1, 0]
    assert "'q' holds 'A', 'z', but not 'w'" in cli("project", "two.mat:q.w").err
