"""Batches that reach the kernels on a smaller matrix, or are pooled, against exact projections.

`make kernel-soundness` runs this file after kernel_trials.py.
"""

import argparse
import itertools
import warnings

import numpy as np
from exact_faces import ExactFaces
from kernel_trials import in_decimals

from simcone import Cone, project

KINDS = ["multiples", "decimal multiples", "indicators", "monotone", "nonnegative monotone"]


def cone(kind, rng):
    """The set, and generators of it."""
    n = int(rng.integers(6, 12))
    if kind.endswith("monotone"):
        steps, is_nonnegative = np.tri(n), kind != "monotone"
        generators = steps if is_nonnegative else np.hstack([steps, -steps[:, :1]])
        return Cone.monotone(n, nonnegative=is_nonnegative), generators
    if kind == "indicators":
        A = np.hstack([np.eye(k)[rng.permutation(n) % k] for k in (2, 3)] + [rng.random((n, 1))])
        return A, A
    A = rng.integers(-8, 9, (n, 4)) / 4
    A = A[:, rng.integers(4, size=6)] * rng.choice([1, 1, -1, 2, -0.5, 3], 6)
    A = in_decimals(A, rng) if kind.startswith("decimal") else A
    return A, A


def trial(kind, seed, count):
    """The error over the bound, for points on a face, a hair away from one, or far off."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    K, A = cone(kind, rng)
    n, m = A.shape
    Z = A.astype(float) @ (rng.integers(0, 4, (m, count)) * (rng.random((m, count)) < 0.5) / 3)
    Z += rng.standard_normal((n, count)) * rng.choice([0, 1e-16, 1e-13, 1e-6, 1, 1], count)
    with warnings.catch_warnings(action="ignore"):
        result = project(K, Z, workers=1)
    faces = ExactFaces(A, np.zeros(m), np.full(m, np.inf))
    guesses = result.coefficients if K is A else np.linalg.pinv(A) @ result.point
    return faces.shares_of_bounds(Z, guesses, result.point, result.error_bound)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    trials = itertools.product(KINDS, range(parser.parse_args().seeds))
    shares = np.concatenate([trial(kind, seed, 300) for kind, seed in trials])
    false = np.count_nonzero(~(shares <= 1))
    print(f"{len(shares)} bounds, {false} false, largest error/bound {shares.max():.7f}")
    raise SystemExit(int(false > 0))


if __name__ == "__main__":
    main()
