"""Gx ≤ h in every arithmetic, against the oracle."""

import os
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from cut import KINDS, Cut
from hard import quick_and_slow
from oracle import exact
from problems import case_file

from simcone import (
    ConvergenceError,
    IllPosedWarning,
    LimitError,
    Polyhedron,
    certify,
    project,
    verify,
)
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.quadratic import Basis
from simcone.engine.auditing.certifying import backward_certificate
from simcone.engine.ladders import cut as ladder

FREE = (None, None)
ARITHMETICS = ("exact", "mp", "float", "verified", "rounded", "stable")
MANY = int(os.environ.get("SIMCONE_HARD_PROBLEMS", "7"))
each_kind = pytest.mark.parametrize("kind", KINDS)
few_and_many = quick_and_slow("seeds", (0, 2), (1, *range(3, MANY)))


def check_exact(case):
    result = project(case.set, case.z, arithmetic="exact", **case.options)
    x, mu, w = result.coefficients, result.inequality_multipliers, result.bound_multipliers
    assert case.is_solution(x)
    assert result.active == tuple(np.flatnonzero(case.room(x) == 0))
    assert min(mu) >= 0
    assert not (mu * case.room(x)).any()
    pushed = exact(case.E).T @ result.multipliers + exact(case.G).T @ mu + w
    assert all(exact(case.A).T @ (exact(case.weights) * result.polar) == pushed)
    assert verify(result.certificate())
    return result


@each_kind
@few_and_many
def test_each_arithmetic_keeps_its_promise(kind, seeds):
    for case in (Cut(kind, seed) for seed in seeds):
        truth = check_exact(case)
        assert truth.unique is not None
        assert not (truth.unique and len(case.solutions) > 1)
        results = {a: project(case.set, case.z, arithmetic=a, **case.options) for a in ARITHMETICS}
        for result in (results["verified"], results["rounded"]):
            assert case.error_squared(result.point) <= Fraction(result.error_bound) ** 2
            assert case.has_solution_within(result.coefficients, result.coefficient_bounds)
            assert (result.active, result.unique) == (truth.active, truth.unique)
            assert result.face_proved
            assert result.face == truth.face
            assert result.backward_error < 1e-15
            assert verify(result.certificate())
        assert list(results["rounded"].coefficients) == list(map(float, truth.coefficients))
        assert results["stable"].backward_error <= 1e-12
        assert verify(results["stable"].certificate())
        assert case.error_squared(results["mp"].point) < 1e-90
        assert case.error_squared(results["float"].point) < 1e-24


@each_kind
@few_and_many
def test_certify_bounds_the_error_of_any_candidate(kind, seeds):
    for seed in seeds:
        case, rng = Cut(kind, seed), np.random.default_rng(seed)
        best = case.solutions[-1]
        uncut = project(Polyhedron(case.A, bounds=FREE), case.z, arithmetic="exact", **case.options)
        near = best.astype(float) * (1 + 1e-14 * rng.standard_normal(len(best)))
        for x in (best, (best + case.solutions[0]) / 2, near, case.inside, uncut.coefficients):
            audit = certify(case.set, case.z, x, **case.options)
            square = case.error_squared(exact(case.A) @ exact(x))
            assert Fraction(audit.error_lower) ** 2 <= square <= Fraction(audit.error_upper) ** 2
            assert case.has_solution_within(x, audit.coefficient_bounds)
            assert ("is an exact solution" in audit.diagnosis) == case.is_solution(x)
            assert audit.backward_error <= 1e-12 if case.is_solution(x) else audit.backward_error
            assert audit.face_correct or not case.is_solution(x)
            assert min(case.room(x)) >= 0 or " by about " in audit.diagnosis
            if 0 < audit.backward_error < 1:
                claim = backward_certificate(
                    audit._problem, audit._candidate[1], audit.backward_error
                )
                assert verify(claim)
        assert verify(audit.certificate())


@each_kind
@few_and_many
def test_any_proposal_leads_to_the_solution(kind, seeds, monkeypatch):
    rng = np.random.default_rng(0)

    def at_random(form, region, products):
        m, count = len(products), region.f.shape[0] + region.inequality_count
        pattern = region.pattern_at(rng.random(m) < 0.4, rng.random(m) < 0.4)
        rows = tuple(np.flatnonzero(rng.random(count) < 0.4).tolist())
        return Basis(rows, pattern, region.clipped(RationalVector.of(np.zeros(m))))

    monkeypatch.setattr(ladder, "first_basis", at_random)
    for case in (Cut(kind, seed) for seed in seeds):
        check_exact(case)
        for _ in range(4):
            result = project(case.set, case.z, arithmetic="verified", **case.options)
            assert case.error_squared(result.point) <= Fraction(result.error_bound) ** 2


@each_kind
def test_slack_variables_take_over_if_the_dual_steps_cycle(kind, monkeypatch):
    def no_rows(form, region, products):
        zeros = RationalVector.of(np.zeros(len(products)))
        return Basis((), region.pattern_of(zeros), region.clipped(zeros))

    monkeypatch.setattr(ladder, "dual_steps", lambda *_: None)
    monkeypatch.setattr(ladder, "first_basis", no_rows)
    for seed in (0, 2):
        check_exact(Cut(kind, seed))


@pytest.mark.parametrize(
    ("G", "h", "unique"),
    [
        ([[1, -1]], [0], False),
        ([[1, -1], [-1, 1]], [0, 0], True),
        ([[1, 0], [0, 1]], [1, 1], True),
        ([[1, 0], [0, 1]], [1, 1 + 2.0**-52], False),
        ([[1, 1]], [1], False),
    ],
)
@pytest.mark.parametrize("arithmetic", ["exact", "verified"])
def test_the_rows_decide_whether_equal_columns_have_one_solution(G, h, unique, arithmetic):
    given = Polyhedron([[1, 1]], bounds=FREE, inequalities=(G, h))
    assert project(given, [2], arithmetic=arithmetic).unique is unique


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("weights", [None, [[1, 2, 3], [2, 1, 1]]])
def test_many_points_are_each_as_alone(arithmetic, weights):
    G = pd.DataFrame([[1, 1], [1, -1]], ["budget", "order"])
    given, Z = Polyhedron(np.eye(2), inequalities=(G, [1, 0])), np.array([[3, 0, -1], [1, 0.5, 4]])
    many = project(given, Z, arithmetic=arithmetic, weights=weights)
    many = pickle.loads(pickle.dumps(many))
    assert many.active == ((0, 1), (), (0,))
    assert many.multipliers.shape == (0, 3)
    assert list(many.to_pandas("inequality_multipliers").index) == ["budget", "order"]
    assert list(many.to_pandas("active")) == list(many.active)
    for j in range(3):
        own = None if weights is None else np.array(weights)[:, j]
        one = project(given, Z[:, j], arithmetic=arithmetic, weights=own, start=many.column(j))
        assert many.column(j).active == one.active
        for field in ("coefficients", "inequality_multipliers", "bound_multipliers", "point"):
            assert list(getattr(many, field)[:, j]) == list(getattr(one, field))


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_set_without_inequalities_has_none_active(arithmetic):
    many = project(np.eye(2), np.ones((2, 3)), arithmetic=arithmetic)
    assert (many.active, many.inequality_multipliers.shape) == (((), (), ()), (0, 3))
    assert (many.column(0).active, many.column(0).inequality_multipliers.shape) == ((), (0,))


def test_no_shortcut_for_large_batches_overlooks_the_rows():
    rng = np.random.default_rng(0)
    A, Z = rng.random((8, 2))[:, [0, 1, 1]], 2 + rng.random((8, 100))
    given = Polyhedron(A, inequalities=([[1, 1, 1]], [1]))
    result = project(given, Z)
    assert set(result.active) == {(0,)}
    assert result.coefficients.sum(axis=0).max() < 1 + 1e-15
    assert "the kernels take no inequalities" in str(result)
    audit = certify(given, Z[:, :2], project(A, Z[:, :2]).coefficients)
    assert all(d.startswith("wrong: x violates inequality 0 by") for d in audit.diagnosis)


def test_a_violated_row_is_named_though_the_point_is_exact():
    G = pd.DataFrame([[0, 1], [1, 0]], ["loose", "cap"])
    audit = certify(Polyhedron([[1, 1]], inequalities=(G, [5, 1])), [3], [2, 1])
    assert audit.is_exact
    assert audit.coefficient_bounds.max() >= 1
    assert audit.diagnosis.startswith("wrong: x violates inequality 'cap' by about 1")


def test_sparse_irrational_and_missing_input():
    rows = ([[1, 1]], [1])
    sparse = Polyhedron(scipy.sparse.eye_array(2, format="csc"), inequalities=rows)
    assert list(project(sparse, [2.0, 1.5]).coefficients) == [0.75, 0.25]
    for arithmetic in ("float", "mp"):
        given = Polyhedron([[sympy.sqrt(2), 0], [0, 1]], inequalities=rows)
        result = project(given, [sympy.sqrt(2), 1], arithmetic=arithmetic)
        assert result.active == (0,)
        assert float(result.coefficients[0]) == pytest.approx(2 / 3)
    given = Polyhedron([[1, 0], [0, 1], [1, 1]], inequalities=rows)
    for arithmetic in ARITHMETICS:
        result = project(given, [2, 1.5, np.nan], arithmetic=arithmetic, nan_policy="omit")
        assert list(result.point) == [0.75, 0.25, 1]
        assert result.active == (0,)


@pytest.mark.parametrize("size", [1e-320, 1e-200, 1e200, 1e308])
@pytest.mark.parametrize("scaled", ["G", "z"])
def test_rows_and_points_of_any_size(size, scaled):
    row, level = (size, 1.0) if scaled == "G" else (1.0, size)
    given = Polyhedron(
        np.eye(2), inequalities=([[row, 0], [0, row]], [row * level / 2, row * level])
    )
    result = project(given, [level, level / 4])
    assert list(result.point) == [level / 2, level / 4]
    assert result.active == (0,)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_empty_shapes(arithmetic):
    no_unknowns = Polyhedron(np.zeros((1, 0)), inequalities=(np.zeros((2, 0)), [1, 0]))
    assert project(no_unknowns, [1.0], arithmetic=arithmetic).active == (1,)
    no_rows = Polyhedron(np.zeros((0, 1)), inequalities=([[-1]], [-1]))
    assert project(no_rows, np.zeros(0), arithmetic=arithmetic).coefficients[0] >= 1
    no_points = project(no_unknowns, np.zeros((1, 0)), arithmetic=arithmetic)
    assert no_points.inequality_multipliers.shape == (2, 0)


def test_a_coefficient_that_underflows_is_still_stable():
    given = Polyhedron(np.diag([1e-300, 1]), inequalities=([[1, 1]], [2]))
    result = project(given, [Fraction(1, 10**700), 1], arithmetic="stable")
    assert list(result.coefficients) == [0, 1]
    assert verify(result.certificate())


def test_a_free_coefficient_that_is_zero_holds_no_noise():
    case = Cut("scaled", 9)
    result = project(case.set, case.z)
    assert result.proof == "high-precision"
    assert list(result.coefficients) == list(case.solutions[0]) == [0, -(2.0**-27)]
    assert result.backward_error == 0


def test_the_limits_are_kept():
    with pytest.raises(LimitError, match="501 columns, past the limit of 500"):
        project(Polyhedron(np.ones((1, 501)), inequalities=(np.ones((1, 501)), [1])), [1.0])
    with pytest.raises(ConvergenceError, match="dual-active-set reached the limit of 1"):
        project(Polyhedron([[1]], inequalities=([[1]], [1])), [2], max_iterations=1)


def test_only_rounding_that_drives_the_answer_is_warned_of():
    rng = np.random.default_rng(0)
    A, z = rng.random((30, 4)), rng.standard_normal(30)
    A[:, 3] = 0.3 * A[:, 0] + 0.7 * A[:, 1]
    given = Polyhedron(A, bounds=FREE, inequalities=([[0, 0, 1, 0]], [-1]))
    with pytest.warns(IllPosedWarning, match="columns 0, 1, 3 of A"):
        project(given, z)
    stable = project(given, z, arithmetic="stable")
    assert np.abs(stable.coefficients).max() < 10
    assert stable.active == (0,)
    assert verify(stable.certificate())
    assert certify(given, z, stable.coefficients).diagnosis.startswith("right for data within")
    with warnings.catch_warnings(action="error"):
        forced = project(Polyhedron([[1, 1]], bounds=FREE, inequalities=([[1, 0]], [-1e9])), [1.0])
    assert list(forced.coefficients) == [-1e9, 1e9 + 1]


def test_many_unknowns_that_the_matrix_leaves_open():
    rng = np.random.default_rng(0)
    A, G = rng.standard_normal((2, 8, 30))
    given, z = Polyhedron(A, bounds=(-1, 1), inequalities=(G, -rng.random(8))), rng.random(8)
    result = project(given, z)
    assert result.iterations < 8
    assert (result.unique, result.face_proved) == (False, True)
    assert result.coefficient_bounds.max() < 1e-15
    assert verify(result.certificate())


@pytest.mark.parametrize(
    ("name", "distance"),
    {
        "hs118": 535.253498416,
        "dualc1": 4286.30196466,
        "ksip": 2.17929699272,
        "qpcblend": 4.32731319217,
    }.items(),
)
def test_published_problems(name, distance):
    data = np.load(case_file(f"inequalities/{name}.npz"))
    A, z, lower, upper, E, f, G, h = (
        data[key] for key in ["A", "z", "lower", "upper", "E", "f", "G", "h"]
    )
    equalities = (E, f) if len(f) else None
    result = project(
        Polyhedron(A, bounds=(lower, upper), equalities=equalities, inequalities=(G, h)), z
    )
    assert result.distance == pytest.approx(distance, rel=1e-9)
    assert result.unique
    assert result.face_proved
    assert result.backward_error < 1e-15
    assert verify(result.certificate())
