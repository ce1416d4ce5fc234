"""Each statement of the compiled judge about a candidate, against the oracle and the ladder."""

import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from oracle import any_solution, bounded_solutions, exact, squared

import simcone
from simcone.core.exact.numbers import Numbers
from simcone.engine.kernels import compiled
from simcone.engine.kernels.auditing import ask
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.route import ladder_for
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget

pytestmark = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason="needs the kernels")
KINDS = ["plain", "integers", "parallel", "scaled", "banded", "decimals"]
SETS = ["cone", "box", "sum", "capped"]


def matrix(rng, kind):
    n, m = int(rng.integers(1, 5)), int(rng.integers(1, 5))
    A = rng.standard_normal((n, m))
    if kind == "integers":
        return rng.integers(-2, 3, (n, m)).astype(float)
    if kind == "decimals":
        return exact(rng.integers(-4, 5, (n, m))) / 10
    if kind == "parallel":
        return A[:, :1] + A * 10.0 ** -rng.integers(2, 12)
    if kind == "banded":
        return np.abs(A) * (rng.random((n, m)) < 0.5)
    return A * 10.0 ** rng.integers(-9, 10, m) if kind == "scaled" else A


class Problem:
    def __init__(self, seed, kind, shape):
        self.rng = rng = np.random.default_rng([seed, KINDS.index(kind), SETS.index(shape)])
        self.A = A = matrix(rng, kind)
        n, m = A.shape
        self.lower, self.upper, self.E, self.f = [0.0] * m, [None] * m, [], []
        if shape == "box":
            self.lower = rng.choice([0.0, -1.0, 0.5], m).tolist()
        if shape in ("box", "capped"):
            self.upper = rng.choice([0.5, 1.0, 2.0] if shape == "box" else [1.0, 2.0], m).tolist()
        if shape in ("sum", "capped"):
            self.E, self.f = [[1.0] * m], [1.0]
        self.set = A
        if shape != "cone":
            total = 1.0 if self.f else None
            self.set = simcone.Polyhedron(A, bounds=(self.lower, self.upper), total=total)
        noise = rng.integers(-3, 4, n) if kind == "integers" else rng.standard_normal(n)
        self.z = A @ rng.integers(0, 3, m) / 2 + noise * rng.choice([0, 1, 1, 1e-9])
        if kind == "decimals":
            hair = Fraction(1, 10 ** int(rng.choice([1, 1, 18, 40])))
            self.z = A @ exact(rng.integers(0, 3, m)) / 2 + exact(rng.integers(-1, 2, n)) * hair
        self.solutions = bounded_solutions(A, self.z, self.lower, self.upper, self.E, self.f)
        self.point = exact(A) @ self.solutions[0]

    def candidates(self):
        """Right, nearly right, wrong, infeasible, huge and tiny ones."""
        rng, x = self.rng, np.array(self.solutions[-1], dtype=float)
        noise = rng.standard_normal(len(x))
        near = [x * (1 + noise * size) for size in (0, 2e-16, 1e-13, 1e-7, 0.3)]
        moved = [x + noise * 1e-17, x + np.abs(noise) * 1e-9, np.roll(x, 1), 0 * x, noise]
        return np.column_stack([*near, *moved, x * 1e12, x + 1e-200, noise * 1e200])

    def pattern(self, x):
        return [
            "lower" if v <= low or low == high else "free" if high is None or v < high else "upper"
            for v, low, high in zip(x, self.lower, self.upper)
        ]

    def patterns(self):
        """Those of all the vertices of the set of solutions, and of the faces between them."""
        found = self.solutions
        groups = (g for k in range(1, min(len(found), 5) + 1) for g in combinations(found, k))
        return [self.pattern(sum(group) / len(group)) for group in groups]

    def has_ray(self):
        """Whether the solutions are unbounded, which their vertices do not show."""
        if self.f or self.upper[0] is not None:
            return False
        n, m = self.A.shape
        rows, faces = np.vstack([self.A, np.ones(m)]), range(1, m + 1)
        faces = (list(face) for k in faces for face in combinations(range(m), k))
        rays = (any_solution(rows[:, face], [0] * n + [1]) for face in faces)
        return any(ray is not None and min(ray) >= 0 for ray in rays)

    def ask(self, question, candidates):
        given = Numbers(candidates)
        return ask(question, problem_of(self.set, self.z).beside(given), given, Sharing())


def check_error(found, j, offset):
    assert 0 <= found.lower[j] <= found.upper[j] <= 1.01 * found.lower[j]
    assert Fraction(found.lower[j]) ** 2 <= squared(offset) <= Fraction(found.upper[j]) ** 2


def check_statements(problem):
    """Returns the number of statements that were checked."""
    X, flags, patterns = problem.candidates(), compiled.judge, problem.patterns()
    is_unique = len(problem.solutions) == 1 and not problem.has_ray()
    errors, proofs = (problem.ask(q, X) for q in ("ERROR_AND_FACE", "COEFFICIENT_BOUNDS"))
    for j in np.flatnonzero(errors.is_decided):
        check_error(errors, j, exact(problem.A) @ exact(X[:, j]) - problem.point)
        pattern = problem.pattern(X[:, j])
        assert errors.face_correct[j] == (pattern in patterns)
        assert errors.face_correct[j] == (errors.entries[:, j] <= flags.PATTERN).all()
        for i, mark in enumerate(errors.entries[:, j]):
            if mark > flags.PATTERN:
                assert all(other[i] != pattern[i] for other in patterns)
                assert bool(mark & flags.EXTRA) == (pattern[i] == "free")
    for j in np.flatnonzero(proofs.is_decided):
        gaps = (abs(exact(X[:, j]) - solution) for solution in problem.solutions)
        assert any((gap <= exact(proofs.entries[:, j])).all() for gap in gaps)
        has_face = problem.pattern(X[:, j]) in patterns
        assert proofs.face_correct[j] == (has_face and not proofs.is_face_open[j])
        assert proofs.unique[j] == is_unique
    count = errors.is_decided.sum() + proofs.is_decided.sum()
    residual, z = exact(problem.z) - problem.point, problem.z.astype(float)
    for question, truth in (("POINT_ERROR", problem.point), ("POLAR_ERROR", residual)):
        near = np.array(truth, dtype=float)
        points = np.column_stack([near, near * (1 + 1e-15), near + 1, 0 * near, z])
        found = problem.ask(question, points)
        for j in np.flatnonzero(found.is_decided):
            check_error(found, j, exact(points[:, j]) - truth)
        count += found.is_decided.sum()
    return count


@pytest.mark.parametrize("shape", SETS)
@pytest.mark.parametrize("kind", KINDS)
def test_statements_hold(kind, shape):
    assert sum(check_statements(Problem(seed, kind, shape)) for seed in range(6)) > 15


@pytest.mark.slow
@pytest.mark.parametrize("shape", SETS)
@pytest.mark.parametrize("kind", KINDS)
def test_statements_hold_on_many_problems(kind, shape):
    assert sum(check_statements(Problem(seed, kind, shape)) for seed in range(6, 200)) > 500


@pytest.mark.parametrize("shape", SETS)
@pytest.mark.parametrize(
    "kind", ["plain", "decimals", *(pytest.param(k, marks=pytest.mark.slow) for k in KINDS[1:-1])]
)
def test_backward_errors_have_exact_witnesses(kind, shape):
    """The witness is found and measured in exact numbers, with no help from the kernels."""
    checked = 0
    for seed in range(3):
        problem = Problem(seed, kind, shape)
        X, whole = problem.candidates(), problem_of(problem.set, problem.z)
        found = problem.ask("BACKWARD_ERROR", X)
        for j in np.flatnonzero(found.is_decided):
            x, bound = Numbers(X[:, j].copy()), found.upper[j]
            ladder = ladder_for(whole, pattern := whole.region.pattern_as_given(x), Budget())
            general = ladder.backward_error(x)
            assert bound <= max(1e-12, 30 * general) or general > 0.1
            if bound < 1e-3:
                ladder = ladder.restarted(pattern)
                enough = max(4 * bound, 2.0**-52)  # the two paths try slightly other witnesses
                assert ladder.exact_witness(x, enough, (256,), np.inf).bound <= enough
                checked += 1
    assert checked


def test_a_candidate_just_past_a_bound_is_not_measured_against_another_solution():
    box = simcone.Polyhedron([[2.0, -2, -2]], bounds=([0.5, -1, -1], [0.5, 1, 2]))
    x = [0.49999999999998396, 1.0000000000000109, -0.49999999899993913]
    audit = simcone.certify(box, [-2e-9], x)
    assert audit.backward_error <= 1e-12
    assert audit.diagnosis.startswith("right")


def test_a_rounded_solution_is_right_even_if_it_cancels():
    problem = Problem(108, "plain", "capped")
    audit = simcone.certify(problem.set, problem.z, np.array(problem.solutions[-1], dtype=float))
    assert audit.backward_error <= 1e-15
    assert audit.diagnosis.startswith("right:")


def test_a_candidate_just_inside_a_bound_has_a_small_backward_error():
    box = simcone.Polyhedron([[1.0, 0], [1, 1]], bounds=(-1, 1))
    assert simcone.certify(box, [3.0, 1.25], [1 - 2**-52, 0.25]).backward_error <= 1e-15


@pytest.mark.parametrize("shape", SETS)
@pytest.mark.parametrize("kind", ["plain", "integers"])
def test_the_two_paths_agree(kind, shape, monkeypatch):
    for seed in range(3):
        problem = Problem(seed, kind, shape)
        audits, X = [], problem.candidates()
        for instructions in (compiled.INSTRUCTIONS, None):
            with monkeypatch.context() as patch:
                patch.setattr(compiled, "INSTRUCTIONS", instructions)
                audit = simcone.certify(problem.set, problem.z, X, tolerance=1e-8)
                audits.append((audit, audit.unique, audit.diagnosis))
        (quick, unique, diagnosis), (slow, slow_unique, slow_diagnosis) = audits
        assert (quick.error_lower <= slow.error_upper).all()
        assert (slow.error_lower <= quick.error_upper).all()
        assert quick.within_tolerance.tolist() == slow.within_tolerance.tolist()
        assert quick.face_correct.tolist() == slow.face_correct.tolist()
        assert unique.tolist() == slow_unique.tolist()
        for j, (one, other) in enumerate(zip(diagnosis, slow_diagnosis)):
            assert one.partition(":")[0] == other.partition(":")[0]
            assert one == quick.column(j).diagnosis


@pytest.mark.parametrize("shape", ["cone", "sum", "wide"])
def test_ordinary_work_stays_in_the_kernels(shape, monkeypatch):
    rng = np.random.default_rng(0)
    A = rng.random((30, 8)) if shape != "wide" else np.repeat(np.eye(4), 3, 1) * rng.random(12)
    Z = rng.standard_normal((len(A), 100)) / 10 + A @ rng.dirichlet(np.ones(A.shape[1]), 100).T
    region = simcone.Polyhedron(A, total=1) if shape == "sum" else A
    result = simcone.project(region, Z)
    without_ladders(monkeypatch)
    assert result.face_proved.all()
    assert result.coefficient_bounds.max() < 1e-13
    assert result.backward_error.max() < 1e-14
    assert (shape == "wide") == (False in result.unique)
    for workers in (1, 2):
        audit = simcone.certify(region, Z, result.coefficients, workers=workers)
        assert audit.face_correct.all()
        assert audit.error_upper.max() < 1e-14
        assert all(sentence.startswith("right:") for sentence in audit.diagnosis)
    assert pickle.loads(pickle.dumps(audit)).unique.tolist() == list(result.unique)


def without_ladders(monkeypatch):
    monkeypatch.setattr("simcone.engine.ladders.ladder.Ladder.__init__", None)


@pytest.mark.parametrize("rows", [9, 30])
@pytest.mark.parametrize("total", [None, 1])
@pytest.mark.parametrize("data", ["rounded", "ties", "decimal ties"])
def test_bounds_without_noise_do_not_wait_for_the_face(data, total, rows, monkeypatch):
    rng = np.random.default_rng(0)
    A = rng.random((rows, 5)) if data == "rounded" else rng.integers(1, 99, (rows, 5))
    A = exact(A) / 100 if data == "decimal ties" else A
    X = rng.permuted(np.tile([0.625, 0.375, 0, 0, 0], (12, 1)), axis=1).T
    Z = A @ (exact(X) if data == "decimal ties" else X)
    region = simcone.Polyhedron(A, total=total) if total else A
    truth = simcone.project(region, Z, arithmetic="exact")
    with monkeypatch.context() as patch:
        without_ladders(patch)
        result = simcone.project(region, Z, arithmetic="verified")
        bounds, unique = result.coefficient_bounds, result.unique
    assert (abs(exact(result.coefficients) - truth.coefficients) <= exact(bounds)).all()
    assert bounds.max() < 1e-15
    assert unique == (True,) * 12
    is_right = [ours == true for ours, true in zip(result.face, truth.face)]
    assert result.column(3).face_proved == is_right[3]
    assert result.face_proved.tolist() == is_right
    assert all(is_right) == (data != "rounded")


def test_decimals_stay_in_the_kernels_and_keep_their_own_face(monkeypatch):
    """The doubles of z lie on the first generator, and z itself is inside by 1e-20."""
    A = exact([[1, 0], [1, 1]]) / 10
    z = np.array([Fraction(3, 10), Fraction(3, 10) + Fraction(1, 10**20)])
    without_ladders(monkeypatch)
    assert simcone.certify(A, z, [3.0, 0.0]).missing == (1,)
    result = simcone.project(A, z, arithmetic="verified")
    solution = np.array([3, Fraction(1, 10**19)])
    assert (abs(exact(result.coefficients) - solution) <= exact(result.coefficient_bounds)).all()
    assert result.face_proved == (result.face == (0, 1))


@pytest.mark.parametrize("hair", [Fraction(1, 10**20), Fraction(1, 10**60)])
def test_the_doubles_of_a_point_inside_are_not_called_exact(hair):
    audit = simcone.certify(np.eye(2), [1 + hair, 2], point=[1.0, 2.0])
    assert 0 < audit.error_lower <= hair <= audit.error_upper


def test_an_equality_that_doubles_do_not_hold_is_declined():
    region = simcone.Polyhedron(np.eye(2), equalities=([[1, 1 + Fraction(1, 2**1200)]], [1]))
    assert compiled.packed_for(problem_of(region, [0.0, 2.0])) is None


def test_low_parts_that_are_not_small_are_declined():
    judge, A, facts = compiled.judge, np.eye(2), np.zeros(compiled.judge.FACTS)
    assert judge.Packed(A, lows=A * 2.0**-53).usable
    for lows in (A * 2.0**-52, A[::-1] * 1e-30, A * np.nan):
        assert not judge.Packed(A, lows=lows).usable
    assert not judge.Packed(A, levels=np.ones(1), lows=A * 2.0**-60).usable
    for low, is_declined in [(2.0**-53, False), (2.0**-52, True), (np.nan, True)]:
        arrays = np.ones(2), None, np.zeros(2), None, None, facts, np.full(2, low)
        judge.Packed(A).solve(compiled.PROPOSER, judge.VERIFIED, *arrays)
        assert (facts[judge.BOUND] == np.inf) == is_declined


def test_blank_points_are_judged_once_and_right():
    A, Z = np.array([[1.0, -1.0], [0.0, 0.0]]), np.zeros((2, 4))
    Z[0, 1] = 2
    audit = simcone.certify(A, Z, [[0, 2, 0, 1.0], [0, 0, 0, 0]])
    assert audit.is_exact.tolist() == [True, True, True, False]
    assert audit.unique.tolist() == [False] * 4
