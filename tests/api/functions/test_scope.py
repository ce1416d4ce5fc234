"""The first line says what a verdict does not cover, and NaN in `polar` can be shown."""

import json
from math import nan

import pandas as pd
import pytest

from simcone import certify, project
from simcone.files.writer import plain

ONES = [[1], [1], [1]]
ARITHMETICS = ["exact", "verified", "rounded", "stable", "float", "mp"]


def first_line(result):
    return repr(result).splitlines()[0]


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("z", [[1, nan, 4], [[1, 2], [nan, 2], [4, 2]]])
def test_a_result_with_gaps(z, arithmetic):
    result = project(ONES, z, nan_policy="omit", arithmetic=arithmetic)
    assert "in the weighted norm" in first_line(result)
    assert "is left out, where the point is only a prediction" in first_line(result)
    assert all("nan" in text for text in (repr(result), result.to_latex(), result._repr_html_()))
    assert str(result.to_sympy("polar")[1, 0]) == "nan"
    assert result.to_pandas("polar").isna().to_numpy().sum() == 1
    assert json.dumps(plain(result.polar), allow_nan=False).count('"nan"') == 1


def test_only_what_applies_is_said():
    assert first_line(project(ONES, [1, 2, 3], nan_policy="omit")) == "Proved: the exact projection"
    weighted = first_line(project(ONES, [1, 2, 3], weights=[1, 2, 1]))
    assert weighted == "Proved: the exact projection (in the weighted norm)"


def test_points_with_nothing_left_are_named():
    z = pd.DataFrame({"full": [1, 2, 3], "void": [nan] * 3})
    with pytest.warns(UserWarning, match="nothing is left"):
        result = project(ONES, z, nan_policy="omit")
    with pytest.warns(UserWarning, match="nothing is left"):
        audit = certify(ONES, z, [[2, 7]], nan_policy="omit")
    for whole in (result, audit):
        assert "Nothing is left of point 'void', so its coefficients mean" in first_line(whole)
        assert "Nothing is left of this point" in first_line(whole.column(1))
        assert "left" not in first_line(whole.column(0))
    assert ["rows", "used", "3", "0"] in map(str.split, repr(result).splitlines())


@pytest.mark.parametrize(
    "candidate", [{"x": [2]}, {"x": [3]}, {"x": [[2, 3]]}, {"point": [2, 9, 2]}, {"point": [1] * 3}]
)
def test_an_audit_with_gaps(candidate):
    line = first_line(certify(ONES, [1, nan, 3], nan_policy="omit", **candidate))
    assert "(in the weighted norm)" in line
    assert "1 of 3 rows is left out" in line
