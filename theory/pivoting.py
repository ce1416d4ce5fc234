"""The Newton iterates of all 2ᵐ patterns at once, by fraction-free principal pivots."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from simcone.core.ndarray import Array, object_array

_BLOCK = 1024  # tableaux at a time; this bounds the memory, and keeps the integers in the cache


def all_iterates(B: Array, right: Array) -> Iterator[tuple[Array, Array]]:
    """Blocks of (codes, X), where X[k] is a positive multiple of the step from pattern codes[k].

    B is an integer Gram matrix, and `right` has integer columns c. Bit i of a code is coordinate i.
    """
    tableaux = np.hstack([B, right])[None]
    yield from _expand(tableaux, object_array([1]), np.zeros(1, dtype=np.int64), 0)


def _expand(T: Array, divisors: Array, codes: Array, k: int) -> Iterator[tuple[Array, Array]]:
    """Column 0 of each tableau belongs to coordinate k: leave it out, or pivot it in."""
    if k == T.shape[1]:
        yield codes, T
        return
    pivots, rest = T[:, k, 0], T[:, :, 1:]
    swapped = rest * pivots[:, None, None]
    swapped -= T[:, :, :1] * rest[:, k : k + 1]
    swapped //= divisors[:, None, None]  # exact, since every entry is a minor
    swapped[:, k] = rest[:, k]
    halves = (rest, divisors, codes), (swapped, pivots, codes | 1 << k)
    if len(T) < _BLOCK:
        T, divisors, codes = map(np.concatenate, zip(*halves))
        yield from _expand(T, divisors, codes, k + 1)
    else:
        for T, divisors, codes in halves:
            yield from _expand(T, divisors, codes, k + 1)


def successors(B: Array, c: Array) -> Iterator[tuple[Array, Array]]:
    """Blocks of (codes, the codes of the patterns that follow them)."""
    for codes, X in all_iterates(B, c[:, None]):
        yield codes, (X[:, :, 0] > 0) @ (1 << np.arange(len(c)))


def least_index_successors(B: Array, c: Array) -> Iterator[tuple[Array, Array]]:
    """The same for Murty's rule, which changes only the first coordinate of the wrong sign."""
    bits = 1 << np.arange(len(c))
    for codes, X in all_iterates(B, c[:, None]):
        wrong: Array = ((X[:, :, 0] > 0) @ bits & ~codes) | ((X[:, :, 0] < 0) @ bits & codes)
        yield codes, codes ^ (wrong & -wrong)
