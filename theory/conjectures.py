"""A user's own conjecture, tried across sign patterns or over a family of cones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import gcd
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.linear import from_flint
from simcone.core.frozen import Array, Frozen, read_only
from simcone.core.input.options import check_count
from simcone.theory.finding import HOLDS, Finding, exported, failure
from simcone.theory.study import Pattern, Study, pattern_of


@dataclass(frozen=True, eq=False)
class Step(Frozen):
    """One Newton step in `Fraction`s: matrix·iterate = Aᵀz, and u solves the paper's equation."""

    A: Array
    z: Array
    pattern: Pattern
    matrix: Array
    iterate: Array
    next_pattern: Pattern
    u: Array


def check_patterns(
    predicate: Callable[[Step], Any],
    A: Any,
    z: Any = None,
    *,
    samples: int | None = None,
    rng: Any = 0,
) -> Finding:
    """Try a predicate on the step from each pattern. The witness holds the first that fails.

    >>> never_all = lambda step: step.next_pattern != (1, 1, 1)
    >>> A = [[1, -1, -1], [-2, 2, 1], [-1, 0, -1]]
    >>> check_patterns(never_all, A, [0, -2, -1]).witness["pattern"]
    (1, 0, 0)
    """
    study = Study(A, z, samples, rng)
    matrix = read_only(from_flint(study.A))
    for point, pattern in study.cases():
        x, jacobian = point.step(pattern), read_only(from_flint(study.jacobian(pattern)))
        step = Step(
            matrix,
            exported(point.z),
            pattern,
            jacobian,
            exported(x),
            pattern_of(x),
            exported(point.u),
        )
        if not _truth(predicate(step)):
            return failure("the conjecture", study.scope, "", **vars(step))
    return Finding("the conjecture", HOLDS, study.scope)


def check_cones(predicate: Callable[[Array], Any], cones: Iterable[Any]) -> Finding:
    """Try a predicate on each matrix of a family, as `Fraction`s, until one fails.

    The predicate may return a `Finding`, such as that of `check_patterns`, whose witness is kept.
    """
    count = 0
    for count, cone in enumerate(cones, 1):
        A = read_only(generators_of(cone).numbers.fractions())
        if not _truth(outcome := predicate(A)):
            inner = outcome.witness if isinstance(outcome, Finding) else None
            return failure("the conjecture", f"{count} cones", "", **({"A": A} | (inner or {})))
    if not count:
        raise InputError("the family of cones is empty")
    return Finding("the conjecture", HOLDS, f"{count} cones")


def integer_cones(m: int, largest: int = 1) -> Iterator[Array]:
    """Every simplicial cone of dimension m with integer entries of at most that size, once each.

    >>> sum(1 for _ in integer_cones(2))
    24
    """
    m, largest = check_count("m", m, 1, 8), check_count("largest", largest, 1)
    if (2 * largest + 1) ** m > 10**6:
        raise InputError("that is over 1,000,000 generators to choose from; draw a sample")
    rays = [v for v in product(range(-largest, largest + 1), repeat=m) if gcd(*v) == 1]
    matrices = (np.array(columns).T for columns in combinations(rays, m))
    return (A for A in matrices if generators_of(A).is_nonsingular)


def _truth(outcome: Any) -> bool:
    """A predicate that forgot to return must not read as refuted."""
    if outcome is None or (isinstance(outcome, np.ndarray) and outcome.size != 1):
        raise InputError(f"the predicate must return true or false, not {excerpt(outcome)}")
    return bool(outcome)
