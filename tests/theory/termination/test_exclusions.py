import sys
from fractions import Fraction

import pytest

import simcone
from simcone.theory import prove_threshold
from simcone.theory.termination.exclusions import threshold_certificate


@pytest.mark.parametrize(("m", "condition"), [(1, 1), (2, 10**9), (3, 1), (3, 5.828), (4, "3.264")])
def test_a_threshold_is_proved_with_a_certificate(m, condition):
    answer = prove_threshold(m, condition)
    assert (answer.terminates, repr(answer).startswith("Proved")) == (True, True)
    verdict = simcone.verify(answer.certificate())
    assert verdict.reason.endswith(f"dimension {m} with cond(A) <= {Fraction(condition)}")


@pytest.mark.parametrize(("m", "condition"), [(3, "5.8285"), (4, "3.2645"), (4, 1e100)])
def test_there_is_no_proof_above_the_threshold(m, condition):
    answer = prove_threshold(m, condition)
    assert (answer.terminates, "no proof excludes" in answer.reason) == (None, True)
    with pytest.raises(simcone.InputError, match="no proof of termination"):
        answer.certificate()


def test_long_cycles_are_excluded_past_the_threshold():
    assert simcone.verify(threshold_certificate(4, Fraction(49, 15), least_period=5))


@pytest.mark.parametrize(
    ("m", "condition", "message"),
    [
        (6, 2, "at most 5"),
        (0, 2, "at least 1"),
        (3, 0.5, "at least 1"),
        (3, "x", "condition"),
        (3, 10**200, "400 bits"),
    ],
)
def test_bad_input(m, condition, message):
    with pytest.raises(simcone.InputError, match=message):
        prove_threshold(m, condition)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    with pytest.raises(ImportError, match=r"\[sdp\]"):
        prove_threshold(3, 5)
