"""Proposals for an LCP with a singular M = RᵀR, where c = −q need not lie in the range of M.

Take y ≥ 0 that minimises ‖Ry‖² + (1 − cᵀy)², which is nonnegative least squares, and t = 1 − cᵀy.
Then My − tc ≥ 0 is complementary to y, and t is that minimum. So y/t is a solution if t > 0.
Otherwise My = 0 and cᵀy = 1, and there is none.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from simcone.core.definite import Semidefinite, Symmetric
from simcone.core.exact.integer import flint_matrix, rank_modulo_prime
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import product
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.solvers.budget import Budget
from simcone.solvers.proposers import scipy_coefficients
from simcone.solvers.safeguarded import safeguarded, solve_float
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.gram import GramSystem


def float_rays(M: Semidefinite, c: RationalVector, face: Array, budget: Budget) -> Iterator[Array]:
    """Multiples of y for the scaled M, each found with more care. c has a positive entry."""
    scaled = c.shifted(-M.exponents)
    row = np.maximum(scaled.shifted(-scaled.positive_part().exponent()).floats(), -1e30)
    A, z = np.vstack([M.root, row]), np.append(np.zeros(len(M.root)), 1.0)
    is_plain = budget.limit is None and not face.any()
    if is_plain and (y := scipy_coefficients(A, z)) is not None:
        budget.spend()
        yield y
    for _ in range(3):
        problem = Problem(Generators(Numbers(A.copy())), Numbers(z)).scaled
        found = solve_float(problem, face, budget)
        y, face = problem.solution_as_given(found.x, z, z)[0], found.x > 0
        yield y
        # A long Rx makes t small and hides the slacks. A shorter c brings it back to about 1.
        A[-1] *= np.clip(np.linalg.norm(product(A, y) - z), 1e-6, 1)


def exact_ray(M: Symmetric, c: RationalVector, face: Array, budget: Budget) -> RationalVector:
    """y itself, from the normal equations, whose matrix is M + ccᵀ."""
    row = c.fractions()
    system = GramSystem(Symmetric(Numbers(M.numbers.fractions() + np.outer(row, row))), c)
    return system.coefficients(safeguarded(system, face, budget))


def null_vector_near(M: Symmetric, ray: Array) -> RationalVector | None:
    """An exact null vector of the block of M on the support of the ray, if it has just one."""
    face = ray > 1e-11 * ray.max()
    block = flint_matrix(M.integers.generators[np.ix_(face, face)])
    if rank_modulo_prime(block) != face.sum() - 1:
        return None
    largest = np.arange(len(ray)) == np.argmax(ray)
    unit = RationalVector(largest.astype(int).astype(object))
    system = GramSystem(M, -M.times(unit))
    try:
        return unit + system.coefficients(system.step(face & ~largest))
    except SingularFace:
        return None
