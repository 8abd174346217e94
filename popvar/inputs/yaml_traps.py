"""Lines that are fine as mathematics and are not YAML, explained in the user's terms."""

import re

_KEY = r"\s*[^\s:#{}\[\]'\"-][^:#{}]*:\s+"
_QUOTE = "put the whole value in quotes"


def trap_in(line: str) -> tuple[str, int] | None:
    """What is wrong and how to mend it, and the column."""
    text = re.split(r"\s#", line)[0].rstrip()
    if match := re.match(_KEY + r"(-\s+)", text):
        mended = (text[: match.start(1) + 1] + text[match.end(1) :]).strip()
        return f"YAML reads a minus and a space as a list; write `{mended}`", match.start(1)
    if match := re.match(_KEY + r"([\[{]).*[\]}]\s*[-+*/^]", text):
        mended = text.strip().translate(str.maketrans("[]{}", "()()"))
        return f"YAML keeps [ ] and {{ }} for itself; write `{mended}`", match.start(1)
    if match := re.match(r"\s*[^\s:#=-][^:#=]*?(\s*(=|<-)\s*)[^:]*$", text):
        mended = f"{text[: match.start(1)]}: {text[match.end(1) :]}".strip()
        return f"a colon and a space follow each name; write `{mended}`", match.start(2)
    if match := re.match(r"\s*[^\s:#-][^:#]*(:)[^\s:][^:]*$", text):
        mended = f"{text[: match.end(1)]} {text[match.end(1) :]}".strip()
        return f"a space must follow the colon; write `{mended}`", match.start(1)
    if match := re.match(r"(\s*)([^:#]*->[^:#]*)$", text):
        return f"a process needs a name; write `name: {match[2]}`", match.end(1)
    if match := re.match(_KEY + r"[^\[{'\"]*\?[^:]*(:)\s", text):
        return "YAML keeps the colon for itself; write `if(test, a, b)`", match.start(1)
    if match := re.match(_KEY + r"([*%@`,]|[>|][^\s\d+-]|[>|]\s+\S)", text):
        return f"a value cannot start with {match[1][0]}; delete it, or {_QUOTE}", match.start(1)
    return None
