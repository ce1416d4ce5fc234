"""Cycles that refute termination, in the terms in which the cone was given."""

from __future__ import annotations

import math
import time
from fractions import Fraction

import numpy as np

from simcone.core.errors import SimconeError
from simcone.core.exact.linear import inverse
from simcone.core.exact.rational import RationalVector
from simcone.core.generators import Generators
from simcone.core.gram import Gram
from simcone.core.ndarray import Array, object_array
from simcone.theory.cycle import Cycle, confirm
from simcone.theory.newton_map import atlas
from simcone.theory.screening import still_running


def cycle_for(cone: Generators | Gram, c: Array) -> Cycle | None:
    """A cycle for a positive multiple of c = Aᵀz, which is known to have one."""
    point = c if isinstance(cone, Gram) else inverse(cone.numbers.fractions().T) @ c
    point = RationalVector.of(point).numerators
    point //= math.gcd(*point)
    if not (found := atlas(cone, point)).cycles:
        raise SimconeError("a defect in simcone or z3: a reported cycle is none")
    return confirm(cone, point, found.pattern(found.cycles[0][0]))


def sample(cone: Generators | Gram, deadline: float, rounds: int | None) -> Cycle | None:
    """Small integer points first, for a readable witness; then larger ones."""
    matrix, to_z, units = _in_floats(cone)
    rng, m = np.random.default_rng(0), len(matrix)
    count, done = max(20_000 // m**2, 1), 0
    while done != rounds and time.monotonic() < deadline:
        points = rng.integers(-(size := 4 ** (done % 4 + 1)), size + 1, (count, m))
        starts = rng.random((count, m)) < 0.5
        for k in np.flatnonzero(still_running(matrix[None], points @ to_z, starts))[:10]:
            point = points[k].astype(object) * units
            if time.monotonic() < deadline and (cycle := confirm(cone, point, starts[k])):
                return cycle
        done += 1
    return None


def _in_floats(cone: Generators | Gram) -> tuple[Array, Array, Array]:
    """A float matrix with the cone's runs; and the factors that take a row of integers to a z for
    that matrix, and to the exact point of the cone that it stands for."""
    if isinstance(cone, Generators):
        m = cone.shape[0]
        return cone.scaled.columns() / cone.scaled.norms, np.eye(m), object_array([1] * m)
    sizes = (v.numerator.bit_length() - v.denominator.bit_length() for v in cone.matrix.diagonal())
    units = object_array(Fraction(2) ** (size // 2) for size in sizes)
    values, vectors = np.linalg.eigh((cone.matrix / np.outer(units, units)).astype(float))
    roots = np.sqrt(np.maximum(values, 1e-18))
    return (vectors * roots).T, vectors / roots, units / min(units)
