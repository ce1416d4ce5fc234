"""Sizes past which simcone refuses, because FLINT aborts the process when memory runs out."""

from __future__ import annotations

import math

from simcone.core.errors import LimitError, warn_caller

MAX_DIGITS = 1_000_000  # in one written number
MAX_EXPONENT = 100_000  # decimal, in either direction
MAX_ENTRIES = 100_000_000  # of one matrix once dense: 800 MB of doubles
MAX_EXACT_ENTRIES = 25_000_000  # of a sparse matrix that exact elimination makes dense
MAX_TEXT_CELLS = 25_000_000  # of one text file or sheet, where each costs about 200 bytes
MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**29  # counting this much takes under two seconds
MAX_MATRIX_BITS = 8 * 2**30  # of one matrix of exact numbers: 1 GiB
MAX_ANSWER_BITS = 3_000_000  # of one number in an exact answer; keeps it below MAX_DIGITS
MAX_EXACT_WORK = 2e14  # see `IntegerProblem.work`; some hours
LONG_EXACT_WORK = 2e9  # of one call to FLINT; a few seconds
MAX_CUT_VARIABLES = 500  # beside inequalities, where a tie takes exact solves of twice this size
MAX_CUT_ENTRIES = 10_000_000  # of A, and of G


def check_inequalities(shape: tuple[int, ...], rows: int) -> None:
    """Refuse too large a polyhedron, given the shape of A and the number of rows of G."""
    n, m = shape
    advice = "Bounds and equalities have no such limit"
    if m > MAX_CUT_VARIABLES:
        raise LimitError(
            f"A has {m:,} columns, past the limit of {MAX_CUT_VARIABLES} for a polyhedron with "
            f"inequalities. {advice}"
        )
    for name, height in (("A", n), ("G", rows)):
        if height * m > MAX_CUT_ENTRIES:
            raise LimitError(
                f"{name} is {height} x {m}, past the limit of {MAX_CUT_ENTRIES:,} entries for a "
                f"polyhedron with inequalities. {advice}"
            )


def check_shape(shape: tuple[int, ...], name: str) -> None:
    """Refuse a matrix that would be too large once dense. An empty axis counts as one entry."""
    if math.prod(max(int(length), 1) for length in shape) > MAX_ENTRIES:
        size = " x ".join(map(str, shape))
        raise LimitError(f"{name} is {size}, past the limit of {MAX_ENTRIES:,} entries")


def check_bits(bits: float, name: str) -> None:
    """Refuse a matrix whose exact entries would take too much memory."""
    if bits > MAX_MATRIX_BITS:
        raise LimitError(
            f"{name} needs more than the limit of {MAX_MATRIX_BITS // 2**33} GiB as exact numbers"
        )


def warn_if_long(work: float) -> None:
    """Comes before a call to FLINT, which Python cannot interrupt.

    The text gives only an order of magnitude, so that Python shows one warning for all the steps
    of a solve.
    """
    if work <= LONG_EXACT_WORK:
        return
    length = "seconds to minutes" if work < 100 * LONG_EXACT_WORK else "minutes to hours"
    warn_caller(
        f"exact arithmetic can take {length} a step at this size, and in Python Ctrl-C waits "
        'for the step to end; where arithmetic="verified" is offered, it needs far less'
    )
