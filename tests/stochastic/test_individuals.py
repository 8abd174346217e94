"""Under `vary`."""

import numpy as np
import pytest
from scipy import integrate, stats

from popvar.models.typed.stochastic import tracked
from tests.stochastic import twin
from tests.stochastic.support import PREDATION, assert_mean, assert_same_mean, config, model, run
from tests.support import refusal

DYING = model({"N": 1}, "N -> 0 at a*N", a=1)


def varied(inheritance, carriers="N", **keys):
    return {"a": {"in": carriers, "inheritance": inheritance, **keys}}


def test_survivors_under_gamma_frailty():
    vary = varied("none", cv=1, distribution="gamma")
    out = run(DYING, 100, vary, system_size=500, t_end=3, samples=4)
    assert_mean(out["N"], 1 / (1 + out["time"]))
    assert_mean(out["mean_a"], 1 / (1 + out["time"]))
    assert_mean(out["final_var_a"], 1 / 16, slack=1e-3)
    step = out["a_value"][1]
    assert np.allclose(out["density_a"].sum(axis=1) * step, 1)
    assert_mean(out["density_a"] @ out["a_value"] * step, 0.25, slack=1e-3)


def test_frailty_with_a_hazard_in_time():
    text = model({"N": 1}, "N -> 0 at a*(1 + sin(3*t))*N", a=1)
    out = run(text, 60, varied("none", cv=1, distribution="gamma"), system_size=300, t_end=2)
    assert_mean(out["final_N"], 1 / (3 + (1 - np.cos(6)) / 3))


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"cv": 0.7}, stats.lognorm(np.log(1.49) ** 0.5, scale=1.49**-0.5)),
        ({"sd": 0.5, "range": [1.5, 4]}, stats.truncnorm(1, 6, 1, 0.5)),
        ({"cv": 2, "distribution": "gamma"}, stats.gamma(0.25, scale=4)),
        ({"range": [2, 5]}, stats.uniform(2, 3)),
        ({"sd": 1, "distribution": "beta", "range": [0, 4]}, stats.beta(0.5, 1.5, scale=4)),
    ],
)
def test_founders_draw_from_their_law(keys, law):
    values = run(DYING, 3000, varied("none", **keys), t_end=1e-12)["final_mean_a"]
    assert stats.kstest(values, law.cdf).pvalue > 1e-3


def test_a_neutral_clone_fixes_as_often_as_it_is_common():
    text = model({"N": 10}, "N -> 2 N at N*(N < 12)", "N -> 0 at N*(N > 8)", "N -> N at 0*a", a=1)
    text["outputs"] = {"square": "a^2"}
    types = [[0, 5], [1, 1], [2, 3], [7, 2]]
    out = run(text, 1000, varied("clonal", distribution=types, range=[0.5, 3]), t_end=150)
    assert (out["final_var_a"] == 0).all() and set(out["final_square"]) == {1, 4}
    assert_mean(out["final_mean_a"] == 1, 0.25)
    assert_mean(out["final_mean_a"] - out["mean_a"][:, 0], 0)


@pytest.mark.parametrize("mutation", [0.3, 2.0])
def test_a_mutant_stays_within_the_range(mutation):
    text = model({"A": 1, "J": 0}, "A -> A + J at A*(J < 1)", "A -> 0 at A*J + 0*a", a=0.2)
    out = run(text, 2000, varied("clonal", ["A", "J"], sd=0, range=[0, 1], mutation=mutation))
    law = stats.truncnorm(-0.2 / mutation, 0.8 / mutation, 0.2, mutation)
    assert stats.kstest(out["final_mean_a"], law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(("births", "deaths"), [("1", "1 - 0.05*a"), ("1 + 0.05*a", "1")])
def test_the_response_to_selection_is_landes(births, deaths):
    """On survival or on fertility, the mean gains h²·σ²·β in a unit of time."""
    text = model({"N": 1}, f"N -> 2 N at ({births})*N", f"N -> 0 at ({deaths})*N", a=0)
    vary = varied("quantitative", sd=1, heritability=0.4)
    out = run(text, 24, vary, system_size=1000, t_end=14, samples=8)
    assert_mean(out["mean_a"][:, -1] - out["mean_a"][:, 2], 0.4 * 0.05 * 10, slack=0.01)
    assert_mean(out["final_var_a"], 1, slack=0.02)


def test_it_agrees_with_a_plain_loop():
    random = np.random.default_rng(2)
    plain = [twin.predation(8, 4, random, 1.0, 0.3) for _ in range(400)]
    out = run(PREDATION, 3000, varied("clonal", "P", cv=1, mutation=0.3), system_size=8, t_end=4)
    assert_same_mean(8 * out["final_N"], [prey for prey, _, _ in plain])
    assert_same_mean(8 * out["final_P"], [predators for _, predators, _ in plain])
    means = out["final_mean_a"]
    assert (np.isnan(means) == out["extinct_P"]).all()
    assert_same_mean(means[~np.isnan(means)], [np.mean(a) for _, _, a in plain if a])


EPIDEMIC = model(
    {"S": 0.9, "I": 0.1, "R": 0},
    "S + I -> 2 I at a*S*I",
    "I -> (0.8) R at I*mean(a)/2",
    "R -> R + S at 0.3*a*R",
    a=2,
)
HUNTED = model(
    {"N": 1, "P": 0.5},
    "N -> 2 N at N*(1 + 0.2*mean((a - mean(a))^2))",
    "N + P -> (1 + e) P at a*e*N*P/(1 + mean(a*N))",
    "P -> 0 at P*mean(exp(-a*N*(1 + sin(t))))",
    "0 -> P at 0.1*e",
    pulses={"net": {"every": 0.8, "set": {"N": "N*exp(-0.3*a) + 0.1", "P": "P*(0.5 + e)"}}},
    outputs={"catch": "a*e*N"},
    a=1,
    e=0.5,
)
TWO = varied("none", range=[0.2, 2]) | {
    "e": {"in": "P", "range": [0.2, 1], "inheritance": "clonal"}
}


@pytest.mark.parametrize(
    ("text", "vary", "size"),
    [
        (PREDATION, varied("fixed", "P", cv=1), 5000),
        (PREDATION, {"e": {"in": "P", "cv": 1}} | varied("none", "P", cv=0.5), 2000),
        (PREDATION, varied("clonal", "P", cv=0.5, range=[0.5, 2], mutation=0.4), 2000),
        (PREDATION, varied("quantitative", "P", cv=0.1, heritability=0.6), 2000),
        (EPIDEMIC, varied("clonal", ["S", "I", "R"], range=[0, 4]), 2000),
        (HUNTED, TWO, 150),
    ],
)
def test_large_systems_follow_the_deterministic_model(text, vary, size):
    exact = run(text, 1, vary, analysis="simulate", t_end=2, rtol=1e-6)
    out = run(text, 16, vary, system_size=size, t_end=2)
    assert exact["status"] == "ok" and set(out["status"]) == {"ok"}
    for name in (name for name in exact if name.startswith("final_")):
        assert_mean(out[name], exact[name], slack=1e-4)


def test_fixed_uses_the_averaged_rate():
    text = model({"N": 0}, "0 -> N at 1e4*if(a > 1.5, a, 0)/(1 + a)", a=1)
    law = stats.lognorm(np.log(2) ** 0.5, scale=0.5**0.5)
    rate = integrate.quad(lambda a: 1e4 * a / (1 + a) * law.pdf(a), 1.5, np.inf)[0]
    assert_mean(run(text, 200, varied("fixed", cv=1), t_end=1)["final_N"], rate)


def test_an_average_that_does_not_settle_is_unresolved():
    out = run(
        model({"N": 1}, "N -> N at sin(1e4*a)^2*N", a=1), 2, varied("fixed", cv=1), t_end=1e-200
    )
    assert set(out["status"]) == {"unresolved"} and np.isnan(out["N"]).all()


@pytest.mark.parametrize("inheritance", ["fixed", "clonal"])
def test_no_spread_is_the_plain_model(inheritance):
    plain, alike = (
        run(PREDATION, 20, vary, system_size=10, t_end=5)
        for vary in (None, varied(inheritance, "P", cv=0))
    )
    assert (plain["events"] == alike["events"]).all() and (plain["N"] == alike["N"]).all()


def test_a_pulse_keeps_the_whole_part_and_a_coin():
    text = DYING | {"pulses": {"cull": {"at": [0], "set": {"N": "0.35*N"}}}}
    counts = 10 * run(text, 1000, varied("none", cv=1), system_size=10, t_end=1e-9)["final_N"]
    assert set(counts) == {3, 4}
    assert_mean(counts, 3.5)


def test_a_run_that_outgrows_its_memory_takes_the_same_course(monkeypatch):
    arguments = model({"N": 1}, "N -> 2 N at a*N", a=1), 6, varied("none", cv=0.3)
    roomy = run(*arguments, t_end=9, max_individuals=10_000)
    monkeypatch.setattr(tracked, "FIRST_CAPACITY", 1)
    tight = run(*arguments, t_end=9, max_individuals=10_000)
    assert np.nanmax(roomy["final_N"]) > 1024
    for name, values in roomy.items():
        assert values.tobytes() == tight[name].tobytes(), name


def test_what_it_cannot_draw_or_average_is_refused():
    assert "lies within its range" in refusal(config(DYING, 1, varied("none", sd=1, range=[6, 9])))
    assert "pairs of individuals" in refusal(config(HUNTED | {"outputs": {"x": "a^e"}}, 1, TWO))


def test_an_absent_carrier_has_no_mean_and_newcomers_draw_afresh():
    pulses = {"stock": {"at": [1], "set": {"N": "N + 400"}}}
    text = model({"N": 0, "M": 0}, "0 -> M at 50*a", "N -> N at 0*N", pulses=pulses, a=2)
    out = run(text, 100, varied("none", cv=0.5), t_end=1, samples=3)
    assert np.isnan(out["mean_a"][:, :2]).all() and (out["final_N"] == 400).all()
    assert_mean(out["final_M"], 100)
    assert_mean(out["final_mean_a"], 2)
    assert_mean(out["final_var_a"], 399 / 400)
