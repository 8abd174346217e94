"""Turning a user's file into text, whichever program saved it."""

import codecs
import sys
from pathlib import Path
from typing import BinaryIO

from popvar.inputs.mistakes import Place

MOST_BYTES = 500_000_000
"""A logger's year at 15-minute steps, in 30 columns, is about 6 MB."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | Path) -> tuple[str, str]:
    """The text of a file, or of stdin for `-`, and its name for messages."""
    from_stdin = path == "-"
    place = Place("<stdin>" if from_stdin else str(path))
    try:
        if from_stdin:
            content = _read(sys.stdin.buffer)
        else:
            with Path(path).open("rb") as file:
                content = _read(file)
    except OSError as error:
        raise place.error(f"cannot be read: {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise place.error(f"is larger than the limit of {MOST_BYTES // 1_000_000} MB")
    return _decode(content, place), place.source


def _read(file: BinaryIO) -> bytes:
    """In pieces, since one call would set aside room for the whole limit."""
    pieces, size = [], 0
    while size <= MOST_BYTES and (piece := file.read(1 << 22)):
        pieces.append(piece)
        size += len(piece)
    return b"".join(pieces)


def _decode(content: bytes, place: Place) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise place.error("is a workbook or an archive; save it as plain text or CSV")
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            # Reading it all as Windows-1252 would silently garble the parts that are UTF-8.
            if encoding == "utf-8" and b"\0" not in content and _has_utf8_letters(content):
                line = Place(place.source, content.count(b"\n", 0, error.start) + 1)
                fault = "mixes UTF-8 with another encoding, or is in an unknown one"
                raise line.error(f"{fault}; save it as UTF-8") from None
            continue
        if "\0" not in text:
            # DOS tools end a file with Ctrl-Z, and joined files have marks in the middle.
            text = text.replace("\ufeff", "").removesuffix("\x1a")
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise place.error("is not a text file in UTF-8, UTF-16 or Windows-1252")


def _has_utf8_letters(content: bytes) -> bool:
    return not content.decode(errors="ignore").isascii()


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Mostly-ASCII text in unmarked UTF-16 has a zero in every other byte.
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if content[start::2].count(0) > len(content) / 4:
            return (encoding,)
    return ("utf-8", "cp1252")
