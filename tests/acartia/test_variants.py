"""The stepped path: against the fast path, the literal twin and closed forms."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import popvar
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.events import draw_kappas
from popvar.models.richmond_acartia.outputs import OUTPUTS
from popvar.models.richmond_acartia.runs import runs_of
from popvar.models.richmond_acartia.traits import CHUNK
from popvar.models.richmond_acartia.water import water_of
from tests.acartia import twin
from tests.acartia.support import block_of, expected_outputs, fill, simulate, traits_of
from tests.support import cli, compute_experiment, refusal, write

BASE = {"cv": 0.5, "mortality_curve": "dome", "days": 20, "individuals": CHUNK + 77}
LOGISTIC = {"food_dynamics": "logistic"}
SERIES = ((-3.0, 15.0, 300.0), (4.5, 27.0, 1200.0), (9.0, 22.0, 40.0), (30.0, 18.0, 900.0))
NOISE = {"food_cv": 0.6, "temperature_jitter": 3.0, "kappa_cv": 0.15}
NEUTRAL = {
    "volume": {**LOGISTIC, "volume": 1e18},
    "series": {"environment_series": [[0, 24, 1000], [20, 24, 1000]]},
    **{name: {name: 1e-14} for name in NOISE},
}
VARIANTS = {
    **{name: {name: value} for name, value in NOISE.items()},
    "grazed": {**LOGISTIC, "volume": 10.0},
    "grazed bare": {**LOGISTIC, "volume": 20.0, "food_growth": 0.3, "alpha": 0.5},
    "series": {"environment_series": SERIES, "series_start": -1.25, "q10_alpha": False},
    "hot": {"temperature": 45.0, "days": 8, **NOISE},
    "high theta": {"theta": 1.3, "makeup": "correlated", "initial_molt": 0.005, **NOISE},
    "all": {**LOGISTIC, "volume": 20.0, "environment_series": SERIES, **NOISE},
    "inferred": {**LOGISTIC, "volume": 20.0, "reading": "inferred", **NOISE},
}


def run_of(**params):
    return runs_of(block_of({**MODEL.defaults, **params}))[0]


def config(**params):
    return {"model": MODEL.name, "params": params}


@pytest.mark.parametrize("variant", NEUTRAL.values(), ids=NEUTRAL)
def test_a_neutral_variant_agrees_with_the_fast_path_run_by_run(variant):
    sweep = {"theta": [0.3, 0.85, 1, 1.3], "mortality_curve": ["constant", "dome"]}
    common = {"cv": 0.5, "days": 20, "individuals": CHUNK + 77, "streams": "common"}
    fast, stepped = (simulate(**common, **v, sweep=sweep, replicates=2) for v in ({}, variant))
    assert (fast["eggs"] != stepped["eggs"]).any(), "both took the same path"
    for output in OUTPUTS:
        name = output.name
        np.testing.assert_allclose(stepped[name], fast[name], rtol=1e-7, err_msg=name)


@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_every_output_agrees_with_the_twin(variant):
    p = {**MODEL.defaults, **BASE, "mortality_level": 0.15, **variant}
    traits, run = traits_of(p), run_of(**p)
    draw_kappas(run, 0, traits.setdefault("kappa", np.empty(p["individuals"])))
    series = p["environment_series"] and np.transpose(p["environment_series"])
    water, outputs = water_of(run, series), fill(p)
    lives = twin.live(p, traits, water=water.T)
    assert lives.mature.sum() > 50
    assert (lives.food_met[-1] == 0) == (variant is VARIANTS["grazed bare"])
    expected = expected_outputs(p, traits, lives)
    for name, hourly in (("daily_temperature", water[0]), ("daily_food", lives.food_met)):
        expected[name] = [hourly[0], *hourly.reshape(-1, 24).mean(axis=1)]
    for name, values in expected.items():
        np.testing.assert_allclose(outputs[name], values, rtol=1e-6, err_msg=name)

    # The twin stops an animal's growth at its death, and the tracks do not.
    living = lives.hours_lived[:5, None] >= 24 * np.arange(p["days"] + 1)
    for name, sizes in (("weight", lives.daily_weight), ("length", lives.daily_length)):
        np.testing.assert_allclose(outputs[f"animal_{name}"][living], sizes.T[:5][living], 1e-6)


def test_the_draws_follow_their_laws():
    run = run_of(days=2000, **NOISE)
    (temperature, _, patch), kappas = water_of(run, None), np.empty(20_000)
    draw_kappas(run, 0, kappas)
    assert (temperature[::24] == temperature.reshape(-1, 24).T).all()
    for sample, law in (
        (temperature[::24], stats.uniform(21, 6)),
        (patch, stats.truncnorm(-1 / 0.6, 2, 1, 0.6)),
        (kappas, stats.truncnorm(-2, 0.134 / (0.15 * 0.866), 0.866, 0.15 * 0.866)),
    ):
        assert stats.kstest(sample, law.cdf).pvalue > 0.001


def test_ungrazed_food_follows_the_logistic_curve():
    series = [[0, 28, 10], [0.03, 28, 10], [0.04, 28, 1000], [5, 28, 1000]]
    run = simulate(**LOGISTIC, environment_series=series, days=5, I_max=0, mortality_level=0)
    days = np.maximum(np.arange(120) - 1, 0) / 24
    curve = 1000 / (1 + 99 * np.exp(-1.6 * days))
    np.testing.assert_allclose(run["daily_food"][1:], curve.reshape(5, 24).mean(axis=1), 1e-12)


def test_starvation_gives_no_nan_and_no_negative_food():
    sweep = {
        "volume": [1e-9, 0.01, 1],
        "food": [0, 1e-300, 1000, 1e9],
        "food_growth": [0, 0.8, 1000],
        "temperature": [-50, 24, 100],
        "kappa": [0, 0.866, 1],
    }
    runs = simulate(**LOGISTIC, **NOISE, individuals=40, days=10, mortality_level=0.1, sweep=sweep)
    assert not runs["status"].any()
    for name in ("survival", "eggs", "alive", "daily_eggs", "daily_food", "animal_weight"):
        assert (runs[name] >= 0).all(), name
    assert not runs["daily_food"][0, 2, :, 1, :, 2:].any()
    assert not runs["eggs"][0, 2, :, 1].any()


def test_variants_keep_the_plain_mortality_level():
    plain, varied = (simulate(**BASE, **variant) for variant in ({}, VARIANTS["all"]))
    assert varied["mortality_multiplier"] == plain["mortality_multiplier"]


@pytest.mark.parametrize("dynamics", ["constant", "logistic"])
def test_a_run_ignores_its_neighbours(dynamics):
    params = {"cv": 0.4, "days": 12, "food_dynamics": dynamics}
    grid = simulate(**params, sweep={"individuals": [5000, 37], "food_cv": [0.3, 0]})
    for column, food_cv in enumerate([0.3, 0]):
        alone = simulate(**params, individuals=37, food_cv=food_cv)
        for output in OUTPUTS:
            np.testing.assert_array_equal(grid[output.name][1, column], alone[output.name])


def test_a_series_from_a_file_is_interpolated_and_stored():
    write("bay.csv", "Day,Food (ug/L),Temperature\n100,400,10\n110,900,30\n")
    params = "{environment_series: bay.csv, series_start: 102, days: 8, individuals: 50}"
    cli("run", write("bay.yaml", f"model: {MODEL.name}\nparams: {params}"), "-o", "bay.h5")
    with popvar.open("bay.h5") as result:
        middles = 2.5 + np.arange(8)
        np.testing.assert_allclose(result["daily_temperature"][1:], 10 + 2 * middles)
        np.testing.assert_allclose(result["daily_food"][1:], 400 + 50 * middles)
    assert "bay.csv" not in popvar.load("bay.yaml").config


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"environment_series": SERIES}, "ends on day 30, but the run lasts until day 40"),
        ({"environment_series": SERIES[1:], "days": 5}, "write series_start: 4.5"),
        ({**LOGISTIC, "individuals": 10**8}, "keeps every animal in memory"),
    ],
)
def test_refusals_name_the_cause(params, cause):
    assert cause in refusal(config(**params))


@pytest.mark.parametrize(
    ("idle", "active"),
    [
        ({"volume": 5}, {"volume": 5, **LOGISTIC}),
        ({"q10_alpha": False, "reading": "inferred"}, {"q10_alpha": False}),
        ({"series_start": 1}, {"series_start": 1, "environment_series": SERIES, "days": 9}),
        ({"temperature": 5, "environment_series": SERIES, "days": 9}, {"temperature": 5}),
    ],
)
def test_a_parameter_without_effect_is_warned_of(idle, active):
    with pytest.warns(UserWarning, match=f"{next(iter(idle))} is set"):
        popvar.load(config(**idle))
    assert not popvar.load(config(**active)).warnings


def test_plain_runs_do_not_load_the_stepped_kernel():
    script = (
        "import sys, popvar\n"
        f"popvar.run(popvar.load({config(individuals=5)}), workers=1).close()\n"
        "loaded = {name.rpartition('richmond_acartia.')[2] for name in sys.modules}\n"
        "assert 'simulate' in loaded and not {'stepped', 'events', 'water'} & loaded"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", ["logistic", "fluctuating", "kappa", "series"])
def test_variability_raises_the_growth_rate_in_each_shipped_variant(name):
    experiment = popvar.load(f"acartia-{name}", {"replicates": 2})
    runs = compute_experiment(experiment)
    assert not experiment.warnings
    rates = runs["lambda_euler_lotka"].mean(axis=-1).reshape(3, -1)[:, -1]
    assert rates[0] < rates[1] < rates[2]
