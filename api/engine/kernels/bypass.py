"""One small problem in plain doubles, which takes less time to solve than to check."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from simcone.certificates.bounds.floating import RUNG
from simcone.core.cone import Cone, description_of
from simcone.core.exact.numbers import Numbers
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.engine.answer import Answer, Solved
from simcone.engine.kernels import compiled

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

_DOUBLE = np.dtype(float)
_NO_MULTIPLIERS = read_only(np.zeros(0))


def are_plain(A: Any, z: Any, *, stable: bool = False) -> bool:
    """Whether the kernels can take a caller's matrix and one point as they are, unchecked.

    They decline entries that are not finite or that they cannot read, and a changed rounding mode.
    """
    return (
        type(A) is type(z) is np.ndarray
        and A.dtype == z.dtype == _DOUBLE
        and A.ndim == 2
        and z.shape == A.shape[:1]
        and compiled.INSTRUCTIONS is not None
        and (compiled.is_small(A.shape, 1) or compiled.is_narrow(A, stable))
    )


def pack_if_plain(A: Any, z: Any, *, stable: bool) -> Packed | None:
    """For arrays that `are_plain`, and for such a point beside a `Cone`, which keeps its form."""
    if are_plain(A, z, stable=stable):
        return compiled.judge.Packed(A)
    if type(A) is not Cone or type(z) is not np.ndarray or z.dtype != _DOUBLE:
        return None
    if (given := description_of(A)).polar or z.shape != given.shape[:1]:
        return None
    return compiled.packed_for(Problem(given, Numbers(z)), stable=stable)


def solve_plain(packed: Packed, shape: tuple[int, ...], z: Array, *, stable: bool) -> Solved | None:
    """In "stable" or else "verified". None if the kernels decline."""
    (n, m), judge = shape, compiled.judge
    x, point, polar, facts = np.empty(m), np.empty(n), np.empty(n), np.empty(judge.FACTS)
    aim = judge.STABLE if stable else judge.VERIFIED
    packed.solve(compiled.PROPOSER, aim, z, None, x, point, polar, facts)
    found = facts.tolist()
    if (bound := found[judge.BOUND]) == math.inf:
        return None
    answer, steps = Answer(x, point, polar, x.astype(bool), _NO_MULTIPLIERS), found[judge.STEPS]
    return Solved(answer, bound, RUNG, int(steps), compiled.METHOD, 0, found[judge.LARGEST_TERM])


def nnls_plain(A: Array, z: Array, limit: int | None) -> tuple[Array, float] | None:
    """The "stable" x and its distance, for arrays that `are_plain`. None if the kernels decline."""
    (n, m), judge = A.shape, compiled.judge
    x, facts = np.empty(m), np.empty(judge.FACTS)
    goal = judge.STABLE_CLASSIC if m > n else judge.STABLE
    judge.Packed(A).solve(compiled.PROPOSER, goal, z, None, x, None, None, facts)
    if facts[judge.BOUND] == math.inf:
        return None
    # A step here can free several variables, and the limit counts each.
    if limit is not None and facts[judge.STEPS] + np.count_nonzero(x) > limit:
        return None
    return x, facts.item(judge.DISTANCE)
