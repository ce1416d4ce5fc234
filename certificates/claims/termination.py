"""The certificates that the method ends on one cone."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from simcone._stored import by_kind
from simcone.certificates import checker
from simcone.certificates.certificate import Certificate, build, written
from simcone.core.exact.codec import format_integer, format_rational, fraction
from simcone.core.exact.numbers import Numbers
from simcone.core.generators import Generators
from simcone.core.gram import Gram


@by_kind
class WrittenCone(NamedTuple):
    """The field of a certificate that holds the cone: A, or B for a Gram matrix."""

    name: str
    rows: list[list[str]]

    @classmethod
    def of(cls, cone: Generators | Gram) -> WrittenCone:
        if isinstance(cone, Gram):
            return cls("B", written(Numbers(cone.matrix)))
        return cls("A", written(cone.numbers))

    def integer_gram(self) -> tuple[checker.Rows, list[int]]:
        """The checker's own EBE and E, to which the weights of Farkas vectors refer."""
        fields = checker.Fields({self.name: self.rows})
        return checker.integer_gram(checker.read_cone(fields, self.name))

    def eigenvalue_certificate(
        self, scaling: Iterable[fmpq], lower: fmpq, upper: fmpq
    ) -> Certificate:
        low, high, *diagonal = (
            format_rational(fraction(v.p, v.q)) for v in (lower, upper, *scaling)
        )
        return self._build(
            "eigenvalue", scaling=diagonal, eigenvalue_lower=low, eigenvalue_upper=high
        )

    def farkas_certificate(self, vectors: list[list[checker.Term]]) -> Certificate:
        m = len(self.rows)
        terms = [
            [[f"{P:0{m}b}"[::-1], str(i), format_integer(w)] for P, i, w in vector]
            for vector in vectors
        ]
        return self._build("farkas", vectors=terms)

    def _build(self, kind: str, **fields: object) -> Certificate:
        prefix = "gram-" if self.name == "B" else ""
        return build(f"{prefix}{kind}-termination", **{self.name: self.rows}, **fields)
