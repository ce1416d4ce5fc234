"""The tables of docs/performance.md. Every answer is checked, and a wrong one stops the run."""

from __future__ import annotations

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from bounded_work import boxes
from complementarity_work import complementarity
from exact_work import atlases, exact, precise
from float_work import floats, growth
from large_work import large
from many_work import HEADER, many
from measure import environment, race
from plan import Plan, require
from regression_work import regressions
from tables import publish, table

from simcone import load, random_problem

TARGETS = "Work", "Target", "Measured", "Met"
OWN_TABLES = "many", "large"  # these groups run first, and each has its own table of targets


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="a tenth of the sizes, and no verdicts"
    )
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    parser.add_argument("--only", metavar="GROUP", help="run one group of rows, as `regressions`")
    options = parser.parse_args()
    plan, page = Plan(options.quick), "performance.md" if options.write else None
    details: list[tuple[str, ...]] = []
    lines: list[tuple[str, ...]] = []
    points: list[tuple[str, ...]] = []
    groups = {
        "many": many(plan, points),
        "large": large(plan),
        "floats": floats(plan, details),
        "regressions": regressions(plan),
        "complementarity": complementarity(plan),
        "boxes": boxes(plan),
        "exact": exact(plan),
        "precise": precise(plan),
        "atlases": atlases(plan),
        "growth": growth(plan, lines),
    }
    if options.only and options.only not in groups:
        parser.error(f"--only takes one of {', '.join(groups)}")
    if options.only not in (None, *OWN_TABLES) and options.write:
        parser.error("--write needs every group, or --only many or large")
    rows = []
    for name in [options.only] if options.only else groups:
        for row in groups[name]:
            print(f"{row[0]}: {row[2]}", flush=True)
            rows.append(row)
        if name in OWN_TABLES:
            publish(f"{name}-targets", table(TARGETS, rows), page)
            rows = []
    if rows:
        publish("targets", table(TARGETS, rows), page)
    if points:
        publish("many", table(HEADER, points), page)
        brief = [(*row[:2], *row[-2:]) for row in points]
        publish("many", table(("Many points", "A", *HEADER[-2:]), brief), page and "../README.md")
    if options.only:
        return
    header = (
        "Milliseconds",
        "SciPy",
        "DAQP",
        "`float`",
        "`verified`",
        "`certify`",
        "`verified` over SciPy",
    )
    publish("times", table(header, details), page)
    publish(
        "growth", table(("m", "Milliseconds", "MiB over idle", "Over the bytes of A"), lines), page
    )
    publish("reading", reading(plan), page)
    publish("environment", environment(), page)


if __name__ == "__main__":
    main()
