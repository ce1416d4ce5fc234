"""The one module that a pickle names. It names each class by a short kind, such as "Projection".

Stored pickles call `new` and `call` here, so those names and each kind must stay for good.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, TypeVar

# The kind of a public class is its name in one of these.
PUBLIC = "simcone", "simcone.certificates", "simcone.theory"
# When another class moves or is renamed, change the right side of its row.
INTERNAL = {
    "Answer": "simcone.engine.answer:Answer",
    "CoqError": "simcone.certificates.coq.library:CoqError",
    "Convex": "simcone.core.exact.shapes:Convex",
    "CutAnswer": "simcone.engine.answer:CutAnswer",
    "CutRegion": "simcone.core.regions.cut:CutRegion",
    "DecimalNumbers": "simcone.core.exact.decimal_numbers:DecimalNumbers",
    "Generators": "simcone.core.generators:Generators",
    "Judgement": "simcone.engine.auditing.error:Judgement",
    "Labels": "simcone.core.exact.numbers:Labels",
    "Monotone": "simcone.core.exact.shapes:Monotone",
    "Mpf": "simcone.core.state:_Mpf",
    "NotApplicable": "simcone.solvers.registry:NotApplicable",
    "NotCovered": "simcone.certificates.coq.source:NotCovered",
    "Numbers": "simcone.core.exact.numbers:Numbers",
    "NumbersWithGaps": "simcone.core.input.gaps:NumbersWithGaps",
    "Orthant": "simcone.core.regions.orthant:Orthant",
    "PiRoot": "simcone.theory.statements.pi_roots:PiRoot",
    "RationalVector": "simcone.core.exact.rational:RationalVector",
    "Region": "simcone.core.regions.region:Region",
    "RuleCycle": "simcone.theory.search.rule_cycle:RuleCycle",
    "SearchSettings": "simcone.theory.search.state:Settings",
    "Sites": "simcone.core.exact.shapes:Sites",
    "SparseNumbers": "simcone.core.exact.implicit:SparseNumbers",
    "Steps": "simcone.core.exact.shapes:Steps",
    "TableWithGaps": "simcone.files.table:TableWithGaps",
    "TableWithInfinity": "simcone.files.table:TableWithInfinity",
    "Undecided": "simcone.theory.termination.smt:Undecided",
    "Weighted": "simcone.core.exact.metric:Weighted",
    "WeightedGenerators": "simcone.core.weighted:WeightedGenerators",
    "WeightedShape": "simcone.core.weighted:WeightedShape",
    "WrittenCone": "simcone.certificates.claims.termination:WrittenCone",
}

Class = TypeVar("Class", bound=type)


def by_kind(cls: Class) -> Class:
    """Make a class and its subclasses pickle as before, but with the kind in place of the class."""
    cls.__reduce_ex__ = _reduce  # type: ignore[assignment]
    return cls


def new(kind: str, *arguments: Any) -> Any:
    """An instance that `__init__` has not seen."""
    cls = class_of(kind)
    return cls.__new__(cls, *arguments)


def call(kind: str, *arguments: Any) -> Any:
    return class_of(kind)(*arguments)


@cache
def class_of(kind: str) -> Any:
    if kind in INTERNAL:
        return resolve_name(INTERNAL[kind])
    for module in map(import_module, PUBLIC):
        if kind in module.__all__:
            return getattr(module, kind)
    raise class_of("InputError")(f"this {kind} was pickled by a newer simcone, so upgrade it")


@cache
def kind_of(cls: type) -> str | None:
    """None for a class that has no kind, such as a user's own subclass."""
    if not cls.__module__.startswith("simcone."):
        return None
    for kind, place in INTERNAL.items():
        if place == f"{cls.__module__}:{cls.__name__}":
            return kind
    is_public = any(getattr(import_module(name), cls.__name__, None) is cls for name in PUBLIC)
    return cls.__name__ if is_public else None


def _reduce(value: object, protocol: int) -> Any:
    usual: Any = object.__reduce_ex__(value, max(protocol, 2))
    make, arguments, *state = usual
    if isinstance(make, type):  # from the class's own `__reduce__`
        rebuild, cls = call, make
    else:  # Python's default, which passes the class first
        rebuild, (cls, *arguments) = new, arguments
    kind = kind_of(cls)
    return (rebuild, (kind, *arguments), *state) if kind else usual
