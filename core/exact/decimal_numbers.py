"""Decimals of up to 19 digits, held exactly in arrays of integers."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from simcone.core.errors import unpacked
from simcone.core.exact.numbers import Labels, Numbers, pairs_of_fractions
from simcone.core.floats.rounding import Pair, allows_underflow, pair_product, two_sum
from simcone.core.ndarray import Array, object_array, read_only
from simcone.core.state import State, packed

MOST_DIGITS = 19  # 10¹⁹ < 2⁶⁴
LARGEST_POWER = 220  # so a nonzero entry lies in [10⁻²²⁰, 10²³⁹], where it has a pair of doubles
_FIVES = np.array([5**k for k in range(28)], dtype=np.uint64)  # the next is above every mantissa
_LARGEST_ODD = np.uint64(2**53 - 1)  # that is a double


class Decimals(NamedTuple):
    """Each entry is sign · mantissa · 10**power."""

    signs: Array  # int8: 1 or -1, or 0 for a zero
    mantissas: Array  # uint64, of at most MOST_DIGITS digits
    powers: Array  # int16, at most LARGEST_POWER in size, and 0 for a zero


class DecimalNumbers(Numbers):
    """The `Fraction`s of `values` are built on request. Parts and pairs do not need them."""

    _decimals: Decimals

    def __init__(self, decimals: Decimals, labels: Labels = Labels()) -> None:  # noqa: B008
        vars(self).update(_decimals=Decimals(*map(read_only, decimals)), labels=labels)

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        entries = map(cache(_fraction), *(part.ravel().tolist() for part in self._decimals))
        return read_only(object_array(entries).reshape(self.shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._decimals.signs.shape

    @property
    def is_double(self) -> bool:
        return False

    def nonzero(self) -> Array:
        mask: Array = self._decimals.signs != 0
        return mask

    def rearranged(self, move: Callable[[Array], Array]) -> Numbers:
        return DecimalNumbers(Decimals(*map(move, self._decimals)))

    def negated_transpose(self) -> Numbers:
        signs, mantissas, powers = (part.T for part in self._decimals)
        return DecimalNumbers(Decimals(-signs, mantissas, powers), Labels(*self.labels[::-1]))

    def dense(self) -> Numbers:
        return self

    def with_labels(self, labels: Labels) -> Numbers:
        return DecimalNumbers(self._decimals, labels)

    @allows_underflow
    def _split_in_pairs(self) -> Pair:
        """The mantissa times the power of ten, each as a pair.

        Let u = 2⁻⁵³. The mantissa's pair is exact, and that of the power of ten errs by u². With
        the 8u² of `pair_product`, the error is below 10u² < 2⁻¹⁰² of the entry. Nothing overflows,
        and as the entry is above 2⁻⁷³², an underflow of 2⁻¹⁰⁷⁵ is within that margin.
        """
        signs, mantissas, powers = self._decimals
        upper, lower = mantissas >> np.uint64(32), mantissas & np.uint64(2**32 - 1)
        m = two_sum(upper.astype(float) * 2.0**32, lower.astype(float))
        t = Pair(*(part[powers + LARGEST_POWER] for part in _powers_of_ten()))
        high, low = pair_product(m, t)
        return Pair(signs * high, signs * low)

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.shape}"

    def __getstate__(self) -> State:
        return packed({**self._decimals._asdict(), "labels": self.labels})

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        found = unpacked(state, type(self))
        decimals = Decimals(*(read_only(found[name]) for name in Decimals._fields))
        vars(self).update(_decimals=decimals, labels=found["labels"])


def narrowest_numbers(decimals: Decimals) -> Numbers:
    """As doubles if that loses nothing.

    An entry is odd · 5**power times a power of two. It is a double if the first part is an integer
    below 2⁵³.
    """
    signs, mantissas, powers = decimals
    if np.abs(powers).max(initial=0) >= len(_FIVES):
        return DecimalNumbers(decimals)
    divisors, factors = _FIVES[np.maximum(-powers, 0)], _FIVES[np.maximum(powers, 0)]
    quotients, remainders = np.divmod(mantissas, divisors)
    if remainders.any():
        return DecimalNumbers(decimals)
    lowest_bits = np.maximum(quotients & -quotients, np.uint64(1))
    if (quotients // lowest_bits > _LARGEST_ODD // factors).any():
        return DecimalNumbers(decimals)
    sizes = np.ldexp(quotients.astype(float) * factors.astype(float), powers)
    return Numbers(read_only(signs * sizes))


def _fraction(sign: int, mantissa: int, power: int) -> Fraction:
    if power >= 0:
        return Fraction(sign * mantissa * 10**power)
    return Fraction(sign * mantissa, 10**-power)


@cache
def _powers_of_ten() -> Pair:
    """From 10**-LARGEST_POWER up. Each low part is the correctly rounded rest."""
    powers = range(-LARGEST_POWER, LARGEST_POWER + 1)
    pairs = pairs_of_fractions(object_array(_fraction(1, 1, power) for power in powers))
    assert pairs is not None
    return pairs
