"""Whether the coefficients of a projection are unique, decided exactly; see docs/proofs.md.

`positive` masks coefficients that are off their bounds in one solution, and `tight` holds them and
every other that can move and whose slack may be zero. Equalities are rows of A.
"""

from __future__ import annotations

import numpy as np

from simcone.core.exact.integer import IntegerMatrix, has_full_row_rank
from simcone.core.exact.membership import represent
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.ndarray import Array, object_array


def has_other_solutions(A: IntegerMatrix, positive: Array, tight: Array) -> bool:
    """True if some generator lies in the span of other, positive ones. False proves nothing."""
    return _shows_others(_outside_span(A, positive, tight))


def is_only_solution(
    A: IntegerMatrix, positive: Array, tight: Array, at_upper: Array, work: float
) -> bool | None:
    """The masks must be exact. None if deciding would take more than `work` bit operations."""
    if has_full_row_rank(A.rows(tight)):
        return True
    R = _outside_span(A, positive, tight)
    if R is None or _shows_others(R):
        return False
    R[:, at_upper[tight & ~positive]] *= -1  # these can only fall
    bits = max(v.bit_length() for v in R.flat)
    if R.size * (len(R) + 1) * (1e4 + (bits * len(R)) ** 1.5 / 10) > work:
        return None
    # Another solution is some u ≥ 0 with Ru = 0 and a sum of 1.
    system = IntegerMatrix(Numbers(np.vstack([R, object_array([1] * R.shape[1])])))
    target = RationalVector(object_array([0] * len(R) + [1]))
    u = represent(system, target)
    return bool((u.numerators < 0).any() or (system.times(u) - target).numerators.any())


def _shows_others(R: Array | None) -> bool:
    return R is None or not (R != 0).any(axis=0).all()


def _outside_span(A: IntegerMatrix, positive: Array, tight: Array) -> Array | None:
    """The other tight generators modulo the span of the positive ones; None if those depend."""
    order = np.concatenate([np.flatnonzero(positive), np.flatnonzero(tight & ~positive)])
    rows, k = A.rows(order), int(np.count_nonzero(positive))
    # The Gram matrix has the same null space, and is the smaller one for long generators.
    matrix = rows * rows.transpose() if A.shape[0] > 2 * len(order) else rows.transpose()
    echelon, _, rank = matrix.rref()
    if rank < k or (k and not echelon[k - 1, k - 1]):
        return None
    return to_integers(echelon).reshape(matrix.nrows(), len(order))[k:rank, k:]
