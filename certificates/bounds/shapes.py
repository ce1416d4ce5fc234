"""Bounds for the shape cones, from a point of the cone and one of its polar; see docs/proofs.md.

If x ≥ 0, Aᵀy ≤ 0 and xᵀAᵀy = 0, then Ax is the projection of Ax + y. So it is within
‖z − Ax − y‖ of the projection of z, and no singular value is needed. Under weights, norms
and inner products are those of W, and the A of a cone of inequalities is −W⁻¹Cᵀ.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from simcone.certificates.bounds import precise
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.core.exact.divided import DividedMatrix
from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import nearest
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.exact.shapes import Monotone, Shape, Sites, Steps
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import EPSILON, Pair, up
from simcone.core.forms.integers import IntegerProblem
from simcone.core.ndarray import Array

_STRIP = 2**14  # entries of a fit that are judged together, so that no long array is made
_ABSORBED = 47  # a relative change of xⱼ above 2 to the minus this is charged to z


def isotonic_radius(
    sites: Sites, z: Array, fit: Array, sums: Pair, roots: Array | None = None
) -> Array:
    """A bound on the error of an increasing `fit` to z, and of z − fit as computed. inf declines.

    All are in the order of the sites. The multiplier `sums[i]` belongs to fit[i + 1] ≥ fit[i].
    Within a tied site that is an equality, and its multiplier may have either sign.

    With a point in each row there is a bound for each, which depends on that row alone.
    Any `roots` are those of the weights, to a relative error of EPSILON, and are 0 or moderate.
    """
    is_link = np.ones(z.shape[-1] - 1, dtype=bool)
    if sites.has_ties:
        is_link[:] = False
        is_link[sites.starts[1:] - 1] = True
    before, after, high = fit[..., :-1], fit[..., 1:], sums.high[..., :-1]
    may_rise, may_stay = is_link & (high == 0), (high >= 0) | ~is_link
    is_valid = (((after > before) & may_rise) | ((after == before) & may_stay)).all(axis=-1)
    is_valid &= sums.high[..., -1] == 0
    squares = np.zeros((4, *z.shape[:-1]))
    for start in range(0, z.shape[-1], _STRIP):
        strip = np.s_[..., start : start + _STRIP]
        is_valid &= (abs(sums.low[strip]) <= abs(sums.high[strip]) * 2.0**-53).all(axis=-1)
        terms = [_differences(part, start) for part in sums]
        squares += _squares(z[strip] - fit[strip], terms, None if roots is None else roots[strip])
    norms = up(np.sqrt(squares))
    defect, sizes = norms[-1], norms[:-1].sum(axis=0)
    # Each of the five subtractions errs by at most EPSILON/2 of its result.
    # A root and its use add 3·EPSILON/2 of each of the three terms.
    radius = up(defect + (2 if roots is None else 4) * EPSILON * (defect + sizes))
    return np.where(is_valid & np.isfinite(sizes), radius, math.inf)


def _squares(rest: Array, terms: list[Array], roots: Array | None) -> list[Array]:
    """Of √W·rest, of each term over √W, and of the first less the others. It uses them up."""
    if roots is not None:
        rest *= roots
        has_gaps = not roots.all()
        with np.errstate(divide="ignore"):  # a change at a weight of 0 makes the radius inf
            for term in terms:
                np.divide(term, roots, out=term, where=term != 0 if has_gaps else True)
    squares = [column_squares(part.T) for part in (rest, *terms)]
    with np.errstate(invalid="ignore"):
        for term in terms:
            rest -= term
    return [*squares, column_squares(rest.T)]


def _differences(sums: Array, start: int) -> Array:
    """On a strip, each entry less the one before it in its row. Before the first stands 0."""
    strip = np.ascontiguousarray(sums[..., start : start + _STRIP])
    terms = np.empty(strip.shape)
    np.subtract(strip.ravel()[1:], strip.ravel()[:-1], out=terms.ravel()[1:])
    terms[..., 0] = strip[..., 0] - (sums[..., start - 1] if start else 0)
    return terms


def isotonic_coefficients(
    shape: Monotone, x: Array, fit: Array, sums: Pair, radius: Array, roots: Array | None = None
) -> tuple[Array, Array]:
    """Bounds on the errors of x, and a mask of the points for which they and the face are proved.

    Each point is a row. `fit` and `sums` have passed `isotonic_radius`, and x is read from them:
    the high parts between sites and then ±W(z − fit) in ties, or the steps of the clipped fit.
    A point with a weight of 0 is not proved.
    """
    starts, radius = shape.sites.starts, radius[:, None]
    pull = radius  # bounds the error of W(z − fit), also as computed
    is_counted = np.ones(len(fit), dtype=bool)
    if roots is not None:
        least = roots.min(axis=1, keepdims=True)
        is_counted &= roots.all(axis=1)
        pull = up(2 * radius * roots.max(axis=1, keepdims=True))
        radius = up(radius / np.where(least > 0, least, 1))
    levels, links = fit[:, starts], sums.high[:, starts[1:] - 1]
    # A partial sum adds at most n entries of a vector that is within `pull` of the true one.
    link_errors = up(math.sqrt(fit.shape[1]) * pull + EPSILON * abs(links))
    if isinstance(shape, Steps):
        errors = up(2 * radius + EPSILON * x)  # two levels, and one subtraction
        is_zero = shape.sign * levels < -radius  # clipped, as are all the lower levels
        is_zero[:, shape.with_link] |= links > link_errors  # a positive multiplier allows no step
    else:
        rises = np.diff(levels) > 2 * radius  # a rise allows no multiplier; it errs by √2·radius
        ties = x[:, shape.links :]
        opposite = ties[:, np.arange(ties.shape[1]) ^ 1]
        errors = np.hstack([link_errors, np.broadcast_to(pull, ties.shape)])
        is_zero = np.hstack([rises, opposite > pull])
    is_decided = np.asarray(np.where(x == 0, is_zero, x > errors).all(axis=1) & is_counted)
    return np.where(x == 0, 0.0, errors), is_decided


def enclose_pair(
    shape: Shape, problem: IntegerProblem, x: RationalVector, y: RationalVector
) -> Enclosure | None:
    """None if x or y is outside its cone. Only on a monotone one may they miss complementarity."""
    A, slack = problem.A, problem.A.transposed_times(y)
    if (-x).support().any() or slack.support().any():
        return None
    if (gap := -x.dot(slack)) and not isinstance(shape, Monotone):
        return None
    point, defect, stray = _defects(problem, x, y)
    radius, seen = defect + sqrt_bounds(2 * gap)[1], shape.sites.seen(A.metric.left_out)
    is_unique = bool(seen.all()) if isinstance(shape, Steps) else shape.is_independent
    zeros = RationalVector(np.zeros(len(x), dtype=object))
    if not (radius or stray):
        idle = slack.numerators < 0
        return Enclosure("exact", problem.region, point, radius, x, idle, zeros, is_unique)
    steps = x if isinstance(shape, Steps) else slack
    if (factor := entry_factor(shape, A.metric)) is None or steps.numerators[
        shape.held(seen)
    ].any():
        return None
    radius += 2 * stray * factor
    of_fit, of_pull = shape.sensitivities()
    errors = of_fit * factor * radius, of_pull * (A.metric.largest_root * radius + stray)
    x_error, slack_error = errors if isinstance(shape, Steps) else errors[::-1]
    units = math.ceil(x_error * x.denominator)
    if gap:  # then x need not be 0 where the solution is
        x, units = x.masked(x.numerators > units), 3 * units
    idle = slack.numerators < -math.ceil(slack_error * slack.denominator)
    idle, fixed = _settled(shape, x, units, idle, A.metric.left_out)
    radii = RationalVector.filled(Fraction(units, x.denominator), ~fixed)
    return Enclosure(precise.RUNG, problem.region, point, radius, x, idle, radii, is_unique)


def _defects(
    problem: IntegerProblem, x: RationalVector, y: RationalVector
) -> tuple[RationalVector, Fraction, Fraction]:
    """A centre for Ax; a bound on ‖z − Ax − y‖; and the sum of |Cᵀx| in the rows of weight 0."""
    A, stray = problem.A, Fraction(0)
    if not isinstance(A, DividedMatrix):
        point = A.times(x)
        return point, A.metric.norm_bounds(problem.z - point - y)[1], stray
    point = problem.z - y
    missed = A.metric.weighted(point) - A.undivided.times(x)
    if (left_out := A.metric.left_out) is not None:
        stray = Fraction(np.abs(missed.numerators[left_out]).sum(), missed.denominator)
    return point, missed.norm_bounds()[1] / _least_root(A.metric, len(y)), stray


def entry_factor(shape: Shape, metric: Metric) -> Fraction | None:
    """A bound on each entry of the difference of two natural fits, over its norm in the metric."""
    if metric.left_out is None:
        return 1 / _least_root(metric, shape.shape[0])
    leverage = shape.leverage(shape.sites.seen(metric.left_out))
    return leverage and leverage / _least_root(metric, shape.shape[0])


def _least_root(metric: Metric, length: int) -> Fraction:
    """At most the root of each weight but 0."""
    if (weights := metric.integers(length)) is None:
        return Fraction(1)
    least = min(filter(None, weights.numerators), default=1)
    return sqrt_bounds(Fraction(least, weights.denominator), 20)[0]


def _settled(
    shape: Shape, x: RationalVector, units: int, idle: Array, left_out: Array | None
) -> tuple[Array, Array]:
    """Masks of where every solution is 0 like x, and where one within `units` of x equals it."""
    seen, links, is_zero = shape.sites.seen(left_out), shape.links, x.numerators == 0
    if isinstance(shape, Steps):
        return idle, idle | shape.held(seen)
    # Of the two multipliers of a tie, one can stay as it is while the other is large enough.
    is_large = (x.numerators[links:] > units).reshape(-1, 2)
    stays = is_large[:, ::-1] & ~is_large
    if left_out is not None:
        across = shape.zero_across(idle[:links], seen) & is_zero[:links]
        idle = np.append(across, idle[links:])
        stays |= (left_out[shape.sites.tied()[0]] & is_zero[links:].reshape(-1, 2).all(1))[:, None]
    return idle, np.append(idle[:links], stays)


def backward_bound(
    shape: Shape,
    problem: IntegerProblem,
    x: RationalVector,
    near: RationalVector,
    y: RationalVector,
) -> float:
    """The backward error of x ≥ 0, from any guess `near` at the solution and y at its residual.

    The witnesses are those of `certificates/bounds/backward.py`, measured by exact products.
    Unlike `pair_witness` there, y need not meet its conditions, and no witness is kept.
    """
    A, norm_bounds = problem.A, problem.A.metric.norm_bounds
    if not (size := norm_bounds(problem.z)[0]):
        moves = norm_bounds(A.ball(x)[0])[1] or not is_balanced(A, x)
        return math.inf if moves else 0.0
    gaps, used = near - x, x.support()
    sizes = x.over(gaps.denominator).numerators
    absorbed = used & (np.abs(gaps.numerators) << _ABSORBED <= sizes)
    ratios = map(nearest, np.abs(gaps.numerators[absorbed]), sizes[absorbed])
    stretch = Fraction(math.nextafter(max(ratios, default=0.0), 1))
    slack, turn, pull = problem.A.transposed_times(y), Fraction(0), Fraction(0)
    defect = abs(slack).masked(used | slack.support())
    # A column that is divided by a weight of 0 has no length, against which a tilt could be small.
    has_gaps = isinstance(A, DividedMatrix) and A.metric.left_out is not None
    may_use_y = not (has_gaps and defect.support().any())
    if may_use_y and (tilted := defect.support()).any():
        weights = A.inverse_weights() if isinstance(A, DividedMatrix) else A.metric.integers(len(y))
        scale, squares = (1 + stretch) / norm_bounds(y)[0], shape.squared_lengths(weights)
        shortest = sqrt_bounds(Fraction(min(squares.numerators[tilted]), squares.denominator))[0]
        turn = scale * Fraction(max(defect.numerators), defect.denominator) / shortest
        pull = scale * x.dot(defect)
    bounds = []
    for stretched, change in ((x, Fraction(0)), (x + gaps.masked(absorbed), stretch)):
        if not is_balanced(A, stretched):
            continue
        point, doubt = A.ball(stretched)
        r = problem.z - point
        bounds.append(max(change, (norm_bounds(r)[1] + doubt) / size))
        if may_use_y:
            bounds.append(max(change + turn, (norm_bounds(r - y)[1] + doubt + pull) / size))
    return round_up(min(bounds)) if bounds else math.inf


def stretch_bound(x: RationalVector, solution: Enclosure) -> float:
    """The backward error of x, by lengths of the columns alone, if the solution has its face."""
    if solution.x_radii is None or not solution.has_pattern(used := x.support()):
        return math.inf
    gaps = abs(solution.x - x) + solution.x_radii
    ratios = map(nearest, gaps.numerators[used], x.over(gaps.denominator).numerators[used])
    return math.nextafter(max(ratios, default=0.0), math.inf)


def is_balanced(A: IntegerMatrix, x: RationalVector) -> bool:
    """Whether x stands for a point at all: it must not pull on an entry of weight 0."""
    return not isinstance(A, DividedMatrix) or A.is_balanced(x)
