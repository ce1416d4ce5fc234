"""`Numbers.as_pairs`, on which the compiled judge rests, against exact fractions."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import object_array

TWO = Fraction(2)


def assert_pairs_hold(numbers, entries):
    high, low = numbers.as_pairs()
    assert high.shape == low.shape == numbers.shape
    assert high.dtype == low.dtype == float
    assert not high.flags.writeable
    assert not low.flags.writeable
    for entry, *parts in zip(entries, high.flat, low.flat, strict=True):
        first, second = map(Fraction, parts)
        assert abs(second) * 2**53 <= abs(first)
        assert abs(entry - first - second) * 2**100 <= abs(first)


def test_fractions_of_every_size_with_ties():
    rng = random.Random(0)
    entries = [Fraction(0), TWO**800, -(TWO**-800), 1 + TWO**-53, 1 - TWO**-54, 1 + TWO**-2000]
    for _ in range(994):
        ratio = Fraction(rng.randrange(-(2**90), 2**90), rng.randrange(2**80, 2**90))
        entries.append(ratio * TWO ** rng.randrange(-750, 750))
    assert_pairs_hold(Numbers(object_array(entries).reshape(50, 20)), entries)


def test_doubles_are_their_own_high_parts():
    values = np.array([0.0, 0.1, -(2.0**800), 2.0**-800])
    assert_pairs_hold(Numbers(values), map(Fraction, values))


@pytest.mark.parametrize(
    "entry", [TWO**800 + 1, TWO**-800 - TWO**-900, -(TWO**5000), TWO**-5000, TWO**-801]
)
def test_a_fraction_out_of_range_has_no_pair(entry):
    assert Numbers(object_array([Fraction(1, 3), entry])).as_pairs() is None


@pytest.mark.parametrize("entry", [5e-324, -(2.0**-801), 1e300])
def test_a_double_out_of_range_has_no_pair(entry):
    assert Numbers(np.array([1.0, entry])).as_pairs() is None


def test_irrational_numbers_have_no_pairs():
    import sympy

    assert Numbers(object_array([sympy.sqrt(2)]), irrational="z[0]").as_pairs() is None


def test_pairs_are_kept_but_not_pickled():
    numbers = Numbers(object_array([Fraction(1, 3)]))
    before = pickle.dumps(numbers)
    assert numbers.as_pairs() is numbers.as_pairs()
    assert pickle.dumps(numbers) == before
