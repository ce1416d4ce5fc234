import math
import sys
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, squared

from simcone.core.exact.codec import format_rational, parse_rational
from simcone.core.exact.rational import RationalVector, round_down, round_up, sqrt_bounds

doubles = st.floats(allow_nan=False, allow_infinity=False)
wide = st.builds(lambda v, e: v * Fraction(3) ** e, st.fractions(), st.integers(-800, 800))


@given(st.lists(doubles, max_size=5))
def test_doubles_convert_exactly(values):
    vector = RationalVector.of(np.array(values, dtype=float))
    assert list(vector.fractions()) == [Fraction(v) for v in values]
    assert vector.floats().tolist() == values


@given(wide.map(abs))
def test_directed_rounding_brackets_the_value(value):
    below, above = round_down(value), round_up(value)
    assert below <= value <= above
    assert above in (below, math.nextafter(below, math.inf))
    lower, upper = sqrt_bounds(value)
    assert lower**2 <= value <= upper**2 <= value * (1 + Fraction(1, 2**100))


@given(st.lists(wide, max_size=4))
def test_norm_bounds(values):
    lower, upper = RationalVector.of(exact(values)).norm_bounds()
    assert lower**2 <= squared(values) <= upper**2
    assert upper <= lower * (1 + Fraction(1, 2**100))


def test_long_numbers_round_trip_under_pythons_limit():
    limit, value = sys.get_int_max_str_digits(), Fraction(-(7**20000), 3**30000)
    assert parse_rational(format_rational(value)) == value
    assert sys.get_int_max_str_digits() == limit
