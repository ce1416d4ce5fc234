import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, nearest_point, newton_step, within
from problems import CYCLE_A, CYCLE_Z, hilbert, simplicial_problems, vectors

import simcone
from simcone import newton, newton_side_by_side


@pytest.mark.parametrize(("arithmetic", "bound"), [("exact", 0), ("mp", 1e-35), ("float", 1e-6)])
@given(simplicial_problems(), st.data())
def test_every_step_solves_the_papers_equation(arithmetic, bound, problem, data):
    A, z = problem
    x0 = data.draw(vectors(len(z)))
    trace = newton(A, z, x0, arithmetic=arithmetic)
    assert within(trace.iterates[0], x0, bound)
    assert trace.patterns == tuple(tuple(int(v > 0) for v in x) for x in trace.iterates)
    for pattern, following in zip(trace.patterns, trace.iterates[1:]):
        assert within(following, newton_step(A, z, pattern), bound)
    assert len(set(trace.patterns)) == len(trace.patterns) - 1
    if trace.status == "converged":
        assert trace.patterns[-1] == trace.patterns[-2]
        assert within(A @ np.maximum(exact(trace.solution), 0), nearest_point(A, z), bound)


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float"])
def test_a_cycle_is_reported_as_a_cycle(arithmetic):
    trace = pickle.loads(pickle.dumps(newton(CYCLE_A, CYCLE_Z, arithmetic=arithmetic)))
    assert (trace.status, trace.solution) == ("cycle", None)
    assert trace.patterns == ((0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 0, 1), (1, 0, 0))
    assert trace.cycle == trace.patterns[1:4]


def test_the_iteration_limit():
    trace = newton(CYCLE_A, CYCLE_Z, max_iterations=2)
    assert (trace.status, len(trace.iterates), trace.cycle) == ("iteration_limit", 3, ())


def test_auto_follows_the_input():
    assert newton([[2]], ["0.1"]).arithmetic == "exact"
    assert newton([[2]], [0.1]).arithmetic == "float"


def test_the_first_step_at_which_arithmetics_part():
    z = [1, -1 + Fraction(1, 10**30)]  # Aᵀz = (1, 1e-30), which floats take for (1, 0)
    runs = newton_side_by_side([[1, 1], [0, 1]], z)
    assert runs.first_difference == 1
    assert runs.exact.patterns == runs.mp.patterns != runs.float.patterns
    assert "part at step 1" in repr(runs)
    assert newton_side_by_side([[1, 1], [0, 1]], z, digits=10).mp.patterns == runs.float.patterns
    assert newton_side_by_side(CYCLE_A, CYCLE_Z).first_difference is None


def test_floats_run_on_a_cone_that_is_singular_to_them():
    trace = newton(hilbert(14), [1] * 14, [1] * 14, arithmetic="float")
    assert np.isfinite(trace.iterates).all()


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float"])
@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[1, 2], [2, 4]], "singular: column 1 is a combination"),
        ([[0, 1], [0, 1]], "singular: column 0 is zero"),
        ([[1], [2]], "A is 2 x 1"),
        ([[sympy.sqrt(2), 2], [1, sympy.sqrt(2)]], "A is singular"),
    ],
)
def test_the_method_needs_a_nonsingular_matrix(arithmetic, A, message):
    with pytest.raises(simcone.InputError, match=message):
        newton(A, [1, 1], arithmetic=arithmetic)
