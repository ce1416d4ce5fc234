from fractions import Fraction

import numpy as np
import pytest
from oracle import exact, is_positive_definite, newton_step
from problems import ROOT

import simcone
from simcone import theory


def assert_conditioned_below(A, condition):
    """Floats propose where the spectrum lies, and the oracle confirms it."""
    B, identity = A.T @ A, exact(np.eye(len(A), dtype=int))
    lower = Fraction(np.linalg.eigvalsh(B.astype(float))[0] * (1 - 1e-9))
    assert is_positive_definite(B - lower * identity)
    assert is_positive_definite(lower * Fraction(condition) ** 2 * identity - B)


def period_from(A, z, x0):
    run = [[int(v > 0) for v in x0]]
    while (pattern := [int(v > 0) for v in newton_step(A, z, run[-1])]) not in run:
        run.append(pattern)
    assert pattern == run[0]
    return len(run)


@pytest.mark.parametrize(
    ("condition", "dimension", "period", "largest"),
    [
        (10**400, 3, 3, 9),
        (6, 3, 3, 99),
        ("5.828", 6, 3, 99),
        (Fraction(15, 4), 6, 3, 999),
        (3.3, 4, 4, 99),
        ("3.264", 10, 5, 99),
        (3, 14, 7, 9999),
    ],
    ids=lambda value: str(value)[:8],
)
def test_it_has_the_least_period_and_small_integers(condition, dimension, period, largest):
    cycle = theory.sharp_cycle(condition)
    assert (len(cycle.A), period_from(cycle.A, cycle.z, cycle.x0)) == (dimension, period)
    assert all(v.denominator == 1 and abs(v) <= largest for v in (*cycle.A.flat, *cycle.z))
    assert_conditioned_below(cycle.A, condition)
    assert cycle.condition < Fraction(condition)
    assert simcone.verify(cycle.certificate())


@pytest.mark.slow
def test_a_cycle_within_a_fifth_of_a_percent_of_the_threshold():
    cycle = theory.sharp_cycle(2.89)
    assert (len(cycle.iterates), cycle.condition < 2.89) == (30, True)
    assert simcone.verify(cycle.certificate())


@pytest.mark.parametrize("condition", [0.5, 1, 2.884, theory.threshold().evalf(60) - 1e-55])
def test_below_the_threshold_it_says_why_there_is_none(condition):
    with pytest.raises(simcone.InputError, match=r"no such cycle: the method ends .* 2\.88436"):
        theory.sharp_cycle(str(condition))


def test_at_the_threshold_it_says_why_there_is_none():
    with pytest.raises(simcone.InputError, match="no such cycle"):
        theory.sharp_cycle(theory.threshold())


def test_an_irrational_condition():
    assert len(theory.sharp_cycle(theory.threshold(period=3)).iterates) == 4


def test_just_above_the_threshold_it_names_its_limit():
    with pytest.raises(simcone.LimitError, match="such a cycle exists, but the limit is period 64"):
        theory.sharp_cycle(str(theory.threshold().evalf(60) + 1e-55))


@pytest.mark.parametrize("condition", [-3, float("nan"), "three", None, [3]])
def test_bad_conditions_are_refused(condition):
    with pytest.raises(simcone.InputError, match="condition"):
        theory.sharp_cycle(condition)


def test_the_example_in_dimension_four(cli):
    names = [f"cycle4_{name}.csv" for name in ("A", "z", "x0")]
    A, z, x0 = (exact(np.loadtxt(ROOT / "examples" / n, int, delimiter=",")) for n in names)
    assert period_from(A, z, x0) == 4
    assert_conditioned_below(A, "3.273")
    assert cli("newton", *names[:2], "--start", names[2], "--json").json["status"] == "cycle"
