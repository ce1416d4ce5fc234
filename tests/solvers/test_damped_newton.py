"""The damped method: exactly against the oracle, its lemmas step by step, and its solves."""

import json
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hard import quick_and_slow
from oracle import exact, nearest_point, within
from problems import CYCLE_A, CYCLE_POINT, CYCLE_Z

import simcone
from simcone import certify, project, random_problem
from simcone.functions.problem import problem_of
from simcone.solvers.arithmetic import Exact
from simcone.solvers.budget import Budget
from simcone.solvers.methods.damped_newton import damped_steps
from simcone.solvers.task import Task
from simcone.theory import sharp_cycle

EXAMPLES = Path(__file__).parents[2] / "examples"
DAMPED = {"method": "damped-newton"}


def degenerate_problems(count):
    """Small entries, so that ties, repeated columns and zero columns are common."""
    rng = np.random.default_rng(0)
    for k in range(count):
        n, m = rng.integers(2, 5, size=2)
        A = rng.integers(-2, 3, size=(n, m))
        if k % 3 == 0:
            A[:, -1] = A[:, :-1] @ rng.integers(-1, 2, size=m - 1)
        yield A, A @ rng.integers(0, 2, size=m) if k % 4 == 0 else rng.integers(-2, 3, size=n)


def known_cycles():
    stored = json.loads((EXAMPLES / "cycle.json").read_text())
    yield CYCLE_A, CYCLE_Z
    yield [[int(v) for v in row] for row in stored["A"]], [int(v) for v in stored["z"]]
    for prefix in ("", "cycle4_"):
        yield [np.loadtxt(EXAMPLES / f"{prefix}{name}.csv", int, delimiter=",") for name in "Az"]


def starts(A):
    return map(list, product((0, 1), repeat=np.shape(A)[1]))


def exact_system(A, z):
    return Task(problem_of(A, z), Exact(), None, Budget()).ridge_system()


def fractions(vector):
    return exact([Fraction(str(v)) for v in vector])


@pytest.mark.parametrize(("arithmetic", "bound"), [("exact", 0), ("mp", 1e-45), ("float", 1e-13)])
@quick_and_slow("count", 15, 60)
def test_it_ends_at_the_projection_from_every_start(arithmetic, bound, count):
    for A, z in [*known_cycles(), *degenerate_problems(count)]:
        truth = nearest_point(exact(A), exact(z))
        for start in starts(A):
            found = project(A, z, start=start, arithmetic=arithmetic, **DAMPED)
            assert within(found.point, truth, bound * max(1, np.abs(z).sum()))
            assert (found.method, found.finishing_steps) == ("damped-newton", 0)
            assert found.iterations <= 30


@pytest.mark.parametrize("condition", ["6", "3.3", "3.1", "3", "2.95", "2.92"])
def test_it_leaves_the_sharp_cycles(condition):
    cycle = sharp_cycle(Fraction(condition))
    A, z = cycle.A, cycle.z
    for iterate in cycle.iterates[:4]:
        start = [int(v > 0) for v in iterate]
        with pytest.raises(simcone.ConvergenceError, match='method="damped-newton" always ends'):
            project(A, z, start=start, method="newton")
        found = project(A, z, start=start, **DAMPED)
        x, slack = found.coefficients, exact(A).T @ (exact(z) - exact(A) @ found.coefficients)
        assert (all(x >= 0), all(slack <= 0), x @ slack) == (True, True, 0)
        assert found.iterations <= 15


@pytest.mark.parametrize("hasty_cuts", [0, 40])
def test_the_damped_loop_ends_alone_and_each_step_gains_what_the_proof_needs(hasty_cuts):
    damped = 0
    for A, z in [*known_cycles(), *degenerate_problems(200)]:
        system = exact_system(A, z)
        steps = list(damped_steps(system, hasty_cuts))
        A, z, D = exact(A), exact(z), fractions(system.D)
        assert list(A @ fractions(steps[-1].v)) == list(nearest_point(A, z))
        for step, following in pairwise(steps):
            if step.ridge != following.ridge:
                continue
            ridge, damped = Fraction(str(step.ridge)), damped + 1
            v, target, reached = map(fractions, (step.origin, step.v, following.origin))
            moved = A @ (target - v)
            decrement = moved @ moved + ((A.T @ moved) ** 2 / D)[step.pattern].sum() / ridge
            kappa = 1 + len(D) / ridge  # m columns of length 1 have a squared norm of at most m
            gain = merit(A, z, D, ridge, v) - merit(A, z, D, ridge, reached)
            assert gain >= decrement / (4 * kappa) > 0
    assert damped > 20


def merit(A, z, D, ridge, v):
    slack = np.maximum(A.T @ (z - A @ v), 0)
    return (A @ v) @ (A @ v) / 2 + (slack * slack / D).sum() / (2 * ridge)


def test_dependent_generators_share_the_answer_as_a_vanishing_ridge_would():
    for arithmetic in ("exact", "mp", "float"):
        found = project([[1, 2, 0], [1, 2, 0]], [3, 5], arithmetic=arithmetic, **DAMPED)
        assert [float(v) for v in found.coefficients] == pytest.approx([2, 1, 0])


@pytest.mark.parametrize(
    ("m", "condition", "solves"), [(100, 1e6, 34), (100, 1e12, 54), (300, 1e6, 40)]
)
def test_its_solves_grow_slowly_with_the_condition_number(m, condition, solves):
    counts = []
    for seed in range(3):
        A, z = random_problem("conditioned", m, condition=condition, rng=seed)
        found = project(A, z, arithmetic="float", **DAMPED)
        assert certify(A, z, found.coefficients).error_upper < 1e-15 * condition * np.linalg.norm(z)
        counts.append(found.iterations)
    assert np.mean(counts) <= 1.25 * solves


@pytest.mark.parametrize("shape", [(5, 60), (30, 200), (60, 20)])
def test_floats_on_wide_and_repeated_generators(shape):
    rng = np.random.default_rng(0)
    A, z = np.tile(rng.standard_normal(shape) + 1, 2), rng.standard_normal(shape[0]) + 1
    found = project(A, z, arithmetic="float", **DAMPED)
    assert found.point == pytest.approx(project(A, z).point, abs=1e-11)


@pytest.mark.usefixtures("general_path")
@pytest.mark.parametrize("arithmetic", ["exact", "verified", "float", "mp"])
def test_it_is_the_safeguard_of_auto(arithmetic):
    found = project(CYCLE_A, CYCLE_Z, arithmetic=arithmetic)
    assert within(found.point, CYCLE_POINT, 1e-14)
    assert found.method == "damped-newton"
