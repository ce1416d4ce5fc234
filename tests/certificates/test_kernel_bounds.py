"""The compiled judge against exact answers, whatever its proposer hands it."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from exact_faces import ExactFaces, rational, rationals
from kernel_trials import KINDS, ROUNDED_SETS, SETS, Problem, rounding_trial, trial
from oracle import bounded_solutions, exact, nearest_point, squared, within
from problems import conditioned
from proposers import aiming_beside, judged, proposer_with

import simcone
from simcone.engine.kernels import chunks, compiled

pytestmark = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason=compiled.STATUS)
U, INF = 2.0**-53, math.inf


@pytest.mark.parametrize("shape", SETS)
def test_bounds_hold_on_hard_problems(shape):
    trials = [trial(kind, shape, seed, 48) for kind in KINDS for seed in range(4)]
    shares = np.concatenate([shares for _, shares in trials])
    assert len(shares) > 0.7 * sum(count for count, _ in trials)
    assert 0.9 < shares.max() <= 1  # some are so tight that a radius too small would show


@pytest.mark.parametrize("shape", ["cone", "box", "capped sum", "equality"])
def test_the_quick_oracle_agrees_with_brute_force(shape):
    for kind, seed in [("ties", 0), ("ties", 1), ("twins", 0), ("ordinary", 0)]:
        problem = Problem(kind, shape, seed, 4)
        A, z, equality = problem.A[:, :4], problem.Z[:, :1], (problem.E[:, :4], problem.f)
        limits = problem.lower[:4], problem.upper[:4]
        ends = ([v if math.isfinite(v) else None for v in side] for side in limits)
        for x in bounded_solutions(A, z[:, 0], *ends, *equality)[:1]:
            error = math.sqrt(squared(exact(A) @ x - 1))
            share = ExactFaces(A, *limits, *equality).shares_of_bounds(
                z, np.full((len(x), 1), 0.25), np.ones_like(z), np.array([2 * error])
            )
            assert share == pytest.approx([0.5], rel=1e-14)


def test_the_quick_oracle_takes_dependent_variables_without_bounds():
    faces = ExactFaces(np.array([[1.0, 2], [1, 2]]), np.full(2, -INF), np.full(2, INF))
    assert (faces.A * faces.solution(np.array([1.0, 5]), np.zeros(2))).entries() == [3, 3]


@pytest.mark.parametrize("shape", ROUNDED_SETS)
def test_nearest_doubles_are_so_on_hard_problems(shape):
    verdicts = [v for k in KINDS for seed in (0, 3) for v in rounding_trial(k, shape, seed, 24)]
    assert len(verdicts) > 100
    assert all(verdicts)


def check_rounded_as_on_the_ladder(region, Z, monkeypatch):
    """Returns the result with the kernels."""
    ours = simcone.project(region, Z, arithmetic="rounded")
    with monkeypatch.context() as patch:
        patch.setattr(compiled, "INSTRUCTIONS", None)
        general = simcone.project(region, Z, arithmetic="rounded")
    for name in ("coefficients", "point", "polar", "error_bound"):
        assert bits([getattr(ours, name)]) == bits([getattr(general, name)])
    assert ours.face == general.face
    return ours


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["ordinary", "ties", "scaled", "banded", "decimals", "decimal z"])
def test_rounded_has_the_bits_of_the_ladder(kind, monkeypatch):
    for shape in ROUNDED_SETS:
        p = Problem(kind, shape, 1, 12)
        region = simcone.Polyhedron(p.true_A, bounds=(p.lower, p.upper))
        Z = np.column_stack([p.true_Z, 0 * p.true_Z[:, 0]])
        check_rounded_as_on_the_ladder(p.true_A if shape == "cone" else region, Z, monkeypatch)


def test_rounded_decides_next_to_a_midpoint(monkeypatch):
    """x is a midpoint, above or below a power of two, or within a hair of that."""
    hairs = [0, *(side * Fraction(1, 2**k) for side in (1, -1) for k in (60, 90, 104, 200))]
    midpoints = 1 + Fraction(1, 2**53), 1 - Fraction(1, 2**54), 1 + Fraction(3, 2**53)
    x = [midpoint + hair for midpoint in midpoints for hair in hairs]
    Z = np.array([[v + Fraction(1, 3) for v in x], [v - Fraction(1, 3) for v in x]])
    result = check_rounded_as_on_the_ladder(np.ones((2, 1)), Z, monkeypatch)
    assert result.coefficients[0].tolist() == [float(v) for v in x]
    Z = np.array([[Fraction(1)] * len(x), [-v for v in x]])
    result = check_rounded_as_on_the_ladder(np.eye(2), Z, monkeypatch)
    assert result.polar[1].tolist() == [float(-v) for v in x]


def test_ordinary_points_are_rounded_without_a_ladder(monkeypatch):
    rng = np.random.default_rng(0)
    A, Z = rng.random((20, 6)), rng.random((20, 30))
    monkeypatch.setattr("simcone.engine.ladders.ladder.Ladder.__init__", None)
    for points in (Z, exact(Z) / 7):
        result = simcone.project(A, points, arithmetic="rounded")
        assert result.point == pytest.approx(A @ result.coefficients)


def scrambling(m, rng):
    """A fault: it overwrites or nudges one number of the proposal."""
    odd = [
        np.nan,
        INF,
        -INF,
        0,
        -0.0,
        1,
        -1,
        5e-324,
        -5e-324,
        1e-200,
        -1e-30,
        1e-13,
        2.0**59,
        1e308,
    ]

    def fault(trial, propose):
        propose()
        j, value, nudge = (
            rng.integers(m),
            rng.choice(odd),
            rng.normal() * 10 ** rng.uniform(-17, -9),
        )
        match rng.integers(7):
            case 0:
                trial.high[j], trial.low[j] = value, 0
            case 1:
                trial.low[j] = value
            case 2:
                trial.high[j] += nudge
            case 3:
                trial.high[j], trial.low[j] = trial.high[j] - nudge, nudge
            case 4:
                trial.multiplier_high[j % 2], trial.multiplier_low[j % 2] = value, 0
            case 5:
                trial.multiplier_low[j % 2] = value
            case 6:
                trial.multiplier_high[j % 2] += nudge
        return 1

    return fault


@pytest.mark.parametrize("shape", SETS)
def test_a_scrambled_proposal_is_declined_or_bounded(shape):
    problems = [Problem(kind, shape, 5, 48) for kind in KINDS]
    shares = np.concatenate([p.shares(scrambling(p.A.shape[1], p.rng)) for p in problems])
    assert 50 < len(shares) < 0.9 * sum(p.Z.shape[1] for p in problems)
    assert shares.max() <= 1


def audited(problem, question, candidates, fault):
    """The places of the candidates that are decided, the findings, and the rows for variables."""
    judge, (m, count) = compiled.judge, (problem.A.shape[1], problem.Z.shape[1])
    entries = np.zeros((m, count), float if question.startswith("COEFFICIENT") else np.int8)
    found = np.zeros((judge.FINDINGS, count))
    with proposer_with(fault) as proposer:
        arrays = problem.Z, candidates, entries, found, problem.Z_low
        problem.packed().audit(proposer, getattr(judge, question), *arrays)
    return np.flatnonzero(found[judge.IS_DECIDED]), found, entries


@pytest.mark.parametrize("seeds", [[0, 1], pytest.param(range(2, 8), marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", ["cone", "box", "capped sum", "equality", "equalities"])
def test_findings_on_candidates_hold_under_a_faulty_proposer(shape, seeds):
    judge, decided = compiled.judge, Counter()
    for kind, seed in itertools.product(KINDS, seeds):
        p = Problem(kind, shape, seed, 16)
        faces, (X, points, *_) = p.exact(), p.judged(p.packed())
        fault = scrambling(len(X), p.rng) if seed % 2 else aiming_beside(p.A, p.rng)
        noise = p.rng.choice([0, 1e-15, 1e-10, 1e-3], X.shape[1])
        solutions = [faces.solution(z, x) for z, x in zip(p.true_Z.T, X.T)]
        X, points = (a * (1 + noise * p.rng.standard_normal(a.shape)) for a in (X, points))
        for question, given in [("POINT_ERROR", points), ("ERROR_AND_FACE", X)]:
            places, found, _ = audited(p, question, given, fault)
            for j in places:
                point = rationals(given[:, [j]])
                error = (faces.A * point if given is X else point) - faces.A * solutions[j]
                lower, upper = (rational(found[row, j]) for row in (judge.LOWER, judge.UPPER))
                assert lower**2 <= (error.transpose() * error)[0, 0] <= upper**2
            decided[question] += len(places)
        question = "COEFFICIENTS" if p.rng.random() < 0.3 else "COEFFICIENT_BOUNDS"
        places, found, bounds = audited(p, question, X, fault)
        for j in places[found[judge.UNIQUE, places] > 0]:
            same_face = True
            for i, truth in enumerate(solutions[j].entries()):
                assert abs(rational(X[i, j]) - truth) <= rational(bounds[i, j])
                for side in faces.sides(i) if p.lower[i] < p.upper[i] else ():
                    end = faces.bound(i, side)
                    same_face &= (truth == rational(end)) == (side * (X[i, j] - end) >= 0)
            if found[judge.IS_FACE_OPEN, j]:
                assert question == "COEFFICIENT_BOUNDS"
                assert not found[judge.FACE_CORRECT, j]
            else:
                assert found[judge.FACE_CORRECT, j] == same_face
            decided["COEFFICIENTS"] += 1
    assert min(decided.values()) > 10
    assert len(decided) == 3


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("value", [1 - 1e-9, 1, 1 + 1e-9])
def test_a_fixed_variable_is_at_its_bound_from_either_side(value, count):
    K, x = simcone.Polyhedron(np.eye(2), bounds=([0, 1], [2, 1])), np.array([1, value])
    given = np.tile(x, (count, 1)).T if count > 1 else x
    assert np.all(simcone.certify(K, [1.0, 3.0], given).face_correct)


def bound_for(A, z, high, low=(0, 0, 0), multiplier=(0, 0), limits=(), goal="VERIFIED"):
    """Columns and z must have lengths between 1/2 and 1, so that the judge does not scale them."""
    A, m = np.array(A, dtype=float), len(high)

    def fault(trial, _):
        for j in range(m):
            trial.high[j], trial.low[j] = high[j], low[j]
        for i, pair in enumerate(np.reshape(multiplier, (-1, 2))):
            trial.multiplier_high[i], trial.multiplier_low[i] = pair
        return 1

    packed = compiled.judge.Packed(A, *limits)
    return judged(packed, getattr(compiled.judge, goal), np.array([z]).T, m, fault)[-1][0]


HALF = np.eye(2) / 2


@pytest.mark.parametrize("goal", ["VERIFIED", "VERIFIED_POLAR", "STABLE"])
@pytest.mark.parametrize(
    ("high", "low"),
    [
        ((1, -1), (0, 0)),  # it meets z, from outside the cone
        ((1, 0), (0, -1)),
        ((1, 0), (0, -5e-324)),
        ((0.5, 0), (0.5, 0)),  # the sum is right, but this is no pair
        ((1, 0), (2 * U, 0)),
        ((0, 0), (0, 0)),
        ((1 + 1e-11, 0), (0, 0)),
        ((1, 1e-11), (0, 0)),
        ((1, 1e-200), (0, 0)),
        *(((1, odd), (0, 0)) for odd in (np.nan, INF, 2.0**60)),
        *(((1, 0), (odd, 0)) for odd in (np.nan, INF)),
    ],
)
def test_wrong_coefficients_are_declined(goal, high, low):
    assert bound_for(HALF, [0.5, -0.5], (1, 0), goal=goal) < 1e-15
    assert bound_for(HALF, [0.5, -0.5], high, low, goal=goal) == INF


def test_a_low_part_cannot_pass_a_bound():
    box = np.zeros(2), np.ones(2)
    assert bound_for(HALF, [0.75, 0], (1, 0), limits=box) < 1e-15
    assert bound_for(HALF, [0.75, 0], (1, 0), (U, 0), limits=box) == INF
    assert bound_for(HALF, [0.75, 0], (1.5, 0), limits=box) == INF


def test_an_equality_must_be_met_with_a_fitting_multiplier():
    A, simplex = [[0.5, 0], [0, 0.5], [0.5, 0.5]], (np.zeros(2), np.full(2, INF), np.array([0.5]))

    def bound(z, high, *multiplier):
        return bound_for(A, z, high, multiplier=multiplier, limits=simplex)

    assert bound([0.5, 0.5], (0.5, 0.5), -0.25, 0) < 1e-15
    assert bound([0.5, 0.5], (1, 1), 0, 0) == INF  # it meets z, with a sum of 2
    assert bound([0.5, 0.5], (0, 0), -0.5, 0) == INF  # no slack points, and nothing can move
    for multiplier in [(0, 0), (np.nan, 0), (-0.25, np.nan), (-INF, 0), (0, -0.25)]:
        assert bound([0.5, 0.5], (0.5, 0.5), *multiplier) == INF


def test_a_sum_that_holds_only_after_rounding_is_declined():
    A = [[0.5, 0], [0, 0.5], [0.5, 0.5]]
    for second, holds in [(0.0, True), (2.0**-70, False)]:
        fixed = np.array([0.75, second])
        limits = fixed, fixed, np.array([0.375])
        assert (bound_for(A, [0.375, 0], fixed, limits=limits) < INF) == holds


@pytest.mark.parametrize(
    ("E", "f", "holds"),
    [
        ([[0.25, 0.25, 0], [0.25, -0.25, 0]], [0.25, 2.0**-100], True),  # both can move
        ([[0.25, 0.25, 0], [0, 0, 0.25]], [0.25, 0], True),
        ([[0.25, 0.25, 0], [0, 0, 0.25]], [0.25, -(2.0**-100)], False),  # no free one is in it
        ([[0.25, -0.25, 0], [0.25, -0.25, 0.25]], [0, 0], True),
        ([[0.25, -0.25, 0], [0.25, -0.25, 0.25]], [2.0**-100, 0], False),  # a move breaks the other
        ([[0.25, -0.25, 0], [0.25, -0.25, 0.25]], [0, -(2.0**-100)], False),
    ],
)
def test_several_equalities_must_hold_together(E, f, holds):
    """Where they do not, the set is empty by a hair."""
    A, limits = [*np.eye(3) / 2, *E], (np.zeros(3), np.full(3, INF), np.array(f, float))
    bound = bound_for(A, [0.25, 0.25, -0.5], (0.5, 0.5, 0), multiplier=[0] * 4, limits=limits)
    assert (bound < 1e-15) == holds


@pytest.mark.parametrize("angle", [1e-6, 1e-12, 1e-17, 1e-40, 1e-200])
@pytest.mark.parametrize("high", [(0, 0), (1, 1), (1e-20, 0)])
def test_tiny_slacks_do_not_hide_a_large_error(angle, high):
    """Two nearly opposite generators span a half-plane that holds z."""
    assert bound_for([[0.75, -0.75], [0, angle]], [0, 0.75], high) == INF


def test_rows_where_the_residual_vanishes_need_not_be_spanned():
    """The second generator lies in such rows, and opens the way for the third."""
    A = [[0.5, 0.5, -0.5], [0.5, -0.5, 0.5], [0, 0, 1e-30]]
    assert bound_for(A, [0.25, 0.25, 0.5], (0.5, 0, 0)) == INF


@pytest.mark.parametrize("size", [1e-320, 1e-160, 1e-46, 1e-44, 1, 1e44, 1e46, 1e160, 1e308])
def test_the_ends_of_the_range(size):
    A, z = np.array([[1, 0.3], [0.1, 0.7], [0.5, -0.2]]), np.array([0.9, 0.4, -0.3])
    for K, given in [(A * size, z), (A, z * size), (A * [size, 1], z), (A, z * [1, size, 1])]:
        packed = compiled.judge.Packed(K)
        _, point, _, bound = judged(packed, compiled.judge.VERIFIED, given[:, None], 2)
        assert bound[0] < INF or not 1e-45 < size < 1e45
        assert bound[0] == INF or within(point[:, 0], nearest_point(K, given), bound[0])


@pytest.mark.parametrize("shape", [(9, 9), (40, 17), (12, 18)])
@pytest.mark.parametrize("condition", [1e2, 1e9])
def test_faces_of_several_blocks(shape, condition):
    rng, (n, m) = np.random.default_rng(0), shape
    A = conditioned(rng, n, m, condition)
    Z = A @ (rng.random((m, 1)) - 0.02) + 0.001 / condition * rng.standard_normal((n, 2))
    X, points, _, bounds = judged(compiled.judge.Packed(A), compiled.judge.VERIFIED, Z, m)
    assert bounds.max() < INF
    faces = ExactFaces(A, np.zeros(m), np.full(m, INF))
    assert faces.shares_of_bounds(Z, X, points, bounds).max() <= 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_public_results_carry_the_same_bounds(kind):
    for shape in ("cone", "inequalities", "box", "sum", "equality", "equalities"):
        p = Problem(kind, shape, 6, 12)
        if shape == "inequalities":
            K = simcone.Cone.from_inequalities(-p.true_A.T)
        else:
            equalities = (p.E, p.f) if p.f.size else None
            K = simcone.Polyhedron(p.true_A, bounds=(p.lower, p.upper), equalities=equalities)
        result = simcone.project(
            p.true_A if shape == "cone" else K, p.true_Z, arithmetic="verified"
        )
        found = result.coefficients, result.point, result.error_bound
        assert p.exact().shares_of_bounds(p.true_Z, *found, shape == "inequalities").max() <= 1


def bits(arrays):
    return [np.asarray(array).tobytes() for array in arrays]


@pytest.mark.parametrize("shape", SETS)
def test_bits_depend_on_neither_the_instructions_nor_earlier_points(shape):
    for kind in KINDS:
        problem = Problem(kind, shape, 7, 40)
        usual = problem.judged(problem.packed())
        assert bits(problem.judged(problem.packed(wide=False))) == bits(usual)
        problem.Z = problem.Z[:, ::-1]
        if problem.Z_low is not None:
            problem.Z_low = problem.Z_low[:, ::-1]
        assert bits(a[..., ::-1] for a in problem.judged(problem.packed())) == bits(usual)


@pytest.mark.parametrize("arithmetic", ["verified", "stable"])
@pytest.mark.parametrize("kind", ["ordinary", "wide", "banded"])
def test_bits_do_not_depend_on_the_workers(kind, arithmetic, monkeypatch):
    monkeypatch.setattr(chunks, "_WORK", 1)
    problem, found = Problem(kind, "cone", 8, 100), []
    for workers in (1, 2, 5):
        result = simcone.project(problem.A, problem.Z, arithmetic=arithmetic, workers=workers)
        bound = result.error_bound if arithmetic == "verified" else result.backward_error
        found.append(bits([result.coefficients, result.point, bound]))
    assert found[0] == found[1] == found[2]


def test_a_point_that_is_zero_only_in_its_high_parts_is_declined():
    judge = compiled.judge
    x, facts, high, low = np.ones(1), np.ones(judge.FACTS), np.zeros(1), np.ones(1)
    packed = judge.Packed(np.eye(1))
    packed.solve(compiled.PROPOSER, judge.VERIFIED, high, None, x, None, None, facts, low)
    assert facts[judge.BOUND] == np.inf
