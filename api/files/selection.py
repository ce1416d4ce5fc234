"""FILE:SELECTION: `y`, `a,b`, `a..c`, `-y` for all but y, and `@id` for the row names.

A name that the table has is always taken as that name, whatever characters it holds.
"""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from simcone.core.errors import InputError, excerpt


class Item(NamedTuple):
    sign: str  # "" takes, "-" leaves out, and "@" gives the row names
    axis: int  # which list of names it was found in
    places: Sequence[int]


def splits(text: str, mark: str) -> Iterator[tuple[str, str]]:
    """What is before and after each mark, the longest head first: that is the whole text."""
    yield text, ""
    end = len(text)
    while (end := text.rfind(mark, 0, end)) >= 0:
        yield text[:end], text[end + 1 :]


def split_path(argument: str) -> tuple[str, str | None]:
    """The file and the selection, unless a file has that very name."""
    if not os.path.exists(argument):
        drive, rest = os.path.splitdrive(argument)
        for path, selection in splits(rest, ":"):
            if drive + path == "-" or os.path.isfile(drive + path):
                return drive + path, selection or None
    return argument, None


def parse_selection(text: str, axes: Sequence[Sequence[str]], hint: str = "") -> list[Item]:
    """Each item is looked for in the lists of names in turn."""
    items = []
    while text:
        for head, rest in splits(text, ","):
            if item := _item(head.strip(), axes):
                items.append(item)
                text = rest
                break
        else:
            raise InputError(_unknown(head.strip(), [n for names in axes for n in names]) + hint)
    return items


def chosen(items: list[Item], axis: int, candidates: Sequence[int]) -> list[int]:
    """In the order given, each once. If nothing is taken by name, all the candidates are."""
    own = [item for item in items if item.axis == axis]
    taken = [k for item in own if not item.sign for k in item.places]
    kept = set(candidates) - {k for item in own if item.sign for k in item.places}
    if not (places := [k for k in dict.fromkeys(taken or candidates) if k in kept]):
        raise InputError("the selection leaves no numbers")
    return places


def _item(text: str, axes: Sequence[Sequence[str]]) -> Item | None:
    readings = [("", text)]
    if text.startswith(("-", "@")):
        readings.append((text[0], text[1:].strip()))
    for find in (_named, _range):
        for sign, name in readings:
            for axis, names in enumerate(axes):
                if name and (places := find(name, names)):
                    return Item(sign, axis, places)
    return None


def _named(name: str, names: Sequence[str]) -> Sequence[int]:
    return [k for k, other in enumerate(names) if other == name]


def _range(text: str, names: Sequence[str]) -> Sequence[int]:
    """Both ends count, and either may be left open."""
    for cut in (k for k in range(len(text)) if text.startswith("..", k) and names):
        first, last = text[:cut].strip(), text[cut + 2 :].strip()
        starts = _named(first, names) if first else [0]
        ends = _named(last, names) if last else [len(names) - 1]
        if starts and ends:
            if ends[-1] < starts[0]:
                raise InputError(f"in {excerpt(text)}, {excerpt(last)} comes before the start")
            return range(starts[0], ends[-1] + 1)
    return []


def _unknown(item: str, names: list[str]) -> str:
    ends = [end.strip() for end in item.lstrip("-@").split("..")]
    name = next((end for end in ends if end and end not in names), item)
    if not (names := list(dict.fromkeys(filter(None, names)))):
        return f"it has no column names, so {excerpt(name)} cannot be chosen"
    lowered = {other.lower(): other for other in names}
    close = [lowered[n] for n in difflib.get_close_matches(name.lower(), lowered, 3)]
    shown = ", ".join(map(excerpt, close or names[:8]))
    if not close and len(names) > 8:
        shown += ", ..."
    return f"it has no column {excerpt(name)}, but has {shown}"
