"""Expressions as a graph in which equal subexpressions are one node.

Nodes are simplified as they are made. Sums and products keep the order in which they were typed,
so the rounding is the user's own. No function here recurses, since a long sum is a deep graph.

    constant, symbol   leaves; `label` is the number or the name
    add sub mul div pow neg min max abs floor, and the smooth functions of ARITHMETIC
    lt le eq           1 or 0; NaN if an argument is
    if                 (test, a, b): a unless the test is 0; NaN if the test is
    if_negative        (x, a, b): a if x is below 0, and else b; cheaper, since it lets NaN pass
    mean               the average over individuals
    table              (time): linear between the rows of the table `label`
    row                (time): a column of a table's row in force; `label` is (table, column)
    vanishing          (x, rate): the rate, or 0 where x is 0 and the rate is not finite
    vector             any number of values side by side, for `dot`
    dot                (vector, matrix): a loop over their products; `label` is the first place in
                       each, and the count. The matrix is a symbol with many numbers for each run
    the DRAWS          (t, arguments...): `label` numbers the draw within its model
"""

import math
import threading
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

DRAWS = ("rnorm", "runif", "rgamma", "rpois", "rbinom")
TESTS = ("lt", "le", "eq")
ROW_TIME, ROW_VALUE, ROW_SLOPE = range(3)


def _test(compare: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "floor": np.floor,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "tanh": np.tanh,
    "atan": np.arctan,
    "erf": np.vectorize(math.erf, otypes=[float]),
    "lt": _test(np.less),
    "le": _test(np.less_equal),
    "eq": _test(np.equal),
    "if": lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test != 0, a, b)),
    "if_negative": lambda x, a, b: np.where(x < 0, a, b),
    "mean": lambda x: x,
    "vanishing": lambda x, rate: np.where((x == 0) & ~np.isfinite(rate), 0.0, rate),
}
"""What each operation means, on numbers or arrays."""


class Expr:
    """Make one with `constant`, `symbol`, `apply` or an operator. Equal ones are identical."""

    __slots__ = ("__weakref__", "args", "label", "op", "symbols")
    op: str
    args: tuple["Expr", ...]
    label: Any
    symbols: frozenset[str]
    """The names that it depends on."""

    def __add__(self, other: "Expr | float") -> "Expr":
        return apply("add", self, other)

    def __radd__(self, other: float) -> "Expr":
        return apply("add", other, self)

    def __sub__(self, other: "Expr | float") -> "Expr":
        return apply("sub", self, other)

    def __rsub__(self, other: float) -> "Expr":
        return apply("sub", other, self)

    def __mul__(self, other: "Expr | float") -> "Expr":
        return apply("mul", self, other)

    def __rmul__(self, other: float) -> "Expr":
        return apply("mul", other, self)

    def __truediv__(self, other: "Expr | float") -> "Expr":
        return apply("div", self, other)

    def __rtruediv__(self, other: float) -> "Expr":
        return apply("div", other, self)

    def __pow__(self, other: "Expr | float") -> "Expr":
        return apply("pow", self, other)

    def __neg__(self) -> "Expr":
        return apply("neg", self)

    def __repr__(self) -> str:
        return f"<{self.op} {self.label if not self.args else ', '.join(sorted(self.symbols))}>"


_nodes: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()
_lock = threading.RLock()


def _node(op: str, args: tuple[Expr, ...], label: Any) -> Expr:
    # A NaN does not equal itself, but its text does.
    key = (op, repr(label), *map(id, args))
    with _lock:
        if (node := _nodes.get(key)) is None:
            node = _nodes[key] = Expr()
            node.op, node.args, node.label = op, args, label
            symbols = frozenset([label] if op == "symbol" else ())
            for arg in args:
                if not arg.symbols <= symbols:
                    symbols = arg.symbols if symbols <= arg.symbols else symbols | arg.symbols
            node.symbols = symbols
    return node


def constant(value: float) -> Expr:
    return _node("constant", (), float(value) + 0.0)


def symbol(name: str) -> Expr:
    return _node("symbol", (), name)


ZERO, ONE, TIME = constant(0), constant(1), symbol("t")


def apply(op: str, *arguments: Expr | float, label: Any = None) -> Expr:
    args = tuple(arg if isinstance(arg, Expr) else constant(arg) for arg in arguments)
    if op == "mul" and ZERO in args:
        return ZERO
    if op in ARITHMETIC and all(arg.op == "constant" for arg in args):
        with np.errstate(all="ignore"):
            value = float(ARITHMETIC[op](*(np.float64(arg.label) for arg in args)))
        return constant(value)
    return _simpler(op, *args) or _node(op, args, label)


def _simpler(op: str, a: Expr, b: Expr = ZERO, c: Expr = ZERO, *_: Expr) -> Expr | None:
    """`1 - exp(x)` and `log(1 + x)` get forms that stay accurate when x is tiny."""
    match op:
        case "add" if ZERO in (a, b):
            return b if a is ZERO else a
        case "add" if b.op == "neg":
            return a - b.args[0]
        case "sub" if b is ZERO:
            return a
        case "sub" if a is ZERO:
            return -b
        case "sub" if a is ONE and b.op == "exp":
            return -apply("expm1", *b.args)
        case "sub" if b is ONE and a.op == "exp":
            return apply("expm1", *a.args)
        case "sub" if b is ONE and a.op == "add" and ONE in a.args:
            return a.args[a.args[0] is ONE]
        case "log" if a.op == "add" and ONE in a.args:
            return apply("log1p", a.args[a.args[0] is ONE])
        case "mul" if ONE in (a, b):
            return b if a is ONE else a
        case "mul" if a.op == "constant" and a.label == -1:
            return -b
        case "div" if a is ZERO or b is ONE:
            return a
        case "pow" if b is ZERO or b is ONE:
            return ONE if b is ZERO else a
        case "neg" if a.op == "neg":
            return a.args[0]
        case "dot" if all(arg is ZERO for arg in a.args):
            return ZERO
        case "if" | "if_negative" if b is c:
            return b
        case "if" if a.op == "constant" and not math.isnan(a.label):
            return b if a.label else c
    return None


def walk(roots: Iterable[Expr], known: Container[Expr] = ()) -> list[Expr]:
    """Every node once, after its arguments. It does not enter or list the `known` ones."""
    order: dict[Expr, None] = {}
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            order[node] = None
        elif node not in order and node not in known:
            stack.append((node, True))
            stack += [(arg, False) for arg in reversed(node.args)]
    return list(order)


def rewrite(roots: Iterable[Expr], rule: Callable[[Expr], Expr]) -> tuple[Expr, ...]:
    """Apply a rule to every node, from the leaves up. It sees arguments already rewritten."""
    roots = tuple(roots)
    new: dict[Expr, Expr] = {}
    for node in walk(roots):
        args = tuple(new[arg] for arg in node.args)
        new[node] = rule(node if args == node.args else apply(node.op, *args, label=node.label))
    return tuple(new[root] for root in roots)


def substitute(roots: Iterable[Expr], values: Mapping[str, Expr]) -> tuple[Expr, ...]:
    """Replace names, all at once."""
    roots = tuple(roots)
    new = {symbol(name): value for name, value in values.items()}
    for node in walk(roots, _Without(frozenset(values))):
        if node.args:
            new[node] = apply(node.op, *(new.get(arg, arg) for arg in node.args), label=node.label)
    return tuple(new.get(root, root) for root in roots)


@dataclass(frozen=True)
class _Without:
    """Holds every node that uses none of the names."""

    names: frozenset[str]

    def __contains__(self, node: object) -> bool:
        return isinstance(node, Expr) and self.names.isdisjoint(node.symbols)


def total(terms: Iterable[Expr]) -> Expr:
    return sum(terms, ZERO)


def modulo(a: Expr, b: Expr) -> Expr:
    return a - b * apply("floor", a / b)


def through_rows(table: Expr, when: Expr) -> Expr:
    """A `table` node as the straight line of the row that is in force at the time `when`."""
    start, value, slope = (
        apply("row", when, label=(table.label, column))
        for column in (ROW_TIME, ROW_VALUE, ROW_SLOPE)
    )
    return value + slope * (table.args[0] - start)
