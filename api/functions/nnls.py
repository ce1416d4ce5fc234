"""A stand-in for `scipy.optimize.nnls`."""

from __future__ import annotations

import operator
from typing import Any

from simcone.core.errors import ConvergenceError, InputError, warn_caller
from simcone.core.exact.implicit import SparseNumbers
from simcone.core.exact.numbers import Labels
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.scaling import column_norms
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_numbers
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.engine.answer import Solved
from simcone.engine.arithmetics.stable import StableGoal
from simcone.engine.kernels.bypass import are_plain, nnls_plain
from simcone.engine.ladders.ladder import Ladder
from simcone.engine.route import run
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
    checked = None
    if not (is_plain := are_plain(A, b, stable=True)):
        checked = _checked(A, b)
        if not isinstance(checked.A.numbers, SparseNumbers):
            A, b = checked.A.numbers.values, checked.z.values
            is_plain = are_plain(A, b, stable=True)
    if is_plain and (found := nnls_plain(A, b, limit)):
        return found
    goal = _LikeSciPy(max_iterations=limit, kernels_declined=True)
    answer = run(goal, goal.prepared(checked or _checked(A, b))).answer
    return answer.coefficients, column_norms(answer.polar)


class _LikeSciPy(StableGoal):
    def reach(self, ladder: Ladder) -> Solved:
        n, m = ladder.problem.A.shape
        # A wide problem has many solutions, and callers may count on Lawson and Hanson's.
        if m > n and (face := self._scipys_face(ladder.problem)) is not None:
            return self.climb(ladder.restarted(face))
        try:
            return self.climb(ladder)
        except ConvergenceError as error:
            # Our steps are not SciPy's, and a limit that was enough for it must be enough here.
            if (face := self._scipys_face(ladder.problem)) is None:
                message = "Maximum number of iterations reached."
                raise ConvergenceError(message, error.status, None, error.iterations) from None
            return self.climb(ladder.restarted(face))

    def _scipys_face(self, problem: Problem) -> Array | None:
        A, b, limit = problem.A.numbers, problem.z, self.max_iterations
        usable = limit != 0 and A.is_double and b.is_double and not isinstance(A, SparseNumbers)
        x = scipy_coefficients(A.values, b.values, limit) if usable else None
        return None if x is None else x > 0


@allows_underflow
def _checked(A: Any, b: Any) -> Problem:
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
    point = vector.with_values(vector.values.reshape(-1))
    return Problem(Generators(matrix.with_labels(Labels())), point)
