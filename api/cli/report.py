"""What a command prints."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from simcone.core.display.summary import printable
from simcone.files.writer import plain

DONE, REFUTED, BAD_INPUT, NOT_DECIDED = range(4)


def fields_of(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def report(
    result: object, fields: Mapping[str, Any], notes: Sequence[str], as_json: bool, digits: int = 17
) -> None:
    """Print the result and notes on the input, or the same as one JSON object."""
    if as_json:
        print(json.dumps(plain({**fields, "notes": list(notes)}, digits)))
    else:
        print("\n".join([repr(result), *map(printable, notes)]))
