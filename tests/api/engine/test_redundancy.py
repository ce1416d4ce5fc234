"""Equalities that follow from the others up to rounding."""

import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from simcone import InputError, Polyhedron, certify, project, verify
from tests import hard, oracle

I2, I3, FREE, SHARES = np.eye(2), np.eye(3), (None, None), [0.1, 0.2, 0.7]


def leaving_out(words, A, **constraints):
    with pytest.warns(UserWarning, match=f"^{words} left out, as .* up to rounding$") as caught:
        P = Polyhedron(A, **constraints)
    assert [w.filename for w in caught] == [__file__]
    assert P._matrix.region.caveat == str(caught[0].message)
    return P


@pytest.mark.parametrize("arithmetic", ["exact", "verified", "rounded", "float", "mp", "stable"])
@pytest.mark.parametrize("fixing", [{"equalities": (I3, SHARES)}, {"bounds": (SHARES, SHARES)}])
def test_shares_are_solved(arithmetic, fixing):
    P = leaving_out("the total is", I3, total=1, **fixing)
    result = project(P, [1, 2, 3], arithmetic=arithmetic)
    assert np.allclose(result.coefficients.astype(float), SHARES, rtol=1e-14, atol=0)
    assert len(result.multipliers) == (4 if "equalities" in fixing else 1)
    assert result.multipliers[0] == 0


def test_the_display_is_as_given_and_the_certificate_as_solved():
    P = leaving_out("the total is", I3, total=1, equalities=(I3, SHARES))
    facts = P._summary().facts
    assert (facts["total"], facts["note"]) == (1, P._matrix.region.caveat)
    assert certify(P, [1, 2, 3], SHARES).is_exact
    assert verify(project(P, [1, 2, 3], arithmetic="exact").certificate())


def test_the_row_with_the_largest_terms_is_left_out():
    E = pd.DataFrame([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]], ["all", "a", "b", "c"])
    P = leaving_out("equality 'all' is", I3, equalities=(E, [1.0, 0.3, 0.7, 1e-20]))
    assert project(P, [1, 2, 3], arithmetic="exact").coefficients[2] == Fraction(1e-20)


def test_a_copy_of_a_row_goes_with_it():
    E = [[1, 0], [0, 1], [1, 1], [2, 2], [3, 0]]
    leaving_out("equalities 2, 3 are", I2, equalities=(E, [0.25, 0.1, 0.35, 0.7, 0.75]))


@hard.quick_and_slow("count", 12, 60)
def test_tables_with_their_own_sums(count):
    rng = np.random.default_rng(count)
    for _ in range(count):
        r, c = rng.integers(2, 6, 2)
        table = rng.random((r, c)) * 10.0 ** rng.integers(-3, 4, (r, 1))
        E = np.vstack([np.kron(np.eye(r), np.ones(c)), np.kron(np.ones(r), np.eye(c))])
        f = np.append(table.sum(axis=1), table.sum(axis=0))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            P = Polyhedron(np.eye(r * c), equalities=(E, f))
        assert bool(caught) == (sum(oracle.exact(f[:r])) != sum(oracle.exact(f[r:])))
        x = project(P, rng.random(r * c), arithmetic="exact").coefficients
        assert (abs(oracle.exact(E) @ x - oracle.exact(f)) <= 2e-15 * f).all()


def test_rows_that_only_rounding_makes_independent():
    E, f = np.array([[0.1, 0.2, 0.3], [0.3, 0.6, 0.9]]), [0.1, 0.3]
    P = leaving_out("equality 1 is", I3, bounds=FREE, equalities=(E, f))
    point = project(P, [0, 0, 0]).point
    assert np.allclose(point, np.array([1, 2, 3]) / 14, rtol=1e-14, atol=0)


def test_such_rows_with_sides_that_disagree_are_kept_with_a_warning():
    with pytest.warns(UserWarning, match="rounding decides the set"):
        P = Polyhedron(I2, bounds=FREE, equalities=([[0.1, 0.3], [0.3, 0.9]], [1, 4]))
    assert P._matrix.region.caveat is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("E", "f"),
    [
        ([[0.1, 0.3], [0.2, 0.6]], [0.7, 1.4]),  # exactly dependent
        ([[1, 1], [1, 1 + 1e-14]], [1, 1]),
        ([[1, 0], [1, 1e-30]], [0.1, 0.1]),  # a small entry is no rounding of 0
        ([[1, 1], [1, 1 + Fraction(1, 10**20)]], [0.1, 0.1]),
    ],
)
def test_other_rows_stay(E, f):
    region = Polyhedron(I2, equalities=(E, f))._matrix.region
    assert region.caveat is None
    assert (region.E.fractions() == oracle.exact(np.array(E, dtype=object))).all()


def test_the_tolerance_is_eight_roundings_of_the_terms():
    leaving_out("equality 1 is", I2, equalities=([[1, 1]] * 2, [1, 1 + 7 * 2.0**-52]))
    with pytest.raises(InputError, match="only rounding"):
        Polyhedron(I2, equalities=([[1, 1]] * 2, [1, 1 + 40 * 2.0**-52]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "constraints",
    [
        {"equalities": (I3, [Fraction(v) for v in SHARES])},
        {"equalities": (I3, [0.1, 0.2, 0.7000001])},
        {"bounds": ([Fraction(v) for v in SHARES],) * 2},
        {"bounds": (0, SHARES)},
        {"equalities": ([0.0, 0.0, 0.0], 1e-300)},
    ],
)
def test_exact_numbers_real_conflicts_and_caps_are_refused(constraints):
    with pytest.raises(InputError, match="the polyhedron is empty"):
        Polyhedron(I3, total=1, **constraints)


HAIR = Fraction(1, 10**20)


@pytest.mark.parametrize(
    "constraints",
    [
        {"equalities": ([[1, 0], [1, 0], [0, 1]], [1, 1 + HAIR, 0.5])},
        {"total": 3.0, "equalities": ([[1, 0], [1, 0]], [1, 1 + HAIR])},
        {"bounds": ([1, 0], [1, 2.5]), "equalities": ([[1, 0]], [1 + HAIR])},
    ],
)
def test_a_float_elsewhere_does_not_excuse_an_exact_conflict(constraints):
    with pytest.raises(InputError, match="empty"):
        Polyhedron(I2, **constraints)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [[[10**17] * 2, [10**17, 10**17 + 1]], [[1, 1], [1, 1 + HAIR]]])
def test_a_float_elsewhere_does_not_make_an_exact_row_redundant(rows):
    E, f = [[*rows[0], 0], [*rows[1], 0], [0, 0, 0.5]], [rows[0][0], rows[0][0], 1]
    result = project(Polyhedron(I3, equalities=(E, f)), [1, 1, 1], arithmetic="exact")
    assert list(result.coefficients) == [1, 0, 2]


@pytest.mark.parametrize(("fixed", "small"), [(1e9, 1e-6), (1.0, 1e-16)])
def test_a_small_share_stays_beside_a_large_fixed_one(fixed, small):
    limits = {"bounds": ([fixed, 0], [fixed, None]), "equalities": ([[0, 1]], [small])}
    P = leaving_out("the total is", I2, total=fixed, **limits)
    assert project(P, [1, 1]).coefficients[1] == small


def test_floats_in_other_constraints_are_not_blamed_for_a_conflict():
    with pytest.raises(InputError, match=r"contradict each other$"):
        Polyhedron(
            I2, equalities=([[1, 0], [1, 0]], [1, 1 + HAIR]), inequalities=([[0.5, 1]], [9.0])
        )
