"""The names of columns and points, in displays and in pandas."""

import pickle
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from simcone import InputError, MissingExtraError, certify, project
from simcone.core.display.summary import bound_as_shown

A = pd.DataFrame([[3, 0], [0, 2], [0, 0]], list("pqr"), ["oak", "elm"])
Z = pd.DataFrame([[1, 6], [-1, 1], [0, 4]], list("pqr"), ["north", "south"])


def test_the_names_of_points_reach_each_column():
    result = pickle.loads(pickle.dumps(project(A, Z)))
    assert (result.point_names, result.column(1).point_names) == (("north", "south"), ("south",))
    assert project(A, Z.values).point_names is None
    assert [line.split() for line in repr(result).splitlines()[1:4]] == [
        ["north", "south"],
        ["oak", "1/3", "2"],
        ["elm", "0", "0.5"],
    ]
    assert all("south" in view for view in (result._repr_html_(), result.to_latex()))


@pytest.mark.parametrize("arithmetic", ["verified", "float", "mp"])
def test_a_large_table_fits_the_line(arithmetic):
    rng = np.random.default_rng(0)
    wide = pd.DataFrame(rng.random((4, 40))).add_prefix("a long name " * 5)
    shown = repr(project(wide, pd.DataFrame(rng.random((4, 9))), arithmetic=arithmetic))
    assert max(map(len, shown.splitlines())) <= 100
    assert "rows of zeros" in shown
    assert "of 9" in shown
    assert ("+/-" in shown) == (arithmetic == "verified")


def test_a_projection_in_pandas():
    result = project(A, Z)
    assert result.to_pandas().to_dict() == {
        "north": {"oak": Fraction(1, 3), "elm": 0},
        "south": {"oak": 2, "elm": 0.5},
    }
    assert result.to_pandas("polar").loc["r", "south"] == 4
    assert result.to_pandas("face").to_dict() == {"north": (0,), "south": (0, 1)}
    assert result.column(1).to_pandas().equals(result.to_pandas()["south"])
    assert result.column(1).to_pandas("distance").to_dict() == {"south": 4}
    assert list(project(A, Z.set_axis([1, 2], axis=1)).to_pandas().columns) == [1, 2]


def test_an_audit_in_pandas():
    x = pd.DataFrame({"south": [0.5, 2], "north": [0, 1]}, ["elm", "oak"])
    audit = certify(A, Z, x)
    assert audit.to_pandas().to_dict() == x.to_dict()
    assert audit.to_pandas("is_exact").to_dict() == {"north": False, "south": True}
    assert audit.to_pandas("coefficient_bounds").loc["oak", "north"] >= 2 / 3
    assert audit.column(1).point_names == ("south",)


def test_what_pandas_cannot_be_given(monkeypatch):
    result = project(A, Z, arithmetic="float")
    with pytest.raises(InputError, match="must be one of coefficients"):
        result.to_pandas("colour")
    with pytest.raises(InputError, match="nothing is proved"):
        result.to_pandas("coefficient_bounds")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(MissingExtraError, match=r"\[pandas\]"):
        result.to_pandas()


@pytest.mark.parametrize("arithmetic", ["verified", "rounded", "stable"])
def test_a_shown_bound_holds_for_the_digits_beside_it(arithmetic, either_path):
    rng = np.random.default_rng(0)
    for _ in range(20):
        values, z = rng.random((5, 3)), rng.random(5)
        exact = project(values, z, arithmetic="exact").coefficients
        table = repr(project(pd.DataFrame(values, columns=list("abc")), z, arithmetic=arithmetic))
        in_table = [line.split()[1:] for line in table.splitlines()[2:5]]
        lines = repr(project(values, z, arithmetic=arithmetic)).splitlines()[3:5]
        in_vectors = zip(*(line.partition("(")[2].rstrip(")").split(", ") for line in lines))
        for shown in (in_table, in_vectors):
            for (digits, bound), true in zip(shown, exact, strict=True):
                assert abs(Fraction(digits) - true) <= Fraction(bound) < 1e-14


@pytest.mark.parametrize(("bound", "value"), [(0.0, 5e-324), (5e-324, 1.5e-323), (1e-322, 3e-321)])
def test_a_shown_bound_does_not_underflow(bound, value):
    gap = abs(Fraction(repr(value)) - Fraction(value))
    assert Fraction(repr(bound_as_shown(bound, value))) >= Fraction(bound) + gap
