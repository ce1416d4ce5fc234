import numpy as np
import pytest
from hard import KINDS, hard_problems, quick_and_slow
from oracle import exact, nearest_point, squared, within
from problems import CYCLE_A, CYCLE_X, CYCLE_Z

import simcone
from simcone import Cone, project, random_problem
from simcone.engine import route


@pytest.mark.parametrize("kind", KINDS)
@quick_and_slow("count", 3, 10)
def test_bounds_of_a_batch_hold_on_hard_problems(kind, count):
    for i, (A, z, rng) in enumerate(hard_problems(kind, count)):
        others = rng.standard_normal((len(z), 6)) * [1, 1, 1e-300, 1e305, 1e-320, 0]
        Z = np.column_stack([z, others, A.astype(float) @ rng.integers(0, 2, (A.shape[1], 2))])
        result = project(Cone.from_inequalities(-A.T) if i % 2 else A, Z, arithmetic="verified")
        for point, bound, column in zip(result.point.T, result.error_bound, Z.T):
            truth = nearest_point(A, column)
            assert within(point, exact(column) - truth if i % 2 else truth, bound)
            assert exact([max(bound - 1e-322, 0)])[0] ** 2 <= squared(exact(column)) / 10**24


@pytest.mark.parametrize("arithmetic", ["float", "verified"])
@pytest.mark.parametrize("family", ["gaussian", "uniform", "conditioned"])
@pytest.mark.parametrize(("m", "count"), [(5, 3000), (20, 100)])
def test_a_batch_is_solved_at_once_and_agrees_with_single_calls(
    arithmetic, family, m, count, kernels, monkeypatch
):
    A, rng = random_problem(family, m, rng=0)[0], np.random.default_rng(0)
    Z, singles, ladder_for = rng.standard_normal((m, count)), [], route.ladder_for
    monkeypatch.setattr(route, "ladder_for", lambda *args: singles.append(1) or ladder_for(*args))
    result = project(A, Z, arithmetic=arithmetic)
    assert len(singles) <= count // 4
    assert np.abs(A @ result.coefficients - result.point).max() < 1e-9
    for j in range(0, count, count // 20):
        single = project(A, Z[:, j])
        assert (result.face[j], result.distance[j]) == (single.face, pytest.approx(single.distance))
    assert project(A, Z, arithmetic="float", start=result).iterations.max() == 1
    assert simcone.verify(result.column(3).certificate())


@pytest.mark.parametrize("m", [10, 200])
def test_a_warm_start_takes_one_step(m, either_path):
    (A, z), rng = random_problem("gaussian", m, rng=0), np.random.default_rng(0)
    for points in (z, rng.standard_normal((m, 2))):
        cold = project(A, points)
        warm = project(A, points * (1 + 1e-9), start=cold)
        assert (np.max(warm.iterations), warm.face) == (1, cold.face)
        assert np.max(cold.iterations) > 1


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_one_failing_point_does_not_stop_the_rest(arithmetic):
    Z = np.column_stack([CYCLE_Z, np.dot(CYCLE_A, [1, 2, 3])])
    with pytest.raises(
        simcone.ConvergenceError, match="1 of 2 points failed; in column 0"
    ) as caught:
        project(CYCLE_A, Z, method="newton", arithmetic=arithmetic)
    assert caught.value.failed == (0,)
    assert within(caught.value.best[:, 1], [1, 2, 3], 1e-12)
    many = project(CYCLE_A, np.tile(Z, 50), arithmetic=arithmetic)
    assert within(many.coefficients[:, 0], CYCLE_X, 1e-12)


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float", "verified", "rounded"])
def test_no_points(arithmetic):
    result = project(np.ones((3, 2)), np.zeros((3, 0)), arithmetic=arithmetic)
    assert (result.point.shape, result.coefficients.shape, result.face) == ((3, 0), (2, 0), ())
    assert "projection" in repr(result)


@pytest.mark.parametrize("z", [CYCLE_Z, np.ones((3, 20))])
def test_progress_is_shown_only_when_asked_for(z, capsys):
    project(CYCLE_A, z)
    assert capsys.readouterr() == ("", "")
    project(CYCLE_A, z, progress=True)
    assert capsys.readouterr().err.startswith(("steps", "points"))
