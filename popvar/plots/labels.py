"""What a figure calls outputs, dimensions and levels. All is typeset, but not wrapped."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from popvar.inputs.mistakes import shown, suggest
from popvar.plots import text
from popvar.results.result import Result
from popvar.results.tables.summary import number_text

LONGEST_MEANING = 60
_SMALL_WORDS = ("a", "at", "in", "of", "on", "or", "the")


class Labels:
    def __init__(self, result: Result, chosen: Mapping[str, str]) -> None:
        """`chosen` has the user's own labels, for a name or for NAME.LEVEL."""
        self._result, self._chosen = result, chosen

    def axis(self, name: str) -> str:
        """As in "attack rate, a₁ (L µg⁻¹ d⁻¹)"."""
        if name in self._chosen:
            return text.escaped(self._chosen[name])
        return text.with_unit(self.quantity(name), self.unit(name))

    def quantity(self, name: str) -> str:
        """The same without the unit."""
        if name in self._chosen:
            return text.escaped(self._chosen[name])
        return ", ".join(filter(None, self._words_and_symbol(name)))

    def symbol(self, name: str) -> str:
        """For a tick: the symbol alone, if there is one."""
        words, symbol = self._words_and_symbol(name)
        return self.quantity(name) if name in self._chosen else symbol or words

    def has_named_levels(self, name: str) -> bool:
        return bool(self._level_names(name))

    def unit(self, name: str) -> str:
        return "" if self._level_names(name) else self._result.attrs_of(name)["units"]

    def common(self, names: Sequence[str]) -> str:
        """For an axis that shows one quantity in several ways, such as its least and its most."""
        if not names[1:]:
            return self.axis(names[0])
        first, *others = (self.quantity(name).replace(",", "").split() for name in names)
        shared = (word for word in first if all(word in words for words in others))
        words = " ".join(word for word in shared if word not in _SMALL_WORDS)
        has_one_unit = len(set(map(self.unit, names))) == 1
        return (
            text.with_unit(words, self.unit(names[0]))
            if words and has_one_unit
            else self.several(names)
        )

    def several(self, names: Sequence[str]) -> str:
        """For an axis that outputs share."""
        if len(names) == 1 or len(set(map(self.unit, names))) > 1:
            return "; ".join(map(self.axis, names))
        listed = ", ".join(map(self.quantity, names))
        if text.width_of(listed) > LONGEST_MEANING:
            symbol, *others = {self._words_and_symbol(name)[1] for name in names}
            listed = symbol if symbol and not others else "value"
        return text.with_unit(listed, self.unit(names[0]))

    def level(self, name: str, level: int) -> str:
        """Of a dimension, or a category of an output."""
        names = self._level_names(name)
        plain = names[level] if names else _number(self._result.axes[name][level])
        declared = self._result.attrs_of(name).get("flag_labels", "").splitlines()
        otherwise = declared[level] if len(declared) == len(names) > 0 else text.spoken(plain)
        return text.escaped(self._chosen.get(f"{name}.{plain}", otherwise))

    def setting(self, dimension: str, level: int) -> str:
        """As in "K = 2 mg/L" or "mortality curve: dome"."""
        value = self.level(dimension, level)
        if self._level_names(dimension):
            return ": ".join(
                filter(None, map(text.kept_together, (self.quantity(dimension), value)))
            )
        words, symbol = self._words_and_symbol(dimension)
        if dimension in self._chosen:
            return f"{self.quantity(dimension)} = {value}"
        parts = filter(None, (symbol or words, "=", value, text.unit_text(self.unit(dimension))))
        return text.kept_together(" ".join(parts))

    def unknown(self) -> Iterator[str]:
        """A note on each chosen label of a level that the file does not have."""
        for key in self._chosen:
            name, _, level = key.partition(".")
            numbers = map(_number, self._result.axes.get(name, np.empty(0)))
            if level and level not in (levels := self._level_names(name) or list(numbers)):
                yield f"labels: {name} has no level {shown(level)}{suggest(level, levels[:30])}"

    def _level_names(self, name: str) -> list[str]:
        """None for numbers."""
        if name not in self._result.axes:
            return self._result.categories(name)
        levels = self._result.axes[name]
        return levels.tolist() if levels.dtype == object else []

    def _words_and_symbol(self, name: str) -> tuple[str, str]:
        about = self._result.attrs_of(name)
        symbol = about.get("symbol") or text.symbol_in(name)
        # What follows a colon or a semicolon is a remark. Named levels explain themselves.
        meaning = re.split("[;:] ", about["long_name"])[0]
        if meaning in (name, symbol) or len(meaning) > LONGEST_MEANING or self._level_names(name):
            is_named = text.symbol_in(name) or meaning == symbol
            meaning = "" if is_named else text.spoken(name)
        words = text.escaped(about.get("label") or meaning)
        if not text.can_hold_math(words + about["units"]):
            return words, text.escaped(symbol)

        def typeset(word: str) -> str:
            """As the N of `final_N`, which means "N at the end"."""
            is_part = name.endswith(f"_{word}") or name.startswith(f"{word}_")
            return text.math(text.symbol_in(word)) if is_part and text.symbol_in(word) else word

        return " ".join(map(typeset, words.split(" "))), symbol and text.math(symbol)


def _number(value: np.generic) -> str:
    return number_text(float(value), 4) if isinstance(value, np.floating) else str(value)
