"""Equalities that follow from the others but for rounding, which a polyhedron leaves out.

A row *follows* if weights w, with 1 for that row, make each entry of wᵀE and of wᵀf at most
`TOLERANCE` times the sum of the sizes of its terms. Floats propose w, and the test is exact. Every
x that meets the other rows then misses this one by at most TOLERANCE·|w|ᵀ(|E||x| + |f|). A variable
with equal bounds is a number, so its terms count with those of f. Rounding is blamed only if one of
the rows that take part has an entry that may come from it.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.linalg import lstsq, qr, svd

from simcone.core.errors import warn_caller
from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.numbers import Numbers, narrowest
from simcone.core.exact.rational import RationalVector
from simcone.core.input.bounds import joined
from simcone.core.ndarray import Array
from simcone.core.regions.region import Region
from simcone.engine.conflict import rows_in_words

TOLERANCE = Fraction(8, 2**53)  # eight roundings of a double

# These only steer the search, on rows and columns that are scaled to size 1.
_SINGULAR = 1e-13  # of the largest singular value; TOLERANCE and LAPACK's error are well below
_LEAST_WEIGHTS = (1e-9, 1e-14)  # a row with less is taken to have no part, in two tries
_LEAST_SHARE = 1e-3  # of the largest entry of x, which every entry is taken to reach


@np.errstate(all="ignore")
def without_redundant(region: Region) -> Region:
    """With 0 = 0 for each row that follows from the others, but not exactly. Warns of those."""
    left_out, doubtful = _near_dependences(region)
    if doubtful:
        warn_caller(
            f"but for rounding in E, no x would meet {rows_in_words(doubtful, region)} and the "
            "other equalities together. All are kept, so rounding decides the set"
        )
    if not left_out:
        return region
    verb, follows = ("is", "it follows") if len(left_out) == 1 else ("are", "they follow")
    caveat = (
        f"{rows_in_words(left_out, region)} {verb} left out, "
        f"as {follows} from the other constraints up to rounding"
    )
    warn_caller(caveat)
    mask = np.isin(np.arange(region.f.shape[0]), left_out)
    E = region.E.without_rows(mask).with_labels(region.E.labels)
    return replace(region, E=E, f=region.f.without_rows(mask), caveat=caveat)


def _near_dependences(region: Region) -> tuple[list[int], list[int]]:
    """The rows that follow only up to rounding, and those of which just the left side does so."""
    count = region.f.shape[0]
    if not (count and region.has_floats):
        return [], []
    fixed = region.has_lower & region.has_upper & (region.lower.values == region.upper.values)
    rounded_left, rounded_right = _rounded_sides(region, fixed)
    if not (rounded_left.any() or rounded_right.any()):
        return [], []
    if count == 1 and region.E.values[0, ~fixed].any():
        return [], []
    left = region.E.of_columns(~fixed)
    if not np.isfinite(approximate := left.floats()).all():
        return [], []
    scaled, lengths = _equilibrated(approximate)
    if (span := _span(scaled)).shape[1] == count:
        return [], []
    right, right_sizes = _right_sides(region, fixed)
    kept = _best_kept(scaled, span, right.floats() / lengths, right_sizes.floats() / lengths)
    whole = _with_column(left, right.fractions())
    left_sizes = left.rearranged(np.abs)
    sizes = _with_column(left_sizes, right_sizes.fractions())
    is_implied, is_left_implied = _in_span(whole, kept), _in_span(left, kept)
    left_out, doubtful = [], []
    inverse = np.linalg.pinv(scaled[kept], rcond=0)
    for i in np.flatnonzero(~is_implied & (is_left_implied | rounded_left.any())).tolist():
        rows, weights = np.append(kept, i), np.append(-scaled[i] @ inverse, 1)
        parts = [np.abs(weights) > least for least in _LEAST_WEIGHTS]
        guesses = [(rows[part], (weights * lengths[i] / lengths[rows])[part]) for part in parts]
        suspects = rounded_left | rounded_right if is_left_implied[i] else rounded_left
        guesses = [(rows, guess) for rows, guess in guesses if suspects[rows].any()]
        if any(_cancel(whole, sizes, *guess) for guess in guesses):
            left_out.append(i)
        elif not is_left_implied[i] and any(_cancel(left, left_sizes, *guess) for guess in guesses):
            doubtful.append(i)
    return left_out, doubtful


def _rounded_sides(region: Region, fixed: Array) -> tuple[Array, Array]:
    """Masks of the rows whose left side may have been rounded, and whose right side may."""
    in_E = _may_be_rounded(region.E)
    in_lower, in_upper, in_f = (
        _may_be_rounded(part, whole=2**53) for part in (region.lower, region.upper, region.f)
    )
    in_fixed_terms = (in_E | region.E.nonzero() & (in_lower | in_upper))[:, fixed]
    return np.asarray(in_E[:, ~fixed].any(axis=1)), in_fixed_terms.any(axis=1) | in_f


def _may_be_rounded(numbers: Numbers, whole: float = np.inf) -> Array:
    """Among numbers with floats, a mask of the doubles that are not whole, or past `whole`."""
    near = numbers.floats()
    if not numbers.has_floats:
        return np.zeros(near.shape, dtype=bool)
    mask: Array = (numbers.values == near) & ((near % 1 != 0) | (np.abs(near) >= whole))
    return mask


def _right_sides(region: Region, fixed: Array) -> tuple[RationalVector, RationalVector]:
    """f less the terms of the fixed variables, and the sum of the sizes of all those."""
    values, f = region.exact_bounds[0].masked(fixed), RationalVector.given(region.f)
    if not fixed.any():
        return f, abs(f)
    terms = IntegerMatrix(region.E.rearranged(np.abs)).times(abs(values))
    return region.gap(values), abs(f) + terms


def _with_column(matrix: Numbers, column: Array) -> Numbers:
    last = Numbers(narrowest(column)[None, :])
    return joined([matrix.rearranged(np.transpose), last]).rearranged(np.transpose)


def _equilibrated(matrix: Array) -> tuple[Array, Array]:
    """With 1 as the largest entry of each row and column, and what each row was divided by."""
    lengths = np.abs(matrix).max(axis=1, initial=0)
    lengths[lengths == 0] = 1
    scaled = matrix / lengths[:, None]
    heights = np.abs(scaled).max(axis=0)
    return scaled / np.where(heights > 0, heights, 1), lengths


def _span(matrix: Array) -> Array:
    """An orthonormal basis of the span of the columns, without what may be rounding."""
    if not matrix.any():
        return np.zeros((len(matrix), 0))
    U, values, _ = svd(matrix, full_matrices=False, lapack_driver="gesvd")
    basis: Array = U[:, values > _SINGULAR * values[0]]
    return basis


def _best_kept(matrix: Array, span: Array, right: Array, right_sizes: Array) -> Array:
    """Rows that span the others. Small and early ones are preferred.

    The row that is left out takes up the whole disagreement, which matters least beside large
    terms: a share of 1e-20 must stay. The terms are measured at the shortest solution, and
    include those of the right side.
    """
    count, rank = span.shape
    if rank == 0:
        return np.zeros(0, dtype=int)
    x = np.abs(lstsq(matrix, np.nan_to_num(right), cond=_SINGULAR)[0])
    terms = np.abs(matrix) @ (x + _LEAST_SHARE * x.max()) + right_sizes
    if not (np.isfinite(terms).all() and terms.all()):
        terms = np.abs(matrix).sum(axis=1)
    sizes = terms / terms.max() * (1 + 1e-9 * np.arange(count))
    order = qr(span.T / np.where(sizes > 0, sizes, np.inf), mode="r", pivoting=True)[1]
    return np.sort(order[:rank])


def _in_span(matrix: Numbers, kept: Array) -> Array:
    """A mask of the rows that are exact combinations of the `kept` ones, which are independent."""
    count, width = matrix.shape
    if width == 0:
        return np.ones(count, dtype=bool)
    order = np.append(kept, np.setdiff1d(np.arange(count), kept))
    rows = IntegerMatrix(matrix.rearranged(lambda entries: entries[order].T))
    echelon, _, rank = rows.flint.transpose().rref()
    mask = np.empty(count, dtype=bool)
    mask[order] = [not any(echelon[k, i] for k in range(len(kept), rank)) for i in range(count)]
    return mask


def _cancel(matrix: Numbers, sizes: Numbers, rows: Array, guess: Array) -> bool:
    """Whether weights near `guess` make these rows cancel in each column, to within TOLERANCE.

    The last weight stays 1. The others are refined by least squares, with each column measured
    against the sizes of its own terms.
    """
    if not np.isfinite(guess).all():
        return False
    chosen, chosen_sizes = (part.with_values(part.values[rows]) for part in (matrix, sizes))
    entries, terms = IntegerMatrix(chosen), IntegerMatrix(chosen_sizes)
    weights = RationalVector.of(guess)
    rest, size = entries.transposed_times(weights), terms.transposed_times(abs(weights))
    scales = np.where(size.support(), size.floats(), 1)
    shares, relative_rest = (
        chosen.floats()[:-1].T * guess[:-1] / scales[:, None],
        rest.floats() / scales,
    )
    if shares.size and np.isfinite(shares).all() and np.isfinite(relative_rest).all():
        step = np.nan_to_num(lstsq(shares, relative_rest)[0] * guess[:-1])
        weights -= RationalVector.of(np.append(step, 0))
        rest, size = entries.transposed_times(weights), terms.transposed_times(abs(weights))
    allowed = size.times(RationalVector.filled(TOLERANCE, size.support()))
    return not (abs(rest) - allowed).support().any()
