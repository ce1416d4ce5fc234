"""Bounds for the shape cones, from a point of the cone and one of its polar; see docs/proofs.md.

If x ≥ 0, Aᵀy ≤ 0 and xᵀAᵀy = 0, then Ax is the projection of Ax + y. So it is within
‖z − Ax − y‖ of the projection of z, and no singular value is needed.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from simcone.certificates.bounds import precise
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.moreau import check_slack
from simcone.core.exact.numbers import nearest
from simcone.core.exact.rational import RationalVector, round_up, sqrt_bounds
from simcone.core.exact.shapes import Convex, Monotone, Shape, Sites, Steps
from simcone.core.floats.rounding import EPSILON, Pair, norm_up, up
from simcone.core.forms.integers import IntegerProblem
from simcone.core.ndarray import Array

_ABSORBED = 47  # a relative change of xⱼ above 2 to the minus this is charged to z


def isotonic_radius(sites: Sites, z: Array, fit: Array, sums: Pair) -> Array:
    """A bound on the error of an increasing `fit` to z, and of z − fit as computed. inf declines.

    All are in the order of the sites. The multiplier `sums[i]` belongs to fit[i + 1] ≥ fit[i].
    Within a tied site that is an equality, and its multiplier may have either sign.

    With a point in each row there is a bound for each, which depends on that row alone.
    """
    is_link = np.ones(z.shape[-1] - 1, dtype=bool)
    if sites.has_ties:
        is_link[:] = False
        is_link[sites.starts[1:] - 1] = True
    before, after, high = fit[..., :-1], fit[..., 1:], sums.high[..., :-1]
    may_rise, may_stay = is_link & (high == 0), (high >= 0) | ~is_link
    is_valid = (((after > before) & may_rise) | ((after == before) & may_stay)).all(axis=-1)
    is_valid &= sums.high[..., -1] == 0
    is_valid &= (abs(sums.low) <= abs(sums.high) * 2.0**-53).all(axis=-1)
    rest = z - fit
    sizes = norm_up(rest.T)
    for part in sums:
        term = _differences(part)
        sizes = sizes + norm_up(term.T)
        rest -= term
    defect = norm_up(rest.T)
    # Each of the five subtractions errs by at most EPSILON/2 of its result.
    radius = up(defect + 2 * EPSILON * (defect + sizes))
    return np.where(is_valid, radius, math.inf)


def _differences(sums: Array) -> Array:
    """Each entry of a vector, or of each row, less the one before it; the first stays as it is."""
    terms = np.empty(sums.shape)
    np.subtract(sums.ravel()[1:], sums.ravel()[:-1], out=terms.ravel()[1:])
    terms[..., 0] = sums[..., 0]
    return terms


def isotonic_coefficients(
    shape: Monotone, x: Array, fit: Array, sums: Pair, radius: Array
) -> tuple[Array, Array]:
    """Bounds on the errors of x, and a mask of the points for which they and the face are proved.

    Each point is a row. `fit` and `sums` have passed `isotonic_radius`, and x is read from them:
    the high parts between sites and then ±(z − fit) in ties, or the steps of the clipped fit.
    """
    starts, radius = shape.sites.starts, radius[:, None]
    levels, links = fit[:, starts], sums.high[:, starts[1:] - 1]
    # A partial sum adds at most n entries of a vector that is within the radius of the true one.
    link_errors = up(math.sqrt(fit.shape[1]) * radius + EPSILON * abs(links))
    if isinstance(shape, Steps):
        errors = up(2 * radius + EPSILON * x)  # two levels, and one subtraction
        is_zero = shape.sign * levels < -radius  # clipped, as are all the lower levels
        with_link = slice(1, None) if shape.increasing else slice(-1)
        is_zero[:, with_link] |= links > link_errors  # a positive multiplier allows no step
    else:
        rises = np.diff(levels) > 2 * radius  # a rise allows no multiplier; it errs by √2·radius
        ties = x[:, shape.links :]
        opposite = ties[:, np.arange(ties.shape[1]) ^ 1]
        errors = np.hstack([link_errors, np.broadcast_to(radius, ties.shape)])
        is_zero = np.hstack([rises, opposite > radius])
    is_decided = np.asarray(np.where(x == 0, is_zero, x > errors).all(axis=1))
    return np.where(x == 0, 0.0, errors), is_decided


def enclose_pair(
    shape: Shape, problem: IntegerProblem, x: RationalVector, y: RationalVector
) -> Enclosure | None:
    """None if x and y break one of the three conditions."""
    slack = problem.A.transposed_times(y)
    if not check_slack(x, slack):
        return None
    point, zeros = problem.A.times(x), RationalVector(np.zeros(len(x), dtype=object))
    radius = (problem.z - point - y).norm_bounds()[1]
    found = Enclosure(
        "exact", problem.region, point, radius, x, slack.numerators < 0, zeros, shape.is_independent
    )
    if not radius:
        return found
    if not isinstance(shape, Convex):
        return None
    of_slack, of_x = shape.sensitivities()
    margin = math.ceil(radius * of_slack * slack.denominator)
    idle = slack.numerators < -margin
    x_radius = Fraction(math.ceil(radius * of_x * x.denominator), x.denominator)
    # Of the two multipliers of a tie, one can stay as it is while the other is large enough.
    is_large = (x.numerators[shape.links :] > x_radius * x.denominator).reshape(-1, 2)
    fixed = np.append(idle[: shape.links], is_large[:, ::-1] & ~is_large)
    radii = RationalVector.filled(x_radius, ~fixed)
    return replace(found, proof=precise.RUNG, idle=idle, x_radii=radii)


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
    if not (size := problem.z.norm_bounds()[0]):
        return math.inf if problem.A.times(x).numerators.any() else 0.0
    gaps, used = near - x, x.support()
    sizes = x.over(gaps.denominator).numerators
    absorbed = used & (np.abs(gaps.numerators) << _ABSORBED <= sizes)
    ratios = map(nearest, np.abs(gaps.numerators[absorbed]), sizes[absorbed])
    stretch = Fraction(math.nextafter(max(ratios, default=0.0), 1))
    slack, turn, pull = problem.A.transposed_times(y), Fraction(0), Fraction(0)
    defect = abs(slack).masked(used | slack.support())
    if (tilted := defect.support()).any():
        scale, squares = (1 + stretch) / y.norm_bounds()[0], shape.squared_lengths()
        shortest = sqrt_bounds(Fraction(min(squares.numerators[tilted]), squares.denominator))[0]
        turn = scale * Fraction(max(defect.numerators), defect.denominator) / shortest
        pull = scale * x.dot(defect)
    bounds = []
    for stretched, change in ((x, Fraction(0)), (x + gaps.masked(absorbed), stretch)):
        r = problem.z - problem.A.times(stretched)
        bounds.append(max(change, r.norm_bounds()[1] / size))
        bounds.append(max(change + turn, ((r - y).norm_bounds()[1] + pull) / size))
    return round_up(min(bounds))
