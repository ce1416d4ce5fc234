"""How `Polyhedron` reads G and h."""

import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

from simcone import InputError, LimitError, Polyhedron
from simcone.core.regions.cut import CutRegion

A = pd.DataFrame(np.eye(2, dtype=int), columns=["a", "b"])


def region_of(G, h):
    return Polyhedron(A, inequalities=(G, h))._matrix.region


@pytest.mark.parametrize("h", [3, "3", 3.0, Decimal(3), sympy.Integer(3), np.array(3), [3], [[3]]])
def test_one_row_is_a_vector_and_a_number(h):
    region = region_of([1, 2], h)
    assert (region.G.values.tolist(), region.h.values.tolist()) == ([[1, 2]], [3])
    assert region.has_floats == isinstance(h, float)


def test_columns_and_rows_are_matched_by_name():
    G = pd.DataFrame([[1, 2], [3, 4]], columns=["b", "a"], index=["p", "q"])
    region = region_of(G, pd.Series({"q": 6, "p": 5}))
    assert (region.G.values.tolist(), region.h.values.tolist()) == ([[2, 1], [4, 3]], [5, 6])
    assert region.G.labels == (("p", "q"), None)


def test_a_sparse_matrix_is_taken():
    G = scipy.sparse.eye_array(400, format="csr")
    region = Polyhedron(G, inequalities=(G, np.ones(400)))._matrix.region
    assert np.array_equal(region.G.values, np.eye(400))


def test_no_rows_are_no_inequalities():
    assert not isinstance(region_of(np.zeros((0, 2)), []), CutRegion)


@pytest.mark.parametrize("none", [math.inf, None, "inf", sympy.oo])
def test_an_infinite_side_keeps_its_place_and_is_shown_as_given(none):
    P = Polyhedron(A, inequalities=([[7, 8], [1, 2]], [none, "1/3"]))
    region = P._matrix.region
    assert region.G.values.tolist() == [[0, 0], [1, 2]]
    assert region.h.values.tolist() == [1, Fraction(1, 3)]
    assert not region.has_floats
    for shown in (P, pickle.loads(pickle.dumps(P))):
        facts = shown._summary().facts
        assert facts["G"].tolist() == [[7, 8], [1, 2]]
        assert facts["h"].tolist() == [math.inf, Fraction(1, 3)]
        assert "inf" in repr(shown)


@pytest.mark.parametrize(
    ("inequalities", "words"),
    [
        (np.ones((3, 2)), "inequalities must be a pair (G, h)"),
        (([1, 2, 3], 1), "G has 3 columns, but A has 2"),
        ((np.ones((1, 1, 2)), 1), "G must be a matrix"),
        (([[1, math.inf]], 1), "G[0, 1]"),
        ((np.eye(2), 1), "h has 1 entries, but G has 2 rows"),
        ((np.eye(2), None), "h must be an array or a list of numbers"),
        ((np.eye(2), [1, math.nan]), "h[1] is NaN"),
        ((np.eye(2), [-math.inf, 1]), "h[0] is -inf, which no number meets"),
        ((np.eye(2), [1, sympy.sqrt(2)]), "h[1] = sqrt(2) is not a rational number"),
        ((pd.Series({"a": 1, "c": 2}), 1), "G is matched to A by name, but has no column 'b'"),
    ],
)
def test_bad_input_is_named(inequalities, words):
    with pytest.raises(InputError, match=re.escape(words)):
        Polyhedron(A, inequalities=inequalities)


def test_too_large_a_set_is_refused_before_it_is_made_dense():
    G = scipy.sparse.eye_array(50_000, format="csr")
    with pytest.raises(LimitError, match="inequalities"):
        Polyhedron(G, inequalities=(G, np.ones(50_000)))
