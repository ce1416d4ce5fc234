"""An exactly confirmed cycle of a rule other than Newton's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn, TypeAlias

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, pattern_text
from simcone.core.errors import InputError
from simcone.core.exact.linear import to_flint
from simcone.core.frozen import Frozen
from simcone.core.gram import simplicial
from simcone.core.input.options import as_point
from simcone.core.ndarray import Array
from simcone.core.state import State
from simcone.solvers.methods.newton import DEFAULT_LIMIT
from simcone.theory.cycle import Cycle, condition_bound, confirm, own_fractions
from simcone.theory.rules import (
    BUILT_IN,
    MURTY,
    NEWTON,
    Rule,
    RuleMap,
    as_pattern,
    rule_name,
    rule_title,
)
from simcone.theory.study import Pattern


@dataclass(frozen=True, eq=False, repr=False)
class RuleCycle(Frozen, Displayable):
    """The rule runs through `patterns` for ever, and none of their iterates is the solution.

    One pattern alone is a stall. This is checked exactly when the cycle is built, and from then on
    `rule` is the rule's name. It is no `Cycle`, since it says nothing about the Newton method.
    """

    _main = "A"

    A: Array
    z: Array
    patterns: tuple[Pattern, ...]
    rule: Any

    def __post_init__(self) -> None:
        if (name := rule_name(self.rule)) == NEWTON:
            raise InputError("a cycle of Newton's rule is a Cycle")
        generators = simplicial(self.A, "a cycle")
        A, z = own_fractions(generators.numbers), own_fractions(as_point(self.z, generators))
        patterns = tuple(as_pattern(p, len(z), "a pattern") for p in self.patterns)
        if not patterns or _map(A, z, self.rule).loop(patterns[0], len(patterns)) != patterns:
            raise InputError(
                f"these patterns are no cycle of {rule_title(name)}; "
                "a rule must depend on its two arguments alone"
            )
        for field, value in {"A": A, "z": z, "patterns": patterns, "rule": name}.items():
            object.__setattr__(self, field, value)

    def __setstate__(self, state: State | dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.rule in BUILT_IN:  # of a function, only the name is stored
            self.__post_init__()

    @cached_property
    def iterates(self) -> tuple[Array, ...]:
        """`iterates[k]` is what the rule is given with `patterns[k]`."""
        return tuple(map(_map(self.A, self.z, MURTY).iterate, self.patterns))  # any rule would do

    @cached_property
    def condition(self) -> float:
        """A proved upper bound on cond(A), good to about six digits."""
        return condition_bound(self.A)

    def certificate(self) -> NoReturn:
        raise InputError(
            f"this is a cycle of {rule_title(self.rule)}, and the checker knows only Newton's; "
            "for a certificate, search with rule='newton'"
        )

    def _summary(self) -> Summary:
        path = " -> ".join(map(pattern_text, self.patterns + self.patterns[:1]))
        kind = "cycle" if len(self.patterns) > 1 else "stall, at no solution,"
        facts = {"A": self.A, "z": self.z, "cond(A) at most": self.condition}
        return Summary(f"Proved for {rule_title(self.rule)}: the {kind} {path}", facts)


AnyCycle: TypeAlias = Cycle | RuleCycle


def _map(A: Array, z: Array, rule: Rule) -> RuleMap:
    matrix = to_flint(A)
    return RuleMap(matrix.transpose() * matrix, matrix.transpose() * to_flint(z), rule)


def confirm_under(rule: Rule, A: Array, z: Array, start: Any) -> AnyCycle | None:
    """The cycle that the rule reaches from the pattern `start`, if A is nonsingular."""
    if rule_name(rule) == NEWTON:
        return confirm(A, z, start)
    A, z = np.asarray(A, dtype=object), np.asarray(z, dtype=object)
    if to_flint(A).det() == 0:
        return None
    patterns = _map(A, z, rule).loop(tuple(map(int, start)), DEFAULT_LIMIT)
    return RuleCycle(A, z, patterns, rule) if patterns else None
