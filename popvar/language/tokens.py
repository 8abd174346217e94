"""A line of a model: its tokens, and errors that quote it with a mark under the place."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from popvar.inputs.mistakes import InputError, Place, shown
from popvar.inputs.quoting import excerpt, marked

MOST_CHARACTERS = 20_000
MOST_NAME_LENGTH = 100
WORDS = ("and", "or", "not", "at")

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?")
_SIGN = re.compile(r"\*\*|[-−–]>|<=|>=|==|[-+*/^<>(),]")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_SPELLINGS = {
    "**": "^",
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("÷∕", "/"),
    **dict.fromkeys(("→", "−>", "–>"), "->"),
    "≤": "<=",
    "≥": ">=",
}
_ADVICE = {
    "=": "to compare write `==`; the left side of an equation goes before a colon",
    "=>": "write `->` in a process, and `>=` in a test",
    "!": "write `not a == b` for a test that two values differ",
    "≠": "write `not a == b` for a test that two values differ",
    "&": "write `and`",
    "|": "write `or`, or `abs(x)`",
    "%": "write `mod(a, b)`, or a fraction for a percentage",
    "√": "write `sqrt(x)`",
    "?": "write `if(test, a, b)`",
    "#": "put a space before the # of a comment, outside any quotes",
    ".": "a name has only letters, digits and _, and a product is written with *",
    ";": "each expression needs a line of its own",
    **dict.fromkeys("[]{}", "use round brackets"),
    **dict.fromkeys("'′", "write out the other state's rate, or give it a name under `define`"),
}


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "call", "end"]
    text: str
    """In its plain spelling."""
    start: int
    stop: int
    count: int = 0
    """In a formula, the number of operands of a sign or a call."""


@dataclass(frozen=True)
class Line:
    """`key: text`, as the user wrote it."""

    key: str
    text: str
    place: Place

    def error(self, message: str, start: int = 0, stop: int | None = None) -> InputError:
        """Marks a part of the text; by default all of it."""
        shift = len(self.key) + 2
        return self._marked(
            message, shift + start, shift + (len(self.text) if stop is None else stop)
        )

    def error_at(self, token: Token, message: str) -> InputError:
        return self.error(message, token.start, token.stop)

    def key_error(self, message: str) -> InputError:
        return self._marked(message, 0, len(self.key))

    def mended(self, start: int, stop: int, new: str) -> str:
        """The line with a part of its text replaced."""
        return excerpt(f"{self.key}: {self.text[:start]}{new}{self.text[stop:]}", start)[0]

    def _marked(self, message: str, start: int, stop: int) -> InputError:
        return self.place.error(marked(message, f"{self.key}: {self.text}".rstrip(), start, stop))


def normal(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def name_length(text: str, start: int = 0) -> int:
    """Of the name that starts here: letters of any script, then also marks and digits."""
    stop = start
    while stop < len(text):
        character = text[stop]
        is_inner = unicodedata.category(character) in ("Mn", "Mc", "Nd") or "₀" <= character <= "₉"
        if not (character.isalpha() or character == "_" or (is_inner and stop > start)):
            break
        stop += 1
    return stop - start


def tokenize(line: Line) -> list[Token]:
    text, position = line.text, 0
    if len(text) > MOST_CHARACTERS:
        limit = f"the limit of {MOST_CHARACTERS:,} characters"
        raise line.key_error(f"this is longer than {limit}; name its parts under `define`")
    tokens: list[Token] = []
    while position < len(text):
        if text[position].isspace():
            position += 1
        else:
            tokens += _tokens_at(line, position)
            position = tokens[-1].stop
    return [*tokens, Token("end", "", len(text), len(text))]


def _tokens_at(line: Line, start: int) -> list[Token]:
    text, character = line.text, line.text[start]
    if match := _NUMBER.match(text, start):
        return [Token("number", match[0].translate(_PLAIN_DIGITS), *match.span())]
    if length := name_length(text, start):
        word = text[start : start + length]
        return [Token("sign" if word in WORDS else "name", word, start, start + length)]
    if match := _SUPERSCRIPT.match(text, start):
        digits = match[0].translate(_PLAIN_DIGITS)
        signs = ["^", "-"] if digits.startswith("-") else ["^"]
        number = Token("number", digits.lstrip("-"), *match.span())
        return [*(Token("sign", sign, *match.span()) for sign in signs), number]
    if match := _SIGN.match(text, start):
        return [Token("sign", _SPELLINGS.get(match[0], match[0]), *match.span())]
    if character in _SPELLINGS:
        return [Token("sign", _SPELLINGS[character], start, start + 1)]
    if character == "∅":
        return [Token("number", "0", start, start + 1)]
    advice = _ADVICE.get(text[start : start + 2], _ADVICE.get(character, "delete it"))
    raise line.error(f"{shown(character)} has no meaning here; {advice}", start, start + 1)
