"""Small polyhedra with inequalities, most of them degenerate, and their true solutions."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from oracle import cut_solutions, exact

from simcone import Polyhedron

KINDS = ("generic", "vertex", "parallel", "implied", "dependent", "near ties", "thirds", "scaled")


class Cut:
    """`inside` meets every constraint, and many of them with equality."""

    def __init__(self, kind, seed):
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        m, k = rng.integers(1, 4), rng.integers(2, 5)
        n = rng.integers(1, m + 1) if kind == "dependent" else m + rng.integers(0, 3)

        def whole(*shape):
            return rng.integers(-2, 3, shape).astype(float)

        A, z, G, inside = whole(n, m), 3 * whole(n), whole(k, m), whole(m)
        room = rng.integers(0, 3, k) * (kind != "vertex")
        if kind in ("generic", "scaled"):
            A, z, G = (
                A + rng.random((n, m)),
                z + rng.random(n),
                G + rng.integers(9, size=(k, m)) / 8,
            )
        if kind == "parallel":
            G[1], room[1] = 2 * G[0], 2 * room[0] + rng.integers(2)
        if kind == "implied":
            G[1], room[:2] = -G[0], 0
        if kind == "dependent":
            A[:, -1] = A[:, 0] * rng.integers(-1, 2)
        if kind == "near ties":
            G, inside, room = G[rng.integers(2, size=k)] * rng.random((k, 1)), 0 * inside, 0 * room
        E = whole(int(rng.random() < 0.3), m)
        h, f = G @ inside + room, E @ inside
        lower, upper = (
            np.where(rng.random(m) < 0.4, inside + sign * rng.integers(0, 3, m), sign * np.inf)
            for sign in (-1, 1)
        )
        if kind == "scaled":
            columns, rows = 2.0 ** rng.integers(-90, 90, m), 2.0 ** rng.integers(-90, 90, k)
            A, G, h, E = A * columns, G * columns * rows[:, None], h * rows, E * columns
            lower, upper, inside = lower / columns, upper / columns, inside / columns
        if kind == "thirds":
            A, G, h = (exact(part) * Fraction(1, 3) for part in (A, G, h))
        self.A, self.z, self.G, self.h, self.E, self.f, self.inside = A, z, G, h, E, f, inside
        self.lower, self.upper = (
            [v if np.isfinite(v) else None for v in b] for b in (lower, upper)
        )
        self.weights = rng.integers(0, 4, n) / 2 if seed % 3 == 2 else np.ones(n)
        self.weights[0] += not self.weights.any()
        self.options = {"weights": self.weights} if seed % 3 == 2 else {}
        self.set = Polyhedron(
            A, bounds=(lower, upper), equalities=(E, f) if len(f) else None, inequalities=(G, h)
        )

    @cached_property
    def solutions(self):
        constraints = self.lower, self.upper, self.G, self.h, self.E, self.f
        return cut_solutions(self.A, self.z, *constraints, weights=self.weights)

    def error_squared(self, point):
        return sum(exact(self.weights) * (exact(point) - exact(self.A) @ self.solutions[0]) ** 2)

    def room(self, x):
        return exact(self.h) - exact(self.G) @ exact(x)

    def is_solution(self, x):
        x = exact(x)
        within = all(
            (low is None or low <= v) and (high is None or v <= high)
            for low, v, high in zip(self.lower, x, self.upper)
        )
        feasible = within and min(self.room(x)) >= 0 and all(exact(self.E) @ x == exact(self.f))
        return feasible and self.error_squared(exact(self.A) @ x) == 0

    def has_solution_within(self, x, radii):
        lower, upper = exact(x) - exact(radii), exact(x) + exact(radii)
        lower = [a if b is None else max(a, Fraction(b)) for a, b in zip(lower, self.lower)]
        upper = [a if b is None else min(a, Fraction(b)) for a, b in zip(upper, self.upper)]
        if any(all((lower <= s) & (s <= upper)) for s in self.solutions):
            return True
        near = cut_solutions(
            self.A, self.z, lower, upper, self.G, self.h, self.E, self.f, self.weights
        )
        return bool(near) and self.is_solution(near[0])
