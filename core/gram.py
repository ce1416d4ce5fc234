"""A simplicial cone up to a rotation: B = AᵀA stands for A, and c = Aᵀz for z."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.cone import generators_of
from simcone.core.definite import PositiveDefinite
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError, excerpt
from simcone.core.exact.codec import fraction
from simcone.core.exact.linear import from_flint, to_flint
from simcone.core.exact.numbers import Labels, Numbers, narrowest
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_matrix
from simcone.core.input.containers import place
from simcone.core.input.options import as_coefficients, as_point
from simcone.core.input.vectors import as_vector
from simcone.core.ndarray import Array, read_only


@dataclass(init=False, eq=False, repr=False)
class Gram(Frozen, Displayable):
    """B = AᵀA, which stands for A in `newton` and in `theory`. The point is then c = Aᵀz.

    B must be rational, symmetric and positive definite, which is decided exactly.

    >>> Gram([[1, "1/2"], ["1/2", 1]]).matrix[0, 1]  # two unit vectors at 60 degrees
    Fraction(1, 2)
    """

    _main = "matrix"
    _not_an_array = (
        "a Gram, and this needs the entries of a matrix. B and c determine the coefficients, but "
        "no point: solve_lcp(gram.matrix, -c) finds them, and so does newton(gram, c) if it ends"
    )

    _entries: Numbers

    def __init__(self, B: Any) -> None:
        self._entries = B._entries if isinstance(B, Gram) else as_matrix(B, "B")
        self._entries.require_rational()
        if not self._entries.values.size:
            raise InputError(f"B must have entries, but its shape is {self._entries.shape}")
        _ = self._definite

    @property
    def dimension(self) -> int:
        return self._entries.shape[0]

    @cached_property
    def matrix(self) -> Array:
        """B in `Fraction`s."""
        return read_only(self._entries.fractions())

    @cached_property
    @allows_underflow
    def _definite(self) -> PositiveDefinite:
        return PositiveDefinite(self._entries, "B")

    def _vector(self, data: Any, name: str) -> Numbers:
        labels = self._entries.labels
        return as_vector(data, name, self.dimension, "B has {} rows", labels.rows or labels.columns)

    def _sympy_(self) -> Any:
        """For `to_sympy` of a result that holds a Gram."""
        return self.to_sympy()

    def _summary(self) -> Summary:
        return Summary(f"Gram matrix in dimension {self.dimension}", {"B": self.matrix})


def as_cone(A: Any) -> Generators | Gram:
    """A `Gram` as it is, and the generators of anything else."""
    return A if isinstance(A, Gram) else generators_of(A)


def exact_cone(A: Any, user: str) -> Generators | Gram:
    """A simplicial cone in rationals: its generators if they are, and otherwise its `Gram`."""
    cone = as_cone(A)
    if isinstance(cone, Gram) or cone.numbers.irrational:
        return gram_of(cone, user)
    return simplicial(cone, user)


def exact_problem(A: Any, z: Any, user: str) -> tuple[Generators | Gram, Numbers]:
    """As `exact_cone`, with the point that goes with it: z for generators, and c for a `Gram`."""
    given = as_cone(A)
    if isinstance(cone := exact_cone(given, user), Gram):
        return cone, right_side(given, z, user)
    point = as_point(z, cone)
    point.require_rational()
    return cone, point


def as_iterate(data: Any, cone: Generators | Gram, name: str) -> Numbers:
    """A vector with an entry for each generator."""
    return cone._vector(data, name) if isinstance(cone, Gram) else as_coefficients(data, cone, name)


def generator_count(cone: Generators | Gram) -> int:
    return cone.dimension if isinstance(cone, Gram) else cone.shape[1]


def simplicial(A: Any, user: str) -> Generators:
    """The generators of a rational simplicial cone, or an InputError that names `user`."""
    generators = generators_of(A)
    generators.numbers.require_rational()
    require_simplicial(generators, user)
    return generators


def require_simplicial(generators: Generators, user: str) -> None:
    generators.require_nonsingular(user)
    if generators.shape[0] == 0:
        raise InputError(f"{user} needs a cone of dimension 1 or more")


def gram_of(A: Any, user: str) -> Gram:
    """The exact Gram matrix of a `Gram`, a `Cone` or a matrix; or an InputError that names `user`.

    A must be nonsingular. Its entries may be irrational if those of AᵀA are not.
    """
    if isinstance(A, Gram):
        return A
    generators = generators_of(A)
    require_simplicial(generators, user)
    names = generators.numbers.labels.columns
    B = _inner_products(generators.numbers, generators.numbers, "A'A", user)
    gram = object.__new__(Gram)  # it is positive definite, as A is nonsingular
    gram._entries = B.with_labels(Labels(names, names))
    return gram


def right_side(A: Gram | Generators, z: Any, user: str) -> Numbers:
    """The exact c = Aᵀz. Beside a `Gram`, the point that is given is c already."""
    if isinstance(A, Generators):
        return _inner_products(A.numbers, as_point(z, A), "A'z", user)
    c = A._vector(z, "c")
    c.require_rational()
    return c


def _inner_products(A: Numbers, other: Numbers, name: str, user: str) -> Numbers:
    shape = (A.shape[1], *other.shape[1:])
    if not (irrational := A.irrational or other.irrational):
        values = from_flint(to_flint(A.fractions().T) * to_flint(other.fractions())).reshape(shape)
    else:
        left, right = (M.values if M.irrational else M.fractions() for M in (A, other))
        values = left.T @ right
        for index in np.ndindex(shape):
            if not (value := _simplified(values[index])).is_Rational:
                raise InputError(
                    f"{irrational} is not a rational number, and {user} then needs A'A and A'z to "
                    f"be rational, but {place(f'({name})', index)} is {excerpt(str(value))}; give "
                    "Gram(B) and a rational c = A'z, or replace the entry by a fraction or a float"
                )
            values[index] = fraction(int(value.p), int(value.q))
    return Numbers(read_only(narrowest(values)), A.has_floats or other.has_floats)


def _simplified(number: Any) -> Any:
    """The same number in sympy, as a Rational if it can be shown to be one."""
    import sympy

    value = sympy.expand(number)
    if value.is_rational is not None:
        return value
    try:
        polynomial = sympy.minimal_polynomial(value, polys=True)
    except (sympy.polys.polyerrors.NotAlgebraic, NotImplementedError):
        return sympy.simplify(value)
    return -polynomial.TC() / polynomial.LC() if polynomial.degree() == 1 else value
