"""The source of a certificate's theorem. Of the certificate, only parsed integers reach it."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from simcone.certificates import checker
from simcone.core.errors import InputError, LimitError

MAX_SIDE = 60  # rows or columns of A
MAX_BITS = 2**22  # of all the numbers together
REFUTATION = "the checker refutes this certificate"
CHECKERS = "Checker", "CheckError", "CheckBackward", "CheckCycle"  # the library's modules

_TEMPLATE = """\
(* {meaning} *)

From Coq Require Import List QArith Qreals.
From Simcone Require Import Claims {module}.
Import ListNotations.
Open Scope Z_scope.

{definitions}

Theorem claim :
  {statement}.
Proof.
  apply ({lemma}).
  vm_compute. lazymatch goal with |- false = true => fail "{refutation}" | _ => reflexivity end.
Qed.
"""


class NotCovered(InputError):
    """Coq has no checker for this kind of claim."""


class Theorem(NamedTuple):
    """`lemma` says that a checker in `module` is sound. `numbers` are the terms that both name."""

    sentence: str
    statement: str
    module: str
    lemma: str
    numbers: dict[str, str]

    def source(self) -> str:
        meaning = f"{self.sentence}. Simcone.statements.Claims says what the terms mean."
        return _TEMPLATE.format(
            meaning=textwrap.fill(f"The theorem says that {meaning}", 96, subsequent_indent="   "),
            module=self.module,
            definitions="\n".join(f"Definition {n} := {term}." for n, term in self.numbers.items()),
            statement=self.statement,
            lemma=self.lemma,
            refutation=REFUTATION,
        )


def theorem_of(document: Mapping[str, Any]) -> Theorem:
    """Raises Malformed, NotCovered, or a LimitError."""
    checker.read_claim(document)
    if (claim := document["claim"]) not in _THEOREMS:
        raise NotCovered(
            f"the claim {claim} is not covered: Coq checks only {', '.join(_THEOREMS)}, "
            "which have no weights and no constraint but x >= 0"
        )
    fields = checker.Fields(document)
    fields.version = document["version"]
    read, _, *arguments = checker.CLAIMS[claim]
    return _THEOREMS[claim](read(fields, *arguments), _Writer())


class _Writer:
    """Terms of Coq for the checker's numbers, as long as they are within the limits."""

    def __init__(self) -> None:
        self._bits = 0

    def integer(self, value: int) -> str:
        """Coq reads long numbers much more quickly in hexadecimal."""
        self._bits += value.bit_length()
        if self._bits > MAX_BITS:
            raise LimitError(f"for Coq, the numbers are past the limit of {MAX_BITS:,} bits in all")
        return str(value) if value.bit_length() <= 64 else hex(value)

    def integers(self, values: list[int]) -> str:
        return f"[{'; '.join(map(self.integer, values))}]"

    def ratio(self, p: int, q: int) -> str:
        return f"Qmake ({self.integer(p)}) {self.integer(q)}"

    def vector(self, v: checker.Vector) -> str:
        return f"over {self.integer(v.denominator)} {self.integers(v.numerators)}"

    def matrix(self, A: checker.AnyMatrix) -> str:
        """By rows, over one denominator."""
        if max(A.height, A.width) > MAX_SIDE:
            size = f"{A.height:,} x {A.width:,}"
            raise LimitError(f"A is {size}, past the limit for Coq of {MAX_SIDE} x {MAX_SIDE}")
        if isinstance(A, checker.Matrix):
            columns = A.columns
        else:
            units = ([int(i == j) for i in range(A.width)] for j in range(A.width))
            columns = [A.times(checker.Vector(unit, 1)) for unit in units]
        for _, denominator in columns:  # counted first, since their multiple can be slow to find
            self.integer(denominator)
        common = math.lcm(*(q for _, q in columns))
        rows = ([p[i] * (common // q) for p, q in columns] for i in range(A.height))
        return f"map (over {self.integer(common)}) {_listed(list(map(self.integers, rows)))}"

    def problem(self, claim: checker.Projection) -> dict[str, str]:
        return {"A": self.matrix(claim.A.M), "z": self.vector(claim.z)}


def _listed(rows: list[str]) -> str:
    return "[\n  " + ";\n  ".join(rows) + "]"


def _shape(A: checker.AnyMatrix) -> str:
    return f"{A.height} {A.width}"


def _projection(claim: checker.Projection, write: _Writer) -> Theorem:
    return Theorem(
        "x >= 0, and Ax is the point of the cone that is nearest to z",
        f"is_solution {_shape(claim.A.M)} (mat A) (vec z) (vec x)",
        "Checker",
        "check_projection_sound",
        write.problem(claim) | {"x": write.vector(claim.x)},
    )


def _error_bound(claim: checker.ErrorBound, write: _Writer) -> Theorem:
    A, ((lower, upper), scale) = claim.projection.A.M, claim.bounds
    kind = "point" if claim.is_point else "coefficient"
    point = "vec candidate" if claim.is_point else f"mulv {A.width} (mat A) (vec candidate)"
    numbers = write.problem(claim.projection) | {
        "candidate": write.vector(claim.candidate),
        "lower": write.ratio(lower, scale),
        "upper": write.ratio(upper, scale),
        "witness": write.vector(claim.projection.x),
        "polar_witness": write.vector(claim.y),
    }
    return Theorem(
        checker.error_sentence(claim),
        f"error_between {_shape(A)} (mat A) (vec z) ({point}) (Q2R lower) (Q2R upper)",
        "CheckError",
        f"check_{kind}_error_sound {_shape(A)} A z witness polar_witness",
        numbers,
    )


def _backward_error(claim: checker.BackwardError, write: _Writer) -> Theorem:
    A, share = claim.projection.A.M, checker.shown(claim.bound, 1)
    numbers = write.problem(claim.projection) | {
        "x": write.vector(claim.x),
        "bound": write.ratio(*claim.bound),
        "witness": write.vector(claim.projection.x),
        "polar_witness": write.vector(claim.y),
    }
    return Theorem(
        "the coefficients solve a problem in which each column of A, and z, has moved by at most "
        f"{share} of its length",
        f"backward_error_le {_shape(A)} (mat A) (vec z) (vec x) (Q2R bound)",
        "CheckBackward",
        f"check_backward_sound {_shape(A)} A z witness polar_witness",
        numbers,
    )


def _cycle(claim: checker.Cycle, write: _Writer) -> Theorem:
    A, k, ((lower, upper), scale) = claim.cone.matrix, len(claim.iterates), claim.spectrum
    if k > MAX_SIDE:
        raise LimitError(f"the cycle has {k:,} iterates, past the limit for Coq of {MAX_SIDE}")
    numbers = {
        "A": write.matrix(A),
        "z": write.vector(claim.z),
        "iterates": _listed(list(map(write.vector, claim.iterates))),
        "lower": write.ratio(lower, scale),
        "upper": write.ratio(upper, scale),
    }
    return Theorem(
        f"Newton's method has a cycle of length {k}, which never reaches the projection",
        f"is_cycle {A.height} (mat A) (vec z) {k} (mat iterates) (Q2R lower) (Q2R upper)",
        "CheckCycle",
        "check_cycle_sound",
        numbers,
    )


_THEOREMS: dict[str, Callable[[Any, _Writer], Theorem]] = {
    "projection": _projection,
    "error-bound": _error_bound,
    "backward-error": _backward_error,
    "cycle": _cycle,
}
