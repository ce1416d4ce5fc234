"""Convex regression on the generators in use: a line, and a hinge at each knot.

A face is a mask of knots among the inner sites. Its fit is piecewise linear, and solves a
tridiagonal system in the values at the knots. On the face an iterate holds the changes of slope,
and off it the inner products of the hinges with the residual, which are its double partial sums.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq
from scipy.linalg import lapack

from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Convex
from simcone.core.floats.rounding import EPSILON
from simcone.core.ndarray import Array, object_array
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import feasible_start, lawson_hanson
from simcone.solvers.shapes.fit import Fit
from simcone.solvers.shapes.isotonic import POOLING
from simcone.solvers.systems.base import Iterate, SingularFace

_ROUNDS = 100  # of long steps, which need not descend, before the method that must


class _Hinges:
    """The `sums` of Wz at each distinct site, their `weights`, and the `gaps` between the sites."""

    def __init__(self, sums: Array, weights: Array, gaps: Array) -> None:
        self._sums, self._counts, self._gaps = sums, weights, gaps
        self._places = np.cumsum(np.append(0 * gaps[:1], gaps))
        self.size = len(gaps) - 1
        self.weights = np.ones(self.size, dtype=gaps.dtype)

    def independent(self, face: Array) -> Array:
        """Hinges are independent, unless floats have merged two sites."""
        return np.zeros_like(face)

    def coefficients(self, iterate: Iterate) -> Any:
        return None

    def _iterate(
        self, face: Array, slopes: Array, residual: Array, scale: Any, noise: Any
    ) -> Iterate:
        values = _double_sums(residual, self._gaps)
        values[face] = np.diff(slopes)
        return Iterate(face, values, scale, noise)


def _double_sums(residual: Array, gaps: Array) -> Array:
    return np.cumsum(np.cumsum(residual[:-2]) * gaps[:-1])


def _knots(face: Array) -> Array:
    return np.flatnonzero(np.concatenate([[True], face, [True]]))


class FloatHinges(_Hinges):
    def step(self, face: Array) -> Iterate:
        knots, places = _knots(face), self._places
        sizes, lengths = np.diff(knots), np.diff(places[knots])
        if not lengths.min() > 0:
            raise SingularFace
        sizes[-1] += 1
        along = (places - np.repeat(places[knots[:-1]], sizes)) / np.repeat(lengths, sizes)
        weighted = self._counts * along
        w0, w1, w2, z0, z1 = (
            np.add.reduceat(terms, knots[:-1])
            for terms in (self._counts, weighted, weighted * along, self._sums, self._sums * along)
        )
        diagonal = np.append(w0 - 2 * w1 + w2, 0) + np.append(0, w2)
        *_, levels, info = lapack.dptsv(diagonal, w1 - w2, np.append(z0 - z1, 0) + np.append(0, z1))
        if info and face.any():
            raise SingularFace
        if info:  # one weight drowns the rest; with no knot left to drop, any line must do
            levels = np.zeros(2)
        rises = np.diff(levels)
        fit = np.repeat(levels[:-1], sizes) + along * np.repeat(rises, sizes)
        noise = 4 * EPSILON * places[-1] * np.abs(self._sums).sum()
        return self._iterate(face, rises / lengths, self._sums - self._counts * fit, 1, noise)


class IntegerHinges(_Hinges):
    """Exact, or with the values at the knots good to `bits` bits and all that follows exact."""

    def __init__(self, sums: Array, weights: Array, gaps: Array, bits: int | None) -> None:
        super().__init__(sums, weights.astype(object), gaps)
        places, weighted = self._places, self._counts * self._places
        terms = self._counts, weighted, weighted * places, sums, sums * places
        self._moments = [np.cumsum(np.append(0, values)) for values in terms]
        # A slope that is off by one unit moves a double partial sum by less than the noise.
        self._noise = 0 if bits is None else 16 * (int(weights.sum()) * places[-1]) ** 2
        self.unit = 0 if bits is None else 1 << self._noise.bit_length() + bits
        self._z_bits = RationalVector(sums).exponent()
        self.face, self.fit = np.zeros(0, dtype=bool), RationalVector(sums)  # of the latest step

    def step(self, face: Array) -> Iterate:
        knots = _knots(face)
        levels, lengths = self._levels(knots), np.diff(self._places[knots])
        slopes = (self._trimmed((b - a) / h) for (a, b), h in zip(pairwise(levels), lengths))
        line = RationalVector.of(object_array([levels[0], *slopes]))
        line = line.over(self.unit or line.denominator)
        start, rates = line.numerators[:1], line.numerators[1:]
        fit = np.cumsum(np.append(start, np.repeat(rates, np.diff(knots)) * self._gaps))
        self.face, self.fit = face, RationalVector(fit, line.denominator)
        residual = self._sums * line.denominator - self._counts * fit
        return self._iterate(face, rates, residual, fmpq(1, line.denominator), self._noise)

    def _levels(self, knots: Array) -> list[Any]:
        """The fit at the knots, by elimination from the left. Moments are about each left knot."""
        bounds = np.append(knots[:-1], knots[-1] + 1)
        w0, w1, w2, z0, z1 = (np.diff(moments[bounds]) for moments in self._moments)
        left, lengths = self._places[knots[:-1]], np.diff(self._places[knots])
        w1, w2, z1 = w1 - left * w0, w2 - 2 * left * w1 + left * left * w0, z1 - left * z0
        pivot, right, rows = fmpq(0), fmpq(0), []
        for h, count, first, second, total, moment in zip(lengths, w0, w1, w2, z0, z1):
            along, square, pull = fmpq(first, h), fmpq(second, h * h), fmpq(moment, h)
            pivot, right = pivot + count - 2 * along + square, right + total - pull
            rows.append((right / pivot, (along - square) / pivot))
            right = self._trimmed(pull - (along - square) * rows[-1][0])
            pivot = self._trimmed(square - (along - square) * rows[-1][1], self._z_bits)
        levels = [self._trimmed(right / pivot)]
        for value, coupling in reversed(rows):
            levels.append(self._trimmed(value - coupling * levels[-1]))
        return levels[::-1]

    def _trimmed(self, value: Any, more_bits: int = 0) -> Any:
        if not self.unit:
            return value
        unit = self.unit << more_bits
        return fmpq((value * unit).floor(), unit)


def find_knots(system: FloatHinges | IntegerHinges, face: Array, budget: Budget) -> Iterate:
    """Each long step adds the best hinge between every two knots."""
    budget.method = "support-reduction"
    iterate = feasible_start(system, face, budget)
    seen: set[bytes] = set()
    while iterate.violations and len(seen) < _ROUNDS and iterate.face.tobytes() not in seen:
        seen.add(iterate.face.tobytes())
        gains = np.where(iterate.entering, iterate.values, 0)
        starts = np.flatnonzero(np.append(True, iterate.face[1:]))
        best = np.repeat(np.maximum.reduceat(gains, starts), np.diff(starts, append=len(gains)))
        iterate = feasible_start(system, iterate.face | iterate.entering & (gains == best), budget)
    return lawson_hanson(system, iterate.face, budget) if iterate.violations else iterate


class ConvexRegression:
    """For the integer sums of Wz and of the weights at each site. Each fit starts from the last.

    The sites that are seen decide the fit, which goes straight on through the others.
    """

    def __init__(self, shape: Convex, sums: Array, weights: Array, budget: Budget) -> None:
        self._gaps, self._sums, self._weights, self._budget = shape.gaps, sums, weights, budget
        self._seen, gaps = np.flatnonzero(weights > 0), shape.gaps.numerators
        self.is_long = len(self._seen) > 2  # then the fit may bend, and its exact numbers are long
        if self.is_long and len(self._seen) < len(sums):
            gaps = np.add.reduceat(gaps[: self._seen[-1]], self._seen[:-1])
        self._reduced = sums[self._seen], weights[self._seen], gaps

    @cached_property
    def knots(self) -> Array:
        """At first by floats. Data that is nearly convex already starts from all its own knots."""
        sums, whole, gaps = self._reduced
        z, gaps = (v.shifted(-v.exponent()).floats() for v in map(RationalVector, (sums, gaps)))
        surplus = max(int(whole.max()).bit_length() - 500, 0)
        weights = np.maximum((whole >> surplus).astype(float), 1)
        with np.errstate(all="ignore"):
            bends = np.diff(np.diff(z / weights) / gaps) > 0
            system = FloatHinges(z, weights, gaps)
            return find_knots(system, bends & (bends.mean() > 0.9), self._budget).face

    def exact_bits(self) -> int:
        """Each knot, and each distinct pair of gaps, lengthens the numbers of the exact fit."""
        gaps, knots = self._gaps.numerators, int(np.count_nonzero(self.knots))
        factors = 6 * knots + len(set(gaps[:-1] * gaps[1:]))
        of_weights = knots * (int(self._weights.max()).bit_length() - 1)
        return int(factors * 2 * max(gaps).bit_length() + of_weights)

    def fit(self, bits: int | None) -> Fit:
        """Exactly, or to `bits` bits."""
        if not self.is_long:
            self._budget.method = POOLING
            self._budget.spend()
            return self._through_means()
        system, gaps = IntegerHinges(*self._reduced, bits), self._gaps.numerators
        iterate = find_knots(system, self.knots, self._budget)
        if system.face is not iterate.face:
            iterate = system.step(iterate.face)
        self.knots, fit, values = (
            iterate.face,
            system.fit,
            np.where(iterate.face, 0, iterate.values),
        )
        if len(self._seen) < len(self._sums):
            fit, values = self._at_all_sites(fit)
        pulls = np.where(values < -iterate.noise, -values, 0)
        spans = gaps[:-1] * gaps[1:]
        # Exactly, the multipliers have all the gaps in their common denominator.
        common = (
            lcm(spans[pulls != 0], len(spans)) if bits is None else 1 << max(spans).bit_length()
        )
        links = pulls * (common * self._gaps.denominator) // spans
        return Fit(fit, RationalVector(links, common * fit.denominator))

    def _at_all_sites(self, fit: RationalVector) -> tuple[RationalVector, Array]:
        """The fit, and the double partial sums, with 0 at the knots and from the last site seen."""
        seen, gaps = self._seen, self._gaps.numerators
        rates = np.diff(fit.numerators) // self._reduced[2]
        sizes = np.diff(np.r_[0, seen[1:-1], len(gaps)])
        levels = np.cumsum(np.append(0 * gaps[:1], np.repeat(rates, sizes) * gaps))
        levels += fit.numerators[0] - levels[seen[0]]
        values = _double_sums(self._sums * fit.denominator - self._weights * levels, gaps)
        values[seen[1:-1][self.knots] - 1] = values[seen[-1] - 1 :] = 0
        return RationalVector(levels, fit.denominator), values

    def _through_means(self) -> Fit:
        """The line through two means, or the constant at one, leaves no residual at any site."""
        places = np.cumsum(np.append(0, self._gaps.numerators))[: len(self._sums)]
        means = [Fraction(self._sums[i], int(self._weights[i])) for i in self._seen]
        line = 0 * places + (means[0] if means else Fraction(0))
        if len(means) == 2:
            first, second = places[self._seen]
            line += (places - first) * ((means[1] - means[0]) / (second - first))
        levels = RationalVector.of(line)
        return Fit(levels, RationalVector(0 * places[2:], levels.denominator))
