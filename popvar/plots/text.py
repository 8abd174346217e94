"""Typesetting words, symbols and units for matplotlib. Users' text is never read as mathematics."""

import re
import textwrap
import unicodedata

NO_BREAK = "\xa0"
"""A space that `wrapped` does not break at."""

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK_NAMES.split(" ")
    for case, spelling in (("SMALL", name), ("CAPITAL", name.title()))
}
_LETTER = "[A-Za-zΑ-ΡΣ-Ωα-ω]"
_SUBSCRIPTS = r"[0-9]*(?:_[A-Za-z0-9]+)*"
_SYMBOL_NAME = re.compile(rf"({'|'.join(_GREEK)}|{_LETTER})([0-9]*(?:_[A-Za-z0-9]{{1,3}})*)")
_TERM = re.compile(rf"({_LETTER}+)({_SUBSCRIPTS})")
_POWER = re.compile(r"(?:\^|\*\*)-?\d+|(?<=[^\W\d])-\d+|(?:(?<=\b[mdsh])|(?<=\b[cmkµ]m))\d\b")
"""An exponent. The 2 of m2 is one, and that of CO2 is not."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "^*")


def escaped(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(textwrap.wrap(printable, 50, max_lines=6, break_on_hyphens=False)).replace(
        "$", r"\$"
    )


def spoken(name: str) -> str:
    """`no_equilibrium` as two words. What is not such a name stays as it is."""
    is_words = re.fullmatch(r"[^\W\d_]{2,}(_[^\W_]+)+", name)
    return name.replace("_", " ") if is_words else name


def symbol_in(name: str) -> str:
    """The symbol that a name such as `K`, `a_1` or `beta2` spells, or nothing."""
    match = _SYMBOL_NAME.fullmatch(name)
    return _GREEK.get(match[1], match[1]) + match[2] if match else ""


def can_hold_math(text: str) -> bool:
    """Beside mathematics, even an SVG would lose the scripts that the font lacks."""
    return all(character < "\u0530" or "\u2000" <= character < "\u2300" for character in text)


def math(symbol: str) -> str:
    """Variables in italics, abbreviations upright, and subscripts lowered."""

    def face(letters: str) -> str:
        is_upright = len(letters) > 1 and letters.isascii()
        return rf"\mathrm{{{letters}}}" if is_upright else letters.replace("Δ", r"\Delta{}")

    def term(match: re.Match[str]) -> str:
        below = ",".join(face(part) for part in match[2].split("_") if part)
        return face(match[1]) + (f"_{{{below}}}" if below else "")

    if _TERM.sub("", symbol).strip("()[]/⟨⟩"):
        return escaped(symbol)
    return f"${_TERM.sub(term, symbol)}$".replace("⟨", r"\langle{}").replace("⟩", r"\rangle{}")


def unit_text(unit: str) -> str:
    if unit == "1":
        return ""
    pretty = re.sub(r"\bu(?=(g|m|mol|L|M)\d?\b)", "µ", unit).replace("degC", "°C")
    pretty = _POWER.sub(lambda power: power[0].translate(_SUPERSCRIPTS), pretty)
    return escaped(pretty).replace(" ", NO_BREAK)


def with_unit(text: str, unit: str) -> str:
    return f"{text} ({pretty})" if (pretty := unit_text(unit)) else text


def kept_together(text: str) -> str:
    """A phrase that is not to be wrapped, if it is short."""
    return text.replace(" ", NO_BREAK) if width_of(text) <= 18 else text


def width_of(text: str) -> int:
    """In characters, roughly, once it is typeset."""
    return max(len(re.sub(r"\\[A-Za-z]+|[${}]", "", line)) for line in text.split("\n"))


def wrapped(text: str, width: float) -> str:
    """Typeset text in lines of about equal length, and at most `width` characters if it can be."""

    def lines_within(most: float) -> list[str]:
        lines: list[str] = []
        for word in text.split(" "):
            if lines and width_of(f"{lines[-1]} {word}") <= most:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    count, most = len(lines_within(width)), min(int(width), len(text))
    while count > 1 and most > 1 and len(lines_within(most - 1)) == count:
        most -= 1
    return "\n".join(lines_within(most)).replace(NO_BREAK, " ")
