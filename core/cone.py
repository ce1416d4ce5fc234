"""Polyhedral cones, by generators or by inequalities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.implicit import DENSE_ENTRIES, Implicit
from simcone.core.exact.linear import inverse
from simcone.core.exact.numbers import Labels, Numbers, exported_values, narrowest
from simcone.core.exact.shapes import Convex, Monotone, Shape, Sites, Steps
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_matrix, as_numbers
from simcone.core.input.options import check_count
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array, read_only


@dataclass(init=False, eq=False, repr=False)
class Cone(Frozen, Displayable):
    """The cone {Ax : x ≥ 0}. It keeps what it can reuse from one projection to the next.

    >>> K = Cone([[1, 1], [0, 1]])
    >>> K.is_simplicial
    True
    >>> K.polar().generators.tolist()
    [[Fraction(-1, 1), Fraction(0, 1)], [Fraction(1, 1), Fraction(-1, 1)]]
    """

    _matrix: Generators

    def __init__(self, A: Any) -> None:
        self._matrix = description_of(A)

    @classmethod
    def from_inequalities(cls, C: Any) -> Cone:
        """The cone {y : Cy ≥ 0}, whose polar has the generators −Cᵀ.

        The `coefficients` of a projection onto it are the multipliers x ≥ 0 in point = z + Cᵀx,
        and its `face` holds the inequalities with a positive one.
        """
        return cls(Generators(as_matrix(C, "C").negated_transpose(), polar=True))

    @classmethod
    def orthant(cls, n: int) -> Cone:
        return cls(_identity(n))

    @classmethod
    def monotone(cls, n: Any, *, increasing: bool = True, nonnegative: bool = False) -> Cone:
        """The values of monotone functions, at sites in any order, or at 0, …, n − 1.

        Tied sites get one value. The cone is given by inequalities; if nonnegative, by generators.
        """
        if nonnegative:
            return cls(Generators(Steps(_sites(n), bool(increasing))))
        return cls(Generators(Monotone(_sites(n), bool(increasing)), polar=True))

    @classmethod
    def convex(cls, sites: Any) -> Cone:
        """The values of convex functions, at sites as for `monotone`."""
        return cls(Generators(Convex(_sites(sites)), polar=True))

    @property
    def dimension(self) -> int:
        """The dimension of the space around the cone."""
        return self._matrix.shape[0]

    @property
    def is_simplicial(self) -> bool:
        """Whether the cone's matrix is square and nonsingular, decided exactly."""
        return self._matrix.is_nonsingular

    @property
    def generators(self) -> Array:
        """A, with the generators as columns. A cone given by inequalities must be simplicial."""
        return exported_values(generators_of(self).numbers)

    @property
    def inequalities(self) -> Array:
        """C, with an inequality in each row. A cone given by generators must be simplicial."""
        if not (self._matrix.polar or self.is_simplicial):
            raise InputError("the inequalities of this cone are not known, as it is not simplicial")
        return exported_values(self.polar()._matrix.numbers.negated_transpose())

    def polar(self) -> Cone:
        """The cone {y : ⟨y, k⟩ ≤ 0 for all k in this one}, exactly.

        For a simplicial A it has the generators −A⁻ᵀ, by the paper's lemma. For any other, it is
        given by the inequalities −Aᵀy ≥ 0.
        """
        A = self._matrix
        if A.polar or _is_large_shape(A) or not A.is_nonsingular:
            return Cone(Generators(A.numbers, not A.polar))
        return Cone(_polar_generators(A.numbers))

    def _main_in_sympy(self) -> Any:
        return self.to_sympy("inequalities" if self._matrix.polar else "generators")

    def _summary(self) -> Summary:
        n, m = self._matrix.shape
        is_shown = n * m <= DENSE_ENTRIES or not isinstance(self._matrix.numbers, Implicit)
        if self._matrix.polar:
            noun = "inequality" if m == 1 else "inequalities"
            facts = {"C": self.inequalities} if is_shown else {}
        else:
            noun = "generator" if m == 1 else "generators"
            facts = {"A": self.generators} if is_shown else {}
        return Summary(f"Cone with {m} {noun} in dimension {n}", facts)


def description_of(A: Any) -> Generators:
    """The matrix that describes a `Cone` or a matrix. The caller must heed its `polar` flag."""
    if isinstance(A, Generators):
        return A
    return A._matrix if isinstance(A, Cone) else Generators(as_matrix(A, "A"))


def generators_of(A: Any) -> Generators:
    """The generators of the cone itself."""
    matrix = description_of(A)
    if not matrix.polar:
        return matrix
    if not matrix.is_nonsingular:
        raise InputError("this needs generators, and the inequalities give no simplicial cone")
    return Generators(_polar_generators(matrix.numbers))


def _sites(sites: Any) -> Sites:
    """A count stands for the sites 0, 1, …."""
    if isinstance(sites, int | np.integer | float):
        check_shape((count := check_count("the dimension", sites, 0),), "the vector of sites")
        return Sites.counted(count)
    numbers = as_numbers(sites, "sites")
    if numbers.shape[1:] == (1,):  # as a file holds a vector
        numbers = numbers.dense().reshaped(-1)
    if len(numbers.shape) != 1:
        raise InputError(f"sites must be a count or a vector, but its shape is {numbers.shape}")
    numbers.require_rational()
    return Sites.of(numbers)


def _is_large_shape(A: Generators) -> bool:
    return isinstance(A.numbers, Shape) and A.shape[0] * A.shape[1] > DENSE_ENTRIES


def _identity(n: Any) -> Array:
    check_shape((check_count("the dimension", n, 0),) * 2, "the cone's matrix")
    return np.eye(n, dtype=np.int8)


def _polar_generators(A: Numbers) -> Numbers:
    if A.irrational:
        import sympy

        return as_matrix(-sympy.Matrix(A.values).inv().T, "A")
    values = read_only(narrowest(-inverse(A.fractions()).T))
    return Numbers(values, A.has_floats, Labels(rows=A.labels.rows))
