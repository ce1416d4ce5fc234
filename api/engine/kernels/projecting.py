"""Projections in "verified", "stable" and "float" by the compiled kernels."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simcone.certificates.bounds.floating import RUNG
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.box import FREE
from simcone.engine.answer import Answer, Options, Solved
from simcone.engine.kernels import compiled
from simcone.engine.kernels.chunks import in_chunks

if TYPE_CHECKING:
    from simcone.certificates._kernel import Packed

METHOD = "lawson-hanson"


class Filled(NamedTuple):
    """The arrays that the judge fills, with a column for each point if there are several."""

    x: Array
    point: Array
    residual: Array
    facts: Array


def solve_plain(A: Array, z: Array, arithmetic: str) -> Solved | None:
    """In "verified" or "float", for arrays that `are_plain`. None if the kernels decline."""
    (n, m), judge = A.shape, compiled.judge
    x, point, polar, facts = np.empty(m), np.empty(n), np.empty(n), np.empty(judge.FACTS)
    judge.Packed(A).solve(compiled.PROPOSER, judge.VERIFIED, z, None, x, point, polar, facts)
    found = facts.tolist()
    if (bound := found[judge.BOUND]) == math.inf:
        return None
    answer, steps = Answer(x, point, polar, x.astype(bool)), int(found[judge.STEPS])
    if arithmetic == "float":
        return Solved(answer, None, None, steps, METHOD)
    return Solved(answer, bound, RUNG, steps, METHOD, largest_term=found[judge.LARGEST_TERM])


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


def solve_one_in_kernel(
    A: Generators, z: Numbers, start: Array | None, options: Options
) -> Solved | None:
    """None if the kernels decline."""
    if (packed := _packed_for(A, z, options)) is None:
        return None
    n, m = A.shape
    filled = Filled(np.empty(m), np.empty(n), np.empty(n), np.empty(compiled.judge.FACTS))
    packed.solve(compiled.PROPOSER, _goal(A, options), z.values, _mask(start), *filled)
    facts = filled.facts.tolist()
    if facts[compiled.judge.BOUND] == math.inf:
        return None
    return _solved(A, filled, facts, int(facts[compiled.judge.STEPS]), options)


def solve_many_in_kernel(
    A: Generators,
    Z: Numbers,
    starts: Array | None,
    options: Options,
    advance: Callable[[int], None],
) -> tuple[Solved, Array] | None:
    """Results for all the points, and a mask of those that count."""
    if (packed := _packed_for(A, Z, options)) is None:
        return None
    (n, m), count, judge = A.shape, Z.shape[1], compiled.judge
    filled = Filled(*(np.zeros((rows, count), order="F") for rows in (m, n, n, judge.FACTS)))
    goal, bounds = _goal(A, options), filled.facts[judge.BOUND]

    def solve(part: slice) -> int:
        start = None if starts is None else _mask(starts[:, part])
        packed.solve(
            compiled.PROPOSER, goal, Z.values[:, part], start, *(a[:, part] for a in filled)
        )
        return int(np.count_nonzero(bounds[part] < math.inf))

    in_chunks(solve, count, A.shape, options.workers, advance)
    facts = list(np.ascontiguousarray(filled.facts))
    return _solved(A, filled, facts, facts[judge.STEPS].astype(int), options), bounds < math.inf


def _packed_for(A: Generators, Z: Numbers, options: Options) -> Packed | None:
    suits = options.arithmetic in ("verified", "float") or (
        options.arithmetic == "stable" and A.constraints is None
    )
    if suits and options.method == "auto" and options.max_iterations is None:
        return compiled.packed_for(A, Z, stable=options.arithmetic == "stable")
    return None


def _goal(A: Generators, options: Options) -> int:
    if options.arithmetic == "stable":
        return compiled.judge.STABLE
    return compiled.judge.VERIFIED_POLAR if A.polar else compiled.judge.VERIFIED


def _mask(pattern: Array | None) -> Array | None:
    return None if pattern is None else pattern == FREE


def _solved(
    A: Generators, filled: Filled, facts: list[Any], steps: Any, options: Options
) -> Solved:
    x, point, residual, _ = filled
    parts = (residual, point) if A.polar else (point, residual)
    if A.constraints is None:
        answer = Answer(x, *parts, x > 0)
    else:
        unit = A.multipliers_as_given(RationalVector.of(np.ones(len(A.constraints.independent))))
        assert unit is not None
        multipliers = np.multiply.outer(unit.floats(), facts[compiled.judge.MULTIPLIER]) + 0.0
        box = A.constraints.doubles
        answer = Answer(x, *parts, (box.can_fall(x.T) & box.can_rise(x.T)).T, multipliers)
    bound, largest = facts[compiled.judge.BOUND], facts[compiled.judge.LARGEST_TERM]
    if options.arithmetic == "verified":
        return Solved(answer, bound, RUNG, steps, METHOD, largest_term=largest)
    if options.arithmetic == "stable":
        return Solved(answer, None, RUNG, steps, METHOD, 0, bound)
    return Solved(answer, None, None, steps, METHOD)
