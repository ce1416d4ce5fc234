import contextlib
import gzip
import io
import json
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from problems import CYCLE_A, CYCLE_POINT, CYCLE_Z, case_file

import simcone
from simcone import load
from simcone.files import unpack

BANNER = "%%MatrixMarket matrix coordinate real general\n"


def save_problem(path):
    problem = {"A": np.array(CYCLE_A), "z": np.array(CYCLE_Z)}
    if path.endswith(".npz"):
        np.savez_compressed(path, **problem)
    elif path.endswith(".mat"):
        scipy.io.savemat(path, problem, do_compression=True, format="4" if "4" in path else "5")
    elif path.endswith(".json"):
        Path(path).write_text(json.dumps({"A": CYCLE_A, "b": CYCLE_Z}))
    else:
        with pd.ExcelWriter(path) as book:
            for name, values in problem.items():
                pd.DataFrame(values).to_excel(book, sheet_name=name)


@pytest.mark.parametrize("path", ["p.npz", "p.mat", "p4.mat", "p.json", "p.xlsx"])
def test_one_file_holds_the_problem(cli, path):
    save_problem(path)
    for arguments in ([path], [f"{path}:A", "z.csv"]):
        result = cli("project", *arguments, "--arithmetic", "exact", "--json").json
        assert list(map(Fraction, result["point"])) == CYCLE_POINT
    assert load(path, key="A").values.tolist() == CYCLE_A
    with pytest.raises(simcone.InputError, match=r"it holds 'A', .* give key="):
        load(path)
    whole = Path(path).read_bytes()
    for length in range(1, len(whole) - 1, max(len(whole) // 40, 1)):
        Path(path).write_bytes(whole[:length])
        assert cli("project", path).status == 2


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    "matrix", [[[1.5, 0, 2], [0, 3, 4]], [[1, 2], [2, 0.5]], [[0, 2.5], [-2.5, 0]]]
)
def test_matrix_market_and_sparse_matlab(tmp_path, form, matrix):
    scipy.io.mmwrite(path := tmp_path / "m.mtx", form(matrix))
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert load(path).values.tolist() == matrix
    scipy.io.savemat(path := tmp_path / "m.mat", {"M": form(matrix)})
    assert load(path).values.tolist() == matrix


def test_decimals_stay_exact_in_every_text_format(tmp_path):
    (tmp_path / "a.mtx").write_text(BANNER + "1 1 1\n1 1 0.1\n")
    pd.DataFrame([[0.1]], columns=["n"]).to_json(tmp_path / "a.json", orient="split")
    pd.DataFrame([[0.1]], columns=["n"]).to_excel(tmp_path / "a.xlsx", index=False)
    assert [load(path).values.item() for path in tmp_path.iterdir()] == [Fraction(1, 10)] * 3


def test_a_formula_without_a_value_is_not_skipped(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.active.append(["=1+1", "=2+2"])
    book.save(tmp_path / "f.xlsx")
    with pytest.raises(simcone.InputError, match="line 2, column 1: the formula"):
        load(tmp_path / "f.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(simcone.MissingExtraError, match=r'pip install ".\[excel\]"'):
        load(tmp_path / "f.xlsx")


def npy(array, **header):
    np.save(file := io.BytesIO(), array)
    if header:
        np.lib.format.write_array_header_1_0(
            file := io.BytesIO(), {"descr": "<f8", "fortran_order": False, **header}
        )
    return file.getvalue()


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1e999999999", "exponent"),
        ("1" * 1_000_001, "digits"),
        ("\n".join(f"{k + 1}e99999" for k in range(30_000)), "1 GiB as exact numbers"),
        (BANNER + "1000000000 1000000000 1\n1 1 1\n", "past the limit"),
        (BANNER + "2 2 2\n1 1 1\n", "declares 2 entries, but 1"),
        (BANNER + "2 2 1\n0 1 1\n", r"line 3: .* no entry \(0, 1\)"),
        (BANNER + "2 2 2\n1 1 1\n1 1 2\n", "again"),
        (BANNER.replace("real", "complex"), "only real"),
        ("[" * 100_000, "nested too deeply"),
        ('{"A": [1], "A": [2]}', "twice"),
        ("__import__('os').getpid()\n1\n[2]", "not a real number"),
        (npy(np.ones(9))[:-8], "truncated"),
        (npy(0, shape=(9000, 9000)), "truncated"),
        (npy(0, shape=(10**9, 10**9)), "past the limit"),
        (npy(np.array([Trap()])), "pickled"),
        (pickle.dumps(Trap(), 4), "pickle"),
        (npy(np.ones((2, 2, 2))), "neither a matrix nor a vector"),
        (gzip.compress(b"1 2 3" * 99)[:-9], "not a whole gzip"),
    ],
    ids=lambda value: repr(value)[:25] if isinstance(value, str) else "bytes",
)
def test_absurd_files_are_refused(tmp_path, content, message):
    (tmp_path / "f").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(simcone.InputError, match=message):
        load(tmp_path / "f")


@pytest.mark.parametrize("kind", ["gzip", "npz", "mat"])
def test_unpacking_stops_at_the_limit_without_keeping_anything(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(unpack, "MAX_UNPACKED_BYTES", 2**25)
    path, zeros = tmp_path / f"f.{kind}", np.zeros(2**23)
    if kind == "gzip":
        path.write_bytes(gzip.compress(zeros.tobytes(), 1))
    elif kind == "npz":
        np.savez_compressed(path, zeros)
    else:
        scipy.io.savemat(path, {"A": zeros}, do_compression=True)
    with pytest.raises(simcone.LimitError, match="unpacks to more"):
        load(path)


def test_too_many_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(unpack, "MAX_TEXT_CELLS", 100)
    (tmp_path / "f").write_text("1    " * 110)
    with pytest.raises(simcone.LimitError, match="cells"):
        load(tmp_path / "f")


def test_too_large_an_exact_solve_is_refused():
    A = np.eye(12, dtype=int) + np.tri(12, dtype=int).astype(object) * Fraction(1, 10**90_000)
    with pytest.raises(simcone.LimitError, match=r'bits .* "verified"'):
        simcone.project(A, np.ones(12, dtype=int))
    assert simcone.project(A, np.ones(12), arithmetic="verified").point == pytest.approx(
        np.ones(12)
    )


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("01-/", max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=1), inner),
    max_leaves=6,
)


@pytest.mark.parametrize("claim", range(4))
@given(data=st.data())
def test_fuzz_the_certificate_checker(claim, data):
    document = (
        [
            lambda: simcone.project(CYCLE_A, CYCLE_Z),
            lambda: simcone.certify(CYCLE_A, CYCLE_Z, [1, 0, 0]),
            lambda: simcone.newton(CYCLE_A, CYCLE_Z),
            lambda: simcone.project(simcone.Cone.monotone(3), CYCLE_Z),
        ][claim]()
        .certificate()
        .to_dict()
    )
    parent, key = document, data.draw(st.sampled_from(sorted(document)))
    while isinstance(parent[key], list) and data.draw(st.booleans()):
        parent, key = parent[key], data.draw(st.integers(0, len(parent[key]) - 1))
    parent[key] = data.draw(JSON)
    with contextlib.suppress(simcone.InputError):
        assert isinstance(simcone.verify(document), simcone.Verdict)


def test_a_published_problem_with_no_flags(cli):
    done = cli(
        "project", case_file("illc1033.mtx.gz"), case_file("illc1033_rhs1.mtx.gz"), "--json"
    ).json
    assert (done["arithmetic"], done["proof"]) == ("verified", "floating-point")
    assert np.allclose(done["point"], np.load(case_file("illc1033.npz"))["point"], atol=1e-9)
