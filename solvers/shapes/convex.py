"""Convex regression on the generators in use: a line, and a hinge at each knot.

A face is a mask of knots among the inner sites. Its fit is piecewise linear, and solves a
tridiagonal system in the values at the knots. On the face an iterate holds the changes of slope,
and off it the inner products of the hinges with the residual, which are its double partial sums.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from scipy.linalg import lapack

from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Convex
from simcone.core.floats.rounding import EPSILON
from simcone.core.ndarray import Array, object_array
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import feasible_start, lawson_hanson
from simcone.solvers.systems.base import Iterate, SingularFace

_ROUNDS = 100  # of long steps, which need not descend, before the method that must


class _Hinges:
    """The `sums` of z at each distinct site, their `weights`, and the `gaps` between the sites."""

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
        values = np.cumsum(np.cumsum(residual[:-2]) * self._gaps[:-1])
        values[face] = np.diff(slopes)
        return Iterate(face, values, scale, noise)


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
        if info:
            raise SingularFace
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


def knots_in_floats(shape: Convex, sums: Array, budget: Budget) -> Array:
    """For integer sums. Data that is nearly convex already starts from all its own knots."""
    z, gaps = (
        vector.shifted(-vector.exponent()).floats()
        for vector in (RationalVector(sums), RationalVector(shape.gaps.numerators))
    )
    weights = shape.sites.weights
    with np.errstate(all="ignore"):
        bends = np.diff(np.diff(z / weights) / gaps) > 0
        system = FloatHinges(z, weights.astype(float), gaps)
        return find_knots(system, bends & (bends.mean() > 0.9), budget).face


class Fit(NamedTuple):
    """The value at each distinct site, the multipliers between them, and the knots."""

    levels: RationalVector
    links: RationalVector
    knots: Array


def fit_convex(shape: Convex, sums: Array, knots: Array, bits: int | None, budget: Budget) -> Fit:
    """For integer sums: exactly, or to `bits` bits."""
    gaps = shape.gaps.numerators
    system = IntegerHinges(sums, shape.sites.weights, gaps, bits)
    iterate = find_knots(system, knots, budget)
    if system.face is not iterate.face:
        iterate = system.step(iterate.face)
    pulls = np.where((iterate.values < -iterate.noise) > iterate.face, -iterate.values, 0)
    spans = gaps[:-1] * gaps[1:]
    # Exactly, the multipliers have all the gaps in their common denominator.
    common = lcm(spans[pulls != 0], len(spans)) if bits is None else 1 << max(spans).bit_length()
    links = pulls * (common * shape.gaps.denominator) // spans
    return Fit(system.fit, RationalVector(links, common * system.fit.denominator), iterate.face)
