"""The outcome of checking one statement, and of checking them all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq, fmpq_mat

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.codec import fraction
from simcone.core.exact.linear import from_flint
from simcone.core.frozen import Frozen
from simcone.core.gram import Gram
from simcone.core.input.options import check_choice
from simcone.core.ndarray import read_only

HOLDS, NOT_MET, FAILS, NOT_DECIDED = "holds", "hypothesis not met", "fails", "not decided"


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Frozen, Displayable):
    """`status` is "holds", "hypothesis not met", "fails" or "not decided", over what `scope` names.

    A failure has a `witness`, a dictionary of exact values. Falsy if it fails or is not decided.
    """

    name: str
    status: str
    scope: str
    detail: str = ""
    witness: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        check_choice("status", self.status, (HOLDS, NOT_MET, FAILS, NOT_DECIDED))

    @property
    def holds(self) -> bool:
        return self.status == HOLDS

    def __bool__(self) -> bool:
        return self.status in (HOLDS, NOT_MET)

    def _summary(self) -> Summary:
        verdict = f"{self.status.capitalize()}: {self.name} ({self.scope})"
        if self.holds and (sampled := samples_in(self)):
            rest = ", ".join(part for part in self.scope.split(", ") if part not in sampled)
            verdict = f"No counterexample among {' and '.join(sampled)}: {self.name}"
            verdict += f" ({rest})" if rest else ""
        return Summary(
            verdict, ({"detail": self.detail} if self.detail else {}) | _shown(self.witness)
        )


def samples_in(*findings: Finding) -> list[str]:
    """The parts of their scopes that are only a sample, such as "4 sampled z"."""
    parts = (part for finding in findings for part in finding.scope.split(", "))
    return list(dict.fromkeys(part for part in parts if "sampled" in part.split()))


def _shown(witness: dict[str, Any] | None) -> dict[str, Any]:
    """Beside a `Gram`, the point is c."""
    facts = dict(witness or {})
    if not isinstance(gram := facts.get("A"), Gram):
        return facts
    facts["A"] = gram.matrix
    return {{"A": "B", "z": "c"}.get(key, key): value for key, value in facts.items()}


def failure(name: str, scope: str, detail: str, /, **witness: Any) -> Finding:
    return Finding(name, FAILS, scope, detail, {k: exported(v) for k, v in witness.items()})


def exported(value: Any) -> Any:
    """FLINT's numbers as `Fraction`s, and its columns as vectors."""
    if isinstance(value, fmpq_mat):
        array = from_flint(value)
        return read_only(array[:, 0] if value.ncols() == 1 else array)
    return fraction(value.p, value.q) if isinstance(value, fmpq) else value


@dataclass(frozen=True, eq=False, repr=False)
class LemmaReport(Frozen, Displayable):
    """A `Finding` for each statement; `report["moreau"]` picks one. It holds if all are truthy."""

    rows: tuple[Finding, ...]
    _method_cycles: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(self.rows))
        if not self.rows or not all(isinstance(row, Finding) for row in self.rows):
            raise InputError("the rows of a LemmaReport must be one or more Findings")

    @property
    def holds(self) -> bool:
        return all(self.rows)

    def __bool__(self) -> bool:
        return self.holds

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: str | int) -> Finding:
        return {row.name: row for row in self.rows}[key] if isinstance(key, str) else self.rows[key]

    def _summary(self) -> Summary:
        held, failed = sum(row.holds for row in self), [row for row in self if row.status == FAILS]
        verdict = f"No statement fails: {held} of {len(self)} hold"
        if sampled := samples_in(*(row for row in self if row.holds)):
            verdict += f" as far as {' and '.join(sampled)} show"
        if held < len(self):
            verdict += ", and the rest do not apply"
        if undecided := [row.name for row in self if row.status == NOT_DECIDED]:
            verdict = "Not decided: " + ", ".join(undecided)
        if failed:
            verdict = "Refuted: " + ", ".join(row.name for row in failed)
        if self._method_cycles:
            verdict += "; the method cycles here"
        facts = {f"{row.name}: {k}": v for row in failed for k, v in (row.witness or {}).items()}
        rows = [(row.name, row.status, row.scope, row.detail) for row in self]
        return Summary(verdict, facts, ("statement", "status", "over", "detail"), rows)
