"""A matrix as MATLAB and Octave show it, pasted into a file."""

from __future__ import annotations

import re

from simcone.core.errors import InputError, excerpt
from simcone.files.decoding import Line
from simcone.files.reading import Reading

_PROMPT = re.compile(r"\s*(?:>> .*|[A-Za-z]\w* =\s*)")
_FACTOR = re.compile(r"\s*1(?:\.0*)?([eE][-+]?[0-9]+)\s*\*\s*")
_BLOCK = re.compile(r"\s*Columns? [0-9]+(?: (?:through|and) [0-9]+)?:?\s*")
_FIXED = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?")
_HEAD = 10  # lines in which to look for a factor or a block


def without_display_marks(lines: list[Line], reading: Reading) -> list[Line]:
    """Without `A =` above the numbers, and with a common factor, `1.0e+03 *`, applied to them."""
    start = next((k for k, (_, line) in enumerate(lines) if not _PROMPT.fullmatch(line)), 0)
    if start:
        reading.notes.append(f"skipped {start} line(s) of text from line {lines[0][0]}")
        lines = lines[start:]
    for number, line in lines[:_HEAD]:
        if _BLOCK.fullmatch(line) and "through" in line:
            raise InputError(
                f"line {number}: the matrix is shown in blocks of columns; save it with "
                "writematrix or save"
            )
    for k, (number, line) in enumerate(lines[:_HEAD]):
        if factor := _FACTOR.fullmatch(line):
            reading.notes.append(f"multiplied by 1{factor[1]}, the factor on line {number}")
            return lines[:k] + [_scaled(below, factor[1]) for below in lines[k + 1 :]]
    return lines


def _scaled(line: Line, exponent: str) -> Line:
    """The exponent is written after each number, so that nothing is rounded twice."""
    number, text = line
    for word in text.split():
        if not _FIXED.fullmatch(word):
            raise InputError(
                f"line {number}: {excerpt(word)} is below a common factor, but is no plain decimal"
            )
    return number, " ".join(word + exponent for word in text.split())
