"""The compiled judge's bounds under weights, on the hard problems of kernel_trials.py.

`make kernel-soundness` runs this file.
"""

import argparse
import itertools

import numpy as np
from exact_faces import ExactFaces, rational, rationals
from kernel_trials import KINDS, Problem, split
from oracle import exact
from proposers import aiming_beside, judged, proposer_with

from simcone.engine.kernels import compiled

SETS = ["cone", "inequalities", "box", "sum", "equalities"]
MISS = 2.0**-102 * 0.9  # what the judge allows of a pair under weights


def weights_for(n, rng):
    """Of any size, with zeros, as fractions, or so far apart that products underflow."""
    match rng.integers(5):
        case 0:
            weights = rng.lognormal(0, 2, n) * 10 ** rng.uniform(-30, 30)
        case 1:
            weights = rng.integers(0, 4, n) * 1.0
        case 2:
            weights = exact(rng.integers(0, 30, n)) / 7
        case 3:
            weights = rng.choice([1, 1, 0.3, 1e-20, 1e-200, 5e-324], n)
        case 4:
            weights = 10 ** rng.uniform(-8, 8, n)
    return weights if weights.any() else weights + 1


class WeightedProblem(Problem):
    """With `by_point`, the points take turns between two sets of weights."""

    def __init__(self, kind, shape, seed, count, by_point):
        super().__init__(kind, shape, seed, count)
        self.A, self.A_low = split(self.true_A, self.rng, MISS)
        self.Z, self.Z_low = split(self.true_Z, self.rng, MISS)
        self.sets_of_weights = [weights_for(len(self.A), self.rng) for _ in range(1 + by_point)]
        self.turns = np.arange(self.Z.shape[1]) % len(self.sets_of_weights)
        table = np.column_stack(self.sets_of_weights)
        if by_point:
            table = exact(table) if table.dtype == object else table
            self.kernel, self.by_point = self.packed(), split(table[:, self.turns], self.rng, MISS)
        else:
            self.kernel = self.packed().weighted(*split(table[:, 0], self.rng, MISS))
            self.by_point = ()
            if seed % 4 > 1:
                self.kernel.share()
        self.fault = aiming_beside(self.A, self.rng) if seed % 2 else None
        polar = self.shape == "inequalities"
        goal = compiled.judge.VERIFIED_POLAR if polar else compiled.judge.VERIFIED
        arguments = self.Z, self.A.shape[1], self.fault, self.Z_low
        self.X, *points, self.bounds = judged(self.kernel, goal, *arguments, weights=self.by_point)
        self.points = points[polar]

    def groups(self, is_decided):
        """For each set of weights, the oracle and the decided points that have it."""
        for turn, weights in enumerate(self.sets_of_weights):
            faces = ExactFaces(self.true_A, self.lower, self.upper, self.E, self.f, exact(weights))
            yield faces, np.flatnonzero(is_decided & (self.turns == turn))

    def shares(self):
        """The true error over the bound, for each point that the judge accepts."""
        shares = []
        for faces, done in self.groups(self.bounds != np.inf):
            found = self.true_Z[:, done], self.X[:, done], self.points[:, done], self.bounds[done]
            shares.extend(faces.shares_of_bounds(*found, self.shape == "inequalities"))
        return np.array(shares)

    def audited(self, question, X):
        judge = compiled.judge
        entries = np.zeros(X.shape, float if question == "COEFFICIENT_BOUNDS" else np.int8)
        found = np.zeros((judge.FINDINGS, X.shape[1]))
        with proposer_with(self.fault) as proposer:
            arrays = self.Z, X, entries, found, self.Z_low, *self.by_point
            self.kernel.audit(proposer, getattr(judge, question), *arrays)
        return found, entries

    def verdicts(self):
        """Whether each finding on a candidate near the answer is true."""
        judge, noise = compiled.judge, self.rng.choice([0, 1e-15, 1e-10, 1e-3], self.X.shape[1])
        X = self.X * (1 + noise * self.rng.standard_normal(self.X.shape))
        found, _ = self.audited("ERROR_AND_FACE", X)
        for faces, done in self.groups(found[judge.IS_DECIDED] > 0):
            for j in done:
                truth = faces.solution(self.true_Z[:, j], X[:, j])
                error = faces.A * (rationals(X[:, [j]]) - truth)
                square = (error.transpose() * faces.W[0] * error)[0, 0] / faces.W[1]
                lower, upper = (rational(found[row, j]) for row in (judge.LOWER, judge.UPPER))
                yield lower**2 <= square <= upper**2
        found, bounds = self.audited("COEFFICIENT_BOUNDS", X)
        for faces, done in self.groups(found[judge.IS_DECIDED] * found[judge.UNIQUE] > 0):
            for j in done:
                truth = faces.solution(self.true_Z[:, j], X[:, j]).entries()
                rows = zip(X[:, j], truth, bounds[:, j])
                yield all(abs(rational(x) - v) <= rational(bound) for x, v, bound in rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    seeds, shares, verdicts = range(parser.parse_args().seeds), [], []
    for seed, kind, shape, by_point in itertools.product(seeds, KINDS, SETS, (False, True)):
        problem = WeightedProblem(kind, shape, seed, 120, by_point)
        shares.extend(own := problem.shares())
        verdicts.extend(findings := list(problem.verdicts()))
        if not (np.all(own <= 1) and all(findings)):
            print(f"not confirmed: {kind}, {shape}, seed {seed}, by point: {by_point}")
    false = np.count_nonzero(~(np.array(shares) <= 1)) + verdicts.count(False)
    print(f"{len(shares)} bounds and {len(verdicts)} findings under weights, {false} false")
    print(f"largest error/bound {max(shares):.7f}")
    raise SystemExit(int(false > 0))


if __name__ == "__main__":
    main()
