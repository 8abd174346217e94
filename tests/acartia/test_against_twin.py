"""The fast kernel against the literal hour-by-hour twin."""

import numpy as np
import pytest
from scipy.optimize import brentq

from popvar.models.block import Outputs
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.cohort import raise_chunk
from popvar.models.richmond_acartia.growth import SERIES_TOLERANCE, binomial_series, new_pools
from popvar.models.richmond_acartia.runs import runs_of, table_of
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from tests.acartia import twin
from tests.acartia.support import POOR, block_of, simulate, traits_of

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
}
cases = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def fill(values):
    """The outputs of the run whose traits `traits_of` gives."""
    block, analysis = block_of(values), MODEL.analyses[0]
    arrays = {"status": np.zeros(1, np.int8)}
    for output in analysis.outputs:
        shape = [len(axis.labels) or axis.span(block)[2] for axis in output.dimensions]
        arrays[output.name] = np.full((1, *shape), np.nan)
    analysis.fill(block, Outputs(arrays, {}, slice(None)))
    return {name: array[0] for name, array in arrays.items()}


def expected_outputs(p, traits, lives):
    """The paper's analysis of the twin's lives, with general-purpose solvers."""
    adults, count = lives.mature, p["individuals"]
    stays = np.diff(lives.molt_hours, prepend=0, axis=1)
    adult_hours = (lives.hours_lived - lives.molt_hours[:, -1])[adults]
    duration = np.nanmean(stays, axis=0)
    sigma = np.exp(-np.mean(lives.hazards[:, :11], axis=0, where=~np.isnan(stays)) / 24)
    rho = (sigma**duration - sigma ** (duration - 1)) / np.where(sigma < 1, sigma**duration - 1, 1)
    rho = np.where(sigma < 1, rho, 1 / duration)
    adult_sigma = np.exp(-lives.hazards[adults, 11].mean())
    fertility = 0.25 * 24 * lives.eggs_per_female.sum() / adult_hours.sum()

    def matrix_growth(adult_stay, adult_fertility):
        matrix = np.diag([*sigma * (1 - rho), adult_stay]) + np.diag(sigma * rho, -1)
        matrix[0, -1] = adult_fertility
        return abs(np.linalg.eigvals(matrix)).max() ** 24

    days = np.arange(len(lives.hourly_eggs)) / 24
    births = 0.5 * lives.hourly_eggs / count
    return {
        "survival": adults.mean(),
        "eggs": lives.hourly_eggs.sum(),
        "lambda_euler_lotka": brentq(lambda x: (births * x**-days).sum() - 1, 0.1, 1e6),
        "lambda_matrix": matrix_growth(adult_sigma ** (1 / 24), fertility / 24),
        "lambda_paper": matrix_growth(adult_sigma, fertility),
        "age_at_maturity": lives.molt_hours[adults, -1].mean() / 24,
        "length_at_maturity": lives.length[adults].mean(),
        "weight_at_maturity": lives.weight[adults].mean(),
        **{f"mean_{name}": traits[name][adults].mean() for name in ("I_max", "alpha", "beta1")},
        "alive": [(lives.hours_lived >= 24 * day).mean() for day in range(p["days"] + 1)],
        "daily_eggs": [0, *lives.hourly_eggs[1:].reshape(-1, 24).sum(axis=1)],
        "stage_duration": np.array([*duration, adult_hours.mean()]) / 24,
        "stage_duration_of_adults": np.array([*stays[adults].mean(0), adult_hours.mean()]) / 24,
        "stage_survival": [*sigma, adult_sigma],
        "stage_molting": [*rho, 0],
        "stage_P": [*sigma * (1 - rho), adult_sigma],
        "stage_G": [*sigma * rho, 0],
        "stage_F": [*[0] * 11, fertility],
    }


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
