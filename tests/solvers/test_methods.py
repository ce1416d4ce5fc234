"""One conformance suite for every method."""

from fractions import Fraction

import numpy as np
import pytest
from cones import near_identity
from hypothesis import assume, given, settings
from oracle import exact, is_nonsingular, nearest_point, newton_step, solve, within
from problems import CYCLE_A, CYCLE_POINT, CYCLE_Z, problems, simplicial_problems

import simcone
from simcone import METHODS, project, random_problem

BOUNDS = {"exact": 0, "mp": 1e-20, "float": 1e-8, "verified": 1e-11, "rounded": 1e-14}
ITERATIVE = ("dykstra", "picard")
MAY_FAIL = {
    "newton": "cycle",
    "ekart-nemeth": "cycle",
    **dict.fromkeys(ITERATIVE, "iteration_limit"),
}


def applies(method, A):
    independent = solve(A.T @ A, [0] * A.shape[1]) is not None
    square = A.shape[0] == A.shape[1]
    return {
        "newton": independent,
        "picard": independent,
        "ekart-nemeth": independent and square,
    }.get(method, True)


@pytest.mark.parametrize("arithmetic", ["exact", "mp", "float"])
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=settings().max_examples // 2)
@given(problems() | simplicial_problems())
def test_the_projection_or_an_honest_failure(method, arithmetic, problem):
    A, z = problem
    options = {"method": method, "arithmetic": arithmetic, "digits": 25, "max_iterations": 400}
    if not applies(method, A):
        with pytest.raises(simcone.InputError, match=f"the method {method} needs"):
            project(A, z, **options)
        return
    try:
        result = project(A, z, **options)
    except simcone.ConvergenceError as error:
        status = error.status
    else:
        assert within(result.point, nearest_point(A, z), BOUNDS[arithmetic])
        assert method in ("auto", result.method)
        assert (result.finishing_steps > 0) == (method in ITERATIVE and arithmetic == "exact")
        return
    assert status == MAY_FAIL[method]


@pytest.mark.parametrize("arithmetic", BOUNDS)
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=settings().max_examples // 5)
@given(near_identity("1/4"))
def test_every_method_succeeds_on_gentle_cones(method, arithmetic, problem):
    result = project(*problem, method=method, arithmetic=arithmetic, digits=25)
    assert within(result.point, nearest_point(*problem), BOUNDS[arithmetic])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_a_larger_problem_in_floats(method, scale):
    A, z = random_problem("near-orthogonal", 60, rng=0)
    result = project(A * scale, z * scale, method=method, arithmetic="float")
    assert result.point / scale == pytest.approx(project(A, z).point, abs=1e-9)


def test_a_cycle_is_reported_and_not_repaired():
    for arithmetic in BOUNDS:
        with pytest.raises(simcone.ConvergenceError, match="newton entered a cycle") as caught:
            project(CYCLE_A, CYCLE_Z, method="newton", arithmetic=arithmetic)
        assert (caught.value.status, len(caught.value.best)) == ("cycle", 3)
    assert list(project(CYCLE_A, CYCLE_Z, method="newton", start=[1, 0, 1]).point) == CYCLE_POINT
    with pytest.raises(simcone.InputError, match="cannot take a start"):
        project(CYCLE_A, CYCLE_Z, method="lemke", start=[1, 0, 1])


@pytest.mark.parametrize("method", METHODS)
def test_running_out_of_steps_is_reported(method):
    with pytest.raises(simcone.ConvergenceError, match="limit of 1 ") as caught:
        project(CYCLE_A, CYCLE_Z, method=method, max_iterations=1)
    assert all(type(v) is Fraction and v >= 0 for v in caught.value.best)


def test_an_answer_that_rounding_has_ruined_is_reported():
    with pytest.raises(simcone.ConvergenceError, match="through rounding"):
        project(np.diag([1, 1e-15]), [1, 1], method="lemke", arithmetic="float")


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
@pytest.mark.parametrize("method", ["lemke", "revised-lemke"])
@pytest.mark.parametrize("m", [1, 2, 5, 8])
def test_lemke_takes_two_to_the_m_pivots_on_fathis_cone(m, method, arithmetic):
    result = project(*random_problem("fathi", m), method=method, arithmetic=arithmetic)
    assert (result.iterations, result.face) == (2**m, (0,))


@given(simplicial_problems())
def test_ekart_nemeth_is_newton_from_a_positive_start_away_from_ties(problem):
    A, z = problem
    z = z + exact([Fraction(1, p) for p in (101, 103, 107, 109)][: len(z)])
    trace = simcone.newton(A, z, [1] * len(z))
    assume(is_nonsingular(A) and all(all(newton_step(A, z, p)) for p in trace.patterns))
    row = simcone.compare(A, z, "ekart-nemeth", arithmetic="exact").rows[0]
    assert (row.status, row.steps) == (trace.status, len(trace.iterates) - 1)


@pytest.mark.usefixtures("kernels")
def test_auto_names_the_method_that_the_manual_says_it_runs():
    for m, options, method in [
        (200, {}, "lawson-hanson"),
        (200, {"max_iterations": 100}, "newton"),
        (300, {}, "newton"),
    ]:
        A, z = simcone.random_problem("gaussian", m, rng=0)
        assert simcone.project(A, z, **options).method == method
