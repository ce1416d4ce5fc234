"""One point in one arithmetic: a solver proposes, and a judge has the last word."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from simcone.certificates.moreau import require_projection
from simcone.core.errors import ConvergenceError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import digits_to_bits
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.feasible import feasible_near
from simcone.core.forms.integers import IntegerProblem, Solution
from simcone.core.forms.scaled import ScaledProblem, Unit
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.engine.answer import (
    Answer,
    Options,
    Solved,
    answer_as_given,
    exported,
    rational_answer,
)
from simcone.engine.arithmetics.exact import confirm_or_repair, in_exact
from simcone.engine.arithmetics.shapes import ladder_for, shape_of
from simcone.engine.arithmetics.stable import in_stable
from simcone.engine.arithmetics.verified import in_rounded, in_verified, stable_by_rounding
from simcone.solvers.arithmetic import GUARD_BITS, Exact, Float, Multiprecision
from simcone.solvers.budget import Budget
from simcone.solvers.registry import NAMED, run_method
from simcone.solvers.safeguarded import solve_float, solve_precise


def solve_one(
    A: Generators,
    z: Numbers,
    start: Array | None,
    options: Options,
    advance: Callable[[int], None] | None = None,
) -> Solved:
    """By the general path, which takes every problem."""
    if options.arithmetic == "mp":
        A, z = A.rationalized(2 * options.digits + 20), z.rationalized(2 * options.digits + 20)
    budget = Budget(options.max_iterations, advance)
    try:
        if options.method != "auto":
            return _by_name(A, z, start, options, budget)
        pattern = np.zeros(A.shape[1], dtype=bool) if start is None else start
        solved = _safeguarded(A, z, pattern, options, budget)
        return solved._replace(iterations=budget.steps, method=budget.method)
    except ConvergenceError as error:
        error.best = _best_offered(A, z, budget, options)
        raise


def _safeguarded(
    A: Generators, z: Numbers, pattern: Array, options: Options, budget: Budget
) -> Solved:
    if shape_of(A) and options.arithmetic not in ("verified", "rounded"):
        return _on_shape(A, z, options, budget)
    if options.arithmetic == "verified":
        return in_verified(A, z, pattern, budget)
    if options.arithmetic == "stable":
        return in_stable(A, z, pattern, budget)
    if options.arithmetic == "rounded":
        return in_rounded(A, z, pattern, budget)
    if options.arithmetic == "float" and A.constraints:
        return _float_on_polyhedron(A.rationalized(20), z.rationalized(20), pattern, budget)
    scaled = A.scaled_problem(z)
    found = solve_float(scaled, pattern, budget)
    if options.arithmetic == "float" and not found.solved:  # sparse steps have no QR to turn to
        return Solved(in_stable(A, z.rationalized(20), found.pattern, budget).answer)
    if options.arithmetic == "float":
        return Solved(float_answer(A, scaled, found.x))
    if options.arithmetic == "exact":
        return in_exact(A, z, found.pattern, budget)
    # A slack of ε can hide a step of √ε, so the slacks get twice the digits.
    problem, bits = A.integer_problem(z), 2 * digits_to_bits(options.digits) + 64
    solution = solve_precise(problem, found.pattern, bits, budget)
    if (x := feasible_near(scaled, solution.x, solution.pattern)) is None:
        solution = confirm_or_repair(problem, solution.pattern, budget)[0]
    else:
        solution = solution._replace(x=x)
    point = problem.A.times(solution.x)
    return Solved(rational_answer(A, solution, point, problem.z - point))


def _on_shape(A: Generators, z: Numbers, options: Options, budget: Budget) -> Solved:
    """A shape cone is solved with a proof whatever the arithmetic, since that costs no more."""
    start = np.zeros(A.shape[1], dtype=bool)
    if options.arithmetic == "float":
        return Solved(in_verified(A, z.rationalized(20), start, budget).answer)
    if options.arithmetic == "stable":
        return stable_by_rounding(A, z, budget)
    ladder = ladder_for(A, z, start, budget)
    is_exact = options.arithmetic == "exact" or not ladder.precisions()
    found = None if is_exact else ladder.precise(digits_to_bits(options.digits) + 128)
    found = found or ladder.exact()
    solution = Solution(found.x, ladder.pattern)
    answer = rational_answer(A, solution, found.centre, ladder.problem.z - found.centre)
    return Solved(answer, 0.0, "exact") if options.arithmetic == "exact" else Solved(answer)


def _float_on_polyhedron(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Solved:
    """Meeting the constraints takes most of the work of a proof, so this is the stable answer."""
    return Solved(in_stable(A, z, pattern, budget).answer)


def _by_name(
    A: Generators, z: Numbers, start: Array | None, options: Options, budget: Budget
) -> Solved:
    """The method runs alone. If that does not keep the arithmetic's promise, it is finished."""
    name, arithmetic = options.method, Float()
    if options.arithmetic == "mp":
        arithmetic = Multiprecision(digits_to_bits(options.digits) + GUARD_BITS)
    elif options.arithmetic == "exact" and not NAMED[name].iterative:
        arithmetic = Exact()
    x, finishing = run_method(name, A, z, arithmetic, start, budget), Budget()
    if arithmetic.name != options.arithmetic:
        solved = _safeguarded(A, z, x > 0, options, finishing)
    elif arithmetic.name == "float":
        scaled = ScaledProblem(A.scaled, z)
        solved = Solved(float_answer(A, scaled, scaled.as_scaled(x, Unit.COEFFICIENT)))
    else:
        problem, exact = IntegerProblem(A.integers, z), arithmetic.name == "exact"
        point = require_projection(problem, x) if exact else problem.A.times(x)
        answer = rational_answer(A, Solution(x, x.support()), point, problem.z - point)
        solved = Solved(answer, 0.0, "exact") if exact else Solved(answer)
    return solved._replace(iterations=budget.steps, method=name, finishing_steps=finishing.steps)


def float_answer(A: Generators, problem: ScaledProblem, x: Array) -> Answer:
    """From scaled coefficients."""
    point = problem.A.times(x)
    polar = problem.z - point
    return answer_as_given(problem, x, *((polar, point) if A.polar else (point, polar)))


def _best_offered(A: Generators, z: Numbers, budget: Budget, options: Options) -> Any:
    """The offered coefficients that come nearest to z, in the caller's number type, or None.

    They lie within their bounds. Missing an equality counts as distance.
    """
    if shape_of(A):  # its iterates are fits, which have no multipliers yet
        return None
    problem = A.scaled_problem(z)

    def distance(x: RationalVector) -> float:
        scaled = problem.as_scaled(x, Unit.COEFFICIENT).floats()
        with np.errstate(all="ignore"):
            norm = np.linalg.norm(problem.A.times(scaled) - problem.z)
        return float(np.nan_to_num(norm, nan=np.inf))

    offers = [
        x if isinstance(x, RationalVector) else RationalVector.of(np.nan_to_num(x))
        for x in budget.offered()
    ]
    if not offers:
        return None
    best = min(reversed(offers), key=distance)
    best = A.constraints.clipped(best) if A.constraints else best
    return exported(best, options.arithmetic, options.digits, A.constraints)
