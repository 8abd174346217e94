"""Quoting a user's line in a message, with a mark under the place."""

import unicodedata

_QUOTED_WIDTH = 100


def marked(message: str, line: str, start: int, stop: int) -> str:
    quoted, shift = excerpt(line, start)
    start, stop = start - shift, stop - shift
    mark = " " * _width(quoted[:start].ljust(start)) + "^" * max(_width(quoted[start:stop]), 1)
    return f"{message}\n    {quoted}\n    {mark}"


def excerpt(text: str, around: int, width: int = _QUOTED_WIDTH) -> tuple[str, int]:
    """Printable and short, and how far its characters have moved to the left."""
    first = max(0, min(around - width // 2, len(text) - width))
    part = text[first : first + width]
    part = "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in part)
    before, after = "..." * (first > 0), "..." * (first + width < len(text))
    return before + part + after, first - len(before)


def _width(text: str) -> int:
    """Columns on a terminal."""
    return sum(
        0
        if unicodedata.category(c) in ("Mn", "Me")
        else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
