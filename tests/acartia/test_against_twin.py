"""The fast kernel against the literal hour-by-hour twin."""

import numpy as np
import pytest

from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.cohort import raise_chunk
from popvar.models.richmond_acartia.growth import SERIES_TOLERANCE, binomial_series, new_pools
from popvar.models.richmond_acartia.parameters import CURVES
from popvar.models.richmond_acartia.runs import runs_of, table_of
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from tests.acartia import twin
from tests.acartia.support import POOR, block_of, expected_outputs, fill, simulate, traits_of

BASE = {"cv": 0.5, "mortality_level": 0.15, "days": 20}
CASES = {
    "defaults": {"cv": 0.0},
    "variable": {"mortality_curve": "decreasing"},
    "correlated": {"makeup": "correlated", "mortality_curve": "dome", "cv": 0.9},
    "poor": {**POOR, "mortality_curve": "increasing", "days": 30, "q10_alpha": False},
    "low theta": {"theta": 0.3, "mortality_curve": "dome"},
    "theta 0": {"theta": 0.0, "initial_weight": 0.01, "mortality_curve": "increasing"},
    "theta 1": {"theta": 1.0},
    "high theta": {"theta": 1.3, "mortality_curve": "increasing"},
    "hot": {"temperature": 45.0, "days": 8, "mortality_level": 0.6, "mortality_curve": "dome"},
    "hungry": {"food": 60.0, "mortality_level": 0.05, "days": 30},
    "low kappa": {"kappa": 0.2, "initial_molt": 0.005},
    "high kappa": {"kappa": 0.985, "mortality_curve": "increasing", "max_length": 1.8},
    "table": {"mortality_curve": ((0.4, 2.0), (0.6, 0.0), (0.7, 0.0), (1.1, 1.5))},
    "inferred": {"reading": "inferred", "mortality_curve": "decreasing"},
}
cases = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


@cases
def test_each_animal_has_the_same_life(case):
    p = {**MODEL.defaults, **BASE, **case, "individuals": 500, "mortality_level": 0.0}
    block, traits, pools = block_of(p), np.zeros(1, TRAITS)[0], new_pools()
    run, totals = runs_of(block)[0], np.zeros(1, TOTALS)[0]
    draw_traits(run, 0, 500, traits)
    hourly = np.zeros(24 * p["days"] + 1, HOURLY)
    count = raise_chunk(run, table_of(block), traits, 500, pools, totals, hourly)
    adults = {name: pools[0][name][:count] for name in ("animal", "age", "weight")}

    lives = twin.live(p, traits_of(p))
    assert count > 50
    assert sorted(adults["animal"]) == np.flatnonzero(lives.mature).tolist()
    np.testing.assert_array_equal(adults["age"], lives.molt_hours[adults["animal"], -1])
    np.testing.assert_allclose(adults["weight"], lives.weight[adults["animal"]], rtol=1e-7)
    outputs = fill(p)
    np.testing.assert_allclose(outputs["animal_weight"], lives.daily_weight[:, :5].T, rtol=1e-12)
    np.testing.assert_allclose(outputs["animal_length"], lives.daily_length[:, :5].T, rtol=1e-11)


@cases
def test_every_output_agrees_on_the_same_traits_and_budgets(case):
    p = {**MODEL.defaults, **BASE, **case, "individuals": CHUNK + 77}
    traits, outputs = traits_of(p), fill(p)
    for name, expected in expected_outputs(p, traits, twin.live(p, traits)).items():
        np.testing.assert_allclose(outputs[name], expected, rtol=1e-7, err_msg=name)


@pytest.mark.parametrize("seed", range(12))
def test_both_paths_follow_the_inferred_reading_in_random_settings(seed):
    rng = np.random.default_rng(seed)
    p = MODEL.defaults | {
        "reading": "inferred",
        "individuals": CHUNK + 77 if seed == 0 else 600,
        "days": int(rng.integers(6, 12)),
        "cv": rng.uniform(0.3, 1),
        "makeup": ("random", "correlated")[seed % 2],
        "temperature": rng.uniform(24, 60),
        "theta": rng.uniform(0.5, 1.1),
        "kappa": rng.uniform(0.3, 0.9),
        "egg_weight": 10 ** rng.uniform(-3, -1),
        "mortality_curve": (*CURVES, CASES["table"]["mortality_curve"])[seed % 5],
        "mortality_level": 0.0 if seed == 1 else rng.uniform(0.05, 0.6),
    }
    traits = traits_of(p)
    expected = expected_outputs(p, traits, twin.live(p, traits))
    level = [(day, p["temperature"], p["food"]) for day in (0, 12)]
    for outputs in (fill(p), fill(p | {"environment_series": level})):
        for name, values in expected.items():
            np.testing.assert_allclose(outputs[name], values, rtol=1e-6, atol=1e-12, err_msg=name)


@cases
def test_distributions_agree_with_hourly_coin_flips(case):
    p = {**MODEL.defaults, **BASE, **case, "individuals": 8000}
    rng = np.random.default_rng(1)
    traits = twin.draw_traits(p, p["individuals"], rng)
    expected = expected_outputs(p, traits, twin.live(p, traits, rng))
    runs = simulate(**{**BASE, **case, "individuals": p["individuals"]}, replicates=40)
    for name in (
        "survival",
        "eggs",
        "lambda_euler_lotka",
        "age_at_maturity",
        "mean_I_max",
        "alive",
    ):
        gap = abs(runs[name].mean(axis=0) - expected[name])
        assert np.all(gap <= 4.5 * runs[name].std(axis=0, ddof=1) + 1e-12), name


@pytest.mark.parametrize("theta", [0, 0.3, 0.85, 0.999])
def test_the_series_meets_its_bound_and_no_more(theta):
    series, largest = binomial_series(theta - 1)
    u = np.linspace(0, largest, 200)
    error = abs(np.polynomial.polynomial.polyval(u, series) - (1 + u) ** (theta - 1)).max()
    assert SERIES_TOLERANCE / 2 < error <= SERIES_TOLERANCE
