"""Missing values and weights in files, and on the command line."""

import pickle
from fractions import Fraction
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from simcone import InputError, load, project, verify
from simcone.core.exact.decimal_numbers import DecimalNumbers

ONES, OMIT = "1;1;1", ("--nan-policy", "omit")
Z = np.array([[1, 2], [nan, 4], [4, nan]])
WRITERS = {
    "z.csv": lambda path: pd.DataFrame(Z, columns=["p", "q"]).to_csv(path, index=False),
    "index.csv": lambda path: pd.DataFrame(Z).to_csv(path, na_rep="NA"),
    "z.tsv": lambda path: pd.DataFrame(Z).to_csv(path, sep="\t", index=False, header=False),
    "z.txt": lambda path: np.savetxt(path, Z),
    "z.xlsx": lambda path: pd.DataFrame(Z, list("abc"), ["p", "q"]).to_excel(path),
    "z.json": lambda path: pd.DataFrame(Z).to_json(path, orient="split"),
    "z.npy": lambda path: np.save(path, Z),
    "z.npz": lambda path: np.savez(path, z=Z),
    "sparse.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(Z)),
    "z.mat": lambda path: scipy.io.savemat(path, {"z": Z}),
    "z.mtx": lambda path: scipy.io.mmwrite(path, Z),
    "sparse.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(Z)),
}


def written(text, name="f.csv"):
    Path(name).write_text(text)
    return name


def fitted(cli, *arguments):
    outcome = cli("project", *arguments, "--json", "--arithmetic", "exact")
    assert outcome.status == 0, outcome.err
    return outcome.json["coefficients"]


@pytest.mark.parametrize("name", WRITERS)
def test_each_format(cli, name):
    WRITERS[name](name)
    assert fitted(cli, ONES, name, *OMIT) == [["5/2", "3"]]
    refused = cli("project", ONES, name)
    assert refused.status == 2
    assert "--nan-policy omit" in refused.err
    table = pickle.loads(pickle.dumps(load(name)))
    np.testing.assert_array_equal(table.values.astype(float), Z)
    assert project([[1]] * 3, table, nan_policy="omit").coefficients.tolist() == [[2.5, 3]]
    with pytest.raises(InputError, match=f'{name}: .*nan_policy="omit"'):
        project([[1]] * 3, table)
    with pytest.raises(InputError, match=name):
        project(table, [1, 2, 3], nan_policy="omit")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a,b,c,d\n,,,3\n1,2,3,\n", [[nan, nan, nan, 3], [1, 2, 3, nan]]),
        (",a,b,c\nr,,,3\ns,1,2,\n", [[nan, nan, 3], [1, 2, nan]]),
        (",a,b\nr,,\ns,1,2\n", [[nan, nan], [1, 2]]),
        ("a,b,c\n,1,\n,2,\n", [[nan, 1, nan], [nan, 2, nan]]),
        ("a;b\n1,5;\n#NV;2,5\n", [[1.5, nan], [nan, 2.5]]),
    ],
)
def test_gaps_do_not_move_the_other_cells(text, values):
    np.testing.assert_array_equal(load(written(text)).values.astype(float), values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5\n6,7,8\n", "line 2 has 2 cell"),
        ("1 2 3\n4   5\n6 7 8\n", "line 2 has 2 cell"),
        ("1,2,3,\n4,5,\n6,7,8,\n", "line 2, column 3: .* other lines have more cells"),
        ("a,b,c\n1,2,\n3,4,\n5,6,7\nThe end\n", "line 5 has 1 cell.*remark"),
        ("a,b,c\n,2,about 3\n4,5,6\n7,8,\n", "line 2, column 3: 'about 3'"),
        (",400,500\n7,1.5,2\n9,3,4\n", "may be a header"),
        ("1,NA\n2,-\n", "line 2, column 2: .*write a number, or NA"),
        ("1,NA\n2,#DIV/0!\n", "line 2, column 2"),
    ],
)
def test_a_doubtful_file_is_still_refused(text, message):
    with pytest.raises(InputError, match=message):
        load(written(text))


def test_decimals_with_gaps_are_read_in_bulk_and_stay_exact():
    table = load(written("a,b\n0.1,NA\n,0.7\n0.2,0.1\n"))
    assert isinstance(table._entries.filled, DecimalNumbers)
    means = project([[1]] * 3, table, nan_policy="omit").coefficients
    assert means.tolist() == [[Fraction(3, 20), Fraction(2, 5)]]


@pytest.mark.parametrize("text", ["1\n\n4\n", "y\n\n1\n4\n", "1\n4\n\n", "1\n\n4\n\n\n", "NA 1 4"])
def test_empty_lines_that_make_up_the_rows(cli, text):
    assert fitted(cli, ONES, written(text), *OMIT) == ["5/2"]
    assert "--nan-policy omit" in cli("project", ONES, "f.csv").err


def test_other_empty_lines_are_no_values(cli):
    assert fitted(cli, ONES, written("1\n\n4\n1\n"), *OMIT) == ["2"]
    assert "z has 2 entries" in cli("project", ONES, written("1\n\n\n4\n"), *OMIT).err


def test_z_and_weights_from_the_table_of_a(cli):
    written("one,y,w\n1,1,3\n1,NA,\n1,5,1\n")
    assert fitted(cli, "f.csv", "f.csv:y", "--weights", "f.csv:w", *OMIT) == ["2"]
    assert "'w' has a missing value in row 2" in cli("project", "f.csv", "f.csv:y", *OMIT).err


def test_weights_on_the_command_line(cli):
    problem = ONES, "NA 1 5", "--weights", "1 3 1", *OMIT
    outcome = cli("project", *problem, "--json", "--certificate", "c.json")
    assert outcome.json["polar"] == ["nan", "-1", "3"]
    assert "1 of 3 rows is left out" in " ".join(outcome.json["notes"])
    assert verify("c.json")
    assert cli("certify", *problem, "2", "--tolerance", "0").status == 0
    assert cli("certify", *problem, "3", "--tolerance", "1.9").status == 1
    assert cli("certify", *problem, "NA 2 2", "--point", "--tolerance", "0").status == 0
    assert "weights[1] is negative" in cli("project", ONES, "1 2 3", "--weights", "1 -1 1").err
    assert "--nan-policy must be" in cli("project", ONES, "1 2 3", "--nan-policy", "drop").err


def test_inequalities_beside_weights(cli):
    options = "--weights", "3 1 1", "--inequalities", "1;1", "5 1", "--json"
    found = cli("project", ONES, "1 NA 5", *OMIT, *options).json
    assert (found["active"], found["inequality_multipliers"]) == ([1], ["0", "4"])
