"""`simulate` against closed forms and SciPy."""

import math

import numpy as np
import pytest
import yaml
from scipy import special, stats
from scipy.integrate import solve_ivp

from popvar.numerics.ode.flow import new_clocks
from popvar.numerics.ode.integrator import integrate
from tests.language.support import ROSENZWEIG, batches_of, flow, run, steps
from tests.support import compute, write


@pytest.mark.parametrize(
    "model", [yaml.safe_load(ROSENZWEIG), "rosenzweig-macarthur"], ids=["equations", "processes"]
)
def test_the_check_value(model):
    out = run(model, t_end=50)
    assert (out["final_N"], out["final_P"]) == pytest.approx((1.3258909, 1.0247501), abs=6e-8)
    assert out["N"][-1] == pytest.approx(out["final_N"], rel=1e-14)


def test_processes_and_an_equation_add_and_starts_follow_parameters():
    model = flow({"A": "2*k", "B": 0}, B="-B") | {
        "parameters": {"k": "3/2"},
        "processes": {"pairing": "2A → (1 + k) B + A at k*A"},
        "outputs": {"total": "A + B", "share": "B/total"},
    }
    out = run(model, t_end=2, sweep={"k": [1.5, 3]})
    k, t = np.array([[1.5], [3]]), out["time"]
    a, b = 2 * k * np.exp(-k * t), 2 * k * k * (1 + k) / (k - 1) * (np.exp(-t) - np.exp(-k * t))
    np.testing.assert_allclose(out["share"], b / (a + b), rtol=1e-7)
    assert run(model, A_start=7, t_end=2)["A"][0] == 7


@pytest.mark.parametrize(
    ("rate", "exact"),
    [
        ("if(abs(t - 50) < 0.001, 1000, 0)", 2),
        ("if(mod(t, 0.1) < 0.01, 1, 0)", 10),
        ("if(sin(t) > 0.9999, 1, 0)", 32 * math.acos(0.9999)),
        ("if(t^2 > 900 and t^2 < 901 and x < 5, 1, 0)", 901**0.5 - 30),
        ("floor(t) + ceil(-sqrt(t))", 4950 - 615),
        ("max(0, sin(pi*t))", 100 / math.pi),
        ("max(0, 1 - 1000*abs(t - 70))", 1e-3),
        ("exp(-((t - 50)/0.01)^2)", 0.01 * math.pi**0.5),
        ("tanh(100*(t - 40)) - tanh(100*(t - 40.1))", 0.2),
        ("exp(5000*(cos(2*pi*(t - 20)/50) - 1))", 100 * special.i0e(5000)),
        ("1 - cos(t)", 100 - math.sin(100)),
    ],
)
def test_nothing_in_time_is_stepped_over(rate, exact):
    assert run(flow({"x": 0}, x=rate))["final_x"] == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "exact"),
    [
        (flow({"x": 0, "y": 2.99}, x="if(y > 3, 1, 0)", y=1e-3), 90),
        (flow({"x": 0, "y": 0}, x="max(0, y - 3)", y=1), 97**2 / 2),
        (flow({"x": 0, "y": 0}, x="if(y > 40 and y < 40.01, 1, 0)", y=1), 0.01),
        (flow({"x": 1, "y": 0}, x="if(abs(y - 40) < 0.01, x, 0)", y=1), math.exp(0.02)),
        (
            flow({"x": 0, "y": -1}, x="if(y > 0 and log(y/40)^2 < 1e-6, 1, 0)", y=1),
            80 * math.sinh(1e-3),
        ),
        (flow({"x": 1}, x="-sqrt(x)"), 0),
        (flow({"x": 1}, x="-if(x > 0, 1, 0)"), 0),
        (flow({"x": 0}, x="x*log(3/x)"), 0),
        (flow({"x": 1}, x="-5*x"), math.exp(-500)),
        (flow({"x": -1}, x="-x/100"), -math.exp(-1)),
        (flow({"x": 1}, x="-1"), -99),
        # These dip to exp(-12500), exp(-1250), exp(-1500) and 1e-500, and come back.
        (flow({"x": 1}, x="10*(t - 50)*x"), 1),
        (flow({"x": 2, "y": 0}, x="(t - 50)*x + y - x", y="(t - 50)*y + x - y"), 1),
        (flow({"x": 1}, x="if(t < 50, -30*x, 1)"), 50),
        (
            flow({"x": 1}, x=0)
            | {"pulses": {"p": {"every": 0.1, "set": {"x": "x*if(t < 50.05, 0.1, 10)"}}}},
            1,
        ),
        (flow({"x": 1e-250}, x="x"), 1e-250 * math.exp(100)),
    ],
)
def test_densities_at_and_near_zero(model, exact):
    out = run(model)
    assert out["status"] == "ok"
    assert out["final_x"] == pytest.approx(exact, rel=1e-6, abs=0)
    assert exact < 0 or (out["x"] >= 0).all()


def test_an_inflow_to_one_deep_density_leaves_a_deeper_one_alone():
    out = run(flow({"x": 1, "y": 1}, x="if(t <= 50, -30*x, 1)", y="10*(t - 50)*y"))
    assert (out["final_x"], out["final_y"]) == pytest.approx((50, 1), rel=1e-6)


def test_a_threshold_is_timed_closely_however_fast_it_is_met():
    model = flow({"x": 0, "y": 1}, x="if(y > 1 + v*c, 1 + x/10, 0)", y="v")
    sweep = {"v": np.geomspace(1e-3, 1e3, 4), "c": np.geomspace(0.01, 80, 40)}
    out = run(model | {"parameters": {"v": 1, "c": 1}}, sweep=sweep, samples=2)
    np.testing.assert_allclose(out["final_x"] / np.expm1(10 - sweep["c"] / 10), 10, rtol=1e-7)


def test_a_predator_and_prey_return_from_troughs_beyond_any_double():
    def in_logarithms(t, u):
        prey, predator = np.exp(np.minimum(u, 20))
        return [1 - prey / 400 - predator / (1 + prey), 0.5 * prey / (1 + prey) - 0.05]

    exact = solve_ivp(in_logarithms, (0, 2500), [0, 0], "DOP853", rtol=1e-12, atol=1e-12).y
    assert exact[0].min() < -1000
    out = run("rosenzweig-macarthur", K=400, h=1, m=0.05, P_start=1, t_end=2500, samples=2)
    assert np.log([out["final_P"]]) == pytest.approx(exact[1, -1], abs=1e-4)


def test_which_states_are_densities_depends_on_each_run():
    model = flow({"N": 1, "P": 1, "z": 1}, N="I - N*P", P="N - P", z="-z*P") | {
        "parameters": {"I": 1}
    }
    found = batches_of(model, sweep={"I": [1, -1], "z_start": [1, -1]})
    assert {batch.density_names for batch in found} == {("N", "P", "z"), ("N", "P"), ("z",), ()}


def test_a_long_chain_fills_from_zero_to_relative_accuracy():
    rates = {f"x{i}": f"x{i - 1} - x{i}" for i in range(1, 100)}
    out = run(flow({"x0": 1} | dict.fromkeys(rates, 0), x0="-x0", **rates), t_end=20, samples=2)
    found = [out[f"final_x{i}"] for i in range(100)]
    np.testing.assert_allclose(found, stats.poisson.pmf(range(100), 20), rtol=1e-6)


def test_stiffness_is_handled_unasked():
    model = flow(
        {"a": 1, "b": 0, "c": 0}, a="-0.04*a + 1e4*b*c", b="0.04*a - 1e4*b*c - 3e7*b^2", c="3e7*b^2"
    )
    out = run(model, t_end=1e11, max_steps=5000)
    assert out["final_a"] == pytest.approx(2.083340149701255e-8, rel=1e-7)
    # Forced, pulsed, and with an absent density whose slope is infinite at 0.
    model = flow({"x": 0, "y": 0}, x="1e8*(sin(t) - x) + cos(t) + sqrt(y)", y="-sqrt(y)*x^2")
    out = run(model | {"pulses": {"p": {"at": 3, "set": {"x": 5}}}}, t_end=10, max_steps=5000)
    assert out["final_x"] == pytest.approx(math.sin(10), rel=1e-7)


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (flow({"x": 1}, x="x^2"), "overflow"),
        (flow({"x": -1}, x="10*x"), "overflow"),
        (flow({"x": 1}, x="sqrt(1 - t)"), "nan_value"),
        (flow({"x": 1, "y": 1}, x="log(y)", y=-1), "nan_value"),
        (flow({"x": 1}, x="-1/x"), "singular"),
        (flow({"x": 1}, x="1/(1 - t)"), "singular"),
        (
            flow({"x": 1}, x="-x") | {"pulses": {"p": {"at": 1, "set": {"x": "x - 5*x^2"}}}},
            "negative",
        ),
        (
            flow({"x": 0}, x="1 - if(x > 2, 3, 0)") | {"parameters": {"max_steps": 1e4}},
            "step_limit",
        ),
        (flow({"x": 0}, x="mod(t, 1e-9)"), "step_limit"),
        (steps({"x": 0.3}, x="4.5*x*(1 - x)"), "overflow"),
        (steps({"x": 3}, x="log(x)"), "nan_value"),
        (steps({"x": 3}, x="rnorm(0, x - 4)"), "nan_value"),
    ],
)
def test_a_run_that_goes_wrong_says_how(model, status):
    out = run(model | {"outputs": {"one": 1}})
    assert out["status"] == status
    assert np.isnan([out["final_x"], out["x"][-1], out["final_one"]]).all()


def test_a_sample_at_a_pulse_is_taken_after_it_and_pulses_keep_their_order():
    pulses = {
        "add": {"every": 0.1, "first": 0, "set": {"x": "x + 1"}},
        "swap": {"at": [0.3, 5], "set": {"x": "y", "y": "x"}},
    }
    out = run(flow({"x": 0, "y": 100}, x=0, y=0) | {"pulses": pulses}, t_end=0.7, samples=8)
    assert out["x"].tolist() == [1, 2, 3, 100, 101, 102, 103, 104]
    assert (out["final_x"], out["final_y"]) == (104, 4)
    pulses = {
        "flip": {"every": 3, "first": 0, "set": {"x": "-x"}},
        "jump": {"at": 7, "set": {"x": "t"}},
    }
    out = run(steps({"x": 1}, x="x(t) + 1") | {"pulses": pulses}, steps=8)
    assert out["x"].tolist() == [-1, 0, 1, -2, -1, 0, -1, 7, 8]


def test_each_run_has_its_own_pulses_and_is_the_same_alone():
    model = flow({"x": 1}, x="x*if(t < gap, 0, 0.1)") | {
        "parameters": {"gap": 1},
        "pulses": {"cull": {"every": "gap", "set": {"x": "0.5*x"}}},
    }
    gaps = np.linspace(0.37, 9, 70)
    out = run(model, t_end=20, sweep={"gap": gaps})
    np.testing.assert_allclose(
        out["final_x"], np.exp(0.1 * (20 - gaps)) / 2 ** (20 // gaps), rtol=1e-8
    )
    assert run(model, t_end=20, gap=gaps[41])["x"].tobytes() == out["x"][41].tobytes()


def test_a_tangent_is_carried_through_pulses():
    model = flow({"x": 2}, x="x*(1 - x)") | {
        "pulses": {"p": {"every": 1, "set": {"x": "x/(1 + x)"}}}
    }
    [batch] = batches_of(model)
    states, tangents = batch.starts(), np.array([[1.0, 0, 0]])
    integrate(batch.own_flow(0.0, 3.0)[0], states, new_clocks(1, 3, 1e-10, 1e4), tangents=tangents)
    # 1/x is mapped linearly, with slope 1/e each time.
    exact = math.exp(-3) * (states[0, 0] / 2) ** 2
    assert tangents[0, 0] * 2 ** tangents[0, 2] == pytest.approx(exact, rel=1e-6)


def test_a_table_is_linear_between_rows_and_may_repeat():
    model = flow({"x": "T"}, x="T") | {"parameters": {"T": 1}, "outputs": {"T": "T"}}
    random = np.random.default_rng(0)
    rows = np.column_stack([np.linspace(0, 100, 502), random.random(502) ** 20])
    write("T.csv", "time,T\n" + "\n".join(f"{t!r},{v!r}" for t, v in rows.tolist()))
    out = run(model, T="T.csv")
    assert out["final_x"] == pytest.approx(rows[0, 1] + np.trapezoid(*rows.T[::-1]), rel=1e-9)
    np.testing.assert_allclose(out["T"], np.interp(out["time"], *rows.T), atol=1e-12)
    out = run(model, T=[[1, 0], [2, 2]], t_end=12, sweep={"forcing_period": [3, 4]})
    for period, series, final in zip((3, 4), out["T"], out["x"], strict=True):
        np.testing.assert_allclose(
            series, np.interp(out["time"], [1, 2], [0, 2], period=period), atol=1e-12
        )
        assert final[-1] - final[0] == pytest.approx(12)
    mapped = steps({"x": 0}, x="x + T") | {"parameters": {"T": [[0, 0], [4, 8]]}}
    assert run(mapped, steps=5)["x"].tolist() == [0, 0, 2, 6, 12, 20]


def test_a_map_comes_back_from_below_the_smallest_double():
    out = run(steps({"N": 0.1}, N="N*exp(r*(1 - N))") | {"parameters": {"r": 10}}, steps=815)
    log, exact = math.log(0.1), []
    for _ in range(816):
        exact.append(log)
        log += 10 * (1 - math.exp(log))
    assert min(exact) < -8000
    np.testing.assert_allclose(out["N"], np.exp(exact), rtol=1e-6, atol=1e-300)


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        ("rnorm(1, 2)", stats.norm(1, 2)),
        ("runif(-1, 3)", stats.uniform(-1, 4)),
        *((f"rgamma({shape}, 2)", stats.gamma(shape, scale=2)) for shape in (0.2, 1, 7.5, 1e9)),
        *((f"rpois({mean})", stats.poisson(mean)) for mean in (0.3, 29, 31, 1e7)),
        *(
            (f"rbinom({n}, {p})", stats.binom(n, p))
            for n, p in [(5, 0.3), (70, 0.9), (200, 0.5), (10**8, 1e-6)]
        ),
    ],
)
def test_draws_follow_their_laws(draw, law):
    drawn = run(steps({"x": 0}, x=draw), steps=1000, replicates=40)["x"][:, 1:]
    edges = np.unique(law.ppf(np.linspace(0.002, 0.998, 40)))
    counts = np.bincount(np.searchsorted(edges, drawn.ravel()), minlength=len(edges) + 1)
    expected = np.diff([0, *law.cdf(edges), 1]) * drawn.size
    assert stats.chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 1e-4
    for one, other in ((drawn[1:], drawn[:-1]), (drawn[:, 1:], drawn[:, :-1])):
        assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.02


def test_a_pulse_of_a_map_may_draw():
    pulses = {"p": {"every": 2, "first": 0, "set": {"x": "runif(2, 3)"}}}
    x = run(steps({"x": 0}, x="x") | {"pulses": pulses}, steps=5, replicates=3)["x"]
    assert (x[:, ::2] == x[:, 1::2]).all() and len(np.unique(x)) == 9 and (x > 2).all()


def test_a_defined_draw_is_made_once_a_step_and_others_apart():
    model = steps(
        {"x": 0, "y": 0, "z": 0}, x="noise", y="noise - noise", z="rnorm(0, 1) - rnorm(0, 1)"
    )
    out = run(
        model | {"define": {"noise": "rnorm(0, 1)"}, "outputs": {"noise": "noise"}}, steps=4000
    )
    assert not out["y"].any() and out["z"].var() == pytest.approx(2, rel=0.1)
    assert (out["noise"][:-1] == out["x"][1:]).all()


@pytest.mark.parametrize("rtol", [1e-6, 1e-11])
def test_samples_stay_accurate_after_a_fast_mode_has_died_away(rtol):
    model = flow({"x": 0.1, "y": 1}, x="k*(1 - x)", y="-y*(1 + 0.5*sin(t))")
    k, times = np.geomspace(3, 3000, 32), np.linspace(0, 20, 2001)
    params = {"t_end": 20, "samples": len(times), "rtol": rtol}
    found = compute(model | {"parameters": {"k": 1}}, sweep={"k": k.tolist()}, params=params)
    assert abs(found["x"] - (1 - 0.9 * np.exp(-k[:, None] * times))).max() < 10 * rtol
