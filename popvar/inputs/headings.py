"""How well a column's heading fits the name of what is wanted."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from popvar.inputs.units import BRACKETS, unit_within

_FLAG = re.compile(r"^[fq] |\b(flag|qc|qa|qaqc|qf|qartod|quality|qual|qualifier|cd|q$)\b")
_OTHER_THING = re.compile(
    r"\b(error|err|sd|se|sem|std|stdev|stddev|dev|deviation|var|variance|cv|ci|uncertainty|unc"
    r"|precision|accuracy|anomaly|log|log10|ln|unit"
    r"|air|atm|atmospheric|dew|dewpoint|bulb|soil|panel|battery|internal)\b"
)
_SECOND_BEST = re.compile(r"\b(min|max|minimum|maximum|range|code|statu|count|n|method|depth)\b")


class Fit(IntEnum):
    """From best to worst."""

    EXACT = 0
    SAME_WORDS = 1
    ALIAS = 2
    AMONG_WORDS = 3
    SECOND_BEST = 4
    """Such as a daily maximum."""
    OTHER_THING = 5
    """A flag, an error or the air: taken only if the user names it."""


@dataclass(frozen=True)
class Wanted:
    name: str
    aliases: str = ""
    """A regular expression of other names, in singular lower-case words."""


def ranked(headings: Sequence[str], wanted: Wanted) -> list[tuple[Fit, int]]:
    """The columns that fit at all, the best first."""
    fits = ((fit_of(heading, wanted), column) for column, heading in enumerate(headings))
    return sorted((fit, column) for fit, column in fits if fit is not None)


def count_named(cells: Sequence[str], names: Iterable[Wanted]) -> int:
    """How many different columns of a row read like wanted headings."""
    return len({found[0][1] for wanted in names if (found := ranked(cells, wanted))})


def is_flag(heading: str) -> bool:
    return bool(_FLAG.search(" ".join(words(heading))))


def words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return [word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", text)]


def bare_words(heading: str) -> list[str]:
    return words(BRACKETS.sub(" ", heading))


@lru_cache(maxsize=10_000)
def fit_of(heading: str, wanted: Wanted) -> Fit | None:
    if heading == wanted.name:
        return Fit.EXACT
    own, bare = words(wanted.name), bare_words(heading)
    same = bool(own) and "".join(bare) == "".join(own)
    among = bool(own) and len(wanted.name) > 1 and set(own) <= set(bare)
    alias = wanted.aliases and re.search(rf"\b({wanted.aliases})\b", " ".join(bare))
    if not (same or among or alias):
        return None
    # The words of a unit, such as the `min` of `ug/min`, say nothing of what the column is.
    unit = unit_within(heading)
    rest = heading.replace(unit, " ") if len(words(unit)) > 1 else heading
    others = " ".join(word for word in words(rest) if word not in own)
    if _OTHER_THING.search(others) or (is_flag(heading) and not is_flag(wanted.name)):
        return Fit.OTHER_THING
    if _SECOND_BEST.search(others):
        return Fit.SECOND_BEST
    if same:
        return Fit.SAME_WORDS
    named = {*own, *(alias[0].split() if alias else ()), *words(unit), "water", "sea"}
    return Fit.ALIAS if set(bare) <= named else Fit.AMONG_WORDS
