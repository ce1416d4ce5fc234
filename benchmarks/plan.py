"""The sizes of a run, and the verdict on each figure."""

from __future__ import annotations

from typing import Any, NamedTuple

Row = tuple[str, str, str, str]


class Plan(NamedTuple):
    quick: bool

    def size(self, full: int) -> int:
        return max(full // 10, 10) if self.quick else full

    def rounds(self, full: int) -> int:
        return 1 if self.quick else full

    def row(self, work: str, figure: float, sign: str, target: float, unit: str = "×") -> Row:
        met = figure >= target if sign == "≥" else figure <= target
        shown = f"{figure:.2g}" if figure < 10 else f"{figure:.0f}"
        return (
            work,
            f"{sign} {target:g}{unit}",
            shown + unit,
            "-" if self.quick else "yes" if met else "no",
        )


def require(condition: Any, what: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {what}")
