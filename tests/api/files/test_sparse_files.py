import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from simcone import Cone, InputError, LimitError, load, project
from simcone.cli.app import run
from simcone.files.formats import market

BANNER = "%%MatrixMarket matrix coordinate real general\n"
N = 12_000  # its square is past the limit on a dense matrix
BAND = scipy.sparse.diags_array([2.0, -0.5], offsets=[0, -1], shape=(N, N)).tocsc()
WRITERS = {
    "A.mtx": scipy.io.mmwrite,
    "A.npz": scipy.sparse.save_npz,
    "A.mat": lambda path, A: scipy.io.savemat(path, {"A": A}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_matrix_too_large_to_be_dense_is_read_shown_and_solved(tmp_path, capsys, name):
    WRITERS[name](path := tmp_path / name, BAND)
    table, x = load(path), np.arange(N) % 3 + 1.0
    assert (table._numbers.matrix != BAND).nnz == 0
    assert "sparse with 23,999 nonzeros" in repr(table)
    np.save(z := tmp_path / "z.npy", BAND @ x)
    assert run(["project", str(path), str(z), "--output", str(tmp_path / "x.csv")]) == 0
    assert len(capsys.readouterr().out) < 3000
    assert np.allclose(np.loadtxt(tmp_path / "x.csv"), x)


def test_integers_inequalities_and_a_sparse_point(tmp_path, capsys):
    scipy.io.mmwrite(path := tmp_path / "A.mtx", scipy.sparse.eye_array(N, dtype=int))
    scipy.io.mmwrite(
        z := tmp_path / "z.mtx", scipy.sparse.coo_array(([3, -4], ([0, 5], [0, 0])), (N, 1))
    )
    assert run(["project", str(path), str(z), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["face"], found["distance"]) == ([0], 4)
    assert project(Cone.from_inequalities(load(path)), load(z), arithmetic="verified").face == (5,)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "bsr"])
def test_every_format_of_scipy(tmp_path, form):
    A = np.random.default_rng(0).integers(-1, 2, (4, 6)) / 3
    matrix = scipy.sparse.csr_array(A)
    scipy.sparse.save_npz(
        path := tmp_path / "A.npz", matrix.tobsr((2, 3)) if form == "bsr" else matrix.asformat(form)
    )
    assert np.array_equal(load(path).values, A)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"indices": [0, 2]}, r"indices\[1\] is 2"),
        ({"indices": [-1, 0]}, r"indices\[0\] is -1"),
        ({"indices": [0.0, 1.0]}, "must be 2 integers"),
        ({"indptr": [0, 2, 0]}, "must rise"),
        ({"indptr": [0, 9, 2]}, r"indptr\[1\] is 9"),
        ({"indptr": [0, 2]}, "must be 3 integers"),
        ({"shape": [2, -2]}, "neither a matrix"),
        ({"shape": [2, 10**12]}, "past the limit"),
        ({"format": "lil"}, "not a sparse format"),
        ({"format": "coo"}, "without its 'row'"),
        ({"data": [1, np.nan]}, r"\[1, 1\]: nan"),
        ({"data": np.array([1, None])}, "pickled"),
    ],
)
def test_damaged_parts_are_refused(tmp_path, change, message):
    parts = {
        "format": "csr",
        "shape": [2, 2],
        "data": [1, 2],
        "indices": [0, 1],
        "indptr": [0, 1, 2],
    }
    np.savez(path := tmp_path / "A.npz", **parts | change)
    with pytest.raises(InputError, match=message):
        Cone(load(path))  # NaN is refused on use


def test_decimals_are_rounded_only_on_request(tmp_path):
    (path := tmp_path / "A.mtx").write_text(f"{BANNER}{N} {N} 2\n1 1 0.5\n2 3 0.1\n")
    with pytest.raises(LimitError, match=r"line 4: .*as_float64=True"):
        load(path)
    assert load(path, as_float64=True)._numbers.matrix[1, 2] == 0.1
    path.write_text(f"{BANNER}300 300 2\n1 1 0.5\n2 3 0.1\n")
    assert load(path).values[1, 2] == Fraction(1, 10)


def test_pieces_keep_their_values_and_line_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(market, "_PIECE", 4)
    body = "1 1 7\r\n2 1 -3.0\n% note\n\n1 2 1/3\n"
    (path := tmp_path / "A.mtx").write_text(f"{BANNER}2 2 3\n{body}")
    assert load(path).values.tolist() == [[7, Fraction(1, 3)], [-3, 0]]
    path.write_text(f"{BANNER}2 2 4\n{body}2 1 5")
    with pytest.raises(InputError, match="line 8 gives the entry of line 4 again"):
        load(path)
