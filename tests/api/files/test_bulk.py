"""Decimals that are read in bulk are the numbers that `Fraction` makes of their text."""

import itertools
import pickle
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import simcone
from simcone.core.exact.decimal_numbers import DecimalNumbers, narrowest_numbers
from simcone.files.bulk import read_decimals


def read(cells):
    decimals = read_decimals(cells, None)
    return decimals and narrowest_numbers(decimals)


def hard_cells():
    rng = random.Random(0)
    mantissas = [0, 1, 10**19 - 1, 5**27, *(2**k + d for k in (32, 53, 54, 63) for d in (-1, 0, 1))]
    cells = [f"{m}e{p}" for m in mantissas for p in (-220, -28, -27, -1, 0, 1, 22, 23, 220)]
    for power in range(-220, 221):
        cells += [f"{rng.randrange(-(10**k) + 1, 10**k)}E{power:+04}" for k in (3, 17, 19, 19)]
    doubles = [rng.gauss(0, 1) * 10.0 ** rng.randrange(-30, 30) for _ in range(500)]
    return [*cells, *map(repr, doubles), *(f"{value:.18e}" for value in doubles), "-0.0", "+.5"]


def test_values_are_exact_and_pairs_are_within_their_bound():
    cells = hard_cells()
    numbers = read(cells)
    assert numbers.values.tolist() == list(map(Fraction, cells))
    for cell, *parts in zip(cells, *numbers.as_pairs(), strict=True):
        high, low = map(Fraction, parts)
        assert abs(low) * 2**53 <= abs(high)
        assert abs(Fraction(cell) - high - low) * 2**102 <= abs(high)


def test_a_cell_becomes_a_double_just_if_it_is_one():
    dyadic = [f"{odd * 5**k}e-{k}" for k in range(28) for odd in (1, 3, 2**53 - 1, 2**53 + 1)]
    for cell in [*hard_cells()[:144], *(c for c in dyadic if c.index("e") < 20), "-0.0", "-2.50"]:
        numbers = read([cell])
        assert numbers.is_double == (Fraction(float(cell)) == Fraction(cell)), cell
        assert Fraction(numbers.values[0]) == Fraction(cell)
    assert not np.signbit(read(["-0.0"]).values[0])


def test_every_short_text_is_read_as_fraction_reads_it_or_declined():
    texts = ("".join(t) for length in range(6) for t in itertools.product("1.e-", repeat=length))
    for text in [*texts, "+1E+1", "1+1", "1e+", "00.010e01"]:
        try:
            expected = [Fraction(text), Fraction(1, 10)]
        except ValueError:
            expected = None
        numbers = read([text, "0.1"])
        assert (numbers and numbers.values.tolist()) == expected, text


@pytest.mark.parametrize(
    "cell",
    ["1" * 20, "1e221", "0.1e-220", "1e65537", "1/3", "1D2", "−1", " 1", "1\0", "1_0", "0" * 300],
)
def test_unusual_cells_are_declined(cell):
    assert read(["0.1", cell]) is None


def test_a_late_unusual_cell_is_still_read_or_reported(tmp_path):
    path = tmp_path / "z.csv"
    path.write_text("0.1,0.2,0.3\n" * 7000 + "1,2,1/3\n")
    assert simcone.load(path).values[[0, -1], 2].tolist() == [Fraction(3, 10), Fraction(1, 3)]
    path.write_text("0.1,0.2,0.3\n" * 7000 + "1,2,1.2.3\n")
    with pytest.raises(simcone.InputError, match="line 7001, column 3"):
        simcone.load(path)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "A.csv").write_text(",u,v\na,1.1,0.2\nb,0.3,1.7\nc,0,-0.1\n")
    (tmp_path / "Z.csv").write_text(",c,a,b\np,0.1,2.3,1.9\nq,0.7,-0.3,1.3\nr,0,1e-3,5\n")
    return simcone.load(tmp_path / "A.csv"), simcone.load(tmp_path / "Z.csv:r,p", transpose=True)


def test_selecting_and_reordering_build_no_fractions(files):
    A, Z = files
    z = simcone.project(A, Z, arithmetic="exact")._z
    assert type(z) is DecimalNumbers
    assert "values" not in vars(z)
    assert "values" not in vars(Z._numbers)
    expected = np.vectorize(Fraction)([["1e-3", "2.3"], ["5", "1.9"], ["0", "0.1"]])
    assert np.array_equal(z.values, expected)
    assert np.array_equal(z.negated_transpose().values, -expected.T)
    assert z.rows_reached(np.array([True, False])).tolist() == [True, True, False]
    assert z.column(1).labels == (("a", "b", "c"), ("p",))


@pytest.mark.parametrize("arithmetic", ["exact", "verified"])
def test_results_pickle(files, arithmetic):
    result = simcone.project(*files, arithmetic=arithmetic)
    stored = pickle.dumps(result)
    assert b"decimal_numbers" not in stored
    back = pickle.loads(stored)
    assert np.array_equal(back._z.values, result._z.values)
    assert repr(back) == repr(result)
    assert simcone.verify(back.column(1).certificate())


def test_the_command_starts_without_libraries_that_few_problems_need():
    code = (
        "import sys, simcone.cli.app;"
        "print([m for m in ('scipy.io', 'sympy', 'loky') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
