"""From a line's tokens to formulas. It knows the grammar, and nothing of what names mean."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from popvar.inputs.mistakes import InputError
from popvar.language.tokens import Line, Token, tokenize

MOST_NESTING = 100

Formula = tuple[Token, ...]
"""In postfix order, so that no later phase needs recursion."""

COMPARISONS = ("<", "<=", ">", ">=", "==")
BINARY = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(COMPARISONS, 4),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    "^": 8,
}
PREFIX = {"not": 3, "-": 7, "+": 7}
"""How tightly each sign binds."""

FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "ln", "log10", "sqrt", "abs", "floor", "ceil"), "x"),
    **dict.fromkeys(("sin", "cos", "tan", "tanh", "atan", "erf", "mean"), "x"),
    "mod": "a, b",
    "min": "a, b, ...",
    "max": "a, b, ...",
    "if": "test, a, b",
    "rnorm": "mean, sd",
    "runif": "a, b",
    "rgamma": "shape, scale",
    "rpois": "mean",
    "rbinom": "n, p",
}
"""Their arguments."""

_PROCESS = "a process reads like `N + P -> 2 P at a*N*P`, with 0 for an empty side"


@dataclass(frozen=True)
class Reaction:
    """A process as typed."""

    left: tuple[tuple[Formula, Token], ...]
    """Each term's coefficient and state."""
    right: tuple[tuple[Formula, Token], ...]
    rate: Formula


def parse_formula(line: Line) -> Formula:
    return _Parser(line).rest()


def parse_reaction(line: Line) -> Reaction:
    parser = _Parser(line)
    left = parser.side()
    parser.expect("->", f"expected `->`; {_PROCESS}")
    right = parser.side()
    parser.expect("at", f"expected `at` and the rate; {_PROCESS}")
    return Reaction(left, right, parser.rest())


class _Parser:
    """Precedence climbing."""

    def __init__(self, line: Line) -> None:
        self.line, self.tokens = line, tokenize(line)
        self.position = self.depth = self.first = 0
        self.output: list[Token] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, sign: str) -> bool:
        found = self.next.text == sign
        self.position += found
        return found

    def expect(self, sign: str, problem: str) -> None:
        if not self.accept(sign):
            raise self.line.error_at(self.next, problem)

    def finished(self) -> Formula:
        formula, self.output = tuple(self.output), []
        return formula

    def rest(self) -> Formula:
        self.first = self.position
        self.expression()
        if self.next.kind != "end":
            raise self.stray()
        return self.finished()

    def expression(self, least: int = 0) -> None:
        """Takes the signs that bind at least this tightly."""
        self.depth += 1
        if self.depth > MOST_NESTING:
            problem = f"nested deeper than the limit of {MOST_NESTING} levels"
            raise self.line.error_at(self.next, f"{problem}; name its parts under `define`")
        self.operand(least)
        while BINARY.get(self.next.text, -1) >= least:
            sign = self.take()
            after = self.next
            # An exponent may have a sign, and powers group from the right.
            self.expression(PREFIX["-"] if sign.text == "^" else BINARY[sign.text] + 1)
            self.output.append(replace(sign, count=2))
            if sign.text in COMPARISONS and self.next.text in COMPARISONS:
                middle = self.line.text[after.start : self.next.start].strip()
                gap = self.line.text[self.next.start - 1] == " "
                mended = self.line.mended(
                    self.next.start, self.next.start, f" and {middle}" + " " * gap
                )
                advice = f"write `{' '.join(mended.split())}`"
                raise self.line.error_at(self.next, f"comparisons do not chain; {advice}")
        self.depth -= 1

    def operand(self, least: int) -> None:
        token = self.take()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.line.error_at(token, "this number is too large; the limit is 1e308")
            self.output.append(token)
        elif token.kind == "name" and self.next.text == "(":
            self.call(token)
        elif token.kind == "name":
            self.output.append(token)
        elif token.text == "(":
            self.expression()
            self.close(token)
        elif token.text in PREFIX and (token.text != "not" or least <= PREFIX["not"]):
            self.expression(PREFIX[token.text])
            self.output += [replace(token, count=1)] * (token.text != "+")
        elif token.kind == "end":
            raise self.line.error_at(
                token, "the expression stops short; a number or a name must follow"
            )
        else:
            raise self.line.error_at(
                token, f"expected a number, a name or `(` before `{token.text}`"
            )

    def call(self, name: Token) -> None:
        bracket, count = self.take(), 0
        while self.accept(",") if count else self.next.text != ")":
            self.expression()
            count += 1
        self.close(bracket)
        self.output.append(
            Token("call", name.text, name.start, self.tokens[self.position - 1].stop, count)
        )

    def close(self, bracket: Token) -> None:
        if self.next.kind == "end":
            raise self.line.error_at(bracket, "this `(` is never closed; add its `)`")
        if not self.accept(")"):
            raise self.stray()

    def stray(self) -> InputError:
        """The next token follows a whole expression, and does not continue it."""
        token, before = self.next, self.tokens[self.position - 1]
        is_digits = token.kind == before.kind == "number"
        if is_digits and token.text.startswith("."):
            problem = "a number has only one decimal point"
        elif token.kind != "sign" or token.text == "(":
            problem = f"an operator is missing; for a product write `{self.with_products()}`"
        elif token.text == ")":
            problem = "this `)` closes nothing; delete it, or add its `(`"
        elif token.text == ",":
            problem = "a comma only separates a function's arguments; decimals take a point"
        elif token.text in ("->", "at"):
            problem = f"`{token.text}` belongs once in a line under `processes`; {_PROCESS}"
        else:
            problem = f"`{token.text}` cannot stand here; put `and` or `or` before it"
        return self.line.error_at(token, problem)

    def with_products(self) -> str:
        """The line with a * in each gap between two factors."""
        text, tokens = self.line.text, self.tokens[self.first :]
        gaps = []
        for index, (before, after) in enumerate(pairwise(tokens)):
            is_now = [token.text for token in tokens[index + 2 : index + 4]] == ["t", ")"]
            is_call = before.kind == "name" and (before.text in FUNCTIONS or is_now)
            ends = before.kind in ("number", "name") or before.text == ")"
            if ends and (after.kind in ("number", "name") or (after.text == "(" and not is_call)):
                gaps.append((before.stop, after.start))
        kept = (text[done:stop] for (_, done), (stop, _) in pairwise(gaps))
        return self.line.mended(gaps[0][0], gaps[-1][1], "*".join(["", *kept, ""]))

    def side(self) -> tuple[tuple[Formula, Token], ...]:
        if self.next.text == "0" and self.tokens[self.position + 1].text in ("->", "at", ""):
            self.take()
            return ()
        terms = [self.term()]
        while self.accept("+"):
            terms.append(self.term())
        return tuple(terms)

    def term(self) -> tuple[Formula, Token]:
        first = self.next
        if first.kind == "number" or first.text == "(":
            self.first = self.position
            self.operand(0)
            self.accept("*")
        else:
            self.output.append(Token("number", "1", first.start, first.start))
        state = self.take()
        if state.kind != "name":
            raise self.line.error_at(state, f"expected a state; {_PROCESS}")
        ahead = self.tokens[self.position + (self.next.text == "*") :]
        if state is first and ahead[0].kind == "name" and ahead[1].text in ("+", "->", "at"):
            mended = self.line.mended(state.start, ahead[0].start, f"({state.text}) ")
            problem = "a coefficient is a number or an expression in brackets"
            raise self.line.error_at(state, f"{problem}; write `{mended}`")
        return self.finished(), state
