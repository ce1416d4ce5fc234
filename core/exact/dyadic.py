"""Integer normal equations, solved to a chosen accuracy however ill-conditioned they are.

The cost does not grow with the length of the exact answer. Nothing here is a proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb_mat, fmpz_mat

from simcone.core.exact.integer import IntegerMatrix, flint_matrix, has_full_row_rank
from simcone.core.exact.precision import dyadic_vector, working_precision
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.floats.singular import Factor
from simcone.core.ndarray import Array, object_array

_REFINE_FROM = 30  # generators; below this, Arb's cubic solve costs less than the passes in Python


def solve_normal(
    A: IntegerMatrix, face: Array, rows: Any, right: Any, unit: int, bits: int
) -> RationalVector | None:
    """x with `A.gram(face)`·x ≈ right, for rows = `A.operator(face)`; None if they are dependent.

    The error of each coefficient, times its generator, is about 2**unit at most. `bits` says
    roughly how far that lies below the solution.
    """
    if not rows.nrows():
        return RationalVector(object_array([]))
    is_worth_refining = rows.nrows() >= _REFINE_FROM or not isinstance(rows, fmpz_mat)
    if is_worth_refining and (x := _by_refinement(A, face, rows, right, unit)) is not None:
        return x
    block, units, precision = A.gram(face), (unit - A.bits[face]).tolist(), bits + 64
    while (x := _by_balls(block, right, units, precision)) is None:
        if not has_full_row_rank(A.rows(face)):
            return None
        precision *= 2
    return x


def _by_refinement(
    A: IntegerMatrix, face: Array, rows: Any, right: Any, unit: int
) -> RationalVector | None:
    lengths, columns, factor = A.bits[face] + A.root_bits, rows.transpose(), A.float_factor(face)
    if factor.estimate < 1e-11:
        return None

    def apply(x: RationalVector) -> RationalVector:
        return RationalVector(
            to_integers(rows * A.weighted(columns * flint_matrix(x.numerators))), x.denominator
        )

    return refine(factor, lengths, apply, RationalVector(to_integers(right)), unit + A.root_bits)


def refine(
    factor: Factor,
    lengths: Array,
    apply: Callable[[RationalVector], RationalVector],
    residual: RationalVector,
    unit: int,
) -> RationalVector | None:
    """Solve apply(x) = residual by float corrections from exact residuals; None if they stall.

    `factor` is that of the matrix with row and column i divided by 2**lengths[i].
    """
    x = RationalVector(object_array([0] * len(lengths)))
    previous = math.inf
    while residual.numerators.any():
        scaled = residual.shifted(-lengths)
        exponent = scaled.exponent()
        step = factor.solve(scaled.shifted(-exponent).floats())
        growth = math.frexp(np.abs(step).max())[1]
        if (size := exponent + growth) < unit - 8:
            break
        if size > previous - 4:
            return None
        integers = np.ldexp(step, 52 - growth).astype(np.int64).astype(object)
        change = RationalVector(integers).shifted(size - 52 - lengths)
        x, residual = x + change, residual - apply(change)
        previous = size
    noise = [
        abs(v).bit_length() - x.denominator.bit_length() + length < unit - 4
        for v, length in zip(x.numerators, lengths.tolist())
    ]
    return x.masked(~np.array(noise, dtype=bool))


def _by_balls(block: Any, right: Any, units: list[int], precision: int) -> RationalVector | None:
    with working_precision(precision):
        try:
            balls = arb_mat(block).solve(arb_mat(right)).entries()
        except ZeroDivisionError:
            return None
    for ball, unit in zip(balls, units):
        if not ball.is_finite():
            return None
        mantissa, exponent = ball.rad().man_exp()
        if mantissa and mantissa.bit_length() + exponent > unit:
            return None
    return dyadic_vector([(0, 0) if v.contains(0) else v.mid().man_exp() for v in balls])
