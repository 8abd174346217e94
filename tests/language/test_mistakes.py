"""What a wrong model is told."""

import random
import subprocess
import sys
import warnings

import pytest

import popvar
from tests.language.support import ROSENZWEIG, flow, steps
from tests.support import refusal, write

HEAD = "parameters: {r: 1, K: 2, ϕ: 1}\nstart: {N: 1}\n"
EQUATION = "equations:\n  dN/dt: r*K*ϕ\n"


@pytest.mark.parametrize(
    ("line", "marked", "advice"),
    [
        ("dN/dt: r*N*(1 - N/k)", "k", "did you mean K?"),
        ("dN/dt: rN", "rN", "did you mean r*N?"),
        ("dN/dt: φ*N", "φ", "did you mean ϕ? It looks alike"),
        ("dN/dt: Exp(N)", "Exp(N)", "did you mean exp?"),
        ("dN/dt: 2N", "N", "`dN/dt: 2*N`"),
        ("dN/dt: r N(1 - N/K) exp(-2t)", "N", "`dN/dt: r*N*(1 - N/K)*exp(-2*t)`"),
        ("dN/dt: r(1 - N)", "r(1 - N)", "`dN/dt: r*(1 - N)`"),
        ("dN/dt: r*N(t - 2)", "N(t - 2)", "delays are not supported"),
        ("N(t+1): r*N(t-1)", "N(t-1)", "`N_lag(t+1): N`"),
        ("dN/dt: exp(N, 2)", "exp(N, 2)", "takes 1 argument, not 2"),
        ("dN/dt: min(N)", "min(N)", "takes 2 or more arguments, not 1"),
        ("dN/dt: rnorm(0, 1)", "rnorm(0, 1)", "only a map may draw"),
        ("dN/dt: r*(N", "(", "never closed"),
        ("dN/dt: r*N)", ")", "closes nothing"),
        ("dN/dt: 1 < N < 2", "<", "`dN/dt: 1 < N and N < 2`"),
        ("dN/dt: 0,5*N", ",", "decimals take a point"),
        ("dN/dt: 1e999*N", "1e999", "too large"),
        ("dN/dt: __import__('os')", "'", "has no meaning"),
        ("N': r", "N'", "`dN/dt`"),
        ("dN/dt: - r*N", "-", "`dN/dt: -r*N`"),
        ("dN/dt: [r + K]*N", "[", "`dN/dt: (r + K)*N`"),
        ("dN/dt: N > 1 ? r : 0", ":", "if(test, a, b)"),
    ],
)
def test_the_line_is_quoted_with_a_mark(line, marked, advice):
    message, quoted, mark = refusal(write("m.yaml", f"{HEAD}equations:\n  {line}")).splitlines()
    assert message.startswith("m.yaml:4: ") and advice in message
    assert quoted.strip() == line
    assert quoted[mark.index("^") : len(mark)] == marked


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (HEAD + EQUATION + "  dP/dt: 1", "m.yaml:5: P has no start"),
        (HEAD.replace("N: 1", "N: 1, P: 2") + EQUATION, "m.yaml:2: P has no equation"),
        (HEAD + EQUATION + "  N(t+1): 1", "equations and maps do not mix"),
        (HEAD + EQUATION + "  dP/dt = 1", "`dP/dt: 1`"),
        (HEAD + "equations:\n  dN/dt = r", "`dN/dt: r`"),
        (HEAD + "equations:\n  dN/dt:r", "`dN/dt: r`"),
        (HEAD + EQUATION + "define: {a: b + 1, b: c, c: a}", "a needs b needs c needs a"),
        (HEAD + EQUATION + "define: {a: if(r > 1, K, 2), b: 2}", '`a: "if(r > 1, K, 2)"`'),
        (HEAD + EQUATION + "define: {r: 2}", "r is both a definition and a parameter"),
        (HEAD + EQUATION + "define: {t_end: 2}", "and a run setting"),
        (HEAD + EQUATION + "define: {at: 2}", "a word of the language"),
        (HEAD + EQUATION + "outputs: {final_N: 2}", "“N at the end” and the model's own final_N"),
        (HEAD + EQUATION + "outputs: {time: 2}", "the dimension time"),
        (HEAD + EQUATION + "pulses: {p: {every: 0, set: {N: 1}}}", "must be above 0"),
        (HEAD + EQUATION + "pulses: {p: {at: N, set: {N: 1}}}", "which N is not"),
        (HEAD + EQUATION + "pulses: {p: {at: 1}}", "a pulse reads like"),
        (HEAD + EQUATION + "params: {K: 8/3}", "write the fraction as a decimal"),
        (HEAD + EQUATION + "params: {N: 2}", "whose start is N_start"),
        (HEAD + EQUATION + "params: {r: [[0, 1], [5, 2]]}", "the run needs 0 to 100"),
        (HEAD + EQUATION + "params: {r: [[0, 1], [5, 2]], forcing_period: 4}", "spans 5"),
        (HEAD + EQUATION + "outputs: {a: forcing_period}", "has no value"),
        (HEAD + "equations: {dN/dt: r*t}\nanalysis: equilibrium", "does not depend on time"),
        (HEAD + "equations: {N(t+1): rpois(r)}\nanalysis: equilibrium", "without random draws"),
        (HEAD + "processes: {p: N -> r N at 2}", "`p: N -> (r) N at 2`"),
        (HEAD + "processes: {p: N -> 2 N}", "expected `at` and the rate"),
        (HEAD + "processes:\n  N -> 0 at r", "a process needs a name"),
        (HEAD + "equation: {dN/dt: r}", "did you mean equations?"),
        (HEAD.replace("K: 2", "K: 2*r") + EQUATION, "move it under `define`"),
        (HEAD.replace("K: 2", "K: {default: 2, min: 3}") + EQUATION, "expected a number >= 3"),
        (HEAD.replace("K: 2", "K: 2, steps: 5") + EQUATION, "equations run to `t_end`"),
        (HEAD.replace("N: 1", "N: log(-r)") + EQUATION, "the start of N is not a finite number"),
        ("model: nowhere.yaml", "there is no file"),
        ("model: m.yaml", "holds no typed model"),
    ],
)
def test_advice(text, advice):
    assert advice in refusal(write("m.yaml", text))


def test_a_parameter_that_is_never_used_gets_a_warning():
    model = flow({"x": "a"}, x="-x") | {"parameters": {"a": 1, "b": 2}, "define": {"idle": "b"}}
    with pytest.warns(UserWarning, match="the parameter b is never used") as caught:
        popvar.load(model)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        (flow({"x": 1}, x="(" * 5000 + "x" + ")" * 5000), "100 levels"),
        (flow({"x": 1}, x="-" * 5000 + "x"), "100 levels"),
        (flow({"x": 1}, x="x^" * 5000 + "x"), "100 levels"),
        (flow({"x": 1}, x="x + " * 6000 + "x"), "20,000 characters"),
        (flow({f"x{i}": 1 for i in range(501)}, x0=1), "the limit is 500"),
        (
            flow({"x": 1}, x=1) | {"define": {f"a{i}": "x+" * 500 + "x" for i in range(600)}},
            "500,000",
        ),
    ],
)
def test_limits_are_named_in_a_short_message(model, limit):
    message = refusal(model)
    assert limit in message and len(message) < 500


def test_long_sums_and_chains_of_definitions_need_no_recursion():
    doubling = {f"a{i}": f"a{i + 1}*a{i + 1}" for i in range(2000)} | {"a2000": "x+" * 3000 + "x"}
    assert popvar.load(steps({"x": 0}, x="a0") | {"define": doubling}).runs == 1


def test_a_damaged_model_is_refused_or_read_and_never_crashes():
    source, text = random.Random(0), ROSENZWEIG + "pulses: {p: {every: a, set: {N: N/2}}}\n"
    text += "processes:\n  b: N + P -> (1 + e) P at if(t > 1, r, 0)\n"
    pieces = [
        *"()[]{},:+-*/^<>=.#'\" \n0t²→",
        " at ",
        " not ",
        "->",
        "(t)",
        "1e400",
        "min(",
        "null",
    ]
    refused = 0
    for _ in range(500):
        place = source.randrange(len(text))
        damaged = text[:place] + source.choice(pieces) + text[place + source.randrange(4) :]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                popvar.load(write("m.yaml", damaged))
            except popvar.InputError:
                refused += 1
    assert 300 < refused < 500


def test_checking_a_model_loads_no_compiler():
    program = """
import sys, popvar
popvar.load("seasonal-harvest"), popvar.load("noisy-ricker")
try:
    popvar.load({"start": {"x": 1}, "equations": {"dx/dt": "2x"}})
except popvar.InputError:
    print(*{"numba", "llvmlite", "scipy"} & set(sys.modules), "refused")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "refused\n"
