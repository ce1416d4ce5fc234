"""The choices that settle how a file is read, and a record of how it was."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simcone.core.errors import InputError
from simcone.files.selection import Item, splits

KEYS = {
    "A": ("A",),
    "z": ("z", "b"),
    "weights": ("weights", "w"),
    "x": ("x", "coefficients"),
    "x0": ("x0",),
    "point": ("point",),
    "B": ("B",),
    "c": ("c",),
    "lower": ("lower",),
    "upper": ("upper",),
    "G": ("G",),
    "h": ("h",),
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


class Caution(NamedTuple):
    """Something that was taken as data, and that the user should hear of before any result."""

    text: str
    column: str | None = None  # the heading that it is about


@dataclass
class Reading:
    """None leaves a choice to the reader. `role` is what a command wants the file for."""

    key: str | None = None  # the part of the selection that is still to be applied
    header: bool | None = None
    row_names: bool | None = None
    skip_lines: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    as_float64: bool = False
    role: str | None = None
    transpose: bool = False
    skip_rows: tuple[int | str, ...] | None = None  # lines or names; () says that all are data
    allows_infinity: bool = False
    allows_gaps: bool = False
    height: int | None = None  # the rows that it should have; empty lines may make them up
    on_progress: Callable[[float], None] | None = None  # told the share of the cells converted
    name_column: str | None = None  # the heading above the row names, if they were chosen
    prefer_decimal_comma: bool = False  # because another file of the problem has them
    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    is_table: bool = False  # it came as rows of cells, from text or a sheet
    label_heading: str | None = None  # the heading above the row names, however they were found
    unsettled_heading: str | None = None  # that of a first column that is data only by default
    infinity: str | None = None  # the error for computing with it, if it holds an infinity
    gap: str | None = None  # the same, if a cell is missing
    arrays: list[str] = field(default_factory=list)  # the names of all that the file holds
    array: str | None = None  # the one that was taken
    struct: str | None = None  # the MATLAB struct of which `arrays` are the fields
    items: list[Item] = field(default_factory=list)  # the selection of columns, once applied
    has_decimal_comma: bool = False
    doubt: str | None = None  # why it must not be taken for two points

    def flag(self, name: str, value: Any = True) -> str:
        """How this caller would set an option."""
        if self.role is None:
            return f"{name}={value!r}"
        option = name.replace("_", "-")
        if name == "as_float64":  # it is for every input
            return f"--{option}"
        if name == "skip_rows":
            return f"--{option} {self.role}={','.join(map(str, value)) or 'none'}"
        if isinstance(value, bool):
            return f"--{'' if value else 'no-'}{option} {self.role}"
        return (
            f"--{option} {self.role}={value}" if name == "skip_lines" else f"--{option} '{value}'"
        )

    def either(self, name: str) -> str:
        return f"give {self.flag(name)} if it is, or {self.flag(name, False)} if it is data"

    def choose(self, names: list[str], *, mark: str = ":", has_columns: bool = False) -> str:
        """The wanted one among the arrays of a file. What follows the `mark` stays in `key`."""
        self.arrays = names
        wanted = (self.key,) if self.key else KEYS.get(self.role or "", ())
        ways: list[tuple[tuple[str, ...], str]]
        ways = [((head,), rest) for head, rest in splits(self.key, mark)] if self.key else []
        for candidates, rest in ways or [(wanted, "")]:
            if (found := find_array(names, candidates)) is not None:
                self.notes.append(f"took {found!r}")
                self.array, self.key = found, rest or None
                return found
        if len(names) == 1 and (has_columns or not self.key):
            self.array = names[0]
            return names[0]
        held = ", ".join(repr(name[:30]) for name in names[:8]) or "no array"
        name = f"{self.struct}.NAME" if self.struct else "NAME"
        how = f"add :{name} to the file's name" if self.role else f"give key={name!r}"
        missing = f", but not {wanted[0]!r}" if wanted else ""
        if has_columns and self.key:
            how += ", and then :COLUMNS for some of its columns"
        holder = repr(self.struct) if self.struct else "it"
        raise InputError(f"{holder} holds {held}{missing}; to choose one, {how}")
