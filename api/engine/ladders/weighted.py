"""The ladders of a matrix under weights. Floats then see √W·A, so points come from A itself."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from simcone.certificates.bounds.candidate import product_ball
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import FloatEnclosure
from simcone.core.exact.metric import Metric
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.scaled import Unit
from simcone.engine.answer import Answer, Solved, finite, solved_by_enclosure
from simcone.engine.ladders.cone import ConeLadder
from simcone.engine.ladders.matrix import MatrixLadder
from simcone.engine.ladders.polyhedron import PolyhedronLadder
from simcone.engine.ladders.stable_fit import StableFit, multipliers_of, solved_by_exact_products


class _Weighted(MatrixLadder):
    def in_exact_numbers(self, found: FloatEnclosure) -> Enclosure:
        """The radius holds around Ax too. Floats form that, unless the bound would grow."""
        rooted = super().in_exact_numbers(found)
        centre, doubt = product_ball(self.problem.A, rooted.x)
        negligible = self.scaled.as_given(Fraction(self.scaled.z_norm) / 2**64, Unit.LENGTH)
        if doubt > max(rooted.radius / 16, negligible):
            centre, doubt = self.problem.A.integers.times(rooted.x), Fraction(0)
        return replace(rooted, centre=centre, radius=rooted.radius + doubt)

    def verified_in_floats(self, target: float) -> Solved | None:
        found = self._good_enough(target)
        return found and solved_by_enclosure(self.problem, self.in_exact_numbers(found))

    def _solved_stably(self, fit: StableFit) -> Solved:
        x = self.scaled.as_given(fit.x, Unit.COEFFICIENT)
        return solved_by_exact_products(
            self.problem, x, fit.bound, multipliers_of(self.scaled, fit)
        )

    def _confirmed_answer(self) -> Answer:
        """The shortcut by normal equations knows no weights."""
        return MatrixLadder._confirmed_answer(self)

    def completed(self, answer: Answer) -> Answer:
        """With Ax in the rows that are left out, which solvers and judges do not see."""
        if (rows := self.problem.metric.left_out) is None:
            return answer
        A, x = self.problem.A.plain, answer.coefficients
        if isinstance(x, RationalVector):
            point = A.integers.times(x)
            return answer._replace(point=point, polar=self.problem.exact_z - point)
        with np.errstate(all="ignore"):
            point = np.where(rows, A.plain_product(x) + 0.0, answer.point)
            polar = np.where(rows, self.problem.z.floats() - point, answer.polar)
        return answer._replace(point=finite(point), polar=polar)

    def around_entries(self, enclosure: Enclosure) -> tuple[RationalVector, Fraction]:
        """A row of little weight is known far better than the norm says: within Σ‖aⱼ‖δⱼ."""
        assert enclosure.x_radii is not None
        radii = self.problem.A.plain.scaled.per_scaled_generator(enclosure.x_radii)
        radius = Fraction(sum(radii.numerators), radii.denominator)
        return self.problem.A.integers.times(enclosure.x), radius


class WeightedConeLadder(_Weighted, ConeLadder):
    pass


class WeightedPolyhedronLadder(_Weighted, PolyhedronLadder):
    pass


def polyhedron_ladder(metric: Metric) -> type[PolyhedronLadder]:
    return PolyhedronLadder if metric.is_plain else WeightedPolyhedronLadder
