import pickle

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from oracle import exact, nearest_point, squared, within
from problems import problems

import simcone
from simcone import Cone, certify, project
from simcone.certificates import check_moreau


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float", "verified", "rounded"])
@given(problems())
def test_projection_onto_inequalities(arithmetic, problem):
    A, z = problem
    C, truth = -A.T, z - nearest_point(A, z)
    result = project(
        pickle.loads(pickle.dumps(Cone.from_inequalities(C))), z, arithmetic=arithmetic
    )
    assert within(result.point, truth, 1e-11 if result.error_bound is None else result.error_bound)
    assert within(result.point, z + C.T @ exact(result.coefficients), 1e-10)
    assert arithmetic != "rounded" or list(result.point) == list(truth.astype(float))
    verdict = simcone.verify(result.certificate())
    assert (verdict.proved, verdict.claim.startswith("inequality-")) == (True, True)


@given(problems())
def test_the_polar_of_any_cone_completes_moreaus_decomposition(problem):
    cone, z = Cone(problem[0]), problem[1]
    point, other = project(cone, z).point, project(cone.polar(), z).point
    assert list(point + other) == list(z)
    assert list(project(cone.polar().polar(), z).point) == list(point)
    assert check_moreau(cone.polar(), z, point=other)
    audit = certify(cone.polar(), z, point=point)
    assert (
        exact([audit.error_lower])[0] ** 2
        <= squared(point - other)
        <= exact([audit.error_upper])[0] ** 2
    )


def test_moreaus_conditions_name_the_inequality():
    check = check_moreau(Cone.monotone(3), [1, 3, 2], point=[1, 3, 2])
    assert (check.in_polar, str(check.violation("in_cone"))) == (True, "row 1 of Cp is -1 < 0")
    assert not check_moreau(Cone.monotone(3), [1, 3, 2], point=[2, 2, 2]).in_polar


@pytest.mark.parametrize("arithmetic", ["exact", "verified"])
@pytest.mark.parametrize(
    "change", [{"z": ["1", "2", "3"]}, {"C": [["1", "-1", "0"], ["0", "1", "-1"]]}]
)
def test_false_claims_about_inequalities_are_refuted(arithmetic, change):
    document = project(Cone.monotone(3), [1, 3, 2], arithmetic=arithmetic).certificate().to_dict()
    assert simcone.verify(document)
    assert not simcone.verify(document | change)


@pytest.mark.parametrize("increasing", [True, False])
def test_the_monotone_cone_is_isotonic_regression(increasing):
    y = np.random.default_rng(0).standard_normal(200) + np.linspace(-2, 2, 200) * (
        2 * increasing - 1
    )
    expected = scipy.optimize.isotonic_regression(y, increasing=increasing).x
    assert project(Cone.monotone(200, increasing=increasing), y).point == pytest.approx(expected)
    positive = Cone.monotone(200, increasing=increasing, nonnegative=True)
    assert project(positive, y).point == pytest.approx(np.maximum(expected, 0))


def test_convex_regression():
    sites = exact([0, 1, 3, "7/2", 6])
    assert list(project(Cone.convex(sites), sites**2).point) == list(sites**2)
    line = project(Cone.convex(sites), -(sites**2)).point
    assert len(set(np.diff(line) / np.diff(sites))) == 1
    assert [str(v) for v in project(Cone.convex(3), [0, 1, 0]).point] == ["1/3"] * 3
    assert list(project(Cone.convex([1, 0, 1]), [1, 5, 3]).point) == [2, 5, 2]


def test_the_two_descriptions_of_a_simplicial_cone():
    cone = Cone.from_inequalities([[1, 0], [-1, 1]])
    assert cone.generators.tolist() == [[1, 0], [1, 1]]
    assert Cone(cone.generators).inequalities.tolist() == cone.inequalities.tolist()
    assert simcone.theory.check_lemmas(cone).holds
    assert list(project(Cone.orthant(2), [1, -1]).point) == [1, 0]
    with pytest.raises(simcone.InputError, match="needs generators"):
        simcone.newton(Cone.monotone(3), [1, 2, 3])
    with pytest.raises(simcone.InputError, match="z has 2 entries, but C has 3 columns"):
        project(Cone.monotone(3), [1, 2])
