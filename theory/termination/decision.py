"""Does the method end for every z and every start?"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.certificates.certificate import Certificate
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError, MissingExtraError, SimconeError
from simcone.core.exact.linear import inverse, to_flint
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Array, Frozen
from simcone.core.generators import Generators
from simcone.core.input.options import check_tolerance
from simcone.theory.cycle import Cycle, confirm
from simcone.theory.newton_map import atlas
from simcone.theory.search.screening import still_running
from simcone.theory.study import simplicial
from simcone.theory.termination import regions, smt
from simcone.theory.termination.conditions import helpful_scaling, meets_one_third, meets_wider

MAX_DIMENSION = 7  # the formula for z3 has 4ᵐ terms
_Z3_BITS = 12  # of an entry; on doubles z3 takes over 20 times as long as the enumeration


@dataclass(frozen=True, eq=False, repr=False)
class Termination(Frozen, Displayable):
    """`terminates` is True with a `reason`, False with a `witness`, or None if not decided.

    True is called proved only if it comes from `decide_termination`.
    """

    terminates: bool | None
    reason: str
    witness: Cycle | None = None
    _unchecked: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        if self.terminates is not None and not isinstance(self.terminates, bool):
            raise InputError("terminates must be True, False or None")
        if not isinstance(self.witness, Cycle if self.terminates is False else type(None)):
            raise InputError("a Termination has a Cycle as its witness exactly when it is False")
        object.__setattr__(self, "_unchecked", self.terminates is True)

    def __bool__(self) -> bool:
        return self.terminates is True

    def certificate(self) -> Certificate:
        """The `cycle` certificate of the witness."""
        if self.witness is None:
            raise InputError("there is no cycle to certify")
        return self.witness.certificate()

    def _summary(self) -> Summary:
        standing = "Stated, and not checked" if self._unchecked else "Proved"
        verdict = {
            True: f"{standing}: the method ends for every z and every start",
            False: "Refuted: the method can cycle",
            None: "Not decided",
        }[self.terminates]
        facts = {"z": self.witness.z, "x0": self.witness.x0} if self.witness else {}
        return Summary(verdict, {"reason": self.reason, **facts})


@allows_underflow
def decide_termination(A: Any, *, timeout: float = 30) -> Termination:
    """Try the sufficient conditions, sampled z, z3 (extra `smt`), and an exact enumeration.

    After about `timeout` seconds the answer is None.

    >>> decide_termination([[1, 0], [0, 100]]).reason
    'cond(A) < 1 + sqrt 2 after scaling the columns'
    """
    deadline = time.monotonic() + float(min(check_tolerance(timeout, "timeout"), Fraction(10**6)))
    generators = simplicial(A, "decide_termination")
    if reason := _sufficient_condition(generators):
        return _proved(reason)
    complete = generators.shape[0] <= MAX_DIMENSION
    if cycle := _sample(generators, deadline, 4 if complete else None):
        return Termination(False, "a cycle found by sampling z, and confirmed exactly", cycle)
    if not complete:
        reason = f"no sampled z cycles, and all z are tried up to dimension {MAX_DIMENSION} only"
        return Termination(None, reason)
    rows, hint = generators.integers.generators, ""
    procedures = [("exact enumeration of regions", regions.cycling_right_side, 1.0)]
    if generators.integers.bits.max() <= _Z3_BITS:
        procedures.insert(0, ("z3", smt.cycling_right_side, 0.2))
    for name, procedure, share in procedures:
        try:
            c = procedure(rows @ rows.T, share * (deadline - time.monotonic()))
        except MissingExtraError as error:
            hint = f"; {error}"
        except smt.Undecided:
            pass
        else:
            if c is None:
                return _proved(f"{name} shows that no z gives a cycle")
            reason = f"a cycle found by {name}, and confirmed exactly"
            return Termination(False, reason, _cycle_for(generators, c))
    return Termination(None, f"the time limit of {timeout} s was reached{hint}")


def _proved(reason: str) -> Termination:
    result = Termination(True, reason)
    object.__setattr__(result, "_unchecked", False)
    return result


def _cycle_for(A: Generators, c: Array) -> Cycle | None:
    z = RationalVector.of(inverse(A.integers.generators) @ c).numerators
    z //= math.gcd(*z)
    if not (found := atlas(A, z)).cycles:
        raise SimconeError("a defect in simcone or z3: a reported cycle is none")
    return confirm(A, z, found.pattern(found.cycles[0][0]))


def _sufficient_condition(A: Generators) -> str | None:
    matrix = to_flint(A.numbers.fractions())
    B = matrix.transpose() * matrix
    if meets_one_third(B):
        return "|A'A - I| < 1/3, the paper's theorem"
    if meets_wider(B):
        return "cond(A) < 1 + sqrt 2"
    D = helpful_scaling(B)
    return "cond(A) < 1 + sqrt 2 after scaling the columns" if meets_wider(D * B * D) else None


def _sample(A: Generators, deadline: float, rounds: int | None) -> Cycle | None:
    """Small integer points first, for a readable witness; then larger ones."""
    rng, m = np.random.default_rng(0), A.shape[0]
    matrix, count, done = A.scaled.columns() / A.scaled.norms, max(20_000 // m**2, 1), 0
    while done != rounds and time.monotonic() < deadline:
        z = rng.integers(-(size := 4 ** (done % 4 + 1)), size + 1, (count, m))
        starts = rng.random((count, m)) < 0.5
        for k in np.flatnonzero(still_running(matrix[None], z, starts))[:10]:
            if time.monotonic() < deadline and (cycle := confirm(A.numbers, z[k], starts[k])):
                return cycle
        done += 1
    return None
