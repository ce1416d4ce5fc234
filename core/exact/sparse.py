"""Exact products with a matrix that is not stored entry by entry."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simcone.core.errors import LimitError
from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.rational import RationalVector
from simcone.core.frozen import Array
from simcone.core.input.implicit import Implicit, Triplets
from simcone.core.limits import MAX_EXACT_ENTRIES
from simcone.core.shapes import Steps


class SparseIntegerMatrix(IntegerMatrix):
    """Products take time in proportion to the nonzeros. All else needs the dense matrix."""

    def __init__(self, A: Implicit) -> None:
        self.shape, self._numbers = A.shape, A
        self._latest = None, None

    @cached_property
    def _triplets(self) -> Triplets:
        return self._numbers.triplets()

    @property
    def fits_densely(self) -> bool:
        return self.shape[0] * self.shape[1] <= MAX_EXACT_ENTRIES

    @cached_property
    def _dense(self) -> IntegerMatrix:
        if not self.fits_densely:
            n, m = self.shape
            raise LimitError(
                f"exact elimination needs this {n} x {m} matrix dense, in about "
                f"{n * m * 16 / 2**30:,.1f} GiB, past the limit of {MAX_EXACT_ENTRIES:,} entries; "
                'arithmetic="stable" or "float" will work'
            )
        return IntegerMatrix(self._numbers)

    @property
    def generators(self) -> Array:  # type: ignore[override]
        return self._dense.generators

    @property
    def scales(self) -> RationalVector:  # type: ignore[override]
        return self._dense.scales

    @property
    def inverse_scales(self) -> RationalVector:  # type: ignore[override]
        return self._dense.inverse_scales

    def times(self, x: RationalVector) -> RationalVector:
        if isinstance(self._numbers, Steps):
            return RationalVector(self._numbers.times(x.numerators), x.denominator)
        return self._product(self._triplets.rows, self._triplets.columns, x, self.shape[0])

    def transposed_times(self, y: RationalVector) -> RationalVector:
        if isinstance(self._numbers, Steps):
            return RationalVector(self._numbers.transposed_times(y.numerators), y.denominator)
        return self._product(self._triplets.columns, self._triplets.rows, y, self.shape[1])

    def _product(self, to: Array, of: Array, vector: RationalVector, length: int) -> RationalVector:
        entries, sums = self._triplets.entries, np.zeros(length, dtype=object)
        used = (vector.numerators != 0)[of]
        np.add.at(sums, to[used], entries.numerators[used] * vector.numerators[of[used]])
        return RationalVector(sums, entries.denominator * vector.denominator)
