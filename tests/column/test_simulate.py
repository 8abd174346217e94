import numpy as np
from numpy.testing import assert_allclose

import popvar
from popvar.models.morozov_column import GAVE_UP, OK, UNBOUNDED, WASHOUT
from tests.column import twin
from tests.support import cli, compute, write


def simulate(sweep=None, **params):
    return compute("morozov-column", params=params, sweep=sweep)


def test_agrees_with_finite_volumes():
    params = {"b": 0.02, "K": 50, "mu": 1.2, "P0": 0.5, "D": 3}
    out = simulate(t_end=40, samples=9, **params)
    (_, P, response), (_, fine_P, fine_response) = (
        twin.in_time(out["time"], cells, **params) for cells in (100, 200)
    )
    # Richardson's extrapolation removes the twin's second-order error.
    assert_allclose(out["mean_P_series"], (4 * fine_P.mean(1) - P.mean(1)) / 3, rtol=1e-5)
    assert_allclose(out["response_series"], (4 * fine_response - response) / 3, rtol=1e-5)


def test_in_the_dark_a_uniform_column_decays_exponentially_and_stays_positive():
    out = simulate(r0=0, P0=3)
    assert out["status"] == WASHOUT
    assert_allclose(out["mean_P_series"], 3 * np.exp(-0.1 * out["time"]), rtol=1e-7)
    assert (out["P"] > 0).all()


def test_endings():
    assert simulate(shading=0)["status"] == UNBOUNDED
    assert simulate(max_steps=3)["status"] == GAVE_UP
    assert simulate(D=1e6)["status"] == OK


def test_escape_from_sated_grazers_is_linear_growth():
    out = simulate(b=0.06, samples=11)
    assert out["status"] == UNBOUNDED
    # In the limit all light is used, and the grazers eat a/b.
    rate = np.diff(out["mean_P_series"])[-1] / 100
    assert_allclose(rate, 1 / (0.003 * 100) - 0.1 / 0.06, rtol=0.02)


def test_a_shorter_run_ends_early_on_the_common_axis():
    out = simulate({"t_end": [10, 20]}, samples=5)
    assert np.isnan(out["mean_P_series"][0]).tolist() == [False] * 3 + [True] * 2
    assert_allclose(out["mean_P"][0], out["mean_P_series"][1, 2], rtol=1e-6)


def test_washout_is_no_failure_of_the_command():
    config = write("column.yaml", "model: morozov-column\nsweep: {r0: [0.1, 1]}")
    cli("run", config, "-o", "column.h5")
    with popvar.open("column.h5") as result:
        assert result["status"].tolist() == [WASHOUT, OK]
