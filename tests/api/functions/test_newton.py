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
from simcone.core.display.summary import bound_text
from simcone.functions.end_points import EndPointJudge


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


@pytest.mark.parametrize(("arithmetic", "bound"), [("exact", 0), ("mp", 1e-65), ("float", 1e-14)])
def test_a_trace_gives_its_steps_and_point(arithmetic, bound):
    A, z = exact([[3, 1], [0, 7]]), exact([0, 1])
    trace = pickle.loads(pickle.dumps(newton(A, z, arithmetic=arithmetic, digits=70)))
    assert trace.steps == 2
    assert within(trace.point, nearest_point(A, z), bound)
    assert newton(A, z, arithmetic=arithmetic, max_iterations=1).point is None
    assert newton(simcone.Gram(A.T @ A), A.T @ z, arithmetic=arithmetic).point is None


def test_only_a_cycle_names_the_damped_method():
    assert 'method="damped-newton"' in repr(newton(CYCLE_A, CYCLE_Z))
    assert 'method="damped-newton"' in repr(newton_side_by_side(CYCLE_A, CYCLE_Z))
    assert "damped" not in repr(newton([[2]], [1]))


def squared_norm(vector):
    return sum(v * v for v in vector)


def test_hilberts_matrix_does_not_read_as_if_all_were_well():
    runs = newton_side_by_side(hilbert(12), hilbert(12).sum(axis=1))
    for name, deviations in runs.deviations.items():
        for found, x, right in zip(deviations, getattr(runs, name).iterates, runs.exact.iterates):
            squared = Fraction(found) ** 2 * squared_norm(right)
            assert squared_norm(exact(x) - right) <= squared
            assert squared <= squared_norm(exact(x) - right) * Fraction(1 + 1e-14)
    worst = max(runs.deviations["float"])
    assert max(runs.deviations["mp"]) < 1e-15 < 1e-3 < worst
    assert repr(runs).startswith(f"Worst relative deviation: {bound_text(worst, 1)}, in float")
    assert max(map(len, repr(runs).splitlines())) < 100


def test_deviations_at_zero_and_beyond_the_range_of_doubles():
    z = [Fraction(1, 3)]
    assert newton_side_by_side([[1]], [0]).deviations == {"mp": (0, 0), "float": (0, 0)}
    assert newton_side_by_side([[1]], z, digits=400).deviations["mp"][-1] == 5e-324
    overflowed = newton_side_by_side([[1e-300]], [1e300])
    assert (overflowed.deviations["float"][-1], overflowed.float.point) == (np.inf, None)
    assert "float  overflowed" in repr(overflowed)


@pytest.mark.parametrize("as_gram", [False, True])
@pytest.mark.parametrize("limit", [None, 1])
def test_end_points_are_judged_against_the_projection(as_gram, limit):
    A, z = exact([[1, 1], [0, 1]]), exact([Fraction(-1, 3), Fraction(1, 3) + Fraction(1, 10**30)])
    problem = (simcone.Gram(A.T @ A), A.T @ z) if as_gram else (A, z)
    judge = EndPointJudge(newton(*problem, max_iterations=limit))
    assert judge.end_point(newton(*problem)) == (True, 0)
    assert judge.end_point(newton(*problem, max_iterations=1)) is None
    run = newton(*problem, arithmetic="mp", digits=5)
    passes, distance = judge.end_point(run)
    gap = squared_norm(A @ np.maximum(exact(run.solution), 0) - nearest_point(A, z))
    assert not passes
    assert gap <= distance**2 <= gap * Fraction(1 + 1e-15)


def test_end_points_on_irrational_entries():
    root = sympy.sqrt(3)
    runs = newton_side_by_side([[1, "1/2"], [0, root / 2]], [1, root / 7])
    assert "exact  its point is the projection" in repr(runs)
    assert "float  its point is proved within" in repr(runs)
    assert runs.float.point == pytest.approx([1, 3**0.5 / 7])
