"""The compiled judge's bounds against exact projections, on seeded hard problems.

`make kernel-soundness` runs this file, for a million bounds.
"""

import argparse
import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
from exact_faces import ExactFaces, as_float, rational
from oracle import exact
from problems import conditioned
from proposers import aiming_beside, judged

from simcone.engine.kernels import compiled

# Data that doubles do not hold, and the kind of matrix from which each is made. Many of their
# points lie exactly on a face, or 1e-30 from it, so that rounding to doubles changes the face.
DECIMAL = {
    "decimals": "ordinary",
    "decimal ties": "ties",
    "decimal twins": "twins",
    "decimal bands": "banded",
    "tall decimals": "tall",
    "near-dependent decimals": "near-dependent",
    "decimal A": "ties",
    "decimal z": "ordinary",
}
KINDS = [
    *("ordinary", "near-dependent", "twins", "wide", "ties", "scaled", "tiny entries"),
    *("heavy row", "decays", "banded", "tall"),
    *DECIMAL,
    "points later",  # tall, so that the judge tries the Gram matrix first
]
SETS = ["cone", "inequalities", "box", "sum", "capped sum", "equality", "stable", "equalities"]
ROUNDED_SETS = ["cone", "box", "equalities"]


def matrix(kind, rng):
    n, m = rng.integers(2, 8), rng.integers(1, 7)
    gaussian = rng.standard_normal((n, m))
    match kind:
        case "ordinary":
            return conditioned(rng, n, m, 10 ** rng.uniform(0, 4))
        case "near-dependent":
            return conditioned(rng, n, m, 10 ** rng.uniform(4, 17))
        case "twins":
            twins = gaussian[:, rng.integers(0, m, m)] * rng.choice([1, 1, -1, 2, 0], m)
            return twins + gaussian * rng.choice([0, 1e-15, 1e-11, 1e-7])
        case "wide":
            return rng.standard_normal((rng.integers(1, 4), m + 3))
        case "ties":
            return rng.integers(-2, 3, (n, m)).astype(float)
        case "scaled":
            return gaussian * 10 ** (
                rng.uniform(-25, 25) + rng.uniform(-1, 1, m) * rng.choice([2, 15])
            )
        case "tiny entries":
            return gaussian * rng.choice([1, 1, 1, 1, 0, 1e-17, 1e-33, 1e-160], (n, m))
        case "heavy row":
            return np.vstack([np.abs(gaussian), np.full(m, 10 ** rng.uniform(3, 12))])
        case "decays":
            return np.exp(-np.outer(np.arange(n + 3), np.geomspace(0.1, rng.uniform(0.11, 2), m)))
        case "banded":
            taps, size = rng.integers(1, 9, rng.integers(1, 4)) / 8, m + 6
            full = np.column_stack([np.convolve(unit, taps) for unit in np.eye(size)])
            return full[: rng.choice([size, len(full)])]
        case "tall":
            return conditioned(rng, rng.integers(8, 42), min(m, 3), 10 ** rng.uniform(0, 10))
        case "points later":
            return conditioned(rng, rng.choice([3 * m, 30, 99]), m, 10 ** rng.uniform(0, 6))
    raise ValueError(kind)


def independent_rows(rng, m):
    """Up to five: dense ones, sums of groups, or nearly dependent ones."""
    k = rng.integers(min(m, 2), min(m, 5) + 1)
    rows = np.hstack([np.eye(k), rng.integers(-2, 3, (k, m - k))])
    match rng.integers(3):
        case 0:
            rows = (np.eye(k) + np.tril(rng.integers(-2, 3, (k, k)), -1)) @ rows
        case 1:
            rows = np.eye(k)[:, np.arange(m) % k]
        case 2:
            rows[-1] = rows[0] + rows[-1] * 2.0 ** -rng.integers(5, 45)
    return rows[:, rng.permutation(m)]


def in_decimals(A, rng):
    """Rows and columns times tenths. Dependent columns stay so, but their doubles do not."""
    rows, columns = (exact(rng.choice([1, 3, 7, 10, 11], size)) / 10 for size in A.shape)
    return exact(A) * np.outer(rows, columns)


def split(values, rng, miss=2.0**-100):
    """High and low parts, which miss the values by up to the `miss` that the judge allows."""
    if values.dtype != object:
        return values, None
    high = values.astype(float)
    low = (values - exact(high)).astype(float) + high * rng.choice([-0.98, 0, 0.98]) * miss
    return high, np.clip(low, -np.abs(high) * 2.0**-53, np.abs(high) * 2.0**-53)


class Problem:
    """Points in clusters: on a face or a vertex, a hair away from it, or far along its normal.

    `A` and `Z` are the high parts of `true_A` and `true_Z`.
    """

    def __init__(self, kind, shape, seed, count):
        self.rng = rng = np.random.default_rng([seed, KINDS.index(kind), SETS.index(shape)])
        self.shape, self.true_A = shape, matrix(DECIMAL.get(kind, kind), rng)
        if kind in DECIMAL and kind != "decimal z":
            self.true_A = in_decimals(self.true_A, rng)
        self.A, self.A_low = split(self.true_A, rng)
        self.has_decimal_points = kind in DECIMAL and kind != "decimal A"
        self.is_later = kind == "points later" and shape != "stable"
        m = self.A.shape[1]
        self.lower, self.upper = np.zeros(m), np.full(m, np.inf)
        self.E, self.f = np.zeros((0, m)), np.zeros(0)
        if shape in ("box", "equality") or (shape == "equalities" and rng.random() < 0.5):
            self.lower = rng.choice([-np.inf, -1, 0, 0, 0.1, 0.5], m)
            self.upper = rng.choice([np.inf, 0.5, 1, 2], m)
        if shape == "capped sum":
            self.upper[:] = rng.choice([1, 0.5 if m > 1 else 1])
        if shape in ("sum", "capped sum"):
            self.E, self.f = np.ones((1, m)), np.ones(1)
        if shape == "equality":
            self.E = np.append(1.0, rng.integers(-2, 3, m - 1))[None]
        if shape == "equalities":
            self.E = independent_rows(rng, m)
        if shape.startswith("equalit"):
            self.inside = np.clip(rng.integers(0, 5, m) / 2, self.lower, self.upper)
            self.inside[self.inside == 0.1] = 0.25  # so that f is not rounded
            self.f = self.E @ self.inside
        Z = np.hstack([self.cluster(count // 4) for _ in range(4)])
        self.true_Z = Z[:, np.abs(Z).max(axis=0) > 1e-44]
        self.Z, self.Z_low = split(self.true_Z, rng)

    def cluster(self, count):
        rng, A, (n, m) = self.rng, self.A, self.A.shape
        x = np.clip(rng.integers(-2, 4, m) / rng.choice([1, 2, 3]), self.lower, self.upper)
        if self.shape == "equalities" and rng.random() < 0.5:
            x = self.inside
        if self.shape.endswith("sum"):
            x = x / x.sum() if x.sum() and rng.random() < 0.7 else np.eye(m)[rng.integers(m)]
        free = (self.lower < x) & (x < self.upper)
        size = np.abs(A @ x).max() or np.abs(A).max() or 1
        normals = np.linalg.svd(A * free)[0][:, free.sum() :]
        away = normals @ rng.standard_normal(normals.shape[1])
        if rng.random() < 0.3:
            away = rng.integers(-2, 3, n) * (rng.random(n) < 0.5)
        sizes = rng.choice([0, 1e-14, 1e-6, 1, 1, 1e3], count) * rng.integers(1, 9, count)
        hairs = rng.choice([0, 1e-30, 1e-16, 1e-15, 1e-13, 1e-9, 1e-3], count)
        noise = rng.standard_normal((n, count)) * (rng.random((n, 1)) < 0.7)
        moved = x[:, None] + free[:, None] * rng.integers(-8, 9, (m, count)) / 64 * rng.integers(2)
        offsets = size * (np.outer(away, sizes) + noise * hairs)
        if not self.has_decimal_points:
            return A @ moved + offsets
        return exact(self.true_A) @ exact(moved) + exact(offsets) * Fraction(9, 10)

    def packed(self, wide=True):
        lows = self.A_low
        if self.shape in ("cone", "inequalities", "stable"):
            return compiled.judge.Packed(self.A, wide=wide, lows=lows)
        if not self.f.size:
            return compiled.judge.Packed(self.A, self.lower, self.upper, wide=wide, lows=lows)
        weight = 2.0 ** np.frexp(np.abs(self.A).max())[1]
        lifted = np.vstack([self.A, weight * self.E])
        lows = None if lows is None else np.vstack([lows, 0 * self.E])
        limits = self.lower, self.upper, weight * self.f
        return compiled.judge.Packed(lifted, *limits, wide=wide, lows=lows)

    def judged(self, packed, fault=None):
        names = {"inequalities": "VERIFIED_POLAR", "stable": "STABLE"}
        goal = getattr(compiled.judge, names.get(self.shape, "VERIFIED"))
        if self.is_later:
            packed.share()
        return judged(packed, goal, self.Z, self.A.shape[1], fault, self.Z_low, self.is_later)

    def exact(self):
        return ExactFaces(self.true_A, self.lower, self.upper, self.E, self.f)

    def shares(self, fault=None, shared=False):
        """The true error over the bound, for each point that the judge accepts."""
        packed, m, pairs = self.packed(), self.A.shape[1], []
        if shared:
            packed.share()

        def recorded(trial, propose):
            found = fault(trial, propose) if fault else propose()
            pairs[len(pairs) - trial.careful :] = [(trial.high[:m], trial.low[:m])]
            return found

        X, points, residuals, bounds = self.judged(
            packed, recorded if self.shape == "stable" else fault
        )
        faces, done = self.exact(), np.flatnonzero(bounds != np.inf)
        true_Z = self.true_Z
        assert np.all((self.lower <= X.T[done]) & (X.T[done] <= self.upper))
        if self.shape != "stable":
            polar = self.shape == "inequalities"
            Z, points = self.Z[:, done], (residuals if polar else points)[:, done]
            assert np.all(bounds[done] <= 1e-12 * np.linalg.norm([Z, points], axis=1).max(axis=0))
            return faces.shares_of_bounds(true_Z[:, done], X[:, done], points, bounds[done], polar)
        assert np.all(bounds[done] <= 1e-12)
        assert len(pairs) == len(bounds) or not packed.usable
        stretches = ([rational(b) / rational(a or 1) for a, b in zip(*pairs[j])] for j in done)
        errors = [faces.backward_error(true_Z[:, j], X[:, j], s) for j, s in zip(done, stretches)]
        return np.array(errors) / bounds[done]


def nearest_doubles(matrix):
    return [as_float(value) for value in matrix.entries()]


def rounding_trial(kind, shape, seed, count):
    """For each point that the judge accepts as `rounded`, whether it has the nearest doubles."""
    p = Problem(kind, shape, seed, count)
    fault, packed, faces = aiming_beside(p.A, p.rng) if seed % 2 else None, p.packed(), p.exact()
    if seed % 4 > 1:
        packed.share()
    X, points, _, bounds = judged(packed, compiled.judge.ROUNDED, p.Z, p.A.shape[1], fault, p.Z_low)
    verdicts = []
    for j in np.flatnonzero(bounds != np.inf):
        x = faces.solution(p.true_Z[:, j], X[:, j])
        truth = nearest_doubles(x), nearest_doubles(faces.A * x)
        verdicts.append(truth == (X[:, j].tolist(), points[:, j].tolist()))
    return verdicts


def trial(kind, shape, seed, count):
    """The number of points, and their shares. Odd seeds have a proposer that aims beside z."""
    problem = Problem(kind, shape, seed, count // 4 if shape == "stable" else count)
    fault = aiming_beside(problem.A, problem.rng) if seed % 2 else None
    return problem.Z.shape[1], problem.shares(fault, shared=seed % 4 > 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bounds", type=int, default=10**6, help="how many to check, at least")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    if not compiled.INSTRUCTIONS:
        raise SystemExit(f"there is no kernel to try ({compiled.STATUS})")
    tried, checked, false, worst = 0, Counter(), 0, Counter()
    rounded = 0
    for seed in itertools.count(options.seed):
        for kind, shape in itertools.product(KINDS, SETS):
            count, shares = trial(kind, shape, seed, 400)
            tried, false = tried + count, false + np.count_nonzero(~(shares <= 1))
            checked[shape] += len(shares)
            worst[shape] = max(worst[shape], shares.max(initial=0))
            if not np.all(shares <= 1):
                print(f"not confirmed: {kind}, {shape}, seed {seed}")
        for kind, shape in itertools.product(KINDS, ROUNDED_SETS):
            verdicts = rounding_trial(kind, shape, seed, 200)
            rounded, false = rounded + len(verdicts), false + verdicts.count(False)
            if not all(verdicts):
                print(f"not the nearest doubles: {kind}, {shape}, seed {seed}")
        print(f"seed {seed}: {tried} points, {checked.total()} bounds, {false} false", flush=True)
        if checked.total() >= options.bounds:
            break
    for shape in SETS:
        print(f"{shape}: {checked[shape]} bounds, largest error/bound {worst[shape]:.7f}")
    print(f"rounded: {rounded} points")
    raise SystemExit(int(false > 0))


if __name__ == "__main__":
    main()
