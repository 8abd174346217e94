"""Formulas as text in one spelling, with only the brackets that they need."""

from collections.abc import Iterable

from popvar.language.parse import BINARY, COMPARISONS, PREFIX, Formula, Reaction
from popvar.language.tokens import Token

_ATOM = 9
_TIGHT = ("*", "/", "^")


def formula_text(formula: Formula, binding: int = 0) -> str:
    """In brackets if it binds less tightly than `binding`."""
    stack: list[tuple[str, int]] = []
    for token in formula:
        operands = stack[len(stack) - token.count :]
        del stack[len(stack) - token.count :]
        stack.append(_joined(token, operands))
    return _bracketed(stack[0], binding)


def _bracketed(part: tuple[str, int], binding: int) -> str:
    return f"({part[0]})" if part[1] < binding else part[0]


def _joined(token: Token, operands: list[tuple[str, int]]) -> tuple[str, int]:
    text = token.text
    if token.kind == "number":
        return repr(float(text)).removesuffix(".0"), _ATOM
    if token.kind == "name":
        return text, _ATOM
    if token.kind == "call":
        return f"{text}({', '.join(operand for operand, _ in operands)})", _ATOM
    if token.count == 1:
        return text + " " * (text == "not") + _bracketed(operands[0], PREFIX[text] + 1), PREFIX[
            text
        ]
    binding = BINARY[text]
    left = _bracketed(operands[0], binding + (text in ("^", *COMPARISONS)))
    right = _bracketed(operands[1], _ATOM if operands[1][0].startswith("-") else binding + 1)
    return left + (text if text in _TIGHT else f" {text} ") + right, binding


def reaction_text(reaction: Reaction) -> str:
    def side(terms: Iterable[tuple[Formula, Token]]) -> str:
        counted = (
            f"{_coefficient(count)} {state.text}".removeprefix("1 ") for count, state in terms
        )
        return " + ".join(counted) or "0"

    return f"{side(reaction.left)} -> {side(reaction.right)} at {formula_text(reaction.rate)}"


def _coefficient(count: Formula) -> str:
    return formula_text(count) if count[-1].kind == "number" else f"({formula_text(count)})"


def summed_text(state: str, equation: Formula | None, reactions: Iterable[Reaction]) -> str:
    """A state's whole rate of change."""
    text = formula_text(equation, BINARY["+"]) if equation else ""
    for reaction in reactions:
        if change := _net_change(state, reaction):
            sign, factor = change
            rate = formula_text(reaction.rate, BINARY["*"])
            term = factor + (f"({rate})" if rate.startswith("-") else rate)
            text += f" {sign} {term}" if text else sign.strip("+") + term
    return text or "0"


def _net_change(state: str, reaction: Reaction) -> tuple[str, str] | None:
    """The sign, and the factor with its `*` unless it is 1."""
    number, others = 0.0, []
    for sign, terms in ((1, reaction.right), (-1, reaction.left)):
        for count in (count for count, name in terms if name.text == state):
            # The 1 of `(1 + e) P` is the individual that stays.
            for part in _summands(count):
                if part[-1].kind == "number":
                    number += sign * float(part[-1].text)
                else:
                    others.append((sign, part))
    if number:
        others.append((1 if number > 0 else -1, (Token("number", repr(abs(number)), 0, 0),)))
    if not others:
        return None
    first = others[0][0]
    factor = formula_text(others[0][1], BINARY["*"])
    for sign, part in others[1:]:
        factor += f" {'+' if sign == first else '-'} {formula_text(part, BINARY['*'])}"
    factor = f"({factor})" if others[1:] or factor.startswith("-") else factor
    return "+" if first > 0 else "-", "" if factor == "1" else f"{factor}*"


def _summands(formula: Formula) -> list[Formula]:
    """The two sides of a sum; or else the formula itself."""
    if formula[-1].text == "+" and formula[-1].kind == "sign":
        needed, split = 1, len(formula) - 1
        while needed:
            split -= 1
            needed += formula[split].count - 1
        return [formula[:split], formula[split:-1]]
    return [formula]
