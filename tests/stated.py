"""The problem that a certificate states, and by brute force whether its claim is true."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from mutation import quotient
from oracle import bounded_solutions, exact


def written_out(document):
    """The same document in version 1, by the definition of each form."""
    name = "A" if "A" in document else "C"
    form, n, m = document[name], len(document["z"]), len(document["numerators"])
    dense = np.full((n, m), "0", dtype=object)
    as_given = dense if name == "A" else dense.T
    if "entries" in form:
        for i, j, entry in zip(form["rows"], form["columns"], form["entries"]):
            as_given[int(i), int(j)] = entry
    else:
        for i, (first, last) in enumerate(zip(form["first"], form["last"])):
            dense[i, int(first) : int(last) + 1] = form["sign"]
    return document | {"version": 1, name: as_given.tolist()}


@dataclass
class Stated:
    """For a cone by inequalities, A is −Cᵀ."""

    is_polar: bool
    A: np.ndarray
    z: np.ndarray
    w: np.ndarray
    lower: list
    upper: list
    E: np.ndarray
    f: np.ndarray
    G: np.ndarray
    h: np.ndarray

    @classmethod
    def of(cls, document):
        z, m = exact(document["z"]), len(document["numerators"])
        A = -exact(document["C"]).T if "C" in document else exact(document["A"])
        w = exact(document.get("weights", [1] * len(z)))
        lower = [v and Fraction(v) for v in document.get("x_lower", ["0"] * m)]
        upper = [v and Fraction(v) for v in document.get("x_upper", [None] * m)]
        E, f, G, h = (exact(document.get(name, [])) for name in "EfGh")
        return cls("C" in document, A, z, w, lower, upper, E.reshape(-1, m), f, G.reshape(-1, m), h)

    def square(self, v):
        return sum(self.w * v * v, Fraction(0))

    def generators(self):
        if not self.is_polar:
            return self.A
        return self.A * exact([1 / v if v else 0 for v in self.w])[:, None]

    def point_of(self, x):
        return self.z - self.generators() @ x if self.is_polar else self.A @ x

    def squared_error(self, point):
        """None if the set is empty. Each inequality gets a slack variable."""
        A, lower, upper, E, G, h = self.A, self.lower, self.upper, self.E, self.G, self.h
        if self.is_polar:
            n, k = A.shape
            A, G, h = exact(np.eye(n, dtype=int)), A.T, [0] * k
            E, lower, upper = np.zeros((0, n), dtype=int), [None] * n, [None] * n
        k = len(h)
        wide_A, wide_E = (np.hstack([M, np.zeros((len(M), k), dtype=int)]) for M in (A, E))
        rows = np.vstack([wide_E, np.hstack([G, np.eye(k, dtype=int)])])
        limits = [*lower, *[0] * k], [*upper, *[None] * k]
        solutions = _solutions(wide_A, self.z, *limits, rows, [*self.f, *h], self.w)
        return self.square(point - wide_A @ solutions[0]) if solutions else None


_SOLVED = {}


def _solutions(*problem):
    """Kept, since most changed copies of a certificate state the same problem."""
    key = str([np.asarray(part, dtype=object).tolist() for part in problem])
    if key not in _SOLVED:
        _SOLVED[key] = bounded_solutions(*problem)
    return _SOLVED[key]


def is_true(document):
    problem = Stated.of(document if document["version"] == 1 else written_out(document))
    if document["claim"].endswith("projection"):
        return problem.squared_error(problem.point_of(quotient(document))) == 0
    if document["claim"].endswith("backward-error"):
        return _has_a_nearby_problem(problem, document)
    candidate = exact(document["candidate"])
    is_point = document["candidate_kind"] == "point"
    error = problem.squared_error(candidate if is_point else problem.point_of(candidate))
    lower, upper = Fraction(document["lower"]), Fraction(document["upper"])
    return error is not None and upper >= 0 and max(lower, 0) ** 2 <= error <= upper**2


def _has_a_nearby_problem(given, document):
    """Build the problem that the manual describes, solve it, and measure how far it is."""
    x, witness, y = (
        exact(document["coefficients"]),
        quotient(document),
        quotient(document, "polar_"),
    )
    d = exact([new / old if old else 1 for new, old in zip(witness, x)])
    slack = given.A.T @ (y if given.is_polar else given.w * y)
    for M, prefix in ((given.E, "multiplier_"), (given.G, "inequality_multiplier_")):
        if len(M):
            slack = slack - M.T @ quotient(document, prefix)
    is_held = (slack < 0) & (witness == given.lower) | (slack > 0) & (witness == given.upper)
    tilt = np.where(is_held, 0, d * slack) / (given.square(y) or Fraction(1))
    A = given.A * d - np.outer(given.w * y if given.is_polar else y, tilt)
    near = replace(given, A=A, E=given.E * d, G=given.G * d)
    near.z = near.generators() @ x + y
    size = given.square(given.z)
    limit = Fraction(document["bound"]) ** 2
    if "x_lower" in document:
        near.lower = [v and v / s for v, s in zip(given.lower, d)]
        near.upper = [v and v / s for v, s in zip(given.upper, d)]
        size = max(size, given.square(given.A @ x))
    has_unmeasured_entries = "x_lower" in document or (given.is_polar and 0 in given.w)
    if has_unmeasured_entries and any((d - 1) ** 2 > limit):
        return False
    columns = zip(near.generators().T, given.generators().T)
    return (
        near.squared_error(near.point_of(x)) == 0
        and all(given.square(a - b) <= limit * given.square(b) for a, b in columns)
        and given.square(near.z - given.z) <= limit * size
    )
