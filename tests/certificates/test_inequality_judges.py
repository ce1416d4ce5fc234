"""Each condition of the two judges under inequalities refuses on its own."""

from fractions import Fraction

import numpy as np
import pytest
from oracle import exact

from simcone import Polyhedron
from simcone.certificates.bounds.inequalities import enclose_basis, judge_exactly
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.quadratic import Basis, BasisSystem
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE, RESTING
from simcone.core.regions.cut import CutRegion
from simcone.functions.polyhedron import set_of

TINY = Fraction(1, 2**200)


def vector(values):
    return RationalVector.of(exact(values))


def triangle(**options):
    """x ≥ 0, x₀ + x₁ ≤ 2 and x₀ ≤ 3."""
    return set_of(Polyhedron(np.eye(2), inequalities=([[1, 1], [1, 0]], [2, 3]), **options))


def enclosed(A, z, rows, pattern):
    system = BasisSystem(A.quadratic, Basis(rows, np.array(pattern), vector([0, 0])))
    return enclose_basis(system, A.quadratic.linear_term(vector(z)), 96)


@pytest.mark.parametrize(
    ("z", "x", "mu", "is_solution"),
    [
        ([2, 2], [1, 1], [1, 0], True),
        ([2, 2], [2, 2], [0, 0], False),  # breaks a row
        ([4, 0], [3, -1], [1, 0], False),  # breaks a bound
        ([0, 0], [1, 1], [-1, 0], False),  # a negative multiplier
        ([2, 1], [1, 1], [0, 1], False),  # a multiplier on a row with room
        ([2, 2], [1, 1], [1 + TINY, 0], False),  # a slack is left
        ([2, 2], [2, 0], [0, 0], False),  # it points away from the bound
    ],
)
def test_the_exact_judge(z, x, mu, is_solution):
    A = triangle()
    assert bool(judge_exactly(A.integers, A.region, *map(vector, (z, x, mu)))) is is_solution


@pytest.mark.parametrize(
    ("z", "rows", "pattern"),
    [
        (["2/3", Fraction(4, 3) - TINY], (0,), [FREE, FREE]),  # a negative multiplier
        (["2/3", Fraction(4, 3) + TINY], (), [FREE, FREE]),  # breaks a row
        (["2/3", "4/3"], (), [FREE, FREE]),  # a tie
        (["1/3", -TINY], (), [FREE, FREE]),  # breaks a bound
        (["7/3", Fraction(1, 3) + TINY], (0,), [FREE, AT_LOWER]),  # a slack points inward
        ([1, 1], (), [FREE, AT_UPPER]),  # there is no such bound
        ([1, 1], (), [FREE, RESTING]),
        ([5, 0], (0, 1), [FREE, AT_LOWER]),  # a singular system
    ],
)
def test_no_wrong_basis_is_enclosed(z, rows, pattern):
    assert enclosed(triangle(), z, rows, pattern) is None


def test_a_basis_must_hold_the_equalities():
    A = triangle(total=1)
    assert enclosed(A, ["1/3", "1/3"], (), [FREE, FREE]) is None
    found = enclosed(A, ["1/3", "1/7"], (0,), [FREE, FREE]).enclosure
    errors = np.abs(found.x.fractions() - exact(["25/42", "17/42"]))
    assert all(errors <= found.x_radii.fractions())
    assert sum(errors**2) <= found.radius**2 < 2.0**-180


@pytest.mark.parametrize("size", [1, 2.0**-1070, Fraction(1, 10**400), 1e300, 10**400])
def test_floats_clear_no_row_that_is_tight_or_broken(size):
    rng = np.random.default_rng(0)
    G, x = exact(rng.standard_normal((30, 4))) * Fraction(size) / 3, exact(rng.random(4)) / 7
    signs = rng.integers(-1, 2, 30)
    h = G @ x + exact(signs) * Fraction(size) * TINY
    region = CutRegion.of(set_of(Polyhedron(np.eye(4))).region, Numbers(G), Numbers(h))
    assert list(region.room_signs(vector(x))) == list(signs)
