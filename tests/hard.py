"""Seeded problems that are hard for floating point, and small enough for the oracle."""

import os
from fractions import Fraction

import numpy as np
import pytest
from oracle import exact
from problems import conditioned, hilbert


def _matrix(kind, rng, n, m):
    gaussian = rng.standard_normal((n, m))
    match kind:
        case "ordinary":
            return conditioned(rng, n, m, 10 ** rng.uniform(0, 4))
        case "ill-conditioned":
            return conditioned(rng, n, m, 10 ** rng.uniform(4, 18))
        case "scaled":
            return gaussian * 10 ** rng.uniform(-300, 300)
        case "columns":
            return gaussian * 10 ** rng.uniform(-150, 150, m)
        case "rows":
            return gaussian * 10 ** (rng.uniform(-1, 1, (n, 1)) * rng.choice([5, 20, 200]))
        case "subnormal":
            return gaussian * rng.choice([1e-320, 1e-310, 1.0], (n, m))
        case "float32":
            return gaussian.astype(np.float32)
        case "hilbert":
            return hilbert(9)[-n:, -m:].astype(rng.choice([float, object]))
        case "vandermonde":
            return np.vander(1 + rng.random(n) * 10 ** rng.uniform(-5, 1), m)
        case "nearly-deficient":
            rank = rng.integers(1, 3)
            return rng.standard_normal((n, rank)) @ rng.standard_normal((rank, m))
        case "twins":
            return gaussian[:, rng.integers(0, m, m)] * rng.choice([1, 1, -1, 2, 0], m)
        case "integers":
            return rng.integers(-2, 3, (n, m)).astype(float)
        case "rational":
            return exact(rng.integers(-9, 10, (n, m))) / exact(rng.integers(1, 30, (n, m)))
    raise ValueError(kind)


KINDS = [
    *("ordinary", "ill-conditioned", "scaled", "columns", "rows", "subnormal", "float32"),
    *("hilbert", "vandermonde", "nearly-deficient", "twins", "integers", "rational"),
]


def hard_problems(kind, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        n = int(rng.integers(1, 6))
        m = n if rng.random() < 0.5 else int(rng.integers(1, 6))
        A = _matrix(kind, rng, n, m)
        z = rng.standard_normal(n)
        if (choice := rng.random()) < 0.35:  # on a face, or a hair away from one
            z = A.astype(float) @ rng.integers(0, 3, m) * (1 + rng.choice([0, 1e-15, 1e-9]) * z)
        elif choice < 0.5:
            z = np.round(2 * z)
        elif kind in ("scaled", "subnormal"):
            z *= 10 ** rng.uniform(-322 if kind == "subnormal" else -300, 300)
        yield A, exact(z) / Fraction(3) if kind == "rational" else z, rng


def quick_and_slow(name, quick, slow):
    """Runs a test with one value of an argument in `make test`, and the other in the long run."""
    return pytest.mark.parametrize(name, [quick, pytest.param(slow, marks=pytest.mark.slow)])


MANY = int(os.environ.get("SIMCONE_HARD_PROBLEMS", "160"))
few_and_many = quick_and_slow("count", 8, MANY)
