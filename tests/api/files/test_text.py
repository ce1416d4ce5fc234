"""Text as people save it: the same numbers, or a message that names the cause and the remedy."""

import contextlib
import gzip
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import exact

import simcone
from simcone.core.exact.codec import parse_rational

VALUES = exact([["1.5", "-2", "0.25"], ["3", "4.5", "-6"]]).tolist()
CLEAN = "1.5,-2,0.25\n3,4.5,-6\n"
NAMED = ",größe,b,c\nx,1.5,-2,0.25\ny,3,4.5,-6\n"


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, **options):
        (tmp_path / "f.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return simcone.load(tmp_path / "f.csv", **options)

    return write_and_load


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.strip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "  ").replace(".", ","),
        CLEAN.replace("-", "−"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# made by numpy\n% or MATLAB\n1.5 -2 0.25  # first row\n3 4.5 -6\n\x1a",
        "Survey of 2024, second run\n\na,b,c\n" + CLEAN,
        "My cone\n" + CLEAN,
        "My cone,,\n,,\n" + CLEAN,
        '"a, or\nnot","b","c"\n"1.5","-2","0.25"\n"3","4.5","-6"\n',
        '"1,5","-2","0,25"\n"3","4,5","-6"\n',
        '"","V1","V2","V3"\n"1",1.5,-2,0.25\n"2",3,4.5,-6\n',
        '"V1" "V2" "V3"\n"1" 1.5 -2 0.25\n"2" 3 4.5 -6\n',
        ",0,1,2\n0,1.5,-2.0,0.25\n1,3.0,4.5,-6.0\n",
        ",2020,2021,2022\nrow 1,1.5,-2,0.25\nrow 2,3,4.5,-6\n",
        'name,a,b,c\n"16 µm, dry",1.5,-2,0.25\nwet,3,4.5,-6\n',
        "a b c\nx 1.5 -2 0.25\ny 3 4.5 -6\n",
        "   1.5000000e+00\t  -2.0000000e+00\t   2.5000000e-01\t\n   3.0D+00\t 9/2\t -6.\t\n",
        "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 1.5 -2 .25\n "
        "3 4.5 -6\n",
        '[[1.5, -2, 0.25], [3, "9/2", -6]]',
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_the_same_numbers(load, content):
    assert load(content).values.tolist() == VALUES


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_names(load, encoding):
    table = load(NAMED.encode(encoding))
    assert (table.values.tolist(), table.row_names) == (VALUES, ("x", "y"))
    assert table.column_names == ("größe", "b", "c")


def test_what_was_skipped_is_reported(load):
    text = repr(load("# note\nA title\na,b,c\n,,\n" + CLEAN))
    for words in (
        "read 2 x 3",
        "1 comment",
        "1 empty row",
        "from line 2",
        "names from line 3",
        "exactly",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("content", "message", "remedy", "values"),
    [
        ("0,1\n1.5,2.0\n", "header=True", {"header": True}, [["1.5", 2]]),
        ("0,1\n5,6\n7,8\n", "header=False", {"header": False}, [[0, 1], [5, 6], [7, 8]]),
        ("0,5.0\n1,7.0\n", "row_names=True", {"row_names": True}, [[5], [7]]),
        ("id,a\n1,5\n2,7\n", "row_names=False", {"row_names": False}, [[1, 5], [2, 7]]),
        ("a b\n1 5 6\n2 7 8\n", "row_names=True", {"row_names": True}, [[5, 6], [7, 8]]),
        ("1,05\n2,5\n", "decimal=','", {"decimal": ","}, [["1.05"], ["2.5"]]),
        ("1\n2,5\n", "decimal=','", {"decimal": ","}, [[1], ["2.5"]]),
        ("1.234;5\n", "decimal='.'", {"decimal": "."}, [["1.234", 5]]),
        ("1,234\t5\n", "decimal='.'", {"decimal": "."}, [[1234, 5]]),
        ("2,5;1.234\n", "decimal=','", {"decimal": ","}, [["2.5", 1234]]),
        ("2024 results\n1 2 3\n4 5 6\n", "skip_lines=1", {"skip_lines": 1}, [[1, 2, 3], [4, 5, 6]]),
        ("1st,2nd\n1,2\n", "header=True", {"header": True}, [[1, 2]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(load, content, message, remedy, values):
    with pytest.raises(simcone.InputError, match=message):
        load(content)
    assert load(content, **remedy).values.tolist() == exact(values).tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,,3\n4,5,6\n", "line 1, column 2: the cell is empty"),
        ("1,2,3\n\n4,5,\n", "line 3, column 3: the cell is empty"),
        (",2,3\n4,5,6\n", "line 1, column 1: the cell is empty"),
        ("1\t\t3\n4\t5\t6\n", "line 1, column 2: the cell is empty"),
        ("a,b,c\n1,2,\n4,5,\n", "line 2, column 3"),
        ('1\n""\n3\n', "line 2, column 1: the cell is empty"),
        ("NA,NA\n1,2\n", "line 1, column 1: 'NA' marks a missing value"),
        ("NA,1\nNA,2\n", "line 1, column 1"),
        ("1,2\n#N/A,3\n", "line 2, column 1: '#N/A' marks"),
        ("1,x,y\n4,5,6\n", "line 1, column 2: 'x' is not a real number"),
        ("l,2\n3,4\n", "line 1, column 1"),
        ("1O\n2\n", "line 1, column 1"),
        ("1,2\n3,4,5\n6,7\n", "line 2 has 3"),
        ("a,1,2\n#b,3,4\n", "line 2 is a comment or a named row"),
        ("# name: A\n# type: diagonal matrix\n# rows: 2\n1\n2\n", "line 2: only Octave's plain"),
        ("just words\n", "no numbers"),
        ("", "no numbers"),
        ("[[1, null]]", r"entry\[0, 1\]: 'null' marks a missing value"),
        (b"\x00\x01\x00\x00\xff", "neither text nor"),
    ],
)
def test_a_fault_is_reported_with_its_place(load, content, message):
    with pytest.raises(simcone.InputError, match=rf"f\.csv: .*{message}"):
        simcone.Cone(load(content))  # a gap is refused on use


def test_two_columns_that_may_be_decimal_commas_are_not_taken_for_two_points(load):
    assert load("1,5\n2,5\n").shape == (2, 2)
    with pytest.raises(simcone.InputError, match="decimal commas"):
        simcone.project(np.eye(2), load("1,5\n2,5\n"))


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("shape", [(3, 3), (2, 3), (3, 2), (4, 2)])
@pytest.mark.parametrize("dialect", [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}])
def test_pandas_defaults_are_read_rightly_or_refused(load, index, header, shape, dialect):
    values = np.arange(np.prod(shape)).reshape(shape) / 4 + 2
    text = pd.DataFrame(values).to_csv(index=index, header=header, **dialect)
    if index != header:
        with pytest.raises(simcone.InputError, match="pandas write"):
            load(text)
    options = {} if index == header else {"header": header, "row_names": index}
    assert np.array_equal(load(text, **options), values)


def test_rows_are_matched_by_name(load):
    A = load(NAMED)
    expected = simcone.project(A, [1, 2])
    assert expected.names == ("größe", "b", "c")
    for z in ("y,2\nx,1\n", "y,x\n2,1\n", "p,q\n1,2\n", ",0\n0,1\n1,2\n", "1 2"):
        assert list(simcone.project(A, load(z)).point) == list(expected.point)
    with pytest.raises(simcone.InputError, match="no row 'y'"):
        simcone.project(A, load("x,1\nw,2\n"))
    shuffled = pd.Series([2, 1], index=[1, 0])
    assert list(simcone.project(pd.DataFrame(VALUES), shuffled).point) == list(expected.point)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_doubles_read_back_exactly(tmp_path_factory, values):
    np.savetxt(path := tmp_path_factory.getbasetemp() / "doubles.txt", values)
    assert simcone.load(path, as_float64=True).values.ravel().tolist() == values


@settings(max_examples=5 * settings().max_examples)
@given(st.text("0123456789+-−./eEdD _٣²", max_size=9) | st.text(max_size=5))
def test_fuzz_the_number_parser(text):
    with contextlib.suppress(simcone.InputError):
        value = parse_rational(text)
        with contextlib.suppress(ValueError):
            assert value == Fraction(text)
        assert type(value) is Fraction


PIECES = [*'012,,;;\t  \n\n\r."#-e/a[]{}:\0é', "NA", "1.5", "sep=", "# type: ", "# name: ", "1,234"]
HEADS = ["", "", "", "%%MatrixMarket matrix coordinate real symmetric\n", '{"data":', "\ufeff"]


@settings(max_examples=20 * settings().max_examples)
@given(
    st.builds(
        lambda head, pieces: (head + "".join(pieces)).encode(),
        st.sampled_from(HEADS),
        st.lists(st.sampled_from(PIECES), max_size=25),
    )
    | st.binary(max_size=20),
    st.fixed_dictionaries(
        {},
        optional={
            "header": st.booleans(),
            "row_names": st.booleans(),
            "decimal": st.sampled_from(".,"),
        },
    ),
)
def test_fuzz_the_table_reader(tmp_path_factory, content, options):
    (path := tmp_path_factory.getbasetemp() / "fuzz.csv").write_bytes(content)
    with contextlib.suppress(simcone.InputError):
        table = simcone.load(path, **options)
        assert all(type(v) is Fraction or np.isnan(v) for v in table.values.flat)
        assert all(
            names is None or len(names) == size
            for names, size in zip((table.row_names, table.column_names), table.shape)
        )
