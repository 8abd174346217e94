"""From a formula to the graph: what its names and functions mean."""

import math
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial, reduce

from popvar.inputs.mistakes import suggest
from popvar.language.graph import DRAWS, TESTS, TIME, Expr, apply, constant, modulo
from popvar.language.parse import FUNCTIONS, Formula
from popvar.language.tokens import Line, Token


def _truth(x: Expr) -> Expr:
    return x if x.op in TESTS else apply("if", x, 1, 0)


_SIGNS: dict[tuple[str, int], Callable[..., Expr]] = {
    **{
        (sign, 2): partial(apply, op)
        for sign, op in zip("+-*/^", ("add", "sub", "mul", "div", "pow"), strict=True)
    },
    ("-", 1): partial(apply, "neg"),
    ("<", 2): partial(apply, "lt"),
    ("<=", 2): partial(apply, "le"),
    ("==", 2): partial(apply, "eq"),
    (">", 2): lambda a, b: apply("lt", b, a),
    (">=", 2): lambda a, b: apply("le", b, a),
    ("and", 2): lambda a, b: apply("if", a, _truth(b), 0),
    ("or", 2): lambda a, b: apply("if", a, 1, _truth(b)),
    ("not", 1): lambda a: apply("if", a, 0, 1),
}

_REWRITTEN: dict[str, Callable[..., Expr]] = {
    "ln": partial(apply, "log"),
    "ceil": lambda x: -apply("floor", -x),
    "mod": modulo,
    "min": lambda *values: reduce(partial(apply, "min"), values),
    "max": lambda *values: reduce(partial(apply, "max"), values),
}
_ELSEWHERE = {
    "pow": "a^b",
    "power": "a^b",
    "ifelse": "if(test, a, b)",
    "piecewise": "if(test, a, b)",
    "round": "floor(x + 0.5)",
    "sign": "(x > 0) - (x < 0)",
    "log2": "log(x)/log(2)",
    "sinh": "(exp(x) - exp(-x))/2",
    "cosh": "(exp(x) + exp(-x))/2",
}
"""Functions of other languages, and how to write them here."""


@dataclass
class Scope:
    meanings: dict[str, Expr]
    """Of the parameters, the states, and the definitions resolved so far."""
    states: Collection[str]
    is_map: bool
    draws: int = 0

    def resolve(self, line: Line, formula: Formula) -> Expr:
        stack: list[Expr] = []
        for token in formula:
            args = stack[len(stack) - token.count :]
            del stack[len(stack) - token.count :]
            if token.kind == "number":
                stack.append(constant(float(token.text)))
            elif token.kind == "name":
                stack.append(self._name(line, token))
            elif token.kind == "sign":
                stack.append(_SIGNS[token.text, token.count](*args))
            elif token.text in FUNCTIONS:
                stack.append(self._function(line, token, args))
            else:
                stack.append(self._at_a_time(line, token, args))
        return stack[0]

    def _name(self, line: Line, token: Token) -> Expr:
        name = token.text
        if name in self.meanings:
            return self.meanings[name]
        if name in ("t", "pi"):
            return TIME if name == "t" else constant(math.pi)
        if name in FUNCTIONS:
            raise line.error_at(token, f"{name} is a function; write {name}({FUNCTIONS[name]})")
        raise line.error_at(token, f"unknown name {name}{self._nearest(name)}")

    def _nearest(self, name: str) -> str:
        known = [*self.meanings, "t", "pi"]
        for other in known:
            if unicodedata.normalize("NFKC", other) == unicodedata.normalize("NFKC", name):
                return f"; did you mean {other}? It looks alike, but has another character"
        usual = {"time": "t", "π": "pi", "e": "exp(1), or exp(x) for e^x"}
        if name in usual:
            return f"; add it under `parameters`, or did you mean {usual[name]}?"
        products = (
            f"{a}*{name[len(a) :]}" for a in known if name.startswith(a) and name[len(a) :] in known
        )
        if product := next(products, None):
            return f"; did you mean {product}?"
        advice = suggest(name, known, otherwise_list=False)
        return advice or "; add it under `parameters`, `start` or `define`"

    def _function(self, line: Line, token: Token, args: list[Expr]) -> Expr:
        name, form = token.text, FUNCTIONS[token.text]
        needed, or_more = form.removesuffix(", ...").count(",") + 1, form.endswith("...")
        if len(args) < needed or (len(args) > needed and not or_more):
            takes = f"{needed}{' or more' * or_more} argument{'s' * (needed > 1)}"
            raise line.error_at(token, f"{name} takes {takes}, not {len(args)}: {name}({form})")
        if name not in DRAWS:
            return _REWRITTEN.get(name, partial(apply, name))(*args)
        if not self.is_map:
            advice = "write the model in steps, with keys such as `N(t+1)`"
            raise line.error_at(token, f"only a map may draw random numbers; {advice}")
        self.draws += 1
        return apply(name, TIME, *args, label=self.draws)

    def _at_a_time(self, line: Line, token: Token, args: list[Expr]) -> Expr:
        """`N(t)` is N. Anything else of that form is a mistake."""
        name = token.text
        if name not in self.meanings and name not in ("t", "pi"):
            advice = suggest(name, FUNCTIONS)
            advice = f"; write {_ELSEWHERE[name]}" if name in _ELSEWHERE else advice
            raise line.error_at(token, f"unknown function {name}{advice}")
        if name in self.states and args == [TIME]:
            return self._name(line, token)
        bracket = line.text.index("(", token.start)
        mended = line.mended(token.start + len(name), bracket, "*")
        problem = f"{name} is not a function; for a product write `{mended}`"
        if args == [TIME]:
            problem += f", and for its value at time t just {name}"
        elif name in self.states and args and args[0].op in ("add", "sub") and TIME in args[0].args:
            problem = self._other_time(name, args[0].op == "sub")
        raise line.error_at(token, problem)

    def _other_time(self, name: str, is_past: bool) -> str:
        if not is_past:
            return (
                f"{name} is not known ahead of time; put its new value under `define`, and use that"
            )
        if self.is_map:
            return f"a delay needs a state for each step back, such as `{name}_lag(t+1): {name}`"
        return (
            "delays are not supported; a chain of states, each of which relaxes towards the one "
            f"before, approximates one: `d{name}_lag/dt: ({name} - {name}_lag)/delay`"
        )
