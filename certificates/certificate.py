"""Certificates as Python objects: building, saving and verifying them."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcone.certificates import checker
from simcone.certificates.checker import check, load
from simcone.certificates.coq.checking import check_in_coq
from simcone.certificates.coq.source import theorem_of
from simcone.core.atomic import PathLike, write_atomically
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError, LimitError, excerpt
from simcone.core.exact import implicit
from simcone.core.exact.codec import format_integer, format_rational
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Steps
from simcone.core.forms.integers import NO_MULTIPLIERS
from simcone.core.frozen import Frozen
from simcone.core.input.options import check_choice
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.region import Region

_CHECKERS: dict[str, Callable[[Any], tuple[bool | None, str]]] = {
    "python": check,
    "coq": check_in_coq,
}


@dataclass(frozen=True, repr=False)
class Certificate(Frozen, Displayable):
    """A claim with all that is needed to check it. Holding one proves nothing; `verify` does."""

    _reads_doubles = False

    claim: str
    _json: str

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a file. Raises InputError if it is malformed, but does not judge its claim."""
        with _input_errors(path):
            document = checker.load(path)
            checker.read_claim(document)
        return _from_document(document)

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self._json)
        return document

    def to_json(self) -> str:
        return self._json

    def save(self, path: PathLike) -> None:
        """Write JSON, atomically."""
        write_atomically(path, self._json)

    def to_coq(self) -> str:
        """The source of a Coq theorem that states the claim, with its proof.

        It is for a `projection`, `error-bound`, `backward-error` or `cycle`; any other claim, such
        as one with weights, raises InputError. Coq accepts it only if the witness proves the claim;
        `verify(certificate, checker="coq")` tries that.
        """
        with _input_errors("certificate"):
            return theorem_of(self.to_dict()).source()

    def _summary(self) -> Summary:
        version = int(self._json.partition('\n "version": ')[2][0])
        facts = {"version": version, "size": f"{len(self._json):,} bytes"}
        return Summary(f"Certificate with the claim '{self.claim}'", facts)


@dataclass(frozen=True, repr=False)
class Verdict(Frozen, Displayable):
    """Truthy if the certificate proves its claim. `proved` is None if Coq could not decide."""

    _reads_doubles = False

    proved: bool | None
    claim: str
    reason: str

    def __bool__(self) -> bool:
        return bool(self.proved)

    def _summary(self) -> Summary:
        word = {True: "Proved", False: "Refuted", None: "Not decided"}[self.proved]
        return Summary(f"{word}: {self.reason}")


def verify(
    certificate_or_path: Certificate | Mapping[str, Any] | PathLike, *, checker: str = "python"
) -> Verdict:
    """Run the stand-alone checker on a certificate, its parsed JSON, or its file.

    With checker="coq", Coq proves the theorem of `Certificate.to_coq` instead.
    Raises InputError if the certificate is malformed.
    """
    check_choice("checker", checker, tuple(_CHECKERS))
    source = certificate_or_path
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not isinstance(source, Certificate | Mapping):
        raise InputError(f"verify takes a certificate or a path, not {excerpt(source)}")
    with _input_errors(source if is_path else "certificate"):
        if isinstance(source, Certificate):
            document = source.to_dict()
        else:
            document = dict(source) if isinstance(source, Mapping) else load(source)
        proved, reason = _CHECKERS[checker](document)
    return Verdict(proved, document["claim"], reason)


def build(claim: str, **fields: Any) -> Certificate:
    """In the first version that can hold it, so that as many checkers as possible read it."""
    is_compact = any(isinstance(fields.get(name), dict) for name in "AC")
    header = {"format": checker.FORMAT, "version": 2 if is_compact else 1, "claim": claim}
    return _from_document(header | fields)


def written(numbers: Numbers) -> list[Any]:
    """A vector or matrix as lists of exact strings."""
    numbers.require_rational()
    if numbers.values.ndim == 1:
        return [format_rational(v) for v in numbers.values.tolist()]
    return [[format_rational(v) for v in row] for row in numbers.values.tolist()]


def quotient_fields(vector: RationalVector, prefix: str = "") -> dict[str, Any]:
    vector = vector.reduced()
    if (size := 0.3 * sum(int(v).bit_length() for v in vector.numerators)) > checker.MAX_FILE_BYTES:
        raise LimitError(
            f"the certificate would take about {size / 2**30:,.1f} GiB, past the limit of 1 GiB; "
            'that of a result in arithmetic="stable" has short numbers'
        )
    return {
        f"{prefix}numerators": [format_integer(v) for v in vector.numerators],
        f"{prefix}denominator": format_integer(vector.denominator),
    }


def set_certificate(
    claim: str, problem: Problem, multipliers: RationalVector, **fields: Any
) -> Certificate:
    """A claim about one point and its set, as the caller gave them.

    The `multipliers` of a polyhedron are those of its equalities, and then of its inequalities.
    """
    A, weights = problem.A.given, problem.metric.weights
    given: dict[str, Any] = {"C" if A.polar else "A": _matrix(A.numbers, as_inequalities=A.polar)}
    given["z"] = written(problem.z)
    kind = checker.BY_INEQUALITIES if A.polar else checker.CONE
    if weights is not None:
        given["weights"] = written(weights)
    if not A.region.is_cone:
        kind, equalities = checker.POLYHEDRON, A.region.f.shape[0]
        given |= _region_fields(A.region)
        fields |= quotient_fields(multipliers.part(slice(equalities)), "multiplier_")
        if isinstance(A.region, CutRegion):
            kind, mu = checker.CUT, multipliers.part(slice(equalities, None))
            given |= {"G": written(A.region.G), "h": written(A.region.h)}
            fields |= quotient_fields(mu, "inequality_multiplier_")
    return build(f"{'' if weights is None else 'weighted-'}{kind}{claim}", **given, **fields)


def projection_certificate(
    problem: Problem,
    x: RationalVector,
    multipliers: RationalVector = NO_MULTIPLIERS,
    point: RationalVector | None = None,
) -> Certificate:
    """A cone by inequalities needs the `point` for its rows of weight 0, which x leaves open."""
    fields = quotient_fields(x)
    if problem.A.polar and not problem.metric.is_plain:
        fields["predictions"] = []
        if (left_out := problem.metric.left_out) is not None:
            assert point is not None
            fields["predictions"] = list(map(format_rational, point.part(left_out).fractions()))
    return set_certificate("projection", problem, multipliers, **fields)


def _matrix(A: Numbers, as_inequalities: bool = False) -> list[Any] | dict[str, Any]:
    """A, or C = −Aᵀ. A large one that is not held entry by entry is not written so either."""
    n, m = A.shape
    if not isinstance(A, implicit.Implicit) or n * m <= implicit.DENSE_ENTRIES:
        return written(A.negated_transpose() if as_inequalities else A)
    if isinstance(A, Steps):
        own = _indices(A.sites.spread(np.arange(m)))
        first, last = (["0"] * n, own) if A.increasing else (own, [str(m - 1)] * n)
        return {"first": first, "last": last, "sign": "-1" if as_inequalities else "1"}
    rows, columns, entries = A.triplets()
    if as_inequalities:
        rows, columns, entries = columns, rows, -entries
    values = [format_rational(v) for v in entries.fractions()]
    return {"rows": _indices(rows), "columns": _indices(columns), "entries": values}


def _indices(values: Array) -> list[str]:
    return [str(v) for v in values.tolist()]


def _region_fields(region: Region) -> dict[str, Any]:
    def bounds(values: Numbers, present: Array) -> list[str | None]:
        return [v if kept else None for v, kept in zip(written(values), present, strict=True)]

    return {
        "x_lower": bounds(region.lower, region.has_lower),
        "x_upper": bounds(region.upper, region.has_upper),
        "E": written(region.E),
        "f": written(region.f),
    }


def _from_document(document: dict[str, Any]) -> Certificate:
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
    return Certificate(document["claim"], "{\n" + ",\n".join(lines) + "\n}\n")


@contextmanager
def _input_errors(source: object) -> Iterator[None]:
    try:
        yield
    except checker.Malformed as error:
        raise InputError(f"{source}: {error}") from None
