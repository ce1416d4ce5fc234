"""Whether some z makes the method cycle, by following every run through the space of all z.

Each coordinate of each iterate is a linear form in c = Aᵀz, so the c that share a run form a
polyhedral cone. It is held by its extreme rays, in integers, and cut further at each step.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from simcone.core.frozen import Array, object_array
from simcone.theory.pivoting import all_iterates
from simcone.theory.termination.smt import Undecided


class Region(NamedTuple):
    """The closure has the extreme `rays`. Bit k of `zeros[i]` says that ray i is on wall k.

    The walls in the mask `strict` do not belong to the region.
    """

    rays: list[Any]
    zeros: list[int]
    walls: int
    strict: int

    def cut(self, values: list[Any], strict: bool) -> Region | None:
        """The part on which `values`, a form on the rays, is > 0 (strict) or else ≤ 0."""
        signs = values if strict else [-v for v in values]
        wall = 1 << self.walls
        kept = [i for i, v in enumerate(signs) if v >= 0]
        rays = [self.rays[i] for i in kept]
        zeros = [self.zeros[i] | (0 if signs[i] else wall) for i in kept]
        for j in (j for j, v in enumerate(signs) if v < 0):
            for i in (i for i in kept if signs[i]):
                shared = self.zeros[i] & self.zeros[j]
                # Two rays span an edge exactly when no third lies on all the walls that both do.
                if sum(z & shared == shared for z in self.zeros) == 2:
                    rays.append(_primitive(self.rays[j] * signs[i] - self.rays[i] * signs[j]))
                    zeros.append(shared | wall)
        flat = excluded = self.strict | (wall if strict else 0)
        for z in zeros:
            flat &= z
        # The sum of the rays is in the region unless they all lie on one strict wall.
        return Region(rays, zeros, self.walls + 1, excluded) if rays and not flat else None


def _primitive(ray: Any) -> Any:
    common = fmpz(0)
    for entry in ray.entries():
        common = common.gcd(entry)
    return ray / common


def _branches(
    region: Region, forms: list[Any], code: int = 0, i: int = 0
) -> Iterator[tuple[int, Region]]:
    """Each pattern that the forms take on the region, with the part on which they do."""
    if i == len(forms):
        yield code, region
        return
    values = [(forms[i] * ray)[0, 0] for ray in region.rays]
    for bit in (0, 1):
        if part := region.cut(values, bool(bit)):
            yield from _branches(part, forms, code | bit << i, i + 1)


def _first_region(forms: Array, following: int) -> Region:
    """The simplicial cone of the c for which the step has the pattern `following`."""
    m = len(forms)
    signed = [[v if following >> i & 1 else -v for v in row] for i, row in enumerate(forms)]
    inverse = fmpz_mat(signed).inv().numer_denom()[0]
    rays = [_primitive(fmpz_mat(m, 1, column)) for column in inverse.transpose().tolist()]
    return Region(rays, [2**m - 1 - (1 << i) for i in range(m)], m, following)


def cycling_right_side(B: Array, seconds: float) -> Array | None:
    """A c = Aᵀz for which the map has a cycle, or None if there is none. Raises Undecided."""
    m, deadline = len(B), time.monotonic() + seconds
    blocks = all_iterates(B, np.eye(m, dtype=int).astype(object))
    table = {code: rows for codes, X in blocks for code, rows in zip(codes.tolist(), X)}
    forms = {code: [fmpz_mat([list(row)]) for row in rows] for code, rows in table.items()}
    for start in range(2**m):  # every cycle is met from its least pattern
        stack: list[tuple[tuple[int, ...], Region]] = [
            ((start, p), _first_region(table[start], p)) for p in range(start + 1, 2**m)
        ]
        while stack:
            if time.monotonic() > deadline:
                raise Undecided("timeout")
            run, region = stack.pop()
            for following, part in _branches(region, forms[run[-1]]):
                if following in run[:-1]:
                    return object_array(map(int, sum(part.rays[1:], part.rays[0]).entries()))
                if following > start and following != run[-1]:
                    stack.append(((*run, following), part))
    return None
