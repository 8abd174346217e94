import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from popvar.feeding.monod import fit_monod
from popvar.feeding.response import readings
from popvar.feeding.stations import Samples
from tests.support import cli, write

FOOD = np.geomspace(0.2, 12, 15)


def monod(food, top, half):
    return top * food / (half + food)


def noisy(random):
    return monod(FOOD, 12, 2) + random.normal(0, 1, len(FOOD))


@pytest.mark.parametrize(("top", "half"), [(12, 2), (1e-9, 0.01), (1e9, 300)])
def test_exact_data_give_their_parameters(top, half):
    fit = fit_monod(FOOD, monod(FOOD, top, half))
    assert (fit.max_rate / top, fit.half_saturation / half) == pytest.approx((1, 1))
    assert fit.rate_at(FOOD) == pytest.approx(monod(FOOD, top, half))


def test_the_fit_and_its_profile_agree_with_curve_fit():
    rate = noisy(np.random.default_rng(1))
    fit = fit_monod(FOOD, rate)

    def squares(curve, start):
        best = optimize.curve_fit(curve, FOOD, rate, start, xtol=1e-13, ftol=1e-13)[0]
        return best, np.sum((rate - curve(FOOD, *best)) ** 2)

    best, least = squares(monod, [12, 2])
    assert [fit.max_rate, fit.half_saturation] == pytest.approx(best)
    assert fit.r_squared == pytest.approx(1 - least / (15 * rate.var()))
    allowed = pytest.approx(least * (1 + stats.t.ppf(0.975, 13) ** 2 / 13))
    for top, half in zip(fit.max_rate_interval, fit.half_saturation_interval, strict=True):
        assert squares(lambda x, k, top=top: monod(x, top, k), [2])[1] == allowed
        assert squares(lambda x, v, half=half: monod(x, v, half), [12])[1] == allowed


@pytest.mark.parametrize("seed", range(8))
def test_attack_rate_and_handling_time_have_their_own_profiles(seed):
    random = np.random.default_rng(seed)
    food = np.repeat(np.geomspace(1, 30, 5), 3) * 10 ** random.uniform(-3, 3)
    rate = monod(food, 10 ** random.uniform(-3, 3), food[random.integers(3, 12)])
    rate += random.normal(0, 0.08 * rate.max(), 15)
    fit = fit_monod(food, rate)

    def squares(attack, handling):
        return np.sum((rate - attack * food / (1 + attack * handling * food)) ** 2)

    def lowest(function):
        return optimize.minimize_scalar(function, bounds=(-5, 5), options={"xatol": 1e-9}).fun

    attack, handling = fit.slope, fit.handling_time
    assert attack * food / (1 + attack * handling * food) == pytest.approx(fit.rate_at(food))
    allowed = pytest.approx(squares(attack, handling) * (1 + stats.t.ppf(0.975, 13) ** 2 / 13))
    assert fit.slope_interval[0] < attack < fit.slope_interval[1]
    assert fit.handling_time_interval[0] < handling < fit.handling_time_interval[1]
    for a, h in zip(fit.slope_interval, fit.handling_time_interval, strict=True):
        assert lowest(lambda z, a=a: squares(a, handling * math.exp(z))) == allowed
        assert lowest(lambda z, h=h: squares(attack * math.exp(z), h)) == allowed


def test_a_level_explains_nothing_and_a_line_needs_no_handling():
    level = fit_monod(np.array([318.0, 351, 322, 327]), np.array([187.0, 909, 4492, 18488]))
    assert (level.status, level.r_squared, level.slope_interval[1]) == ("flat", 0, math.inf)
    line = fit_monod(FOOD, FOOD**1.2)
    assert line.handling_time == line.handling_time_interval[0] == 0
    assert line.slope_interval[0] < line.slope < line.slope_interval[1] < math.inf


def test_a_laboratory_experiment_gets_a_fit_for_each_group_on_all_its_rows():
    rows = [
        f"{name},{food},{monod(food, top, 10) + error}"
        for name, top in (("small", 4), ("large", 8))
        for food in (2, 5, 10, 40)
        for error in (-0.1, 0.1)
    ]
    write("lab.csv", "\n".join(["size,density,eaten", *rows, "small,5,NA"]))
    flags = ["--group", "size", "--scale", "rate=2", "--format", "jsonl", "--plot", "lab.png"]
    done = cli("feeding", "response", "lab.csv", *flags)
    fits = map(json.loads, done.stdout.splitlines())
    found = {f["group"]: [f["points"], f["attack_rate"], 1 / f["handling_time"]] for f in fits}
    assert found == {"small": pytest.approx([8, 0.8, 8]), "large": pytest.approx([8, 1.6, 16])}
    assert "left out: line 18" in done.stderr and "attack_rate is too low" in done.stderr
    assert Path("lab.png").stat().st_size


def test_the_intervals_cover_the_truth():
    random = np.random.default_rng(2)
    fits = [fit_monod(FOOD, noisy(random)) for _ in range(150)]
    for name, truth in (("max_rate_interval", 12), ("half_saturation_interval", 2)):
        low, high = np.array([getattr(fit, name) for fit in fits]).T
        assert 0.9 <= np.mean((low < truth) & (truth < high)) < 1


@pytest.mark.parametrize(
    ("food", "rate", "status"),
    [
        (FOOD, 3 * FOOD, "never_saturates"),
        (FOOD, FOOD**2, "never_saturates"),
        (FOOD, 0 * FOOD, "flat"),
        (FOOD, 20 - FOOD, "flat"),
        (FOOD[:2], FOOD[:2], "too_few"),
        (np.ones(15), FOOD, "too_few"),
    ],
)
def test_data_that_fix_no_curve_say_so(food, rate, status):
    fit = fit_monod(food, rate)
    assert fit.status == status
    assert math.isnan(fit.half_saturation)
    if status == "never_saturates":
        assert fit.max_rate_interval[1] == fit.half_saturation_interval[1] == math.inf
        assert fit.slope == pytest.approx(food @ rate / (food @ food), rel=1e-5)


@pytest.mark.parametrize(
    ("food", "rate", "grazed", "active"),
    [
        ([4, 2, 1], [9, 5, 2], [4, 2, 1], [0, 1, 2]),
        ([4, 2, 1], [5, 6, 7], [4, 4, 2], [0]),
        ([2, 4, 1], [9, 5, 2], [4, 4, 1], [1, 2]),
        ([4, 2, 1], [10, 8, 2], [4, 4, 1], [0, 1, 2]),
        ([4, 2, 1], [10, 7.9, 2], [4, 2, 1], [0, 1, 2]),
        ([3, 2, 1], [10, 9, 2], [3, 2, 1], [0, 1, 2]),
        ([2, 4, 1], [9, 10, 2], [2, 4, 1], [0, 1, 2]),
        ([3, 1, 4], [5, 9, 6], [3, 4, 4], [0, 2]),
    ],
)
def test_the_chapters_rules_apply_within_each_station(food, rate, grazed, active):
    twice = np.array([food * 2, rate * 2], dtype=float)
    euler, lagrange, feeders = readings(Samples(tuple("aaabbb"), tuple("123123"), *twice), 0.2, 2)
    assert euler.food.tolist() == food * 2
    assert (lagrange.food.tolist(), lagrange.rate.tolist()) == (grazed * 2, rate * 2)
    assert feeders.samples.tolist() == active + [index + 3 for index in active]
