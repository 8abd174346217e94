"""Models whose individuals differ, against closed forms and values from separate prototypes."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.stats import lognorm, norm, truncnorm

import popvar
from tests.continuation.tracing import Traced
from tests.language import vary_twin
from tests.language.support import flow, run, steps
from tests.support import compute, compute_experiment, refusal

PREDATION = {
    "parameters": {"r": 1, "K": 4, "a": 1, "h": 0.5, "e": 0.5, "m": 0.4},
    "start": {"N": 1, "P": 0.5},
    "define": {"intake": "a*N/(1 + h*a*N)"},
    "processes": {
        "birth": "N -> 2 N at r*N",
        "crowding": "N -> 0 at r*N^2/K",
        "predation": "N + P -> (1 + e) P at intake*P",
        "death": "P -> 0 at m*P",
    },
}
VARIED_PREY = PREDATION | {"define": {"intake": "a*N/(1 + h*mean(a)*N)"}}
GROWTH = flow({"N": 1}, N="a*N") | {"parameters": {"a": 1}}
EPIDEMIC = {
    "parameters": {"a": 2.5},
    "start": {"S": 0.999, "I": 0.001, "R": 0},
    "processes": {"infection": "S + I -> 2 I at a*S*I", "recovery": "I -> R at I"},
}


def varied(model, vary, analysis="simulate", sweep=None, record=None, **params):
    """`vary` is the line of `a`, or all the lines. Categories come as names."""
    config = {"model": model, "vary": {"a": vary} if "in" in vary else vary, "analysis": analysis}
    config |= {"params": params, "sweep": sweep} | ({"record": record} if record else {})
    experiment = popvar.load(config)
    found = compute_experiment(experiment)
    named = (output for output in experiment.outputs if output.categories)
    return found | {o.name: np.array(o.categories)[found[o.name]] for o in named}


def test_fixed_variation_moves_the_equilibrium_and_the_hopf_point():
    found = varied(PREDATION, {"in": "P", "cv": 0.5}, "equilibrium")
    assert found["status"] == "ok"
    assert_allclose([found["eq_N"], found["eq_P"]], [1.4593546, 1.1586571], atol=1e-7)
    assert_allclose([found["eq_mean_a"], found["eq_var_a"]], [1, 0.25], rtol=1e-6)
    for cv, hopf in ((0.5, 4.8593422), (1, 5.4925075)):
        found = varied(PREDATION, {"in": "P", "cv": cv}, "equilibrium", K=hopf)
        assert abs(found["eig_real"]) < 1e-7 < found["eig_imag"]


def test_an_evolving_predator():
    line = {"in": "P", "cv": 0.5, "inheritance": "quantitative", "heritability": 0.3}
    found = varied(PREDATION, line, t_end=50, samples=11)
    finals = [found[f"final_{name}"] for name in ("N", "P", "mean_a")]
    assert_allclose(finals, [0.1595880, 0.2139436, 1.9397251], atol=1e-7)


def test_prey_that_draw_at_birth():
    found = varied(VARIED_PREY, {"in": "N", "cv": 0.5, "inheritance": "none"}, t_end=50, samples=11)
    finals = [found[f"final_{name}"] for name in ("N", "P", "mean_a")]
    assert_allclose(finals, [1.5184053, 1.1767373, 0.8720348], atol=1e-7)


@pytest.mark.parametrize("carriers", ["S", ["S", "I", "R"]])
def test_the_final_size_of_an_epidemic(carriers):
    line = {"in": carriers, "cv": 1, "distribution": "gamma", "inheritance": "none"}
    found = varied(EPIDEMIC, line, t_end=100, samples=3)
    exact = brentq(lambda s: s - 0.999 / (1 + 2.5 * (1 - s)), 0, 0.9, xtol=1e-14)
    assert_allclose([found["final_S"], exact], 0.3993341, atol=1e-7)
    # Those who move keep their value, and nobody is born.
    assert_allclose(found["final_mean_a"], 2.5 * (exact / 0.999) ** (carriers == "S"), rtol=1e-6)


@pytest.mark.parametrize("kind", ["fixed", "none", "clonal", "quantitative"])
def test_no_spread_is_the_plain_model_and_nothing_jumps(kind):
    line = {"in": "P", "inheritance": kind, "heritability": 0.5}
    found = varied(PREDATION, line, sweep={"a_cv": [0, 1e-6]}, t_end=20, samples=5)
    assert_allclose(found["P"], [run(PREDATION, t_end=20, samples=5)["P"]] * 2, rtol=1e-7)


def test_clones_grow_as_the_moment_generating_function_until_it_explodes():
    line = {"in": "N", "cv": 0.5, "distribution": "gamma", "inheritance": "clonal"}
    found = varied(GROWTH, line, sweep={"t_end": [3, 5]}, samples=11)
    assert found["status"].tolist() == ["ok", "unresolved"]
    rest = 1 - found["time"][:7] / 4
    assert_allclose(found["N"][:, :7], [rest**-4] * 2, rtol=1e-6)
    assert_allclose(found["mean_a"][0, :7], 1 / rest, rtol=1e-6)
    assert np.isnan(found["N"][1, 8:]).all() and np.isnan(found["final_N"][1])


def test_the_mean_of_a_clonal_growth_rate_rises_at_its_variance():
    found = varied(GROWTH, {"in": "N", "sd": 0.5, "inheritance": "clonal"}, t_end=4, samples=5)
    assert_allclose(found["mean_a"], 1 + 0.25 * found["time"], rtol=1e-6)
    assert_allclose(found["var_a"], 0.25, rtol=1e-6)
    exact = norm.pdf(found["a_value"], found["mean_a"][:, None], 0.5)
    assert_allclose(found["density_a"], exact, atol=1e-5)


def test_a_map_of_clones_with_a_cut_law():
    model = steps({"N": 1}, N="N*exp(-a)") | {"parameters": {"a": 1}}
    found = varied(
        model, {"in": "N", "sd": 1, "range": [0, 2.5], "inheritance": "clonal"}, steps=20
    )
    exact = truncnorm(-1, 1.5, 1).expect(lambda a: math.exp(-20 * a))
    assert_allclose(found["final_N"], exact, rtol=1e-6)


@pytest.mark.parametrize("family", ["lognormal", "normal", "gamma", "uniform", "beta"])
def test_each_law_has_its_moments_and_jensens_sign(family):
    model = GROWTH | {"outputs": {"concave": "a/(4 + a)", "convex": "exp(-a)"}}
    line = {"in": "N", "cv": 0.3, "distribution": family}
    found = varied(model, line | ({"range": [0, 3]} if family == "beta" else {}), samples=2)
    assert_allclose([found["final_mean_a"], found["final_var_a"]], [1, 0.09], rtol=1e-7)
    assert found["final_concave"] < 1 / 5 - 1e-3 and found["final_convex"] > math.exp(-1) + 1e-3


def test_the_breeders_equation():
    """Truncation selection, smoothed: R = h²·S in one generation."""
    model = steps({"N": 1}, N="N*(1 + tanh(a - 1))") | {"parameters": {"a": 1}}
    line = {"in": "N", "sd": 0.4, "inheritance": "quantitative", "heritability": 0.3}
    differential = norm(1, 0.4).expect(lambda a: (a - 1) * (1 + math.tanh(a - 1)))
    assert_allclose(varied(model, line, steps=1)["final_mean_a"], 1 + 0.3 * differential, rtol=1e-7)


def test_the_frailty_equilibrium():
    processes = {"arrival": "0 -> N at 2", "death": "N -> 0 at a*N"}
    model = {"parameters": {"a": 1}, "start": {"N": 0}, "processes": processes}
    found = varied(model, {"in": "N", "cv": 0.5, "inheritance": "none"}, "equilibrium")
    assert_allclose([found["eq_N"], found["eq_mean_a"]], [2 * 1.25, 1 / 1.25], rtol=1e-6)
    assert found["status"] == "spectrum_edge" and found["eig_real"] < 0


@pytest.mark.parametrize(
    ("response", "places"),
    [
        ("a > 1.01 and a < 1.02", [1.01, 1.02]),
        ("min(a, 1.3)", [1.3]),
        ("exp(-(20*a - 25)^2/9)", []),
    ],
)
def test_a_rate_that_jumps_kinks_or_peaks_in_the_trait(response, places):
    model = flow({"N": 1, "X": 0}, N="0", X=response) | {"parameters": {"a": 1}}
    found = varied(model, {"in": "N", "cv": 0.3}, t_end=1, samples=2)
    law = lognorm(math.sqrt(math.log(1.09)), scale=1.09**-0.5)
    code = response.replace("^", "**")
    exact = quad(lambda a: eval(code, {"a": a, "exp": math.exp}) * law.pdf(a), 0, 9, points=places)
    assert found["status"] == "ok"
    assert_allclose(found["final_X"], exact[0], rtol=1e-6)


def test_a_threshold_that_moves_through_the_law_is_unresolved():
    model = flow({"N": 1}, N="-(a > N)*N") | {"parameters": {"a": 1}}
    assert varied(model, {"in": "N", "cv": 0.3}, t_end=1, samples=2)["status"] == "unresolved"


def test_mutation_spreads_a_single_value_and_a_tiny_one_is_unresolved():
    model = {"parameters": {"a": 1}, "start": {"N": 1}, "processes": {"birth": "N -> 2 N at N"}}
    model |= {"outputs": {"value": "a"}}
    line = {"in": "N", "sd": 0, "inheritance": "clonal", "mutation": 0.1}
    found = varied(model, line, t_end=1, samples=3)
    assert_allclose(found["var_a"], 0.01 * found["time"], atol=1e-9)
    found = varied(model, line | {"sd": 1, "mutation": 1e-3}, t_end=1, samples=3)
    assert found["status"] == "unresolved"


def test_too_few_chosen_nodes_are_flagged():
    found = varied(PREDATION, {"in": "P", "cv": 0.5}, sweep={"a_nodes": [2, 13]}, t_end=20)
    assert found["status"].tolist() == ["unresolved", "ok"]


def test_three_parameters_are_followed_jointly():
    model = flow({"N": 1}, N="(a*b + c)*N") | {"parameters": {"a": 0, "b": 1, "c": 0}}
    rows = {"in": "N", "distribution": [[1, 1], [2, 2], [2, 1]], "inheritance": "clonal"}
    line = {"in": "N", "sd": 0.2, "inheritance": "clonal"}
    found = varied(model, {"a": line, "b": rows, "c": line}, t_end=1, samples=2)
    exact = math.exp(0.02) * (math.exp(0.02) + 3 * math.exp(0.08)) / 4
    assert_allclose(found["final_N"], exact, rtol=1e-6)


def test_an_absent_carrier_has_no_mean_and_a_pulse_adds_the_initial_law():
    model = GROWTH | {"start": {"N": 0}, "pulses": {"add": {"at": [1], "set": {"N": "N + 2"}}}}
    found = varied(model, {"in": "N", "sd": 0.5, "inheritance": "clonal"}, t_end=2, samples=3)
    assert_allclose(found["mean_a"], [np.nan, 1, 1.25], rtol=1e-6)
    assert_allclose(found["N"], [0, 2, 2 * math.exp(1.125)], rtol=1e-6)


@pytest.mark.parametrize("kind", ["fixed", "none"])
def test_regimes(kind):
    line = {"in": "P", "cv": 0.5, "inheritance": kind}
    found = varied(PREDATION, line, "regime", sweep={"K": [1, 4.8, 4.9]})
    assert found["status"].tolist() == ["ok"] * 3
    assert found["regime"].tolist() == ["stable", "stable", "cycle"]
    assert found["survivors"].tolist() == ["N", "N+P", "N+P"]
    assert found["P_max"][0] == 0 and np.isnan(found["mean_a_mean"][0])
    assert_allclose(found["N_mean"][1], 1.4593546, atol=1e-6)


def test_attractors():
    model = flow({"N": 1}, N="N*(N - a)*(4 - N)") | {"parameters": {"a": 1}}
    found = varied(model, {"in": "N", "cv": 0.3}, "attractors", starts=8)
    assert found["status"] == "ok" and found["attractors"] == 2
    assert_allclose(sorted(found["N_mean"][:2]), [0, 4], atol=1e-6)


def test_clones_end_at_the_boundary_or_are_said_to_form_a_continuum():
    model = flow({"N": 1}, N="N*(a - N)") | {"parameters": {"a": 1}}
    line = {"in": "N", "range": [1, 2], "inheritance": "clonal"}
    found = varied(model, line, "equilibrium")
    assert (found["status"], found["equilibria"]) == ("clonal_continuum", np.inf)
    assert_allclose([found["eq_N"], found["eq_mean_a"]], 2)
    found = varied(model, line, "regime")
    assert (found["status"], found["regime"]) == ("ok", "stable")
    assert_allclose(found["mean_a_mean"], 2, rtol=1e-6)
    peaked = flow({"N": 1}, N="N*(2 - (a - 1.4)^2 - N)") | {"parameters": {"a": 1}}
    assert varied(peaked, line, "regime")["status"] == "clonal_continuum"


def test_an_absent_carrier_is_not_called_stable_while_its_tail_may_invade():
    model = flow({"N": 1}, N="N*(a - 2 - N)") | {"parameters": {"a": 1}}
    found = varied(model, {"in": "N", "sd": 0.1, "inheritance": "clonal"}, "equilibrium")
    assert found["status"] == "clonal_continuum"


def test_the_papers_models_as_texts_agree_with_the_built_in_ones():
    course = {"t_end": 50, "samples": 11}
    for name, params, predator in (
        ("morozov-trait", {"normalize": "conserving", "Z0": 0.5, "F0": 1}, "F"),
        ("morozov-cohorts", {"Z0": [0.5, 0.5], "B0": 1}, "B"),
    ):
        typed = compute(f"{name}-typed", params=course)
        built_in = compute(name, params=course | params)
        assert_allclose(typed["Z"], built_in["prey"], rtol=1e-6)
        assert_allclose(typed[predator], built_in["predator"], rtol=1e-6)
    typed, built_in = compute("karev-map-typed"), compute("karev-map", params={"steps": 60})
    assert_allclose(typed["N"], built_in["N"], rtol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_random_consumers_agree_with_a_fine_even_grid(seed):
    case = vary_twin.draw_case(np.random.default_rng([1, seed]))
    found = compute(**vary_twin.config_of(case))
    assert_allclose(vary_twin.finals(found), vary_twin.solve(case), rtol=1e-6)


def test_a_carrier_keeps_its_distribution_through_a_trough_too_deep_for_numbers():
    model = flow({"N": 1}, N="(a + mean(a) + if(t < 100, -12, 8))*N") | {"parameters": {"a": 1}}
    found = varied(model, {"in": "N", "sd": 0.01, "inheritance": "clonal"}, t_end=200, samples=3)
    assert found["N"][1] == 0
    assert_allclose(found["final_N"], math.exp(4), rtol=1e-6)


def test_variability_moves_the_hopf_curve():
    sweep = {"a_cv": {"from": 0, "to": 1}, "K": {"from": 2, "to": 8}}
    config = {"model": PREDATION, "analysis": "continuation", "sweep": sweep}
    with popvar.run(popvar.load(config | {"vary": {"a": {"in": "P"}}}), "curve.h5") as result:
        assert {result.categories("kind")[kind] for kind in result["kind"]} == {"hopf"}
        order = np.argsort(result["a_cv"])
        curve = CubicSpline(result["a_cv"][order], result["K"][order])
    assert_allclose(curve([0, 0.5, 1]), [14 / 3, 4.8593422, 5.4925075], rtol=1e-6)
    clones = {"vary": {"a": {"in": "P", "inheritance": "clonal"}}}
    assert "no branches" in refusal(config | clones)


@pytest.mark.parametrize(
    ("model", "line"),
    [
        (PREDATION, {"inheritance": "none"}),
        (PREDATION, {"inheritance": "clonal", "mutation": 0.3, "range": [0.5, 1.5]}),
        ("evolving-predator", {"inheritance": "quantitative", "heritability": 0.3}),
    ],
)
def test_each_kind_of_inheritance_has_its_hopf_point_where_an_eigenvalue_crosses(model, line):
    line = {"in": "P", "cv": 0.3} | line
    config = {"model": model, "vary": {"a": line}, "analysis": "continuation"}
    found = Traced(popvar.load(config | {"sweep": {"K": {"from": 2, "to": 5}}}))
    (hopf,), (cycle,) = found.places("hopf", "K"), found.branches["cycle"]
    rest = varied(model, line, "equilibrium", K=hopf)
    assert abs(rest["eig_real"]) < 1e-6 < rest["eig_imag"] and not found.warnings
    assert_allclose(cycle["period"][-1], varied(model, line, "regime", K=5)["period"], rtol=1e-5)
