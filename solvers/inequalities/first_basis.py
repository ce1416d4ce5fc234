"""The active rows and bounds, as one NNLS on the dual problem proposes them in floats."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import product
from simcone.core.forms.least_distance import LeastDistance
from simcone.core.forms.quadratic import Basis
from simcone.core.ndarray import Array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE
from simcone.core.regions.cut import CutRegion
from simcone.solvers.proposers import scipy_coefficients

# Each level is relaxed by about this share, each by another amount. That gives the set an interior
# whatever the rounding, and picks one basis at a degenerate vertex.
_RELAXED = 1e-13
_FAR = 1e12  # times the worst violation: a row this far off is not offered
# Variables. Up to here, those that A leaves open rest near 0, which gives short numbers but can
# take an exact step for each. Past it they rest where the floats have them.
_FEW = 24


@np.errstate(all="ignore")
def first_basis(form: LeastDistance, region: CutRegion, products: RationalVector) -> Basis:
    """`products` is AᵀWz. Where floats fail, the basis holds the equalities alone."""
    m, k = len(products), region.inequality_count
    right = products.shifted(-form.exponents).floats()
    centre = product(form.directions.T, product(form.inverse.T, right))
    jitter = 1.5 + np.sin(np.arange(len(form.levels)) ** 2.0) / 2
    relaxation = _RELAXED * jitter * (form.sizes + np.abs(centre).max(initial=0))
    room = form.levels - product(form.normals, centre) + relaxation
    held = _holding_rows(form.normals, room)
    active = np.zeros(k + 2 * m, dtype=bool)
    active[form.sources[held]] = True
    in_G, at_lower, at_upper = active[:k], active[k : k + m], active[k + m :]
    pattern = np.where(at_lower, AT_LOWER, np.where(at_upper, AT_UPPER, FREE)).astype(np.int8)
    rest = np.zeros(m)
    if m > _FEW and form.has_ridge:
        step = _shortest(form.normals[held], room[held])
        rest = product(form.to_x, form.origin + product(form.directions, centre + step))
    rows = (*region.independent, *(np.flatnonzero(in_G) + region.f.shape[0]).tolist())
    return Basis(rows, pattern, region.clipped(RationalVector.of(_finite(rest))))


def _holding_rows(normals: Array, room: Array) -> Array:
    """The rows that hold the shortest v with normals·v ≤ room."""
    nothing = np.zeros(0, dtype=int)
    if not 0 < (worst := -room.min(initial=0)) < np.inf:
        return nothing
    near = np.flatnonzero(room < _FAR * worst)
    dual = -np.vstack([normals[near].T, room[near] / worst])
    dual /= np.hypot(1, dual[-1])
    target = np.append(np.zeros(normals.shape[1]), 1.0)
    if (weights := scipy_coefficients(dual, target)) is None:
        return nothing
    return near[weights > 0]


def _shortest(normals: Array, room: Array) -> Array:
    step: Array = scipy.linalg.lstsq(normals, room, lapack_driver="gelsy")[0]
    return step


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)
