"""A field of a result as a pandas object, with the names of its rows and of the points."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.errors import InputError, excerpt
from simcone.core.exact.numbers import Names
from simcone.core.extras import require
from simcone.core.input.vectors import is_counting
from simcone.core.ndarray import object_array


def field_in_pandas(
    result: Any,
    field: str,
    vectors: dict[str, Names],
    others: tuple[str, ...],
    points: Names,
    count: int | None,
) -> Any:
    """`vectors` have a column for each point, and these row names; `others` have an entry.

    `count` is that of the points, or None for a single one.
    """
    if field not in (*vectors, *others):
        raise InputError(
            f"the field must be one of {', '.join([*vectors, *others])}, not {excerpt(field)}"
        )
    pandas = require("pandas", "pandas", "to_pandas")
    value = getattr(result, field)
    if field in vectors:
        if value is None:
            raise InputError(f"{field} is None in this result, as nothing is proved about x")
        if count is None:
            name = points[0] if points else field
            return pandas.Series(value, _index(vectors[field]), name=name, copy=True)
        return pandas.DataFrame(value, _index(vectors[field]), _index(points), copy=True)
    if count is None or value is None:
        value = [value] * (1 if count is None else count)
    entries = value if isinstance(value, np.ndarray) else object_array(value)
    return pandas.Series(entries, _index(points), name=field, copy=True).infer_objects()


def _index(names: Names) -> list[Any] | None:
    return None if not names else list(map(int, names) if is_counting(names) else names)
