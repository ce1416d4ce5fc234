"""The tables of docs/performance.md. Every answer is checked, and a wrong one stops the run."""

from __future__ import annotations

import argparse
import tempfile
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from bounded_work import boxes
from cliff_work import steps_away, worst_cliffs
from complementarity_work import complementarity
from exact_work import atlases, exact, precise
from float_work import floats, peak_memory
from inequality_work import inequalities
from large_work import large
from many_work import HEADER, many
from measure import environment, race
from plan import Plan, require
from regression_work import regressions
from tables import publish, table
from weighted_work import weighted

from simcone import load, random_problem

GROUPS = (
    "many",
    "steps",
    "cliffs",
    "weights",
    "inequalities",
    "large",
    "floats",
    "memory",
    "regressions",
    "complementarity",
    "boxes",
    "exact",
    "precise",
    "reading",
)
TIMES = (
    "Milliseconds",
    "SciPy",
    "DAQP",
    "`float`",
    "`verified`",
    "`certify`",
    "`verified` over SciPy",
)


def reading(plan: Plan) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for m in map(plan.size, (300, 1000)):
            A, path = random_problem("gaussian", m, rng=0)[0], Path(folder, "A.csv")
            np.savetxt(path, A, delimiter=",")
            calls = {
                "exact": partial(load, path),
                "doubles": partial(load, path, as_float64=True),
                "numpy": partial(np.loadtxt, path, delimiter=","),
            }
            found = race(calls, plan.rounds(2))
            require(
                all(np.array_equal(np.array(v, dtype=float), A) for _, v in found.values()), "load"
            )
            rows.append((f"{m} × {m}", *(f"{1e6 * t / A.size:.1f}" for t, _ in found.values())))
    return table(("Size", "`load`", "`load`, `as_float64`", "`numpy.loadtxt`"), rows)


def run(group: str, plan: Plan, page: str | None) -> None:
    """Each figure is printed with its target. The manual gets the figures alone."""
    details: list[tuple[str, ...]] = []
    if whole_table := {"reading": reading, "cliffs": worst_cliffs}.get(group):
        publish(group, whole_table(plan), page)
        return
    work = {
        "many": many(plan, details),
        "steps": steps_away(plan),
        "weights": weighted(plan),
        "inequalities": inequalities(plan),
        "large": large(plan),
        "floats": floats(plan, details),
        "memory": peak_memory(plan),
        "regressions": regressions(plan),
        "complementarity": complementarity(plan),
        "boxes": boxes(plan),
        "exact": exact(plan),
        "precise": chain(precise(plan), atlases(plan)),
    }
    rows = []
    for name, target, figure, met in work[group]:
        print(f"{name}: {figure} (target {target}, met: {met})", flush=True)
        rows.append((name, figure))
    publish(group, table(("Work", "Measured"), rows), page)
    if group == "floats":
        publish("times", table(TIMES, details), page)
    if group == "many":
        publish("points", table(HEADER, details), page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="a tenth of the sizes, and no verdicts"
    )
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    parser.add_argument(
        "--only", nargs="+", choices=GROUPS, default=GROUPS, help="run these groups"
    )
    options = parser.parse_args()
    page = "performance.md" if options.write else None
    for group in options.only:
        run(group, Plan(options.quick), page)
    publish("environment", environment(), page)


if __name__ == "__main__":
    main()
