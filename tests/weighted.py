"""Small weighted problems, and their exact solutions."""

from fractions import Fraction

import numpy as np
from oracle import bounded_solutions, exact

from simcone import Cone, Polyhedron

SETS = ["cone", "box", "sum", "inequalities"]
WEIGHTS = ["whole", "doubles", "thirds", "wide", "with zeros"]


def weights_of(kind, rng, shape):
    match kind:
        case "whole":
            return rng.integers(1, 4, shape)
        case "doubles":
            return rng.uniform(0.1, 5, shape) * 10.0 ** rng.integers(-12, 12)
        case "thirds":
            return exact(rng.integers(1, 30, shape)) / 3
        case "wide":
            return 10 ** rng.uniform(-30, 30, shape)
        case "with zeros":
            kept = rng.random(shape) < 0.6
            kept[0] = True
            return rng.uniform(0.1, 5, shape) * kept
    raise ValueError(kind)


class Weighted:
    """Small integers give ties and dependent columns, and every other seed has doubles."""

    def __init__(self, shape, kind, seed, count=None):
        self.rng = rng = np.random.default_rng([seed, SETS.index(shape), WEIGHTS.index(kind)])
        n, m = int(rng.integers(2, 6)), int(rng.integers(1, 4))
        size = n if count is None else (n, count)
        self.A, self.z = rng.integers(-2, 3, (n, m)) * 1.0, rng.integers(-3, 4, size) * 1.0
        if seed % 2:
            self.A, self.z = rng.standard_normal((n, m)), rng.standard_normal(size)
        self.w, self.shape = weights_of(kind, rng, size), shape
        self.limits = ([-1] * m, [0.5] * m) if shape == "box" else ([0] * m, [None] * m)
        self.equality = ([[1] * m], [1]) if shape == "sum" else ((), ())
        self.set = {
            "cone": lambda: Cone(self.A),
            "box": lambda: Polyhedron(self.A, bounds=(-1, 0.5)),
            "sum": lambda: Polyhedron(self.A, total=1),
            "inequalities": lambda: Cone.from_inequalities(-self.A.T),
        }[shape]()

    def truth(self, z, w):
        """The solutions at vertices, and the caller's point for the first."""
        A, z, w = exact(self.A), exact(z), exact(w)
        if self.shape == "inequalities":
            A = A / w[:, None]
        solutions = bounded_solutions(A, z, *self.limits, *self.equality, weights=w)
        return solutions, z - A @ solutions[0] if self.shape == "inequalities" else A @ solutions[0]


def weighted_square(vector, w):
    return sum(exact(w) * exact(vector) ** 2, Fraction(0))
