"""The first line says what a verdict does not cover, and NaN in `polar` can be shown."""

import json
import re
from math import nan

import numpy as np
import pandas as pd
import pytest

from simcone import Cone, Polyhedron, certify, project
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
        assert "Nothing is left of point 'void', so its fit and" in first_line(whole)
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


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_active_rows_are_shown_with_their_multipliers(arithmetic):
    G = pd.DataFrame([[1], [1]], index=["loose", "tight"])
    K = Polyhedron(ONES, inequalities=(G, [5, 1]))
    one = project(K, [1, 2, 3], arithmetic=arithmetic)
    assert re.search(r"active.* \(tight\)\n +their multipliers.* \(3(\.0)?\)", repr(one))
    many = project(K, [[1, 0], [2, 0], [3, 1]], arithmetic=arithmetic)
    assert re.search(r"active.* \(\(tight\), \(\)\)", repr(many))
    assert all("their multipliers" in result.to_latex() for result in (one, many))


def test_an_equality_that_is_left_out_is_named():
    shares = [0.1, 0.2, 0.7]
    with pytest.warns(UserWarning, match="left out"):
        K = Polyhedron(np.eye(3), equalities=(np.eye(3), shares), total=1)
    for result in (project(K, [1, 2, 3]), certify(K, [1, 2, 3], shares)):
        assert "The total is left out" in first_line(result)


def test_a_gap_in_a_shape_is_not_called_unique():
    shown = repr(project(Cone.monotone(3), [1, nan, 3], nan_policy="omit"))
    assert re.search("coefficients unique +yes", shown)
