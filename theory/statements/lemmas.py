"""Every statement of the paper, checked on one cone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from simcone.core.waits import watched
from simcone.theory.finding import Finding, LemmaReport
from simcone.theory.statements import convergence, decomposition, iteration
from simcone.theory.study import Study

MAX_BITS = 200_000  # see `Study`; at this length a 2 x 2 cone takes a second or two

STATEMENTS: tuple[Callable[[Study], Finding], ...] = (
    convergence.banach,
    decomposition.moreau,
    decomposition.polar_cone,
    decomposition.unique_decomposition,
    decomposition.equivalent_equation,
    iteration.nonsingularity,
    iteration.finite_termination,
    iteration.boundedness,
    iteration.accumulation_point,
    convergence.contraction,
    convergence.one_third,
    convergence.wider,
    convergence.sharp,
)


def check_lemmas(
    A: Any, z: Any = None, *, samples: int | None = None, rng: Any = 0, progress: bool = False
) -> LemmaReport:
    """Check each statement exactly, over all sign patterns or `samples` of them.

    Without z, a few integer points are drawn from `rng`. A may be a `Gram`, with c for z.

    >>> report = check_lemmas([[1, "1/10"], [0, 1]])
    >>> report.holds, report["one-third"].status, report["nonsingularity"].scope
    (True, 'holds', 'all 4 patterns')
    """
    study, rows = Study(A, z, samples, rng, MAX_BITS), []
    with watched(progress, "a check", "statements", len(STATEMENTS)) as advance:
        for check in STATEMENTS:
            rows.append(check(study))
            advance(1)
    return LemmaReport(tuple(rows), _method_cycles=study.cycles)
