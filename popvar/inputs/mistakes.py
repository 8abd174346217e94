"""Bad input: where it is, what is wrong, and the nearest valid name."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

MOST_REPORTED = 50


class InputError(ValueError):
    """A config, option or file that cannot be used. It has one line for each mistake."""


@dataclass(frozen=True)
class Place:
    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self}: {message}")


class Mistakes:
    """Gathers mistakes so that they are reported together."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, error: InputError) -> None:
        self._messages[str(error)] = None
        if len(self._messages) == MOST_REPORTED:
            raise _TooMany("\n".join([*self._messages, f"stopped at {MOST_REPORTED} mistakes"]))

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except _TooMany:
            raise
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        if self._messages:
            raise InputError("\n".join(self._messages))


class _TooMany(InputError):
    pass


def suggest(word: str, valid: Iterable[str], *, otherwise_list: bool = True) -> str:
    """The end of a message about an unknown name."""
    names = list(valid)
    by_folded = {name.casefold(): name for name in names}
    if close := difflib.get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=0.6):
        return f"; did you mean {by_folded[close[0]]}?"
    return f"; choose from {', '.join(names)}" if otherwise_list and names else ""


def shown(value: object) -> str:
    """A user's value, short and free of control characters, for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Sequence[str], most: int = 12) -> str:
    return ", ".join(map(shown, values[:most])) + ", ..." * (len(values) > most)
