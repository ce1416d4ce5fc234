"""From the bytes of a text file to its lines, whatever the encoding and the line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from simcone.core.errors import InputError
from simcone.files.reading import Reading

Line = tuple[int, str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def decode(content: bytes, reading: Reading) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), reading.encoding)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if (
        encoding is None
        and 3 * max(even, odd) >= len(content[:400]) > 0
        and 4 * min(even, odd) < max(even, odd)
    ):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"it is not {encoding} text: {error}") from None
        # Digits are the same in every code page, so only names can come out wrong.
        text = content.decode("cp1252", errors="backslashreplace")
        reading.notes.append(
            f"not UTF-8, so read as Windows-1252 (else give {reading.flag('encoding', 'NAME')})"
        )
    if "\0" in (text := text.rstrip("\0")):
        raise InputError("it is neither text nor in a binary format that simcone reads")
    return text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)


def unix_lines(text: str) -> str:
    """The text with a line feed for each line end."""
    if "\r" not in text and text.isascii():
        return text
    return re.sub("\r*\n|[\r\x85\u2028]", "\n", text)


def numbered_lines(text: str) -> list[Line]:
    """The lines that are not blank."""
    lines = enumerate(unix_lines(text).split("\n"), 1)
    return [(number, line) for number, line in lines if line.strip()]


def blank_lines(text: str) -> Iterator[int]:
    """The numbers of the others."""
    for number, line in enumerate(unix_lines(text).removesuffix("\n").split("\n"), 1):
        if not line.strip():
            yield number
