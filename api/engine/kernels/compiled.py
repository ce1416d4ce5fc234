"""Where the compiled proposer and judge meet. Without them, every point is declined."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.linalg import lapack

from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.shapes import Shape
from simcone.core.floats.blas import gram
from simcone.core.generators import Generators
from simcone.core.ndarray import Array

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

__all__ = [
    "INSTRUCTIONS",
    "PROPOSER",
    "STATUS",
    "are_plain",
    "judge",
    "packed_for",
]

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
_DOUBLE = np.dtype(float)


def packed_for(A: Generators, Z: Numbers, *, stable: bool = False) -> Packed | None:
    """A as the kernels take it, if they suit it and these points. A keeps it."""
    count = math.prod(Z.shape[1:])
    if isinstance(A.numbers, Shape):
        return None
    if not (INSTRUCTIONS and A.numbers.is_double and Z.is_double):
        return None
    is_dense = not isinstance(A.numbers, SparseNumbers)
    if not (_is_small(A.shape, count) or (is_dense and _is_narrow(A.numbers.values, stable))):
        return None
    if A.packed is None:
        A.packed = _packed(A) or False
    if A.packed and count >= 8:  # the whole Gram matrix then costs little beside the points
        A.packed.share()
    return A.packed or None


def are_plain(A: Any, z: Any, *, stable: bool = False) -> bool:
    """Whether the kernels can take a caller's matrix and one point as they are, unchecked.

    They decline entries that are not finite or that they cannot read, and a changed rounding mode.
    """
    return (
        type(A) is type(z) is np.ndarray
        and A.dtype == z.dtype == _DOUBLE
        and A.ndim == 2
        and z.shape == A.shape[:1]
        and INSTRUCTIONS is not None
        and (_is_small(A.shape, 1) or _is_narrow(A, stable))
    )


def _is_small(shape: tuple[int, ...], count: int) -> bool:
    n, m = shape
    return m <= _COLUMNS and min(n, m) <= _RANK and n * m <= min(_ENTRIES_FOR_ONE * count, _ENTRIES)


def _is_narrow(A: Array, stable: bool) -> bool:
    """Only "stable" takes dependent columns. Some rows show those sooner than the kernels would."""
    if A.shape[1] > _NARROW or A.size > _ENTRIES:
        return False
    if stable:
        return True
    products = gram(A[:: len(A) // _SAMPLE + 1])
    factor, failed = lapack.dpotrf(products)
    return not failed and bool((factor.diagonal() > 1e-6 * np.sqrt(products.diagonal())).all())


def _packed(A: Generators) -> Packed | None:
    if (constraints := A.constraints) is None:
        packed = judge.Packed(A.numbers.values)
        return packed if packed.usable else None
    level = A.lifted_point(Numbers(np.zeros(0)))
    parts = constraints.lower, constraints.upper, A.lifted.numbers, level
    if level.shape[0] > 1 or not all(part.is_double for part in parts):
        return None
    box = constraints.doubles
    lower: Array = np.where(box.has_lower, box.lower, -np.inf)
    upper: Array = np.where(box.has_upper, box.upper, np.inf)
    packed = judge.Packed(A.lifted.numbers.values, lower, upper, *level.values.tolist())
    return packed if packed.usable else None
