"""The result of `newton_side_by_side`."""

from __future__ import annotations

import builtins
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, bound_text, pattern_text
from simcone.core.display.typeset import sympy_value
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.functions.end_points import EndPoint, EndPointJudge
from simcone.functions.newton_trace import ARITHMETICS, NewtonTrace, Pattern

_ROUNDED = ("mp", "float")
_LONGEST_PATTERN = 16  # so that three of them fit in a line of 100 characters

Deviation = Fraction | float  # the only float is inf


@dataclass(frozen=True, eq=False, repr=False)
class SideBySide(Frozen, Displayable):
    """One run in each arithmetic. The display also judges the point Au⁺ at which each ended."""

    exact: NewtonTrace
    mp: NewtonTrace
    float: NewtonTrace

    @property
    def first_difference(self) -> int | None:
        """The first step at which the sign patterns are not all the same, or None."""
        return next((k for k, step in enumerate(self._patterns()) if len(set(step)) > 1), None)

    @property
    @allows_underflow
    def deviations(self) -> dict[str, tuple[builtins.float, ...]]:
        """For "mp" and "float", ‖x − exact x‖ / ‖exact x‖ at each step that both runs have.

        Entry 0 is for the start. Each is worked out exactly and rounded up, so 0 means equal. It is
        inf if x overflowed, or if the exact x is 0 and x is not.
        """
        return {
            name: tuple(round_up(d) if isinstance(d, Fraction) else d for d in deviations)
            for name, deviations in self._deviations.items()
        }

    @cached_property
    def _deviations(self) -> dict[str, list[Deviation]]:
        """As fractions, since those of an mp run can be too small for a double."""
        exact = [RationalVector.of(x) for x in self.exact.iterates]
        return {
            name: [
                _deviation(run._exact_iterate(k), x) for k, x in enumerate(exact[: run.steps + 1])
            ]
            for name, run in zip(_ROUNDED, (self.mp, self.float))
        }

    @cached_property
    def _judge(self) -> EndPointJudge:
        return EndPointJudge(self.exact)

    @cached_property
    @allows_underflow
    def _end_points(self) -> dict[str, EndPoint | None]:
        return {name: self._judge.end_point(getattr(self, name)) for name in ARITHMETICS}

    def _patterns(self) -> list[tuple[Pattern | None, ...]]:
        return list(zip_longest(self.exact.patterns, self.mp.patterns, self.float.patterns))

    def _verdict(self) -> str:
        parting = self.first_difference
        signs = "agree" if parting is None else f"part at step {parting}"
        name = max(_ROUNDED, key=lambda name: max(self._deviations[name]))
        worst = max(self._deviations[name])
        if not worst:
            return f"No iterate deviates from the exact one; the sign patterns {signs}"
        place = f"in {name} at step {self._deviations[name].index(worst)}"
        return (
            f"Worst relative deviation: {bound_text(worst, 1)}, {place}; the sign patterns {signs}"
        )

    def _facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {
            name: _ending(getattr(self, name), end) for name, end in self._end_points.items()
        }
        if any(end and not end.passes_moreau for end in self._end_points.values()):
            length = bound_text(self._judge.length_of_projection(), 1)
            facts["note"] = (
                f"rounding alone can fail them: compare the distance with |projection| = {length}"
            )
        if (step := self.first_difference) is not None:
            patterns = np.array([p for p in self._patterns()[step] if p is not None])
            facts["at indices"] = np.flatnonzero(np.ptp(patterns, axis=0))
        return facts | self.exact._way_on()

    def _summary(self) -> Summary:
        patterns = [_pattern_cells(*step) for step in self._patterns()]
        columns = [[bound_text(d, 1) for d in self._deviations[name]] for name in _ROUNDED]
        rows = [
            (k, *cells, *deviations)
            for k, (cells, *deviations) in enumerate(zip_longest(patterns, *columns))
        ]
        header = ("step", *ARITHMETICS, "mp deviation", "float deviation")
        return Summary(self._verdict(), self._facts(), header, rows, table_first=True)

    def _main_in_sympy(self) -> Any:
        """The step and its three sign patterns, in a row for each step."""
        steps = enumerate(self._patterns())
        return sympy_value([(k, *(p and pattern_text(p) for p in step)) for k, step in steps])


def _deviation(x: RationalVector | None, exact: RationalVector) -> Deviation:
    """An upper bound on ‖x − exact‖ / ‖exact‖ that is right to 30 digits. None has overflowed."""
    if x is None:
        return math.inf
    gap = x - exact
    gap_squared, size_squared = gap.dot(gap), exact.dot(exact)
    if not gap_squared:
        return Fraction(0)
    return sqrt_bounds(gap_squared / size_squared)[1] if size_squared else math.inf


def _ending(run: NewtonTrace, end: EndPoint | None) -> str:
    if end is None:
        cause = {
            "cycle": "cycled",
            "iteration_limit": "reached the limit",
            "converged": "overflowed",
        }
        return f"{cause[run.status]}, so there is no end point to check"
    if end.passes_moreau:
        return "its point is the projection: Moreau's conditions hold exactly"
    distance = bound_text(end.distance, 1)
    return f"its point is proved within {distance} of the projection; Moreau's conditions fail"


def _pattern_cells(exact: Pattern | None, *rounded: Pattern | None) -> list[str | None]:
    others = ("same" if p is not None and p == exact else _short(p) for p in rounded)
    return [_short(exact), *others]


def _short(pattern: Pattern | None) -> str | None:
    if pattern is None:
        return None
    return pattern_text(pattern) if len(pattern) <= _LONGEST_PATTERN else f"{sum(pattern)} positive"
