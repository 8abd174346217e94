"""Random expressions, each as text and as a plain Python function that never saw the parser."""

import math
import operator

SMOOTH = {
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "tanh": math.tanh,
    "atan": math.atan,
    "erf": math.erf,
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "mean": float,
}
OF_TWO = {"min": min, "max": max, "mod": operator.mod}
SIGNS = {
    "+": (operator.add, 1, ["+"]),
    "-": (operator.sub, 1, ["-", "−"]),
    "*": (operator.mul, 2, ["*", "×", "·"]),
    "/": (operator.truediv, 2, ["/"]),
}
TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
SUM, PRODUCT, NEGATION, POWER, ATOM = range(1, 6)


def bracketed(part, least):
    text, _, binding = part
    return text if binding >= least else f"({text})"


def expression(random, names, depth):
    """The text, with only the brackets that it needs; the function of a dict; its binding."""
    choice = random.random()
    if depth == 0 or choice < 0.1:
        if random.random() < 0.7:
            name = random.choice(names)
            return name, operator.itemgetter(name), ATOM
        number = random.choice([1, 1, 2, 3, 0.5, round(random.uniform(0.1, 4), 3), 2.5e-1])
        return repr(number), lambda v: number, ATOM
    a, b = (expression(random, names, depth - 1) for _ in range(2))
    f, g = a[1], b[1]
    if choice < 0.55:
        compute, binding, spellings = SIGNS[random.choice(list(SIGNS))]
        sign = random.choice(spellings).center(random.choice([1, 3]))
        text = bracketed(a, binding) + sign + bracketed(b, binding + 1)
        return text, lambda v: compute(f(v), g(v)), binding
    if choice < 0.6:
        return "-" + bracketed(a, NEGATION), lambda v: -f(v), NEGATION
    if choice < 0.65:
        text = bracketed(a, ATOM) + random.choice(["^", "**"]) + bracketed(b, NEGATION)
        return text, lambda v: math.pow(f(v), g(v)), POWER
    if choice < 0.7:
        typed, power = random.choice([("²", 2), ("³", 3), ("⁻¹", -1), ("^1.5", 1.5), ("^-2", -2)])
        return bracketed(a, ATOM) + typed, lambda v: math.pow(f(v), power), POWER
    if choice < 0.88:
        name = random.choice(list(SMOOTH))
        return f"{name}({a[0]})", lambda v: SMOOTH[name](f(v)), ATOM
    if choice < 0.94:
        name = random.choice(list(OF_TWO))
        return f"{name}({a[0]}, {b[0]})", lambda v: OF_TWO[name](f(v), g(v)), ATOM
    text, holds = condition(random, names, depth - 1)
    return f"if({text}, {a[0]}, {b[0]})", lambda v: f(v) if holds(v) else g(v), ATOM


def condition(random, names, depth):
    def comparison():
        (left, f, _), (right, g, _) = (expression(random, names, min(depth, 1)) for _ in range(2))
        sign = random.choice(list(TESTS))
        return f"{left} {sign} {right}", lambda v: TESTS[sign](f(v), g(v))

    (a, p), (b, q), (c, r) = comparison(), comparison(), comparison()
    return random.choice(
        [
            (a, p),
            (f"{a} or {b} and {c}", lambda v: p(v) or (q(v) and r(v))),
            (f"not {a} and {b}", lambda v: not p(v) and q(v)),
        ]
    )


def value(function, point):
    """NaN where it is undefined or huge."""
    try:
        result = float(function(point))
    except (ArithmeticError, ValueError):
        return math.nan
    return result if abs(result) < 1e6 else math.nan
