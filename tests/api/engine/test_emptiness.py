"""Whether inequalities leave any point, against Fourier and Motzkin's elimination."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from simcone import InputError, Polyhedron
from simcone.engine import emptiness
from simcone.solvers.inner_point import InnerPoint
from tests import hard, oracle

FREE = (None, None)


def has_point(rows):
    """Each row is (c, d), for c·x ≤ d."""
    rows = {tuple(row) for row in oracle.exact(np.array(rows, dtype=object))}
    while rows and len(next(iter(rows))) > 1:
        above, below = [r for r in rows if r[0] > 0], [r for r in rows if r[0] < 0]
        rows = {r[1:] for r in rows if r[0] == 0} | {
            tuple(a / p[0] - b / q[0] for a, b in zip(p[1:], q[1:])) for p in above for q in below
        }
    return all(row[0] >= 0 for row in rows)


def refusal(m, **constraints):
    try:
        Polyhedron(np.eye(m, dtype=int), **constraints)
    except InputError as error:
        return str(error)
    return None


@hard.quick_and_slow("count", 70, 300)
def test_emptiness_is_decided_exactly_and_the_named_rows_conflict(count):
    rng, verdicts = np.random.default_rng(count), set()
    for _ in range(count):
        m, k, p = rng.integers(1, 4), rng.integers(1, 8), rng.integers(2)
        unit = [1, 0.1, Fraction(1, 3), 1e-30][rng.integers(4)]
        G, E = rng.integers(-2, 3, (k, m)) * unit, rng.integers(-2, 3, (p, m))
        E[:, 0] = 1
        x = rng.integers(-1, 3, m)
        h, f = G @ x + rng.choice([0, 0, 0, 1, -1], k) * unit, E @ x
        lower, upper = rng.choice([None, None, 0], m), rng.choice([None, None, 0, 2], m)
        others = [[*row, side] for sign in (1, -1) for row, side in zip(sign * E, sign * f)]
        for sign, bounds in ((-1, lower), (1, upper)):
            rows = zip(sign * np.eye(m, dtype=int), bounds)
            others += [[*row, sign * bound] for row, bound in rows if bound is not None]
        cuts = [[*row, side] for row, side in zip(G, h)]
        box = (np.array(lower), np.array(upper))
        words = refusal(m, bounds=box, equalities=(E, f), inequalities=(G, h))
        assert (words is None) == has_point(others + cuts)
        verdicts.add(words is None)
        if named := re.search(r"inequalit\w+ (\d(, \d)*)", words or ""):
            assert not has_point(others + [cuts[int(i)] for i in named[1].split(",")])
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        ({"inequalities": ([0, 0], -1)}, "inequality 0 has no variable, and asks for 0 <= -1"),
        (
            {"inequalities": ([1, 1], -1)},
            "within the lower bounds of variables 0, 1, the left side of inequality 0 is at "
            "least 0, above its right side -1",
        ),
        (
            {"inequalities": ([[1, 0], [1, -1], [0, 1], [-1, 1]], [np.inf, -1, 9, 0])},
            "inequalities 1, 3 contradict each other",
        ),
        (
            {"total": 1, "inequalities": (pd.DataFrame(np.eye(2), ["p", "q"]), [0.4, 0.5])},
            "the total and inequalities 'p', 'q' contradict each other",
        ),
        (
            {"equalities": ([1, -1], 2), "inequalities": ([1, 0], 1)},
            "no x meets equality 0 and inequality 0 within the lower bound of variable 1",
        ),
        (
            {"inequalities": ([[-1, 0], [0, -1], [1, 1]], [-0.1, -0.2, 0.3])},
            "inequalities 0, 1, 2 contradict each other. That is only rounding",
        ),
        ({"inequalities": ([[1, -1], [-1, 1]], ["1e-400", "-2e-400"])}, "inequalities 0, 1 contra"),
        ({"inequalities": ([["1e400", -1], ["-1e400", 1]], [0, -1])}, "inequalities 0, 1 contra"),
    ],
)
def test_a_conflict_is_named(constraints, words):
    found = refusal(2, **constraints)
    assert words in found
    assert ("only rounding" in found) == ("only rounding" in words) == ("entry of h" in found)


def tangents(count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)]), np.ones(count)


def test_a_conflict_among_many_rows_names_few():
    G, h = tangents(500)
    h[123] = -1.5
    named = re.search(
        r"inequalities ([\d, ]+) contra", refusal(2, bounds=FREE, inequalities=(G, h))
    )
    assert "123" in named[1].split(", ")
    assert named[1].count(",") <= 2


@pytest.mark.parametrize("size", [1e-9, 1, 1e12])
@pytest.mark.parametrize("rows", [[], [[1, 3], [-1, -3]], [[1, 0], [0, 1], [-1, -1]]])
def test_a_set_with_a_point_needs_no_exact_solve_even_without_interior(monkeypatch, rows, size):
    monkeypatch.delattr(emptiness, "run")
    G, h = tangents(300)
    cuts = np.vstack([G, *rows]), np.append(size * (h + G @ [0.5, 0.25]), [0] * len(rows))
    assert refusal(2, bounds=FREE, inequalities=cuts) is None


@pytest.mark.parametrize("x", [[0.1, 0.2], [0.0, 0.0], [-5.0, 0.2]])
def test_a_wrong_proposal_is_rejected(monkeypatch, x):
    none = np.zeros(2, dtype=bool)
    wrong = InnerPoint(np.array(x), np.zeros(3, dtype=bool), none, none, np.arange(2))
    monkeypatch.setattr(emptiness, "inner_point", lambda *_: wrong)
    assert refusal(2, inequalities=([[-1, 0], [0, -1], [1, 1]], [-0.1, -0.2, 0.3]))
