import pickle
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hard import KINDS, few_and_many, hard_problems
from hypothesis import given
from oracle import exact, nearest_point, solve
from problems import conditioned, hilbert, problems

import simcone
from simcone.core.exact.rational import RationalVector
from simcone.engine.auditing import coefficients
from simcone.engine.route import ladder_for
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget

pytestmark = pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")


def vertices(A, target):
    """The basic solutions of Ax = target with x ≥ 0."""
    n, m = A.shape
    found = set() if any(target) else {(0,) * m}
    for size in range(1, min(n, m) + 1):
        for face in map(list, combinations(range(m), size)):
            x = exact([0] * m)
            part = solve(A[:, face].T @ A[:, face], A[:, face].T @ target)
            if part is not None and min(part) > 0:
                x[face] = part
                if (A @ x == target).all():
                    found.add(tuple(x))
    return [exact(list(x)) for x in found]


def directions(A):
    """The edges of {d ≥ 0 : Ad = 0}."""
    return vertices(np.vstack([A, exact([[1] * A.shape[1]])]), exact([0] * len(A) + [1]))


def has_solution_within(A, point, x, bounds):
    """Tries each vertex of the slice of the box in which Ax is the point."""
    lower, upper = np.maximum(x - bounds, 0), x + bounds
    m = len(x)
    for size in range(min(A.shape) + 1):
        for basis in map(list, combinations(range(m), size)):
            rest = [j for j in range(m) if j not in basis and lower[j] != upper[j]]
            for ends in np.ndindex((2,) * len(rest)):
                y = lower.copy()
                y[rest] = np.where(ends, upper[rest], lower[rest])
                if basis:
                    step = solve(A[:, basis].T @ A[:, basis], A[:, basis].T @ (point - A @ y))
                    if step is None:
                        break
                    y[basis] += step
                if (lower <= y).all() and (y <= upper).all() and (A @ y == point).all():
                    return True
    return False


class Truth:
    def __init__(self, A, z):
        self.A, self.point = exact(A), nearest_point(A, z)
        self.corners, self.rays = vertices(self.A, self.point), directions(self.A)

    def check(self, x, face, bounds, face_proved, unique):
        assert unique is (len(self.corners) == 1 and not self.rays)
        if face_proved:
            inside = [v for v in self.corners if set(np.flatnonzero(v)) <= set(face)]
            rays = [d for d in self.rays if set(np.flatnonzero(d)) <= set(face)]
            assert inside
            assert set(np.flatnonzero(sum(inside + rays))) == set(face)
        elif unique:
            assert set(np.flatnonzero(self.corners[0])) != set(face)
        known = np.isfinite(bounds)
        if unique:
            assert (abs(exact(x[known]) - self.corners[0][known]) <= exact(bounds[known])).all()
        elif known.all():
            assert has_solution_within(self.A, self.point, exact(x), exact(bounds))

    def check_result(self, result):
        proof = result.coefficient_bounds, result.face_proved, result.unique
        self.check(result.coefficients, result.face, *proof)
        if result.arithmetic == "verified":
            assert np.isfinite(proof[0]).all() or np.isinf(result.coefficients).any()


def prove(A, z, x):
    x = RationalVector.of(exact(x))
    proof = coefficients.prove_coefficients(ladder_for(problem_of(A, z), x.support(), Budget()), x)
    return proof.bounds, proof.face_proved, proof.unique


@few_and_many
@pytest.mark.parametrize("kind", KINDS)
def test_hard_problems(kind, count):
    for A, z, rng in hard_problems(kind, count // 2):
        truth = Truth(A, z)
        for arithmetic in ("verified", "rounded", "exact"):
            truth.check_result(simcone.project(A, z, arithmetic=arithmetic))
        with suppress(simcone.InputError):  # doubles cannot hold the answer
            truth.check_result(simcone.project(A, z, arithmetic="stable"))
        x = rng.standard_normal(A.shape[1])
        truth.check(x, np.flatnonzero(x > 0), *prove(A, z, x))


@given(problems(3))
def test_ties_and_dependent_generators(problem):
    A, z = problem
    if A.size:
        truth = Truth(A, z)
        truth.check_result(simcone.project(A, z, arithmetic="verified"))
        truth.check_result(simcone.project(simcone.Cone.from_inequalities(-A.T), z))
        x = sum(truth.corners + truth.rays) / len(truth.corners)
        bounds, face_proved, _ = prove(A, z, x)
        assert face_proved
        assert (bounds <= 1e-9 * float(max(x))).all()


@pytest.mark.parametrize("kind", KINDS)
def test_many_points(kind):
    for A, z, rng in hard_problems(kind, 3):
        Z = np.column_stack([z, 0 * z, rng.standard_normal((len(z), 6))])
        result = simcone.project(A, Z, arithmetic="verified")
        assert result.coefficient_bounds.shape == result.coefficients.shape
        for j in range(0, 8, 2):
            assert result.column(j).unique is result.unique[j]
            Truth(A, Z[:, j]).check_result(result.column(j))


@pytest.mark.parametrize("condition", [1, 1e2, 1e4])
@pytest.mark.parametrize("noise", [0, 1e-6, 1])
def test_bounds_are_tight_on_moderate_cones(condition, noise):
    rng = np.random.default_rng(0)
    A = conditioned(rng, 12, 8, condition)
    Z = A @ rng.random((8, 40)) + noise * rng.standard_normal((12, 40))
    for result in (simcone.project(A, Z), *(simcone.project(A, z) for z in Z.T)):
        assert (result.coefficient_bounds <= 1e-9 * result.coefficients.max(axis=0)).all()
        assert np.all(result.face_proved)


def test_the_nearest_of_many_solutions_is_taken():
    bounds, face_proved, unique = prove([[1, 1, 0], [0, 0, 1]], [1, -1], [0.3, 0.7, 0])
    assert (bounds.max() < 1e-16, face_proved, unique) == (True, True, False)


def test_coefficients_past_the_range_of_doubles():
    result = simcone.project(np.diag([1e-300, 1.0]), [1e300, 1e300])
    assert result.coefficient_bounds[0] == np.inf > 1e290 > result.coefficient_bounds[1]
    assert "Not proved: six digits" in repr(result)
    result = simcone.project([[1e300]], [1e-300], arithmetic="rounded")
    assert (result.coefficient_bounds[0], result.face_proved) == (5e-324, False)


def test_dear_work_is_left_undone(monkeypatch):
    monkeypatch.setattr("simcone.engine.ladders.exact.AFFORDABLE", 0)
    A = np.array([[1, 1], [1, 1 + Fraction(1, 10**40)]])
    bounds, face_proved, unique = prove(A, A @ [1, 1], [1, 1])
    assert (bounds.tolist(), face_proved, unique) == ([np.inf] * 2, False, None)


@pytest.mark.parametrize("arithmetic", ["float", "mp"])
def test_unproved_arithmetics(arithmetic):
    result = simcone.project([[1]], [1], arithmetic=arithmetic)
    assert (result.coefficient_bounds, result.face_proved, result.unique) == (None, False, None)
    assert "not proved" in repr(result)


def test_a_wrong_face_is_marked_in_every_view():
    A = hilbert(12).astype(float)
    result = simcone.project(A, A @ np.ones(12))
    assert result.face != simcone.project(A, A @ np.ones(12), arithmetic="exact").face
    result = pickle.loads(pickle.dumps(result))
    for view in (repr(result), result._repr_html_(), result.to_latex()):
        assert "Not proved: the face" in view
        assert "coefficient bounds" in view


@pytest.fixture
def proofs_one_by_one(monkeypatch):
    calls, one = [], coefficients.prove_coefficients
    monkeypatch.setattr(coefficients, "prove_coefficients", lambda *a: calls.append(1) or one(*a))
    return calls


def many_projections():
    rng = np.random.default_rng(0)
    return simcone.project(rng.standard_normal((6, 4)), rng.standard_normal((6, 500)))


def test_a_display_proves_only_the_points_that_it_shows(general_path, proofs_one_by_one):
    repr(many_projections())
    assert len(proofs_one_by_one) == 7


def test_the_kernel_proves_the_coefficients_of_all_points(kernels, proofs_one_by_one):
    assert many_projections().face_proved.all()
    assert proofs_one_by_one == []


def test_the_command_line(cli):
    arguments = "project", "1 2; 0 3", "5 1", "--arithmetic", "verified"
    assert "coefficient bounds" in cli(*arguments).out
    fields = cli(*arguments, "--json").json
    assert fields["face_proved"] is fields["unique"] is True
    assert 0 < max(fields["coefficient_bounds"]) < 1e-14


@pytest.mark.parametrize("arithmetic", ["stable", "verified", "rounded", "exact", "float", "mp"])
def test_backward_error(arithmetic):
    rng = np.random.default_rng(0)
    A, Z = rng.standard_normal((5, 3)), rng.standard_normal((5, 9))
    result = pickle.loads(pickle.dumps(simcone.project(A, Z, arithmetic=arithmetic)))
    if arithmetic in ("float", "mp"):
        assert result.backward_error is result.column(1).backward_error is None
        return
    assert result.backward_error.max() <= (0 if arithmetic == "exact" else 1e-12)
    assert result.backward_error.tolist() == [result.column(j).backward_error for j in range(9)]
    verdict = simcone.verify(result.column(1).certificate())
    assert verdict
    assert (verdict.claim == "backward-error") == (arithmetic == "stable")
    assert repr(result).startswith("Proved")


@pytest.mark.parametrize("arithmetic", ["verified", "stable"])
@pytest.mark.parametrize("count", [1, 12])
def test_coefficients_are_accurate_when_z_is_nearly_in_the_polar_cone(arithmetic, count):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        A = conditioned(rng, 9, 5, 9e3)
        away = np.linalg.svd(A)[0][:, -1:]
        Z = away + A @ rng.uniform(-0.3, 1, (5, count)) * 10 ** rng.uniform(-9, -2)
        result = simcone.project(A, Z, arithmetic=arithmetic)
        assert (result.coefficient_bounds <= 1e-9 * result.coefficients.max(axis=0)).all()


@pytest.mark.parametrize("make", [simcone.Cone, lambda A: simcone.Polyhedron(A, bounds=(0, 1))])
@pytest.mark.parametrize(
    ("A", "z"), [([[1e200]], [1e-200]), ([[1e250, -1e250], [0, 1e230]], [0, 1e-200])]
)
def test_a_coefficient_that_underflows_stays_in_the_face_on_each_rung(make, A, z):
    result = simcone.project(make(A), z)
    assert not result.coefficients.any()
    assert (result.face, result.face_proved) == (tuple(range(len(z))), True)
