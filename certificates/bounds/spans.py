"""Exact dependences between generators: guessed in floats, and confirmed exactly.

Only `annihilates` and a count of rows prove anything. A wrong guess costs time, and a missed one a
slower rung.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.linalg import lu

from simcone.core.errors import LimitError
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.linear import from_flint, to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.sparse import SparseIntegerMatrix
from simcone.core.floats.blas import column_squares, product
from simcone.core.floats.rounding import EPSILON
from simcone.core.forms.scaling import shifted
from simcone.core.generators import Generators
from simcone.core.ndarray import Array, object_array

_PRODUCTS = 20_000_000  # between the face and the others, past which there is no search
_PATIENCE = 3  # generators that only seem to lie in the span, after which the search ends
_DENOMINATOR = 1000  # the largest that is read off a float
_SOLVED = 64  # generators, up to which other coefficients are sought by an exact solve
_NEIGHBOURS = 200  # of a sparse generator, past which they are not searched on their own
_STRIP = 8192  # rows that are tested at once, in the cache
_SHORT = 2**40  # the total size of weights that `_cancels_in_floats` takes


def in_span(A: Generators, face: Array, candidates: Array) -> Array:
    """A mask of candidates that are proved to lie in the span of the face, if that is independent.

    Others may lie in it too.
    """
    if not candidates.any() or np.count_nonzero(face) == A.shape[0]:
        return candidates
    found = candidates & A.scaled.is_zero
    if A.scaled.is_large_and_sparse:
        found |= candidates & _in_covered_rows(A.numbers, face)
        found |= _in_span_of_neighbours(A, face, candidates > found)
    others = np.flatnonzero(candidates > found)
    if (
        not 0 < others.size * np.count_nonzero(face) <= _PRODUCTS
        or (block := A.scaled.block(face)).factor.estimate < EPSILON
    ):
        return found
    members, norms = block.columns, A.scaled.norms
    noise = min(1e-10 + 1000 * EPSILON / block.factor.estimate**2, 1.0)
    inner = A.scaled.inner_products(members, others)
    guesses = block.factor.solve(inner)
    squared_distances = norms[others] ** 2 - (inner * guesses).sum(axis=0)
    near = np.flatnonzero(squared_distances <= noise * (1 + column_squares(guesses)))
    # Multiples of one generator come first: they are found however ill-conditioned the face is.
    parallel = np.abs(inner) > (1 - 1e-10) * np.outer(norms[members], norms[others])
    failures = 0
    for i in sorted(near, key=lambda i: not parallel[:, i].any()):
        j, guess = others[i], guesses[:, i]
        large = np.abs(guess) > noise * np.abs(guess).max()
        supports = {mask.tobytes(): mask for mask in (parallel[:, i], large, guess != 0)}
        found[j] = any(
            _is_combination(A, members[used], j, guess[used])
            for used in supports.values()
            if used.any()
        )
        failures += not found[j]
        if failures == _PATIENCE:
            break
    return found


def _in_covered_rows(A: Any, face: Array) -> Array:
    """A mask of the sparse columns within k rows, which hold all of k columns of the face.

    A matching proposes those: the columns from which no alternating path leads to a spare row.
    """
    from scipy.sparse import csgraph, csr_array

    H, k = A.matrix[:, face], np.count_nonzero(face)
    partners = csgraph.maximum_bipartite_matching(H.tocsr(), perm_type="column")
    entries = H.tocoo()
    edges = np.where(partners < 0, k, partners)[entries.row], entries.col
    graph = csr_array((np.ones(H.nnz), edges), shape=(k + 1, k + 1))
    square = face.copy()
    spoilt = csgraph.breadth_first_order(graph, k, return_predecessors=False)[1:]
    square[np.flatnonzero(face)[spoilt]] = False
    rows = A.rows_reached(square)
    if np.count_nonzero(rows) != np.count_nonzero(square):
        return np.zeros_like(face)
    return np.asarray(abs(A.matrix).sign().T @ ~rows == 0)


def _in_span_of_neighbours(A: Generators, face: Array, candidates: Array) -> Array:
    """For a sparse A: a mask of combinations of the face's generators that share a row."""
    scaled: Any = A.scaled
    G, found, failures = scaled.sparse_gram, np.zeros_like(face), 0
    for j in np.flatnonzero(candidates).tolist():
        members = G.indices[G.indptr[j] : G.indptr[j + 1]]
        members = members[face[members]]
        if 0 < len(members) <= _NEIGHBOURS:
            block = scaled.compact(np.append(members, j))
            guess = np.linalg.lstsq(block[:, :-1], block[:, -1], rcond=None)[0]
            used = np.abs(guess) > 1e-9 * np.abs(guess).max()
            if used.any() and np.abs(block[:, :-1] @ guess - block[:, -1]).max() < 1e-12:
                found[j] = _is_combination(A, members[used], j, guess[used])
        failures += -1 if found[j] else 1
        if failures > 10 * _PATIENCE:
            break
    return found


def _is_combination(A: Generators, members: Array, j: int, guess: Array) -> bool:
    """Whether generator j is proved to be a combination of the members."""
    columns = np.append(members, j)
    with suppress(LimitError):  # numbers too long to try
        for coefficients in _coefficients(A, members, j, guess):
            weights = RationalVector.of(object_array([*coefficients, -1])).numerators
            if annihilates(A.numbers, columns, weights):
                return True
    return False


def _coefficients(A: Generators, members: Array, j: int, guess: Array) -> Iterator[Array]:
    """Proposals for A as given: small fractions near the scaled guess, then an exact solve."""
    guess = shifted(guess, A.scaled.exponents[j] - A.scaled.exponents[members])
    if np.isfinite(guess).all():
        yield object_array(Fraction(c).limit_denominator(_DENOMINATOR) for c in guess.tolist())
    if len(members) > _SOLVED or len(members) * A.shape[0] > _PRODUCTS:
        return
    places = lu(A.scaled.columns(members), p_indices=True, check_finite=False)[0]
    pivots = A.numbers.of_columns(np.append(members, j)).values[places < len(members)]
    rows = A.numbers.with_values(pivots).fractions()
    try:
        solution = to_flint(rows[:, :-1]).solve(to_flint(rows[:, -1]))
    except ZeroDivisionError:
        return
    yield from_flint(solution)[:, 0]


def annihilates(A: Numbers, columns: Array, weights: Array) -> bool:
    """Whether these columns of A, times these Python integers, add up to exactly zero."""
    columns, weights = columns[weights != 0], weights[weights != 0]
    if isinstance(A, SparseNumbers):
        part = SparseNumbers(A.matrix[:, columns], A.has_floats)
        return not SparseIntegerMatrix(part).times(RationalVector(weights)).numerators.any()
    twos = np.array([(w & -w).bit_length() - 1 for w in weights], dtype=np.int64)
    odd = weights >> twos.astype(object)
    short = A.is_double and sum(map(abs, odd)) < _SHORT
    for start in range(0, A.shape[0], _STRIP):
        strip = A.values[start : start + _STRIP, columns]
        if short and (unit := _below_one(strip, twos)) is not None:
            if not _cancels_in_floats(unit, odd.astype(float)):
                return False
        elif IntegerMatrix(A.with_values(strip)).times(RationalVector(weights)).numerators.any():
            return False
    return True


def _below_one(strip: Array, twos: Array) -> Array | None:
    """The columns times 2**twos, and all by one power of two to below 1; None if that rounds."""
    tops = np.frexp(np.abs(strip).max(axis=0))[1] + twos
    shifts = twos - tops.max(initial=0)
    if np.abs(shifts).max(initial=0) > 1000:
        return None
    factors = np.ldexp(1.0, shifts)
    with np.errstate(under="ignore", over="ignore"):
        unit: Array = strip * factors
        return unit if np.array_equal(unit / factors, strip) else None


def _cancels_in_floats(rest: Array, weights: Array) -> bool:
    """Whether rest·weights = 0, for |rest| ≤ 1 and integer weights; `rest` is used up.

    The entries are read digit by digit from the top, and no operation rounds. After each digit,
    carry + rest·weights is the product times a power of two.
    """
    total = np.abs(weights).sum()
    base, carry = 2.0 ** (51 - int(total).bit_length()), np.zeros(len(rest))
    while rest.any():
        rest *= base
        digits = np.rint(rest)
        rest -= digits
        carry = carry * base + product(digits, weights)
        if np.abs(carry).max() > total:  # more than the digits to come can cancel
            return False
    return not carry.any()
