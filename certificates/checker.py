"""The checker for simcone certificates: python checker.py certificate.json

It needs Python 3.9 or later and its standard library, uses integer arithmetic alone, and never
searches. To trust a certificate, this file is all there is to read. Its parts are exact vectors,
judging, reading, and the table CLAIMS, which gives each claim one reader and one judge.

Exit status: 0 proved, 1 refuted, 2 malformed or past a limit, 3 not decided.

Throughout, K = {Ax : x >= 0}, whose polar cone is {y : A^T y <= 0}.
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
from typing import Any, NamedTuple, TypeVar

FORMAT = "simcone-certificate"
VERSION = 1

MAX_FILE_BYTES = 2**30
MAX_NESTING = 32
MAX_DIGITS = 1_000_000  # of one written integer
MAX_BITS = 8 * 2**30  # of one vector or matrix, once over common denominators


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
    height: int
    columns: list[Vector]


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


def roots_add_up_to_at_most(first: Ratio, second: Ratio, total: Ratio) -> bool:
    """Whether sqrt(a) + sqrt(b) <= sqrt(c) for a, b, c >= 0; that is, 2 sqrt(ab) <= c - a - b."""
    a = first[0] * second[1] * total[1]
    b = second[0] * first[1] * total[1]
    c = total[0] * first[1] * second[1]
    return c - a - b >= 0 and (c - a - b) ** 2 >= 4 * a * b


def multiply(A: Matrix, x: Vector) -> Vector:
    """Ax."""
    pairs = in_step(x.numerators, A.columns)
    weights = over_one_denominator([(p, column.denominator) for p, column in pairs])
    check_size(A.height * max((w.bit_length() for w in weights.numerators), default=0))
    total = [0] * A.height
    for weight, column in in_step(weights.numerators, A.columns):
        if weight:
            total = [t + weight * a for t, a in in_step(total, column.numerators)]
    return Vector(total, weights.denominator * x.denominator)


def negated(A: Matrix) -> Matrix:
    return Matrix(A.height, [Vector([-v for v in p], q) for p, q in A.columns])


def slack_signs(A: Matrix, y: Vector) -> list[int]:
    """The signs of A^T y."""
    products = (dot_numerator(column, y) for column in A.columns)
    return [(product > 0) - (product < 0) for product in products]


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


# 2. Judging. A judge takes a record of numbers, and raises Refuted or returns what it has proved.


class Projection(NamedTuple):
    A: Matrix  # in a claim about inequalities, C^T
    z: Vector
    x: Vector


class ErrorBound(NamedTuple):
    projection: Projection  # its x is a witness, and need not be exact
    y: Vector
    bounds: Vector
    candidate: Vector
    is_point: bool  # or else the candidate holds coefficients


class BackwardError(NamedTuple):
    projection: Projection  # its x is the witness d_j x_j
    y: Vector
    x: Vector
    bound: Ratio


class Cone(NamedTuple):
    matrix: Matrix  # square
    is_gram: bool  # then the matrix is B = A^T A, and not A


class Cycle(NamedTuple):
    cone: Cone
    z: Vector  # with B, it is c = A^T z
    iterates: list[Vector]
    spectrum: Vector


def shown(value: Ratio, direction: int) -> str:
    """Three digits, rounded up (direction 1) or down (-1), so that a bound stays one."""
    rounding = ROUND_CEILING if direction > 0 else ROUND_FLOOR
    return f"{Context(3, rounding, -(10**8), 10**8).divide(*value):g}"


def require_nonnegative(x: Vector) -> None:
    for j, numerator in enumerate(x.numerators):
        if numerator < 0:
            raise Refuted(f"coefficient {j} is negative")


def require_in_polar(signs: list[int], name: str) -> None:
    for j, sign in enumerate(signs):
        if sign > 0:
            raise Refuted(f"{name} is outside the polar cone: generator {j} has positive slack")


def judge_projection(claim: Projection) -> str:
    """Moreau: Ax = P_K(z) if x >= 0, w = A^T (z - Ax) <= 0, and x_j w_j = 0 for all j."""
    A, z, x = claim
    require_nonnegative(x)
    signs = slack_signs(A, subtract(z, multiply(A, x)))
    require_in_polar(signs, "z - Ax")
    for j, (numerator, sign) in enumerate(in_step(x.numerators, signs)):
        if numerator and sign:
            raise Refuted(f"Ax is not orthogonal to z - Ax: generator {j} is used and has slack")
    return "Ax is the projection of z onto the cone"


def judge_inequality_projection(claim: Projection) -> str:
    """{y : Cy >= 0} is the polar of K for A = -C^T, so its projection is z - P_K(z)."""
    judge_projection(claim._replace(A=negated(claim.A)))
    return "z + C^T x is the projection of z onto the cone {y : Cy >= 0}"


def judge_error_bound(claim: ErrorBound) -> str:
    """lower <= |candidate - P_K(z)| <= upper, by a point q = Ax of K and a point y of its polar.

    With p = P_K(z): |q - p|^2 <= |z - q|^2 - |z - p|^2 and |z - p|^2 >= 2<y, z> - |y|^2. Together,
    |q - p|^2 <= |z - q - y|^2 - 2<y, q>, the gap. The triangle inequality does the rest.
    """
    (A, z, x), y, bounds, candidate, is_point = claim
    if not is_point:
        candidate = multiply(A, candidate)
    require_nonnegative(x)
    require_in_polar(slack_signs(A, y), "the witness y")
    q = multiply(A, x)
    rest, offset = subtract(subtract(z, q), y), subtract(candidate, q)
    (a, b), (c, d) = inner(rest, rest), inner(y, q)
    gap, distance = (a * d - 2 * c * b, b * d), inner(offset, offset)
    (lower, upper), scale = bounds.numerators, bounds.denominator**2
    if upper < 0 or not roots_add_up_to_at_most(distance, gap, (upper**2, scale)):
        raise Refuted("the witness does not show that the error is at most 'upper'")
    if lower > 0 and not roots_add_up_to_at_most((lower**2, scale), gap, distance):
        raise Refuted("the witness does not show that the error is at least 'lower'")
    least, most = shown((lower, bounds.denominator), -1), shown((upper, bounds.denominator), 1)
    return f"the distance from the candidate to the projection is between {least} and {most}"


def judge_inequality_error_bound(claim: ErrorBound) -> str:
    """For A = -C^T, a point c is as far from z - P_K(z) as z - c is from P_K(z)."""
    transpose, z, x = claim.projection
    polar = Projection(negated(transpose), z, x)
    candidate = subtract(z, claim.candidate) if claim.is_point else claim.candidate
    return judge_error_bound(claim._replace(projection=polar, candidate=candidate))


def judge_backward_error(claim: BackwardError) -> str:
    """x solves a problem (A', z') with |a'_j - a_j| <= bound |a_j| and |z' - z| <= bound |z|.

    Let t_j = d_j <a_j, y> / |y|^2 where x_j > 0, and its positive part with d_j = 1 elsewhere (0 if
    y = 0). With a'_j = d_j a_j - t_j y and z' = A'x + y, Moreau's conditions hold for (A', z', x).
    """
    (A, z, stretched), y, x, bound = claim
    require_nonnegative(x)
    if bound[0] < 0:
        raise Refuted("the bound is negative")
    limit, size, pull = Fraction(*bound) ** 2, Fraction(*inner(y, y)), Fraction(0)
    for j, column in enumerate(A.columns):
        used, moved = (Fraction(v.numerators[j], v.denominator) for v in (x, stretched))
        if moved and not used:
            raise Refuted(f"the witness uses generator {j}, and the coefficients do not")
        d, slack = moved / used if used else 1, Fraction(*inner(column, y))
        t = d * slack / size if size and (used or slack > 0) else 0
        length, pull = Fraction(*inner(column, column)), pull + t * used
        if (d - 1) ** 2 * length - 2 * (d - 1) * t * slack + t**2 * size > limit * length:
            raise Refuted(f"the witness moves generator {j} by more than the bound")
    left = Vector(
        [v * (1 - pull).numerator for v in y.numerators], y.denominator * pull.denominator
    )
    change = subtract(subtract(z, multiply(A, stretched)), left)  # z - z'
    if Fraction(*inner(change, change)) > limit * Fraction(*inner(z, z)):
        raise Refuted("the witness moves z by more than the bound")
    return f"the coefficients solve a problem within {shown(bound, 1)} of this one, relatively"


def judge_inequality_backward_error(claim: BackwardError) -> str:
    """The multipliers for {y : Cy >= 0} are the coefficients for A = -C^T."""
    polar = claim.projection._replace(A=negated(claim.projection.A))
    return judge_backward_error(claim._replace(projection=polar))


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
        rest = subtract(z, multiply(cone.matrix, used))
        if not cone.is_gram:
            rest = over_one_denominator([inner(column, rest) for column in cone.matrix.columns])
        if any(subtract(rest, subtract(x, used)).numerators):
            raise Refuted(f"iterate {k} is not the Newton step from the one before it")
    return f"Newton's method has a cycle of length {len(iterates)}{condition_bound(spectrum)}"


def condition_bound(spectrum: Vector) -> str:
    lower, upper = spectrum.numerators
    root = math.isqrt(upper * 10**8 // lower) + 1
    return f", and cond(A) < {root // 10**4}.{root % 10**4:04}" if root < 10**20 else ""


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


# 3. Reading. A reader turns fields into a record, or raises Malformed. It judges nothing.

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


class Fields:
    """A document whose fields are taken one by one, so that none can go unchecked."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.remaining = dict(document)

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

    def matrix(self, name: str, height: int, width: int) -> Matrix:
        rows = read_list(self.take(name), name, height)
        for i, row in enumerate(rows):
            read_list(row, f"{name}[{i}]", width)
        columns, bits = [], 0
        for j in range(width):
            ratios = [read_ratio(row[j], f"{name}[{i}][{j}]") for i, row in enumerate(rows)]
            columns.append(over_one_denominator(ratios))
            bits += columns[-1].denominator.bit_length() * height
            check_size(bits)
        return Matrix(height, columns)


def read_projection(fields: Fields) -> Projection:
    z = fields.vector("z", None)
    x = fields.quotient("numerators", "denominator", None)
    return Projection(fields.matrix("A", len(z.numerators), len(x.numerators)), z, x)


def read_inequality_projection(fields: Fields) -> Projection:
    z = fields.vector("z", None)
    x = fields.quotient("numerators", "denominator", None)
    n = len(z.numerators)
    return Projection(Matrix(n, fields.vectors("C", len(x.numerators), n)), z, x)


def read_error_bound(fields: Fields) -> ErrorBound:
    return read_bounds_around(read_projection(fields), fields)


def read_inequality_error_bound(fields: Fields) -> ErrorBound:
    return read_bounds_around(read_inequality_projection(fields), fields)


def read_bounds_around(projection: Projection, fields: Fields) -> ErrorBound:
    n, m = projection.A.height, len(projection.A.columns)
    y = fields.quotient("polar_numerators", "polar_denominator", n)
    bounds = fields.numbers("lower", "upper")
    kind = fields.take("candidate_kind")
    if kind not in ("coefficients", "point"):
        raise Malformed("candidate_kind must be 'coefficients' or 'point'")
    candidate = fields.vector("candidate", n if kind == "point" else m)
    return ErrorBound(projection, y, bounds, candidate, kind == "point")


def read_backward_error(fields: Fields) -> BackwardError:
    return read_witness_around(read_projection(fields), fields)


def read_inequality_backward_error(fields: Fields) -> BackwardError:
    return read_witness_around(read_inequality_projection(fields), fields)


def read_witness_around(projection: Projection, fields: Fields) -> BackwardError:
    y = fields.quotient("polar_numerators", "polar_denominator", projection.A.height)
    x = fields.vector("coefficients", len(projection.A.columns))
    return BackwardError(projection, y, x, read_ratio(fields.take("bound"), "bound"))


def read_cycle(fields: Fields, matrix: str = "A", point: str = "z") -> Cycle:
    z = fields.vector(point, None)
    m = len(z.numerators)
    iterates = fields.vectors("iterates", None, m)
    spectrum = fields.numbers("eigenvalue_lower", "eigenvalue_upper")
    return Cycle(Cone(fields.matrix(matrix, m, m), matrix == "B"), z, iterates, spectrum)


# 4. The claims, each with its reader and its judge; and the way from a file to a verdict.

CLAIMS: dict[str, tuple[Callable[[Fields], Any], Callable[[Any], str]]] = {
    "projection": (read_projection, judge_projection),
    "error-bound": (read_error_bound, judge_error_bound),
    "cycle": (read_cycle, judge_cycle),
    "inequality-projection": (read_inequality_projection, judge_inequality_projection),
    "inequality-error-bound": (read_inequality_error_bound, judge_inequality_error_bound),
    "backward-error": (read_backward_error, judge_backward_error),
    "inequality-backward-error": (read_inequality_backward_error, judge_inequality_backward_error),
    "gram-cycle": (lambda fields: read_cycle(fields, "B", "c"), judge_cycle),
}


def read_claim(document: Any) -> Callable[[], str]:
    """The judgement that the document asks for, not yet made. Raises Malformed."""
    if not isinstance(document, dict):
        raise Malformed("a certificate must be a JSON object")
    fields = Fields(document)
    if fields.take("format") != FORMAT:
        raise Malformed(f"format must be '{FORMAT}'")
    version = fields.take("version")
    if type(version) is not int or version != VERSION:
        raise Malformed(f"unknown version: this checker reads version {VERSION}")
    claim = fields.take("claim")
    if not isinstance(claim, str) or claim not in CLAIMS:
        raise Malformed(f"unknown claim: this checker knows {', '.join(CLAIMS)}")
    read, judge = CLAIMS[claim]
    record = read(fields)
    for name in fields.remaining:
        raise Malformed(f"unknown field {str(name)[:40]!a}, which nothing would check")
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
