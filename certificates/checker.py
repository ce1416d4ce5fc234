"""The checker for simcone certificates: python checker.py certificate.json

It needs Python 3.9 or later and its standard library, uses integer arithmetic alone, and never
searches for a witness. To trust a certificate, this file is all there is to read; only the claims
that end in "eigenvalue-termination" rest on a theorem, and their verdict says so.

Contents. For a projection, read the opening and parts 1, 2, 3 and 8, and skip parts 4 to 7.
    1. Exact vectors    Shared
    2. Reading          Shared
    3. Projections      Exact ones first, then their error bounds and backward errors
    4. Equations        Complementarity problems and absolute value equations
    5. Cycles           Of Newton's method
    6. Termination      On one cone; it builds on part 5
    7. Thresholds       Termination on all cones up to a condition number; it builds on part 6
    8. The claims       Shared: the table CLAIMS, and the way from a file to a verdict

Each claim has a record of numbers, a reader that turns fields into that record or raises Malformed,
and a judge that takes the record, and raises Refuted or returns what it has proved.

Exit status: 0 proved, 1 refuted, 2 malformed or past a limit, 3 not decided.

Throughout, K = {Ax : lower <= x <= upper, Ex = f, Gx <= h}. Points have the inner product
<u, v> = u^T W v and its norm |v|, for a diagonal W >= 0 of weights. W = I unless the claim starts
with "weighted". A cone has x >= 0 alone, and its polar cone is {y : A^T W y <= 0}. The slack of a
vector y with multipliers nu, and mu >= 0, is A^T W y - E^T nu - G^T mu.
"""

# ruff: noqa: E402
from __future__ import annotations

import sys


def give_up(kind: type[BaseException], error: BaseException, _traceback: object) -> None:
    """The end of any crash, even in an import. Python's own status, 1, would mean refuted."""
    try:
        print(f"Not decided: {kind.__name__}", *str(error).splitlines(), sep=": ", file=sys.stderr)
    finally:
        sys.exit(3)


if __name__ == "__main__":
    sys.excepthook = give_up
    if sys.version_info < (3, 9):  # noqa: UP036
        raise RuntimeError("the checker needs Python 3.9 or later")

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, Union

FORMAT = "simcone-certificate"
VERSIONS = 1, 2  # the second adds two compact forms of a matrix

MAX_FILE_BYTES = 2**30
MAX_NESTING = 32
MAX_DIGITS = 1_000_000  # of one written integer
MAX_BITS = 8 * 2**30  # of one vector or matrix, once over common denominators
MAX_FARKAS_DIMENSION = 7
MAX_FARKAS_BITS = 2**15  # of an entry of A^T A, once in integers
MAX_THRESHOLD_DIMENSION = 5
MAX_THRESHOLD_BITS = 2**10  # of any integer in a threshold claim
MAX_LOOKUPS = 2 * 10**9  # in one walk through the runs


class Malformed(ValueError):
    """The document is not a certificate that this checker can read."""


class Refuted(Exception):
    """The document is well formed, but does not prove its claim."""


# 1. Exact vectors. Denominators are always positive, so a numerator has the sign of its entry.

Ratio = tuple[int, int]
Rows = list[list[int]]
S = TypeVar("S")
T = TypeVar("T")


class Vector(NamedTuple):
    numerators: list[int]
    denominator: int


class Matrix(NamedTuple):
    """Projections use `height`, `width` and the methods alone, as in `AnyMatrix`."""

    height: int
    columns: list[Vector]

    @property
    def width(self) -> int:
        return len(self.columns)

    def times(self, x: Vector) -> Vector:
        pairs = in_step(x.numerators, self.columns)
        weights = over_one_denominator([(p, column.denominator) for p, column in pairs])
        check_size(self.height * longest(weights))
        total = [0] * self.height
        for weight, column in in_step(weights.numerators, self.columns):
            if weight:
                total = [t + weight * a for t, a in in_step(total, column.numerators)]
        return Vector(total, weights.denominator * x.denominator)

    def transposed_times(self, y: Vector) -> list[Ratio]:
        return [inner(column, y) for column in self.columns]

    def squared_column_norms(self, weights: list[Ratio]) -> list[Ratio]:
        return [sum_of_squares(column, weights) for column in self.columns]

    def negated(self) -> Matrix:
        return Matrix(self.height, [opposite(column) for column in self.columns])


def longest(v: Vector) -> int:
    return max((p.bit_length() for p in v.numerators), default=0)


def in_step(first: Sequence[S], second: Sequence[T]) -> Iterator[tuple[S, T]]:
    if len(first) != len(second):
        raise ValueError("the lengths differ")
    return zip(first, second)


def over_one_denominator(ratios: list[Ratio]) -> Vector:
    common = 1
    for denominator in {q for _, q in ratios}:
        common = math.lcm(common, denominator)
        check_size(common.bit_length() * len(ratios))
    return Vector([p * (common // q) for p, q in ratios], common)


def check_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise Malformed("the numbers are past the limit of 1 GiB over a common denominator")


def minus(a: Ratio, b: Ratio) -> Ratio:
    return a[0] * b[1] - b[0] * a[1], a[1] * b[1]


def sum_of(ratios: list[Ratio]) -> Ratio:
    """By halves, so that many denominators are never all brought to one."""
    if len(ratios) < 2:
        return ratios[0] if ratios else (0, 1)
    (p, q), (r, s) = sum_of(ratios[: len(ratios) // 2]), sum_of(ratios[len(ratios) // 2 :])
    return (p + r, q) if q == s else (p * s + r * q, q * s)


def sum_of_squares(v: Vector, weights: list[Ratio]) -> Ratio:
    """Of the entries of v, each square times its weight."""
    by_denominator: dict[int, int] = {}
    for a, (p, q) in in_step(v.numerators, weights):
        by_denominator[q] = by_denominator.get(q, 0) + p * a * a
    p, q = sum_of([Fraction(p, q).as_integer_ratio() for q, p in by_denominator.items()])
    return p, q * v.denominator**2


def entries_of(v: Vector) -> list[Ratio]:
    return [(p, v.denominator) for p in v.numerators]


def entrywise(u: Vector, v: Vector) -> Vector:
    check_size(len(u.numerators) * (longest(u) + longest(v)))
    products = [a * b for a, b in in_step(u.numerators, v.numerators)]
    return Vector(products, u.denominator * v.denominator)


def opposite(v: Vector) -> Vector:
    return Vector([-p for p in v.numerators], v.denominator)


def subtract(u: Vector, v: Vector) -> Vector:
    common = math.lcm(u.denominator, v.denominator)
    s, t = common // u.denominator, common // v.denominator
    pairs = in_step(u.numerators, v.numerators)
    return Vector([a * s - b * t for a, b in pairs], common)


def dot_numerator(u: Vector, v: Vector) -> int:
    """<u, v> times both denominators. It has the sign of <u, v>."""
    return sum(a * b for a, b in in_step(u.numerators, v.numerators))


def inner(u: Vector, v: Vector) -> Ratio:
    return dot_numerator(u, v), u.denominator * v.denominator


def squared_norm(v: Vector) -> Fraction:
    return Fraction(*inner(v, v))


def roots_add_up_to_at_most(first: Ratio, second: Ratio, total: Ratio) -> bool:
    """Whether sqrt(a) + sqrt(b) <= sqrt(c) for a, b, c >= 0; that is, 2 sqrt(ab) <= c - a - b."""
    a = first[0] * second[1] * total[1]
    b = second[0] * first[1] * total[1]
    c = total[0] * first[1] * second[1]
    return c - a - b >= 0 and (c - a - b) ** 2 >= 4 * a * b


def transposed(M: Rows) -> Rows:
    return [list(column) for column in zip(*M)]


def is_positive_definite(M: Rows) -> bool:
    """For a symmetric M. Bareiss's pivots are its leading minors."""
    check_size(len(M) ** 3 * max((v.bit_length() for row in M for v in row), default=0) // 4)
    divisor = 1
    while M:
        (pivot, *top), *rows = M
        if pivot <= 0:
            return False
        M = [[(pivot * v - row[0] * t) // divisor for v, t in zip(row[1:], top)] for row in rows]
        divisor = pivot
    return True


def shown(value: Ratio, direction: int) -> str:
    """Three digits, rounded up (direction 1) or down (-1), so that a bound stays one."""
    rounding = ROUND_CEILING if direction > 0 else ROUND_FLOOR
    return f"{Context(3, rounding, -(10**8), 10**8).divide(*value):g}"


def require_nonnegative(x: Vector) -> None:
    for j, numerator in enumerate(x.numerators):
        if numerator < 0:
            raise Refuted(f"coefficient {j} is negative")


# 2. Reading. What the readers of all claims share. A reader judges nothing.

NUMBER = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")


def digits_to_int(digits: str) -> int:
    """By halves, since int() refuses long strings and is quadratic."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return digits_to_int(digits[:-half]) * scale + digits_to_int(digits[-half:])


def read_ratio(value: Any, where: str) -> Ratio:
    match = NUMBER.fullmatch(value) if isinstance(value, str) else None
    if match is None:
        raise Malformed(f"{where} must be a string that holds an integer or p/q")
    sign, top, bottom = match[1], match[2], match[3] or "1"
    if max(len(top), len(bottom)) > MAX_DIGITS:
        raise Malformed(f"{where} is past the limit of {MAX_DIGITS:,} digits")
    p, q = digits_to_int(top), digits_to_int(bottom)
    if q == 0:
        raise Malformed(f"{where} divides by zero")
    return (-p if sign else p), q


def read_list(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{where} must be a list")
    if length is not None and len(value) != length:
        raise Malformed(f"{where} has {len(value)} entries, but must have {length}")
    return value


def read_vector(value: Any, where: str, length: int | None) -> Vector:
    entries = read_list(value, where, length)
    return over_one_denominator([read_ratio(v, f"{where}[{i}]") for i, v in enumerate(entries)])


def read_integer(value: Any, where: str, allowed: range | None = None) -> int:
    p, q = read_ratio(value, where)
    if q != 1:
        raise Malformed(f"{where} must be an integer")
    if allowed is not None and p not in allowed:
        raise Malformed(f"{where} must be from {allowed[0]} to {allowed[-1]}")
    return p


class Fields:
    """An object whose fields are taken one by one, so that none can go unchecked."""

    def __init__(self, document: Any, name: str = "a certificate") -> None:
        if not isinstance(document, dict):
            raise Malformed(f"{name} must be a JSON object")
        self.remaining, self.version = dict(document), 1

    def finish(self) -> None:
        for name in self.remaining:
            raise Malformed(f"unknown field {str(name)[:40]!a}, which nothing would check")

    def take(self, name: str) -> Any:
        if name not in self.remaining:
            raise Malformed(f"the field '{name}' is missing")
        return self.remaining.pop(name)

    def vector(self, name: str, length: int | None) -> Vector:
        return read_vector(self.take(name), name, length)

    def vectors(self, name: str, count: int | None, length: int) -> list[Vector]:
        vectors, bits = [], 0
        for k, row in enumerate(read_list(self.take(name), name, count)):
            vectors.append(read_vector(row, f"{name}[{k}]", length))
            bits += vectors[-1].denominator.bit_length() * length
            check_size(bits)
        return vectors

    def numbers(self, *names: str) -> Vector:
        return over_one_denominator([read_ratio(self.take(name), name) for name in names])

    def quotient(self, top: str, bottom: str, length: int | None) -> Vector:
        vector = self.vector(top, length)
        p, q = read_ratio(self.take(bottom), bottom)
        if p <= 0:
            raise Malformed(f"{bottom} must be positive")
        check_size(q.bit_length() * len(vector.numerators))
        return Vector([v * q for v in vector.numerators], vector.denominator * p)

    def bounds(self, name: str, length: int) -> list[Ratio | None]:
        values = enumerate(read_list(self.take(name), name, length))
        return [None if v is None else read_ratio(v, f"{name}[{j}]") for j, v in values]

    def matrix(self, name: str, height: int | None, width: int) -> Matrix:
        rows = read_list(self.take(name), name, height)
        for i, row in enumerate(rows):
            read_list(row, f"{name}[{i}]", width)
        columns, bits = [], 0
        for j in range(width):
            ratios = [read_ratio(row[j], f"{name}[{i}][{j}]") for i, row in enumerate(rows)]
            columns.append(over_one_denominator(ratios))
            bits += columns[-1].denominator.bit_length() * len(rows)
            check_size(bits)
        return Matrix(len(rows), columns)

    def indices(self, name: str, length: int, end: int) -> list[int]:
        values = enumerate(read_list(self.take(name), name, length))
        return [read_integer(v, f"{name}[{k}]", range(end)) for k, v in values]


# 3. Projections, with their error bounds and backward errors.

# The kinds of set, by the start of their claims' names.
CONE = ""
BY_INEQUALITIES = "inequality-"  # {y : Cy >= 0}
POLYHEDRON = "polyhedron-"  # with bounds and Ex = f
CUT = "cut-polyhedron-"  # with Gx <= h too


class Sparse(NamedTuple):
    """Entry k is at (rows[k], columns[k]). No place comes twice, and the others hold 0."""

    height: int
    width: int
    rows: list[int]
    columns: list[int]
    entries: Vector

    def transposed(self) -> Sparse:
        return Sparse(self.width, self.height, self.columns, self.rows, self.entries)

    def times(self, x: Vector) -> Vector:
        check_size(self.height * (longest(x) + longest(self.entries)))
        total = [0] * self.height
        for i, j, a in zip(self.rows, self.columns, self.entries.numerators):
            total[i] += a * x.numerators[j]
        return Vector(total, self.entries.denominator * x.denominator)

    def transposed_times(self, y: Vector) -> list[Ratio]:
        return entries_of(self.transposed().times(y))

    def squared_column_norms(self, weights: list[Ratio]) -> list[Ratio]:
        check_size(sum(weights[i][0].bit_length() + weights[i][1].bit_length() for i in self.rows))
        terms: list[list[Ratio]] = [[] for _ in range(self.width)]
        for i, j, a in zip(self.rows, self.columns, self.entries.numerators):
            terms[j].append((a * a * weights[i][0], weights[i][1]))
        return [(p, q * self.entries.denominator**2) for p, q in map(sum_of, terms)]

    def negated(self) -> Sparse:
        return self._replace(entries=opposite(self.entries))


class Intervals(NamedTuple):
    """Row i holds `sign` in the columns first[i] to last[i], with first[i] <= last[i]."""

    height: int
    width: int
    first: list[int]
    last: list[int]
    sign: int

    def times(self, x: Vector) -> Vector:
        check_size((self.height + self.width) * longest(x))
        sums = [0, *itertools.accumulate(self.sign * p for p in x.numerators)]
        return Vector([sums[b + 1] - sums[a] for a, b in zip(self.first, self.last)], x.denominator)

    def transposed_times(self, y: Vector) -> list[Ratio]:
        check_size(self.width * longest(y))
        changes = [0] * (self.width + 1)
        for a, b, p in zip(self.first, self.last, y.numerators):
            changes[a] += p
            changes[b + 1] -= p
        return [(self.sign * p, y.denominator) for p in itertools.accumulate(changes[:-1])]

    def squared_column_norms(self, weights: list[Ratio]) -> list[Ratio]:
        return self.transposed_times(over_one_denominator([(self.sign * p, q) for p, q in weights]))

    def negated(self) -> Intervals:
        return self._replace(sign=-self.sign)


AnyMatrix = Union[Matrix, Sparse, Intervals]  # noqa: UP007


class Columns(NamedTuple):
    """Generators that are the columns of a matrix: A = M. The judges measure by these methods."""

    M: AnyMatrix
    weights: Vector

    def times(self, x: Vector) -> Vector:
        return self.M.times(x)

    def products(self, y: Vector) -> list[Ratio]:
        """<a_j, y> for each j."""
        return self.M.transposed_times(entrywise(self.weights, y))

    def product(self, x: Vector, y: Vector) -> Ratio:
        """<Ax, y>."""
        return inner(self.M.times(x), entrywise(self.weights, y))

    def squared_lengths(self) -> list[Ratio]:
        return self.M.squared_column_norms(entries_of(self.weights))

    def squared_distance(self, x: Vector, v: Vector) -> Ratio:
        """|Ax - v|^2."""
        return sum_of_squares(subtract(self.M.times(x), v), entries_of(self.weights))


class Normals(NamedTuple):
    """The same for the generators of the polar of {y : Cy >= 0}: WA = M = -C^T.

    Rows of weight 0 count in no distance, so the cone is the set of the other rows of such y. Its
    polar holds Ax for those x >= 0 with Mx = 0 in the rows of weight 0, and then <Ax, y> = y^T Mx.
    """

    M: AnyMatrix
    weights: Vector

    def inverse_weights(self) -> list[Ratio]:
        return [(q, p) if p else (0, 1) for p, q in entries_of(self.weights)]

    def times(self, x: Vector) -> Vector:
        """With 0 in the rows of weight 0. No bound uses it, as its denominator can be long."""
        numerators, denominator = self.M.times(x)
        pairs = in_step(numerators, self.inverse_weights())
        v = over_one_denominator([Fraction(a * p, q).as_integer_ratio() for a, (p, q) in pairs])
        return Vector(v.numerators, v.denominator * denominator)

    def products(self, y: Vector) -> list[Ratio]:
        """-Cy, over all rows. It is <a_j, y> only for a y that is 0 in the rows of weight 0."""
        return self.M.transposed_times(y)

    def product(self, x: Vector, y: Vector) -> Ratio:
        return inner(self.M.times(x), y)

    def squared_lengths(self) -> list[Ratio]:
        return self.M.squared_column_norms(self.inverse_weights())

    def squared_distance(self, x: Vector, v: Vector) -> Ratio:
        weighted = subtract(self.M.times(x), entrywise(self.weights, v))
        return sum_of_squares(weighted, self.inverse_weights())


class Conditions(NamedTuple):
    """Ex = f with its multipliers nu, or Gx <= h with mu."""

    matrix: Matrix
    right: Vector
    multipliers: Vector

    def room(self, x: Vector) -> list[int]:
        """The signs are those of f - Ex, or h - Gx."""
        return subtract(self.right, self.matrix.times(x)).numerators


class Projection(NamedTuple):
    kind: str
    is_weighted: bool
    A: Columns | Normals
    z: Vector
    x: Vector
    lower: Sequence[Ratio | None]
    upper: Sequence[Ratio | None]
    equalities: Conditions
    inequalities: Conditions

    @property
    def is_cone(self) -> bool:
        return self.kind in (CONE, BY_INEQUALITIES)


def read_matrix(fields: Fields, name: str, n: int, m: int) -> AnyMatrix:
    """A, or the transpose of C. Its shape is that of z and x, which are written out in full."""
    if fields.version == 1 or not isinstance(fields.remaining.get(name), dict):
        return fields.matrix("A", n, m) if name == "A" else Matrix(n, fields.vectors("C", m, n))
    form = Fields(fields.take(name))
    if not (n and m):
        raise Malformed(f"{name} has no entries, so it must be a list")
    A: AnyMatrix
    if "entries" in form.remaining:
        entries = form.vector("entries", None)
        count, (down, across) = len(entries.numerators), ("rows", "columns")
        rows = form.indices(down if name == "A" else across, count, n)
        columns = form.indices(across if name == "A" else down, count, m)
        places = sorted(zip(columns, rows))
        if any(places[k - 1] == places[k] for k in range(1, count)):
            raise Malformed(f"{name} has two entries in one place")
        A = Sparse(n, m, rows, columns, entries)
    else:
        first, last = form.indices("first", n, m), form.indices("last", n, m)
        sign = read_integer(form.take("sign"), "sign")
        if abs(sign) != 1 or any(a > b for a, b in zip(first, last)):
            raise Malformed(f"in {name}, sign must be 1 or -1, and no first may be past its last")
        A = Intervals(n, m, first, last, sign)
    form.finish()
    return A


def read_weights(fields: Fields, n: int) -> Vector:
    weights = fields.vector("weights", n)
    for i, w in enumerate(weights.numerators):
        if w < 0:
            raise Malformed(f"weights[{i}] is negative")
    return weights


def read_conditions(fields: Fields, matrix: str, right: str, prefix: str, m: int) -> Conditions:
    vector = fields.vector(right, None)
    M = fields.matrix(matrix, len(vector.numerators), m)
    multipliers = fields.quotient(f"{prefix}_numerators", f"{prefix}_denominator", M.height)
    return Conditions(M, vector, multipliers)


def read_problem(fields: Fields, kind: str, is_weighted: bool) -> Projection:
    z, x = fields.vector("z", None), fields.quotient("numerators", "denominator", None)
    n, m, empty = len(z.numerators), len(x.numerators), Vector([], 1)
    weights = read_weights(fields, n) if is_weighted else Vector([1] * n, 1)
    M = read_matrix(fields, "C" if kind == BY_INEQUALITIES else "A", n, m)
    A = Normals(M.negated(), weights) if kind == BY_INEQUALITIES else Columns(M, weights)
    none = Conditions(Matrix(0, [empty] * m), empty, empty)
    if kind in (CONE, BY_INEQUALITIES):
        return Projection(kind, is_weighted, A, z, x, [(0, 1)] * m, [None] * m, none, none)
    lower, upper = fields.bounds("x_lower", m), fields.bounds("x_upper", m)
    equalities = read_conditions(fields, "E", "f", "multiplier", m)
    cuts = read_conditions(fields, "G", "h", "inequality_multiplier", m) if kind == CUT else none
    return Projection(kind, is_weighted, A, z, x, lower, upper, equalities, cuts)


def read_projection(fields: Fields, kind: str, is_weighted: bool) -> Projection:
    """Cy >= 0 needs the point y = z - Ax in the rows of weight 0 too. There z counts for nothing
    and Ax is 0, so the `predictions` of the file take the place of z."""
    claim = read_problem(fields, kind, is_weighted)
    if not (is_weighted and kind == BY_INEQUALITIES):
        return claim
    weights = claim.A.weights.numerators
    predictions = iter(entries_of(fields.vector("predictions", weights.count(0))))
    z = [v if w else next(predictions) for v, w in in_step(entries_of(claim.z), weights)]
    return claim._replace(z=over_one_denominator(z))


def require_feasible(claim: Projection, of: str = "") -> list[tuple[bool, bool]]:
    """Of x and of mu. Returns, for each coefficient, whether it can fall and whether rise."""
    x, freedom = claim.x, []
    for j, (lower, upper) in enumerate(in_step(claim.lower, claim.upper)):
        value = x.numerators[j], x.denominator
        below = 1 if lower is None else minus(value, lower)[0]
        above = 1 if upper is None else minus(upper, value)[0]
        if below < 0 or above < 0:
            fault = "negative" if claim.is_cone else "outside its bounds"
            raise Refuted(f"{of}coefficient {j} is {fault}")
        freedom.append((below > 0, above > 0))
    for i, room in enumerate(claim.equalities.room(x)):
        if room:
            raise Refuted(f"{of}equality {i} does not hold")
    for i, room in enumerate(claim.inequalities.room(x)):
        if room < 0:
            raise Refuted(f"{of}inequality {i} does not hold")
        if claim.inequalities.multipliers.numerators[i] < 0:
            raise Refuted(f"the multiplier of inequality {i} is negative")
    if constrains_rows_left_out(claim):
        for i, v in enumerate(claim.A.M.times(x).numerators):
            if v and not claim.A.weights.numerators[i]:
                raise Refuted(f"{of}C^T x is not 0 in row {i}, which has the weight 0")
    return freedom


def constrains_rows_left_out(claim: Projection) -> bool:
    return claim.kind == BY_INEQUALITIES and 0 in claim.A.weights.numerators


def require_complementary(claim: Projection, of: str = "") -> None:
    for i, room in enumerate(claim.inequalities.room(claim.x)):
        if room and claim.inequalities.multipliers.numerators[i]:
            raise Refuted(f"{of}inequality {i} has a multiplier, but is not an equality at x")


def slacks(claim: Projection, products: list[Ratio]) -> list[Ratio]:
    """Of the y that has these products with the generators."""
    for M, _, multipliers in (claim.equalities, claim.inequalities):
        if M.height:
            products = [minus(a, e) for a, e in in_step(products, M.transposed_times(multipliers))]
    return products


def bounds_faced(slack: list[Ratio], claim: Projection, name: str) -> list[Ratio]:
    """For each slack, the bound at which it points. There must be one, unless it is 0."""
    faced = []
    for j, (w, _) in enumerate(slack):
        bound = (claim.upper if w > 0 else claim.lower)[j] if w else (0, 1)
        if bound is None and claim.is_cone:
            raise Refuted(f"{name} is outside the polar cone: generator {j} has positive slack")
        if bound is None:
            raise Refuted(f"for {name}, the slack of variable {j} points where it has no bound")
        faced.append(bound)
    return faced


def point_and_set(claim: Projection) -> tuple[str, str]:
    """In the words of a verdict."""
    if claim.kind == BY_INEQUALITIES:
        return f"z + {'W^-1 ' if claim.is_weighted else ''}C^T x", "the cone {y : Cy >= 0}"
    return "Ax", "the cone" if claim.is_cone else "the polyhedron"


def in_its_norm(claim: Projection, sentence: str) -> str:
    if not claim.is_weighted:
        return sentence
    weights, sentence = claim.A.weights.numerators, f"in the weighted norm, {sentence}"
    if 0 not in weights:
        return sentence
    return f"{sentence}. Rows of weight 0 are not covered: {weights.count(0):,} of {len(weights):,}"


def judge_projection(claim: Projection) -> str:
    """Ax = P_K(z) if x is feasible, mu^T (h - Gx) = 0, and x is at the bound at which each slack of
    z - Ax points.

    Then <z - Ax, Ax' - Ax> = slack^T (x' - x) + mu^T (Gx' - h) <= 0 for every feasible x'. On a
    cone this is Moreau. {y : Cy >= 0} is the polar of K, so its projection is z - P_K(z).
    """
    x = claim.x
    require_feasible(claim)
    require_complementary(claim)
    slack = slacks(claim, claim.A.products(subtract(claim.z, claim.A.times(x))))
    for j, bound in enumerate(bounds_faced(slack, claim, "z - Ax")):
        if not slack[j][0] or not minus((x.numerators[j], x.denominator), bound)[0]:
            continue
        if claim.is_cone:
            raise Refuted(f"Ax is not orthogonal to z - Ax: generator {j} is used and has slack")
        raise Refuted(f"variable {j} is not at the bound at which its slack points")
    point, target = point_and_set(claim)
    return in_its_norm(claim, f"{point} is the projection of z onto {target}")


class ErrorBound(NamedTuple):
    projection: Projection  # its x is a witness, and need not be exact
    y: Vector
    bounds: Vector
    candidate: Vector
    is_point: bool  # or else the candidate holds coefficients


def read_error_bound(fields: Fields, kind: str, is_weighted: bool) -> ErrorBound:
    projection = read_problem(fields, kind, is_weighted)
    n, m = projection.A.M.height, projection.A.M.width
    y = fields.quotient("polar_numerators", "polar_denominator", n)
    bounds = fields.numbers("lower", "upper")
    held = fields.take("candidate_kind")
    if held not in ("coefficients", "point"):
        raise Malformed("candidate_kind must be 'coefficients' or 'point'")
    candidate = fields.vector("candidate", n if held == "point" else m)
    return ErrorBound(projection, y, bounds, candidate, held == "point")


def squared_offset(claim: ErrorBound) -> Ratio:
    """Of the candidate from the witness. A point c is as far from z - Ax as z - c is from Ax."""
    problem, candidate = claim.projection, claim.candidate
    if not claim.is_point:
        origin = Vector([0] * problem.A.M.height, 1)
        return problem.A.squared_distance(subtract(problem.x, candidate), origin)
    if problem.kind == BY_INEQUALITIES:
        candidate = subtract(problem.z, candidate)
    return problem.A.squared_distance(problem.x, candidate)


def judge_error_bound(claim: ErrorBound) -> str:
    """lower <= |candidate - P_K(z)| <= upper, by a point q = Ax of K and a y with <y, K> <= s.

    s is nu^T f + mu^T h, plus each slack of y times the bound at which it points; on a cone it is
    0. With p = P_K(z): |q - p|^2 <= |z - q|^2 - |z - p|^2 and |z - p|^2 >= 2<y, z> - 2s - |y|^2.
    So |q - p|^2 <= |z - q - y|^2 + 2(s - <y, q>), the gap. The triangle inequality does the rest.
    """
    problem, y = claim.projection, claim.y
    A, z, x = problem.A, problem.z, problem.x
    require_feasible(problem, "in the witness, ")
    slack = slacks(problem, A.products(y))
    faced = bounds_faced(slack, problem, "the witness y")
    terms = [(w * p, v * q) for (w, v), (p, q) in in_step(slack, faced) if p]
    conditions = problem.equalities, problem.inequalities
    s = over_one_denominator(terms + [inner(rows.multipliers, rows.right) for rows in conditions])
    c, d = minus(A.product(x, y), (sum(s.numerators), s.denominator))
    gap, distance = minus(A.squared_distance(x, subtract(z, y)), (2 * c, d)), squared_offset(claim)
    (lower, upper), scale = claim.bounds.numerators, claim.bounds.denominator**2
    if upper < 0 or not roots_add_up_to_at_most(distance, gap, (upper**2, scale)):
        raise Refuted("the witness does not show that the error is at most 'upper'")
    if lower > 0 and not roots_add_up_to_at_most((lower**2, scale), gap, distance):
        raise Refuted("the witness does not show that the error is at least 'lower'")
    return in_its_norm(problem, error_sentence(claim))


def error_sentence(claim: ErrorBound) -> str:
    ((lower, upper), scale), (point, target) = claim.bounds, point_and_set(claim.projection)
    least, most = shown((lower, scale), -1), shown((upper, scale), 1)
    rest = f"to the projection of z onto {target} is between {least} and {most}"
    if claim.is_point:
        return f"the distance from the candidate point {rest}"
    return f"the distance from {point} {rest}. The candidate x itself may still be wrong"


class BackwardError(NamedTuple):
    projection: Projection  # its x is the witness d_j x_j
    y: Vector
    x: Vector
    bound: Ratio


def read_backward_error(fields: Fields, kind: str, is_weighted: bool) -> BackwardError:
    projection = read_problem(fields, kind, is_weighted)
    y = fields.quotient("polar_numerators", "polar_denominator", projection.A.M.height)
    x = fields.vector("coefficients", projection.A.M.width)
    return BackwardError(projection, y, x, read_ratio(fields.take("bound"), "bound"))


def judge_backward_error(claim: BackwardError) -> str:
    """x solves a problem (A', z') with |a'_j - a_j| <= bound |a_j| and |z' - z| <= bound |z|.

    The witness d_j x_j is feasible, with d_j = 1 where x_j = 0. Let t_j = d_j w_j / |y|^2 if the
    slack w_j of y points where the witness can move, and 0 if not. With a'_j = d_j a_j - t_j y and
    z' = A'x + y, x meets the conditions of judge_projection for A', z' and constraints on d_j x_j.
    Those are a cone's own. A polyhedron's have moved, so |d_j - 1| <= bound too; and since its Ax
    can be far longer than z, the longer of the two measures z' - z. The entries of C in rows of
    weight 0 are in no length, but are multiplied by d_j, so they too need |d_j - 1| <= bound.
    """
    problem, y, x, bound = claim
    A, z, stretched, weights = problem.A, problem.z, problem.x, entries_of(problem.A.weights)
    if problem.is_cone:
        require_nonnegative(x)
    freedom = require_feasible(problem, "in the witness, ")
    require_complementary(problem, "in the witness, ")
    if bound[0] < 0:
        raise Refuted("the bound is negative")
    limit, size, pull = Fraction(*bound) ** 2, Fraction(*sum_of_squares(y, weights)), Fraction(0)
    if not size and any(problem.equalities.multipliers.numerators):
        raise Refuted("the witness has multipliers, but y = 0")
    limits_d = not problem.is_cone or constrains_rows_left_out(problem)
    counted = entrywise(y, Vector([1 if w else 0 for w, _ in weights], 1))
    products = A.products(counted)  # <a_j, y>, to which no row of weight 0 may add
    for j, ratios in enumerate(zip(A.squared_lengths(), products, slacks(problem, A.products(y)))):
        length, product, slack = (Fraction(*ratio) for ratio in ratios)
        used, moved = (Fraction(v.numerators[j], v.denominator) for v in (x, stretched))
        if moved and not used:
            raise Refuted(f"the witness uses generator {j}, and the coefficients do not")
        d, (can_fall, can_rise) = moved / used if used else 1, freedom[j]
        if limits_d and ((d - 1) ** 2 > limit or (d <= 0 and not problem.is_cone)):
            raise Refuted(f"the witness moves coefficient {j} past 0 or the bound")
        must_tilt = slack and (can_rise if slack > 0 else can_fall)
        if must_tilt and not size:
            raise Refuted(f"generator {j} has slack, but the witness y has the length 0")
        t = d * slack / size if must_tilt else 0
        pull += t * used
        if (d - 1) ** 2 * length - 2 * (d - 1) * t * product + t**2 * size > limit * length:
            raise Refuted(f"the witness moves generator {j} by more than the bound")
    left = Vector(
        [v * (1 - pull).numerator for v in y.numerators], y.denominator * pull.denominator
    )
    change = A.squared_distance(stretched, subtract(z, left))  # |z' - z|^2
    measures = [z] if problem.is_cone else [z, A.times(x)]
    scale = max(Fraction(*sum_of_squares(v, weights)) for v in measures)
    if minus(change, (limit * scale).as_integer_ratio())[0] > 0:
        raise Refuted("the witness moves z by more than the bound")
    return in_its_norm(problem, backward_sentence(problem, bound))


def backward_sentence(problem: Projection, bound: Ratio) -> str:
    """A bound l becomes l/d, and |d - 1| <= b < 1 gives |1/d - 1| <= b/(1 - b)."""
    (p, q), share = bound, shown(bound, 1)
    moved = f"has moved by at most {share} of its length"
    if problem.kind == BY_INEQUALITIES:
        rows = "column of W^-1 C^T" if problem.is_weighted else "row of C"
        return f"the multipliers x solve a problem in which each {rows}, and z, {moved}"
    start = "the coefficients solve a problem in which each column of A"
    if problem.is_cone:
        return f"{start}, and z, {moved}"
    others = ", of E and of G" if problem.kind == CUT else " and of E"
    bounds = f"at most {shown((p, q - p), 1)} times its size" if p < q else "any amount"
    return (
        f"{start}{others} {moved}, z by at most {share} of the longer of z and Ax, and each bound "
        f"on x by {bounds}"
    )


# 4. Equations.


class Equation(NamedTuple):
    """The LCP x >= 0, w = Mx + q >= 0, x^T w = 0; or else Mx - |x| = q. With a vector x."""

    M: Matrix
    q: Vector
    is_lcp: bool
    x: Vector


def read_equation(fields: Fields, is_lcp: bool, x: Vector | None = None) -> Equation:
    x = x or fields.quotient("numerators", "denominator", None)
    m, (matrix, vector) = len(x.numerators), "Mq" if is_lcp else "Cb"
    return Equation(fields.matrix(matrix, m, m), fields.vector(vector, m), is_lcp, x)


def defect(equation: Equation) -> Vector:
    """The F for which x solves the LCP with q - F, or the absolute value equation with q + F."""
    M, q, is_lcp, x = equation
    if not is_lcp:
        sizes = Vector([abs(v) for v in x.numerators], x.denominator)
        return subtract(subtract(M.times(x), sizes), q)
    require_nonnegative(x)
    w = subtract(M.times(x), opposite(q))
    pairs = in_step(w.numerators, x.numerators)
    return Vector([v if used else min(v, 0) for v, used in pairs], w.denominator)


def title(equation: Equation) -> str:
    return "the complementarity problem" if equation.is_lcp else "the absolute value equation"


def judge_solution(claim: Equation) -> str:
    for i, v in enumerate(defect(claim).numerators):
        if v:
            raise Refuted(f"x does not solve row {i} of {title(claim)}")
    return f"x solves {title(claim)}"


def judge_infeasible(claim: Equation) -> str:
    """Farkas: if y >= 0, M^T y <= 0 and <q, y> < 0, then <y, Mx + q> < 0 for every x >= 0."""
    M, q, _, y = claim
    require_nonnegative(y)
    if any(p > 0 for p, _ in M.transposed_times(y)) or dot_numerator(q, y) >= 0:
        raise Refuted("the witness y does not have M^T y <= 0 and q^T y < 0")
    return "the complementarity problem has no solution: no x >= 0 has Mx + q >= 0"


def read_equation_backward_error(fields: Fields, is_lcp: bool) -> tuple[Equation, Ratio]:
    equation = read_equation(fields, is_lcp, fields.vector("candidate", None))
    return equation, read_ratio(fields.take("bound"), "bound")


def judge_equation_backward_error(claim: tuple[Equation, Ratio]) -> str:
    equation, bound = claim
    limit = Fraction(*bound) ** 2 * squared_norm(equation.q)
    name = "q" if equation.is_lcp else "b"
    if bound[0] < 0 or squared_norm(defect(equation)) > limit:
        raise Refuted(f"the candidate needs {name} to move by more than the bound")
    moved = f"{name} has moved by at most {shown(bound, 1)} of its length"
    return f"the candidate solves {title(equation)} once {moved}"


class EquationErrorBound(NamedTuple):
    equation: Equation  # its x is a witness, and need not be exact
    candidate: Vector
    upper: Ratio
    scaling: Vector
    eigenvalue_lower: Ratio
    factor: Matrix


def read_equation_error_bound(fields: Fields, is_lcp: bool) -> EquationErrorBound:
    equation = read_equation(fields, is_lcp)
    m = equation.M.width
    upper, least = (read_ratio(fields.take(name), name) for name in ("upper", "eigenvalue_lower"))
    scaling = fields.vector("scaling", m) if is_lcp else Vector([1] * m, 1)
    candidate, factor = fields.vector("candidate", m), fields.matrix("factor", None, m)
    return EquationErrorBound(equation, candidate, upper, scaling, least, factor)


def require_least_eigenvalue(S: list[list[Ratio]], least: Ratio, factor: Matrix) -> None:
    """v^T S v >= least |v|^2 > 0, as the symmetric part of S - least I - L^T L is semidefinite."""
    m = len(S)
    for i, column in enumerate(factor.columns):
        S[i] = [minus(*pair) for pair in in_step(S[i], factor.transposed_times(column))]
        S[i][i] = minus(S[i][i], least)
    flat = over_one_denominator([v for row in S for v in row]).numerators
    R = [[flat[i * m + j] + flat[j * m + i] for j in range(m)] for i in range(m)]
    dominant = all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(R))
    if least[0] <= 0 or not (dominant or is_positive_definite(R)):
        raise Refuted("the witness does not show a positive 'eigenvalue_lower'")


def squared_lcp_radius(claim: EquationErrorBound, F: Vector) -> Fraction:
    """With D = diag(scaling) and DMD >= least I there is a solution x*. Let x - x* = Dv.

    Both x and x* are complementary, so least |v|^2 <= <Dv, MDv> <= <Dv, F> <= |v| |DF|.
    """
    D, unit = claim.scaling
    if min(D) <= 0:
        raise Refuted("the scaling is not positive")
    columns = in_step(D, claim.equation.M.columns)
    S = [[(d * v * e, q * unit**2) for v, e in in_step(p, D)] for d, (p, q) in columns]
    require_least_eigenvalue(S, claim.eigenvalue_lower, claim.factor)
    DF = Vector([d * v for d, v in in_step(D, F.numerators)], unit * F.denominator)
    return squared_norm(DF) * (Fraction(max(D), unit) / Fraction(*claim.eigenvalue_lower)) ** 2


def squared_ave_radius(claim: EquationErrorBound, F: Vector) -> Fraction:
    """With H = M - diag(sgn x), x - H^-1 F is a solution if it has the signs of x."""
    M, _, _, x = claim.equation
    H = Matrix(M.height, [Vector(list(p), q) for p, q in M.columns])
    for j, v in enumerate(x.numerators):
        H.columns[j].numerators[j] -= ((v > 0) - (v < 0)) * H.columns[j].denominator
    S = [H.transposed_times(column) for column in H.columns]
    require_least_eigenvalue(S, claim.eigenvalue_lower, claim.factor)
    square = squared_norm(F) / Fraction(*claim.eigenvalue_lower)
    if square >= Fraction(min(map(abs, x.numerators)), x.denominator) ** 2:
        raise Refuted("the witness is too far from a solution to have its signs")
    return square


def judge_equation_error_bound(claim: EquationErrorBound) -> str:
    """A solution lies within a radius of the witness x. The triangle inequality does the rest."""
    equation, candidate, (p, q) = claim[:3]
    F, offset = defect(equation), subtract(candidate, equation.x)
    squared_radius = squared_lcp_radius if equation.is_lcp else squared_ave_radius
    square = squared_radius(claim, F).as_integer_ratio() if any(F.numerators) else (0, 1)
    if p < 0 or not roots_add_up_to_at_most(inner(offset, offset), square, (p * p, q * q)):
        raise Refuted("the witness does not show that the error is at most 'upper'")
    return f"a solution of {title(equation)} lies within {shown((p, q), 1)} of the candidate"


# 5. Cycles.


class Cone(NamedTuple):
    matrix: Matrix  # square
    is_gram: bool  # then the matrix is B = A^T A, and not A


class Cycle(NamedTuple):
    cone: Cone
    z: Vector  # with B, it is c = A^T z
    iterates: list[Vector]
    spectrum: Vector


def read_cycle(fields: Fields, matrix: str = "A", point: str = "z") -> Cycle:
    z = fields.vector(point, None)
    m = len(z.numerators)
    iterates = fields.vectors("iterates", None, m)
    spectrum = fields.numbers("eigenvalue_lower", "eigenvalue_upper")
    return Cycle(Cone(fields.matrix(matrix, m, m), matrix == "B"), z, iterates, spectrum)


def integer_gram(cone: Cone) -> tuple[Rows, list[int]]:
    """The integer matrix E B E, and the positive diagonal of E."""
    columns = cone.matrix.columns
    if cone.is_gram:
        N = [[u.denominator * v.numerators[i] for v in columns] for i, u in enumerate(columns)]
    else:
        N = [[dot_numerator(u, v) for v in columns] for u in columns]
    if transposed(N) != N:
        raise Refuted("B is not symmetric")
    return N, [column.denominator for column in columns]


def require_spectrum(N: Rows, E: list[int], spectrum: Vector) -> None:
    """0 < lower I < E^-1 N E^-1 < upper I; that is, 0 < lower E^2 < N < upper E^2."""
    (lower, upper), q = spectrum
    for p, sign in ((lower, 1), (upper, -1)):
        M = [
            [sign * (q * v - p * E[i] ** 2 * (i == j)) for j, v in enumerate(row)]
            for i, row in enumerate(N)
        ]
        if p <= 0 or not is_positive_definite(M):
            raise Refuted("the eigenvalues of A^T A are not strictly between the positive bounds")


def condition_bound(spectrum: Vector) -> str:
    lower, upper = spectrum.numerators
    root = math.isqrt(upper * 10**8 // lower) + 1
    return f", and cond(A) < {root // 10**4}.{root % 10**4:04}" if root < 10**20 else ""


def judge_cycle(claim: Cycle) -> str:
    """Each iterate x follows the one before it, all round, and no sign pattern comes twice.

    With G the 0/1 diagonal of the earlier one, ((A^T A - I) G + I) x = A^T z says that
    A^T (z - AGx) = x - Gx. The bounds on A^T A show that A is nonsingular, so x is the only step.
    """
    cone, z, iterates, spectrum = claim
    require_spectrum(*integer_gram(cone), spectrum)
    patterns = [tuple(v > 0 for v in x.numerators) for x in iterates]
    if len(patterns) < 2 or len(set(patterns)) < len(patterns):
        raise Refuted("a cycle needs two or more iterates with different sign patterns")
    for k, x in enumerate(iterates):
        used = Vector([v * g for v, g in zip(x.numerators, patterns[k - 1])], x.denominator)
        rest = subtract(z, cone.matrix.times(used))
        if not cone.is_gram:
            rest = over_one_denominator(cone.matrix.transposed_times(rest))
        if any(subtract(rest, subtract(x, used)).numerators):
            raise Refuted(f"iterate {k} is not the Newton step from the one before it")
    return f"Newton's method has a cycle of length {len(iterates)}{condition_bound(spectrum)}"


# 6. Termination, by the eigenvalues of A^T A or by Farkas vectors.

ENDS = "Newton's method ends for every point and every start"
PI_BELOW = Fraction(
    "3.141592653589793238462643383279502884197169399375105820974944592307816406286208998628034825"
)

Step = tuple[int, int]  # from a pattern to the next; bit i of a pattern says that x_i > 0
Run = tuple[Step, ...]
Term = tuple[int, int, int]  # a pattern P, a coordinate i, and a weight for row i of R_P


class EigenvalueTermination(NamedTuple):
    cone: Cone
    scaling: Vector
    spectrum: Vector


def read_cone(fields: Fields, name: str) -> Cone:
    rows = fields.remaining.get(name)
    m = max(len(rows), 1) if isinstance(rows, list) else 1
    return Cone(fields.matrix(name, m, m), name == "B")


def read_eigenvalues(fields: Fields, matrix: str = "A") -> EigenvalueTermination:
    cone = read_cone(fields, matrix)
    scaling = fields.vector("scaling", cone.matrix.height)
    spectrum = fields.numbers("eigenvalue_lower", "eigenvalue_upper")
    return EigenvalueTermination(cone, scaling, spectrum)


def within_threshold(m: int, ratio: Fraction) -> bool:
    """Whether cond(A)^2 = ratio is at most the threshold that docs/threshold.md proves."""
    if m <= 2:
        return True
    if m <= 5:
        a, b = (17, 12) if m == 3 else (5, 4)  # the threshold is a + b sqrt(2)
        return ratio <= a or (ratio - a) ** 2 <= 2 * b**2
    return ratio <= (4 + PI_BELOW) / (4 - PI_BELOW)


def judge_eigenvalues(claim: EigenvalueTermination) -> str:
    """A and AD have the same runs of patterns, for a positive diagonal D."""
    cone, (D, denominator), spectrum = claim
    if min(D) <= 0:
        raise Refuted("the scaling is not positive")
    N, E = integer_gram(cone)
    scaled = [[d * v * e for v, e in zip(row, D)] for d, row in zip(D, N)]
    require_spectrum(scaled, [e * denominator for e in E], spectrum)
    lower, upper = spectrum.numerators
    if not within_threshold(len(N), Fraction(upper, lower)):
        raise Refuted(f"the bounds are further apart than the threshold in dimension {len(N)}")
    return (
        f"{ENDS}. This relies on simcone's threshold theorem, which is not checked here. "
        f"Its hypothesis is: m = {len(N)}{condition_bound(spectrum)} once the columns are scaled"
    )


class FarkasTermination(NamedTuple):
    cone: Cone
    vectors: list[list[Term]]


def read_word(value: Any, where: str, letters: str, length: int) -> list[int]:
    """A string of the two letters, as 0s and 1s."""
    if not isinstance(value, str) or len(value) != length or value.strip(letters):
        raise Malformed(f"{where} must be a string of {length} characters out of '{letters}'")
    return [letters.index(letter) for letter in value]


def read_term(value: Any, where: str, m: int) -> Term:
    pattern, i, weight = read_list(value, where, 3)
    bits = read_word(pattern, f"the pattern in {where}", "01", m)
    P = sum(bit << j for j, bit in enumerate(bits))
    coordinate = read_integer(i, f"the coordinate in {where}", range(m))
    return P, coordinate, read_integer(weight, f"the weight in {where}")


def read_farkas(fields: Fields, matrix: str = "A") -> FarkasTermination:
    cone, vectors = read_cone(fields, matrix), []
    if (m := cone.matrix.height) > MAX_FARKAS_DIMENSION:
        raise Malformed(f"{matrix} is past the limit of dimension {MAX_FARKAS_DIMENSION}")
    for k, terms in enumerate(read_list(fields.take("vectors"), "vectors")):
        where = f"vectors[{k}]"
        vectors.append([read_term(term, where, m) for term in read_list(terms, where)])
    return FarkasTermination(cone, vectors)


def next_patterns(run: Run, m: int) -> list[int]:
    """The patterns that can follow in a cycle: a new one or the first, if it passes the pair test.

    With S = (B + I)^-1 (B - I), y = x times the signs before, and a fixed d, a step is x + Sy = d.
    Two steps P -> Q and p -> q of a cycle have a coordinate on which P != p and Q = q. If not,
    |y - y'| <= |x - x'| in each coordinate, and |S| < 1 gives x = x'; but Q != q.
    """
    P, used = run[-1][1], {q for _, q in run}
    patterns = [Q for Q in range(2**m) if Q not in used]
    for p, q in run:
        patterns = [Q for Q in patterns if (P ^ p) & ~(Q ^ q)]
    return patterns


def step_matrices(N: Rows) -> list[Rows]:
    """For each pattern P the matrix R_P, such that the step from P is R_P c / det(N_PP)."""
    m = len(N)
    if max(v.bit_length() for row in N for v in row) > MAX_FARKAS_BITS:
        raise Malformed(f"A^T A is past the limit of {MAX_FARKAS_BITS:,} bits for this claim")
    tableaux = [([row + [int(i == j) for j in range(m)] for i, row in enumerate(N)], 1)]
    for k in range(m):
        for T, divisor in tableaux[:]:  # Bareiss's pivot on k takes P to P + 2^k
            top, pivot = T[k], T[k][k]
            if pivot <= 0:
                raise Refuted("A^T A is not positive definite")
            rows = [[(pivot * v - row[k] * t) // divisor for v, t in zip(row, top)] for row in T]
            tableaux.append(([*rows[:k], top, *rows[k + 1 :]], pivot))
    return [[row[m:] for row in T] for T, _ in tableaux]


class Obstacles:
    """Sets of signs that no run has, filed under the patterns of which they speak."""

    def __init__(self, m: int) -> None:
        self.m, self.lookups = m, 0
        self.filed: dict[int, list[tuple[int, int]]] = {}

    def add(self, vector: list[Term]) -> None:
        positive = sum({1 << (P * self.m + i) for P, i, w in vector if w > 0})
        others = sum({1 << (P * self.m + i) for P, i, w in vector if w <= 0})
        self.filed.setdefault(sum({1 << P for P, _, _ in vector}), []).append((positive, others))

    def stop(self, run: Run) -> bool:
        """Whether one applies to the last step, with or without earlier ones."""
        signs, subsets = sum(Q << (P * self.m) for P, Q in run), [1 << run[-1][0]]
        self.lookups += 2 ** len(run)
        if self.lookups > MAX_LOOKUPS or len(run) > 24:
            raise Malformed(f"the walk is past the limit of {MAX_LOOKUPS:,} look-ups or 24 steps")
        for P, _ in run[:-1]:
            subsets += [subset | 1 << P for subset in subsets]
        for filed in filter(None, map(self.filed.get, subsets)):
            self.lookups += len(filed)
            if any(signs & positive == positive and not signs & rest for positive, rest in filed):
                return True
        return False


def closed_runs(m: int, stop: Callable[[Run], bool]) -> Iterator[Run]:
    """Each possible cycle, from its least step, unless `stop` holds for one of its beginnings."""
    steps = sorted(
        itertools.permutations(range(2**m), 2), key=lambda s: (bin(s[0] ^ s[1]).count("1"), s)
    )
    rank = {step: k for k, step in enumerate(steps)}
    stack: list[Run] = [(step,) for step in reversed(steps)]
    while stack:
        run = stack.pop()
        if stop(run):
            continue
        P, least = run[-1][1], rank[run[0]]
        if run[0][0] == P:
            yield run
        else:
            stack += [(*run, (P, Q)) for Q in next_patterns(run, m) if rank[P, Q] > least]


def judge_farkas(claim: FarkasTermination) -> str:
    """Let the rows of a vector add up to 0. Then no c makes those of positive weight > 0 and the
    others <= 0, as long as there is one of positive weight. Every possible cycle needs such a c.

    The matrix N = EBE stands for B: with Ec in place of c, it has the same runs of patterns.
    """
    R = step_matrices(integer_gram(claim.cone)[0])
    m = len(R[0])
    obstacles = Obstacles(m)
    for k, vector in enumerate(claim.vectors):
        if not any(w > 0 for _, _, w in vector):
            raise Refuted(f"vector {k} has no positive weight")
        if any(sum(w * R[P][i][j] for P, i, w in vector) for j in range(m)):
            raise Refuted(f"the rows of vector {k} do not add up to zero")
        obstacles.add(vector)
    for run in closed_runs(m, obstacles.stop):
        path = " -> ".join(f"{P:0{m}b}"[::-1] for P, _ in run)
        raise Refuted(f"no vector excludes the cycle {path}")
    return f"{ENDS}, by {len(claim.vectors):,} Farkas vectors"


# 7. Thresholds.

Histories = tuple[tuple[int, ...], ...]  # for each coordinate, its signs +-1 along a cycle


class Exclusion(NamedTuple):
    histories: Histories
    G: Rows
    K: Rows
    Z: list[Rows]  # one for each history; an empty one stands for the default


class Threshold(NamedTuple):
    dimension: int
    condition: Ratio
    least_period: int
    exclusions: list[Exclusion]


def check_short(integers: Sequence[int], where: str) -> None:
    if any(v.bit_length() > MAX_THRESHOLD_BITS for v in integers):
        raise Malformed(f"{where} is past the limit of {MAX_THRESHOLD_BITS:,} bits")


def read_square(value: Any, where: str, order: int) -> Rows:
    rows = [read_list(row, f"a row of {where}", order) for row in read_list(value, where, order)]
    M = [[read_integer(v, f"an entry of {where}") for v in row] for row in rows]
    check_short([v for row in M for v in row], where)
    return M


def read_exclusion(value: Any, where: str, m: int) -> Exclusion:
    fields = Fields(value, where)
    words = read_list(fields.take("histories"), f"{where}.histories", m)
    k = len(words[0]) if isinstance(words[0], str) else 0
    if not 2 <= k <= 2**m:
        raise Malformed(f"a history in {where} must be a string of 2 to {2**m} signs")
    bits = [read_word(word, f"a history in {where}", "-+", k) for word in words]
    G, K = (read_square(fields.take(name), f"{where}.{name}", k - 1) for name in "GK")
    given = read_list(fields.take("Z"), f"{where}.Z", m)
    Zs = [[] if Z == [] else read_square(Z, f"{where}.Z", k) for Z in given]
    fields.finish()
    return Exclusion(tuple(tuple(2 * bit - 1 for bit in row) for row in bits), G, K, Zs)


def read_threshold(fields: Fields) -> Threshold:
    m = read_integer(fields.take("dimension"), "dimension", range(1, MAX_THRESHOLD_DIMENSION + 1))
    condition = read_ratio(fields.take("condition"), "condition")
    check_short(condition, "condition")
    least_period = read_integer(fields.take("least_period"), "least_period", range(2, 2**m + 1))
    entries = enumerate(read_list(fields.take("exclusions"), "exclusions"))
    exclusions = [read_exclusion(entry, f"exclusions[{k}]", m) for k, entry in entries]
    return Threshold(m, condition, least_period, exclusions)


def possible_cycles(m: int) -> Iterator[Histories]:
    """All that pass the pair test, up to the order and the signs of the coordinates.

    Neither matters to the test. So a cycle starts at pattern 0, and its histories are sorted.
    """
    everywhere = 2 ** (m - 1) - 1  # bit i of `ties`: the histories i and i + 1 agree so far
    firsts = [2**m - 2**i for i in range(m)]
    stack: list[tuple[Run, int]] = [(((0, Q),), everywhere & ~(Q ^ Q >> 1)) for Q in firsts]
    while stack:
        run, ties = stack.pop()
        P = run[-1][1]
        if P == 0:
            yield tuple(tuple(1 if p >> i & 1 else -1 for p, _ in run) for i in range(m))
            continue
        for Q in next_patterns(run, m):
            if not ties & Q & ~(Q >> 1):
                stack.append(((*run, (P, Q)), ties & ~(Q ^ Q >> 1)))


def times_signs(histories: Histories, signs: Sequence[int]) -> Histories:
    return tuple(sorted(tuple(sign * v for v in h) for sign, h in in_step(signs, histories)))


class Coverage:
    """The cycles that are excluded, whatever their start and the order of their coordinates."""

    def __init__(self) -> None:
        self.any_signs: set[Histories] = set()
        self.these_signs: set[Histories] = set()

    def add(self, exclusion: Exclusion) -> None:
        """Negating one history leaves its form as it is if K = 0. Negating all turns K to -K."""
        histories, _, K, _ = exclusion
        for j in range(len(histories[0])):
            shifted = tuple(h[j:] + h[:j] for h in histories)
            if any(map(any, K)):
                self.these_signs |= {times_signs(shifted, [s] * len(shifted)) for s in (1, -1)}
            else:
                self.any_signs.add(times_signs(shifted, [-h[0] for h in shifted]))

    def gap(self, cycle: Histories) -> Histories | None:
        """A choice of signs for one of the possible cycles that is not excluded yet."""
        if cycle in self.any_signs:
            return None
        signed = (times_signs(cycle, s) for s in itertools.product((1, -1), repeat=len(cycle)))
        return next((histories for histories in signed if histories not in self.these_signs), None)


def history_form(signs: Sequence[int], G: Rows, K: Rows, condition: Ratio) -> Rows:
    """The matrix in |x| of F = b dx^T G dx - a dy^T G dy + 2 dx^T K dy, with dv = (v_j - v_0)_j."""

    def bordered(M: Rows) -> Rows:
        rows = [[-sum(row), *row] for row in M]
        return [[-sum(column) for column in zip(*rows)], *rows]

    (p, q), G, K = condition, bordered(G), bordered(K)
    a, b = (p - q) ** 2, (p + q) ** 2
    xy = [(sign, sign * signs[j - 1]) for j, sign in enumerate(signs)]
    return [
        [(b * x * u - a * y * v) * g + (x * v - u * y) * k for (u, v), g, k in zip(xy, gs, ks)]
        for (x, y), gs, ks in zip(xy, G, K)
    ]


def is_positive_below(Z: Rows, M: Rows) -> bool:
    """Whether Z is positive definite and Z <= M entrywise. Then z^T M z > 0 for 0 != z >= 0."""
    Z = Z or [[v if i == j else min(v, 0) for j, v in enumerate(row)] for i, row in enumerate(M)]
    below = all(z <= v for rows in in_step(Z, M) for z, v in in_step(*rows))
    return below and transposed(Z) == Z and is_positive_definite(Z)


def require_exclusion(exclusion: Exclusion, condition: Ratio, name: str) -> None:
    """Scale B so that |S|^2 <= a/b. Then dx = -S dy, so the F of the coordinates add up to <= 0.

    But F >= 0 for a constant history, where y = +-x. Any other has some x_j > 0, and so F > 0.
    """
    histories, G, K, Zs = exclusion
    if transposed(G) != G or not is_positive_definite(G):
        raise Refuted(f"in {name}, G is not symmetric and positive definite")
    if transposed(K) != [[-v for v in row] for row in K]:
        raise Refuted(f"in {name}, K is not skew")
    for i, (signs, Z) in enumerate(in_step(histories, Zs)):
        if len(set(signs)) > 1 and not is_positive_below(Z, history_form(signs, G, K, condition)):
            raise Refuted(f"in {name}, the form of history {i} is not shown to be positive")


def written_history(signs: Sequence[int]) -> str:
    return "".join("+" if sign > 0 else "-" for sign in signs)


def judge_threshold(claim: Threshold) -> str:
    """Each possible cycle of that dimension is excluded, for all cones up to that condition."""
    m, condition, least_period, exclusions = claim
    if condition[0] < condition[1]:
        raise Refuted("a condition number is at least 1")
    coverage = Coverage()
    for k, exclusion in enumerate(exclusions):
        require_exclusion(exclusion, condition, f"exclusion {k}")
        coverage.add(exclusion)
    for cycle in possible_cycles(m):
        if len(cycle[0]) >= least_period and (gap := coverage.gap(cycle)):
            raise Refuted(f"nothing excludes the histories {' '.join(map(written_history, gap))}")
    cones = f"of dimension {m} with cond(A) <= {Fraction(*condition)}"
    if least_period > 2:
        return f"no cone {cones} has a cycle of length {least_period} or more"
    return f"{ENDS}, on every cone {cones}"


# 8. The claims, each with its reader and its judge; and the way from a file to a verdict.

# After the reader and the judge come any further arguments of the reader.
CLAIMS: dict[str, tuple[Any, ...]] = {
    **{
        f"{'weighted-' if is_weighted else ''}{kind}{name}": (read, judge, kind, is_weighted)
        for is_weighted in (False, True)
        for kind in (CONE, BY_INEQUALITIES, POLYHEDRON, CUT)
        for name, read, judge in (
            ("projection", read_projection, judge_projection),
            ("error-bound", read_error_bound, judge_error_bound),
            ("backward-error", read_backward_error, judge_backward_error),
        )
    },
    "lcp-solution": (read_equation, judge_solution, True),
    "lcp-error-bound": (read_equation_error_bound, judge_equation_error_bound, True),
    "lcp-backward-error": (read_equation_backward_error, judge_equation_backward_error, True),
    "lcp-infeasible": (read_equation, judge_infeasible, True),
    "ave-solution": (read_equation, judge_solution, False),
    "ave-error-bound": (read_equation_error_bound, judge_equation_error_bound, False),
    "ave-backward-error": (read_equation_backward_error, judge_equation_backward_error, False),
    "cycle": (read_cycle, judge_cycle),
    "gram-cycle": (read_cycle, judge_cycle, "B", "c"),
    "eigenvalue-termination": (read_eigenvalues, judge_eigenvalues),
    "gram-eigenvalue-termination": (read_eigenvalues, judge_eigenvalues, "B"),
    "farkas-termination": (read_farkas, judge_farkas),
    "gram-farkas-termination": (read_farkas, judge_farkas, "B"),
    "threshold": (read_threshold, judge_threshold),
}


def read_claim(document: Any) -> Callable[[], str]:
    """The judgement that the document asks for, not yet made. Raises Malformed."""
    fields = Fields(document)
    if fields.take("format") != FORMAT:
        raise Malformed(f"format must be '{FORMAT}'")
    fields.version = fields.take("version")
    if type(fields.version) is not int or fields.version not in VERSIONS:
        raise Malformed(f"unknown version: this checker reads versions up to {VERSIONS[-1]}")
    claim = fields.take("claim")
    if not isinstance(claim, str) or claim not in CLAIMS:
        raise Malformed(f"unknown claim: this checker knows {', '.join(CLAIMS)}")
    read, judge, *arguments = CLAIMS[claim]
    record = read(fields, *arguments)
    fields.finish()
    return lambda: judge(record)


def check(document: Any) -> tuple[bool, str]:
    """Whether the parsed certificate proves its claim, and why. Raises Malformed."""
    judgement = read_claim(document)
    try:
        return True, judgement()
    except Refuted as refutation:
        return False, str(refutation)


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers differ on which of two equal keys counts, so neither may."""
    if len(dict(pairs)) != len(pairs):
        raise ValueError("a field appears twice")
    return dict(pairs)


def check_nesting(text: str) -> None:
    """Before JSON is parsed, since that recurses."""
    unescaped = re.sub(r'\\[\\"]', "", text)
    brackets = re.sub(r'"[^"]*"?|[^"\[\]{}]+', "", unescaped)
    depths = itertools.accumulate(1 if c in "[{" else -1 for c in brackets)
    if any(depth > MAX_NESTING for depth in depths):
        raise Malformed(f"it is nested too deeply: the limit is {MAX_NESTING} levels")


def load(path: Any) -> Any:
    try:
        with open(path, "rb") as file:
            too_long = file.seekable() and file.seek(0, 2) > MAX_FILE_BYTES
            if file.seekable():
                file.seek(0)
            content = b"" if too_long else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Malformed(f"cannot read the file: {error.strerror}") from None
    if too_long or len(content) > MAX_FILE_BYTES:
        raise Malformed("the file is past the limit of 1 GiB")
    try:
        text = content.decode(json.detect_encoding(content))
        check_nesting(text)
        return json.loads(text, object_pairs_hook=unique_keys)
    except Malformed:
        raise
    except ValueError as error:
        raise Malformed(f"not valid JSON: {error}") from None


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py certificate.json", file=sys.stderr)
        return 2
    try:
        proved, reason = check(load(arguments[0]))
    except Malformed as error:
        print(f"error: {arguments[0]}: {error}", file=sys.stderr)
        return 2
    print(f"{'Proved' if proved else 'Refuted'}: {reason}", flush=True)
    return 0 if proved else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
