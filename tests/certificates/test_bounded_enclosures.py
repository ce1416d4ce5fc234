"""On a polyhedron too, the judges must be sound for any proposal and any multipliers."""

from collections import Counter

import numpy as np
import pytest
from bounded import Bounded
from oracle import within

from simcone.certificates.bounds.floating import enclose
from simcone.certificates.bounds.precise import enclose_precisely
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import Pair
from simcone.core.forms.integers import Solution
from simcone.core.forms.scaled import Unit
from simcone.engine.route import ladder_for
from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget


def enclosures(case):
    """Of the ladder itself, and of proposals that are ever further from its answer."""
    rng, m = case.rng, len(case.lower)
    ladder = ladder_for(problem_of(case.set, case.z), np.zeros(m, bool), Budget())
    yield from ladder.float_enclosures()
    yield ladder.precise(256)
    yield (best := ladder.exact())
    scaled, good = ladder.scaled, best.multipliers.floats()
    for size in (0, 1e-12, 1e-6, 1e-2, 1, 1):
        x = best.x.floats() + size * rng.standard_normal(m)
        multipliers = good + rng.choice([size, 1e-3]) * rng.standard_normal(len(good))
        pattern = np.where(rng.random(m) < size**0.1 / 2, rng.integers(4, size=m), ladder.pattern)
        guess = Solution(RationalVector.of(x), pattern, RationalVector.of(multipliers))
        yield enclose_precisely(scaled, ladder.integers, guess, 256)
        x, last = scaled.as_scaled(x, Unit.COEFFICIENT), scaled.as_scaled(multipliers, Unit.LENGTH)
        x = np.where(pattern == 1, x, scaled.box.pinned(pattern))
        if found := enclose(
            ladder.problem.A, scaled, pattern, Pair(x, 0 * x), 3, 0, Pair(last, 0 * last)
        ):
            yield found.exactly(scaled)


def check(seeds):
    seen = Counter()
    for seed in seeds:
        case = Bounded(seed)
        for found in filter(None, enclosures(case)):
            x = found.x.fractions()
            assert found.region.hold_for(found.x), seed
            assert within(found.centre.fractions(), case.point, found.radius), seed
            for other in case.neighbours:
                assert (other == x)[found.idle].all(), seed
            assert all(np.array(case.states(x))[found.idle]), seed
            if found.x_radii is None:
                continue
            radii = found.x_radii.fractions()
            near = [v for v in case.neighbours if (abs(v - x) <= radii).all()]
            near = near or case.solutions_within(x, radii)
            inside, at_bound = found.signs()
            assert any((v == x)[at_bound].all() for v in near), seed
            assert not np.array(case.states(near[0]))[inside].any(), seed
            assert not found.unique or len(case.neighbours) == 1, seed
            seen[found.proof, found.unique] += 1
    assert len(seen) == 6


def test_every_statement_of_an_enclosure_holds_for_poor_proposals():
    check(range(24))


@pytest.mark.slow
def test_the_same_on_more_problems():
    check(range(24, 110))
