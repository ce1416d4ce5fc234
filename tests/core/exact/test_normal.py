"""`exact` on tall integer problems, whose normal equations BLAS forms."""

import pickle

import numpy as np
import pytest
import workloads
from oracle import exact, nearest_point

import simcone
from simcone.core.exact.normal import normal_equations
from simcone.core.exact.rational import RationalVector
from simcone.core.input.arrays import as_numbers
from simcone.engine.ladders.cone import ConeLadder
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget
from simcone.solvers.systems.exact import NormalEquationsSystem


def equations_of(A, z):
    return normal_equations(as_numbers(A, "A"), as_numbers(z, "z"))


def test_the_equations_are_exact_up_to_their_limit():
    data = np.random.default_rng(0).integers(2**20 - 99, 2**20, (4096, 4))
    A, z = data[:, :3], data[:, 3]
    B, c = equations_of(A, z)
    assert (B.tolist(), c.tolist()) == ((A.T @ A).tolist(), (A.T @ z).tolist())


@pytest.mark.parametrize("entry", [0.5, 5e-324, 2**26, 1e200, "1/3"])
def test_other_data_is_declined(entry):
    ones = [[1]] * 2999
    assert equations_of([*ones, [entry]], [1] * 3000) is None
    assert equations_of([*ones, [1]], [1] * 2999 + [entry]) is None


def test_any_first_face_leads_to_the_projection():
    rng = np.random.default_rng(0)
    for _ in range(60):
        A, z = rng.integers(-2, 3, (8, 4)), rng.integers(-5, 6, 8)
        A[:, 3] = A[:, :3] @ rng.integers(-1, 2, 3) if rng.random() < 0.6 else A[:, 3]
        answer = ConeLadder(problem_of(A, z), rng.random(4) < 0.6, Budget())._confirmed_answer()
        truth = nearest_point(A, z)
        assert (answer.point.fractions() == truth).all()
        assert (answer.polar.fractions() == exact(z) - truth).all()
        assert (exact(A) @ answer.coefficients.fractions() == truth).all()


@pytest.mark.parametrize("x", [[0], [-1], [3]])
def test_a_wrong_solver_is_caught(monkeypatch, x):
    monkeypatch.setattr(
        NormalEquationsSystem, "coefficients", lambda *_: RationalVector.of(exact(x))
    )
    with pytest.raises(simcone.SimconeError, match="its exact answer fails"):
        simcone.project([[1], [1]], [1, 2])


def test_the_point_is_worked_out_on_first_use_and_pickles_plainly():
    A, z = workloads.counts(np.random.default_rng(0), 60, 4)
    result, truth = simcone.project(A, z), nearest_point(A, z)
    assert (exact(A) @ result.coefficients == truth).all()
    assert "numerators" not in vars(result._answer.point)
    stored = pickle.dumps(result)
    assert b"Deferred" not in stored
    for found in (pickle.loads(stored), result):
        assert (found.point == truth).all()
        assert (found.polar == exact(z) - truth).all()
        assert simcone.verify(found.certificate())
