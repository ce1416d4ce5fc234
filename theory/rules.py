"""Rules that choose the next pattern: Newton's, Murty's, or a function of the user's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.linear import from_flint
from simcone.core.exact.spectrum import diagonal, identity
from simcone.core.ndarray import Array, read_only
from simcone.theory.study import Pattern

Rule: TypeAlias = str | Callable[[Pattern, Array], Any]

NEWTON, MURTY = BUILT_IN = "newton", "murty"


def rule_name(rule: Rule) -> str:
    """What a result records of its rule. No function gets the name of a built-in rule."""
    if callable(rule):
        return f"function {getattr(rule, '__name__', '<unnamed>')}"
    if not isinstance(rule, str) or rule not in BUILT_IN:
        raise InputError(
            "rule must be 'newton', 'murty' or a function rule(pattern, iterate), "
            f"not {excerpt(rule)}"
        )
    return rule


def rule_title(name: str) -> str:
    return f"{name.title()}'s rule" if name in BUILT_IN else f"the rule of {name}"


def as_pattern(value: Any, m: int, what: str) -> Pattern:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, Sequence) or isinstance(items, str):
        fault = "None" if items is None else excerpt(items)
    elif len(items) != m:
        fault = f"{len(items)} entries"
    elif bad := [i for i, v in enumerate(items) if not (np.isscalar(v) and v in (0, 1))]:
        fault = f"something else at index {bad[0]}"
    else:
        return tuple(int(v == 1) for v in items)
    raise InputError(f"{what} must be {m} entries, each 0 or 1 (False or True); found {fault}")


class RuleMap:
    """Murty's rule or a function, on the problem with FLINT matrices B = AᵀA and c = Aᵀz.

    A run stops at an iterate that solves the problem, so the rule is never asked there.
    """

    def __init__(self, B: Any, c: Any, rule: Rule) -> None:
        self._identity = identity(B.nrows())
        self._excess, self._c, self._rule = B - self._identity, c, rule

    def iterate(self, pattern: Pattern) -> Array:
        """The x with ((B − I)G + I)x = c, for G = diag(pattern), as Fractions."""
        x = (self._excess * diagonal(pattern) + self._identity).solve(self._c)
        return read_only(from_flint(x).ravel())

    def following(self, pattern: Pattern) -> Pattern | None:
        """The next pattern, or None if the iterate of this one is the solution."""
        x = self.iterate(pattern)
        wrong = (i for i, v in enumerate(x) if (v < 0 if pattern[i] else v > 0))
        if (least := next(wrong, None)) is None:
            return None
        if not callable(self._rule):
            return (*pattern[:least], 1 - pattern[least], *pattern[least + 1 :])
        try:
            answer = self._rule(pattern, x)
        except Exception as error:
            raise InputError(f"rule(pattern, iterate) raised {error!r} at {pattern}") from error
        return as_pattern(answer, len(x), f"the pattern that the rule returns at {pattern}")

    def loop(self, pattern: Pattern, limit: int) -> tuple[Pattern, ...]:
        """The patterns that repeat in the run from `pattern`, if `limit` steps show any."""
        seen: dict[Pattern, int] = {}
        while pattern not in seen:
            seen[pattern] = len(seen)
            if len(seen) > limit or (following := self.following(pattern)) is None:
                return ()
            pattern = following
        return tuple(seen)[seen[pattern] :]
