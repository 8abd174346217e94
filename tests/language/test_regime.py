import numpy as np
import pytest

import popvar
from tests.language import food_chains
from tests.language.support import run
from tests.support import compute_experiment, refusal


def model(start, parameters=None, **equations):
    """`N` is a rate, and `N_next` a next value."""
    keys = {k: f"{k[:-5]}(t+1)" if k.endswith("_next") else f"d{k}/dt" for k in equations}
    equations = {keys[key]: text for key, text in equations.items()}
    return {"parameters": parameters or {}, "start": start, "equations": equations}


def fates(model, sweep=None, analysis="regime", **params):
    """The outputs, with categories by name."""
    experiment = popvar.load(
        {"model": model, "analysis": analysis, "params": params, "sweep": sweep or {}}
    )
    found, analysis = compute_experiment(experiment), experiment.analysis
    for output in (*analysis.outputs, analysis.status):
        if output.categories:
            found[output.name] = np.array(output.categories)[found[output.name]].tolist()
    return found


def either_side(*values):
    return [value * factor for value in values for factor in (0.998, 1.002)]


PREDATOR = "rosenzweig-macarthur"
LOGISTIC = model({"x": 0.2}, {"r": 3}, x_next="r*x*(1 - x)")
LORENZ = model(
    dict.fromkeys("xyz", 1), {"rho": 28}, x="10*(y - x)", y="x*(rho - z) - y", z="x*y - 8/3*z"
)
SIRS = model(
    {"S": 0.999, "I": 0.001, "R": 0}, {"w": 0.1}, S="w*R - 2.5*S*I", I="2.5*S*I - I", R="I - w*R"
)
ALLEE = model({"N": 1}, {"A": 0.1}, N="N*(N/A - 1)*(1 - N/5)")


def test_the_cycle_of_enrichment():
    found = fates(PREDATOR, K=6)
    assert (found["regime"], found["survivors"], found["peaks"]) == ("cycle", "N+P", 1)
    measured = [found[name] for name in ("period", "N_min", "N_max")]
    assert measured == pytest.approx([17.443788, 0.2002007, 4.2060869], abs=1e-6)
    assert found["orbit"][0] == found["N_max"] and np.isnan(found["orbit"][1:]).all()


def test_either_side_of_an_invasion_threshold_and_a_hopf_point():
    found = fates(PREDATOR, {"K": either_side(4 / 3, 14 / 3)})
    assert found["regime"] == ["stable"] * 3 + ["cycle"]
    assert found["survivors"] == ["N"] + ["N+P"] * 3
    assert found["P_max"][0] == 0 and found["N_mean"][1:3] == pytest.approx(4 / 3, rel=1e-10)
    capacity = 0.998 * 4 / 3
    assert found["lyapunov"][0] == pytest.approx(0.5 * capacity / (1 + capacity / 2) - 0.4)


def test_either_side_of_the_logistic_maps_doublings():
    found = fates(LOGISTIC, {"r": either_side(1, 3, 3.449490, 3.544090)})
    assert found["survivors"] == ["none"] + ["x"] * 7
    np.testing.assert_array_equal(found["period"], [*[np.nan] * 3, 2, 2, 4, 4, 8])
    r = 3.006
    assert found["lyapunov"][3] == pytest.approx(np.log(abs(4 + 2 * r - r * r)) / 2, abs=1e-7)
    roots = np.roots([r * r, -r * (r + 1), r + 1])
    assert sorted(found["orbit"][3, :2]) == pytest.approx(sorted(roots), rel=1e-8)


def test_either_side_of_a_flows_doubling():
    rossler = model(
        dict.fromkeys("xyz", 1), {"c": 3}, x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - c)"
    )
    assert fates(rossler, {"c": either_side(2.8324)})["peaks"].tolist() == [1, 2]


@pytest.mark.parametrize("start", [0.2, 0.5, 0.75], ids=["any", "to exactly 0", "unstable point"])
def test_the_logistic_maps_exponent_is_log_2(start):
    found = fates(LOGISTIC, r=4, x_start=start)
    assert (found["regime"], found["lyapunov"]) == ("chaos", pytest.approx(np.log(2), abs=2e-3))


def test_lorenz():
    found = fates(LORENZ, {"rho": [0.5, 10, 28, 160]})
    assert found["regime"] == ["stable", "stable", "chaos", "cycle"]
    assert found["survivors"][:2] == ["none", "x+y+z"]
    assert found["lyapunov"][2] == pytest.approx(0.906, abs=0.03)


def test_two_frequencies_are_quasiperiodic_unless_they_lock():
    delayed = model({"x": 0.3, "y": 0.3}, {"r": 2}, x_next="r*x*(1 - y)", y_next="x")
    found = fates(delayed, {"r": [*either_side(2), 2.1, 2.18, 2.26]})
    assert found["regime"] == ["stable", "quasiperiodic", "quasiperiodic", "cycle", "chaos"]
    assert found["period"][3] == 7
    own = {"x": "x*(1 - x^2 - y^2) - y", "y": "y*(1 - x^2 - y^2) + x", "z": "cos(sqrt(2)*t) - z"}
    forced = model({"x": 0.1, "y": 0, "z": 0}, {"forcing_period": np.pi * np.sqrt(2)}, **own)
    assert fates(forced)["regime"] == "quasiperiodic"


def test_a_deep_trough_is_no_extinction():
    found = fates(PREDATOR, {"K": [100, 2000]})
    assert found["regime"] == ["cycle"] * 2 and found["survivors"] == ["N+P"] * 2
    assert 0 < found["N_min"][0] < 1e-40 and found["N_min"][1] == 0 and (found["peaks"] == 1).all()
    ricker = fates(model({"N": 0.5}, N_next="N*exp(8*(1 - N))"))
    assert (ricker["regime"], ricker["survivors"]) == ("chaos", "N")
    assert fates(model({"N": 1}, N="1e-30 - N"))["N_mean"] == pytest.approx(1e-30, rel=1e-9, abs=0)


def test_a_slow_passage_by_a_saddle_is_not_stable():
    found = fates(PREDATOR, {"P_start": [0, 1e-200]}, K=1.34)
    assert found["survivors"] == ["N", "N+P"] and found["N_mean"] == pytest.approx([1.34, 4 / 3])
    rates = {x: f"{x}*(1 - {x} - 0.8*{y} - 1.3*{z})" for x, y, z in ("xyz", "yzx", "zxy")}
    heteroclinic = model({"x": 0.3, "y": 0.2, "z": 0.1}, **rates)
    assert fates(heteroclinic)["regime"] == "undecided"


def test_a_start_on_an_unstable_equilibrium_is_nudged():
    found = fates(PREDATOR, K=6, N_start=4 / 3, P_start=35 / 27)
    assert found["period"] == pytest.approx(17.443788, abs=1e-6)


def test_stages_die_out_together():
    stages = model({"J": 0, "A": 1}, {"f": 3}, J="f*A - 2*J", A="J - A - A^2")
    found = fates(stages, {"f": either_side(2)})
    assert found["survivors"] == ["none", "J+A"] and found["A_mean"] == pytest.approx([0, 0.002])
    assert found["lyapunov"][0] == pytest.approx(max(np.linalg.eigvals([[-2, 1.996], [1, -1]])))


def test_a_conserved_total_leaves_an_equilibrium_stable():
    found = fates(SIRS, {"w": [0.1, 0]})
    assert found["regime"] == ["stable", "neutral"] and found["survivors"] == ["S+I+R", "S+R"]
    assert found["I_mean"][0] == pytest.approx(0.6 / 11)
    spared = found["S_mean"][1]
    assert np.log(spared / 0.999) == pytest.approx(-2.5 * (1 - spared), rel=1e-6)


def test_lotka_volterra_is_neutral_and_keeps_its_own_orbit():
    found = fates(model({"N": 2, "P": 1}, N="N - N*P", P="N*P - P"), {"N_start": [1, 2, 30]})
    assert found["regime"] == ["neutral"] * 3
    assert found["N_max"] == pytest.approx([1, 2, 30], rel=1e-6)
    assert found["P_mean"] == pytest.approx(1)


@pytest.mark.parametrize(
    "equations",
    [{"N": "N"}, {"N": "1"}, {"N": "-1"}, {"N": "N^2"}, {"N_next": "1.001*N"}, {"N_next": "-2*N"}],
    ids=str,
)
def test_ways_to_be_unbounded(equations):
    found = fates(model({"N": 1}, **equations))
    assert (found["regime"], found["survivors"]) == ("unbounded", "unknown")


@pytest.mark.parametrize(
    "equations", [{"N": "-sqrt(N)"}, {"N": "-N^2"}, {"N_next": "if(N < 0.3, 0, 0.9*N)"}], ids=str
)
def test_ways_to_die_out(equations):
    found = fates(model({"N": 1}, **equations))
    assert (found["regime"], found["survivors"], found["N_max"]) == ("stable", "none", 0)


def test_a_narrow_window_in_a_state_is_not_stepped_over():
    turning = "if(x > 0.5 and x < 0.501, 0.01, 1)"
    found = fates(
        model(
            {"x": 1, "y": 0},
            x=f"x*(1 - x^2 - y^2) - {turning}*y",
            y=f"y*(1 - x^2 - y^2) + {turning}*x",
        )
    )
    assert found["period"] == pytest.approx(2 * np.pi + 198 * (np.arccos(0.5) - np.arccos(0.501)))


def test_a_rate_that_is_nan_gets_its_status():
    found = fates(model({"N": 1}, N="log(-N)"))
    assert (found["regime"], found["status"]) == ("undecided", "nan_value")


def test_outputs_have_their_own_extremes_and_means():
    circle = model({"x": 2, "y": 0}, x="x*(1 - x^2 - y^2) - y", y="y*(1 - x^2 - y^2) + x")
    found = fates(circle | {"outputs": {"both": "x + y", "square": "x^2"}})
    assert [found["both_max"], found["square_mean"]] == pytest.approx([np.sqrt(2), 0.5], rel=1e-7)


def test_a_yearly_harvest_meets_its_closed_form():
    shares = np.array([0, 0.4, 0.698, 0.7, 1])
    found = fates("seasonal-harvest", {"share": shares.tolist()}, swing=0)
    assert found["regime"] == ["stable", "cycle", "cycle", "stable", "stable"]
    assert found["survivors"] == ["N"] * 3 + ["none"] * 2
    after = 100 * np.maximum((1 - shares) * np.exp(1.2) - 1, 0) / np.expm1(1.2)
    assert found["N_min"] == pytest.approx(after, rel=1e-6)
    assert found["N_max"][1] == pytest.approx(after[1] / 0.6, rel=1e-6)


def test_seasons_make_an_epidemic_skip_years():
    infection = "1800*(1 + e*cos(2*pi*t))*S*I"
    rates = {
        "S": f"0.02*(I + R) - {infection}",
        "I": f"{infection} - 100.02*I",
        "R": "100*I - 0.02*R",
    }
    measles = model({"S": 0.06, "I": 0.001, "R": 0.939}, {"e": 0, "forcing_period": 1}, **rates)
    found = fates(measles, {"e": [0, 0.02, 0.08, 0.25]})
    assert found["regime"] == ["stable", "cycle", "cycle", "chaos"]
    assert found["period"][1:3].tolist() == [1, 4]
    assert sum(found[f"{x}_mean"] for x in "SIR") == pytest.approx(1, abs=1e-4)


def test_a_forced_map_has_the_period_of_its_forcing():
    found = fates(model({"N": 1}, {"forcing_period": 4}, N_next="N*exp(1 + cos(pi*t/2)/2 - N)"))
    assert (found["regime"], found["period"], found["N_mean"]) == ("cycle", 4, pytest.approx(1))


@pytest.mark.parametrize(
    ("text", "params", "words"),
    [
        (model({"N": 1}, N="sin(t) - N"), {}, "or set forcing_period"),
        (model({"N": 1}, N="sin(t) - N"), {"forcing_period": 6}, "rate of N is not the same"),
        (model({"N": 1}, N="(t < 500) - N"), {"forcing_period": 1}, "1000 periods later"),
        (model({"N": 1}, N_next="rpois(N)"), {}, "without random draws"),
        ("seasonal-harvest", {"forcing_period": 1.5}, "`every` of pulse harvest"),
    ],
)
def test_forcing_that_does_not_repeat_is_refused(text, params, words):
    assert words in refusal({"model": text, "analysis": "regime", "params": params})


def test_a_cell_does_not_depend_on_its_neighbours():
    values = [2, 2.2, 2.35, 3, 6]
    together = fates("hastings-powell", {"b1": values}, d2=0.012)
    assert {"cycle", "chaos"} <= set(together["regime"])
    for row, value in enumerate(values):
        alone = fates("hastings-powell", b1=value, d2=0.012)
        for name in set(alone) - {"peak"}:
            np.testing.assert_array_equal(alone[name], together[name][row], name)


def test_random_food_chains_meet_the_fate_that_brute_force_shows():
    streams = [np.random.default_rng([1, case]) for case in range(6)]
    verdicts = [food_chains.judge(food_chains.draw(rng), rng, 40)[0] for rng in streams]
    assert set(verdicts) <= {"right", "unclear"} and verdicts.count("right") > 3


def test_basins_have_their_shares():
    found = fates(ALLEE, {"A": [0.1, 1e-3]}, "attractors", starts=256)
    assert found["attractors"].tolist() == [2, 1]
    assert found["basin_share"][0, :2] == pytest.approx([0.75, 0.25], abs=0.01)
    assert found["N_mean"][0, :2] == pytest.approx([5, 0])
    assert found["regime"][1][:2] == ["stable", "none"] and found["survivors"][0][1] == "none"


def test_chaos_and_mirror_images_are_counted_once_each():
    found = fates(LORENZ, {"rho": [10, 28, 100.5]}, "attractors", starts=24, start_factor=10)
    assert found["attractors"].tolist() == [2, 1, 2]


def test_starts_keep_a_conserved_total_and_an_absent_species():
    found = fates(SIRS, None, "attractors", starts=16)
    assert (found["attractors"], found["R_mean"][0]) == (1, pytest.approx(6 / 11))
    assert fates(PREDATOR, None, "attractors", P_start=0, starts=8)["survivors"][:2] == [
        "N",
        "unknown",
    ]


def test_chaos_that_seems_to_drift_is_not_carried_into_another_basin():
    # Below r = 2.598 no orbit changes its sign, and the other side holds a mirror image.
    cubic = model({"x": 0.2}, {"r": 2}, x_next="r*x*(1 - x^2)")
    sweep = {"r": {"from": 2.2, "to": 2.597, "num": 400}, "x_start": np.linspace(0.03, 0.97, 20)}
    lows = fates(cubic, sweep, transient=96)["x_min"]
    assert (lows > 0).mean() > 0.998 and not (lows < 0).any()
    logistic = model({"N": 0.2}, {"K": 1.8302835506203834}, N_next="3.6749826340936123*N*(1 - N/K)")
    assert fates(logistic)["regime"] == "chaos"


@pytest.mark.parametrize(
    ("b1", "d2"),
    [(3.6285714285714286, 0.006326530612244898), (2.942857142857143, 0.006653061224489796)],
)
def test_a_cycle_that_grazes_its_section_is_found(b1, d2):
    found = fates("hastings-powell", b1=b1, d2=d2)
    assert found["regime"] == "cycle"
    late = 200 * found["period"]
    ends = run("hastings-powell", sweep={"t_end": [late, late + found["period"]]}, b1=b1, d2=d2)
    assert ends["final_z"][1] == pytest.approx(ends["final_z"][0], rel=1e-5)


def test_a_longer_transient_outlasts_passing_chaos():
    # Below the crisis at 24.06, Lorenz's chaos lasts for hundreds of turns and then ends.
    found = fates(LORENZ, {"transient": [96, 50_000], "z_start": list(range(12, 28))}, rho=23.2)
    assert "chaos" in found["regime"][0] and set(found["regime"][1]) == {"stable"}


def test_troughs_beyond_any_logarithm_are_no_extinction():
    growing = {"Z": "0.85*Z*(1 - Z/K) - Z*F/(1 + b*Z)", "F": "0.5*Z*F/(1 + b*Z) - 0.1*F"}
    outbreaks = model({"Z": 0.5, "F": 1}, {"b": 0.1, "K": 1}, **growing)
    found = fates(outbreaks, {"K": [1e300, 1e30], "b": np.linspace(0.01, 0.6, 16)})
    assert [set(row) for row in found["regime"]] == [{"unbounded"}, {"undecided"}]


def test_a_density_that_underflows_but_could_return_is_not_extinct():
    """Each outbreak is larger than the last, until even logarithms cannot follow the trough."""
    assert fates("morozov-trait-typed", b=0.07)["regime"] in ("unbounded", "undecided")
