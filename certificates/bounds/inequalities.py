"""The two judges of a polyhedron with inequalities; see docs/inequalities.md."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.precise import RUNG
from simcone.core.exact.integer import IntegerMatrix, flint_matrix
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.floats.blas import product
from simcone.core.floats.rounding import HUGE, gamma, up
from simcone.core.forms.quadratic import BasisSystem
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, RESTING
from simcone.core.regions.cut import CutRegion


class Located(NamedTuple):
    """An enclosure of a solution, and a mask of the rows of G that hold there with equality."""

    enclosure: Enclosure
    active: Array


def judge_exactly(
    A: IntegerMatrix,
    region: CutRegion,
    z: RationalVector,
    x: RationalVector,
    multipliers: RationalVector,
) -> Located | None:
    """None unless x is feasible, μ ≥ 0 is on active rows, and no slack points where x can move."""
    room, mu = region.room_signs(x), multipliers.numerators[region.f.shape[0] :]
    is_feasible = region.uncut.hold_for(x) and (room >= 0).all()
    if not is_feasible or (mu < 0).any() or mu[room > 0].any():
        return None
    point = A.times(x)
    slack = A.transposed_times(z - point) - region.pull_of_all(multipliers)
    can_fall, can_rise = region.freedom(x)
    if np.any(can_rise & slack.support() | can_fall & (-slack).support()):
        return None
    idle, radii = (slack.numerators != 0) | ~(can_fall | can_rise), RationalVector(0 * x.numerators)
    found = Enclosure("exact", region, point, Fraction(0), x, idle, radii, False, multipliers)
    return Located(found, room == 0)


def enclose_basis(system: BasisSystem, c: RationalVector, bits: int) -> Located | None:
    """The only solution, to about `bits` bits, if the basis is proved optimal without a tie."""
    form, basis, free, size = system.form, system.basis, system.free, system.size
    if (basis.pattern == RESTING).any() or not set(form.region.independent) <= set(basis.rows):
        return None
    if (inverse := _Inverse.of(system)) is None:
        return None
    y, radius = inverse.solve(system.right_side(c), bits)
    # Noise would pass for a value, so what may be 0 is set to 0. That at most doubles its error.
    sizes = abs(y.shifted(inverse.exponents))
    is_clear = (sizes - RationalVector.filled(radius, np.ones(len(y), dtype=bool))).support()
    y, radius = y.masked(is_clear), 2 * radius
    found, region = system.stationary(c, y), form.region
    radii = RationalVector.filled(radius, np.ones(len(y), dtype=bool)).shifted(-inverse.exponents)
    # Of the multipliers of G.
    rows = np.array(basis.rows, dtype=int) - form.equalities
    if not (found.multipliers - radii.part(slice(size, None))).support()[rows >= 0].all():
        return None
    # Of the slacks at the bounds. A variable whose bounds are equal needs none.
    x = form.coefficients(found.xi)
    influence = np.abs(np.hstack([form.H[np.ix_(~free, free)], system.N.T[~free]]))
    margin = RationalVector(influence.dot(radii.numerators), radii.denominator).spread(~free)
    can_fall, can_rise = region.freedom(x)
    pushed_down = (basis.pattern == AT_LOWER) & region.has_lower & (-found.slack - margin).support()
    pushed_up = (basis.pattern == AT_UPPER) & region.has_upper & (found.slack - margin).support()
    if not (free | pushed_down | pushed_up | ~(can_fall | can_rise)).all():
        return None
    # Of the constraints outside the basis.
    x_radii = form.coefficients(radii.part(slice(size)).spread(free))
    active = np.zeros(region.inequality_count, dtype=bool)
    active[rows[rows >= 0]] = True
    if not (
        region.stay_inside(x, x_radii)[free].all() and _hold_strictly(region, ~active, x, x_radii)
    ):
        return None
    # ‖Aδx‖ ≤ Σ √(Hⱼⱼ/unit)·|δξⱼ|, where Hⱼⱼ ≤ 4^eⱼ and |δξⱼ| ≤ radius/2^eⱼ.
    distance = radius * size / math.isqrt(form.A.weight_unit)
    multipliers = form.multipliers_as_given(basis, found.multipliers)
    point = form.A.times(x)
    return Located(
        Enclosure(RUNG, region, point, distance, x, ~free, x_radii, True, multipliers), active
    )


def _hold_strictly(
    region: CutRegion, rows: Array, x: RationalVector, radii: RationalVector
) -> bool:
    """Whether Gy < h in these rows, for every y within the radii of x."""
    doubtful = rows & region.doubtful_rows(x.floats(), radii.floats())
    if not doubtful.any():
        return True
    return bool((region.room(x, doubtful) - region.reach(radii, doubtful)).support().all())


class _Inverse(NamedTuple):
    """R ≈ (DKD)⁻¹ for D = diag(2^−exponents), where it is proved that ‖(DKD)⁻¹‖∞ ≤ norm."""

    system: BasisSystem
    exponents: Array
    R: Array
    norm: float

    @classmethod
    def of(cls, system: BasisSystem) -> _Inverse | None:
        """‖I − RM‖ ≤ ½ shows that M is regular, and that ‖M⁻¹‖ ≤ 2‖R‖."""
        try:
            K = system.K.astype(float)
        except OverflowError:
            return None
        if not (n := len(K)):
            return None
        size = system.size
        of_free = (np.frexp(K.diagonal()[:size])[1] + 1) // 2  # Hⱼⱼ < 4^eⱼ, as rounding is monotone
        normals = np.ldexp(np.abs(K[size:, :size]), -of_free)
        exponents = np.append(of_free, np.frexp(normals.max(axis=1, initial=0))[1])
        M = np.ldexp(K, -exponents[:, None] - exponents)  # no entry is above 1
        factors, pivots, failed = lapack.dgetrf(M)
        if failed or not np.abs(R := lapack.dgetri(factors, pivots)[0]).max() < HUGE:
            return None
        # M is DKD rounded, which adds one rounding to each of the n terms of a product.
        doubt = gamma(n + 1) * product(np.abs(R), np.abs(M).sum(axis=1))
        defect = np.abs(np.eye(n) - product(R, M)).sum(axis=1)
        if not up((defect + doubt).max()) <= 0.5:
            return None
        return cls(system, exponents, R, float(up(2 * np.abs(R).sum(axis=1).max())))

    def solve(self, right: RationalVector, bits: int) -> tuple[RationalVector, Fraction]:
        """y, refined on exact residuals, and ρ with |y − K⁻¹·right| ≤ ρ/2^exponents."""
        y, before = RationalVector(object_array([0] * len(right))), math.inf
        residual = right.shifted(-self.exponents)
        while residual.numerators.any():
            exponent = residual.exponent()
            wanted = y.shifted(self.exponents).exponent() - bits - math.log2(self.norm)
            if exponent >= before or (y.numerators.any() and exponent <= wanted):
                return y, Fraction(self.norm) * Fraction(2) ** exponent
            step = product(self.R, residual.shifted(-exponent).floats())
            y, before = y + RationalVector.of(step).shifted(exponent - self.exponents), exponent
            Ky = to_integers(self.system.flint * flint_matrix(y.numerators))
            residual = (right - RationalVector(Ky, y.denominator)).shifted(-self.exponents)
        return y, Fraction(0)
