import math

import numpy as np
import pytest
from scipy import stats

from popvar.feeding.repeatability import TRUNCATION, cv_before_truncation
from popvar.feeding.trials import Trials
from popvar.feeding.variability import variability
from popvar.numerics.simd.random import CENTRAL_LIMIT


def analyse(rates, **options):
    rates = np.array(rates, dtype=float)
    names = [tuple(map(str, range(size))) for size in rates.shape]
    return variability(Trials("", *names, rates), **options)


def simulated(random, individuals, sessions, missing=0.0):
    """Mean 20, SD 4 between individuals and 4 within: repeatability 0.5."""
    rates = random.normal(20, 4, (individuals, 1)) + random.normal(0, 4, (individuals, sessions))
    rates[:, 1:-1][random.random((individuals, sessions - 2)) < missing] = np.nan
    return rates


@pytest.mark.parametrize(("odd_even", "first"), [(False, [0, 1, 2]), (True, [0, 2, 4])])
def test_statistics_agree_with_scipy_with_ties_and_gaps(odd_even, first):
    rates = simulated(np.random.default_rng(1), 30, 5, 0.2).round()
    result = analyse(rates, odd_even=odd_even)
    means = np.nanmean(rates, axis=1)
    halves = [
        np.ma.masked_invalid(part).mean(axis=1).filled(np.nan)
        for part in (rates[:, first], np.delete(rates, first, axis=1))
    ]
    np.testing.assert_allclose([result.first_half, result.second_half], halves)
    spearman = stats.spearmanr(*halves, nan_policy="omit")
    anova = stats.f_oneway(*(row[~np.isnan(row)] for row in rates))
    expected = {
        "mean": means.mean(),
        "sd": stats.tstd(means),
        "cv": stats.variation(means, ddof=1),
        "max_min_ratio": means.max() / means.min(),
        "spearman": spearman.statistic,
        "spearman_p": spearman.pvalue,
        "anova_F": anova.statistic,
        "anova_p": anova.pvalue,
    }
    found = {name: result.statistics[name] for name in expected}
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_balanced_repeatability_has_its_closed_form():
    found = analyse(simulated(np.random.default_rng(2), 20, 4)).statistics
    ratios = found["anova_F"] / np.array([1, *stats.f.ppf([0.975, 0.025], 19, 60)])
    ours = [found[f"repeatability{end}"] for end in ("", "_low", "_high")]
    assert ours == pytest.approx((ratios - 1) / (ratios + 3))


def test_the_interval_covers_the_truth_in_unbalanced_trials():
    random = np.random.default_rng(3)
    runs = [analyse(simulated(random, 12, 8, 0.6)).statistics for _ in range(1000)]
    covered = np.mean([r["repeatability_low"] <= 0.5 <= r["repeatability_high"] for r in runs])
    assert covered == pytest.approx(0.95, abs=0.021)  # three standard errors


@pytest.mark.parametrize("cv", [0.3, 0.8])
def test_a_configs_cv_is_recovered_through_truncation_and_noise(cv):
    random = np.random.default_rng(4)
    trait = stats.truncnorm(-min(CENTRAL_LIMIT, 1 / cv), CENTRAL_LIMIT, loc=1, scale=cv)
    assert TRUNCATION == CENTRAL_LIMIT
    assert cv_before_truncation(trait.std() / trait.mean()) == pytest.approx(cv)
    rates = trait.rvs((40_000, 1), random_state=random) + random.normal(0, 0.5, (40_000, 3))
    found = analyse(rates).statistics
    assert found["config_cv"] == pytest.approx(cv, rel=0.04)
    assert found["cv"] > 1.1 * found["individual_cv"]


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_does_not_matter(unit):
    rates = simulated(np.random.default_rng(5), 10, 4)
    plain, scaled = analyse(rates).statistics, analyse(rates * unit).statistics
    assert scaled | {name: scaled[name] / unit for name in ("mean", "sd")} == pytest.approx(plain)


@pytest.mark.parametrize(
    ("rates", "absent", "words"),
    [
        ([[1, 2, 3]], "sd", "need two individuals"),
        ([[1], [2], [3]], "anova_F", "measured twice"),
        ([[0.1, 0.1, 0.1], [0.1, np.nan, 0.1], [0.1] * 3], "spearman", "all rates are equal"),
        ([[0, 0], [0, 0]], "cv", "mean is not positive"),
        ([[1, 1], [2, 2], [3, 3]], "anova_F", "no individual's rate varies"),
        ([[0, 0], [2, 3]], "max_min_ratio", "not positive"),
        ([[1, 2], [2, 1], [90, 99]], "config_cv", "more than a truncated normal"),
    ],
)
def test_what_does_not_exist_is_nan_with_a_note(rates, absent, words):
    result = analyse(rates)
    assert math.isnan(result.statistics[absent])
    assert words in " ".join(result.notes)
