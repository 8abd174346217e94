import jsonschema
import numpy as np
import pytest
import yaml
from scipy import stats

import popvar
from popvar.experiment.designs import DESIGNS
from popvar.experiment.schema import config_schema
from tests.support import refusal, write

RANGES = {"q10": {"from": 1.5, "to": 3}, "food": {"from": 100, "to": 1000, "log": True}}


def config(params=RANGES, num=64, design="sobol", **more):
    sample = {"design": design, "num": num, "params": params}
    return {"model": "richmond-acartia", "sample": sample, **more}


def draws(config, overrides=None):
    sample = popvar.load(config, overrides).grid.sample
    return sample.columns(np.arange(len(sample)))


@pytest.mark.parametrize("num", [2, 8, 100, 4096])
def test_sobol_points_in_any_order_are_scipys(num):
    size = 1 << (num - 1).bit_length()
    expected = stats.qmc.Sobol(3, rng=np.random.default_rng(5)).random(size)
    points, order = DESIGNS["sobol"]("cab", num, 5), np.random.default_rng(0).permutation(num)
    found = np.column_stack([points(name, order) for name in "abc"])
    assert np.array_equal(found - 2.0**-31, expected[order])


@pytest.mark.parametrize("num", [2, 3, 17, 1000, 4097])
def test_a_latin_hypercube_has_a_point_in_each_stratum(num):
    points = DESIGNS["latin"]("ab", num, num)
    for name in "ab":
        assert sorted((points(name, np.arange(num)) * num).astype(int)) == list(range(num))


@pytest.mark.parametrize("design", ["latin", "random"])
def test_coordinates_are_uniform_and_independent(design):
    points, every = DESIGNS[design]("ab", 20_000, 1), np.arange(20_000)
    a, b = points("a", every), points("b", every)
    for x, y in ((a, b), (a, every), (a[1:], a[:-1])):
        assert stats.chisquare(np.histogram2d(x, y, 10)[0].ravel()).pvalue > 1e-3


def test_the_distributions_are_the_named_ones():
    found = draws(
        config(
            RANGES
            | {
                "kappa": {"mean": 0.9, "sd": 0.1, "to": 1},
                "alpha": {"mean": 0.01, "sd": 0.005, "log": True},
                "days": {"from": 10, "to": 13},
                "thresholds_2": {"mean": 0.02, "sd": 0.001},
            },
            4096,
        )
    )
    laws = {
        "q10": stats.uniform(1.5, 1.5),
        "food": stats.loguniform(100, 1000),
        "kappa": stats.truncnorm(-np.inf, 1, 0.9, 0.1),
        "alpha": stats.lognorm(np.sqrt(np.log(1.25)), scale=0.01 / np.sqrt(1.25)),
        "thresholds_2": stats.norm(0.02, 0.001),
    }
    assert (laws["alpha"].mean(), laws["alpha"].std()) == pytest.approx((0.01, 0.005))
    for name, law in laws.items():
        assert stats.kstest(found[name], law.cdf).statistic <= 1 / 4096
    assert np.bincount(found["days"].astype(int))[10:].tolist() == [1024] * 4


@pytest.mark.parametrize("design", DESIGNS)
def test_the_draws_depend_on_the_seed_alone(design):
    first = draws(config(design=design))
    other = config(design=design, sweep={"cv": [0, 0.5]}, replicates=3, params=RANGES)
    assert np.array_equal(first["food"], draws(other, {"days": 3})["food"])
    assert not np.isin(first["food"], draws(other, {"seed": 1})["food"]).any()


def test_the_resolved_config_is_the_same_experiment_and_fits_the_schema():
    experiment = popvar.load(config(design="saltelli", sweep={"cv": [0, 0.5]}))
    assert experiment.runs == 2 * 64 * 4
    resolved = yaml.safe_load(experiment.config)
    assert popvar.load(resolved).identity == experiment.identity
    assert resolved["streams"] == "common"
    assert "alive" not in resolved["record"]
    validator = jsonschema.Draft202012Validator(config_schema())
    assert validator.is_valid(resolved)
    for wrong in ({"q10": {"from": 1}}, {"q11": RANGES["q10"]}, {"q10": {"from": 1, "to": 99}}):
        assert not validator.is_valid(config(wrong))


def test_set_fixes_a_sampled_parameter_and_changes_the_design():
    found = draws(config(plot={"x": "q10"}), {"q10": 2, "sample.num": 8})
    assert {name: len(values) for name, values in found.items()} == {"food": 8}


def test_a_num_that_is_no_power_of_two_is_explained():
    with pytest.warns(UserWarning, match="no power of two.* 512 .* 1,024"):
        assert popvar.load(config(num=1000)).runs == 1000
    assert not popvar.load(config(num=1000, design="latin")).warnings


def test_draws_out_of_range_are_counted():
    message = refusal(config({"kappa": {"mean": 1, "sd": 0.1}}))
    assert "32 of 64 draws" in message
    assert "from 0 to 1" in message


def test_a_draw_that_breaks_a_check_is_named():
    series = {"environment_series": [[0, 20, 500], [30, 20, 500]]}
    message = refusal(config({"days": {"from": 20, "to": 31}}) | {"params": series})
    assert "in draws such as days = 31: environment_series ends on day 30" in message


def test_draws_that_will_fail_are_announced():
    model = {"parameters": {"k": 1}, "start": {"y": "log(k)"}, "equations": {"y(t+1)": "y"}}
    with pytest.warns(UserWarning, match="in draws such as k = -.*such runs will fail"):
        popvar.load(config({"k": {"from": -1, "to": 1}}) | {"model": model})


def test_a_sampled_day_may_be_a_date():
    write("water.csv", "date,temperature,food\n2024-03-01,20,500\n2024-03-07,20,500\n")
    sampled = config({"series_start": {"from": "2024-03-03", "to": "2024-03-05"}})
    days = draws(sampled | {"params": {"environment_series": "water.csv", "days": 1}})[
        "series_start"
    ]
    assert (days.min(), days.max()) == pytest.approx((2, 4), abs=0.04)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (config({}), "no parameter is sampled"),
        (config({"q1O": RANGES["q10"]}), "q10"),
        (config({"q10": [1, 2]}), "expected {from"),
        (config({"q10": {"from": 2}}), "lacks `to`"),
        (config({"q10": {"mean": 2}}), "lacks `sd`"),
        (config({"q10": {"from": 2, "to": 2}}), "is empty"),
        (config({"q10": {"from": 1, "to": 2, "num": 3}}), "beside `params`"),
        (config({"q10": {"mean": 3, "sd": 1, "to": 2}}), "must lie between"),
        (config({"food": {"from": 0, "to": 2, "log": True}}), "above 0"),
        (config({"mortality_level": {"from": "low", "to": 2}}), "must be a number"),
        (config({"makeup": RANGES["q10"]}), "only a number"),
        (config({"thresholds": RANGES["q10"]}), "thresholds_1"),
        (config({"thresholds_12": RANGES["q10"]}), "does not exist"),
        (config(design="halton"), "one of sobol"),
        (config(num=1), "whole number from 2"),
        (config(num=2**29, replicates=4), "the limit is"),
        (config(sweep={"q10": [1, 2]}), "also set by axis q10"),
        (config(sweep={"draw": {"a": {"cv": 0}}}), "need that name"),
        (config(design="saltelli", streams="independent"), "common random numbers"),
        (config(design="saltelli", record=["alive"]), "these are series"),
        (config() | {"sample": RANGES}, "indent q10 under `params`"),
    ],
)
def test_mistakes_are_explained(wrong, message):
    assert message in refusal(wrong)
