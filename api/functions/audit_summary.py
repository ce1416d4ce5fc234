"""What an `Audit` shows of itself."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.core.display.summary import Summary, bound_text, text
from simcone.core.exact.numbers import nearest
from simcone.core.exact.rational import RationalVector
from simcone.engine.auditing.backward import what_moves
from simcone.engine.auditing.breach import worst_breach
from simcone.engine.auditing.diagnosis import NEARBY, OPEN, RIGHT, WRONG, kind_of
from simcone.functions.audit_fields import AuditFields
from simcone.functions.scope import norm_of, reservations

_WORDS = {True: "yes", False: "no", None: "not decided"}
_ABOUT_X = {
    RIGHT: "",
    NEARBY: ". But x is right only for data within rounding",
    WRONG: ". The diagnosis is that x is wrong",
    OPEN: ". Not decided: whether x is right",
}
_WORST = 5  # candidates in the table
_DIAGNOSED = 200  # at some milliseconds each, a display can wait for this many


def summary_of_one(audit: AuditFields, lower: Fraction, upper: Fraction) -> Summary:
    facts: dict[str, Any] = {"diagnosis": audit.diagnosis} if audit.diagnosis else {}
    facts |= {"exact": _WORDS[audit.is_exact], "face correct": _WORDS[audit.face_correct]}
    for label, indices in (("extra", audit.extra), ("missing", audit.missing)):
        if indices:
            facts[label] = _named(audit, indices)
    if audit.within_tolerance is not None:
        facts["within tolerance"] = _WORDS[audit.within_tolerance]
        if audit.within_tolerance and audit.diagnosis:
            is_right = kind_of(audit.diagnosis) == RIGHT
            facts["within tolerance"] += ", for the point" + (
                "" if is_right else " only: see the error in x"
            )
    if audit.diagnosis:
        facts |= _about_x(audit) | {"unique": _WORDS[audit.unique]}
    facts["proof"] = audit.proof
    return Summary(_with_reservations(f"Proved: {_headline(audit, lower, upper)}", audit), facts)


def _with_reservations(verdict: str, audit: AuditFields) -> str:
    return ". ".join([verdict, *reservations(audit._A, audit.point_names)])


def _headline(audit: AuditFields, lower: Fraction, upper: Fraction) -> str:
    """The bounds are about the point, so the line also says where x is worse than that."""
    error = f"the error is between {bound_text(lower, -1)} and {bound_text(upper, 1)}"
    norm = norm_of(audit._A)
    if not audit.diagnosis:
        return ("the candidate is the projection" if audit.is_exact else error) + norm
    scope = norm + _zeros(audit)
    point = "z + C^T x" if audit._A.polar else "Ax"
    breach = worst_breach(audit._A, RationalVector.given(audit._candidate[1]))
    if audit.is_exact and breach:
        return f"{point} is the projection{scope}, but x is no solution: {breach.text}"
    if audit.is_exact:
        return f"the candidate is an exact solution{scope}"
    headline = f"{error} in the point {point}{scope}{_ABOUT_X[kind_of(audit.diagnosis)]}"
    return f"{headline}; {breach.text}" if breach else headline


def summary_of_many(audit: AuditFields) -> Summary:
    errors, count = audit.error_upper, len(audit.error_upper)
    verdict = f"the error is at most {bound_text(errors.max(initial=0.0), 1)} in the point"
    verdict = (
        f"Proved: {verdict}{norm_of(audit._A)}, for each of {count:,} candidates{_zeros(audit)}"
    )
    worst = np.argsort(-errors, kind="stable")[:_WORST].tolist()
    shown = [audit.column(j) for j in worst]
    has_x = any(one.diagnosis for one in shown)
    facts: dict[str, Any] = {}
    if has_x and count <= _DIAGNOSED:
        kinds = list(map(kind_of, audit.diagnosis))
        facts["diagnosis"] = _tally(kinds)
        if set(kinds) != {RIGHT}:
            verdict += f". The diagnosis of x: {_tally(kinds)}"
    elif has_x:
        verdict += ". That does not show that their x are right"
        facts["diagnosis"] = "for the worst points only; .diagnosis or --json works out all"
    facts["exact"] = _tally(_WORDS[value] for value in audit.is_exact.tolist())
    facts["face correct"] = _tally(_WORDS[value] for value in audit.face_correct)
    if audit.within_tolerance is not None:
        tally = _tally(_WORDS[value] for value in audit.within_tolerance.tolist())
        facts["within tolerance"] = tally + ("; this is about the points, not x" if has_x else "")
    if has_x and count <= _DIAGNOSED:
        facts |= _about_x(audit) | {"unique": _tally(_WORDS[value] for value in audit.unique)}
    facts["proof"] = _tally(audit.proof)
    header = ["worst", "error at most", "face correct"]
    header += ["extra", "missing", "x off by at most", "diagnosis"] if has_x else []
    names = audit.point_names or range(count)
    rows = [[names[j], *_row(one)] for j, one in zip(worst, shown)]
    return Summary(_with_reservations(verdict, audit), facts, header, rows)


def _row(one: AuditFields) -> list[Any]:
    row: list[Any] = [bound_text(one.error_upper, 1), _WORDS[one.face_correct]]
    if one.diagnosis:
        row += [_named(one, indices) or None for indices in (one.extra, one.missing)]
        row += [_largest(one.coefficient_bounds), kind_of(one.diagnosis)]
    return row


def _about_x(audit: AuditFields) -> dict[str, str]:
    error, backward = _largest(audit.coefficient_bounds), np.max(audit.backward_error, initial=0.0)
    return {
        "error in x": "no bound" if error == "inf" else f"at most {error}",
        "backward error": "no bound" if backward == math.inf else what_moves(audit._A, backward),
    }


def _largest(bounds: Any) -> str:
    return bound_text(float(np.max(bounds, initial=0.0)) or 0, 1)


def _named(audit: AuditFields, indices: tuple[int, ...]) -> tuple[int | str, ...]:
    names = audit.names
    return tuple(names[j] for j in indices) if names else indices


def _tally(words: Iterable[str]) -> str:
    return ", ".join(f"{count:,} {word}" for word, count in Counter(words).most_common()) or "-"


def _zeros(audit: AuditFields) -> str:
    if not audit.zero:
        return ""
    count, size = int(np.sum(audit.zeroed)), text(nearest(*audit.zero.as_integer_ratio()))
    entries = f"{count:,} {'entry' if count == 1 else 'entries'}"
    if not audit._A.region.is_cone:
        return f", with {entries} moved onto a bound by up to {size}"
    return f", with {entries} of size up to {size} read as 0"
