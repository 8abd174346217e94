"""The compiler against a plain evaluator."""

import math
import random

import numpy as np
import pytest
from scipy import special

from popvar.inputs.mistakes import Place
from popvar.language.differentiate import derivatives
from popvar.language.evaluate import evaluate
from popvar.language.graph import ONE, symbol, total, walk
from popvar.language.intervals import bounds
from popvar.language.logarithms import Expansion
from popvar.language.parse import parse_formula
from popvar.language.printing import formula_text
from popvar.language.resolve import Scope
from popvar.language.tokens import Line
from tests.language import twin
from tests.language.support import batches_of, flow, run

NAMES = ["β", "N₁", "lambda", "in"]
STATES = NAMES[:2]


def parsed(text):
    line = Line("x", text, Place("test"))
    formula = parse_formula(line)
    return formula, Scope({name: symbol(name) for name in NAMES}, (), False).resolve(line, formula)


def compiled(roots, states, parameters=(0.0, 0.0)):
    """(points, roots)"""
    model = flow(dict.fromkeys(STATES, 1), **dict(zip(STATES, NAMES[2:], strict=True)))
    [batch] = batches_of(model | {"parameters": dict(zip(NAMES[2:], parameters, strict=True))})
    return batch.evaluate(roots, np.array(states, dtype=float)[None], 0.0)[0]


def cases(seed, count, depth=4):
    source = random.Random(seed)
    made = [twin.expression(source, NAMES, depth) for _ in range(count)]
    points = np.random.default_rng(seed).uniform(0.1, 3, (20, 4))
    points[:, 2:] = points[0, 2:]
    return [text for text, *_ in made], [function for _, function, _ in made], points


def table(functions, points):
    named = [dict(zip(NAMES, point, strict=True)) for point in points.tolist()]
    return np.array([[twin.value(function, point) for function in functions] for point in named])


def well_conditioned(functions, points):
    """Where no jump, pole or cancellation lets rounding decide."""
    exact, nudged = (
        table(functions, points),
        table(functions, points * (1 + 1e-13 * np.arange(1, 5))),
    )
    return exact, abs(nudged - exact) < 1e-10 * (1 + abs(exact))


@pytest.mark.parametrize("seed", range(2))
def test_random_expressions_compile_to_their_plain_values(seed):
    texts, functions, points = cases(seed, 300)
    roots = [parsed(text)[1] for text in texts]
    exact, usable = well_conditioned(functions, points)
    assert usable.mean() > 0.7
    by_numpy = evaluate(roots, dict(zip(NAMES, points.T, strict=True)))
    for found in (
        compiled(roots, points[:, :2], points[0, 2:]),
        np.stack(np.broadcast_arrays(*by_numpy), axis=1),
    ):
        np.testing.assert_allclose(found[usable], exact[usable], rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("index", [0, 2], ids=["by a state", "by a parameter"])
def test_derivatives_match_differences(index):
    texts, functions, points = cases(10 + index, 200)
    slopes = derivatives([parsed(text)[1] for text in texts], NAMES[index])
    step = 1e-5 * np.eye(4)[index]
    near, far = (
        (table(functions, points + k * step) - table(functions, points - k * step)) / (2e-5 * k)
        for k in (1, 2)
    )
    # A fine staircase looks like a steep slope.
    usable = (abs(near - far) < 1e-7 * (1 + abs(near))) & (abs(near) < 1e4)
    found = compiled(slopes, points[:, :2], points[0, 2:])
    # The chain rule gives 0·∞ for such as sqrt(x - x).
    assert np.isfinite(found[usable]).mean() > 0.995 and (near[usable] != 0).mean() > 0.3
    usable &= np.isfinite(found)
    np.testing.assert_allclose(found[usable], near[usable], rtol=1e-5, atol=1e-5)


def test_printing_keeps_the_meaning():
    for text in cases(20, 500)[0]:
        formula, meaning = parsed(text)
        assert parsed(formula_text(formula))[1] is meaning, text


def test_intervals_hold_every_value():
    texts, functions, points = cases(30, 400, depth=3)
    points[:, :2] -= 1
    exact, usable = well_conditioned(functions, points)
    widths = np.random.default_rng(0).exponential(0.3, (2, 2, len(points)))
    ranges = {
        n: (points[:, i] - widths[0, i], points[:, i] + widths[1, i]) for i, n in enumerate(STATES)
    }
    found = bounds([parsed(t)[1] for t in texts], dict(zip(NAMES, points.T, strict=True)), ranges)
    lows, highs = (
        np.stack(np.broadcast_arrays(*ends), axis=1) for ends in zip(*found, strict=True)
    )
    slack = 1e-9 * (1 + abs(exact))
    assert ((lows <= exact + slack) & (exact - slack <= highs))[usable].all()
    assert (usable & np.isfinite(lows) & np.isfinite(highs)).mean() > 0.5


def test_rates_per_head_from_logarithms_are_the_plain_ones():
    texts, functions, points = cases(40, 150, depth=3)
    roots = [parsed(text)[1] for text in texts]
    expansion = Expansion.of_variables(roots, dict.fromkeys(STATES, ONE))
    exact, usable = well_conditioned(functions, points)
    values = dict(
        zip(NAMES, np.column_stack([np.log(points[:, :2]), points[:, 2:]]).T, strict=True)
    )
    found = evaluate([expansion.per_capita(root, STATES[0]) for root in roots], values)
    found = np.stack(np.broadcast_arrays(*found), axis=1) * points[:, :1]
    np.testing.assert_allclose(found[usable], exact[usable], rtol=1e-8, atol=1e-8)


def test_rates_per_head_grow_only_in_proportion_to_the_classes():
    def per_head(count):
        classes = [symbol(f"x{i}") for i in range(count)]
        everyone = total((i + 1) * x for i, x in enumerate(classes))
        rates = [x * (1 - (i + 1) * everyone) + 1e-3 * everyone for i, x in enumerate(classes)]
        expansion = Expansion.of_variables(rates, {x.label: ONE for x in classes})
        return [expansion.per_capita(r, x.label) for r, x in zip(rates, classes, strict=True)]

    assert len(walk(per_head(80))) < 2.2 * len(walk(per_head(40)))
    logs, ranks = np.random.default_rng(0).uniform(-3, 0, 40), np.arange(1, 41)
    for depth in (0, -2000):
        found = evaluate(per_head(40), {f"x{i}": u + depth for i, u in enumerate(logs)})
        everyone = ranks @ np.exp(logs)
        exact = 1 - ranks * everyone * np.exp(depth) + 1e-3 * everyone / np.exp(logs)
        np.testing.assert_allclose(found, exact, rtol=1e-11)


@pytest.mark.parametrize(
    ("name", "exact"),
    [(name, getattr(np, name)) for name in ("exp", "log", "log10", "sin", "cos", "tan", "tanh")]
    + [("atan", np.arctan), ("erf", special.erf)],
)
def test_functions_are_accurate_over_all_doubles(name, exact):
    sizes = np.append(
        10 ** np.random.default_rng(1).uniform(-300, 300, 500), np.geomspace(1e-3, 1e7, 3000)
    )
    x = np.concatenate([sizes, -sizes, [0, np.inf, -np.inf, np.nan]])
    with np.errstate(all="ignore"):
        expected = exact(x)
    found = compiled([parsed(f"{name}(β)")[1]], np.column_stack([x, x]))[:, 0]
    np.testing.assert_allclose(
        found, expected, rtol=1e-15, atol=1e-20 if name in ("sin", "cos") else 1e-320
    )


def test_powers_and_small_differences():
    edges = [0, 1, -1, 2, -2, 0.5, -0.5, 3, 10, 33, -41, 1e-3]
    x, y = (a.ravel() for a in np.meshgrid(edges, edges))
    with np.errstate(all="ignore"):
        expected = x**y
    found = compiled([parsed("β^N₁")[1]], np.column_stack([x, y]))[:, 0]
    np.testing.assert_allclose(found, expected, rtol=1e-13)
    assert found[(x == 10) & (y == 3)] == 1000
    tiny = np.geomspace(1e-30, 10, 200)
    roots = [parsed(text)[1] for text in ("1 - exp(-β)", "exp(β) - 1", "log(1 + β)")]
    expected = np.column_stack([-np.expm1(-tiny), np.expm1(tiny), np.log1p(tiny)])
    np.testing.assert_allclose(compiled(roots, np.column_stack([tiny, tiny])), expected, rtol=2e-15)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-3^2", -9),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("8/4/2", 1),
        ("−2 × 3² · 2", -36),
        ("mod(-1, 3)", 2),
        ("min(3, 1, 2) + max(1, 5, 2)", 6),
        ("(1 == 1) + (2 <= 1) + (not 0)", 2),
        ("1e−2 + .5 + 2.", 2.51),
        ("cos(pi)", -1),
    ],
)
def test_precedence_and_spellings(text, expected):
    assert parsed(text)[1].label == pytest.approx(expected, abs=1e-15)


def test_a_nan_passes_through_tests_but_not_from_the_branch_left_out():
    texts = [
        "if(log(β) > 0, 1, 2)",
        "min(log(β), 1)",
        "max(1, log(β))",
        "β > 0 and log(β) > 0",
        "if(β > 0, log(β), 7)",
    ]
    found = compiled([parsed(text)[1] for text in texts], [[-1, 0]])[0]
    np.testing.assert_array_equal(found, [math.nan] * 3 + [0, 7])


def test_any_word_is_a_name_and_lookalikes_differ():
    names = [
        "lambda",
        "gamma",
        "I",
        "E",
        "e",
        "S",
        "in",
        "ϕ",
        "φ",
        "µ",
        "μ",
        "密度",
        "max",
        "seed",
        "N0",
    ]
    parameters = {name: 2.0**index for index, name in enumerate(names)} | {"e\u0301": 0.5}
    model = flow({"x": 0}, x=" + ".join([*names, "é", "max(max, 1)"])) | {"parameters": parameters}
    assert run(model, t_end=1, **{"e\u0301": 0.25})["final_x"] == pytest.approx(
        2**15 - 0.75 + 2**12
    )
