"""Where the compiled proposer and judge meet. Without them, every point is declined."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.linalg import lapack

from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Numbers, narrowest
from simcone.core.exact.shapes import Shape
from simcone.core.floats.blas import gram
from simcone.core.floats.rounding import Pair
from simcone.core.generators import Generators
from simcone.core.ndarray import Array, as_table
from simcone.core.problem import Problem

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

__all__ = ["PROPOSER", "judge"]  # absent without the kernels

METHOD = "lawson-hanson"
PAIR_ERROR = (
    2.0**-99
)  # twice the 64u² that the judge allows of a pair, for the rounding of low parts too
INSTRUCTIONS: str | None = None
# Where Python runs without the GIL, the mere import of a kernel turns it on.
if os.environ.get("SIMCONE_KERNELS") == "0":
    STATUS = "general path: SIMCONE_KERNELS=0"
else:
    try:
        from simcone.certificates import _kernel as judge
        from simcone.solvers._kernel import PROPOSER
    except ImportError:
        STATUS = "general path: the kernels were not compiled"
    else:
        INSTRUCTIONS = judge.instructions()
        STATUS = "general path: the kernels failed their self-test"
if INSTRUCTIONS:
    STATUS = f"compiled kernels, {INSTRUCTIONS}"

# Past these sizes the general path is the quicker, by BLAS and Newton's long steps.
_ENTRIES, _RANK, _COLUMNS = 4_000_000, 512, 4096
_ENTRIES_FOR_ONE = 65_000  # for each point, unless the matrix is narrow
_NARROW = 64  # columns
_SAMPLE = 512  # rows


class Parts(NamedTuple):
    """A matrix as the kernels take it. It has no low parts if doubles hold it."""

    high: Array
    low: Array | None

    def as_pair(self) -> Pair:
        low = np.broadcast_to(0.0, self.high.shape) if self.low is None else self.low
        return Pair(self.high, low)

    def of_columns(self, part: slice) -> Parts:
        return Parts(self.high[:, part], None if self.low is None else self.low[:, part])


def has_parts(numbers: Numbers) -> bool:
    return numbers.is_double or numbers.as_pairs() is not None


def parts_of(numbers: Numbers) -> Parts:
    """For numbers that `has_parts` accepts. A vector becomes a column."""
    if numbers.is_double:
        return Parts(as_table(numbers.values), None)
    pair = numbers.as_pairs()
    assert pair is not None
    return Parts(*map(as_table, pair))


def packed_for(problem: Problem, *, stable: bool = False) -> Packed | None:
    """A as the kernels take it, if they suit it and these points. A keeps it."""
    if why_refused(problem, stable=stable):
        return None
    packed: Packed = problem.A.packed
    # The whole Gram matrix costs little beside many points, if they share it.
    if problem.count >= 8 and not problem.metric.is_by_point:
        packed.share()
    return packed


def why_refused(problem: Problem, *, stable: bool) -> str | None:
    """Why the kernels take none of these points. Where there is no reason, A has been packed."""
    A, numbers = problem.A, problem.A.numbers
    if isinstance(numbers, Shape):
        return "only monotone fits of doubles, verified in floats, are made many at once"
    if A.polar and A.metric.is_by_point:
        return (
            "the kernels take weights for each entry only on a cone of generators, or a polyhedron"
        )
    if not INSTRUCTIONS:
        return STATUS.removeprefix("general path: ")
    if not (is_small(A.shape, problem.count) or _is_dense_and_narrow(numbers, stable)):
        return "A is too large for the kernels"
    if not (has_parts(numbers) and has_parts(problem.z)):
        return "the kernels cannot hold the numbers of A or of the points"
    if len(A.region.independent) > judge.EQUALITIES:
        return f"the kernels take {judge.EQUALITIES} equalities at most"
    return None if _kept(A) else "the kernels cannot hold the numbers of the set"


def weights_of(problem: Problem, part: slice) -> Parts | tuple[None, None]:
    """What the judge needs for these points, beside the matrix that `packed_for` gives."""
    if (weights := problem.metric.weights) is None or not problem.metric.is_by_point:
        return None, None
    return parts_of(weights).of_columns(part)


def is_small(shape: tuple[int, ...], count: int) -> bool:
    n, m = shape
    return m <= _COLUMNS and min(n, m) <= _RANK and n * m <= min(_ENTRIES_FOR_ONE * count, _ENTRIES)


def _has_narrow_shape(shape: tuple[int, ...]) -> bool:
    n, m = shape
    return m <= _NARROW and n * m <= _ENTRIES


def _is_dense_and_narrow(A: Numbers, stable: bool) -> bool:
    if isinstance(A, SparseNumbers) or not _has_narrow_shape(A.shape):
        return False
    return has_parts(A) and is_narrow(parts_of(A).high, stable)


def is_narrow(A: Array, stable: bool) -> bool:
    """Only "stable" takes dependent columns. Some rows show those sooner than the kernels would."""
    if not _has_narrow_shape(A.shape):
        return False
    if stable:
        return True
    products = gram(A[:: len(A) // _SAMPLE + 1])
    factor, failed = lapack.dpotrf(products)
    return not failed and bool((factor.diagonal() > 1e-6 * np.sqrt(products.diagonal())).all())


def _kept(A: Generators) -> Packed | None:
    if A.packed is None:
        A.packed = (_packed(A) if A.metric.is_plain else _weighted(A)) or False
    return A.packed or None


def _weighted(A: Generators) -> Packed | None:
    """Where each point has weights of its own, the judge applies them."""
    weights = A.metric.weights
    if weights is None or not has_parts(weights) or (plain := _kept(A.plain)) is None:
        return None
    packed = plain if A.metric.is_by_point else plain.weighted(*parts_of(weights))
    return packed if packed.usable else None


def _packed(A: Generators) -> Packed | None:
    if A.region.is_cone:
        high, low = parts_of(A.numbers)
        packed = judge.Packed(high, lows=low)
        return packed if packed.usable else None
    levels = A.lifted_point(Numbers(np.zeros(0)))
    limits, lifted = (A.region.lower, A.region.upper, levels), A.lifted.numbers
    if not (all(limit.is_double for limit in limits) and has_parts(lifted)):
        return None
    # A low part of 0 does not show that a double holds an entry.
    if not (lifted.is_double or Numbers(narrowest(lifted.values[A.shape[0] :])).is_double):
        return None
    high, low = parts_of(lifted)
    box = A.region.doubles
    lower: Array = np.where(box.has_lower, box.lower, -np.inf)
    upper: Array = np.where(box.has_upper, box.upper, np.inf)
    packed = judge.Packed(high, lower, upper, levels.values, lows=low)
    return packed if packed.usable else None
