"""`compare`: the methods side by side, with certified errors."""

from __future__ import annotations

import csv
import io
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from statistics import mean, median
from typing import Any, NamedTuple

import numpy as np

from simcone._stored import by_kind
from simcone.core.atomic import PathLike, write_atomically
from simcone.core.cone import Cone, description_of
from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary, bound_text
from simcone.core.errors import ConvergenceError, InputError
from simcone.core.exact.implicit import Implicit
from simcone.core.extras import require
from simcone.core.floats.rounding import allows_underflow
from simcone.core.frozen import Frozen
from simcone.core.input.options import as_point, check_choice, check_count, random_generator
from simcone.core.limits import check_shape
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
    """A `Trial` for each problem and method. The problems are numbered across all dimensions."""

    _main = "rows"

    title: str
    rows: tuple[Trial, ...]
    _dimensions: tuple[int, ...] = ()  # of each problem; older pickles have none

    def __iter__(self) -> Iterator[Trial]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def by_method(self) -> dict[str, list[Trial]]:
        methods = dict.fromkeys(row.method for row in self)
        return {method: [row for row in self if row.method == method] for method in methods}

    def to_csv(self, path: PathLike | None = None) -> str:
        """The rows as CSV, which is also written to `path` if one is given.

        If several dimensions were compared, a last column gives that of each row.
        """
        fields = Trial._fields + ("dimension",) * self._has_several_dimensions
        text = io.StringIO()
        writer = csv.DictWriter(text, fields, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(self._records())
        if path is not None:
            write_atomically(path, text.getvalue())
        return text.getvalue()

    def to_pandas(self) -> Any:
        """A DataFrame of the rows, with the `dimension` of each: its number of generators."""
        frame = require("pandas", "pandas", "to_pandas").DataFrame(self._records())
        return frame.astype({"error": float})

    @property
    def _has_several_dimensions(self) -> bool:
        return len(set(self._dimensions)) > 1

    def _dimension_of(self, row: Trial) -> int | None:
        return self._dimensions[row.problem] if self._dimensions else None

    def _records(self) -> list[dict[str, Any]]:
        return [row._asdict() | {"dimension": self._dimension_of(row)} for row in self]

    def _by_dimension(self) -> dict[int, Comparison]:
        """The part for each dimension, from the smallest."""
        return {
            m: replace(self, rows=tuple(row for row in self if self._dimension_of(row) == m))
            for m in sorted(set(self._dimensions))
        }

    def _verdict(self) -> str:
        """Times at different dimensions are not pooled: the largest decides."""
        groups = timed = self.by_method()
        place = ""
        if self._has_several_dimensions:
            largest = max(self._dimensions)
            timed, place = self._by_dimension()[largest].by_method(), f" at m = {largest}"
        times = {
            method: median(row.seconds for row in timed[method])
            for method, rows in groups.items()
            if all(row.status == "converged" for row in rows)
        }
        if not times:
            return f"None of these methods always converged ({self.title})"
        fastest = min(times, key=times.__getitem__)
        verdict = f"Fastest{place}: {fastest}"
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
        if not self._has_several_dimensions:
            return Summary(self._verdict(), {}, header, list(map(_line, self.by_method().values())))
        lines = [
            (m, *_line(rows))
            for m, part in self._by_dimension().items()
            for rows in part.by_method().values()
        ]
        return Summary(self._verdict(), {}, ("m", *header), lines)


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
    dimension: int | Iterable[int] = 20,
    count: int = 10,
    condition: float = 1e4,
    rng: Any = 0,
    arithmetic: str = "float",
    digits: int = 50,
    max_iterations: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Run the methods on A and z, or on `count` problems from a `family` of `random_problem`.

    With several dimensions, as in `dimension=[10, 30, 100]`, there are `count` problems of each.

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
    title, total, each_size = f"{arithmetic} arithmetic", 1, 1
    if family is not None:
        each_size, random = check_count("count", count, 1), random_generator(rng)
        sizes = _as_dimensions(dimension)
        problems = (
            random_problem(family, m, condition=condition, rng=random)
            for m in sizes
            for _ in range(each_size)
        )
        total, each = each_size * len(sizes), " each" * (len(sizes) > 1)
        title = f"{each_size} {family} problems{each}, m = {', '.join(map(str, sizes))}, {title}"
    options = {"arithmetic": arithmetic, "digits": digits, "max_iterations": max_iterations}
    rows: list[Trial] = []
    dimensions: list[int] = []
    with watched(progress, "a comparison", "runs", total * len(names)) as advance:
        for index, (matrix, point) in enumerate(problems):
            cone = Cone(matrix)
            generators = description_of(cone)
            point = as_point(point, generators)
            is_new_size = dimensions[-1:] != [generators.shape[1]]
            dimensions.append(generators.shape[1])
            if is_new_size and not isinstance(generators.numbers, Implicit):
                warn_of_dense_solves(generators.shape, each_size * len(names), _FEWER)
            _ = generators.is_independent  # found once, so that no method is timed for it
            for name in names:
                rows.append(Trial(index, name, *_trial(cone, point, name, options)))
                advance(1)
    return Comparison(title, tuple(rows), tuple(dimensions))


def _as_dimensions(dimension: Any) -> list[int]:
    """One dimension or several, without repeats, all checked before any work is done."""
    is_several = np.iterable(dimension) and not isinstance(dimension, str | bytes)
    sizes = [check_count("the dimension", m, 1) for m in (dimension if is_several else [dimension])]
    if not sizes:
        raise InputError("give at least one dimension")
    check_shape((max(sizes), max(sizes)), "A")
    return list(dict.fromkeys(sizes))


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
