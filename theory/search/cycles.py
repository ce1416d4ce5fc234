"""A random search for cycles: floats screen, and exact arithmetic confirms."""

from __future__ import annotations

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simcone.core.atomic import PathLike, check_writable
from simcone.core.errors import InputError, SimconeError
from simcone.core.input.options import check_count, random_generator
from simcone.core.waits import watched
from simcone.theory.rules import NEWTON, Rule, rule_name
from simcone.theory.screening import still_running
from simcone.theory.search.executors import (
    LocalProcesses,
    portable,
    results,
    surviving_broken_pipes,
)
from simcone.theory.search.minimize import with_smaller_condition, with_smaller_entries
from simcone.theory.search.rule_cycle import AnyCycle, confirm_under
from simcone.theory.search.state import BATCH, SearchResult, Settings, require_storable, with_batch

_MINIMIZED = 2  # of the cycles in one batch; minimising one costs more than screening the batch


def search_cycles(
    m: int,
    trials: int = 100_000,
    *,
    rule: Rule = NEWTON,
    max_entry: int = 5,
    minimize: str | None = None,
    keep: int = 10,
    rng: Any = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> SearchResult:
    """Try random integer problems of dimension m, in batches of 2,000, and keep the best cycles.

    `minimize` is None, "entries" or "condition". One `rng` gives one result on any `executor`; the
    default is a process for each core. `checkpoint` is a file that is rewritten after each batch,
    and from which the same call resumes. Ctrl-C returns what has been found.

    `rule` is as in `atlas`. Any but Newton's runs in exact arithmetic throughout, and its cycles
    have no certificate. A function has no checkpoint; if it cannot be pickled, it runs on one core.
    """
    rule_label = rule_name(rule)
    if checkpoint:
        require_storable(rule_label)
    count = -(-check_count("trials", trials, 1, 10**12) // BATCH)
    saved = SearchResult.load(checkpoint) if checkpoint and os.path.exists(checkpoint) else None
    if rng is None and saved:
        rng = saved.seed
    seed = rng if isinstance(rng, int | np.integer) else random_generator(rng).integers(2**63)
    settings = Settings(m, max_entry, minimize, keep, int(seed), rule_label).checked()
    state = replace(saved or SearchResult((), 0, False, settings, frozenset()), complete=False)
    for name, old, new in zip(Settings._fields, state._settings, settings):
        if old != new:
            raise InputError(f"{checkpoint} holds a search with {name} = {old}, not {new}")
    if checkpoint:
        check_writable(checkpoint)
    done = state._batches
    with ExitStack() as stack:
        stack.enter_context(surviving_broken_pipes())
        if callable(rule) and not isinstance(executor, ThreadPoolExecutor):
            if (sendable := portable(rule)) is not None:
                rule = sendable
            elif executor:
                raise InputError("the rule cannot be pickled for this executor; leave executor out")
            else:
                executor = stack.enter_context(ThreadPoolExecutor(1))
        pool = executor or stack.enter_context(LocalProcesses())
        tried = BATCH * sum(k < count for k in done)
        advance = stack.enter_context(watched(progress, "a search", "trials", count * BATCH, tried))
        arrivals = results(
            pool, partial(run_batch, settings, rule), (k for k in range(count) if k not in done)
        )
        try:
            for batch, (found, cycles) in stack.enter_context(closing(arrivals)):
                state = with_batch(state, batch, found, cycles)
                if checkpoint:
                    state.save(checkpoint)
                advance(BATCH)
            state = replace(state, complete=True)
        except KeyboardInterrupt:
            pass
        except SimconeError as error:
            if not checkpoint or isinstance(error, InputError):
                raise
            state.save(checkpoint)
            kept = (
                f"{checkpoint} keeps {state.trials:,} trials, and the same search resumes from it"
            )
            raise SimconeError(f"{error}; {kept}") from error.__cause__
        if checkpoint:
            state.save(checkpoint)
    return state._as_counted()


def run_batch(settings: Settings, rule: Rule, batch: int) -> tuple[int, tuple[AnyCycle, ...]]:
    """The number of cycles in one batch, and the best of them."""
    rng, m = np.random.default_rng([settings.seed, batch]), settings.dimension
    table = rng.integers(-settings.max_entry, settings.max_entry + 1, (BATCH, m, m + 1))
    starts = rng.integers(0, 2, (BATCH, m)).astype(bool)
    usable = np.linalg.slogdet(table[:, :, :m])[1] > -0.5  # an integer determinant is 0, or ≥ 1
    A, z, starts = table[usable, :, :m], table[usable, :, m], starts[usable]
    suspects = np.arange(len(A))
    if settings.rule == NEWTON:
        suspects = suspects[still_running(A.astype(float), z, starts)]
    cycles = [cycle for k in suspects if (cycle := confirm_under(rule, A[k], z[k], starts[k]))]
    best = settings.best(cycles)
    if settings.minimize:
        improve = with_smaller_entries if settings.minimize == "entries" else with_smaller_condition
        best = settings.best([*(improve(c, rule) for c in best[:_MINIMIZED]), *best[_MINIMIZED:]])
    return len(cycles), best
