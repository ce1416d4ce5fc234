"""What the exact solvers of the shape cones return."""

from __future__ import annotations

from typing import NamedTuple

from simcone.core.exact.rational import RationalVector


class Fit(NamedTuple):
    """The value at each distinct site, and the multipliers between them."""

    levels: RationalVector
    links: RationalVector
