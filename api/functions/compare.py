"""`compare`: the methods side by side, with certified errors."""

from __future__ import annotations

import csv
import io
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import mean, median
from typing import Any, NamedTuple

from simcone._stored import by_kind
from simcone.core.atomic import PathLike, write_atomically
from simcone.core.cone import Cone, description_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, bound_text
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.implicit import Implicit
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.input.options import as_point, check_choice, check_count, random_generator
from simcone.core.waits import warn_of_dense_solves, watched
from simcone.functions.certify import certify
from simcone.functions.project import project
from simcone.functions.random_problem import random_problem
from simcone.solvers.registry import METHODS, NotApplicable

_FEWER = "compare fewer methods, or on fewer or smaller problems"


@by_kind
class Trial(NamedTuple):
    """One method on one problem. `error` is a proved bound on the distance to the projection.

    `status` is "converged", "cycle", "iteration_limit", "breakdown" or "not_applicable". After a
    failure, `error` is that of the best iterate.
    """

    problem: int
    method: str
    status: str
    steps: int
    seconds: float
    error: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Frozen, Displayable):
    """A `Trial` for each problem and method. `pandas.DataFrame(comparison.rows)` works."""

    _main = "rows"

    title: str
    rows: tuple[Trial, ...]

    def __iter__(self) -> Iterator[Trial]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def by_method(self) -> dict[str, list[Trial]]:
        methods = dict.fromkeys(row.method for row in self)
        return {method: [row for row in self if row.method == method] for method in methods}

    def to_csv(self, path: PathLike | None = None) -> str:
        """The rows as CSV, which is also written to `path` if one is given."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([Trial._fields, *self.rows])
        if path is not None:
            write_atomically(path, text.getvalue())
        return text.getvalue()

    def _verdict(self) -> str:
        groups = self.by_method()
        times = {
            method: median(row.seconds for row in rows)
            for method, rows in groups.items()
            if all(row.status == "converged" for row in rows)
        }
        if not times:
            return f"None of these methods always converged ({self.title})"
        fastest = min(times, key=times.__getitem__)
        verdict = f"Fastest: {fastest}"
        if len(times) < len(groups):
            verdict += ", of those that always converged"
        if errors := [row.error for row in groups[fastest] if row.error is not None]:
            verdict += f", with error at most {bound_text(max(errors), 1)}"
        verdict += f" ({self.title})"
        if fastest == "auto" and len(groups) > 1:
            verdict += "; only auto can run compiled"
        return verdict

    def _summary(self) -> Summary:
        header = ("method", "status", "steps", "ms", "proved error")
        if self.rows[-1].problem:
            header = ("method", "status", "mean steps", "median ms", "largest proved error")
        return Summary(self._verdict(), {}, header, list(map(_line, self.by_method().values())))


def _line(rows: list[Trial]) -> tuple[Any, ...]:
    counts = Counter(row.status for row in rows).most_common()
    status = ", ".join(f"{n} {name}" if len(rows) > 1 else name for name, n in counts)
    errors = [row.error for row in rows if row.error is not None]
    return (
        rows[0].method,
        status,
        f"{round(mean(row.steps for row in rows), 1):g}",
        f"{1000 * median(row.seconds for row in rows):.2f}",
        bound_text(max(errors), 1) if errors else None,
    )


@allows_underflow
def compare(
    A: Any = None,
    z: Any = None,
    methods: Iterable[str] | None = None,
    *,
    family: str | None = None,
    dimension: int = 20,
    count: int = 10,
    condition: float = 1e4,
    rng: Any = 0,
    arithmetic: str = "float",
    digits: int = 50,
    max_iterations: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Run the methods on A and z, or on `count` problems from a `family` of `random_problem`.

    >>> table = compare([[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1], ["newton", "lemke"])
    >>> [(row.method, row.status) for row in table]
    [('newton', 'cycle'), ('lemke', 'converged')]
    """
    names = list(dict.fromkeys([methods] if isinstance(methods, str) else methods or METHODS))
    for name in names:
        check_choice("each method", name, METHODS)
    if (A is None, z is None) != (family is not None,) * 2:
        raise InputError("give either A and z, or a family")
    problems: Iterable[tuple[Any, Any]] = [(A, z)]
    title, total = f"{arithmetic} arithmetic", 1
    if family is not None:
        total, random = check_count("count", count, 1), random_generator(rng)
        problems = (
            random_problem(family, dimension, condition=condition, rng=random) for _ in range(total)
        )
        title = f"{total} {family} problems, m = {dimension}, {title}"
    options = {"arithmetic": arithmetic, "digits": digits, "max_iterations": max_iterations}
    rows = []
    with watched(progress, "a comparison", "runs", total * len(names)) as advance:
        for index, (matrix, point) in enumerate(problems):
            cone = Cone(matrix)
            generators = description_of(cone)
            point = as_point(point, generators)
            if index == 0 and not isinstance(generators.numbers, Implicit):
                warn_of_dense_solves(generators.shape, total * len(names), _FEWER)
            _ = generators.is_independent  # found once, so that no method is timed for it
            for name in names:
                rows.append(Trial(index, name, *_trial(cone, point, name, options)))
                advance(1)
    return Comparison(title, tuple(rows))


def _trial(
    cone: Cone, z: Any, method: str, options: dict[str, Any]
) -> tuple[str, int, float, float | None]:
    began = time.perf_counter()
    try:
        result = project(cone, z, method=method, **options)
    except NotApplicable:
        return "not_applicable", 0, 0.0, None
    except ConvergenceError as error:
        seconds = time.perf_counter() - began
        bound = None if error.best is None else certify(cone, z, error.best).error_upper
        return error.status, error.iterations, seconds, bound
    seconds, bound = time.perf_counter() - began, result.error_bound
    if bound is None:
        bound = certify(cone, z, point=result.point).error_upper
    return "converged", result.iterations, seconds, bound
