"""Expectations from an independent continuous-time calculation, and the paper's own figures."""

import numpy as np
import pytest

from tests.acartia.support import POOR, simulate

NAMES = ("survival", "eggs", "lambda_euler_lotka", "lambda_matrix", "lambda_paper")
TABLE_A2_DURATIONS = [0.466, 0.491, 0.529, 0.563, 0.602, 0.639, 0.679, 0.729, 0.755, 0.811, 0.834]
TABLE = [[0.3, 0.0], [0.6, 3.0], [1.2, 0.5]]


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"cv": 0}, (0.100, 301_000, 1.272, 1.311, 1.595)),
        ({}, (0.112, 762_000, 1.567, 1.528, 2.080)),
        ({"makeup": "correlated"}, (0.129, 1_260_000, 1.769, 1.691, 2.500)),
        ({"mortality_curve": "dome"}, (0.113, 983_000, 1.579, 1.453, 1.856)),
        (POOR, (0.0049, 12_700, 0.978, 0.996, 0.998)),
    ],
)
def test_means_are_within_two_percent_and_sampling_error(params, expected):
    treatment = {"cv": 0.5, "mortality_curve": "decreasing", "mortality_level": "high", **params}
    runs = simulate(**treatment, replicates=100)
    for name, value in zip(NAMES, expected, strict=True):
        assert abs(runs[name].mean() - value) < 0.02 * value + 2 * runs[name].std() / 10, name


def test_stage_durations_match_table_a2():
    runs = simulate(cv=0.25, mortality_level=0.114, replicates=200)
    durations = runs["stage_duration_of_adults"].mean(axis=0)[:-1]
    np.testing.assert_allclose(durations, TABLE_A2_DURATIONS, rtol=0.04)
    assert durations.sum() == pytest.approx(7.09, abs=0.02)


def test_the_inferred_reading_gives_the_numbers_that_it_was_chosen_on():
    inferred = {"reading": "inferred", "mortality_level": 0.114}
    runs = simulate(**inferred, cv=0.25, replicates=100)
    durations = runs["stage_duration"].mean(axis=0)[:-1]
    np.testing.assert_allclose(durations, TABLE_A2_DURATIONS, atol=0.004)
    assert runs["stage_F"][:, -1].mean() == pytest.approx(11.81, rel=0.01)
    poor = simulate(**inferred, **POOR, replicates=20)
    assert poor["survival"].mean() == pytest.approx(0.106, abs=0.002)
    assert not poor["eggs"].any()


def test_inferred_levels_are_fitted_or_follow_the_rule():
    curves = {"mortality_curve": ["constant", "decreasing", "dome", "increasing"]}
    common = {"reading": "inferred", "individuals": 200_000, "sweep": curves}
    for level, conditions, index, fitted in (("low", POOR, 2, 0.0922), ("high", {}, 1, 0.473)):
        runs = simulate(mortality_level=level, **common, **conditions)
        assert runs["mortality_multiplier"][index] == fitted
        others = np.delete(runs["survival"], index)
        np.testing.assert_allclose(others, 0.1, atol=4 * np.sqrt(0.09 / 200_000))


def test_calibrated_levels():
    sweep = {
        "mortality_curve": ["constant", "decreasing", "dome", "increasing"],
        "mortality_level": ["low", "high"],
    }
    expected = [[0.100, 0.329], [0.124, 0.416], [0.132, 0.440], [0.144, 0.465]]
    found = simulate(individuals=1, days=1, sweep=sweep)["mortality_multiplier"]
    np.testing.assert_allclose(found, expected, atol=0.001)


@pytest.mark.parametrize("kappa_cv", [0, 0.1], ids=["fast", "stepped"])
def test_mortality_rate_is_the_multiplier_times_the_curve(kappa_cv):
    length = np.linspace(0, 2, 41)
    curves = [
        ("constant", np.ones(41)),
        ("decreasing", np.maximum(0.1, 1.5 - length)),
        ("dome", np.maximum(0.1, 1 - ((length - 0.8) / 0.5) ** 2)),
        ("increasing", length),
        (TABLE, np.interp(length, *np.transpose(TABLE))),
    ]
    for curve, shape in curves:
        sweep = {"mortality_level": ["low", "high", 0.2]}
        runs = simulate(individuals=1, mortality_curve=curve, kappa_cv=kappa_cv, sweep=sweep)
        expected = np.outer(runs["mortality_multiplier"], shape)
        np.testing.assert_allclose(runs["mortality_rate"], expected, atol=1e-14, equal_nan=False)


@pytest.mark.parametrize(("level", "conditions"), [("low", POOR), ("high", {})])
def test_a_tenth_mature_whatever_the_curve_and_constants(level, conditions):
    runs = simulate(
        mortality_curve=TABLE,
        mortality_level=level,
        individuals=200_000,
        days=100,
        sweep={"kappa": [0.7, 0.9], "theta": [0.7, 0.9]},
        **conditions,
    )
    np.testing.assert_allclose(runs["survival"], 0.1, atol=4 * np.sqrt(0.09 / 200_000))
    assert len(np.unique(runs["mortality_multiplier"])) == 4
