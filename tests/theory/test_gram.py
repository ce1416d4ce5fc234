"""A Gram stands for A: each tool is compared with the oracle, or with its own answer for A."""

import pickle
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from oracle import exact, newton_step
from problems import CYCLE_A, CYCLE_Z, simplicial_problems

import simcone
from simcone import Gram, InputError, newton, theory
from simcone.theory.statements.decomposition import moreau, polar_cone
from simcone.theory.statements.iteration import boundedness
from simcone.theory.study import Study

HALF, ROOT = sympy.Rational(1, 2), sympy.sqrt(3) / 2
SIXTY, SIXTY_B = [[1, HALF], [0, ROOT]], [[1, "1/2"], ["1/2", 1]]
SIXTY_Z = [1, -2 * ROOT]  # c = (1, −1)
TURN = sympy.Matrix([[HALF, -ROOT, 0], [ROOT, HALF, 0], [0, 0, 1]])
TURNED = TURN * sympy.Matrix(CYCLE_A), TURN * sympy.Matrix(CYCLE_Z)


def as_gram(A, z):
    A = exact(A)
    return Gram(A.T @ A), A.T @ exact(z)


CYCLING = as_gram(CYCLE_A, CYCLE_Z)


@settings(max_examples=settings().max_examples // 2)
@given(simplicial_problems())
def test_each_newton_step_is_the_oracles(problem):
    trace = newton(*as_gram(*problem), arithmetic="exact")
    assert trace.status == newton(*problem, arithmetic="exact").status
    for pattern, x in zip(trace.patterns, trace.iterates[1:]):
        assert list(x) == list(newton_step(*problem, pattern))


@pytest.mark.parametrize(("arithmetic", "error"), [("float", 1e-12), ("mp", 1e-45)])
def test_rounded_runs_follow_the_exact_one_with_columns_of_any_length(arithmetic, error):
    problem = exact(CYCLE_A) * exact([1, 10**20, "1/3000"]), CYCLE_Z
    trace = newton(*as_gram(*problem), arithmetic=arithmetic)
    assert trace.patterns == newton(*problem).patterns
    for pattern, x in zip(trace.patterns, trace.iterates[1:]):
        for found, true in zip(x, newton_step(*problem, pattern)):
            ratio = Fraction(str(sympy.Rational(sympy.Float(found, 80))))
            assert abs(ratio - true) <= error * abs(true)


def test_floats_choose_float_arithmetic_and_runs_go_side_by_side():
    assert newton(Gram(np.eye(2)), [1, -1]).arithmetic == "float"
    assert simcone.newton_side_by_side(*CYCLING).first_difference is None


@pytest.mark.parametrize("problem", [CYCLING, TURNED])
def test_a_cycle_has_a_certificate(problem):
    trace, plain = newton(*problem), newton(CYCLE_A, CYCLE_Z)
    cycle = theory.Cycle(*problem, trace.iterates[-3:])
    assert trace.cycle == plain.cycle
    assert (list(cycle.z), cycle.to_sympy()) == (list(CYCLING[1]), CYCLING[0].to_sympy())
    assert cycle.condition == theory.Cycle(CYCLE_A, CYCLE_Z, cycle.iterates).condition
    assert newton(cycle.A, cycle.z, cycle.x0).status == "cycle"
    assert "\n  c " in repr(cycle)
    for result in (trace, cycle):
        verdict = simcone.verify(pickle.loads(pickle.dumps(result)).certificate())
        assert (verdict.proved, verdict.claim) == (True, "gram-cycle")
    with pytest.raises(InputError, match="not a cycle"):
        theory.Cycle(cycle.A, 2 * cycle.z, cycle.iterates)


def test_the_sixty_degree_cone_is_solved_exactly():
    trace = newton(SIXTY, SIXTY_Z)
    assert (trace.arithmetic, list(trace.solution)) == ("exact", [1, Fraction(-3, 2)])
    with pytest.raises(InputError, match="needs a rational A and z"):
        trace.certificate()


@settings(max_examples=settings().max_examples // 2)
@given(simplicial_problems())
def test_the_lemmas_read_the_same(problem):
    def rows(report):
        return [(row.name, row.status, row.detail) for row in report]

    assert rows(theory.check_lemmas(*as_gram(*problem))) == rows(theory.check_lemmas(*problem))


def test_false_lemmas_fail_on_a_gram():
    study = Study(*CYCLING)
    assert not moreau(study, orthogonal=lambda t: t > 0)
    assert not polar_cone(study, generators=lambda s: -s.A)
    assert not boundedness(study, factor=lambda least, most: 1)


def test_the_scope_says_that_c_is_sampled():
    report = theory.check_lemmas(SIXTY)
    assert report.holds
    assert report["moreau"].scope == "all 4 patterns, 4 sampled c"
    assert theory.check_lemmas(SIXTY, SIXTY_Z)["moreau"].scope.endswith("this c")


def test_conjectures_get_the_gram():
    def is_right(step):
        return list(step.iterate) == list(newton_step(CYCLE_A, CYCLE_Z, step.pattern))

    assert theory.check_patterns(is_right, *TURNED).holds
    finding = theory.check_patterns(lambda step: step.next_pattern != (1, 1, 1), *CYCLING)
    assert (finding.witness["A"], finding.witness["pattern"]) == (CYCLING[0], (1, 0, 0))
    assert "\n  B " in repr(finding)
    finding = theory.check_cones(lambda cone: cone.dimension < 3, [SIXTY, CYCLING[0]])
    assert finding.witness["A"] is CYCLING[0]


@settings(max_examples=settings().max_examples // 2)
@given(simplicial_problems())
def test_the_atlas_is_the_oracles(problem):
    found = theory.atlas(*as_gram(*problem))
    for pattern in product((0, 1), repeat=found.dimension):
        following = found.successor[sum(bit << i for i, bit in enumerate(pattern))]
        assert found.pattern(following) == tuple(newton_step(*problem, pattern) > 0)


@pytest.mark.parametrize("tool", [newton, theory.check_lemmas, theory.atlas])
def test_messages_say_what_would_work(tool):
    with pytest.raises(InputError, match=r"\(A'z\)\[1\] is .*give Gram\(B\)") as caught:
        tool(SIXTY, [1, 1])
    assert ("arithmetic=" in str(caught.value)) == (tool is newton)
    with pytest.raises(InputError, match=r"\(A'A\)\[0, 1\] is .sqrt\(3\)/2"):
        tool([[1, ROOT], [0, 1]], [1, 1])
    with pytest.raises(InputError, match="c has 3 entries, but B has 2 rows"):
        tool(Gram(SIXTY_B), [1, 2, 3])


def test_tools_that_need_points_refuse():
    with pytest.raises(InputError, match="not a rational number") as caught:
        simcone.certify(SIXTY, [1, 1], [1, 1])
    assert "arithmetic=" not in str(caught.value)
    with pytest.raises(InputError, match="solve_lcp"):
        simcone.project(*CYCLING)
    with pytest.raises(InputError, match="give a rational A"):
        theory.linear_pieces(CYCLING[0])


@pytest.mark.parametrize(
    ("B", "cause"),
    [([[1, 1], [0, 1]], "symmetric"), ([[1, 1], [1, 1]], "definite"), ([[1, 0]], "square")],
)
def test_only_a_positive_definite_matrix_is_a_gram(B, cause):
    with pytest.raises(InputError, match=f"B .*{cause}"):
        Gram(B)


def test_the_command_line(cli):
    np.savez("paper.npz", B=CYCLING[0].matrix.astype(int), c=CYCLING[1].astype(int))
    run = cli("newton", "--gram", "paper.npz", "--certificate", "cycle.json", "--json")
    assert run.json["cycle"] == [[1, 0, 0], [1, 1, 1], [0, 0, 1]]
    assert cli("verify", "cycle.json", "--json").json["claim"] == "gram-cycle"
    assert "this c" in cli("check", "--gram", "paper.npz").out
    Path("B.csv").write_text("10,20\n1,0.5\n0.5,1\n")
    run = cli("newton", "--gram", "B.csv", "1 -1", "--header", "A", "--json")
    assert run.json["solution"] == ["1", "-3/2"]
    assert "sampled c" in cli("check", "--gram", "B.csv", "--header", "B").out
    assert cli("newton", "--gram", "1 2; 2 1", "1 1").status == 2


@pytest.mark.parametrize("problem", [CYCLING, TURNED])
def test_rules_pictures_and_termination(problem):
    def as_newton(pattern, x):
        return x > 0

    assert theory.atlas(*problem, rule=as_newton).cycles == ((1, 7, 4),)
    murty = theory.atlas(CYCLE_A, CYCLE_Z, rule="murty").successor
    assert list(theory.atlas(*problem, rule="murty").successor) == list(murty)
    verdict = simcone.verify(theory.decide_termination(problem[0]).certificate())
    assert (verdict.proved, verdict.claim) == (True, "gram-cycle")
    labels = simcone.plot.pattern_graph(*problem).get_legend_handles_labels()[1]
    assert any(label.endswith("in a cycle of 3 patterns") for label in labels)


@pytest.mark.parametrize(
    ("statement", "cosine"),
    [("one-third", 1 / 3), ("wider-theorem", 0.5**0.5), ("sharp-theorem", np.pi / 4)],
)
def test_the_range_of_the_cosine_between_two_unit_vectors(statement, cosine):
    t = sympy.Symbol("t")  # the eigenvalues are 1 ± t
    found = theory.hypothesis_range([[1, t], [t, 1]], statement=statement, gram=True)
    assert isinstance(found, sympy.Interval)
    assert [float(found.inf), float(found.sup)] == pytest.approx([-cosine, cosine])


def test_a_range_holds_only_positive_definite_matrices():
    t = sympy.Symbol("t")
    found = theory.hypothesis_range([[1 / t]], statement="wider-theorem", gram=True)
    assert found == sympy.Interval.open(0, sympy.oo)
    with pytest.raises(InputError, match="not symmetric"):
        theory.hypothesis_range([[1, t], [0, 1]], gram=True)
    with pytest.raises(InputError, match="gram=True"):
        theory.hypothesis_range(CYCLING[0])
