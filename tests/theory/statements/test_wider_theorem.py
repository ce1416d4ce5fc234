from cones import assert_fails, assert_holds, cycling_study, near_identity
from flint import fmpq, fmpq_mat
from hypothesis import given
from problems import simplicial_problems

from simcone.theory.statements.convergence import wider
from simcone.theory.study import Study
from simcone.theory.termination.conditions import meets_wider


@given(near_identity("41/100"))
def test_it_holds_on_every_pattern(problem):
    assert_holds(wider, problem)


@given(simplicial_problems())
def test_its_inequality_holds_on_every_cone(problem):
    assert wider(Study(*problem)).status != "fails"


def test_a_smaller_factor_is_false():
    assert_fails(wider(cycling_study(), factor=lambda r: fmpq(99, 100)))


def test_the_hypothesis_can_fail():
    assert wider(cycling_study()).status == "hypothesis not met"


def test_the_boundary_is_decided_exactly():
    on_the_boundary = fmpq_mat([[3, 1], [1, 1]])  # eigenvalues 2 ± √2
    assert not meets_wider(on_the_boundary)
    assert meets_wider(on_the_boundary + on_the_boundary**0 / 10**90)
