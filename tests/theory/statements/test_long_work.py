import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat
from sympy.abc import t

import simcone
from simcone import theory
from simcone.core.exact.spectrum import Largest, diagonal, identity, squared_norm

FAMILY = sympy.eye(4) + t * sympy.Matrix([[0, 1, 2, 0], [1, 1, 0, -1], [0, 3, 0, 1], [1, 0, 1, -2]])


@pytest.mark.parametrize("seed", range(6))
def test_rounding_changes_no_comparison_of_eigenvalues(seed):
    """A Cayley transform is orthogonal, so the spectrum is known."""
    rng = np.random.default_rng(seed)
    S = fmpq_mat(rng.integers(-(10**12), 10**12, (4, 4)).tolist()) / 10**12
    Q = (identity(4) + S - S.transpose()).solve(identity(4) - S + S.transpose())
    top = fmpq(7, 3) ** int(rng.integers(-900, 900))
    D = diagonal([top, top / 2, 0, -top * fmpq(9, 10)])
    for largest, value in (Largest(Q * D * Q.transpose()), top), (squared_norm(Q * D), top**2):
        assert largest.at_most(value)
        assert not largest.below(value)
        for bits in (5, 40, 50, 60, 200):
            above, below = value * (1 + fmpq(1, 2**bits)), value * (1 - fmpq(1, 2**bits))
            assert largest.below(above)
            assert not largest.at_most(below)
            exceeded = [largest.exceeds(Largest(diagonal([v]))) for v in (below, value, above)]
            assert exceeded == [True, False, False]


def test_doubles_need_few_exact_polynomials_and_show_progress(monkeypatch, capsys):
    exact, calls = Largest.polynomial.func, []
    monkeypatch.setattr(Largest, "polynomial", property(lambda s: calls.append(s) or exact(s)))
    A = np.eye(6) + np.random.default_rng(0).normal(size=(6, 6)) / 50
    assert [row.status for row in theory.check_lemmas(A, progress=True)] == ["holds"] * 13
    assert len(set(calls)) < 16  # of several for each of the 64 patterns
    assert "13/13" in capsys.readouterr().err


def test_very_long_entries_meet_a_limit(cli):
    assert cli("check", "1e99999 1; 1e-99999 1").status == 2
    with pytest.raises(simcone.LimitError, match="bits long"):
        theory.check_lemmas([[1]], ["1e99999"])
    assert theory.check_lemmas([["1e999", 1], ["1e-999", 1]]).holds


@pytest.mark.parametrize("statement", ["one-third", "contraction", "wider-theorem"])
def test_the_range_of_a_4_by_4_family(statement):
    found, step = theory.hypothesis_range(FAMILY, statement=statement), sympy.Rational(1, 10**6)
    assert found.contains(0)
    for end in (found.inf, found.sup):
        near = sympy.Rational(str(end.evalf(12)))
        for value in (near - step, near + step):
            met = theory.check_lemmas(FAMILY.subs(t, value), [1] * 4)[statement].holds
            assert met == bool(found.inf < value < found.sup)


def test_a_range_has_limits():
    with pytest.raises(simcone.LimitError, match="time limit of 0 s"):
        theory.hypothesis_range(FAMILY, statement="contraction", timeout=0)
    with pytest.raises(simcone.LimitError, match="degree"):
        theory.hypothesis_range([[t**300 + t]])
