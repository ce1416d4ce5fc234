"""What a search has found so far, and its file."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from simcone.certificates import checker
from simcone.certificates.certificate import written
from simcone.core.atomic import PathLike, write_atomically
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.codec import format_integer, parse_rational
from simcone.core.frozen import Frozen
from simcone.core.input.arrays import Numbers
from simcone.core.input.options import check_choice, check_count
from simcone.theory.cycle import Cycle, confirm
from simcone.theory.search.minimize import entry_size

FORMAT, VERSION = "simcone-search", 1
BATCH = 2000  # trials; part of the format, since a batch's number decides what it draws


class Settings(NamedTuple):
    """All that decides the outcome of each batch."""

    dimension: int
    max_entry: int
    minimize: str | None
    keep: int
    seed: int

    def checked(self) -> Settings:
        if self.minimize is not None:
            check_choice("minimize", self.minimize, ("entries", "condition"))
        return Settings(
            check_count("the dimension", self.dimension, 1, 30),
            check_count("max_entry", self.max_entry, 1, 10**6),
            self.minimize,
            check_count("keep", self.keep, 1, 10_000),
            check_count("the seed", self.seed, 0, 2**256),
        )

    def best(self, cycles: Iterable[Cycle]) -> tuple[Cycle, ...]:
        """The first `keep` in a total order, so that the order of arrival does not matter."""

        def rank(cycle: Cycle) -> tuple[Any, ...]:
            first = cycle.condition if self.minimize == "condition" else 0
            return first, entry_size(cycle), (*cycle.A.flat, *cycle.z), cycle.patterns

        ranked = {rank(cycle): cycle for cycle in cycles}
        return tuple(ranked[key] for key in sorted(ranked)[: self.keep])


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult(Frozen, Displayable):
    """`cycles` are the best of the `found` cycles in `trials` trials, each confirmed exactly.

    `complete` is False if the search was interrupted.
    """

    cycles: tuple[Cycle, ...]
    found: int
    complete: bool
    _settings: Settings
    _batches: frozenset[int]

    @property
    def trials(self) -> int:
        return BATCH * len(self._batches)

    @property
    def seed(self) -> int:
        """As `rng`, this repeats the search."""
        return self._settings.seed

    def save(self, path: PathLike) -> None:
        """Write JSON, atomically. A search resumes from it, and `load` opens it."""
        cycles = [
            {"A": written(Numbers(c.A)), "z": written(Numbers(c.z)), "pattern": c.patterns[0]}
            for c in self.cycles
        ]
        document = {"format": FORMAT, "version": VERSION, **self._settings._asdict()}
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
        verdict = f"{self.found:,} cycles in {self.trials:,} trials, each confirmed exactly"
        rows = [(c.condition, len(c.iterates), c.A, c.z) for c in self.cycles]
        header = ("cond(A) at most", "length", "A", "z")
        verdict = verdict if self.complete else f"Interrupted: {verdict}"
        return Summary(verdict, {"seed": str(self.seed)}, header, rows)


def with_batch(
    state: SearchResult, batch: int, found: int, cycles: Iterable[Cycle]
) -> SearchResult:
    best = state._settings.best((*state.cycles, *cycles))
    return replace(state, cycles=best, found=state.found + found, _batches=state._batches | {batch})


def _from_document(document: Any) -> SearchResult:
    if (document["format"], document["version"]) != (FORMAT, VERSION):
        raise InputError(f"this release reads the format '{FORMAT}', version {VERSION}")
    fields = document | {"seed": int(parse_rational(document["seed"]))}
    settings = Settings(*(fields[name] for name in Settings._fields)).checked()
    cycles = []
    for k, entry in enumerate(document["cycles"]):
        sized = len(entry["pattern"]) == len(entry["z"]) == settings.dimension
        if not sized or not (
            cycle := confirm(entry["A"], entry["z"], [v == 1 for v in entry["pattern"]])
        ):
            raise InputError(f"entry {k} is not a cycle")
        cycles.append(cycle)
    batches = frozenset(check_count("a batch", k, 0) for k in document["batches"])
    found = check_count("found", document["found"], 0)
    return SearchResult(tuple(cycles), found, document["complete"] is True, settings, batches)
