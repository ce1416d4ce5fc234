"""Files that invite a wrong reading: each gives the numbers that were meant, or a question."""

import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io

import simcone


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(content, **options):
    Path("f.csv").write_text(content)
    return simcone.load("f.csv", **options)


def sheet(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("f.xlsx")
    return "f.xlsx"


def test_a_decimal_mark_is_not_applied_to_stored_numbers(cli):
    Path("commas.csv").write_text("1,5\n2,5\n")
    found = cli("project", sheet([1.125], [1]), "commas.csv", "--decimal", ",", "--json").json
    assert found["point"] == ["603/290", "268/145"]
    assert simcone.load(sheet([1.125, "2,5"])).values.tolist() == [[1.125, 2.5]]
    assert text("# name: A\n# type: matrix\n 1.125 2\n", decimal=",").values[0, 0] == 1.125


def test_a_row_of_totals_is_pointed_out():
    assert "line 4 ('Total') taken as data" in repr(text("n,a\np,1\nq,2\nTotal,3\n"))


@pytest.mark.parametrize("heading", ["Year", "Wavelength (nm)"])
def test_a_first_column_that_may_only_label_the_rows_is_pointed_out(heading):
    content = f"{heading},a,b\n1970,1,2\n1971,3,4\n"
    assert text(content).shape == (2, 3)
    assert f"'{heading}' taken as data" in repr(text(content))
    for key in (f"@{heading}", "a,b", heading):
        assert "taken as data" not in repr(text(content, key=key))


def test_a_formula_counts_only_once_calculated():
    with zipfile.ZipFile(sheet([1, 987], [0, 1])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for path, flag in (("stale.xlsx", b'fullCalcOnLoad="1"'), ("fresh.xlsx", b"")):
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                with_formula = part.replace(b"<v>987</v>", b"<f>A1*2</f><v>2</v>")
                archive.writestr(name, with_formula.replace(b'fullCalcOnLoad="1"', flag))
    assert simcone.load("fresh.xlsx").values.tolist() == [[1, 2], [0, 1]]
    with pytest.raises(simcone.InputError, match="formula in B1 has not been calculated"):
        simcone.load("stale.xlsx")


def test_truth_values_are_numbers():
    for table in (
        simcone.load(sheet(["a", "b"], [True, 1], [False, 2])),
        text("true,b\nTRUE,1\nFALSE,2\n"),
        text("True,True\nFalse,2\n"),
    ):
        assert (table.values.tolist(), table.row_names) == ([[1, 1], [0, 2]], None)


@pytest.mark.parametrize("units", [",-,-", ",mg/L,%", "unit,bags,1/s", ",(dry),[wet]", "-,g,kg"])
def test_a_row_of_units_is_not_the_header(units):
    table = text(f"Ores\nsample,iron,zinc\n{units}\nnorth,1,2\nsouth,3,4\n")
    assert (table.column_names, table.values.tolist()) == (("iron", "zinc"), [[1, 2], [3, 4]])


@pytest.mark.parametrize("content", ["a,b\n-,-\n1,2\n", "n,a,b\np,-,-\nq,1,2\n"])
def test_a_row_of_missing_values_is_not_one_of_units(content):
    with pytest.raises(simcone.InputError, match=r"line 2.*missing value"):
        text(content)


@pytest.mark.parametrize(
    "first", ["Class,5,1,7,2,9,3,8,4", "x," + ",".join(str(400 + k * k / 2) for k in range(8))]
)
def test_a_header_of_numbers_is_a_question(first):
    content = f"{first}\nsoil,1,0,1,0,1,0,1,0\nleaf,2,2,1,1,2,2,1,1\n"
    with pytest.raises(simcone.InputError, match=r"line 1 .* may be a header"):
        text(content)
    assert [text(content, header=h).shape for h in (True, False)] == [(2, 8), (3, 8)]


@pytest.mark.parametrize(
    "labels", [("1:Del:C:0", "2:Ins:R:0"), ("2001_s_at", "2002_at"), ("2024-01-31", "2024-02-01")]
)
def test_codes_are_row_names(labels):
    assert text("Kind\tS\n{}\t1\n{}\t2\n".format(*labels)).row_names == labels


@pytest.mark.parametrize("cell", ["1.5kg", "5%", "1+2i", "2x3", "1_000", "1.2(3)", "sqrt(2)"])
def test_a_column_of_quantities_is_not_dropped_as_row_names(cell):
    with pytest.raises(simcone.InputError, match="line 2, column 1"):
        text(f"a,b\n{cell},1\n{cell},2\n")


@pytest.mark.parametrize(("wrap", "key"), [(lambda a: a, "A"), (lambda a: {"f": a}, "A.f")])
def test_matlab_doubles_stored_as_bytes(wrap, key):
    scipy.io.savemat("f.mat", {"A": wrap(np.array([[1, 200]], dtype=np.uint8))})
    assert type(simcone.load("f.mat", key=key).values[0, 0]) is Fraction
    flags = np.array([6, 8, 9], dtype=np.uint32).tobytes()  # the tag, and the class uint8
    as_double = np.array([6, 8, 6], dtype=np.uint32).tobytes()
    Path("f.mat").write_bytes(Path("f.mat").read_bytes().replace(flags, as_double))
    values = simcone.load("f.mat", key=key).values
    assert (values.dtype, values.tolist()) == (float, [[1, 200]])


@pytest.mark.parametrize("A", ["1 sqrt(2); 0 1", "sqrt(2) 1; 0 1", "-1 0; 1 sqrt(2)", "1 pi"])
def test_a_formula_typed_inline_is_named(cli, A):
    assert "' is a formula" in cli("project", A, "1 3").err


def test_matrix_market_decimals_load_densely_up_to_the_limit_on_entries():
    banner = "%%MatrixMarket matrix coordinate real general\n"
    assert text(f"{banner}5001 5000 1\n1 1 0.1\n").shape == (5001, 5000)
    with pytest.raises(simcone.LimitError, match="as_float64"):
        text(f"{banner}10001 10000 1\n1 1 0.1\n")


BANNER, TRIPLETS = "%%MatrixMarket matrix coordinate real general\n", "3 2 2\n1 1 5\n2 2 7\n"


@pytest.mark.parametrize("above", ["% from the lab\n", "Survey\n", "\x1b[1m"])
def test_triplets_under_a_misplaced_banner_are_no_table(above):
    with pytest.raises(simcone.InputError, match="line 1: a Matrix Market file must start with"):
        text(above + BANNER + TRIPLETS)
    assert text("\n" + BANNER + TRIPLETS).values.tolist() == [[5, 0], [0, 7], [0, 0]]


def test_triplets_in_an_mtx_file_without_a_banner_are_no_table():
    Path("f.mtx").write_text(TRIPLETS)
    with pytest.raises(simcone.InputError, match="must start with %%MatrixMarket, not '3 2 2'"):
        simcone.load("f.mtx")


@pytest.mark.parametrize("content", ["1 2\n3 4\n", "1 2 3\n4 5 6\n"])
def test_a_plain_table_in_an_mtx_file_still_loads(content):
    Path("f.mtx").write_text(content)
    assert simcone.load("f.mtx").values.tolist() == np.loadtxt("f.mtx").tolist()
