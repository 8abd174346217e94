import numpy as np
import pytest
from scipy.optimize import brentq

import popvar
from tests.karev.brute_force import maximum_survives
from tests.support import compute


def traced(params=None, **window):
    sweep = {name: {"from": low, "to": high} for name, (low, high) in window.items()}
    config = {"model": "karev-map", "analysis": "continuation", "params": params, "sweep": sweep}
    with popvar.run(popvar.load(config)) as result:
        return {
            name: np.array(names)[result[name]]
            if (names := result.categories(name))
            else result[name]
            for name in result.outputs
        }


def curve(points, kind):
    return points["mean"][points["kind"] == kind], points["gamma"][points["kind"] == kind]


def step(size, a, gamma):
    return size * np.exp(-a + 1 / size - gamma / size**2)


def crisis_gap(a, gamma):
    lower = min(np.roots([a, -1, gamma]))
    top, bottom = sorted(np.roots([1, -1, 2 * gamma]))
    with np.errstate(all="ignore"):
        return step(min(step(top, a, gamma), bottom), a, gamma) / lower - 1


@pytest.mark.parametrize("order", [1, -1])
def test_the_boundaries_meet_their_closed_forms(order):
    points = traced(**dict([("mean", (0, 8)), ("gamma", (0, 0.15))][::order]))
    assert points["end"][points["end"] != "none"].tolist() == ["window_edge"] * 6
    forms = {"fold": lambda a: 1 / (4 * a), "flip": lambda a: (a - 2) / (4 * (a - 1) ** 2)}
    for (kind, form), multiplier in zip(forms.items(), (1, -1), strict=True):
        a, gamma = curve(points, kind)
        np.testing.assert_allclose(gamma, form(a), atol=1e-10)
        # The curve passes within 0.1% of each chord's middle, along one axis or the other.
        a, gamma = (a[1:] + a[:-1]) / 2, (gamma[1:] + gamma[:-1]) / 2
        beside = (form(0.999 * a) > gamma) != (form(1.001 * a) > gamma)
        assert (beside | (abs(form(a) / gamma - 1) < 1e-3)).all()
        np.testing.assert_allclose(points["multiplier"][points["kind"] == kind], multiplier, 1e-6)
    gaps = [crisis_gap(*place) for place in zip(*curve(points, "crisis"), strict=True)]
    assert len(gaps) > 50
    np.testing.assert_allclose(gaps, 0, atol=1e-7)


@pytest.mark.parametrize(
    ("mean", "gamma"),
    [((0.02, 8), (0.0005, 0.15)), ((3, 6), (0.02, 0.044)), ((0.02, 40), (0, 0.3))],
)
def test_the_curves_separate_the_regime_grid(mean, gamma):
    points = traced(mean=mean, gamma=gamma)
    across, up = np.linspace(*mean, 83)[1:-1], np.linspace(*gamma, 301)
    sweep = {"mean": across.tolist(), "gamma": up.tolist()}
    domains = compute("karev-map", "regime", sweep=sweep, record="regime")["regime"]
    assert (domains == 3).any()
    assert set(points["end"]) == {"none", "window_edge"}
    for kind, beyond in {
        "fold": domains == 0,
        "flip": domains >= 2,
        "crisis": domains == 3,
    }.items():
        # Going up a column, the side changes at each crossing of a curve and nowhere else.
        sides = np.repeat(beyond[:, :1], len(up), axis=1)
        if kind == "crisis" and up[0]:
            sides[domains[:, 0] == 2] = [
                [crisis_gap(a, up[0]) < 0] for a in across[domains[:, 0] == 2]
            ]
        close = np.zeros_like(sides)
        joined = (points["kind"][1:] == kind) & (np.diff(points["branch"]) == 0)
        for row in np.flatnonzero(joined):
            a, g = points["mean"][row : row + 2], points["gamma"][row : row + 2]
            for column in np.flatnonzero((a[0] <= across) != (a[1] <= across)):
                crossing = g[0] + (across[column] - a[0]) * (g[1] - g[0]) / (a[1] - a[0])
                sides[column] ^= up > crossing
                sideways = across[column] * abs((g[1] - g[0]) / (a[1] - a[0]))
                close[column] |= abs(up - crossing) < 1e-3 * max(crossing, sideways)
        # Past the crisis lie thin windows of domain III, which no curve bounds.
        windows = sides & (domains == 2) & (kind == "crisis")
        assert (sides == beyond)[~close & ~windows].all(), kind
    assert windows.sum() < 0.05 * sides.sum()
    assert all(maximum_survives(across[i], up[j]) for i, j in np.argwhere(windows & ~close))


def test_one_axis_gives_both_fixed_points_and_the_flips():
    points = traced(mean=(0, 8))
    a, size = points["mean"], points["N"]
    np.testing.assert_allclose(step(size, a, 0.046), size, rtol=1e-9)
    assert a[points["kind"] == "flip"] == pytest.approx([2.321170, 5.113612], abs=5e-7)
    assert a[points["kind"] == "fold"] == pytest.approx([1 / (4 * 0.046)])
    assert "crisis" not in points["kind"]
    clear = (points["stability"] != "neutral") & (points["kind"] == "fixed_point")
    stable = (points["branch"] == 1) & ((a < 2.32117) | (a > 5.113612))
    assert ((points["stability"] == "stable") == stable)[clear].all()
    assert set(points["branch"][clear]) == {1, 2}


def test_one_axis_finds_both_crises():
    points = traced({"gamma": 0.044}, mean=(1, 8))
    expected = [brentq(crisis_gap, *bracket, args=(0.044,)) for bracket in ((3, 4.3), (4.3, 5.2))]
    assert points["mean"][points["kind"] == "crisis"] == pytest.approx(expected, rel=1e-9)


def test_missing_fixed_points_have_no_branch():
    assert set(traced({"gamma": 0}, mean=(1, 3))["branch"]) == {1}
    assert not traced(mean=(6, 8))["branch"].size
    along_gamma = traced({"mean": 3}, gamma=(0, 0.1))
    assert along_gamma["gamma"][along_gamma["kind"] == "flip"] == pytest.approx([1 / 16])
    assert np.isfinite(along_gamma["N"]).all()
