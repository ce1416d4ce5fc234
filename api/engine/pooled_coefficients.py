"""The coefficients and faces of many monotone fits, proved in floats."""

from __future__ import annotations

import numpy as np

from simcone.certificates.bounds.shapes import isotonic_coefficients
from simcone.core.exact.shapes import Monotone
from simcone.core.problem import Problem
from simcone.engine.auditing.coefficients import CoefficientGoal, CoefficientProof
from simcone.engine.kernels.chunks import Sharing
from simcone.engine.pooling import fits_in_chunks
from simcone.engine.table import Table

_SHARP = 2.0**-40  # of the largest coefficient: past this, a ladder gives better bounds


class PooledCoefficientGoal(CoefficientGoal):
    """For a batch that can be pooled. It is fitted again, since a result keeps no partial sums."""

    def on_shape(self, problem: Problem, table: Table[CoefficientProof], sharing: Sharing) -> None:
        shape, proof = problem.A.numbers, table.columns
        assert isinstance(shape, Monotone)
        proof.face_proved[:] = True
        proof.unique[:] = [shape.is_independent] * problem.count
        for places, fit in fits_in_chunks(problem, _SHARP):
            x = fit.answer.coefficients.T
            bounds, is_done = isotonic_coefficients(
                shape, x, fit.increasing, fit.sums, fit.radius, fit.roots
            )
            is_done &= fit.is_proved
            is_done &= (x == self.given.values[:, places].T).all(axis=1)
            is_done &= ~self.underflowed[:, places].any(axis=0)
            is_done &= bounds.max(axis=1, initial=0) <= _SHARP * x.max(axis=1, initial=0)
            proof.bounds[:, places], table.by_kernels[places] = bounds.T, is_done
            sharing.advance(int(np.count_nonzero(is_done)))
