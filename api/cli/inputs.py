"""The files of one command: the options for reading them, and the guard on writing."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, get_type_hints

import typer

from simcone.cli.status import status
from simcone.core.atomic import check_writable
from simcone.core.display.summary import printable
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Labels
from simcone.core.gram import Gram
from simcone.core.input.options import check_choice
from simcone.core.input.points import NAN_POLICIES
from simcone.files.first_column import question_shared_column
from simcone.files.formats.nested import is_inline, read_inline
from simcone.files.reader import named_columns, parse, table_from
from simcone.files.reading import KEYS, Reading, find_array
from simcone.files.selection import split_path
from simcone.files.table import Table, TableWithGaps
from simcone.files.unpack import read_bytes

Matrix = Annotated[
    str,
    typer.Argument(
        metavar="A",
        help="Generators as columns: a file, -, or '1 2; 0 1'. FILE:a,b or FILE:a..c takes "
        "columns, FILE:-y all but y, and FILE:@id the row names.",
    ),
]
Point = Annotated[
    str | None,
    typer.Argument(metavar="Z", help="The point, unless A's file holds it. FILE:y is a column."),
]
Digits = Annotated[int, typer.Option(help="Decimal digits in mp arithmetic.")]
Limit = Annotated[int | None, typer.Option(help="Stop after this many steps.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.", is_eager=True)]
SavedCertificate = Annotated[
    str | None, typer.Option(metavar="FILE", help="Save a certificate here.")
]
IsGram = Annotated[
    bool, typer.Option("--gram", help="The inputs are B = A'A and c = A'z, in place of A and Z.")
]
_STANDS_FOR = {"B": "A", "c": "z"}
Roles = list[str] | None


def _for_input(name: str, text: str) -> Any:
    return typer.Option(name, metavar="INPUT", help=text)


@dataclass
class Inputs:
    """Each field that `__init__` takes is an option of every command that reads numbers."""

    as_float64: Annotated[bool, typer.Option("--as-float64", help="Round decimals to doubles.")] = (
        False
    )
    header: Annotated[
        Roles, _for_input("--header", "This input (A, z, x, weights, ...) has a header.")
    ] = None
    no_header: Annotated[Roles, _for_input("--no-header", "Its first row is data.")] = None
    row_names: Annotated[Roles, _for_input("--row-names", "Its first column holds names.")] = None
    no_row_names: Annotated[Roles, _for_input("--no-row-names", "Its first column is data.")] = None
    skip_lines: Annotated[Roles, typer.Option(metavar="INPUT=N", help="Skip its first lines.")] = (
        None
    )
    skip_rows: Annotated[
        Roles,
        typer.Option(metavar="INPUT=ROWS", help="Leave out rows, by line or name: A=7,Total."),
    ] = None
    transpose: Annotated[Roles, _for_input("--transpose", "Read its rows as columns.")] = None
    ignore_names: Annotated[bool, typer.Option("--ignore-names", help="Pair rows by position.")] = (
        False
    )
    delimiter: Annotated[str | None, typer.Option(help="tab, space, or one of , ; | :")] = None
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None
    encoding: Annotated[str | None, typer.Option(help="Of text files, such as cp1251.")] = None
    notes: list[str] = field(default_factory=list, init=False)
    _contents: dict[str, bytes] = field(default_factory=dict, init=False)
    _bundles: dict[str, list[str]] = field(default_factory=dict, init=False)  # arrays, by file
    _tables: dict[str, tuple[str, Reading, Table]] = field(
        default_factory=dict, init=False
    )  # by role
    _decimal_comma: bool = field(default=False, init=False)
    _nan_policy: str | None = field(default=None, init=False)  # None if the command has none

    def expect_gaps(self, nan_policy: str) -> None:
        """Call it before reading, and `with_weights` after reading A and z."""
        check_choice("--nan-policy", nan_policy, NAN_POLICIES)
        self._nan_policy = nan_policy

    def with_weights(
        self, matrix: Table, point: Table, argument: str | None
    ) -> tuple[Table, Table, Table | None]:
        """A and z without the columns that the weights take from their tables, and the weights."""
        weights = self.read(argument, "weights") if argument else None
        if weights is not None:
            matrix = self._without_point(matrix, "A", "weights")
            point = self._without_point(point, "z", "weights")
        if isinstance(point, TableWithGaps) and self._nan_policy != "omit":
            raise InputError(
                f"{point.source}: {point._error}; to leave out the missing entries of z, give "
                "--nan-policy omit"
            )
        return matrix, point, weights

    def problem(self, a: str, z: str | None) -> tuple[Table, Table]:
        return self.with_point(self.read(a, "A", warn=False), a, z)

    def cone_and_point(
        self, a: str, z: str | None, gram: bool, *, optional: bool = False
    ) -> tuple[Table | Gram, Table | None]:
        """A and z, or B and c. An `optional` point that is given nowhere is None."""
        first, second = ("B", "c") if gram else ("A", "z")
        matrix, point = self.read(a, first, warn=False), None
        if z or not optional or self.holds(a, second):
            matrix, point = self.with_point(matrix, a, z, first, second)
        else:
            self._warn(first, matrix)
        return Gram(matrix) if gram else matrix, point

    def with_point(
        self, matrix: Table, a: str, z: str | None, first: str = "A", second: str = "z"
    ) -> tuple[Table, Table]:
        """Read z, and settle what concerns both it and the matrix that was read from `a`."""
        point = self.read(z, second, warn=False) if z else self.beside(a, second, warn=False)
        if not (self._are_one_table(first, second) and self._tables[second][1].name_column):
            question_shared_column(self._tables[first][1:], self._tables[second][1:])
        matrix = self._without_point(matrix, first, second)
        self._warn(first, matrix)
        self._warn(second, point)
        return matrix, point

    def _warn(self, role: str, table: Table) -> None:
        """Of what may be no data, and is still in the table."""
        names = (*(table.column_names or ()), *(table.row_names or ()))
        for caution in self._tables[role][1].cautions:
            if caution.column is None or caution.column in names:
                print(printable(f"warning: {table.source}: {caution.text}"), file=sys.stderr)

    def _are_one_table(self, first: str, second: str) -> bool:
        (path, reading, _), (other_path, other, _) = self._tables[first], self._tables[second]
        is_same_part = (reading.array, reading.transpose) == (other.array, other.transpose)
        return is_same_part and _same_file(path, other_path)

    def _without_point(self, matrix: Table, first: str, second: str) -> Table:
        """A column of A's own table that is z is no generator, unless A asks for it by name."""
        (path, reading, _), (_, other, point) = self._tables[first], self._tables[second]
        if not (other.items and self._are_one_table(first, second)):
            return matrix
        names, taken = matrix.column_names or (), {*(point.column_names or ()), other.name_column}
        if not (shared := ", ".join(name for name in names if name in taken)):
            return matrix
        if any(not item.sign and item.axis == 0 for item in reading.items):
            self.notes.append(f"Both {first} and {second} hold {shared}, which explains itself")
            return matrix
        if not (kept := [k for k, name in enumerate(names) if name not in taken]):
            raise InputError(f"{second} takes every column of {path}, and leaves none for {first}")
        note = f"left out {shared}, which {second} takes"
        rest = matrix._with(named_columns(matrix._entries, kept), note)
        place = self.notes.index(f"{first} from {matrix._description()}")
        self.notes[place] = f"{first} from {rest._description()}"
        return rest

    def holds(self, argument: str, role: str) -> bool:
        """Whether the file that A was read from also has an array for this role."""
        return find_array(self._bundles.get(split_path(argument)[0], []), KEYS[role]) is not None

    def beside(self, argument: str, role: str, *, warn: bool = True) -> Table:
        """An array that was not named on the command line, from the file that holds A."""
        if (path := split_path(argument)[0]) not in self._bundles:
            first = "B" if role == "c" else "A"
            raise InputError(f"{role} is missing: give it after {first}, or in {first}'s file")
        struct = next((r.struct for p, r, _ in self._tables.values() if p == path), None)
        return self.read(f"{path}:{struct}" if struct else path, role, warn=warn)

    def read(self, argument: str, role: str, *, warn: bool = True) -> Table:
        path, key = split_path(argument)
        reading = self._reading(role, key)
        self._share_layout(path, reading)
        if not os.path.exists(path) and is_inline(argument):
            table = table_from("inline", reading, lambda: read_inline(argument, reading))
        else:
            with status(f"Reading {role} from {path}") as reading.on_progress:
                table = table_from(path, reading, lambda: parse(self._content(path), path, reading))
        if len(reading.arrays) > 1:
            self._bundles[path] = reading.arrays
        self._tables[role] = path, reading, table
        self._decimal_comma |= reading.has_decimal_comma
        self.notes.append(f"{role} from {table._description()}")
        if warn:
            self._warn(role, table)
        if self.ignore_names and role not in ("A", "B"):
            return table._with(table._entries.with_labels(Labels()))
        return table

    def check_outputs(self, *paths: str | None) -> None:
        """Call it after reading, and before the work."""
        taken = [path for path in self._contents if path != "-"]
        for path in filter(None, paths):
            for other in taken:
                if _same_file(path, other):
                    raise InputError(f"cannot write {path}: this command already uses that file")
            if (
                "-" in self._contents
                and os.path.exists(path)
                and os.path.samestat(os.stat(path), os.fstat(0))
            ):
                raise InputError(f"cannot write {path}: it is the standard input")
            check_writable(path)
            taken.append(path)

    def _share_layout(self, path: str, reading: Reading) -> None:
        """What was said of the layout of A's table holds for other columns of that table."""
        if not (reading.key and self._tables):
            return
        first_path, first, _ = next(iter(self._tables.values()))
        same_sheet = len(first.arrays) < 2 or reading.key.startswith(f"{first.array}:")
        if same_sheet and _same_file(path, first_path):
            reading.header = first.header if reading.header is None else reading.header
            reading.row_names = first.row_names if reading.row_names is None else reading.row_names
            reading.skip_lines = reading.skip_lines or first.skip_lines
            if reading.skip_rows is None:
                reading.skip_rows = first.skip_rows
            reading.name_column = first.name_column

    def _content(self, path: str) -> bytes:
        if path not in self._contents:
            self._contents[path] = read_bytes(path)
        return self._contents[path]

    def _reading(self, role: str, key: str | None) -> Reading:
        def chosen(option: Roles) -> dict[str, str]:
            pairs = dict(
                item.partition("=")[::2] for given in option or () for item in given.split(",")
            )
            for name in set(pairs) - set(KEYS):
                raise InputError(
                    f"an option names the input {name!r}; the inputs are {', '.join(KEYS)}"
                )
            if (usual := _STANDS_FOR.get(role, role)) in pairs:
                pairs.setdefault(role, pairs[usual])
            return pairs

        def either(yes: Roles, no: Roles) -> bool | None:
            return True if role in chosen(yes) else False if role in chosen(no) else None

        skip = chosen(self.skip_lines).get(role, "0")
        if not (skip.isdecimal() and len(skip) < 10):
            raise InputError(f"--skip-lines takes an input and a count, as in {role}=2")
        return Reading(
            key,
            either(self.header, self.no_header),
            either(self.row_names, self.no_row_names),
            int(skip),
            self.delimiter,
            self.decimal,
            self.encoding,
            self.as_float64,
            role,
            transpose=role in chosen(self.transpose),
            skip_rows=self._rows_to_skip(role),
            allows_infinity=role in ("lower", "upper", "h"),
            # A may have gaps in columns that z is to take. A table refuses others on use.
            allows_gaps=self._nan_policy is not None and role in ("A", "z", "weights", "point"),
            height=self._tables["A"][2].shape[0] if self._nan_policy and role == "z" else None,
            prefer_decimal_comma=self._decimal_comma,
        )

    def _rows_to_skip(self, role: str) -> tuple[int | str, ...] | None:
        lists = []
        for given in self.skip_rows or ():
            name, _, rows = given.partition("=")
            if name not in KEYS or not rows:
                raise InputError("--skip-rows takes an input and its rows: A=7,Total or A=none")
            if name in (role, _STANDS_FOR.get(role)):
                lists.append([] if rows == "none" else rows.split(","))
        words = (word.strip() for rows in lists for word in rows)
        skipped = tuple(int(w) if w.isdecimal() and len(w) < 10 else w for w in words)
        return skipped if lists else None


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with the options of `Inputs` in place of its first parameter."""
    hints = get_type_hints(command, include_extras=True) | get_type_hints(
        Inputs, include_extras=True
    )
    shared = [
        inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default)
        for f in fields(Inputs)
        if f.init
    ]
    parameters = [*list(inspect.signature(command).parameters.values())[1:], *shared]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        inputs = Inputs(**{p.name: options.pop(p.name) for p in shared})
        try:
            command(inputs, **options)
        except InputError as error:
            mismatches = (", but A", ", but B", "by name")
            if not inputs.notes or not any(words in str(error) for words in mismatches):
                raise
            hint = "; --ignore-names pairs them by position" if "by name" in str(error) else ""
            raise InputError(f"{error}{hint} [{'. '.join(inputs.notes)}]") from None

    wrapper.__annotations__ = {p.name: hints[p.name] for p in parameters}
    signature = inspect.Signature([p.replace(annotation=hints[p.name]) for p in parameters])
    wrapper.__dict__["__signature__"] = signature
    return wrapper
