import tracemalloc

import numpy as np
import pytest

import popvar
from tests.karev.twin import simulate
from tests.support import ROOT, cli, compute_experiment

FIG4 = {"gamma": 0.044, "mean": 5.2}


def test_the_defaults_give_the_check_values():
    sizes = simulate()["N"][[0, 1, 5, 10]]
    np.testing.assert_allclose(sizes, [0.1, 0.10271843, 0.11975308, 0.13363356], rtol=0, atol=5e-9)


def test_fig_4_has_a_survivor_and_a_population_that_falls_to_zero():
    found = compute_experiment(popvar.load(ROOT / "configs/karev-fig4.yaml"))
    assert found["extinct"].tolist() == [0, 1]
    assert np.isnan(found["extinction_step"][0]) and found["final_N"][0] > 0.1
    # At a = 0 the lower fixed point is gamma.
    assert found["extinction_step"][1] == np.argmax(found["N"][1] < 0.044)
    assert found["final_N"][1] == 0 and (found["N"] >= 0).all()
    assert np.isfinite(found["mean_a"]).all()


def test_the_share_that_survives_grows_with_variance():
    # Survival is erratic in N0, so shares over a few thousand starts scatter by 0.01.
    starts = {"from": 0.07, "to": 0.2, "num": 100_001}
    sweep = {"variance": [0.1, 0.052, 0.035, 0.026, 0.01], "N0": starts}
    found = simulate(sweep, ["extinct"], **FIG4, steps=600)
    shares = 1 - found["extinct"].mean(axis=1)
    np.testing.assert_allclose(shares, [0.89, 0.40, 0.16, 0.06, 0], atol=0.015)


@pytest.mark.parametrize(
    ("law", "fittest"),
    [
        ({"variance": 0, "mean": 2}, 2),
        ({"a_min": 1.5}, 1.5),
        ({"distribution": "lognormal", "a_min": 1}, 1),
        ({"distribution": "uniform", "mean": 5, "variance": 3}, 2),
        ({"distribution": "beta"}, 0),
        ({"distribution": "table", "table": [[1, 0], [3, 1], [9, 5]]}, 3),
    ],
)
def test_extinction_is_certain_below_the_fittest_types_lower_fixed_point(law, fittest):
    threshold = 1 / np.roots([0.046, -1, fittest]).max()
    found = simulate({"N0": [threshold * 0.999999, threshold * 1.000001]}, **law)
    assert found["extinction_step"][0] == 0 and found["final_N"][0] == 0
    assert found["extinction_step"][1] != 0


def test_extinction_is_certain_at_once_without_a_fixed_point():
    found = simulate(mean=7, a_min=6, N0=1e6, steps=1)
    assert found["extinct"] == 1 and found["extinction_step"] == 0 and found["final_N"] > 1


def test_growth_without_bound_stays_finite():
    found = simulate(mean=1, variance=0.5, steps=10**6, record=["final_N"])
    # N' = 1 − k·N/t, with k = 2, gives N = t / 3.
    assert found["status"] == 0 and found["final_N"] == pytest.approx(1e6 / 3, rel=1e-3)


def test_a_size_beyond_a_double_has_a_status_and_comes_back():
    found = simulate(gamma=2.5e-4, variance=0, N0=5e-4, steps=100)
    assert found["status"] == 1 and np.isnan(found["N"][1])
    assert np.log(found["final_N"]) == pytest.approx(np.log(5e-4) + 1000 - 540)


def test_extreme_settings_give_no_nan_without_a_status():
    sweep = {
        "distribution": ["gamma", "lognormal"],
        "gamma": [0, 1e-300, 0.046, 1000],
        "mean": [1e-9, 5, 1000],
        "variance": [0, 1e-35, 1, 1e6],
        "N0": [1e-320, 0.1, 1e100],
    }
    found = simulate(sweep, steps=30, bins=20)
    assert np.isfinite(found["N"][found["status"] == 0]).all()
    assert all(np.isfinite(found[name]).all() for name in ("mean_a", "var_a", "mean_f", "density"))


@pytest.mark.parametrize("distribution", ["gamma", "uniform", "lognormal"])
def test_a_run_depends_neither_on_its_block_nor_on_what_is_recorded(distribution):
    sweep = {"N0": [0.01, 0.1, 0.13], "variance": [0.035, 0, 0.026], "steps": [150, 90]}
    together = simulate(sweep, **FIG4, distribution=distribution)
    for cell in np.ndindex(3, 3, 2):
        params = {name: sweep[name][level] for name, level in zip(sweep, cell, strict=True)}
        alone = simulate(None, ["final_N"], **FIG4, **params, distribution=distribution)
        assert alone["final_N"] == together["final_N"][cell]
    assert np.isnan(together["N"][:, :, 1, 91:]).all()
    assert np.isfinite(together["N"][:, :, 1, :91]).all()
    assert np.isnan(together["density"][:, :, 1, -1]).all()


def test_thinned_series_are_samples_of_the_full_ones():
    full, thin = simulate(), simulate(samples=8)
    assert len(thin["step"]) == 8 and thin["step"][-1] == 500
    for name in ("N", "mean_a", "var_a", "mean_f"):
        assert thin[name].tolist() == full[name][thin["step"]].tolist()


def test_memory_does_not_grow_with_steps_unless_series_are_recorded():
    simulate(steps=1)
    tracemalloc.start()
    simulate({"N0": [0.1, 0.11, 0.12]}, ["extinct", "final_N"], steps=10**6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000


def test_the_survival_map_is_drawn_with_its_shares():
    shown = cli("run", ROOT / "configs/karev-survival.yaml", "--set", "steps=200", "-o", "map.h5")
    assert all(word in shown.stdout for word in ("extinct", "share", "yes", "no", "%"))
