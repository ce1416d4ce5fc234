"""What the value that a user's predicate returns says of the conjecture."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from simcone.certificates.certificate import Verdict
from simcone.certificates.moreau import MoreauCheck
from simcone.core.display.displayable import Displayable
from simcone.core.errors import InputError, excerpt
from simcone.theory.finding import (
    FAILS,
    HOLDS,
    NOT_DECIDED,
    NOT_MET,
    Finding,
    LemmaReport,
    samples_in,
)
from simcone.theory.termination.decision import Termination

_STATUS = {True: HOLDS, False: FAILS, None: NOT_DECIDED}

# What to return in place of a result that has no single verdict. Most of these classes are
# in the layer above this one, so they go by name.
_INSTEAD = {
    "AVESolution": "a test of its x",
    "Atlas": "a test of its cycles, such as `not result.cycles`",
    "Certificate": "verify(result)",
    "Comparison": "a test of the status of its rows",
    "Cycle": "a test of its patterns or its condition",
    "LCPSolution": "a test of its x",
    "NewtonTrace": "a test of its status, such as `result.status == 'converged'`",
    "Piece": "a test such as `result.contains(z)`",
    "Projection": "a test of its point, its coefficients or its face",
    "SearchResult": "a test of its cycles, such as `not result.cycles`",
}


class Outcome(NamedTuple):
    """The status of one case, with what the predicate's result gave as its grounds."""

    status: str
    detail: str = ""
    witness: dict[str, Any] | None = None
    is_sampled: bool = False


def outcome_of(value: object) -> Outcome:
    """Python's own truth will not do: by it a list, a generator and most objects are true."""
    if isinstance(value, Displayable):
        return _of_result(value)
    if _is_truth_value(value):
        return Outcome(_STATUS[bool(value)])
    advice = ""
    if value is None:
        advice = "; if None stands for not decided, return the result that it came from"
    elif hasattr(value, "__iter__") and not isinstance(value, str):
        advice = "; combine several truth values with all() or any()"
    shown = "None" if value is None else excerpt(value)
    raise InputError(f"the predicate must return true or false, not {shown}{advice}")


def _is_truth_value(value: object) -> bool:
    """0 and 1 count, since the entries of a pattern are truth values."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, int | np.integer | np.bool_):
        return value in (0, 1)
    sympy = sys.modules.get("sympy")
    return sympy is not None and (value is sympy.true or value is sympy.false)


def _of_result(result: Any) -> Outcome:
    if isinstance(result, Finding):
        return Outcome(result.status, result.detail, result.witness, bool(samples_in(result)))
    if isinstance(result, LemmaReport):
        order = (FAILS, NOT_DECIDED, HOLDS, NOT_MET)
        row = min(result, key=lambda row: order.index(row.status))
        return Outcome(
            row.status, f"{row.name}: {row.status}", row.witness, bool(samples_in(*result))
        )
    if isinstance(result, Termination):
        cycle = result.witness
        witness = {"z": cycle.z, "x0": cycle.x0} if cycle else None
        return Outcome(_STATUS[result.terminates], result.reason, witness)
    if isinstance(result, Verdict):
        return Outcome(_STATUS[bool(result)], result.reason)
    if isinstance(result, MoreauCheck):
        failed = ", ".join(violation.condition for violation in result.violations)
        return Outcome(_STATUS[bool(result)], failed and f"violated: {failed}")
    if (name := type(result).__name__) == "Audit":
        return _of_audit(result)
    raise InputError(
        f"the predicate must return true or false, and a result of type {name} has no single "
        f"verdict; return {_INSTEAD.get(name, 'a test of one of its fields')}"
    )


def _of_audit(audit: Any) -> Outcome:
    """An audit of many candidates holds if it does for each."""
    field = "is_exact" if audit.within_tolerance is None else "within_tolerance"
    verdict = getattr(audit, field)
    if np.ndim(verdict) == 0:
        return Outcome(_STATUS[verdict], f"the audit's {field} is {verdict}")
    if len(verdict) == 0:
        return Outcome(NOT_DECIDED, "the audit has no candidates")
    if verdict.all():
        return Outcome(HOLDS, f"the audit's {field} is True for each candidate")
    return Outcome(FAILS, f"the audit's {field} is False for candidate {verdict.argmin()}")
