"""What a search has found so far, and its file."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from simcone._stored import by_kind
from simcone.certificates import checker
from simcone.certificates.certificate import written
from simcone.core.atomic import PathLike, write_atomically
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.codec import format_integer, parse_rational
from simcone.core.exact.numbers import Numbers
from simcone.core.frozen import Frozen
from simcone.core.input.arrays import as_numbers
from simcone.core.input.options import check_choice, check_count
from simcone.theory.cycle import Cycle
from simcone.theory.rules import BUILT_IN, NEWTON, rule_title
from simcone.theory.search.minimize import entry_size
from simcone.theory.search.rule_cycle import AnyCycle, RuleCycle, confirm_under

FORMAT = "simcone-search"  # version 1 is for Newton's rule, and version 2 names another
BATCH = 2000  # trials; part of the format, since a batch's number decides what it draws


@by_kind
class Settings(NamedTuple):
    """All that decides the outcome of each batch."""

    dimension: int
    max_entry: int
    minimize: str | None
    keep: int
    seed: int
    rule: str = NEWTON  # its name

    def checked(self) -> Settings:
        if self.minimize is not None:
            check_choice("minimize", self.minimize, ("entries", "condition"))
        return Settings(
            check_count("the dimension", self.dimension, 1, 30),
            check_count("max_entry", self.max_entry, 1, 10**6),
            self.minimize,
            check_count("keep", self.keep, 1, 10_000),
            check_count("the seed", self.seed, 0, 2**256),
            self.rule,
        )

    def best(self, cycles: Iterable[AnyCycle]) -> tuple[AnyCycle, ...]:
        """The first `keep` in a total order, so that the order of arrival does not matter."""

        def rank(cycle: AnyCycle) -> tuple[Any, ...]:
            first = cycle.condition if self.minimize == "condition" else 0
            return first, entry_size(cycle), (*cycle.A.flat, *cycle.z), cycle.patterns

        ranked = {rank(cycle): cycle for cycle in cycles}
        return tuple(ranked[key] for key in sorted(ranked)[: self.keep])


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult(Frozen, Displayable):
    """`cycles` are the best of the `found` cycles in `trials` trials, each confirmed exactly.

    `complete` is False if the search was interrupted. Counts that are given by hand or read from a
    file are shown as stated, not checked.
    """

    cycles: tuple[AnyCycle, ...]
    found: int
    complete: bool
    _settings: Settings
    _batches: frozenset[int]
    _counted: bool = field(default=True, init=False)  # the default is for stored pickles

    def __post_init__(self) -> None:
        if not isinstance(self._settings, Settings):
            raise InputError("a SearchResult comes from search_cycles or SearchResult.load")
        object.__setattr__(self, "cycles", tuple(self.cycles))
        for k, cycle in enumerate(self.cycles):
            is_other = isinstance(cycle, RuleCycle) and cycle.rule == self.rule
            if not (isinstance(cycle, Cycle) if self.rule == NEWTON else is_other):
                raise InputError(f"cycles[{k}] is no confirmed cycle of {rule_title(self.rule)}")
        check_count("found", self.found, len(self.cycles))
        object.__setattr__(self, "_counted", False)

    def _as_counted(self) -> SearchResult:
        """For the search alone, which has seen every cycle that it counts."""
        object.__setattr__(self, "_counted", True)
        return self

    @property
    def rule(self) -> str:
        """The name of the rule: "newton", "murty", or "function" and the function's name."""
        return self._settings.rule

    @property
    def trials(self) -> int:
        return BATCH * len(self._batches)

    @property
    def seed(self) -> int:
        """As `rng`, this repeats the search."""
        return self._settings.seed

    def save(self, path: PathLike) -> None:
        """Write JSON, atomically. A search resumes from it, and `load` opens it."""
        require_storable(self.rule)
        cycles = [
            {"A": written(Numbers(c.A)), "z": written(Numbers(c.z)), "pattern": c.patterns[0]}
            for c in self.cycles
        ]
        document = {"format": FORMAT, "version": 2, **self._settings._asdict()}
        if self.rule == NEWTON:
            document["version"] = 1
            del document["rule"]
        document |= {"seed": format_integer(self.seed), "batches": sorted(self._batches)}
        document |= {"found": self.found, "complete": self.complete, "cycles": cycles}
        write_atomically(path, json.dumps(document) + "\n")

    @classmethod
    def load(cls, path: PathLike) -> SearchResult:
        """Read a file, and confirm each of its cycles again."""
        try:
            return _from_document(checker.load(path))
        except KeyError as error:
            raise InputError(f"{path}: the field {error} of a saved search is missing") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: not a saved search: {error}") from None

    def _summary(self) -> Summary:
        of_rule = "" if self.rule == NEWTON else f" of {rule_title(self.rule)}"
        verdict = f"{self.found:,} cycles{of_rule} in {self.trials:,} trials"
        if self._counted:
            verdict += ", each confirmed exactly"
        else:
            verdict = f"Stated, not checked: {verdict}; those listed are confirmed exactly"
        rows = [(c.condition, len(c.iterates), c.A, c.z) for c in self.cycles]
        header = ("cond(A) at most", "length", "A", "z")
        verdict = verdict if self.complete else f"Interrupted: {verdict}"
        return Summary(verdict, {"seed": str(self.seed)}, header, rows)


def require_storable(rule: str) -> None:
    if rule not in BUILT_IN:
        raise InputError(
            f"a search with {rule_title(rule)} has no file or checkpoint: a file cannot hold the "
            "function, so its cycles could not be confirmed again. Pickle the result to keep it"
        )


def with_batch(
    state: SearchResult, batch: int, found: int, cycles: Iterable[AnyCycle]
) -> SearchResult:
    best = state._settings.best((*state.cycles, *cycles))
    return replace(state, cycles=best, found=state.found + found, _batches=state._batches | {batch})


def _from_document(document: Any) -> SearchResult:
    if (document["format"], document["version"]) not in ((FORMAT, 1), (FORMAT, 2)):
        raise InputError(f"this release reads the format '{FORMAT}', version 1 or 2")
    rule = document["rule"] if document["version"] == 2 else document.get("rule", NEWTON)
    check_choice("rule", rule, BUILT_IN)
    fields = document | {"seed": int(parse_rational(document["seed"])), "rule": rule}
    settings = Settings(*(fields[name] for name in Settings._fields)).checked()
    cycles = []
    for k, entry in enumerate(document["cycles"]):
        A, z = (as_numbers(entry[name], name).fractions() for name in ("A", "z"))
        start, m = [v == 1 for v in entry["pattern"]], settings.dimension
        sized = (A.shape, z.shape, len(start)) == ((m, m), (m,), m)
        if not sized or not (cycle := confirm_under(rule, A, z, start)):
            raise InputError(f"entry {k} is not a cycle")
        cycles.append(cycle)
    batches = frozenset(check_count("a batch", k, 0) for k in document["batches"])
    found = check_count("found", document["found"], 0)
    return SearchResult(tuple(cycles), found, document["complete"] is True, settings, batches)
