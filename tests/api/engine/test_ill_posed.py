import math
import warnings

import numpy as np
import pandas as pd
import pytest
from problems import SMALL_CASES, conditioned, real_case

import simcone
from simcone.engine.ill_posed import _may_cancel


def shares():
    rng = np.random.default_rng(0)
    X = rng.dirichlet(np.ones(5), 1000)
    y = X @ np.arange(5) + 0.3 * rng.standard_normal(1000)
    A = np.column_stack([X - X.mean(axis=0), y + rng.standard_normal(1000)])
    spurious = np.array([math.fsum(row) for row in A[:, :5]])
    return A, y - y.mean() + 1e15 * spurious


@pytest.mark.parametrize("arithmetic", ["verified", "rounded", "exact"])
@pytest.mark.parametrize("count", [None, 3])
def test_one_warning_names_the_columns(arithmetic, count):
    A, z = shares()
    z = z if count is None else np.column_stack([0 * z] + [z] * (count - 1))
    with pytest.warns(simcone.IllPosedWarning, match="columns a, b, c, d, e of A.*stable") as seen:
        result = simcone.project(pd.DataFrame(A, columns=list("abcdef")), z, arithmetic=arithmetic)
    assert [warning.filename for warning in seen] == [__file__]
    assert ("column 1 of z" in str(seen[0].message)) == bool(count)
    for view in (repr(result), result._repr_html_(), result.to_latex()):
        assert "ill-posed" in view


def test_on_a_polyhedron_only_points_with_large_terms_are_looked_at():
    K = simcone.Polyhedron([[1.0, -1.0], [0.0, 1e-16]], bounds=(0, 1e30))
    Z = np.array([[1.0, 0.0, -2.0], [0.0, 1.0, 0.0]])
    with pytest.warns(simcone.IllPosedWarning, match="columns 0, 1 of A.*column 1 of z"):
        result = simcone.project(K, Z)
    assert _may_cancel(result._problem, result.coefficients) == [1]


def test_inequalities_are_rows():
    with pytest.warns(simcone.IllPosedWarning, match="rows 0, 1 of C"):
        simcone.project(simcone.Cone.from_inequalities([[1, 1e-16], [-1, 0]]), [0, -1])


def quietly(A, z, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "ill-posed" not in repr(simcone.project(A, z, **options))


def test_exact_input_and_floats_do_not_warn():
    quietly([[1, -1], ["1e-16", 0]], [0, 1])
    quietly(*shares(), arithmetic="float")


def test_cancellation_alone_does_not_warn():
    rng = np.random.default_rng(0)
    quietly([[1, -1], [1e-9, 0]], [0, 1])
    quietly(conditioned(rng, 4, 4, 1e10), rng.standard_normal((4, 50)))


@pytest.mark.parametrize("name", SMALL_CASES)
def test_real_problems_do_not_warn(name):
    case = real_case(name)
    quietly(case["A"], case.get("z", case.get("b")))


def test_stable_is_quiet_and_says_what_it_leaves_unproved():
    quietly(*shares(), arithmetic="stable")
    result = simcone.project(*shares(), arithmetic="stable")
    assert result.coefficients.max() < 10 < 1e12 < result.coefficient_bounds.max()
    assert "Not proved for the data as given" in repr(result)
