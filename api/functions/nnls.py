"""A stand-in for `scipy.optimize.nnls`."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from simcone.core.errors import ConvergenceError, InputError, warn_caller
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.scaling import column_norms
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_numbers
from simcone.core.ndarray import Array
from simcone.engine.answer import Answer
from simcone.engine.arithmetics.stable import in_stable
from simcone.engine.kernels.compiled import are_plain
from simcone.engine.kernels.projecting import nnls_plain
from simcone.solvers.budget import Budget
from simcone.solvers.proposers import scipy_coefficients

_UNSET: Any = object()


def nnls(A: Any, b: Any, *, maxiter: int | None = None, atol: Any = _UNSET) -> tuple[Array, float]:
    """Solve min ‖Ax − b‖₂ for x ≥ 0, with SciPy's arguments, results and exception types.

    x is the answer of `project` in "stable", and rnorm is ‖Ax − b‖₂ for that very x.
    Without `maxiter` there is no limit on the steps. `atol` is there for programs written for
    SciPy before 1.18; it has no effect, and gives a DeprecationWarning.

    >>> nnls([[1, 0], [1, 0], [0, 1]], [2, 1, -1])[0]
    array([1.5, 0. ])
    """
    if atol is not _UNSET:
        message = "Arguments {'atol'} are deprecated and have no effect: no tolerance is used."
        warn_caller(message, DeprecationWarning)
    limit = max(operator.index(maxiter), 0) if maxiter else None
    if are_plain(A, b, stable=True):
        return nnls_plain(A, b, limit) or _by_general_path(*_checked(A, b), limit)
    matrix, vector = _checked(A, b)
    if isinstance(matrix, SparseNumbers):
        return _by_general_path(matrix, vector, limit)
    A, b = matrix.values, vector.values
    found = nnls_plain(A, b, limit) if are_plain(A, b, stable=True) else None
    return found or _by_general_path(matrix, vector, limit)


@allows_underflow
def _by_general_path(matrix: Numbers, vector: Numbers, limit: int | None) -> tuple[Array, float]:
    generators, (n, m) = Generators(matrix), matrix.shape

    def solve(face: Array | None, steps: int | None) -> Answer:
        start = np.zeros(m, dtype=bool) if face is None else face
        return in_stable(generators, vector, start, Budget(steps)).answer

    # A wide problem has many solutions, and callers may count on Lawson and Hanson's.
    face = _lawson_hanson(matrix, vector, limit) if m > n else None
    try:
        answer = solve(face, limit if face is None else None)
    except ConvergenceError as error:
        # Our steps are not SciPy's, and a limit that was enough for it must be enough here.
        if (face := _lawson_hanson(matrix, vector, limit)) is None:
            message = "Maximum number of iterations reached."
            raise ConvergenceError(message, error.status, None, error.iterations) from None
        answer = solve(face, None)
    return answer.coefficients, column_norms(answer.polar)


@allows_underflow
def _checked(A: Any, b: Any) -> tuple[Numbers, Numbers]:
    try:
        matrix, vector = as_numbers(A, "A"), as_numbers(b, "b")
    except InputError as error:
        if "not a finite number" not in str(error):
            raise
        raise InputError(f"array must not contain infs or NaNs: {error}") from None
    if len(matrix.shape) != 2:
        raise InputError(f"Expected a 2D array, but the shape of A is {matrix.shape}")
    if len(vector.shape) not in (1, 2) or vector.shape[1:] not in ((), (1,)):
        raise InputError(
            f"Expected a 1D array, or one column, but the shape of b is {vector.shape}"
        )
    if matrix.shape[0] != vector.shape[0]:
        raise InputError(
            f"Incompatible dimensions. A has {matrix.shape[0]} rows, and b has {vector.shape[0]}"
        )
    # Rows pair up by position, as in SciPy, whatever their names.
    return matrix.with_labels(Labels()), vector.with_values(vector.values.reshape(-1))


def _lawson_hanson(A: Numbers, b: Numbers, limit: int | None) -> Array | None:
    """The face that SciPy proposes, or None."""
    usable = limit != 0 and A.is_double and b.is_double and not isinstance(A, SparseNumbers)
    x = scipy_coefficients(A.values, b.values, limit) if usable else None
    return None if x is None else x > 0
