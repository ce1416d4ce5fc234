"""The atlas: the map of Newton's rule, or of another, on all sign patterns of one problem."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, pattern_text
from simcone.core.errors import InputError
from simcone.core.frozen import Rechecked
from simcone.core.gram import as_cone, exact_problem
from simcone.core.input.options import check_count
from simcone.core.ndarray import Array, read_only
from simcone.core.waits import watched
from simcone.theory.pivoting import least_index_successors, successors
from simcone.theory.rules import NEWTON, Rule, RuleMap, rule_name, rule_title
from simcone.theory.study import Pattern, inner_products, integer_products, refuse_enumeration

MAX_DIMENSION = 24  # 16 million patterns: minutes, and about 1 GiB
MAX_FOR_FUNCTION = 20  # a solve and a call for each pattern


@dataclass(frozen=True, eq=False, repr=False)
class Atlas(Rechecked, Displayable):
    """`successor[p]` is the pattern after p: an integer whose bit i is coordinate i.

    `rule` is the name of the rule that leads there.
    """

    _main = "successor"

    successor: Array
    rule: str = NEWTON
    _stalls: frozenset[int] = frozenset()  # the fixed points that are no solution

    def __post_init__(self) -> None:
        codes = np.array(self.successor)
        size = codes.size
        if codes.ndim != 1 or codes.dtype.kind not in "iu" or size < 2 or size & (size - 1):
            raise InputError("successor must be a vector of 2^m integers")
        if codes.min() < 0 or codes.max() >= size:
            raise InputError(f"successor must hold patterns from 0 to {size - 1}")
        fixed = np.count_nonzero(codes == np.arange(size))
        if self.rule == NEWTON and fixed != 1:
            raise InputError(f"a Newton map has one fixed point, but successor has {fixed}")
        object.__setattr__(self, "successor", read_only(codes.astype(np.int64, copy=False)))

    @property
    def dimension(self) -> int:
        return len(self.successor).bit_length() - 1

    def pattern(self, code: int) -> Pattern:
        """The pattern as a tuple of 0s and 1s, as in a trace."""
        code = check_count("the pattern", code, 0, len(self.successor) - 1)
        return tuple(code >> i & 1 for i in range(self.dimension))

    @property
    def fixed_points(self) -> tuple[int, ...]:
        """The patterns at which a run ends with the projection.

        Newton's rule has exactly one, the face of the projection. Others have several at a tie.
        """
        return tuple(p for p, *rest in self._loops if not rest and p not in self._stalls)

    @property
    def cycles(self) -> tuple[tuple[int, ...], ...]:
        """Each cycle in the order of the iteration, from its least pattern.

        A pattern that a rule keeps although it is no solution, a stall, is a cycle of length 1.
        """
        return tuple(loop for loop in self._loops if len(loop) > 1 or loop[0] in self._stalls)

    @property
    def attractor(self) -> Array:
        """For each start, the fixed point that it reaches, or the least pattern of its cycle."""
        return self._fates[0]

    @property
    def steps(self) -> Array:
        """For each start, the steps that the rule takes until a pattern repeats."""
        return self._fates[1]

    @property
    def max_steps(self) -> int:
        return int(self.steps.max())

    @property
    def basins(self) -> dict[int, int]:
        """The number of starts that end in each attractor."""
        attractors, sizes = np.unique(self.attractor, return_counts=True)
        return dict(zip(attractors.tolist(), sizes.tolist()))

    @cached_property
    def _loops(self) -> tuple[tuple[int, ...], ...]:
        """The image of the map shrinks until only the loops are left."""
        members = np.unique(self.successor)
        while len(image := np.unique(self.successor[members])) < len(members):
            members = image
        loops, seen = [], set()
        for start in members.tolist():
            if start not in seen:
                loop = [start]
                while (following := int(self.successor[loop[-1]])) != start:
                    loop.append(following)
                seen.update(loop)
                loops.append(tuple(loop))
        return tuple(loops)

    @cached_property
    def _fates(self) -> tuple[Array, Array]:
        attractor, steps = np.zeros_like(self.successor), np.zeros_like(self.successor)
        for loop in self._loops:
            attractor[list(loop)], steps[list(loop)] = loop[0], len(loop)
        waiting = np.flatnonzero(steps == 0)
        while waiting.size:
            known = steps[self.successor[waiting]] > 0
            ready, waiting = waiting[known], waiting[~known]
            following = self.successor[ready]
            attractor[ready], steps[ready] = attractor[following], steps[following] + 1
        return read_only(attractor), read_only(steps)

    def _summary(self) -> Summary:
        basins, total = self.basins, len(self.successor)
        cycling = total - sum(basins[p] for p in self.fixed_points)
        verdict = (
            f"{cycling:,} of {total:,} starts cycle{' or stall' if self._stalls else ''}"
            if cycling
            else f"All {total:,} starts converge"
        )
        if self.rule != NEWTON:
            verdict += f" under {rule_title(self.rule)}"
        verdict += ", for this one point"
        rows = [
            (
                "cycle" if len(loop) > 1 else "stall" if loop[0] in self._stalls else "fixed point",
                " -> ".join(pattern_text(self.pattern(p)) for p in loop),
                basins[loop[0]],
            )
            for loop in self._loops
        ]
        facts = {"longest run": f"{self.max_steps} steps"}
        return Summary(verdict, facts, ("attractor", "patterns", "basin"), rows)


def atlas(A: Any, z: Any, *, rule: Rule = NEWTON, progress: bool = False) -> Atlas:
    """The exact map from each of the 2ᵐ sign patterns to the next. A may be a `Gram`, with c for z.

    >>> A, z = [[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1]
    >>> found = atlas(A, z)
    >>> found.fixed_points, found.cycles
    ((5,), ((1, 7, 4),))

    `rule` is "newton", "murty" (change the least index of the wrong sign), or a function
    `rule(pattern, iterate)` that returns the next pattern. It gets a tuple of 0s and 1s and the
    exact Newton step from it, an array of Fractions, unless that step is the solution.

    >>> def drop_first(pattern, x):  # add coordinates only when there is none to drop
    ...     kept = tuple(p and v >= 0 for p, v in zip(pattern, x))
    ...     return x > 0 if kept == pattern else kept
    >>> atlas(A, z, rule=drop_first).cycles
    ((0, 1, 7, 4),)
    >>> atlas(A, z, rule="murty").cycles
    ()
    """
    name, cone = rule_name(rule), as_cone(A)
    if callable(rule):
        refuse_enumeration(cone, MAX_FOR_FUNCTION, "try the rule on a smaller cone")
        B, c = inner_products(*exact_problem(cone, z, "the atlas"))
        return _of_function(RuleMap(B, c, rule), c.nrows(), name, progress)
    refuse_enumeration(cone, MAX_DIMENSION, "sample some starts with newton(A, z, x0)")
    blocks = successors if name == NEWTON else least_index_successors
    B, c = integer_products(*exact_problem(cone, z, "the atlas"))
    successor = np.empty(2 ** len(c), dtype=np.int64)
    with watched(progress, "the atlas", "patterns", len(successor)) as advance:
        for codes, following in blocks(B, c):
            successor[codes] = following
            advance(len(codes))
    return Atlas(successor, name)


def _of_function(rule: RuleMap, m: int, name: str, progress: bool) -> Atlas:
    successor, stalls = np.arange(2**m), set()
    with watched(progress, "the atlas", "patterns", 2**m) as advance:
        for code in range(2**m):
            pattern = tuple(code >> i & 1 for i in range(m))
            if (following := rule.following(pattern)) == pattern:
                stalls.add(code)
            elif following is not None:
                successor[code] = sum(bit << i for i, bit in enumerate(following))
            advance(1)
    return Atlas(successor, name, frozenset(stalls))
