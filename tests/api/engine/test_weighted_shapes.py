"""The shape cones under weights: against the oracle, their dense form, and repeated entries."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from oracle import bounded_solutions, exact
from scipy.optimize import isotonic_regression
from shapes import KINDS
from weighted import WEIGHTS, weighted_square, weights_of

from simcone import Cone, InputError, Polyhedron, certify, plot, project
from simcone.certificates import verify
from simcone.certificates.bounds.shapes import enclose_pair, isotonic_radius
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Sites
from simcone.core.floats.rounding import Pair
from simcone.functions.problem import problem_of

MONOTONE = list(KINDS)[:4]
BY_GENERATORS = "nonnegative", "falling to 0"


def seeds(quick, total):
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, total))
    return [*range(quick), *slow]


@pytest.fixture
def never_short(monkeypatch):
    """Small problems then take the rungs of high precision, as large ones do."""
    monkeypatch.setattr("simcone.core.exact.divided.SHORT_BITS", 1)
    monkeypatch.setattr("simcone.solvers.shapes.isotonic.is_short", lambda denominators: False)


class Case:
    """The sites are counted, tied or irregular, and the data have ties for every other seed."""

    def __init__(self, kind, weights, seed, n=6):
        self.rng = rng = np.random.default_rng([seed, list(KINDS).index(kind), n])
        self.sites = [np.arange(n), rng.integers(0, n, n), rng.random(n)][seed % 3]
        self.kind, self.K = kind, KINDS[kind](self.sites)
        self.z = rng.integers(-1, 3, n) * 1.0 if seed % 2 else rng.standard_normal(n)
        self.w = rng.permutation(weights_of(weights, rng, n))

    def project(self, arithmetic, **options):
        return project(self.K, self.z, weights=self.w, arithmetic=arithmetic, **options)

    def is_solution(self, x, y):
        """The conditions, in fractions."""
        x, y, pull = exact(x), exact(y), exact(self.w) * (exact(self.z) - exact(y))
        if self.kind in BY_GENERATORS:
            A = exact(self.K.generators)
            is_tied, slack = (A @ x == y).all(), A.T @ pull
        else:
            C = exact(self.K.inequalities)
            is_tied, slack = (C.T @ x == -pull).all(), -C @ y
        return is_tied and (x >= 0).all() and (slack <= 0).all() and x @ slack == 0

    def point_of(self, x):
        """In the rows that count."""
        if self.kind in BY_GENERATORS:
            return exact(self.K.generators) @ exact(x)
        w = exact(self.w)
        return exact(self.z) + exact(self.K.inequalities).T @ exact(x) / np.where(w > 0, w, 1)


def check_arithmetics(case):
    truth, counted = case.project("exact"), case.w > 0
    assert case.is_solution(truth.coefficients, truth.point)
    size = weighted_square(case.z, case.w)
    assert truth.distance_squared == weighted_square(exact(case.z) - truth.point, case.w)
    assert verify(truth.certificate())
    for arithmetic in ("verified", "rounded", "stable"):
        found = case.project(arithmetic)
        if arithmetic == "verified":
            error = weighted_square(exact(found.point) - truth.point, case.w)
            assert error <= Fraction(found.error_bound) ** 2 <= size / 10**24
        else:
            assert np.array_equal(found.point[counted], truth.point[counted].astype(float))
            assert np.array_equal(found.coefficients, truth.coefficients.astype(float))
            assert found.backward_error < 1e-12
        assert np.allclose(found.point[~counted], truth.point[~counted].astype(float))
        assert np.allclose(found.point + found.polar, case.z)
        errors = abs(exact(found.coefficients) - truth.coefficients)
        assert (errors <= found.coefficient_bounds).all()
        assert found.face_proved == (found.face == truth.face) or truth.unique is False
        assert found.unique == truth.unique
        assert verify(found.certificate())
    assert np.allclose(case.project("mp").point.astype(float), truth.point.astype(float))


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_arithmetic_keeps_its_promise(kind, weights, seed, request):
    seed += WEIGHTS.index(weights)
    if weights != "whole":
        request.getfixturevalue("never_short")
    check_arithmetics(Case(kind, weights, seed))


@pytest.mark.parametrize("seed", seeds(3, 12))
@pytest.mark.parametrize("kind", KINDS)
def test_gaps_among_ties_and_at_the_ends(kind, seed, never_short):
    check_arithmetics(Case(kind, "with zeros", seed, n=9))


@pytest.mark.parametrize("kind", KINDS)
def test_the_fit_is_that_of_the_oracle_and_of_the_dense_form(kind):
    case = Case(kind, "thirds", 2, n=4)
    found, K, w = case.project("exact"), case.K, exact(case.w)
    if kind in BY_GENERATORS:
        A, dense = exact(K.generators), Cone(K.generators)
    else:
        A, dense = -exact(K.inequalities).T / w[:, None], Cone.from_inequalities(K.inequalities)
    m = A.shape[1]
    (x,) = bounded_solutions(A, case.z, [0] * m, [None] * m, weights=w)
    before = project(dense, case.z, weights=case.w, arithmetic="exact")
    assert list(found.coefficients) == list(x) == list(before.coefficients)
    assert list(found.bound_multipliers) == list(before.bound_multipliers)
    floats = case.project("verified").bound_multipliers
    assert np.allclose(floats, before.bound_multipliers.astype(float))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_whole_weights_are_repeated_entries(kind, seed):
    case = Case(kind, "whole", seed, n=12)
    case.w = case.rng.integers(0, 4, 12)
    repeated = KINDS[kind](np.repeat(case.sites, case.w))
    theirs = project(repeated, np.repeat(case.z, case.w), arithmetic="exact")
    ours = case.project("exact")
    assert list(np.repeat(ours.point, case.w)) == list(theirs.point)
    assert ours.distance_squared == theirs.distance_squared


@pytest.mark.parametrize("seed", seeds(3, 9))
@pytest.mark.parametrize("kind", KINDS)
def test_candidates_are_judged(kind, seed, never_short):
    case = Case(kind, "with zeros" if seed % 4 else "doubles", seed)
    truth = case.project("exact")
    x = truth.coefficients
    right = certify(case.K, case.z, x, weights=case.w)
    assert (right.error_upper, right.face_correct, right.backward_error < 1e-15) == (0, True, True)
    for guess in (x.astype(float), x.astype(float) + case.rng.integers(0, 2, len(x))):
        audit = certify(case.K, case.z, guess, weights=case.w)
        error = weighted_square(case.point_of(guess) - truth.point, case.w)
        assert Fraction(audit.error_lower) ** 2 <= error <= Fraction(audit.error_upper) ** 2
        assert verify(audit.certificate())
        if truth.unique:
            assert audit.face_correct == np.array_equal(guess > 0, x > 0)
    point = truth.point.astype(float) + 1e-3
    audit = certify(case.K, case.z, point=point, weights=case.w)
    error = weighted_square(exact(point) - truth.point, case.w)
    assert Fraction(audit.error_lower) ** 2 <= error <= Fraction(audit.error_upper) ** 2
    assert verify(audit.certificate())


def test_multipliers_that_pull_on_a_missing_entry_are_no_solution():
    K, z, w = Cone.monotone([0, 1, 2, 3, 4, 4]), [2, 0, 0, 0, 5, 5], [1, 0, 0, 1, 1, 1]
    assert list(project(K, z, weights=w).coefficients) == [1, 1, 1, 0, 0, 0]
    audit = certify(K, z, [1, 0, 1, 0, 0, 0], weights=w)  # which gives the right point
    assert (audit.error_upper, audit.face_correct) == (0, False)
    assert audit.backward_error >= 1
    assert audit.diagnosis.startswith("wrong: x pulls on z[1]")
    assert "but x is no solution" in repr(audit)


@pytest.mark.parametrize("arithmetic", ["verified", "rounded", "stable", "float", "exact", "mp"])
@pytest.mark.parametrize(
    ("kind", "z", "fit"),
    [
        ("increasing", [None, 1, None, 5, 3, None], [1, 1, 1, 4, 4, 4]),
        ("falling to 0", [None, 2, None, -1, None, None], [2, 2, 2, 0, 0, 0]),
        ("convex", [None, 2, None, 0, 3, None], [3, 2, 1, 0, 3, 6]),
        ("convex", [None, 2, None, 0, None, None], [3, 2, 1, 0, -1, -2]),
        ("convex", [None, 2, None, None, None, None], [2] * 6),
        ("convex", [None, 0, None, 0, 0, None], [0] * 6),
    ],
)
def test_a_missing_value_gets_the_natural_fit(kind, z, fit, arithmetic):
    found = project(KINDS[kind](6), np.array(z, float), nan_policy="omit", arithmetic=arithmetic)
    assert list(found.point) == fit


@pytest.mark.parametrize(
    ("z", "w", "unique"),
    [
        ([1, 0, 2], [1, 0, 1], False),  # the rise may come at either site
        ([2, 0, 1], [1, 0, 1], True),
        ([2, 1, 0], [1, 1, 0], False),  # the last step may be of any height
        ([0, -1, 2], [0, 1, 1], True),
    ],
)
def test_steps_at_missing_entries(z, w, unique):
    K = Cone.monotone(3, nonnegative=True)
    for arithmetic in ("exact", "verified"):
        assert project(K, z, weights=w, arithmetic=arithmetic).unique is unique


def test_any_share_of_a_rise_among_equal_steps_is_right():
    K, z, w = Cone.monotone(4, nonnegative=True), [1, 0, 3, 0], [1, 0, 1, 0]
    for x in ([1, 2, 0, 0], [1, 0.5, 1.5, 7]):
        audit = certify(K, z, x, weights=w)
        assert (audit.face_correct, audit.diagnosis) == (True, "right: x is an exact solution")
    assert certify(K, z, [1, 0, 0, 7], weights=w).face_correct is False


@pytest.mark.parametrize("by_entry", [False, True])
@pytest.mark.parametrize("weights", ["whole", "doubles", "with zeros"])
@pytest.mark.parametrize("kind", MONOTONE)
def test_a_batch_is_pooled_at_once(kind, weights, by_entry, monkeypatch):
    rng = np.random.default_rng(0)
    K = KINDS[kind](rng.integers(0, 9, 12) if kind in MONOTONE[::3] else 12)
    Z = np.column_stack([rng.standard_normal((12, 4)), rng.integers(1, 4, (12, 4))])
    w = weights_of(weights, rng, Z.shape if by_entry else 12)
    with monkeypatch.context() as patch:
        patch.delattr("simcone.engine.ladders.shape.ShapeLadder.verified_in_floats")
        found = project(K, Z, weights=w)
    truth = project(K, Z, weights=w, arithmetic="exact")
    for j, bound in enumerate(found.error_bound):
        error = exact(found.point[:, j]) - truth.point[:, j]
        assert weighted_square(error, w[:, j] if by_entry else w) <= Fraction(bound) ** 2 < 1e-12
    assert np.allclose(found.point, truth.point.astype(float))
    assert (abs(exact(found.coefficients) - truth.coefficients) <= found.coefficient_bounds).all()
    assert found.unique == truth.unique
    assert verify(pickle.loads(pickle.dumps(found)).column(1).certificate())


@pytest.mark.parametrize("weights", ["uniform", "lognormal", "counts", "zeros"])
def test_a_long_fit_is_proved_in_floats(weights):
    rng, n = np.random.default_rng(0), 50_000
    z = (rng.random(n) < np.linspace(0, 1, n)) * 1.0
    w = {
        "uniform": rng.random(n),
        "lognormal": rng.lognormal(0, 4, n),
        "counts": rng.integers(1, 20, n) * 1.0,
        "zeros": rng.random(n) * (rng.random(n) < 0.8),
    }[weights]
    found = project(Cone.monotone(n), z, weights=w)
    assert found.proof == "floating-point"
    assert (np.diff(found.point) >= 0).all()
    assert np.allclose(found.point[w > 0], isotonic_regression(z[w > 0], weights=w[w > 0]).x)


@pytest.mark.parametrize("kind", ["increasing", "falling to 0", "convex"])
def test_no_feature_needs_the_matrix_or_all_weights_in_one_denominator(
    kind, monkeypatch, never_short
):
    monkeypatch.setattr("simcone.core.limits.MAX_ENTRIES", 10_000)
    monkeypatch.setattr("simcone.engine.ladders.shape.ShapeLadder.exact", None)
    rng, n = np.random.default_rng(0), 400
    monkeypatch.setattr("simcone.core.exact.divided.DividedMatrix.times", None)
    sites = rng.integers(0, 2 * n, n) / (n - 0.5) - 1
    K, w = KINDS[kind](sites), rng.random(n) * (rng.random(n) < 0.9)
    z = sites**2 + rng.standard_normal(n) / 20
    found = project(K, z, weights=w)
    assert found.face_proved
    assert found.backward_error < 1e-12
    assert verify(found.certificate())
    assert "Proved" in repr(found)
    assert len(found.certificate().to_json()) < 3000 * n
    stable = project(K, z, weights=w, arithmetic="stable")
    assert stable.proof == "high-precision"
    audit = certify(K, z, np.outer(found.coefficients, [1, 2]), weights=w)
    assert [text.split(":")[0] for text in audit.diagnosis] == ["right", "wrong"]
    assert verify(audit.column(1).certificate())


@pytest.mark.parametrize("arithmetic", ["exact", "verified", "float"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_named_method_takes_the_dense_form(kind, arithmetic):
    case = Case(kind, "with zeros" if kind in BY_GENERATORS else "whole", 0)
    found, truth = case.project(arithmetic, method="lawson-hanson"), case.project("exact")
    assert np.allclose(*(v.point[case.w > 0].astype(float) for v in (found, truth)))
    if kind not in BY_GENERATORS:
        case.w[2] = 0
        with pytest.raises(InputError, match=r"z\[2\] is missing.*only the method"):
            case.project(arithmetic, method="lawson-hanson")


@pytest.mark.parametrize("arithmetic", ["verified", "rounded", "exact"])
@pytest.mark.parametrize("kind", ["decreasing", "nonnegative", "convex"])
def test_a_column_with_nothing_left_is_fitted_by_zeros(kind, arithmetic):
    Z = np.array([[np.nan] * 4, [1, 1, np.nan, 1]]).T
    with pytest.warns(UserWarning, match="each entry is missing"):
        found = project(KINDS[kind](4), Z, nan_policy="omit", arithmetic=arithmetic)
    assert found.point.T.tolist() == [[0] * 4, [1] * 4]
    assert verify(found.column(0).certificate())


def test_a_weight_that_drowns_the_others_in_floats():
    case = Case("convex", "wide", 5)
    assert case.w.max() > 1e30 * np.sort(case.w)[-2]
    found = case.project("exact", max_iterations=100)
    assert case.is_solution(found.coefficients, found.point)


@pytest.mark.parametrize("arithmetic", ["verified", "exact"])
def test_a_line_that_is_pinned_at_one_end(arithmetic):
    options = {"weights": [1, 1, 1e16], "arithmetic": arithmetic, "max_iterations": 100}
    found = project(Cone.convex(3), [0.0, 1.0, 0.0], **options)
    assert np.allclose(found.point.astype(float), [0.4, 0.2, 0])


def test_the_picture_leaves_out_what_is_missing():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    found = project(Cone.monotone(4), [1, np.nan, 5, 2], nan_policy="omit")
    data, fit, _ = plot.shape_fit(found, ax=figure.subplots()).lines
    assert data.get_xydata().tolist() == [[0, 1], [2, 5], [3, 2]]
    assert fit.get_ydata().tolist() == [1, 3.5, 3.5]


def test_a_shape_in_a_polyhedron_takes_the_dense_form():
    steps = Polyhedron(Cone.monotone(3, nonnegative=True), total=1)
    assert list(project(steps, [3, 0, 0], weights=[1, 5, 1]).point) == [Fraction(1, 2)] * 2 + [1]


@pytest.mark.parametrize(
    ("sums", "least"),
    [
        ([4, 4, 0], 0),
        ([4, 3, 0], math.inf),  # changes at the weight of 0
        ([2, 2, 0], math.sqrt(5)),  # a valid pair for other data
    ],
)
def test_the_isotonic_judge_measures_with_weights(sums, least):
    z, fit, roots = np.array([[5.0, 0, 0], [1, 1, 1], [1, 0, 2]])
    pair = Pair(np.array(sums, float), np.zeros(3))
    assert least <= isotonic_radius(Sites.counted(3), z, fit, pair, roots) <= least * 1.01 + 1e-13


def test_the_judge_of_pairs_counts_what_is_missed():
    whole = problem_of(Cone.monotone(4), [2, 0, 0, 0], [1, 0, 0, 1])

    def judged(x, y):
        vectors = (RationalVector.of(np.array(v, float)) for v in (x, y))
        return enclose_pair(whole.A.numbers, whole.integers, *vectors)

    assert judged([1, 1, 1], [1, 1, 1, 1]).radius == 0
    assert judged([2, 0, 0], [0, 0, 0, 0]).radius ** 2 >= 2  # it pulls on a missing entry
    assert judged([3, 3, 3], [-1, -1, -1, 3]).radius ** 2 >= 8  # a multiplier on a rise
    assert judged([1, 1, 1], [0, 1, 1, 1]) is None  # not the natural fit
    assert judged([1, 1, 1], [1, 1, 1, 0]) is None


@pytest.mark.parametrize("place", [0, 2**14 - 2, 2**14 - 1, 2**14, 2**15 + 3])
@pytest.mark.parametrize("root", [None, 0.5])
def test_the_radius_of_a_long_fit_sees_each_entry(place, root):
    """One pool of two entries, at or across the edge of a strip."""
    n, weight = 2**15 + 5, (root or 1) ** 2
    fit, high, roots = np.arange(n) * 4.0, np.zeros(n), root and np.full(n, root)
    fit[place + 1] = fit[place]
    z, high[place] = fit.copy(), weight
    z[place : place + 2] += 1, -1

    def radius():
        return isotonic_radius(Sites.counted(n), z, fit, Pair(high, 0 * high), roots)

    assert radius() < 1e-14
    high[place] = 0
    assert radius() == pytest.approx(math.sqrt(2 * weight), rel=1e-5)
