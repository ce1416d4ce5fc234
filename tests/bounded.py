"""Small polyhedra with ties and dependent columns, and exact answers to questions about them."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from oracle import bounded_solutions, exact, squared

import simcone

THIRD = Fraction(1, 3)


class Bounded:
    """A seeded problem. The seed's residues choose the kind of matrix and of constraints."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        n, m = (int(size) for size in rng.integers(1, 5, 2))
        kind, mode = seed % 4, seed // 4 % 4
        A, self.z = rng.standard_normal((n, m)), 2 * rng.standard_normal(n)
        if kind == 0:
            A, self.z = np.round(A), np.round(self.z)
        elif kind == 1:
            A[:, -1] = A[:, 0] * 0.7 + (seed % 8 == 1) * 1e-9 * A[:, -1]
        elif kind == 2:
            A *= 10.0 ** rng.integers(-4, 5, m)
        self.A = A
        if mode == 0:
            cap = [None, 1, Fraction(1, max(m - 1, 1)), 1.0 if m < 3 else 0.5][rng.integers(4)]
            self.lower, self.upper, self.E, self.f = [0] * m, [cap] * m, np.ones((1, m), int), [1]
        else:
            self.lower = [[None, 0, -1, THIRD, 0.1][i] for i in rng.integers(5, size=m)]
            self.upper = [[None, 1, 2, THIRD][i] for i in rng.integers(4, size=m)]
            ends = [[v for v in (*pair, THIRD) if v is not None] for pair in self.limits]
            self.E = rng.integers(-1, 2, (mode - 1, m))
            self.f = exact(self.E) @ exact([end[rng.integers(len(end))] for end in ends])
        equalities = (self.E, self.f) if len(self.f) else None
        self.set = simcone.Polyhedron(A, bounds=(self.lower, self.upper), equalities=equalities)

    @property
    def limits(self):
        return list(zip(self.lower, self.upper))

    @cached_property
    def solution(self):
        return bounded_solutions(self.A, self.z, self.lower, self.upper, self.E, self.f)[0]

    @cached_property
    def point(self):
        return exact(self.A) @ self.solution

    def solutions_within(self, x, radii):
        """The vertices of the set of the solutions that are that near x."""
        low, high = exact(x) - exact(radii), exact(x) + exact(radii)
        lower = [v if a is None else max(v, a) for v, a in zip(low, self.lower)]
        upper = [v if b is None else min(v, b) for v, b in zip(high, self.upper)]
        if any(a > b for a, b in zip(lower, upper)):
            return []
        found = bounded_solutions(self.A, self.z, lower, upper, self.E, self.f)
        return [x for x in found if squared(exact(self.A) @ x - self.point) == 0]

    @cached_property
    def neighbours(self):
        """They span every direction in which there is another solution."""
        return self.solutions_within(self.solution, [1] * len(self.solution))

    def states(self, x, slack=0):
        """-1 at the lower bound, 1 at the upper one, and 0 between. `slack` is relative."""
        return [
            -1
            if a is not None and (a == b or v <= Fraction(a) + slack * abs(Fraction(a)))
            else int(b is not None and v >= Fraction(b) - slack * abs(Fraction(b)))
            for v, (a, b) in zip(exact(x), self.limits)
        ]

    def has_solution_with(self, states):
        """The mean of the vertices is off every bound that any such solution is off."""
        ends = [{-1: a, 1: b}.get(state) for state, (a, b) in zip(states, self.limits)]
        x = [0 if end is None else end for end in ends]
        found = self.solutions_within(x, [10**40 * (end is None) for end in ends])
        return bool(found) and self.states(sum(found) / len(found)) == states
