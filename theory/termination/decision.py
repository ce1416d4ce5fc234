"""Does the method end for every z and every start?"""

from __future__ import annotations

import re
import time
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from simcone.certificates import checker
from simcone.certificates.certificate import Certificate
from simcone.certificates.claims.termination import WrittenCone
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError, MissingExtraError, SimconeError
from simcone.core.exact.codec import format_rational
from simcone.core.exact.linear import to_flint
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.gram import Gram, exact_cone, gram_of
from simcone.core.input.options import check_count, check_tolerance
from simcone.core.ndarray import Array, object_array
from simcone.core.waits import warn_of_wait
from simcone.theory.cycle import Cycle
from simcone.theory.termination import farkas, smt, witnesses
from simcone.theory.termination.conditions import sufficient_condition
from simcone.theory.termination.exclusions import threshold_certificate

MAX_DIMENSION = checker.MAX_FARKAS_DIMENSION
_Z3_BITS = 26  # of an entry of AᵀA; on doubles z3 takes over 20 times as long as the walk
_Z3_SECONDS = 6
_CONDITION_BITS = 400  # its square, times a rounded matrix, must be within the checker's limit
_THRESHOLD_SECONDS = {5: 600}  # by dimension; the smaller ones take under a second
_OF_A_FAMILY = re.compile("no cone (of dimension .*) has a cycle")  # from `prove_threshold`


@dataclass(frozen=True, eq=False, repr=False)
class Termination(Frozen, Displayable):
    """`terminates` is True with a `reason`, False with a `witness`, or None if not decided.

    True is called proved only if it comes from `decide_termination` or `prove_threshold`.
    """

    terminates: bool | None
    reason: str
    witness: Cycle | None = None
    _unchecked: bool = field(default=False, init=False)
    _certificate: Certificate | None = field(default=None, init=False)
    _cone: WrittenCone | None = field(default=None, init=False)  # of a proof by z3

    def __post_init__(self) -> None:
        if self.terminates is not None and not isinstance(self.terminates, bool):
            raise InputError("terminates must be True, False or None")
        if not isinstance(self.witness, Cycle if self.terminates is False else type(None)):
            raise InputError("a Termination has a Cycle as its witness exactly when it is False")
        object.__setattr__(self, "_unchecked", self.terminates is True)

    def __bool__(self) -> bool:
        return self.terminates is True

    @allows_underflow
    def certificate(self, *, progress: bool = False) -> Certificate:
        """The proof of True, or the witness's cycle, for the stand-alone checker.

        After a proof by z3 the Farkas vectors are yet to be found, which `progress` shows.
        """
        if self.witness is not None:
            return self.witness.certificate()
        if self._certificate is not None:
            return self._certificate
        if self.terminates is None or self._unchecked:
            raise InputError("there is no cycle to certify, and no proof of termination")
        if self._cone is None:
            raise InputError(
                "this Termination was pickled by an earlier simcone and holds no matrix, so it "
                "has no certificate; call decide_termination on the matrix again"
            )
        vectors, cycling = farkas.walk(self._cone.integer_gram()[0], progress=progress)
        if cycling is not None:
            raise SimconeError("a defect in simcone or z3: a cone proved to have no cycle has one")
        return self._cone.farkas_certificate(vectors)

    def _cones(self) -> str:
        """Those of which True is claimed."""
        if family := _OF_A_FAMILY.fullmatch(self.reason):
            return f"every cone {family[1]}"
        return "this cone"

    def _summary(self) -> Summary:
        standing = "Stated, and not checked" if self._unchecked else "Proved"
        verdict = {
            True: f"{standing}: the method ends for every z and every start, on {self._cones()}",
            False: "Refuted: the method can cycle on this cone, so it does not always end",
            None: "Not decided: whether the method always ends",
        }[self.terminates]
        facts = {}
        if cycle := self.witness:
            facts = {"c" if isinstance(cycle.A, Gram) else "z": cycle.z, "x0": cycle.x0}
        return Summary(verdict, {"reason": self.reason, **facts})


@allows_underflow
def decide_termination(A: Any, *, timeout: float = 30, progress: bool = False) -> Termination:
    """Try the sufficient conditions, sampled z, z3 (extra `smt`), and a walk through all runs.

    A may be a `Gram`. After about `timeout` seconds the answer is None.

    >>> decide_termination([[1, 0], [0, 100]]).reason
    'cond(A) < 1 + sqrt 2 after scaling the columns'
    """
    deadline = time.monotonic() + float(min(check_tolerance(timeout, "timeout"), Fraction(10**6)))
    cone = exact_cone(A, "decide_termination")
    B, written = gram_of(cone, "decide_termination").matrix, WrittenCone.of(cone)
    if met := sufficient_condition(to_flint(B)):
        certificate = written.eigenvalue_certificate(met.scaling, met.lower, met.upper)
        return _proved(met.reason, certificate)
    complete = len(B) <= MAX_DIMENSION
    if cycle := witnesses.sample(cone, deadline, 4 if complete else None):
        return Termination(False, "a cycle found by sampling z, and confirmed exactly", cycle)
    if not complete:
        reason = f"no sampled z cycles, and all z are tried up to dimension {MAX_DIMENSION} only"
        return Termination(None, reason)

    N, scales = written.integer_gram()

    def refuted(finder: str, c: Array) -> Termination:
        cycle = witnesses.cycle_for(cone, object_array(map(Fraction, c, scales)))
        return Termination(False, f"a cycle found by {finder}, and confirmed exactly", cycle)

    hint = ""
    if max(v.bit_length() for row in N for v in row) <= _Z3_BITS:
        try:
            seconds = min((deadline - time.monotonic()) / 5, _Z3_SECONDS)
            if (c := smt.cycling_right_side(np.array(N, dtype=object), seconds)) is not None:
                return refuted("z3", c)
            return _proved("z3 shows that no z gives a cycle", cone=written)
        except MissingExtraError as error:
            hint = f"; {error}"
        except smt.Undecided:
            pass
    try:
        vectors, c = farkas.walk(N, deadline - time.monotonic(), progress)
    except smt.Undecided as limit:
        late = time.monotonic() > deadline
        reason = f"the time limit of {timeout} s was reached{hint}" if late else str(limit)
        return Termination(None, reason)
    if c is not None:
        return refuted("a walk through all runs", c)
    reason = "Farkas vectors show that no z gives a cycle"
    return _proved(reason, written.farkas_certificate(vectors))


@allows_underflow
def prove_threshold(m: int, condition: Any, *, progress: bool = False) -> Termination:
    """Prove that no cone of dimension m ≤ 5 with cond(A) ≤ `condition` has a cycle (extra `sdp`).

    The answer is True or None, and does not rest on the threshold theorem. Up to m = 4 it takes
    under a second, and for m = 5 minutes.
    """
    m = check_count("m", m, 1, checker.MAX_THRESHOLD_DIMENSION)
    bound = check_tolerance(condition, "condition")
    if bound < 1:
        raise InputError("condition must be at least 1, as every condition number is")
    if bound.numerator.bit_length() > _CONDITION_BITS:
        raise InputError(f"condition must be a fraction of at most {_CONDITION_BITS} bits")
    if not progress:
        task = f"a proof in dimension {m}"
        warn_of_wait(task, _THRESHOLD_SECONDS.get(m, 0), "progress=True shows a bar")
    try:
        certificate = threshold_certificate(m, bound, progress=progress)
    except smt.Undecided as failure:
        return Termination(None, str(failure))
    shown = condition if type(condition) in (float, str) else format_rational(bound)
    return _proved(f"no cone of dimension {m} with cond(A) <= {shown} has a cycle", certificate)


def _proved(
    reason: str, certificate: Certificate | None = None, cone: WrittenCone | None = None
) -> Termination:
    result = Termination(True, reason)
    for name, value in (("_unchecked", False), ("_certificate", certificate), ("_cone", cone)):
        object.__setattr__(result, name, value)
    return result
