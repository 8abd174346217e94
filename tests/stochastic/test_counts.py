"""Without individual values."""

import numpy as np
import pytest
from scipy import stats

import popvar
from popvar.experiment.compute import compute_runs
from popvar.language.evaluate import evaluate
from popvar.language.graph import ARITHMETIC, apply, constant, symbol
from popvar.models.typed.stochastic.enclosures import enclosures
from tests.stochastic import twin
from tests.stochastic.support import PREDATION, assert_mean, assert_same_mean, config, model, run
from tests.support import refusal

LINE = model({"N": 2}, "N -> 2 N at b*N", "N -> 0 at d*N", b=1, d=0.8)


def test_a_birth_death_line_dies_out_as_kendall_found():
    out = run(LINE, 20_000, t_end=5)
    for time in (1, 5):
        grown = np.exp(0.2 * time)
        assert_mean(out["extinction_time_N"] <= time, (0.8 * (grown - 1) / (grown - 0.8)) ** 2)
    assert_mean(out["final_N"], 2 * np.e)
    assert (out["extinct_N"] == (out["final_N"] == 0)).all()


def test_waiting_times_are_exponential():
    out = run(model({"N": 1}, "N -> 0 at 3*N"), 20_000)
    assert stats.kstest(3 * out["extinction_time_N"], "expon").pvalue > 1e-3
    assert (out["events"] == 1).all()


def test_it_agrees_with_a_plain_loop():
    random = np.random.default_rng(1)
    plain = np.array([twin.predation(8, 3, random)[:2] for _ in range(400)]) / 8
    out = run(PREDATION, 5000, system_size=8, t_end=3)
    for ours, theirs in zip((out["final_N"], out["final_P"]), plain.T, strict=True):
        assert_same_mean(ours, theirs)
        assert_same_mean(ours**2, theirs**2)


@pytest.mark.parametrize(
    ("rate", "params"),
    [
        ("3*(1 + sin(5*t))*if(mod(t, 2) < 0.5, 4, 0)", {}),
        ("5000*exp(-((t - 3.3)/0.001)^2) + t^2/(1 + t)", {}),
        ("k", {"k": [[0, 0], [1, 0], [1.001, 4000], [1.002, 0], [3, 2]], "forcing_period": 4}),
    ],
)
def test_arrivals_at_a_rate_in_time_are_poisson(rate, params):
    text = model({"N": 0}, f"0 -> N at {rate}", **({"k": 1} if params else {}))
    expected = run(text, analysis="simulate", t_end=6, samples=5, **params)["N"]
    counts = run(text, 1500, t_end=6, samples=5, **params)["N"]
    assert_mean(counts, expected)
    assert_mean((counts - expected) ** 2, expected)


def test_enclosures_hold_every_value():
    random, x = np.random.default_rng(0), symbol("x")
    binary = ["add", "sub", "mul", "div", "pow", "min", "max", "lt", "le", "eq"]
    unary = sorted(set(ARITHMETIC) - {*binary, "if", "if_negative", "mean", "vanishing"})

    def expression(depth):
        if not depth:
            return x if random.random() < 0.6 else constant(random.integers(-6, 7) / 2)
        op = random.choice([*unary, *binary, *binary, "if", "if_negative"])
        count = 1 if op in unary else 2 if op in binary else 3
        return apply(str(op), *(expression(random.integers(depth)) for _ in range(count)))

    low = random.uniform(-4, 4, 30)
    high = low + random.exponential(1, 30)
    points = {"x": np.linspace(low, high, 41), "low": low, "high": high}
    for root in (expression(3) for _ in range(600)):
        [bounds] = enclosures([root], {x: (symbol("low"), symbol("high"))})
        value, least, most = evaluate([root, *bounds], points)
        with np.errstate(invalid="ignore"):
            slack = 1e-9 * (1 + abs(value))
            assert not np.any((value < least - slack) | (value > most + slack))


def test_fractions_are_a_whole_part_and_a_coin():
    pulses = {"cull": {"at": [1], "set": {"N": "0.35*N"}}}
    text = model(
        {"N": 10, "M": 2.25}, "M + N -> M + N at M", pulses=pulses, outputs={"sum": "N + M + t"}
    )
    out = run(text, 4000, t_end=2, samples=3)
    assert set(out["N"][:, 0]) == {10} and set(out["N"][:, 1]) == {3, 4}
    assert_mean(out["final_N"], 3.5)
    assert set(out["final_M"]) == {2, 3}
    assert_mean(out["final_M"], 2.25)
    assert (out["sum"] == out["N"] + out["M"] + out["time"]).all()


def test_an_individual_goes_one_of_its_ways():
    out = run(model({"S": 20, "I": 0, "R": 0}, "S -> (0.3) I + (0.7) R at S"), 2000)
    assert (out["final_I"] + out["final_R"] == 20).all()
    assert_mean((out["final_I"] - 6) ** 2, 20 * 0.3 * 0.7)


def test_a_process_that_lacks_its_individuals_cannot_fire():
    out = run(model({"N": 5, "M": 0}, "2 N -> 0 at 9", "M + N -> 0 at 0/M + log(M)"), 50)
    assert set(out["status"]) == {"ok"} and set(out["final_N"]) == {1}


def test_a_rate_that_is_0_but_for_rounding_is_not_negative():
    text = model({"N": 0.1, "M": 0.1}, "N + M -> 2 N + M at 0.3 - (N + M)")
    out = run(text, 5, system_size=10, t_end=100)
    assert set(out["status"]) == {"ok"} and set(out["final_N"]) == {0.2}


@pytest.mark.parametrize(
    ("process", "pulse", "params", "status"),
    [
        ("N -> 2 N at N", None, {"max_individuals": 500}, "population_limit"),
        ("N -> N at N", None, {"max_events": 50}, "event_limit"),
        ("N -> 2 N at 2.5 - N", None, {}, "negative_rate"),
        ("N -> N at 1e-9*(50 - t)", None, {}, "negative_rate"),
        ("N -> 2 N at sqrt(2.5 - N)", None, {}, "nan_value"),
        ("N -> 2 N at 1/(3 - N)", None, {}, "unbounded_rate"),
        ("N -> N at N", "N - 5", {}, "negative"),
        ("N -> N at N", "1e30*N", {}, "population_limit"),
    ],
)
@pytest.mark.parametrize("vary", [None, {"a": {"in": "N", "cv": 0.1, "inheritance": "none"}}])
def test_a_run_that_cannot_go_on_says_why(process, pulse, params, status, vary):
    pulses = pulse and {"jump": {"at": [5], "set": {"N": pulse}}}
    out = run(
        model({"N": 1}, process, "N -> N at 1e-12*a*N", pulses=pulses, a=1), 3, vary, **params
    )
    assert set(out["status"]) == {status}
    assert np.isnan(out["final_N"]).all() and (out["N"][:, 0] == 1).all()
    assert (out["extinct_N"] == 0).all()
    assert status != "event_limit" or (out["events"] == 50).all()


@pytest.mark.parametrize("inheritance", [None, "fixed", "clonal", "quantitative"])
def test_a_run_depends_on_neither_its_neighbours_nor_its_samples(inheritance):
    text = PREDATION | {"pulses": {"cull": {"every": 1.5, "set": {"P": "0.7*P + 0.1"}}}}
    vary = inheritance and {"a": {"in": "P", "cv": 0.4, "inheritance": inheritance}}
    bred = {"a_heritability": 0.5} if inheritance == "quantitative" else {}
    sweep = {"system_size": [3, 20], "t_end": [2, 5]}
    coarse, fine = (
        popvar.load(config(text, 10, vary, sweep, samples=n, **bred) | {"streams": "common"})
        for n in (2, 51)
    )
    whole, some = compute_runs(fine, np.arange(40)), np.array([37, 2, 21])
    for name, values in compute_runs(fine, some).items():
        assert values.tobytes() == whole[name][some].tobytes(), name
    for name, values in compute_runs(coarse, some).items():
        assert values.ndim > 1 or values.tobytes() == whole[name][some].tobytes(), name


def test_equations_maps_and_negative_starts_are_refused():
    equation = {"start": {"P": 1}, "equations": {"dP/dt": "-P"}}
    assert "`birth: P -> 2 P at b*P`" in refusal(config(equation))
    steps = {"start": {"P": 1}, "equations": {"P(t+1)": "P"}}
    assert "is a map" in refusal({"model": steps, "analysis": "stochastic"})
    assert "N cannot start below 0" in refusal(config(LINE, N_start=-1))
