"""Q(x) ≥ sₖ²Q(y), in the notation of docs/threshold.md."""

from functools import cache
from itertools import product

import pytest
import sympy
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from simcone.theory.termination.thresholds import enclosure, mean_eigenvalue


def form(v, weights):
    return sum(w * (v[j] - v[j - n]) ** 2 for n, w in enumerate(weights, 1) for j in range(len(v)))


@pytest.mark.parametrize("k", range(3, 9))
def test_the_proof_drops_only_nonnegative_terms(k):
    """For each history, R less the brackets is a polynomial with no negative coefficient.

    Its variables are all nonnegative, and h stays one of them.
    """
    ring, s, h, t, *rest = sympy.ring(f"s h t w:{k // 2} z:{k}", sympy.QQ)
    w, z = rest[: k // 2], rest[k // 2 :]
    w1, w2, L = w[0], w[1] if k > 3 else 0, 2 * sum(w)
    for signs in product((1, -1), repeat=k):
        flips = [j for j in range(k) if signs[j] != signs[j - 1]]
        second = [j for j in flips if signs[j - 1] == signs[j - 2]]
        a = [z[j] if j in flips else ring(0) for j in range(k)]
        b = [t * z[(j + 1) % k] if (j + 1) % k in second else a[j] for j in range(k)]
        v = [(1 + s * s if j in flips else h) * z[j] for j in range(k)]
        x = [sign * value for sign, value in zip(signs, z)]
        R = h * (form(x, w) - form(z, w)) / 4 - s * s * (form(a, w) + form(b, w))
        R += s * sum(b[j] * (v[j] - v[j - 1]) for j in range(k))
        for j in flips:
            R -= s * (1 + s * s - 2 * s * L) * z[j] ** 2
            if j not in second:
                R -= (w1 * (h + 4 * s * s) - s * (1 + s * s)) * z[j] * z[j - 1]
                continue
            R -= s * s * t * (2 * w1 - L * t) * z[j] ** 2 + h * (w1 - s + s * t) * z[j] * z[j - 1]
            R -= z[j] * (w2 * (h * z[j - 2] + 2 * s * s * a[j - 2]) - s * t * v[j - 2])
        assert min(R.coeffs(), default=0) >= 0, signs


def weight(k, n):
    """wₙ, from the eigenvalues of Λ."""
    angle = arb.pi() / k
    entry = sum(2 * (angle * q).sin() * (2 * angle * q * n).cos() for q in range(k)) / k
    return -entry / 2 if 2 * n == k else -entry


def s_of(k):
    L = mean_eigenvalue(k)
    return L - (L * L - 1).sqrt()


@pytest.mark.parametrize("k", [*range(4, 65), 1000])
def test_the_brackets_are_positive(k):
    """The third is 0 by the choice of t."""
    s, L, w1, w2 = s_of(k), mean_eigenvalue(k), weight(k, 1), weight(k, 2)
    t = 1 - w1 / s
    assert t > 0
    assert w1 * (1 + 3 * s * s) > s * (1 + s * s)
    assert 2 * w1 > L * t
    assert w2 > s * t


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
