"""Where the compiled proposer and judge meet. Without them, every point is declined."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from simcone.core.frozen import Array
from simcone.core.generators import Generators
from simcone.core.input.arrays import Numbers
from simcone.core.shapes import Shape

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

__all__ = [
    "ENTRIES_FOR_ONE",
    "INSTRUCTIONS",
    "PROPOSER",
    "STATUS",
    "are_plain",
    "judge",
    "packed_for",
]

try:
    from simcone.certificates import _kernel as judge
    from simcone.solvers._kernel import PROPOSER
except ImportError:
    INSTRUCTIONS, STATUS = None, "general path: the kernels were not compiled"
else:
    INSTRUCTIONS, STATUS = judge.instructions(), "general path: the kernels failed their self-test"
if os.environ.get("SIMCONE_KERNELS") == "0":
    INSTRUCTIONS, STATUS = None, "general path: SIMCONE_KERNELS=0"
if INSTRUCTIONS:
    STATUS = f"compiled kernels, {INSTRUCTIONS}"

# Past these sizes the general path is the quicker, by BLAS and Newton's long steps.
ENTRIES_FOR_ONE = 65_000
_ENTRIES, _RANK, _COLUMNS = 4_000_000, 512, 4096
_DOUBLE = np.dtype(float)


def packed_for(A: Generators, Z: Numbers) -> Packed | None:
    """A as the kernels take it, if they suit it and these points. A keeps it."""
    n, m = A.shape
    count = math.prod(Z.shape[1:])
    if isinstance(A.numbers, Shape):
        return None
    if not (INSTRUCTIONS and A.numbers.is_double and Z.is_double and m <= _COLUMNS):
        return None
    if n * m > min(ENTRIES_FOR_ONE * count, _ENTRIES) or min(n, m) > _RANK:
        return None
    if A.packed is None:
        A.packed = _packed(A) or False
    if A.packed and count >= 8:  # the whole Gram matrix then costs little beside the points
        A.packed.share()
    return A.packed or None


def are_plain(A: Any, z: Any) -> bool:
    """Whether the kernels can take a caller's matrix and one point as they are, unchecked.

    They decline entries that are not finite, and a changed rounding mode.
    """
    return (
        type(A) is type(z) is np.ndarray
        and A.dtype == z.dtype == _DOUBLE
        and A.ndim == 2
        and z.shape == A.shape[:1]
        and A.size <= ENTRIES_FOR_ONE
        and A.shape[1] <= _COLUMNS
        and INSTRUCTIONS is not None
    )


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
