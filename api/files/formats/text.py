"""Delimited text: from lines to cells."""

from __future__ import annotations

import csv
import re

from simcone.core.errors import InputError
from simcone.core.exact.numbers import Numbers
from simcone.files.cells import MISSING
from simcone.files.decoding import Line, blank_lines, numbered_lines
from simcone.files.formats.display import without_display_marks
from simcone.files.headings import is_numberish
from simcone.files.layout import read_rows
from simcone.files.reading import Reading
from simcone.files.rows import Row

_NUMBER = re.compile(r"[-+−]?[0-9.,'’\xa0\u202f]++(?:[eEdD][-+−]?[0-9]++|/-?[0-9]++)?")
_PAIR = re.compile(r"[-+−]?[0-9]++(,[0-9]++)?(?:[eE][-+]?[0-9]++)?")
_COMMENT = re.compile(r"#|%|//")
_PROSE = re.compile(
    r"(?i)an|the|this|my|our|of|by|for|from|with|and|or|to|is|are|made|created|generated|exported"
    r"|test|example|matrix|vector|generators|cone|data|comment|note|.*[:=!]|[-=*#]+"
)
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def read_text(text: str, reading: Reading) -> Numbers:
    lines = [line for line in numbered_lines(text) if line[0] > reading.skip_lines]
    if reading.skip_lines:
        reading.notes.append(f"skipped the first {reading.skip_lines} line(s)")
    if any(line.startswith("# type: ") for _, line in lines[:8]):
        lines = _octave_variable(lines, reading)
    delimiter = reading.delimiter
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1])):  # Excel's hint
        delimiter, lines = delimiter or declared[1], lines[1:]
    lines, comments = _without_comments(_joined(lines))
    if comments:
        reading.notes.append(f"skipped {len(comments)} comment line(s)")
    lines = without_display_marks(lines, reading)
    delimiter = delimiter or _delimiter(lines, reading)
    rows = [_row(line, delimiter) for line in lines]
    above = [line for line in comments if lines and line[0] < lines[0][0]]
    names = _commented_names(above[-1], delimiter, reading) if above else None
    blank = (line for line in blank_lines(text) if line > reading.skip_lines)
    numbers = read_rows(rows, reading, delimiter == ";", names, blank)
    width = len(rows[-1].cells) if reading.items else numbers.shape[1] + 1
    for row in (_row(line, delimiter) for line in comments if numbers.labels.rows):
        count = sum(map(is_numberish, row.cells[1:]))
        if len(row.cells) == width and count >= numbers.shape[1]:
            raise InputError(
                f"line {row.line} is a comment or a named row; remove it, or put its name in quotes"
            )
    return numbers


def _commented_names(comment: Line, delimiter: str, reading: Reading) -> Row | None:
    """The header that numpy's savetxt writes, `# a,b,c`, unless the comment reads as prose."""
    row = _row((comment[0], comment[1].lstrip().lstrip("#%/")), delimiter)
    if reading.header is not None or not all(row.cells) or any(map(is_numberish, row.cells)):
        return None
    if reading.key:  # the user knows them for names
        return row
    words = (word for cell in row.cells for word in cell.split())
    is_prose = any(map(_PROSE.fullmatch, words))
    return None if is_prose or len(row.cells) == 1 else row


def _joined(lines: list[Line]) -> list[Line]:
    """A quoted name may hold a line break."""
    result: list[Line] = []
    for number, line in lines:
        last = result[-1][1] if result else ""
        if last.count('"') % 2 and line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', last):
            result[-1] = result[-1][0], f"{last}\n{line}"
        else:
            result.append((number, line))
    return result


def _without_comments(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    kept, comments = [], []
    for number, line in lines:
        start = line.lstrip()
        # Excel's #N/A and its kin are missing values, and a lone # can head a column.
        if (
            _COMMENT.match(start)
            and not re.match("#[,;\t]", start)
            and not _starts_with_error(start)
        ):
            comments.append((number, line))
        elif "#" in line or "%" in line:
            kept.append((number, re.sub(r'(?<=[0-9])\s+[#%]\s+[^\W\d][^"]*$', "", line)))
        else:
            kept.append((number, line))
    return kept, comments


def _starts_with_error(line: str) -> bool:
    word = re.split(r"[,;\s]", line, maxsplit=1)[0]
    return bool(
        re.fullmatch(r"#[A-Z/0]+[!?]", word)
        or (word.strip("#") and MISSING.fullmatch(word))
        or re.match("#{4,}[,;\t]", line)
    )


def _octave_variable(lines: list[Line], reading: Reading) -> list[Line]:
    variables: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, line in lines:
        if line.startswith("# name: "):
            current = variables.setdefault(line[8:].strip(), [])
        current.append((number, line))
    chosen = variables[reading.choose(list(variables))]
    for number, line in chosen:
        if line.startswith("# ndims:") or (
            line.startswith("# type:") and line.split()[2:] not in (["matrix"], ["scalar"])
        ):
            raise InputError(
                f"line {number}: only Octave's plain matrices are read; save full(double(A))"
            )
    reading.header = reading.row_names = False
    reading.decimal, reading.delimiter = ".", " "
    return chosen


def _delimiter(lines: list[Line], reading: Reading) -> str:
    """The one that makes the largest share of numbers of the last lines. Whitespace is " "."""
    sample = [line[:2000] for _, line in lines[-20:] if re.search("[0-9]", line)]
    text = "\n".join(re.sub(r'"[^"]*"', "", line) for line in sample)
    pairs = [_PAIR.fullmatch(line.strip()) for _, line in lines if is_numberish(line.strip())]
    if pairs and all(pairs) and "," in text:
        return _comma_or_column(lines, reading)
    candidates = [
        d
        for d in ";\t,|"
        if d in text and not (d == "," == reading.decimal and '"' not in sample[-1])
    ]

    def share(delimiter: str) -> float:
        cells = [c for line in sample for c in _row((0, line), delimiter).cells if c]
        return sum(bool(_NUMBER.fullmatch(c) and c[-1] != ",") for c in cells) / max(len(cells), 1)

    if not candidates and lines and " " in text.strip():
        return " "
    # Words of a name can pass for numbers, so whitespace must do clearly better than a mark.
    best = max(candidates, key=share, default=" ")
    if best == " ":
        return best
    by_space, by_mark = share(" "), share(best)
    is_clearly_better = (by_space == 1 and by_mark < 1) or (by_space > 0.5 and by_mark == 0)
    return " " if is_clearly_better else best


def _comma_or_column(lines: list[Line], reading: Reading) -> str:
    """Lines like "1,5" are two columns, or one with decimal commas."""
    if reading.decimal == "," or (reading.prefer_decimal_comma and len(lines) > 1):
        reading.decimal = ","
        return "\0"
    if reading.decimal is None:
        doubt = (
            "this is two columns, or one with decimal commas; give "
            f"{reading.flag('delimiter', ',')} or {reading.flag('decimal', ',')}"
        )
        for number, line in lines:
            if re.match(
                r"\s*([-−]0,|[-+−]?[0-9]+,0[0-9])", line
            ):  # no program writes such integers
                raise InputError(f"line {number}: {doubt}")
        titles = [line for _, line in lines if not is_numberish(line.strip())]
        reading.doubt = None if titles and "," in titles[-1] else doubt
    return ","


def _row(line: Line, delimiter: str) -> Row:
    number, text = line
    if '"' not in text:
        cells = re.split("[ \t]+", text.strip()) if delimiter == " " else text.split(delimiter)
    elif delimiter == " ":
        cells = [plain or quoted.replace('""', '"') for quoted, plain in _WORD.findall(text)]
    else:
        try:
            cells = next(
                csv.reader(
                    [text], delimiter=delimiter if delimiter != "\0" else ";", skipinitialspace=True
                )
            )
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
    quoted = text.lstrip().startswith('"') and not text.rstrip().endswith('"')
    return Row(number, [cell.strip() for cell in cells], quoted)
