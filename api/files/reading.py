"""The choices that settle how a file is read, and a record of how it was."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from simcone.core.errors import InputError

KEYS = {
    "A": ("A",),
    "z": ("z", "b"),
    "x": ("x", "coefficients"),
    "x0": ("x0",),
    "point": ("point",),
    "B": ("B",),
    "c": ("c",),
    "lower": ("lower",),
    "upper": ("upper",),
}


def find_array(names: list[str], wanted: tuple[str, ...]) -> str | None:
    """The one name that is wanted, if need be in another case."""
    for candidates in (
        [n for n in names if n in wanted],
        [n for n in names if n.lower() in map(str.lower, wanted)],
    ):
        if len(candidates) == 1:
            return candidates[0]
    return None


@dataclass
class Reading:
    """None leaves a choice to the reader. `role` is what a command wants the file for."""

    key: str | None = None
    header: bool | None = None
    row_names: bool | None = None
    skip_lines: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    as_float64: bool = False
    role: str | None = None
    prefer_decimal_comma: bool = False  # because another file of the problem has them
    notes: list[str] = field(default_factory=list)
    arrays: list[str] = field(default_factory=list)  # the names of all that the file holds
    has_decimal_comma: bool = False
    doubt: str | None = None  # why it must not be taken for two points

    def flag(self, name: str, value: Any = True) -> str:
        """How this caller would set an option."""
        if self.role is None:
            return f"{name}={value!r}"
        option = name.replace("_", "-")
        if name == "as_float64":  # it is for every input
            return f"--{option}"
        if isinstance(value, bool):
            return f"--{'' if value else 'no-'}{option} {self.role}"
        return (
            f"--{option} {self.role}={value}" if name == "skip_lines" else f"--{option} '{value}'"
        )

    def either(self, name: str) -> str:
        return f"give {self.flag(name)} if it is, or {self.flag(name, False)} if it is data"

    def choose(self, names: list[str]) -> str:
        """The wanted one among the arrays of a file."""
        wanted = (self.key,) if self.key else KEYS.get(self.role or "", ())
        self.arrays = names
        if (found := find_array(names, wanted)) is not None:
            self.notes.append(f"took {found!r}")
            return found
        if len(names) == 1 and not self.key:
            return names[0]
        held = ", ".join(repr(name[:30]) for name in names[:8]) or "no array"
        how = "add :NAME to the file's name" if self.role else "give key="
        missing = f", but not {wanted[0]!r}" if wanted else ""
        raise InputError(f"it holds {held}{missing}; to choose one, {how}")
