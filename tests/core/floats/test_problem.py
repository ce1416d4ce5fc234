from fractions import Fraction

import numpy as np
import pytest
from hard import KINDS, hard_problems
from oracle import exact

from simcone.core.exact.rational import RationalVector
from simcone.core.forms.scaled import Unit
from simcone.functions.problem import problem_of


def scaled(A, z):
    return problem_of(A, z).scaled


@pytest.mark.parametrize("kind", KINDS)
def test_scaled_products_convert_to_the_products_as_given(kind):
    for A, z, rng in hard_problems(kind, 10):
        problem, x = scaled(A, z), rng.random(A.shape[1])
        given_x = problem.as_given(RationalVector.of(x), Unit.COEFFICIENT).fractions()
        point = problem.as_scaled(RationalVector.of(exact(A) @ given_x), Unit.LENGTH)
        slack = problem.as_scaled(RationalVector.of(exact(A).T @ exact(z)), Unit.SLACK)
        assert point.floats() == pytest.approx(problem.A.times(x), abs=1e-14)
        assert slack.floats() == pytest.approx(problem.A.transposed_times(problem.z), abs=1e-14)


def test_each_of_several_points_has_its_own_scale():
    problem = scaled([[3.0, 0], [0, 3 * 2.0**500]], [[3.0, 3 * 2.0**-300], [0, 0]])
    assert problem.z.tolist() == [[0.75, 0.75], [0, 0]]
    given = problem.as_given(np.ones((2, 2)), Unit.COEFFICIENT)
    assert given.tolist() == [[1, 2.0**-300], [2.0**-500, 2.0**-800]]


def test_exact_numbers_convert_past_the_range_of_doubles():
    problem = scaled([[1]], [3 * 2**5000])
    assert problem.as_given(Fraction(3, 4), Unit.LENGTH) == 3 * 2**5000
    assert problem.as_given(np.ones(1), Unit.LENGTH) == np.inf
