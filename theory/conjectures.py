"""A user's own conjecture, tried across sign patterns or over a family of cones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import comb, gcd
from operator import length_hint
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.linear import from_flint
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.gram import Gram, as_cone, gram_of
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, read_only
from simcone.core.waits import Wait, warn_of_wait
from simcone.theory.finding import FAILS, HOLDS, NOT_DECIDED, NOT_MET, Finding, exported, failure
from simcone.theory.predicates import Outcome, outcome_of
from simcone.theory.study import Pattern, Study, pattern_of

_SECONDS_A_MATRIX = 5e-5  # to build a small one, and see whether it is singular


@dataclass(frozen=True, eq=False)
class Step(Frozen):
    """One Newton step in `Fraction`s: matrix·iterate = Aᵀz, and u solves the paper's equation.

    For a `Gram`, or an A with irrational entries, `A` is the `Gram` and `z` is c = Aᵀz.
    """

    A: Array | Gram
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

    The predicate returns a truth value, or a result that has a verdict, as for `check_cones`.

    >>> never_all = lambda step: step.next_pattern != (1, 1, 1)
    >>> A = [[1, -1, -1], [-2, 2, 1], [-1, 0, -1]]
    >>> check_patterns(never_all, A, [0, -2, -1]).witness["pattern"]
    (1, 0, 0)
    """
    _require_callable(predicate)
    study, tally = Study(A, z, samples, rng), _Tally()
    matrix = _for_predicate(study.cone)
    total = len(study.points) * len(study.patterns)
    wait = Wait(f"a check of {total:,} steps", "samples= tries fewer patterns", total)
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
        if tally.add(outcome_of(predicate(step)), vars(step)) == FAILS:
            break
        wait.advance(1)
    return tally.finding(study.scope)


def check_cones(predicate: Callable[[Any], Any], cones: Iterable[Any]) -> Finding:
    """Try a predicate on each matrix of a family, as `Fraction`s, until one fails.

    The predicate returns a truth value, or a `Finding`, `LemmaReport`, `Termination`, `Verdict`,
    `MoreauCheck` or `Audit`, whose verdict counts and whose witness is kept. If no cone fails and
    one is not decided, neither is the conjecture. A `Gram` is passed on as it is, and a matrix with
    irrational entries as its `Gram`.
    """
    _require_callable(predicate)
    count, tally = 0, _Tally()
    wait = Wait(
        "check_cones", "it ends at the first failure or the last cone", length_hint(cones) or None
    )
    for cone in cones:
        count += 1
        A = _for_predicate(as_cone(cone))
        if tally.add(outcome_of(predicate(A)), {"A": A}) == FAILS:
            break
        wait.advance(1)
    if not count:
        raise InputError("the family of cones is empty")
    return tally.finding(f"{count} cones")


def integer_cones(m: int, largest: int = 1) -> Iterator[Array]:
    """Every simplicial cone of dimension m with integer entries of at most that size, once each.

    >>> sum(1 for _ in integer_cones(2))
    24
    """
    m, largest = check_count("m", m, 1, 8), check_count("largest", largest, 1)
    if (2 * largest + 1) ** m > 10**6:
        raise InputError("that is over 1,000,000 generators to choose from; draw a sample")
    rays = [v for v in product(range(-largest, largest + 1), repeat=m) if gcd(*v) == 1]
    count = comb(len(rays), m)
    task = f"going through all {count:,} choices of {m} generators"
    warn_of_wait(task, count * _SECONDS_A_MATRIX, "draw a sample, or stop early")
    matrices = (np.array(columns).T for columns in combinations(rays, m))
    return (A for A in matrices if generators_of(A).is_nonsingular)


def _for_predicate(cone: Generators | Gram) -> Array | Gram:
    if isinstance(cone, Gram) or cone.numbers.irrational:
        return gram_of(cone, "check_cones")
    return read_only(cone.numbers.fractions())


def _require_callable(predicate: object) -> None:
    if not callable(predicate):
        raise InputError(f"the predicate must be a function, not {excerpt(predicate)}")


class _Tally:
    """How many cases had each status, and the first that had it."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, tuple[str, dict[str, Any]]] = {}
        self._is_sampled = False

    def add(self, outcome: Outcome, case: dict[str, Any]) -> str:
        self._counts[outcome.status] += 1
        self._is_sampled |= outcome.is_sampled
        if outcome.status not in self._first:
            # The predicate may have studied another A or z, and the case must still be named.
            witness = dict(case)
            for key, value in (outcome.witness or {}).items():
                differs = key in case and not np.array_equal(case[key], value)
                witness[f"inner {key}" if differs else key] = value
            self._first[outcome.status] = outcome.detail, witness
        return outcome.status

    def finding(self, scope: str) -> Finding:
        name, counts = "the conjecture", self._counts
        if counts[FAILS]:
            detail, witness = self._first[FAILS]
            return failure(name, scope, detail, **witness)
        if counts[NOT_DECIDED]:
            reason, witness = self._first[NOT_DECIDED]
            detail = f"{counts[NOT_DECIDED]} of {counts.total()} cases are not decided"
            detail += f"; the first: {reason}" if reason else ""
            return Finding(name, NOT_DECIDED, scope, detail, witness)
        unmet = f"the hypothesis is not met in {counts[NOT_MET]} of {counts.total()} cases"
        status = HOLDS if counts[HOLDS] else NOT_MET
        if self._is_sampled:
            scope += ", the predicate's sampled cases"
        return Finding(name, status, scope, unmet if counts[NOT_MET] else "")
