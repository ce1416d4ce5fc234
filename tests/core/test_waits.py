"""Long work says so. Warnings are errors here, which ends it, and the clock is a false one."""

import itertools
import warnings
from fractions import Fraction

import numpy as np
import pytest
from problems import CYCLE_A, CYCLE_Z
from scipy import sparse

import simcone
from simcone import theory
from simcone.core import waits

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def tick(monkeypatch):
    """Sets the seconds that pass between two looks at the clock."""
    return lambda seconds: monkeypatch.setattr(
        waits, "monotonic", itertools.count(0, seconds).__next__
    )


def sparse_with_equalities(m=10_000):
    equalities = np.vstack([np.ones(m), np.arange(m)]), [1, 2]
    simcone.project(simcone.Polyhedron(sparse.eye_array(m), equalities=equalities), np.ones(m))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: simcone.compare(family="gaussian", count=10**9), "9,000,000,000 solves.*hours"),
        (lambda: simcone.compare(family="gaussian", dimension=2000), "dense 2,000 x 2,000"),
        (lambda: simcone.random_problem("conditioned", 10_000), "10,000 x 10,000.*minutes"),
        (lambda: theory.integer_cones(6), "choices of 6 generators may take years"),
        (lambda: theory.prove_threshold(5, "3.2"), "dimension 5 may take minutes"),
        (sparse_with_equalities, "minutes; equalities make a sparse A dense"),
    ],
)
def test_work_that_can_be_estimated_warns_first(call, words):
    with pytest.raises(UserWarning, match=words):
        call()


def true(case):
    return True


LOOPS = [
    lambda: simcone.project(*simcone.random_problem("fathi", 6), method="lemke"),
    lambda: simcone.compare(family="gaussian", dimension=2, count=9, methods="auto"),
    lambda: theory.check_cones(true, theory.integer_cones(2)),
    lambda: theory.check_patterns(true, CYCLE_A),
    lambda: theory.check_lemmas(CYCLE_A, CYCLE_Z),
    lambda: theory.atlas(CYCLE_A, CYCLE_Z, rule=lambda pattern, x: x > 0),
]


@pytest.mark.parametrize("call", LOOPS)
def test_only_a_slow_loop_warns_and_its_answer_still_comes(call, tick):
    tick(0)
    call()
    tick(3)
    with pytest.warns(UserWarning, match="may take|still running") as caught:
        assert call() is not None
    assert {warning.filename for warning in caught} == {__file__}


def test_a_loop_warns_once_and_early_from_its_pace(tick):
    tick(1)
    wait = waits.Wait("a sum", "use fewer terms", total=1000)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(5):
            wait.advance(1)
        assert [str(w.message) for w in caught] == ["a sum may take minutes; use fewer terms"]
        for _ in range(995):
            wait.advance(1)
    assert len(caught) == 1


def test_a_bar_takes_the_place_of_the_warning(tick, capsys):
    tick(100)
    theory.atlas(CYCLE_A, CYCLE_Z, rule=lambda pattern, x: x > 0, progress=True)
    assert "8/8" in capsys.readouterr().err


def test_a_hilbert_matrix_is_drawn_from_its_few_different_entries():
    A = simcone.random_problem("hilbert", 30)[0]
    assert A.tolist() == [[Fraction(1, i + j + 1) for j in range(30)] for i in range(30)]
    assert (len(set(map(id, A.flat))), A.flags.writeable) == (59, True)
