"""Running the paper's iteration, in one arithmetic or in all three."""

from __future__ import annotations

from typing import Any

from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.generators import Generators
from simcone.core.gram import Gram, as_cone, as_iterate, exact_problem, generator_count, right_side
from simcone.core.input.options import (
    as_point,
    check_choice,
    check_digits,
    check_limit,
)
from simcone.core.ndarray import Array, read_only
from simcone.core.problem import Problem
from simcone.functions.newton_trace import ARITHMETICS, NewtonTrace
from simcone.functions.side_by_side import SideBySide
from simcone.solvers.methods.newton import DEFAULT_LIMIT, semismooth_newton
from simcone.solvers.systems.base import SingularFace
from simcone.solvers.systems.exact import ExactSystem
from simcone.solvers.systems.gram import FloatGramSystem, GramSystem
from simcone.solvers.systems.multiprecision import (
    MultiprecisionGramSystem,
    MultiprecisionSystem,
    rounded,
)
from simcone.solvers.systems.normal import SturdySystem

_USER = "the paper's method"


@allows_underflow
def newton(
    A: Any,
    z: Any,
    x0: Any = None,
    *,
    arithmetic: str = "auto",
    digits: int = 50,
    max_iterations: int | None = None,
) -> NewtonTrace:
    """Run the paper's iteration, unaltered, from x0 (default 0). A must be nonsingular.

    It can cycle, or wander until `max_iterations` (default 1,000); `project` always ends.
    A may be a `Gram`, and z is then c = Aᵀz. In exact arithmetic an A with irrational entries is
    replaced by its `Gram`, if AᵀA and Aᵀz are rational.

    >>> trace = newton([[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1])
    >>> trace.status, trace.cycle
    ('cycle', ((1, 0, 0), (1, 1, 1), (0, 0, 1)))
    """
    check_choice("arithmetic", arithmetic, ("auto", *ARITHMETICS))
    bits = digits_to_bits(check_digits(digits))
    limit = check_limit(max_iterations)
    cone = as_cone(A)
    if isinstance(cone, Gram):
        matrix, point = cone._entries, right_side(cone, z, _USER)
    else:
        cone.require_nonsingular(_USER)
        matrix, point = cone.numbers, as_point(z, cone)
    start = as_iterate([0] * generator_count(cone) if x0 is None else x0, cone, "x0")
    if arithmetic == "auto":
        has_floats = matrix.has_floats or point.has_floats or start.has_floats
        arithmetic = "float" if has_floats else "exact"
    if arithmetic == "exact" and matrix.irrational:
        try:
            cone, point = exact_problem(cone, point, "an exact run")
        except InputError as error:
            raise InputError(f'{error}; or use arithmetic="float" or "mp"') from None
    system, first = _system(cone, point, arithmetic, bits), _first(start, arithmetic, bits)
    pattern = start.rationalized(20).values > 0
    try:
        run = semismooth_newton(system.step, pattern, DEFAULT_LIMIT if limit is None else limit)
    except SingularFace:
        raise ConvergenceError(
            f"a Newton system is singular in {arithmetic} arithmetic; use more digits, or exact"
        ) from None
    vectors = [first, *map(system.vector, run.iterates)]
    iterates = (read_only(v.fractions() if isinstance(v, RationalVector) else v) for v in vectors)
    masks = [pattern, *(x.values > 0 for x in run.iterates)]
    patterns = tuple(tuple(mask.astype(int).tolist()) for mask in masks)
    kept = cone if isinstance(cone, Gram) else cone.numbers
    return NewtonTrace(arithmetic, run.status, tuple(iterates), patterns, kept, point, bits)


def _system(A: Generators | Gram, z: Numbers, arithmetic: str, bits: int) -> Any:
    if isinstance(A, Gram):
        if arithmetic == "mp":
            return MultiprecisionGramSystem(A._entries, z, bits)
        system = GramSystem if arithmetic == "exact" else FloatGramSystem
        return system(A._definite, RationalVector.given(z))
    if arithmetic == "exact":
        z.require_rational(offer_arithmetic=True)
        return ExactSystem(Problem(A, z).integers)
    if arithmetic == "mp":
        return MultiprecisionSystem(A.numbers, z, bits)
    return SturdySystem(Problem(A, z).scaled)


def _first(x0: Numbers, arithmetic: str, bits: int) -> Array:
    if arithmetic == "exact":
        return x0.fractions()
    if arithmetic == "mp":
        return rounded(x0, bits)
    return RationalVector.given(x0.rationalized(20)).floats()


def newton_side_by_side(
    A: Any, z: Any, x0: Any = None, *, digits: int = 50, max_iterations: int | None = None
) -> SideBySide:
    """Run `newton` in exact, mp and float arithmetic, to see how far rounding leads it astray.

    >>> newton_side_by_side([[1, 1], [0, 1]], [1, "-1.00000000000000000001"]).exact.status
    'converged'
    """
    options: dict[str, Any] = {"digits": digits, "max_iterations": max_iterations}
    return SideBySide(*(newton(A, z, x0, arithmetic=name, **options) for name in ARITHMETICS))
