"""Q(x) ≥ sₖ²Q(y), in the notation of docs/threshold.md."""

from functools import cache
from itertools import product

import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from simcone.theory.termination.thresholds import enclosure, mean_eigenvalue


def form(v, weights):
    return sum(w * (v[j] - v[j - n]) ** 2 for n, w in enumerate(weights, 1) for j in range(len(v)))


def weight(k, n):
    """wₙ, from the eigenvalues of Λ."""
    angle = arb.pi() / k
    entry = sum(2 * (angle * q).sin() * (2 * angle * q * n).cos() for q in range(k)) / k
    return -entry / 2 if 2 * n == k else -entry


def s_of(k):
    L = mean_eigenvalue(k)
    return L - (L * L - 1).sqrt()


@cache
def weights_and_square(k):
    """Rationals below and above each wₙ, and sₖ²."""
    weights = [enclosure(lambda n=n: weight(k, n), 200) for n in range(1, k // 2 + 1)]
    return *zip(*weights), enclosure(lambda: s_of(k) ** 2, 200)[1]


def sides(history):
    x = [sign * size for sign, size in history]
    return x, [history[j - 1][0] * x[j] for j in range(len(x))]


steps = st.tuples(st.sampled_from([1, -1]), st.integers(0, 3) | st.integers(0, 10**6))


@given(st.lists(steps, min_size=4, max_size=16))
def test_the_inequality_in_rationals(history):
    (x, y), (below, above, square) = sides(history), weights_and_square(len(history))
    assert form(x, below) >= square * form(y, above)


def test_the_inequality_for_period_three_where_it_has_rational_ties():
    gaps = []
    for history in product(product((1, -1), range(5)), repeat=3):
        x, y = sides(history)
        gaps += [3 * form(x, [1]) - form(y, [1])] if form(y, [1]) else []
    assert min(gaps) == 0


@pytest.mark.parametrize("k", range(3, 13))
def test_no_larger_constant_will_do(k):
    s = s_of(k)
    phi = [(arb.pi() * (2 * j + 1) / (2 * k)).cot() / k for j in range(k)]
    x = [arb(1)] + [2 * s / (1 - s * s) * (value + phi[0]) for value in phi[1:]]
    weights = [weight(k, n) for n in range(1, k // 2 + 1)]
    differences = [
        [(v[j] - v[j - n], w) for n, w in enumerate(weights, 1) for j in range(k)]
        for v in (x, [-x[0], *x[1:]])
    ]
    Qx, Qy = (sum(w * d * d for d, w in terms) for terms in differences)
    assert abs(Qx / Qy - s * s) < 1e-9
