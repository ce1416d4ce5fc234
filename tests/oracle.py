"""The truth, by brute force over `Fraction`s. It shares no code with simcone or FLINT."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np


def exact(array):
    """An object array of the exact values of ints, floats, strings and mpmath numbers."""

    def convert(value):
        if hasattr(value, "_mpf_"):
            sign, mantissa, exponent, _ = value._mpf_
            return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
        return Fraction(value.item() if isinstance(value, np.generic) else value)

    array = np.array(array, dtype=object)
    return np.fromiter(map(convert, array.flat), dtype=object).reshape(array.shape)


def solve(matrix, right):
    """Gauss-Jordan elimination; None if the matrix is singular."""
    rows = [[Fraction(v) for v in (*row, b)] for row, b in zip(matrix, right)]
    for i in range(len(rows)):
        pivot = next((k for k in range(i, len(rows)) if rows[k][i]), None)
        if pivot is None:
            return None
        rows[i], rows[pivot] = rows[pivot], rows[i]
        rows[i] = [v / rows[i][i] for v in rows[i]]
        for k, row in enumerate(rows):
            if k != i and row[i]:
                rows[k] = [a - row[i] * b for a, b in zip(row, rows[i])]
    return exact([row[-1] for row in rows])


def squared(vector):
    return sum((v * v for v in vector), Fraction(0))


def nearest_point(A, z):
    """The nearest of the least-squares points of all faces that lie in the cone."""
    A, z = exact(A), exact(z)
    n, m = A.shape
    gram, right = A.T @ A, A.T @ z
    best, least = exact([0] * n), squared(z)
    for size in range(1, min(n, m) + 1):
        for face in map(list, combinations(range(m), size)):
            x = solve(gram[face][:, face], right[face])
            if x is not None and min(x) >= 0:
                point = A[:, face] @ x
                if (distance := squared(z - point)) < least:
                    best, least = point, distance
    return best


def any_solution(matrix, right):
    """A solution of a system of any shape and rank, with its spare unknowns 0; or None."""
    rows, pivots = np.column_stack([exact(matrix), exact(right)]), []
    for j in range(rows.shape[1] - 1):
        i = len(pivots)
        if (pivot := next((k for k in range(i, len(rows)) if rows[k, j]), None)) is not None:
            rows[[i, pivot]] = rows[[pivot, i]]
            unit = rows[i] / rows[i, j]
            rows = rows - np.outer(rows[:, j], unit)
            rows[i] = unit
            pivots.append(j)
    if any(rows[len(pivots) :, -1]):
        return None
    x = exact([0] * (rows.shape[1] - 1))
    x[pivots] = rows[: len(pivots), -1]
    return x


def bounded_solutions(A, z, lower, upper, E=(), f=(), weights=1):
    """The distinct nearest x, over all 3^m ways to hold each variable at a bound or leave it free.

    The bounds are lists, with None for no bound. The list is empty if the set is. It holds every
    vertex of the set of solutions.
    """
    A, z, f = exact(A), exact(z), exact(f)
    E = exact(E).reshape(len(f), A.shape[1])
    limits = [[v if v is None else exact(v)[()] for v in pair] for pair in zip(lower, upper)]
    w = exact(weights)
    B, c, found = (A.T * w) @ A, (A.T * w) @ z, {}
    for state in product(*({None, *pair} for pair in limits)):
        free = [j for j, value in enumerate(state) if value is None]
        x = exact([value or 0 for value in state])
        corner = np.zeros((len(f), len(f)), dtype=object)
        system = np.block([[B[free][:, free], E[:, free].T], [E[:, free], corner]])
        step = any_solution(system, [*(c - B @ x)[free], *(f - E @ x)])
        if step is None:
            continue
        x[free] = step[: len(free)]
        if all((a is None or a <= v) and (b is None or v <= b) for v, (a, b) in zip(x, limits)):
            found[tuple(x)] = sum(w * (z - A @ x) ** 2)
    least = min(found.values(), default=None)
    return [exact(x) for x in sorted(found) if found[x] == least]


def newton_step(A, z, pattern):
    """The paper's equation, literally: ((AᵀA − I) diag(pattern) + I) x = Aᵀz."""
    A, identity = exact(A), exact(np.eye(len(pattern), dtype=int))
    return solve((A.T @ A - identity) * exact(pattern) + identity, A.T @ exact(z))


def is_nonsingular(A):
    return len(A) == len(A[0]) and solve(exact(A), [0] * len(A)) is not None


def within(point, truth, bound):
    """Whether ‖point − truth‖₂ ≤ bound, exactly."""
    return squared(exact(point) - exact(truth)) <= Fraction(bound) ** 2


def is_positive_definite(matrix):
    """Symmetric elimination meets only positive pivots."""
    rest = exact(matrix)
    while rest.size:
        if rest[0, 0] <= 0:
            return False
        rest = rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:]) / rest[0, 0]
    return True


def cut_solutions(A, z, lower, upper, G, h, E=(), f=(), weights=1):
    """The distinct nearest x under Gx ≤ h too, over all sets of at most m rows and bounds to hold.

    The list is empty if the set is. It holds every vertex of the set of solutions.
    """
    A, z, f, m = exact(A), exact(z), exact(f), np.shape(A)[1]
    E, unit, w = exact(E).reshape(len(f), m), exact(np.eye(m, dtype=int)), exact(weights)
    rows = list(zip(exact(G), exact(h)))
    rows += [(-unit[j], -exact(v)[()]) for j, v in enumerate(lower) if v is not None]
    rows += [(unit[j], exact(v)[()]) for j, v in enumerate(upper) if v is not None]
    B, c, found = (A.T * w) @ A, (A.T * w) @ z, {}
    for held in (held for size in range(m + 1) for held in combinations(rows, size)):
        N = np.vstack([E, *(normal for normal, _ in held)])
        system = np.block([[B, N.T], [N, np.zeros((len(N), len(N)), dtype=object)]])
        step = any_solution(system, [*c, *f, *(level for _, level in held)])
        if step is not None and all(normal @ step[:m] <= level for normal, level in rows):
            found[tuple(step[:m])] = sum(w * (z - A @ step[:m]) ** 2)
    least = min(found.values(), default=None)
    return [exact(x) for x in sorted(found) if found[x] == least]
