"""The solvers that simcone is measured against. None of them uses simcone."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import clarabel
import daqp
import flint
import mpmath
import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
import sympy

HERE = Path(__file__).resolve().parent


def scipy_nnls(A: Any, z: Any) -> Any:
    return scipy.optimize.nnls(A, z, maxiter=100 * A.shape[1])[0]


def eigh_and_nnls(M: Any, q: Any) -> Any:
    """A semidefinite LCP with q in the range of M, as least squares on a square root of M."""
    values, vectors = scipy.linalg.eigh(M, driver="evd")
    kept = values > len(q) * np.finfo(float).eps * values[-1]
    roots, basis = np.sqrt(values[kept]), vectors[:, kept]
    return scipy_nnls((basis * roots).T, -(q @ basis) / roots)


def clarabel_fit(A: Any, z: Any, lower: Any, upper: Any, E: Any, f: Any, G: Any, h: Any) -> Any:
    """Least squares under bounds, equalities and inequalities, at the default tolerances."""
    unit, has_lower, has_upper = np.eye(A.shape[1]), np.isfinite(lower), np.isfinite(upper)
    rows = scipy.sparse.csc_matrix(np.vstack([E, G, -unit[has_lower], unit[has_upper]]))
    levels = np.concatenate([f, h, -lower[has_lower], upper[has_upper]])
    cones = [clarabel.ZeroConeT(len(f)), clarabel.NonnegativeConeT(len(levels) - len(f))]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    P = scipy.sparse.csc_matrix(np.triu(A.T @ A))
    return np.array(clarabel.DefaultSolver(P, -(z @ A), rows, levels, cones, settings).solve().x)


def daqp_nnls(A: Any, z: Any) -> Any:
    m = A.shape[1]
    bounds = np.full(m, 1e30), np.zeros(m), np.zeros(m, dtype=np.int32)
    return daqp.solve(A.T @ A, -(z @ A), np.zeros((0, m)), *bounds, iter_limit=100 * m)[0]


def daqp_loop(A: Any, total: float | None, warm: bool) -> Callable[[Any], list[Any]]:
    """A solver for rows of points, which keeps one workspace and one factor of AᵀA.

    If `warm`, each point starts from the active set of the one before it.
    """
    m = A.shape[1]
    sums = np.full(0 if total is None else 1, total, dtype=float)
    upper, lower = np.append(np.full(m, 1e30), sums), np.append(np.zeros(m), sums)
    sense = np.array([0] * m + [5] * len(sums), dtype=np.int32)  # 5 marks an equality
    model = daqp.Model()
    model.settings = {"iter_limit": 100 * m}
    model.setup(A.T @ A, np.zeros(m), np.ones((len(sums), m)), upper, lower, sense.copy())
    start = None if warm else sense

    def solve(points: Any) -> list[Any]:
        found = []
        for f in points @ -A:
            model.update(f=f, sense=start)
            found.append(model.solve()[0])
        return found

    return solve


def integer_rows(rows: Any) -> tuple[list[list[int]], list[int]]:
    """Each row of doubles times the least power of two that makes it whole, and those powers."""
    ratios = [[v.as_integer_ratio() for v in row] for row in rows.tolist()]
    scales = [max(q for _, q in row) for row in ratios]
    return [[p * (s // q) for p, q in row] for row, s in zip(ratios, scales)], scales


@cache
def cgal_program() -> Path | None:
    """The compiled driver, or None without g++ and CGAL (Debian: libcgal-dev)."""
    program, source = HERE.parent / "build" / "cgal_driver", HERE / "cgal_driver.cpp"
    program.parent.mkdir(exist_ok=True)
    if program.exists() and program.stat().st_mtime > source.stat().st_mtime:
        return program
    command = [
        "g++",
        "-O2",
        "-DNDEBUG",
        "-std=c++17",
        str(source),
        "-o",
        str(program),
        "-lmpfr",
        "-lgmp",
    ]
    built = shutil.which("g++") and subprocess.run(command, capture_output=True).returncode == 0
    return program if built else None


def cgal_nnls(A: Any, z: Any) -> tuple[float, list[Fraction]]:
    """The seconds that the driver reports, and the exact coefficients."""
    rows, scales = integer_rows(np.vstack([A.T, z]))
    text = " ".join(map(str, [*A.shape, *(v for row in rows for v in row)]))
    seconds, *words = subprocess.check_output([str(cgal_program())], input=text, text=True).split()
    numbers = [int(flint.fmpz(word)) for word in words]
    pairs = zip(numbers[::2], numbers[1::2], scales)
    return float(seconds), [Fraction(p * scale, q * scales[-1]) for p, q, scale in pairs]


def flint_solve(rows: Any, z: Any) -> Any:
    """One Gram product and one solve, on matrices that are FLINT's already."""
    return (rows * rows.transpose()).solve(rows * z)


def mpmath_newton(A: Any, z: Any, digits: int) -> Any:
    """The paper's loop as one would write it in mpmath. Returns the projection."""
    with mpmath.workdps(digits):
        A, z, m = mpmath.matrix(A.tolist()), mpmath.matrix(z.tolist()), len(z)
        B, c, face = A.T * A, A.T * z, [False] * m
        while True:
            C = mpmath.matrix(
                [[B[i, j] if face[j] else i == j for j in range(m)] for i in range(m)]
            )
            x = mpmath.lu_solve(C, c)
            previous, face = face, [v > 0 for v in x]
            if face == previous:
                return A * x.apply(lambda v: max(v, 0))


def sympy_successors(A: Any, z: Any, codes: list[int]) -> list[int]:
    """One solve of the paper's system for each pattern."""
    A = sympy.Matrix(A)
    B, c, unit, m = A.T * A, A.T * sympy.Matrix(z), sympy.eye(len(z)), len(z)
    following = []
    for code in codes:
        C = sympy.Matrix.hstack(*((B if code >> j & 1 else unit)[:, j] for j in range(m)))
        following.append(sum(1 << i for i, v in enumerate(C.LUsolve(c)) if v > 0))
    return following
