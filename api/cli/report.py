"""What a command prints."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from simcone.cli.status import status
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import printable
from simcone.core.errors import InputError
from simcone.files.writer import plain

DONE, REFUTED, BAD_INPUT, NOT_DECIDED = range(4)


def _alone(context: typer.Context, as_latex: bool) -> bool:
    """Refuse two formats before any work is done. --json is eager, so it has been read."""
    if as_latex and context.params.get("as_json"):
        raise InputError("give --json or --latex, not both")
    return as_latex


Latex = Annotated[
    bool, typer.Option("--latex", help="Print LaTeX, for a document with amsmath.", callback=_alone)
]


def fields_of(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def report(
    result: Displayable,
    fields: Mapping[str, Any],
    notes: Sequence[str],
    as_json: bool,
    digits: int = 17,
    *,
    latex: bool = False,
) -> None:
    """Print the result and notes on the input: as text, as one JSON object, or as LaTeX."""
    with status("Preparing the report"):
        if as_json:
            lines = [json.dumps(plain({**fields, "notes": list(notes)}, digits))]
        elif latex:
            lines = [result.to_latex(), *(f"% {printable(note)}" for note in notes)]
        else:
            lines = [repr(result), *map(printable, notes)]
    print("\n".join(lines))
