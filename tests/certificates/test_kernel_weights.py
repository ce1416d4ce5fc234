"""The compiled judge under weights."""

import numpy as np
import pytest
from proposers import judged
from weighted_trials import SETS, WeightedProblem

from simcone import Polyhedron, certify, project
from simcone.engine.kernels import compiled

pytestmark = pytest.mark.skipif(not compiled.INSTRUCTIONS, reason="needs the kernels")
A, Z = np.array([[2.0, 1], [0, 1], [1, 3]]), np.array([[1.0], [2], [3]])


@pytest.mark.parametrize("shape", SETS)
def test_bounds_and_findings_hold_on_hard_problems(shape):
    kinds = enumerate(["ordinary", "ties", "near-dependent", "decimal ties", "twins", "wide"])
    problems = [WeightedProblem(kind, shape, i, 8, i % 3 > 0) for i, kind in kinds]
    shares = np.concatenate([problem.shares() for problem in problems])
    verdicts = [verdict for problem in problems for verdict in problem.verdicts()]
    assert min(len(shares), len(verdicts)) > 10
    assert shares.max() <= 1
    assert all(verdicts)


def bound_for(weights, lows=None, goal="VERIFIED", A=A, Z=Z):
    """With the weights of the matrix, which must agree with those of the point."""
    packed, goal = compiled.judge.Packed(A), getattr(compiled.judge, goal)
    parts = [None if part is None else np.array(part, float)[:, None] for part in (weights, lows)]
    for_all = judged(packed.weighted(*parts), goal, Z, A.shape[1])[-1][0]
    assert judged(packed, goal, Z, A.shape[1], weights=parts)[-1][0] == for_all
    return for_all


@pytest.mark.parametrize("odd", [-1, -5e-324, np.nan, np.inf, 1e300])
def test_an_odd_weight_is_declined(odd):
    assert bound_for([1, 2, 3]) < 1e-14
    assert bound_for([1, odd, 3]) == np.inf


def test_a_malformed_pair_and_rounding_are_declined():
    assert bound_for([1, 2, 3], [0, 1e-10, 0]) == np.inf
    assert bound_for([1, 2, 3], goal="ROUNDED") == np.inf


def test_a_product_that_underflows_is_not_taken_for_zero():
    """In the second row, two nearly opposite generators open a half-plane."""
    A, Z = np.array([[1, -1], [0, 1e-250], [0, 0]]), np.array([[0.0], [1], [1e-140]])
    assert bound_for([1, 1e-280, 1], A=A, Z=Z) == np.inf
    assert bound_for([1, 1e-280, 1], A=A[:, 1:] * [[0], [1], [0]] * 1e220, Z=Z * 1e-200) == np.inf


@pytest.mark.parametrize("arithmetic", ["verified", "stable"])
@pytest.mark.parametrize("options", [None, {"total": 1}])
@pytest.mark.parametrize("shape", [(30,), (30, 120)])
def test_weighted_batches_stay_in_the_kernels(shape, options, arithmetic):
    rng = np.random.default_rng(0)
    A, Z = rng.random((30, 5)), rng.random((30, 120))
    w = 1e8 * rng.lognormal(size=shape) * (rng.random(shape) < 0.9)
    K = Polyhedron(A, **options) if options else np.hstack([A, A[:, :1]])
    result = project(K, Z, weights=w, arithmetic=arithmetic, workers=2)
    assert "one by one" not in str(result)
    truth = project(K, Z[:, :3], weights=w if w.ndim == 1 else w[:, :3], arithmetic="exact")
    for field in "point", "polar", "multipliers", "distance", "bound_multipliers":
        found, wanted = getattr(result, field)[..., :3], getattr(truth, field).astype(float)
        assert found == pytest.approx(wanted, rel=1e-11, abs=1e-12 * np.abs(wanted).max(initial=0))
    assert certify(K, Z, result.coefficients, weights=w).backward_error.max() < 1e-12
