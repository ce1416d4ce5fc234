"""The tables of docs/methods.md, and the threshold proofs of docs/certificates.md."""

from __future__ import annotations

import argparse
import sys
import time
from fractions import Fraction
from statistics import mean, median

from tables import publish, table

import simcone
from simcone import Trial
from simcone.theory.termination.exclusions import threshold_certificate


def winners(count: int, m: int) -> str:
    rows = []
    for family in simcone.FAMILIES:
        size = 10 if family in ("fathi", "hilbert") else m
        groups = simcone.compare(family=family, dimension=size, count=count).by_method()
        solved = {
            name: [
                t
                for t in trials
                if t.status == "converged" and t.error is not None and t.error < 1e-6
            ]
            for name, trials in groups.items()
        }
        times = {
            name: median(t.seconds for t in trials) for name, trials in solved.items() if trials
        }
        best = min(times[name] for name in times if len(solved[name]) == count or name == "auto")
        cells = []
        for name, trials in solved.items():
            share = f", {len(trials)}/{count}" * (len(trials) < count)
            steps = mean(t.steps for t in trials) if trials else 0
            cells.append(f"{times[name] / best:.1f}× ({steps:.0f}{share})" if trials else "none")
        rows.append((f"{family}, m = {size}", *cells))
    return table(("Family", *simcone.METHODS), rows)


def fathi(sizes: list[int]) -> str:
    rows = []
    names = "lemke", "revised-lemke", "newton", "damped-newton", "ekart-nemeth", "lawson-hanson"
    for method in names:
        problems = (simcone.random_problem("fathi", m) for m in sizes)
        runs = (simcone.project(*p, method=method, arithmetic="exact") for p in problems)
        rows.append((method, *(run.iterations for run in runs)))
    return table(("Steps for m =", *sizes), rows)


def statistics(trials: list[Trial] | tuple[Trial, ...]) -> tuple[str, str, int | str]:
    steps = [t.steps for t in trials if t.status == "converged"]
    success = f"{100 * len(steps) / len(trials):.2f}%"
    return (success, f"{mean(steps):.2f}", max(steps)) if steps else (success, "-", "-")


def heuristic(counts: dict[int, int]) -> str:
    rows = [("Published", "", "over 99.7%", "5.67", 13)]
    for m, count in counts.items():
        found = simcone.compare(family="gaussian", dimension=m, count=count, methods="ekart-nemeth")
        rows.append((f"Ours, m = {m}", f"{count:,}", *statistics(found.rows)))
    return table(("", "Problems", "Success", "Mean steps", "Most steps"), rows)


def growth(count: int, sizes: list[int]) -> str:
    cones = [("near-orthogonal", 1.0), ("gaussian", 1.0)]
    cones += [("conditioned", 10.0**power) for power in (1, 2, 3, 4, 5, 6, 7)]
    rows = []
    for family, condition in cones:
        cells = []
        for m in sizes:
            options = {
                "dimension": m,
                "count": count,
                "condition": condition,
                "max_iterations": 200,
            }
            found = simcone.compare(family=family, methods="newton", **options).rows
            steps = [t.steps for t in found if t.status == "converged"]
            share = f" ({len(steps)}/{count})" * (len(steps) < count)
            cells.append(f"{mean(steps):.1f}{share}" if steps else "none")
        rows.append((f"cond(A) = {condition:.0e}" if family == "conditioned" else family, *cells))
    return table(("Steps for m =", *sizes), rows)


def damped_growth(counts: dict[int, int]) -> str:
    rows = []
    for power in (2, 4, 6, 8, 10, 12):
        cells = []
        for m, count in counts.items():
            problems = (
                simcone.random_problem("conditioned", m, condition=10.0**power, rng=seed)
                for seed in range(count)
            )
            runs = (
                simcone.project(*p, method="damped-newton", arithmetic="float") for p in problems
            )
            cells.append(f"{mean(run.iterations for run in runs):.1f}")
        rows.append((f"cond(A) = {10.0**power:.0e}", *cells))
    return table(("Steps for m =", *counts), rows)


def thresholds(largest: int) -> str:
    """49/15 is above the threshold of period 4, so its rows leave only periods 3 and 4 open."""
    rows = []
    claims = [(3, "5.828", 2), (4, "3.264", 2), (4, "49/15", 5), (5, "49/15", 5)]
    for m, condition, period in (claim for claim in claims if claim[0] <= largest):
        start = time.process_time()
        certificate = threshold_certificate(
            m, Fraction(condition), least_period=period, progress=sys.stderr.isatty()
        )
        made = time.process_time()
        if not (verdict := simcone.verify(certificate)):
            raise SystemExit(verdict.reason)
        times = f"{made - start:.2f} s", f"{time.process_time() - made:.2f} s"
        count, size = len(certificate.to_dict()["exclusions"]), len(certificate.to_json())
        periods = "all" if period == 2 else f"{period} or more"
        rows.append((m, condition, periods, f"{count:,}", f"{size / 1000:,.1f} kB", *times))
    return table(("m", "cond(A) ≤", "Periods", "Exclusions", "Size", "Produce", "Check"), rows)


def methods(quick: bool, page: str | None) -> None:
    publish("winners", winners(1, 5) if quick else winners(10, 50), page)
    publish("fathi", fathi([2, 4] if quick else [2, 4, 6, 8, 10, 12]), page)
    counts = {3: 10} if quick else {3: 5000, 5: 5000, 10: 5000, 30: 2000, 100: 500, 300: 100}
    publish("heuristic", heuristic(counts), page)
    publish("growth", growth(1, [5]) if quick else growth(20, [10, 30, 100, 300]), page)
    publish("damped", damped_growth({5: 1} if quick else {10: 20, 100: 10, 300: 4, 1000: 1}), page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes, for a smoke test")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    parser.add_argument("--only", choices=("methods", "thresholds"), help="run one part")
    options = parser.parse_args()
    if options.only != "thresholds":
        methods(options.quick, "methods.md" if options.write else None)
    if options.only != "methods":
        page = "certificates.md" if options.write else None
        publish("thresholds", thresholds(4 if options.quick else 5), page)


if __name__ == "__main__":
    main()
