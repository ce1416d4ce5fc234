"""The options that turn the cone of `project` and `certify` into a polyhedron."""

from __future__ import annotations

import os
import re
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer

import simcone
from simcone.cli.inputs import Inputs
from simcone.core.errors import InputError
from simcone.core.exact.codec import parse_rational
from simcone.core.exact.numbers import Labels, Names, Numbers, nearest
from simcone.core.input.arrays import as_matrix
from simcone.core.input.bounds import NOT_FINITE, column_of
from simcone.core.input.vectors import as_vector
from simcone.core.ndarray import Array, object_array
from simcone.files.table import Table

_FORMS = "a number, a vector or its file, or NAME=NUMBER; may be repeated"
_WORD = re.compile(f"{NOT_FINITE.pattern}|none")
_NUMBER = re.compile(r"[-+−]?\.?[0-9][-+0-9./eEdD]*")

Lower = Annotated[list[str] | None, typer.Option(metavar="BOUND", help=f"In place of 0: {_FORMS}.")]
Upper = Annotated[list[str] | None, typer.Option(metavar="BOUND", help=f"Upper bounds: {_FORMS}.")]
Free = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Columns without bounds, by name or by index from 0."),
]
Total = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="What all the coefficients add up to.")
]
ExceptFree = Annotated[
    bool, typer.Option("--except-free", help="Leave the --free columns out of --total.")
]
Inequalities = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="G H", help="Gx <= h: a matrix and a vector, each a file or inline."),
]


class Limits(NamedTuple):
    lower: list[str] | None
    upper: list[str] | None
    free: list[str] | None
    total: str | None
    except_free: bool
    inequalities: tuple[str, str] | None

    def on(self, A: Table, inputs: Inputs) -> Table | simcone.Polyhedron:
        """A itself, if none of the options is given."""
        if self.except_free and (self.total is None or not self.free):
            raise InputError("--except-free needs both --total and --free")
        if not (self.lower or self.upper or self.free or self.inequalities) and self.total is None:
            return A
        numbers = as_matrix(A, "A")
        m, names = numbers.shape[1], numbers.labels.columns
        bounds = object_array([0] * m), object_array([None] * m)
        for entries, side, given in zip(bounds, ("lower", "upper"), (self.lower, self.upper)):
            for argument in given or ():
                _set_bounds(entries, argument, side, names, inputs)
        is_free = np.zeros(m, dtype=bool)
        for argument in self.free or ():
            for key in [argument] if argument in (names or ()) else argument.split(","):
                is_free[column_of(key.strip(), "--free", m, names)] = True
        for entries in bounds:
            entries[is_free] = None
        cuts = _read_inequalities(*self.inequalities, inputs) if self.inequalities else None
        return simcone.Polyhedron(A, bounds=bounds, inequalities=cuts, **self._sum(is_free, inputs))

    def _sum(self, is_free: Array, inputs: Inputs) -> dict[str, Any]:
        """The argument of `Polyhedron` that states --total."""
        if self.total is None:
            return {}
        total = _number(self.total, "--total", inputs)
        if self.except_free:
            inputs.notes.append("The total leaves out the free columns")
            row = Numbers((~is_free).astype(float)[None, :], labels=Labels(("total",)))
            return {"equalities": (row, [total])}
        if self.free:
            inputs.notes.append(
                "The total includes the free columns; --except-free leaves them out"
            )
        return {"total": total}


def _read_inequalities(left: str, right: str, inputs: Inputs) -> tuple[Table, Array]:
    G, h = inputs.read(left, "G"), inputs.read(right, "h")
    count, names = (G.shape[0], G.row_names) if len(G.shape) == 2 else (1, None)
    return G, _in_order(h, "h", count, "G has {} rows", names)


def _set_bounds(entries: Array, argument: str, side: str, names: Names, inputs: Inputs) -> None:
    m, flag, is_file = len(entries), f"--{side}", os.path.exists(argument)
    words = re.split(r"[\s,;]+", argument.strip("[]() "))
    if "=" in argument and not is_file:
        for pair in argument.split(",") if argument.count("=") > 1 else [argument]:
            key, _, value = pair.rpartition("=")
            entries[column_of(key.strip(), flag, m, names)] = _bound(value.strip(), flag, inputs)
    elif not is_file and all(_WORD.fullmatch(word) or _NUMBER.fullmatch(word) for word in words):
        if len(words) not in (1, m):
            raise InputError(f"{flag} has {len(words)} entries, but A has {m} columns")
        entries[:] = [_bound(word, flag, inputs) for word in words]
    else:
        entries[:] = _in_order(inputs.read(argument, side), side, m, "A has {} columns", names)


def _in_order(table: Table, name: str, length: int, what: str, names: Names) -> Array:
    """As `as_vector`. The file may hold inf, which no vector does, so its places are matched."""
    places = np.arange(float(np.prod(table.shape))).reshape(table.shape)
    labels = Labels(table.row_names, table.column_names)
    by_place = Table(table.source, (), Numbers(places, labels=labels), table._doubt)
    order = as_vector(by_place, name, length, what, names).values.astype(int)
    entries: Array = table.values.reshape(-1)[order]
    return entries


def _bound(word: str, flag: str, inputs: Inputs) -> Any:
    if _WORD.fullmatch(word):
        return None if word.lower() == "none" else float(word)
    return _number(word, flag, inputs)


def _number(word: str, flag: str, inputs: Inputs) -> Fraction | float:
    try:
        value = parse_rational(word)
    except InputError as error:
        raise type(error)(f"{flag}: {error}") from None
    return nearest(*value.as_integer_ratio()) if inputs.as_float64 else value
