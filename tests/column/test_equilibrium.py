import numpy as np
import pytest
from numpy.testing import assert_allclose

import popvar
from popvar.models.morozov_column import COARSE, OK, OUT_OF_REACH, UNBOUNDED, WASHOUT
from tests.column import twin
from tests.support import ROOT, compute, compute_experiment, refusal


def rest(sweep=None, **params):
    return compute("morozov-column", "equilibrium", params=params, sweep=sweep)


def figure(name, **overrides):
    return compute_experiment(popvar.load(ROOT / "configs" / f"column-{name}.yaml", overrides))


def assert_matches(out, reference, rtol):
    mean, response, profile = reference
    assert out["status"] == OK
    assert_allclose([out["mean_P"], out["response"]], [mean, response], rtol=rtol)
    assert_allclose(out["P"], profile(out["depth"]), rtol=10 * rtol)


@pytest.mark.parametrize(
    ("mu", "values"), [(1, (8.168408, 2.627758)), (1.35, (9.355917, 2.639419))]
)
def test_check_values(mu, values):
    out = rest(D=0, mu=mu)
    assert_allclose([out["mean_P"], out["response"]], values, atol=1e-6, rtol=0)


@pytest.mark.parametrize("seed", range(12))
def test_closed_form_without_mixing(seed):
    draw = np.random.default_rng(seed).uniform
    params = {"r0": draw(0.8, 2), "mu": draw(0.8, 2), "H": draw(30, 150), "Z0": draw(0.7, 1.5)}
    params |= {"attenuation": draw(0, 0.03) * (seed > 1), "shading": draw(0.0005, 0.005)}
    assert_matches(rest(D=0, **params), twin.closed_form(**params), 1e-7)


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"mu": 0.8, "r0": 2},
        {"b": 0.06, "r0": 0.4, "mu": 1.2},
        {"K": 9, "D": 5, "Z0": 2, "H": 60},
    ],
)
def test_agrees_with_solve_bvp_and_simulate(params):
    out = rest(**params)
    assert_matches(out, twin.at_rest(**params), 1e-6)
    late = compute("morozov-column", params=params | {"t_end": 1e4})
    for name in ("mean_P", "response", "local_response", "P", "grazers"):
        assert_allclose(late[name], out[name], rtol=1e-6)


@pytest.mark.parametrize(("D", "reference"), [(0, twin.closed_form), (1, twin.at_rest)])
def test_error_falls_geometrically(D, reference):
    out = rest({"nodes": [8, 16, 24]}, D=D, mu=0.8, r0=2)
    exact = reference(mu=0.8, r0=2)[2](out["depth"])
    errors = abs(out["P"] / exact - 1).max(axis=1)
    assert (errors[1:] < errors[:-1] / 10).all()
    assert out["status"][0] == COARSE


@pytest.mark.parametrize("name", ["fig3a", "fig3b", "fig4a", "fig4b"])
def test_configs_are_resolved_and_stable(name):
    out, fine = figure(name), figure(name, nodes=56, record=["mean_P", "response", "P"])
    assert (out["status"] == OK).all()
    assert (out["eig_real"] < 0).all()
    for output, rtol in (("mean_P", 1e-6), ("response", 1e-6), ("P", 1e-4)):
        assert_allclose(out[output], fine[output], rtol=rtol)


def test_leading_eigenvalue_is_the_rate_of_return():
    out = rest()
    path = compute("morozov-column", params={"t_end": 500, "samples": 6, "rtol": 1e-10})
    gaps = path["mean_P_series"][-2:] - out["mean_P"]
    assert np.log(gaps[1] / gaps[0]) / 100 == pytest.approx(out["eig_real"], rel=0.02)


def test_washout_below_the_threshold():
    threshold = 0.1 * 2 / -np.expm1(-2)
    out = rest({"r0": [0, threshold * 0.9999, threshold * 1.0001]}, D=0)
    assert_allclose(out["washout_r0"], threshold, rtol=1e-9)
    assert out["status"].tolist() == [WASHOUT, WASHOUT, OK]
    assert not out["P"][:2].any()
    assert 0 < out["mean_P"][2] < 0.01


@pytest.mark.parametrize("params", [{"shading": 0}, {"b": 0.06}, {"b": 0.06, "D": 0, "mu": 0.8}])
def test_no_bounded_equilibrium(params):
    out = rest(**params)
    assert out["status"] == UNBOUNDED
    assert np.isnan(out["mean_P"])
    assert compute("morozov-column", params=params)["status"] == UNBOUNDED


@pytest.mark.parametrize("b", [0.3, 3])
@pytest.mark.parametrize(("D", "mu"), [(1, 1), (0.2, 0.8), (0, 0.8)])
def test_a_sparse_population_is_washed_out_even_where_a_dense_one_would_escape(b, D, mu):
    params, sweep = {"b": b, "D": D, "mu": mu}, {"r0": [0.15, 0.6]}
    assert rest(sweep, **params)["status"].tolist() == [WASHOUT, UNBOUNDED]
    sparse = compute("morozov-column", params=params | {"P0": 1e-3, "r0": 0.15, "t_end": 2000})
    assert sparse["status"] == WASHOUT


def test_finds_the_stable_equilibrium_that_a_sparse_population_cannot_reach():
    params = {"b": 0.5, "K": 30, "r0": 0.15, "shading": 0.0001}
    out = rest(**params)
    assert out["washout_r0"] > 0.15
    assert out["eig_real"] < 0
    paths = compute("morozov-column", params=params | {"t_end": 1e4}, sweep={"P0": [0.01, 30]})
    assert paths["status"].tolist() == [WASHOUT, OK]
    assert paths["mean_P"][1] == pytest.approx(out["mean_P"], rel=1e-6)


def test_target_is_met_by_the_reported_r0():
    out = rest({"target_P": [4, 20]}, K=10)
    assert out["status"].tolist() == [OK, OUT_OF_REACH]
    assert rest(K=10, r0=float(out["eq_r0"][0]))["mean_P"] == pytest.approx(4, rel=1e-9)


def test_columns_of_different_depth_share_an_axis_and_no_bits():
    out, alone = rest({"H": [50, 100]}, Z0=2), rest(Z0=2)
    inside = out["depth"] <= 50
    assert np.isnan(out["P"][0]).tolist() == (~inside).tolist()
    assert out["grazers"][0, inside].mean() == pytest.approx(2, rel=0.02)
    for name in ("mean_P", "response", "eig_real", "P", "grazers"):
        assert out[name][1].tobytes() == alone[name].tobytes()


def test_figures_show_what_the_chapter_describes():
    out = figure("fig3a")
    assert (np.diff(out["response"] / out["mean_P"]) > 0).all()
    assert (np.diff(figure("fig4a")["grazers"][:, 0]) > 0).all()


def test_negative_diffusion_is_refused():
    assert "D" in refusal({"model": "morozov-column", "params": {"D": -1}})
