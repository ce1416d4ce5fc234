"""Seeded families of problems, for comparisons."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simcone.core.errors import InputError
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.options import check_choice, check_count, random_generator
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, object_array
from simcone.core.waits import FLOPS, warn_of_wait

FAMILIES = ("gaussian", "near-orthogonal", "uniform", "conditioned", "monotone", "fathi", "hilbert")


@allows_underflow
def random_problem(
    family: str, m: int, *, condition: float = 1e4, rng: Any = None
) -> tuple[Array, Array]:
    """A square A from one of `FAMILIES`, and a standard Gaussian z.

    "near-orthogonal" has singular values in [0.85, 1.15], and so meets the paper's hypothesis.
    "conditioned" has them in geometric steps around 1, with cond(A) = `condition`. "monotone"
    generates the nonnegative increasing vectors. "fathi" has its own z = (1, −1, 1, …).
    """
    check_choice("family", family, FAMILIES)
    m, random = check_count("the dimension", m, 1), random_generator(rng)
    check_shape((m, m), "A")
    if not isinstance(condition, int | float) or not 1 <= condition < 1e300:
        raise InputError("condition must be a number between 1 and 1e300")

    def with_singular_values(values: Array) -> Array:
        # Two QR factorisations, with their Qs, and a product.
        warn_of_wait(
            f"drawing a {m:,} x {m:,} {family} matrix",
            8 * m**3 / FLOPS,
            "a smaller m is much quicker",
        )
        U, V = (np.linalg.qr(random.standard_normal((m, m)))[0] for _ in range(2))
        matrix: Array = U * values @ V.T
        return matrix

    z = random.standard_normal(m)
    match family:
        case "gaussian":
            return random.standard_normal((m, m)), z
        case "near-orthogonal":
            return with_singular_values(random.uniform(0.85, 1.15, m)), z
        case "uniform":
            return random.random((m, m)), z
        case "conditioned":
            return with_singular_values(np.geomspace(condition**0.5, condition**-0.5, m)), z
        case "monotone":
            return np.tri(m), z
        case "fathi":
            return 2 * np.tri(m).T - np.eye(m), (-1.0) ** np.arange(m)
    reciprocals = object_array(Fraction(1, k) for k in range(1, 2 * m))
    return sliding_window_view(reciprocals, m).copy(), z
