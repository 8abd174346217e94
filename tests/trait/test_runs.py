"""Sweeps, statuses, the common trait axis, and bad input."""

import itertools

import numpy as np
import pytest

import popvar
from popvar.models.morozov_trait import MODEL
from popvar.models.predator_prey.declarations import REGIMES
from tests.support import cli, compute, refusal, write

ON_GRIDS = [analysis.name for analysis in MODEL.analyses if not analysis.traces]
SHORT = {"simulate": {"t_end": 2, "samples": 3}, "equilibrium": {}, "regime": {}}


def trait(analysis, sweep=None, **params):
    found = compute("morozov-trait", analysis, params=params, sweep=sweep)
    found["status"] = np.array(MODEL.analysis[analysis].status.categories)[found["status"]]
    return found


@pytest.mark.parametrize("kernel", ["gaussian", "parabolic"])
@pytest.mark.parametrize("analysis", ["simulate", "equilibrium"])
def test_a_run_ignores_its_block(analysis, kernel):
    sweep = {"k": [0, 0.5, 0.51], "D": [0.7, 0.71], "delta_a": [-0.4, -0.41, -0.65]}
    params = {"kernel": kernel, "saturation": "weighted", **SHORT[analysis]}
    together = trait(analysis, sweep, **params)
    for index in list(np.ndindex(3, 2, 3))[::2]:
        cell = {name: sweep[name][i] for name, i in zip(sweep, index, strict=True)}
        alone = trait(analysis, **params, **cell)
        for output in MODEL.analysis[analysis].outputs:
            assert together[output.name][index].tobytes() == alone[output.name].tobytes(), output


@pytest.mark.parametrize("k", [0, 0.1])
def test_density_shares_one_axis(k):
    found = trait("equilibrium", {"R_width": [0.5, 1], "nodes": [12, 30]}, R_mid=1, k=k)
    assert found["trait"] == pytest.approx(np.linspace(0.5, 1.5, 201))
    narrow, wide = found["density"]
    assert np.flatnonzero(~np.isnan(narrow[0])).tolist() == list(range(50, 151))
    assert np.trapezoid(narrow[0, 50:151], dx=0.005) == pytest.approx(1, abs=1e-4)
    assert wide[0] == pytest.approx(wide[1], rel=1e-6)


def test_middle_and_width_work_alone():
    for params, ends in (({"R_mid": 1}, [0.35, 1.65]), ({"R_width": 0.5}, [0.6, 1.1])):
        assert trait("equilibrium", **params)["trait"][[0, -1]] == pytest.approx(ends)


@pytest.mark.parametrize(
    "params",
    [{"D": 0.02}, {"D": 0.05, "kernel": "parabolic"}, {"D": 0.05, "k": 1e-5}],
    ids=str,
)
@pytest.mark.parametrize("start", [{}, {"Z0": 0.5, "F0": 3}], ids=["pushed", "even"])
def test_tiny_tails_neither_stall_nor_go_negative(params, start):
    found = trait("simulate", **params, **start, b=0, t_end=100, samples=3, max_steps=5000)
    assert found["status"] == "ok"
    assert 0 < found["density"][-1].min() < 1e-12
    assert np.trapezoid(found["density"], found["trait"]) == pytest.approx(1, abs=0.02)


def test_too_few_nodes_are_marked():
    found = trait("equilibrium", {"D": [0.7, 0.05], "nodes": [2, 12]})
    assert found["status"].tolist() == [["coarse", "ok"], ["coarse", "coarse"]]
    assert np.isfinite(found["eq_prey"]).all()


@pytest.mark.parametrize("analysis", ON_GRIDS)
def test_a_sweep_marks_nonpositive_attack(analysis):
    found = trait(analysis, {"delta_a": [-1, -2 / 3, -0.4]}, **SHORT[analysis])
    assert found["status"].tolist() == ["nonpositive_attack", "nonpositive_attack", "ok"]
    prey = found["final_prey" if analysis == "simulate" else "eq_prey"]
    assert np.isnan(prey).tolist() == [True, True, False]
    if analysis == "regime":
        assert [REGIMES[code] for code in found["regime"]] == [*["no_equilibrium"] * 2, "stable"]


@pytest.mark.parametrize(("analysis", "k"), list(itertools.product(ON_GRIDS, [0, 1])))
def test_a_sated_predator_has_no_equilibrium(analysis, k):
    found = trait(analysis, b=100, k=k)
    if analysis == "regime":
        assert REGIMES[found["regime"]] == "no_equilibrium"
    else:
        assert found["status"] == "no_equilibrium"
        assert np.isnan(found["density"]).all()


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"R_min": 2}, "R_min must be below R_max"),
        ({"R_width": 2}, "from -0.15 to 1.85, but they cannot be negative"),
        ({"R_width": 1e-8}, "too narrow"),
        ({"D": 0.01}, "below 0.013, a hundredth of the range"),
        ({"delta_a": -1}, "attack rate of -0.5 at R = 1.5"),
        ({"tradeoff": "parabolic", "delta_a": -4}, "attack rate of -0.69 at R = 0.85"),
        ({"tradeoff": [[0.3, 1], [2, 1]]}, "must cover the growth rates from 0.2 to 1.5"),
        ({"tradeoff": [[0, 1], [2, 0]]}, "a in row 2 is 0"),
        ({"tradeoff": [[i / 200, 1] for i in range(400)]}, "400 rows"),
        ({"tradeoff": [[i / 100, 1 + i % 2] for i in range(200)]}, "the limit is 1,000"),
        ({"k": 5, "R_width": 0.001}, "k = 5 is above 1, a million times"),
        ({"k": -1}, "k: expected a number from 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(params, cause):
    assert cause in refusal({"model": "morozov-trait", "params": params})


def test_unused_parameters_are_warned_of():
    params = {"tradeoff": [[0, 1], [2, 0.5]], "a0": 2, "t_end": 5}
    config = {"model": "morozov-trait", "analysis": "regime", "params": params}
    with pytest.warns(UserWarning, match="is set, but no run") as caught:
        popvar.load(config)
    assert [str(warning.message).split()[1] for warning in caught] == ["a0", "t_end"]


def test_command_line():
    cli("run", "trait-fig3a", "-o", "fig3a.h5")
    with popvar.open("fig3a.h5") as result:
        assert result["density"].shape == (7, 201)
    config = write("bad.yaml", "model: morozov-trait\nparams: {D: 0.001}\n")
    assert "bad.yaml:2" in cli("run", config, expect=2).stderr


def test_a_very_deep_cycle_that_barely_attracts_is_confirmed():
    """Its multiplier is 0.995, so an error of 1% in that would make it seem unstable."""
    found = trait("regime", D=5, delta_a=3 / 99, b=0)
    assert found["regime"] == REGIMES.index("cycle") and 0 < found["prey_min"] < 1e-300
