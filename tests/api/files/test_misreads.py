"""Files that invite a wrong reading: each gives the numbers that were meant, or a question."""

import io
import pickle
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from scratch import text

import simcone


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


@pytest.mark.parametrize("heading", ["Year", "Wavelength (nm)"])
def test_a_first_column_that_may_only_label_the_rows_is_pointed_out(heading):
    content = f"{heading},a,b\n1970,1,2\n1971,3,4\n"
    with pytest.warns(UserWarning, match="may only label the rows"):
        table = text(content)
    assert table.shape == (2, 3)
    assert f"'{heading}' taken as data" in repr(table)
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


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(2)",
        "Sqrt[2]",
        "1/Sqrt[3]",
        "(1+sqrt(5))/2",
        "np.sqrt(2)",
        r"\sqrt{2}",
        "Pi/2",
        "=B2*2",
    ],
)
@pytest.mark.parametrize("form", ['"{0}",1,0\n"{0}",2,1\n', "{0},{0}\n1,2\n3,1\n", "{0}\n1\n2\n"])
def test_formulas_are_no_names(formula, form):
    with pytest.raises(simcone.InputError, match=r"line 1, column 1: .* is a formula"):
        text(form.format(formula))


def test_names_that_only_resemble_formulas():
    assert text("log(dose),pi,exp1\n5,2,3\n").column_names == ("log(dose)", "pi", "exp1")
    assert text("sqrt(2),sqrt(3)\n5,2\n", header=True).column_names == ("sqrt(2)", "sqrt(3)")


def test_an_uncalculated_formula_matters_only_in_a_chosen_column():
    path = sheet(["a", "b", "c", "=A1"], [5, "=A2*2", 3, "=B2"], [7, "=A3*2", 4, "=B3"])
    assert simcone.load(f"{path}:a,c").values.tolist() == [[5, 3], [7, 4]]
    for selection, cell in (("", "D1"), (":a,b", "B2"), (":a,@b", "B2"), (":-b", "D1")):
        with pytest.raises(simcone.InputError, match=f"formula in {cell} has no stored value"):
            simcone.load(path + selection)
    path = sheet(["a", "b"], [5, 3], [7, 4], ["=SUM(A2:A3)", "=SUM(B2:B3)"])
    assert simcone.load(path, skip_rows=[4]).values.tolist() == [[5, 3], [7, 4]]


@pytest.mark.parametrize(
    "head",
    [
        "a\tb\tc\nmV\tmV\tmV\nrun 1\trun 1\trun 2\n",
        "a\tb\tc\nmV\tmV\tmV\nleft\tmid\tright\n",
        "a\tb\tc\nwet\twet\tdry\n",
        "wet\twet\tdry\na\tb\tc\n",
        "Survey\tnorth\tside\na\tb\tc\n",
        "# a\tb\tc\n",
        "# one\ttwo\tthree\na\tb\tc\n",
    ],
)
def test_the_row_that_names_the_columns(head):
    table = text(head + "5\t4\t2\n2\t1\t5\n")
    assert (table.column_names, table.values.tolist()) == (("a", "b", "c"), [[5, 4, 2], [2, 1, 5]])


@pytest.mark.parametrize("delimiter", ", ")
def test_the_header_of_savetxt(delimiter):
    np.savetxt("f.csv", [[5, 4, 2], [2, 1, 5]], delimiter=delimiter, header=delimiter.join("aby"))
    assert simcone.load("f.csv").column_names == ("a", "b", "y")
    assert simcone.load("f.csv:y").values.tolist() == [[2], [5]]
    assert simcone.load("f.csv", header=False).column_names is None


@pytest.mark.parametrize("above", ["# made by numpy", "# a b", "# 2 x 3", "B =", ">> B\n\nB =\n"])
def test_a_remark_is_no_header(above):
    assert text(f"{above}\n5 4 2\n2 1 5\n").column_names is None


@pytest.mark.parametrize("above", ["", "A =\n\n"])
def test_the_common_factor_of_matlab_is_applied(above):
    shown = above + "   1.0e-03 *\n\n    1.1000   -4.0000\n         0    0.0007\n"
    assert (text(shown).values * 10**7).tolist() == [[11000, -40000], [0, 7]]
    assert text(shown, as_float64=True).values.tolist() == [[0.0011, -0.004], [0, 7e-7]]
    with pytest.raises(simcone.InputError, match="below a common factor"):
        text(shown + "   1.0e+03 *\n")


def test_a_matrix_shown_in_blocks_is_not_stacked():
    with pytest.raises(simcone.InputError, match=r"line 1: .* blocks of columns"):
        text(" Columns 1 through 2\n\n 5 2\n\n Columns 3 through 4\n\n 3 4\n")


def test_braces(cli):
    table = text("{{1, 1/2},\n {1.5*^-3, 0.25`20.}}\n")
    assert (table.values * 2000).tolist() == [[2000, 1000], [3, 500]]
    assert cli("project", "{{1, 0}, {0, 2}}", "{-1, 1/2}", "--json").json["point"] == ["0", "1/2"]
    for wrong, message in (
        ("{{1, Sqrt[2]}}", "is a formula"),
        ("{{1, 2}, {3, 4}", "do not pair up"),
        ("{{1, , 2}}", "entry is missing"),
        ("{{1, 2}, {3}}", "ragged"),
    ):
        assert message in cli("project", wrong, "1").err


@pytest.mark.parametrize(
    ("start", "name"), [("PAR1\x15\x04", "Parquet"), ("ARROW1\0\0", "Feather")]
)
def test_a_format_that_is_not_read_is_named(start, name):
    with pytest.raises(simcone.InputError, match=f"a {name} file; save it as CSV"):
        text(start + "\0" * 9)
    assert text("PAR1,ARROW1\n5,2\n").column_names == ("PAR1", "ARROW1")


@pytest.mark.parametrize(
    "matrix",
    [
        np.array([[1, 2**32 - 1], [0, 3]], dtype=np.uint32),
        scipy.sparse.coo_array(np.eye(2, dtype=np.uint64)),
        scipy.sparse.coo_array(([0.0, 1, -1], ([0, 1, 0], [0, 0, 1]))),
    ],
)
def test_what_mmwrite_writes(matrix):
    scipy.io.mmwrite(written := io.BytesIO(), matrix)
    expected = scipy.sparse.coo_array(matrix).toarray()
    assert text(written.getvalue().decode()).values.tolist() == expected.tolist()


def test_a_skew_matrix_has_only_zeros_on_its_diagonal():
    with pytest.raises(simcone.InputError, match=r"line 3: .* no entry \(1, 1\) but 0"):
        text(BANNER.replace("general", "skew-symmetric") + "2 2 1\n1 1 5\n")


@pytest.mark.parametrize("path", ["bounds.csv", "bounds.json"])
def test_bounds_that_are_not_proved_read_back(cli, monkeypatch, path):
    unproved = property(lambda result: np.array([np.inf, 0.5]))
    monkeypatch.setattr(simcone.Projection, "coefficient_bounds", unproved)
    assert "written as inf" in cli("project", "1 0; 0 1", "1 2", "--output-bounds", path).out
    table = pickle.loads(pickle.dumps(simcone.load(path)))
    assert table.values.ravel().tolist() == [np.inf, 0.5]
    assert "inf" in repr(table)


@pytest.mark.parametrize("as_float64", [False, True])
def test_nothing_computes_with_an_infinity_from_a_file(cli, as_float64):
    table = text("2\ninf\n", as_float64=as_float64)
    for A, z in ((table, [1, 1]), (np.eye(2), table)):
        for call in (simcone.project, simcone.nnls, simcone.newton):
            with pytest.raises(simcone.InputError, match=r"inf|finite"):
                call(A, z)
    assert "line 2, column 1: 'inf' is not a finite" in cli("project", "1;1", "f.csv").err


def test_a_file_of_bounds_may_hold_an_infinity(cli):
    Path("upper.csv").write_text("b,inf\na,1/3\n")
    Path("named.csv").write_text("a,b\n1,0\n0,2\n")
    arguments = "project", "named.csv", "4 6", "--upper", "upper.csv", "--json"
    assert cli(*arguments).json["coefficients"] == ["1/3", "3"]
    assert cli(*arguments, "--ignore-names").json["coefficients"] == ["4", "1/3"]
