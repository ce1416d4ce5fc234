import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from cones import NEARLY_ORTHOGONAL
from problems import CYCLE_A, CYCLE_Z
from sympy.abc import s, t

import simcone
from simcone import theory
from simcone.theory.statements import identities, iteration, lemmas


def test_a_row_for_each_statement():
    report = pickle.loads(pickle.dumps(theory.check_lemmas(NEARLY_ORTHOGONAL)))
    assert [row.status for row in report] == ["holds"] * 13
    assert report["moreau"].scope == "all 8 patterns, 4 sampled z"
    assert theory.check_lemmas(CYCLE_A, CYCLE_Z)["moreau"].scope == "all 8 patterns, this z"


def test_a_large_cone_is_refused_and_can_be_sampled():
    A = np.eye(20) + np.eye(20, k=1) / 8
    with pytest.raises(simcone.LimitError, match=r"limit is 2\^12; .* samples="):
        theory.check_lemmas(A)
    report = theory.check_lemmas(A, np.ones(20), samples=5)
    assert (report.holds, report["one-third"].scope) == (True, "6 sampled patterns, this z")


@pytest.mark.parametrize("A", [[[1, 2], [2, 4]], [[1, 2]], np.zeros((0, 0)), [[sympy.cbrt(2)]]])
def test_only_simplicial_cones_with_a_rational_gram_are_taken(A):
    with pytest.raises(simcone.InputError, match=r"singular|dimension 1|rational"):
        theory.check_lemmas(A)


def test_the_command(cli, monkeypatch):
    done = cli("check", "A.csv", "z.csv", "--json")
    assert (done.status, done.json["holds"], len(done.json["rows"])) == (0, True, 13)
    monkeypatch.setattr(lemmas, "STATEMENTS", [lambda s: iteration.accumulation_point(s, lag=0)])
    refuted = cli("check", "A.csv", "z.csv", "--json")
    assert (refuted.status, refuted.json["rows"][0]["witness"]["z"]) == (1, ["0", "-2", "-1"])


def test_conjectures():
    def solves_its_system(step):
        return (step.matrix @ step.iterate == step.A.T @ step.z).all()

    def never_grows(step):
        return sum(step.next_pattern) <= max(sum(step.pattern), 1)

    assert theory.check_patterns(solves_its_system, CYCLE_A).holds
    assert theory.check_cones(lambda A: not theory.atlas(A, [1, 2]).cycles, theory.integer_cones(2))
    found = theory.check_cones(
        lambda A: theory.check_patterns(never_grows, A, [1, 2]), theory.integer_cones(2)
    )
    assert (found.status, found.witness["next_pattern"]) == ("fails", (1, 1))
    with pytest.raises(simcone.InputError, match="must return true or false"):
        theory.check_patterns(lambda step: None, CYCLE_A)
    with pytest.raises(simcone.InputError, match="empty"):
        theory.check_cones(bool, [])


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_identities_hold_for_a_general_matrix(m):
    assert [row.status for row in theory.prove_identities(m)] == ["holds"] * 9


def test_a_false_identity_is_caught():
    false = ("", "", lambda general, G: general.jacobian(G) - general.jacobian(G).T)
    assert identities.check_identity(identities.General(2), false).witness == {"pattern": (0, 1)}


@pytest.mark.parametrize(
    "statement", ["one-third", "contraction", "wider-theorem", "sharp-theorem"]
)
@pytest.mark.parametrize("A", [[[1, t], [0, 1]], [[t, "1/10"], [0, 1 / t]], [[t, t], [1, 1]]])
def test_the_range_of_a_parameter_agrees_with_the_check(statement, A):
    found = theory.hypothesis_range(A, statement=statement)
    for value in (sympy.Rational(k, 16) for k in range(-27, 28, 2)):
        matrix = sympy.Matrix(A).subs(t, value)
        met = matrix.det() != 0 and theory.check_lemmas(matrix, [1, 1])[statement].holds
        assert bool(found.contains(value)) == met


def test_the_ends_of_a_range_are_exact():
    assert theory.hypothesis_range([[t]]).sup ** 2 == Fraction(4, 3)


@pytest.mark.parametrize("A", [[[sympy.sin(t)]], [[s * t]], [[1]], [[t, "__import__"], [0, 1]]])
def test_other_families_are_refused(A):
    with pytest.raises(simcone.InputError):
        theory.hypothesis_range(A)
